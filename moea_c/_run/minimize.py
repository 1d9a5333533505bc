"""`minimize`: checks its arguments, assembles a run, and sees it out."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, Literal

from .._evaluation import unraisable
from .._evaluation.builtin import BuiltIn
from .._evaluation.choosing import choose_evaluator, completed_by_fun
from .._evaluation.evaluators import CompiledEvaluator, Evaluator
from .._evaluation.pool import checked_timeout, open_workers
from .._evaluation.program import Program
from .._evaluation.program.evaluator import ProgramEvaluator
from .._evaluation.signature import Signature
from .._evaluation.workers import Task, Workers
from .._results import files
from .._results.result import Result
from .._spec import inputs
from .._spec.algorithms import Algorithm
from .._spec.bounds import Bounds
from .._spec.definition import Definition
from .._spec.inputs import FilePath, Seed
from .._spec.labels import PerName
from .._spec.limits import Constraints
from .._spec.operators import PrecheckFunction, RepairFunction
from .._spec.region import Region
from .budget import Budget
from .checkpoint import Checkpoint
from .interrupts import Terminated
from .lock import locked
from .monitor import Monitor, OutOfTimeError
from .outage import OutageError
from .parallel import ParallelLoop
from .serial import run_in_c, run_in_python
from .state import RunState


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
    equality_tol: float | None = None,
    maximize: PerName = False,
    integrality: PerName | None = None,
    region: Region | None = None,
    x0: Any = None,
    f0: Any = None,
    g0: Any = None,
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
    history: bool | None = None,
    progress: bool | None = None,
    obj_names: Sequence[str] | None = None,
    timeout: float | None = None,
    named: bool = False,
    constraint_names: Sequence[str] | None = None,
    linear: Any = None,
    repair: RepairFunction | None = None,
    noisy: bool = False,
    constraints: Constraints | None = None,
    precheck: PrecheckFunction | None = None,
    setup: Callable[[], Any] | None = None,
) -> Result:
    """Find the Pareto front of `fun`.

    The first limit that is met stops the run; with none given, that is 25,000 evaluations. If an exception, Ctrl-C or
    SIGTERM ends it instead, the exception's `result` attribute holds the front so far.

    Args:
        fun: Takes a design as a 1-D array and returns its objectives, or None or NaN if it failed. It may return a
            mapping or a pandas Series, whose keys beyond the objectives and constraints are kept as extras. It may
            also be a `Program`, a compiled function, a pymoo problem, or a problem from `mc.problems`.
        bounds: A list with an entry per variable, or a dict that names them. Each is a (low, high) pair, a `Real`, an
            `Integer`, a `Choice`, a `Permutation` or a constant. A `scipy.optimize.Bounds` will do too.
        algorithm: None is `Adaptive()`. If an evaluation takes seconds or more, use `Surrogate()`.
        vectorized: Whether `fun` maps (n, n_var) designs to an (n, n_obj) array, or to a tuple of columns.
        args: Further arguments for `fun`. A compiled function takes one NumPy array, as its user data.
        n_obj: The number of objectives. It is learnt from the first answer, except from a compiled function.
        n_constraints: If above 0, `fun` returns (objectives, constraints). A design is feasible where all are <= 0.
            Where one is violated, the objectives and the other constraints may be None.
        n_equalities: How many of the last constraints must be 0 instead.
        equality_tol: How far from its target an equality may be. None is 1e-4, times the target's size where that is
            between 0 and 1.
        maximize: One bool, or one per objective, as in `{"yield": True}`. Every value shown keeps your sign.
        integrality: One bool, or one per variable: it takes whole numbers. A binary variable has bounds (0, 1).
        region: The part of the front to concentrate on.
        x0: Designs to start from, a row each, or as dicts or a table with the variables' names.
        f0: Their objectives, if known. They are then neither evaluated nor counted. Those beyond the bounds only
            train the models.
        g0: Their constraints, with `f0`.
        max_evals: The exact number of evaluations, counting those in the checkpoint.
        max_generations: The first population counts as one.
        max_time: Seconds for this call. No evaluation starts after them, and those that have begun are finished.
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
        history: Keep every evaluation in `result.history`. None keeps the first 100,000 if there is a checkpoint, a
            `Program` or `Surrogate`, and otherwise none.
        progress: Show a bar. None shows one on a terminal or in a notebook, once the run has passed a second.
        obj_names: The objectives' names in `fun`'s answer, tables and plots.
        timeout: Seconds for one evaluation. After them it is killed, with the programs that it started, and has
            failed. `fun` then runs in worker processes, even with `workers=1`, on one design at a time.
        named: Call `fun(*args, name=value, ...)`, with a keyword per entry of `bounds`. With `vectorized`, each is an
            array with a row per design.
        constraint_names: The constraints' names, which also give `n_constraints`.
        linear: `(A, low, high)`, a `scipy.optimize.LinearConstraint`, or a list of them, over the columns of `X`. Every
            design that is evaluated has `low <= A @ x <= high`. None leaves a side free; equal sides make an equality.
        repair: Maps an (n, n_var) array of new designs to the ones to evaluate, store and report in their place.
        noisy: The same design may give other values. Part of the budget then measures the best designs again, and the
            result holds their means, with `F_error`, `G_error` and `counts`.
        constraints: Limits on named outputs in their own units, as in `{"gain": (75, None), "lift": (1, 1)}`. None
            leaves a side free, and equal limits make an equality. An output and its limits may be vectors. A key may
            be an objective; the others name the columns of `G`, which holds them as `fun` gave them.
        precheck: A cheap test of an (n, n_var) array of designs, or with `named` of an array per variable. It returns
            a bool per design, or values that must be <= 0 and are not just 0 and 1. A design that fails it
            is never evaluated.
        setup: Is called once in each worker process or thread, or once here. `fun` gets its result as its first
            argument.
    """
    stated = Signature(bounds, integrality, n_obj, n_constraints, n_equalities, vectorized, named, args)
    signature = completed_by_fun(fun, stated, constraint_names)
    if signature.bounds is None:
        raise TypeError("bounds are required: a (low, high) pair per variable")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable or None; got {inputs.shown(callback)}")
    progress = None if progress is None else inputs.boolean(progress, "progress")
    asynchronous = inputs.boolean(asynchronous, "asynchronous")
    budget = Budget(max_evals, max_generations, max_time, tol)
    definition = Definition(
        bounds=signature.bounds,
        algorithm=algorithm,
        n_constraints=signature.n_constraints,
        n_equalities=signature.n_equalities,
        equality_tol=equality_tol,
        maximize=maximize,
        integrality=signature.integrality,
        region=region,
        x0=x0,
        f0=f0,
        g0=g0,
        seed=seed,
        history=history,
        obj_names=obj_names,
        constraint_names=constraint_names,
        linear=linear,
        repair=repair,
        noisy=noisy,
        constraints=constraints,
        precheck=precheck,
        named=inputs.boolean(named, "named"),
        has_read=isinstance(fun, Program) and fun.read is not None,
        is_dear=checkpoint is not None or isinstance(fun, Program),
    )
    timeout = checked_timeout(timeout)
    evaluator = choose_evaluator(
        fun,
        signature,
        definition,
        on_error=on_error,
        journalled=checkpoint is not None,
        workers=workers,
        timeout=timeout,
        setup=setup,
    )

    with contextlib.ExitStack() as cleanup:
        file = None
        if checkpoint is not None:
            file = Checkpoint(files.real_path(checkpoint))
            cleanup.enter_context(locked(file.path))
        problem_name = fun.name if isinstance(fun, BuiltIn) else None
        state = RunState(definition, signature.n_obj, problem_name, file, seed is not None)
        monitor = Monitor(state, budget, callback, progress)
        if isinstance(evaluator, ProgramEvaluator):
            cleanup.enter_context(evaluator.running(*state.name_of_run()))
        pool = open_workers(
            workers, Task.within(monitor.seconds_left(), evaluator), timeout, state.engine.settings["pop_size"]
        )
        if isinstance(evaluator, CompiledEvaluator):
            cleanup.enter_context(unraisable.watching())
        cleanup.enter_context(monitor.interrupts)
        cleanup.callback(monitor.close)
        try:
            _run(monitor, evaluator, pool, asynchronous)
            state.close()
            result = monitor.result(str(monitor.stop_reason))
            monitor.interrupts.check()
        except BaseException as error:
            _rescue(error, monitor)
            raise
        return result


def _run(monitor: Monitor, evaluator: Evaluator, pool: Workers | None, asynchronous: bool) -> None:
    monitor.check()
    try:
        if pool:
            ParallelLoop(monitor, evaluator, pool, asynchronous).run()
        elif isinstance(evaluator, CompiledEvaluator) and not evaluator.recorded and not evaluator.skip_errors:
            run_in_c(monitor, evaluator)
        else:
            run_in_python(monitor, evaluator)
    except OutOfTimeError:
        monitor.check()
    except OutageError as outage:
        monitor.cut_short(str(outage))


def _rescue(error: BaseException, monitor: Monitor) -> None:
    """Save the checkpoint and hang the front so far on the exception, without ever hiding that exception."""
    with contextlib.suppress(OSError, MemoryError):  # the journal already has what could be written
        monitor.state.close()
    with contextlib.suppress(MemoryError):
        result = monitor.result(
            f"Interrupted by {'SIGTERM' if isinstance(error, Terminated) else type(error).__name__}."
        )
        name = "result" if isinstance(getattr(error, "result", result), Result) else "moea_result"
        vars(error)[name] = result
        if result.n_evals:
            note = f"The front after {result.n_evals:,} evaluations is in this exception's `{name}` attribute."
            vars(error).setdefault("__notes__", []).append(note)
