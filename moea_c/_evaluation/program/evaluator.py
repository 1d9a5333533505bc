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
from ..evaluators import PointEvaluator
from ..numbering import CHECK, Call, evaluation_number
from .runner import NoFailureError, Report, Runner


@dataclass(frozen=True)
class ProgramEvaluator(PointEvaluator):
    fun: Runner

    @contextlib.contextmanager
    def running(self, is_fresh: bool) -> Iterator[None]:
        """No solver outlives it, unless it ends in good order."""
        self.fun.folders.root.mkdir(parents=True, exist_ok=True)
        self.fun.folders.remove_check()
        if is_fresh and self.fun.folders.has_others():
            warn(
                f"{self.fun.folders.root} holds the folders of another run. They stay as they are, and where a name "
                "is taken, this run's folder gets a suffix such as -2"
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
        failure = replace(self._failure(answer.F.shape[1], str(error)), times=answer.times)
        return self._in_folder(failure, self.fun.folders.root / Path(name).name if name else None)

    def cut_off(self, id: int, n_obj: int | None, cause: str, timeout: float | None = None) -> Answer:
        folder = self.fun.folders.find(CHECK if id == constants.CHECK else id)
        return self._in_folder(super().cut_off(id, n_obj, cause, timeout), folder)

    def _after_error(self, error: BaseException, n: int, n_obj: int | None) -> Answer:
        if isinstance(error, NoFailureError):
            return error.answer
        answer = super()._after_error(error, n, n_obj)  # a failure, if the user's `read` has raised
        return self._in_folder(answer, self.fun.folders.find(evaluation_number())) if answer.errors else answer

    def _in_folder(self, answer: Answer, folder: Path | None) -> Answer:
        """A failure with its folder, and with the end of the printout in its error."""
        if folder and answer.errors and (cause := answer.errors[0]):
            answer.errors = [shortened(self.fun.about_failure(folder, cause))]
            answer.extras = [text_of(self.fun.naming(folder))]
        return answer
