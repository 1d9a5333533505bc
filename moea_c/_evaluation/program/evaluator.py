"""A `Program` among the other kinds of function."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..._spec.extras import ERROR, FOLDER, record_of, with_notes
from ..._spec.inputs import Floats, warn
from ..._spec.messages import MisfitError
from .. import process_tree
from ..answer import Answer
from ..evaluators import STOPPED, PointEvaluator
from ..numbering import Call, evaluation_number
from .assumptions import Assumptions
from .runner import ASSUMPTIONS, SECONDS, FolderError, Runner, StoppedError


@dataclass(frozen=True)
class ProgramEvaluator(PointEvaluator):
    fun: Runner

    @contextlib.contextmanager
    def running(self, run: str, is_fresh: bool) -> Iterator[None]:
        """No solver outlives it, unless it ends in good order."""
        self.fun.begin(run)
        if is_fresh and self.fun.folders.has_others():
            warn(
                f"{self.fun.folders.root} holds the folders of another run. They stay as they are, and where a name is "
                "taken, this run's folder gets a suffix such as -2"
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
        answer = super().evaluate(X[:1], n_obj, deadline, call)
        for row, record in enumerate(map(record_of, answer.extras or ())):
            answer.skipped = answer.skipped or record.get(ERROR)
            if SECONDS in record and answer.times is not None:
                answer.times[row] = record[SECONDS]
        return answer

    def vetted(self, answer: Answer) -> Answer:
        record = record_of(answer.extras[0]) if answer.extras else {}
        if ASSUMPTIONS not in record:
            return answer
        own = Assumptions.from_json(record.pop(ASSUMPTIONS))
        answer.extras = [with_notes(None, record)]
        if fault := self.fun.evidence.fault_of(own):
            raise MisfitError(fault)
        if not answer.failed()[0] and (earlier := self.fun.evidence.add(own, record.get(FOLDER, "an evaluation"))):
            answer.error = ValueError(
                f"Program: an earlier evaluation was misread, as {record.get(FOLDER, 'a later one')} shows: {earlier}. "
                "Keep old outputs out of the template, let the solver print every output, and start a new run"
            )
        return answer

    def after_misfit(self, answer: Answer, error: MisfitError) -> Answer:
        folder = answer.extras and record_of(answer.extras[0]).get(FOLDER)
        notes = self.fun.about_failure(self.fun.folders.root / Path(folder).name, str(error)) if folder else {}
        failure = self.failures(1, answer.F.shape[1], notes.get(ERROR, str(error)))
        return replace(failure, extras=[with_notes(None, {ERROR: str(error)} | notes)], times=answer.times)

    def _after_error(self, error: BaseException, n: int, n_obj: int | None) -> Answer:
        if isinstance(error, StoppedError):
            return Answer.nothing(setback=STOPPED)
        if isinstance(error, FolderError):
            return Answer.nothing(error=error.__cause__)
        answer = super()._after_error(error, n, n_obj)
        if answer.skipped:  # the user's `read` has raised
            answer.extras = [with_notes(None, self._about_cut_off(evaluation_number(), answer.skipped))]
        return answer

    def _about_cut_off(self, number: int, cause: str) -> dict[str, Any]:
        folder = self.fun.folders.find(number)
        return self.fun.about_failure(folder, cause) if folder else super()._about_cut_off(number, cause)
