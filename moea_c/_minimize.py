"""`minimize`: checks its arguments, assembles a run, and sees it out."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _files, _inputs
from ._algorithms import Algorithm
from ._compiled import find_compiled
from ._definition import Definition
from ._inputs import Bounds, FilePath, Seed
from ._ledger import Ledger
from ._loops import run_in_c, run_in_python
from ._objective import BatchObjective, CompiledObjective, Objective, PointObjective
from ._region import Region
from ._result import Result
from ._supervisor import Limits, Supervisor
from .problems import Problem


def minimize(
    fun: Any,
    bounds: Bounds | None = None,
    *,
    algorithm: Algorithm | None = None,
    vectorized: bool = False,
    args: Sequence[Any] = (),
    n_obj: int | None = None,
    n_constraints: int = 0,
    n_equalities: int = 0,
    equality_tol: float = 1e-4,
    maximize: ArrayLike = False,
    integrality: ArrayLike | None = None,
    region: Region | None = None,
    x0: ArrayLike | None = None,
    f0: ArrayLike | None = None,
    g0: ArrayLike | None = None,
    max_evals: int | None = None,
    max_generations: int | None = None,
    max_time: float | None = None,
    tol: float | None = None,
    seed: Seed = None,
    workers: Any = 1,
    asynchronous: bool = False,
    on_error: Literal["raise", "skip"] = "raise",
    checkpoint: FilePath | None = None,
    callback: Callable[[Result], object] | None = None,
    history: bool = False,
    progress: bool | None = None,
    obj_names: Sequence[str] | None = None,
) -> Result:
    """Find the Pareto front of `fun`.

    The first limit that is met stops the run; with none given, that is 25,000 evaluations. If an exception or Ctrl-C
    ends it instead, the exception's `result` attribute holds the front so far.

    Args:
        fun: Takes a design as a 1-D array and returns its objectives, or None or NaN if it failed. It may also be a
            compiled function, or a problem from `mc.problems`.
        bounds: A (low, high) pair per variable, a `scipy.optimize.Bounds`, or a dict from name to pair.
        algorithm: None is `Adaptive()`.
        vectorized: Whether `fun` maps (n, n_var) designs to an (n, n_obj) array, or to a tuple of columns.
        args: Further arguments for `fun`. A compiled function takes one NumPy array, as its user data.
        n_obj: The number of objectives. It is learnt from the first answer, except from a compiled function.
        n_constraints: If above 0, `fun` returns (objectives, constraints). A design is feasible where all are <= 0.
        n_equalities: How many of the last constraints must be 0 instead.
        equality_tol: How far from 0 these may be.
        maximize: One bool, or one per objective. Every value shown keeps your sign.
        integrality: One bool, or one per variable: it takes whole numbers. A binary variable has bounds (0, 1).
        region: The part of the front to concentrate on.
        x0: Designs to start from, a row each.
        f0: Their objectives, if known. They are then neither evaluated nor counted.
        g0: Their constraints, with `f0`.
        max_evals: The exact number of evaluations, counting those in the checkpoint.
        max_generations: The first population counts as one.
        max_time: Seconds for this call. Evaluations that have begun are finished.
        tol: Stop when the best points along 32 directions have advanced, on average, by less than this share of the
            front's extent over the last 10 * pop_size evaluations (at least 500). 1e-3 is rough and 1e-4 is fine.
        seed: An int or a NumPy Generator. `result.seed` repeats a run that had none.
        workers: A number of processes (-1 for all cores; threads for a compiled function), a
            `concurrent.futures.Executor` or a Dask client. The result is the same as with 1.
        asynchronous: Give each worker a new design as soon as it is free. The result then depends on timing.
        on_error: With `"skip"`, an exception in `fun` counts as a failed evaluation.
        checkpoint: A file that records every finished evaluation. If it exists, the run resumes from it, and `x0`
            is not used again.
        callback: Gets a `Result` after each generation. A true answer stops the run.
        history: Keep every evaluation in `result.history`.
        progress: Show a bar. None shows one on a terminal or in a notebook, once the run has passed a second.
        obj_names: The objectives' names in tables and plots.
    """
    problem_name = None
    if isinstance(fun, Problem):
        bounds = fun._checked_bounds(bounds, n_obj, n_constraints, args)
        integrality = fun.integrality if integrality is None else integrality
        n_obj, problem_name = fun.n_obj, fun.name
    if bounds is None:
        raise TypeError("bounds are required: a (low, high) pair per variable")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable or None; got {_inputs.shown(callback)}")
    progress = None if progress is None else _inputs.boolean(progress, "progress")
    asynchronous = _inputs.boolean(asynchronous, "asynchronous")
    limits = Limits(max_evals, max_generations, max_time, tol)
    definition = Definition(
        bounds=bounds,
        algorithm=algorithm,
        n_constraints=n_constraints,
        n_equalities=n_equalities,
        equality_tol=equality_tol,
        maximize=maximize,
        integrality=integrality,
        region=region,
        x0=x0,
        f0=f0,
        g0=g0,
        seed=_inputs.seed_number(seed),
        history=history,
        obj_names=obj_names,
    )
    in_processes = not isinstance(workers, int)
    objective = _objective(fun, vectorized, args, n_constraints, on_error, in_processes)
    if isinstance(objective, CompiledObjective) and n_obj is None:
        raise TypeError("n_obj is required with a compiled function")

    with contextlib.ExitStack() as cleanup:
        file = None
        if checkpoint is not None:
            from ._checkpoint import Checkpoint
            from ._lock import locked

            file = Checkpoint(_files.real_path(checkpoint))
            cleanup.enter_context(locked(file.path))
        ledger = Ledger(definition, n_obj, problem_name, file, seed is not None)
        supervisor = Supervisor(ledger, limits, callback, progress)
        cleanup.callback(supervisor.close)
        try:
            _run(supervisor, objective, workers, asynchronous, file is not None)
            ledger.close()
        except BaseException as error:
            _rescue(error, supervisor)
            raise
        return supervisor.result(str(supervisor.ending))


def _objective(
    fun: Any, vectorized: bool, args: Sequence[Any], n_constraints: int, on_error: str, portable: bool
) -> Objective:
    """With `portable`, a test problem is called through Python, in which form it can be pickled."""
    if not isinstance(args, tuple | list):
        raise TypeError(f"args must be a tuple, such as (value,); got {_inputs.shown(args)}")
    common = (
        _inputs.whole(n_constraints, "n_constraints"),
        bool(_inputs.choice(on_error, "on_error", ("raise", "skip"))),
    )
    vectorized = _inputs.boolean(vectorized, "vectorized")
    if isinstance(fun, Problem):
        return BatchObjective(*common, fun, ()) if portable else CompiledObjective(*common, fun._address(), 0, ())
    if pointers := find_compiled(fun, tuple(args)):
        return CompiledObjective(*common, *pointers, (fun, args))
    if not callable(fun):
        raise TypeError(f"fun must be callable, a compiled function or a test problem; got {_inputs.shown(fun)}")
    return (BatchObjective if vectorized else PointObjective)(*common, fun, tuple(args))


def _run(supervisor: Supervisor, objective: Objective, workers: Any, asynchronous: bool, journalled: bool) -> None:
    pool = None
    if type(workers) is not int or workers != 1:
        from ._workers import open_workers

        pool = open_workers(workers, objective, supervisor.ledger.engine.settings["pop_size"])
    supervisor.review()
    if pool:
        from ._parallel import ParallelLoop

        try:
            ParallelLoop(supervisor, objective, pool, asynchronous).run()
        finally:
            pool.stop()
    elif isinstance(objective, CompiledObjective) and not journalled and not objective.skip_errors:
        run_in_c(supervisor, objective)
    else:
        run_in_python(supervisor, objective, journalled and isinstance(objective, PointObjective))


def _rescue(error: BaseException, supervisor: Supervisor) -> None:
    """Save the checkpoint and hang the front so far on the exception, without ever hiding that exception."""
    with contextlib.suppress(OSError, MemoryError):  # the journal already has what could be written
        supervisor.ledger.close()
    with contextlib.suppress(MemoryError):
        result = supervisor.result(f"Interrupted by {type(error).__name__}.")
        name = "result" if isinstance(getattr(error, "result", result), Result) else "moea_result"
        vars(error)[name] = result
        if result.n_evals:
            note = f"The front after {result.n_evals:,} evaluations is in this exception's `{name}` attribute."
            vars(error).setdefault("__notes__", []).append(note)
