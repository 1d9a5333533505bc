"""A `Program` among the other kinds of function."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..._native.core import constants
from ..._problem.extras import FOLDER, record_of, shortened, text_of
from ..._tables.inputs import Floats, warn
from ..._tables.messages import MisfitError
from .. import process_tree
from ..answer import Answer
from ..evaluators import STOPPED, PointEvaluator
from ..numbering import CHECK, Call, evaluation_number
from .runner import FolderError, Report, Runner, StoppedError


@dataclass(frozen=True)
class ProgramEvaluator(PointEvaluator):
    fun: Runner

    @contextlib.contextmanager
    def running(self, is_fresh: bool) -> Iterator[None]:
        """No solver outlives it, unless it ends in good order."""
        self.fun.begin()
        if is_fresh and self.fun.folders.has_others():
            warn(
                f"{self.fun.folders.root} holds the folders of another study. They stay as they are, and where a name "
                "is taken, this study's folder gets a suffix such as -2"
            )
        watchdog = process_tree.start_watchdog(self.fun.mark)
        try:
            yield
        except BaseException:
            process_tree.end_processes(self.fun.mark, {})
            raise
        finally:
            watchdog.kill()
            watchdog.wait()

    def evaluate(self, X: Floats, n_obj: int | None, deadline: float, call: Call) -> Answer:
        """Only the first design, so that whatever is wrong with the answer is that design's."""
        report = Report()
        answer = PointEvaluator.evaluate(replace(self, args=(report,)), X[:1], n_obj, deadline, call)
        if len(answer.F) and report.error:
            answer.errors = [shortened(report.error)]
        elif len(answer.F) and not answer.errors:
            answer.assumptions = report.assumptions
            answer.times = answer.times if report.seconds is None else np.array([report.seconds])
        return answer

    def vetted(self, answer: Answer) -> Answer:
        if (own := answer.assumptions) is None:
            return answer
        record = record_of(answer.extras[0] if answer.extras else None)
        if fault := self.fun.evidence.fault_of(own):
            raise MisfitError(fault)
        if not answer.failed()[0] and (earlier := self.fun.evidence.add(own, record.get(FOLDER, "an evaluation"))):
            answer.error = ValueError(
                f"Program: an earlier evaluation was misread, as {record.get(FOLDER, 'a later one')} shows: {earlier}. "
                "Keep old outputs out of the template, let the solver print every output, and start a new study in "
                "another folder"
            )
        return answer

    def after_misfit(self, answer: Answer, error: MisfitError) -> Answer:
        name = record_of(answer.extras[0] if answer.extras else None).get(FOLDER)
        folder = self.fun.folders.root / Path(name).name if name else None
        failure = self._failure_in(folder, answer.F.shape[1], str(error))
        return replace(failure, times=answer.times)

    def _after_error(self, error: BaseException, n: int, n_obj: int | None) -> Answer:
        if isinstance(error, StoppedError):
            return Answer.nothing(setback=STOPPED)
        if isinstance(error, FolderError):
            return Answer.nothing(error=error.__cause__)
        answer = super()._after_error(error, n, n_obj)
        if cause := answer.errors and answer.errors[0]:  # the user's `read` has raised
            return self._failure_of(evaluation_number(), n_obj, cause)
        return answer

    def _failure_of(self, id: int, n_obj: int | None, cause: str) -> Answer:
        return self._failure_in(self.fun.folders.find(CHECK if id == constants.CHECK else id), n_obj, cause)

    def _failure_in(self, folder: Path | None, n_obj: int | None, cause: str) -> Answer:
        if not folder:
            return self.failures(1, n_obj, cause)
        failure = self.failures(1, n_obj, self.fun.about_failure(folder, cause))
        return replace(failure, extras=[text_of(self.fun.naming(folder))])
