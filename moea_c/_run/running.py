"""A run from the opening of its study to its result."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from typing import Any, NamedTuple

from .._evaluation import unraisable
from .._evaluation.calling import Call
from .._evaluation.choosing import open_workers
from .._evaluation.evaluators import CompiledEvaluator, Evaluator
from .._evaluation.program.evaluator import ProgramEvaluator
from .._evaluation.ranks.source import Groups, OnRanks
from .._evaluation.sources import Elsewhere, Here, Source
from .._evaluation.workers import Task, Workers
from .._native.core import constants
from .._problem.algorithms import Algorithm
from .._problem.definition import Definition
from .._results.result import Result
from .._study.opening import open_study
from .._study.start import Start
from .._study.study import Study
from .._tables.inputs import FilePath
from .._tables.messages import counted
from .advice import Advice
from .budget import Budget
from .interrupts import Interrupts, Terminated
from .loop import Loop
from .monitor import Monitor
from .recording import Recorder

_ASSUMED_WORKERS = 8  # where their number is not known


class Run(NamedTuple):
    """The checked arguments of `minimize`."""

    definition: Definition
    start: Start
    n_obj: int | None
    checkpoint: FilePath | None
    folder: FilePath | None
    evaluator: Evaluator
    workers: Any
    timeout: float | None
    is_asynchronous: bool
    algorithm: Algorithm | None
    budget: Budget
    callback: Callable[[Result], object] | None
    progress: bool | None
    interrupts: Interrupts

    def carry_out(self, groups: Groups | None) -> Result:
        path, evaluator, budget = self.checkpoint, self.evaluator, self.budget
        may_discard = self.folder is None and isinstance(path, str | os.PathLike) and not os.path.exists(path)
        study = open_study(self.definition, self.start, self.n_obj, path, self.folder)
        try:
            if isinstance(evaluator, ProgramEvaluator):
                evaluator.fun.begin(study.schema.facts["run"])
            task = Task.within(budget.seconds, evaluator)
            pool = groups or open_workers(self.workers, task, self.timeout, study.engine.settings["pop_size"])
            advice = Advice(self.algorithm, budget.evals, None if self.is_asynchronous else pool)
            monitor = Monitor(study, budget, advice, self.callback, self.progress, self.interrupts)
            return _see_out(study, Recorder(study, self.definition), evaluator, pool, self.is_asynchronous, monitor)
        except BaseException:
            if may_discard:
                study.discard_if_empty()
            raise


def _is_fresh(study: Study) -> bool:
    return study.engine.progress()["last_id"] == 0


def _n_workers(study: Study, pool: Workers | None, is_asynchronous: bool) -> int:
    """How many evaluations may run side by side. The default takes that as its batch, so a guess must be modest."""
    if pool is None:
        return 1
    if is_asynchronous or study.engine.settings["algorithm"] != constants.DEFAULT:
        return max(pool.size(), 1 + pool.may_grow())
    return max(pool.size(), _ASSUMED_WORKERS * pool.may_grow()) if pool.size_is_known else _ASSUMED_WORKERS


def _see_out(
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
        except BaseException as error:
            _rescue(error, monitor)
            raise
        result = monitor.result(str(monitor.stop_reason))  # who insists on interrupting this does not want it again
        try:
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
            note = f"The front after {counted(result.n_evals, 'evaluation')} is in this exception's `{name}` attribute."
            vars(error).setdefault("__notes__", []).append(note)
