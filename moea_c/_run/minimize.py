"""`minimize`: checks its arguments, assembles a run, and sees it out."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Sequence
from typing import Any, Literal

from .._evaluation import unraisable
from .._evaluation.calling import Call
from .._evaluation.choosing import (
    call_estimate_like_fun,
    checked_timeout,
    choose_evaluator,
    completed_by_fun,
    has_jac,
    open_workers,
)
from .._evaluation.evaluators import CompiledEvaluator, Evaluator
from .._evaluation.program import Program
from .._evaluation.program.evaluator import ProgramEvaluator
from .._evaluation.ranks import Ranks
from .._evaluation.ranks.source import Groups, OnRanks
from .._evaluation.signature import BuiltIn, Signature
from .._evaluation.sources import Elsewhere, Here, Source
from .._evaluation.workers import Task, Workers
from .._native.core import constants
from .._problem.algorithms import Algorithm, Surrogate
from .._problem.bounds import Bounds
from .._problem.definition import Definition
from .._problem.estimate import Estimate
from .._problem.limits import Constraints
from .._problem.operators import PrecheckFunction, RepairFunction
from .._problem.region import Region
from .._results.result import Result
from .._study.opening import open_study
from .._study.optimizer import earlier_study
from .._study.start import Start
from .._study.study import Study
from .._tables import inputs
from .._tables.inputs import FilePath, Seed
from .._tables.labels import PerName
from .advice import Advice
from .budget import Budget
from .interrupts import Interrupts, Terminated
from .loop import Loop
from .monitor import Monitor
from .recording import Recorder
from .team import Team

_ASSUMED_WORKERS = 8  # where their number is not known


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
    noisy: bool | None = None,
    constraints: Constraints | None = None,
    precheck: PrecheckFunction | None = None,
    setup: Callable[[], Any] | None = None,
    jac: bool | Callable[..., Any] = False,
    estimate: Callable[..., Any] | None = None,
    max_estimates: int | None = None,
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
        algorithm: None chooses by `max_evals`, the problem and `workers`. Below 5,000 evaluations and with a `Program`,
            models choose the first designs, which takes some milliseconds each; `Adaptive()` is quicker.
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
        x0: Designs to start from, a row each, or as dicts or a table with the variables' names. Or an earlier study:
            a `Result`, an `Optimizer` or the path of either. All its evaluations are then matched by name and option,
            and judged by today's bounds and limits.
        f0: Their objectives, if known. They are then not counted, and at most one is evaluated again, as a control.
            Those beyond the bounds only train the models.
        g0: Their constraints, with `f0`.
        max_evals: The exact number of evaluations, counting those in the checkpoint.
        max_generations: The first population counts as one.
        max_time: Seconds for this call. No evaluation starts after them, and those that have begun are finished.
        tol: Stop when the best points along 32 directions have advanced, on average, by less than this share of the
            front's extent over the last 10 * pop_size evaluations (at least 500), and with many variables also over
            the last 30 to 80 evaluations per variable. 1e-3 is rough and 1e-4 is fine.
        seed: An int or a NumPy Generator. `result.seed` repeats a run that had none.
        workers: A number of processes (-1 for all cores; threads for a compiled function), a
            `concurrent.futures.Executor`, a Dask client, or `Ranks` for MPI. With a named algorithm the result is the
            same as with 1.
        asynchronous: Give each worker a new design as soon as it is free. The result then depends on timing.
        on_error: With `"skip"`, an exception in `fun` counts as a failed evaluation.
        checkpoint: A file that records every finished evaluation. If it exists, the run resumes from it, and new
            rows of `x0` join it. None is no file, but a `Program` keeps one in its folder.
        callback: Gets a `Result` after each generation. A true answer stops the run.
        history: Keep every evaluation in `result.history`. None keeps the first 1,000,000, or as many as have
            32,000,000 values; but none of a problem from `mc.problems`, unless it has a checkpoint or `Surrogate`.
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
            result holds their means, with `F_error`, `G_error` and `counts`. None repeats one design to find out, and
            one more on resuming, to see that `fun` is the same. False repeats nothing.
        constraints: Limits on named outputs in their own units, as in `{"gain": (75, None), "lift": (1, 1)}`. None
            leaves a side free, and equal limits make an equality. An output and its limits may be vectors. A key may
            be an objective; the others name the columns of `G`, which holds them as `fun` gave them.
        precheck: A cheap test of an (n, n_var) array of designs, or with `named` of an array per variable. It returns
            a bool per design, or values that must be <= 0 and are not just 0 and 1. A design that fails it
            is never evaluated.
        setup: Is called once in each worker process or thread, or once here. `fun` gets its result as its first
            argument, or with `Ranks` as its second.
        jac: With True, `fun` returns a tuple (its usual answer, derivatives). A function gives them instead: it is
            called like `fun`, straight after it in the same worker, and only where they are needed. Derivatives are an
            array or a sparse matrix, with a row per column of `F` and then of `G`, and a column per variable. Or they
            are a dict with a gradient per output: an array, or a dict by variable, where one that is left out is 0.
            With `vectorized` each array has a first axis for the designs. They are in your units and signs, and those
            of discrete variables are ignored. They are checked once, and wrong ones raise `ValueError`. A NaN in them,
            or an exception in that function, does not lose the values.
        estimate: Something much cheaper than `fun`, such as a coarse mesh or a formula, for models to lean on. It is
            called like `fun`, but always in this process, and returns any of the outputs: a dict of some, or all with
            None for those that it lacks. Each may be exact, rough or useless, which the run finds out. Estimates are
            not evaluations, never reach the front, and may fail or raise. It needs `algorithm=None` or `Surrogate`.
        max_estimates: The most designs that `estimate` gets in the whole run, counting those in the checkpoint. None
            allows 200 for each evaluation.
    """
    with Team(workers) if isinstance(workers, Ranks) else contextlib.nullcontext() as team:
        stated = Signature(bounds, integrality, n_obj, n_constraints, n_equalities, vectorized, named, args)
        signature = completed_by_fun(fun, stated, constraint_names)
        if signature.bounds is None:
            raise TypeError("bounds are required: a (low, high) pair per variable")
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable or None; got {inputs.shown(callback)}")
        progress = None if progress is None else inputs.boolean(progress, "progress")
        asynchronous = inputs.boolean(asynchronous, "asynchronous")
        budget = Budget(max_evals, max_generations, max_time, tol)
        if isinstance(fun, BuiltIn):  # it is known to be cheap, and to repeat itself
            has_models = isinstance(algorithm, Surrogate) or estimate is not None
            noisy = False if noisy is None else noisy
            history = False if history is None and checkpoint is None and not has_models else history
        definition = Definition(
            bounds=signature.bounds,
            algorithm=algorithm,
            n_constraints=signature.n_constraints,
            n_equalities=signature.n_equalities,
            equality_tol=equality_tol,
            maximize=maximize,
            integrality=signature.integrality,
            region=region,
            seed=seed,
            history=history,
            obj_names=obj_names,
            constraint_names=constraint_names,
            linear=linear,
            repair=repair,
            noisy=noisy,
            constraints=constraints,
            precheck=precheck,
            expected_evals=_expected_evals(fun, budget),
            jac=has_jac(jac),
            named=inputs.boolean(named, "named"),
            estimate=Estimate.of(estimate, max_estimates),
        )
        definition.facts["problem"] = fun.name if isinstance(fun, BuiltIn) else None
        x0, f0, g0 = (x0, f0, g0) if team is None or team.is_first else (None, None, None)
        start, folder = Start(earlier_study(x0), f0, g0, definition), fun.folder if isinstance(fun, Program) else None
        timeout = checked_timeout(timeout)
        evaluator = choose_evaluator(
            fun,
            signature,
            definition,
            on_error=on_error,
            journalled=checkpoint is not None or folder is not None,
            workers=workers,
            timeout=timeout,
            setup=setup,
            jac=jac,
            comm=team.group.comm if team else None,
        )
        call_estimate_like_fun(definition, stated, evaluator, workers, setup)

        def search(groups: Groups | None) -> Result:
            may_discard = (
                folder is None and isinstance(checkpoint, str | os.PathLike) and not os.path.exists(checkpoint)
            )
            study = open_study(definition, start, signature.n_obj, checkpoint, folder)
            try:
                if isinstance(evaluator, ProgramEvaluator):
                    evaluator.fun.begin(study.schema.facts["run"])
                task = Task.within(budget.seconds, evaluator)
                pool = groups or open_workers(workers, task, timeout, study.engine.settings["pop_size"])
                advice = Advice(algorithm, budget.evals, None if asynchronous else pool)
                interrupts = team.signals.of_run if team else Interrupts()
                monitor = Monitor(study, budget, advice, callback, progress, interrupts)
                return _run(study, Recorder(study, definition), evaluator, pool, asynchronous, monitor)
            except BaseException:
                if may_discard:
                    study.discard_if_empty()
                raise

        return team.run(evaluator, search) if team else search(None)


def _expected_evals(fun: Any, budget: Budget) -> int | None:
    """By which the default chooses. A Program is slow enough for models with any budget."""
    if isinstance(fun, Program):
        return None
    return inputs.LARGEST_COUNT if budget.evals is None else budget.evals


def _is_fresh(study: Study) -> bool:
    return study.engine.progress()["last_id"] == 0


def _n_workers(study: Study, pool: Workers | None, is_asynchronous: bool) -> int:
    """How many evaluations may run side by side. The default takes that as its batch, so a guess must be modest."""
    if pool is None:
        return 1
    if is_asynchronous or study.engine.settings["algorithm"] != constants.DEFAULT:
        return max(pool.size(), 1 + pool.may_grow())
    return max(pool.size(), _ASSUMED_WORKERS * pool.may_grow()) if pool.size_is_known else _ASSUMED_WORKERS


def _run(
    study: Study,
    recorder: Recorder,
    evaluator: Evaluator,
    pool: Workers | None,
    is_asynchronous: bool,
    monitor: Monitor,
) -> Result:
    engine, allow = study.engine, monitor.interrupts.allow
    with contextlib.ExitStack() as cleanup:
        engine.begin_run(_n_workers(study, pool, is_asynchronous), is_asynchronous and pool is not None)
        cleanup.callback(_end_quietly, study)
        if isinstance(evaluator, ProgramEvaluator):
            cleanup.enter_context(evaluator.running(_is_fresh(study)))
        if isinstance(evaluator, CompiledEvaluator):
            cleanup.enter_context(unraisable.watching())
        cleanup.enter_context(monitor)
        source: Source
        batch = (lambda: engine.progress()["batch"]) if is_asynchronous else None
        if isinstance(pool, Groups):
            source = OnRanks(evaluator, allow, pool, batch)
        elif pool:
            source = Elsewhere(evaluator, allow, pool, batch)
        else:
            source = Here(evaluator, allow, cleanup.enter_context(Call().as_current()))
        try:
            Loop(study, recorder, source, monitor).run()
            result = monitor.result(str(monitor.stop_reason))
            _end(study)
            monitor.interrupts.check()
        except BaseException as error:
            _rescue(error, monitor)
            raise
        return result


def _end(study: Study) -> None:
    """Others may write to the study's file from now on, so its results must read their histories first."""
    with study.lock:
        if study.path:
            study.freeze_results()
        study.engine.end_run()


def _end_quietly(study: Study) -> None:
    with contextlib.suppress(OSError, MemoryError, RuntimeError):  # the file already has what could be written
        _end(study)


def _rescue(error: BaseException, monitor: Monitor) -> None:
    """Hang the front so far on the exception, without ever hiding that exception."""
    with contextlib.suppress(MemoryError):
        result = monitor.result(
            f"Interrupted by {'SIGTERM' if isinstance(error, Terminated) else type(error).__name__}."
        )
        name = "result" if isinstance(getattr(error, "result", result), Result) else "moea_result"
        vars(error)[name] = result
        if result.n_evals:
            note = f"The front after {result.n_evals:,} evaluations is in this exception's `{name}` attribute."
            vars(error).setdefault("__notes__", []).append(note)
