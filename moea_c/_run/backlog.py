"""The designs that have been asked for and wait to be evaluated, and what becomes of each answer."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from .._evaluation.answer import WORKER_DIED, WORKER_STOPPED, Answer
from .._evaluation.evaluators import LONGEST_WAIT, STOPPED, Evaluator
from .._evaluation.generators import Comparison
from .._spec.inputs import Floats, warn
from .._spec.messages import MisfitError
from .interrupts import Interrupts
from .monitor import OutOfTimeError
from .outage import OutageError, witnesses
from .state import RunState

_HOPELESS_DEATHS = 8
_FIRST_FAILURES, _SLOW_FAILURES = 3, 10.0  # so many, that have taken so many seconds, are worth a warning


def _about_outage(n_failed: int, n_checks: int, cause: str | None) -> str:
    return (
        f"Stopped by an outage: {n_failed:,} evaluations in a row failed, and so did {n_checks:,} checks of designs "
        "that had succeeded before. Those failures are not counted, and a run with a checkpoint makes them again when "
        f"it is resumed.{f' The last error was {cause}' if cause else ''}"
    )


@dataclass(slots=True)
class Request:
    X: Floats
    retried: bool = False  # its one design has had a setback before
    sent: int | None = None  # as for Suspects.take


class Backlog:
    """After a setback a request is halved until the design at fault stands alone, and that gets a second chance. So
    exactly the bad designs fail, however the work was cut up."""

    def __init__(self, state: RunState, evaluator: Evaluator, interrupts: Interrupts) -> None:
        self._state, self._evaluator, self._interrupts = state, evaluator, interrupts
        self.waiting: deque[Request] = deque()
        self._given_up, self._any_answer = 0, False
        self._failing_seconds = 0.0
        self._generators = Comparison()

    def ask(self, n: int) -> bool:
        """Whether any new design was found."""
        X = self._state.ask(n)
        if len(X):
            self.waiting.append(Request(X))
        return len(X) > 0

    def take(self, rows: int | None) -> Request:
        request = self.waiting.popleft()
        if rows is None or rows >= len(request.X):
            return request
        self.waiting.appendleft(Request(request.X[rows:]))
        return Request(request.X[:rows])

    def record(self, request: Request, answer: Answer) -> None:
        """Raises the answer's error, or that of a signal."""
        if self._interrupts.received:
            self.record_successes(request, answer)
            if isinstance(answer.error, KeyboardInterrupt):
                raise answer.error
            self._interrupts.check()
        rest = self._tell(request.X, answer, request.sent)
        if answer.error is not None:
            raise answer.error
        self._any_answer = self._any_answer or len(answer.F) > 0
        if rest is not None:
            self._put_back(Request(rest, request.retried), answer.setback)
        if answer.skipped:
            self._warn_if_only_failing(answer)
        if answer.draws:
            self._generators.refuse_repeats(answer.draws, answer.seconds)

    def record_successes(self, request: Request, answer: Answer) -> None:
        """What interrupts the run may have caused the failures, so those are left to be evaluated again."""
        good = ~answer.failed()
        self._tell(request.X[: len(good)][good], answer.only(good), request.sent)

    def _tell(self, X: Floats, answer: Answer, sent: int | None) -> Floats | None:
        try:
            return self._state.tell(X, self._evaluator.vetted(answer), sent)
        except MisfitError as error:
            return self._state.tell(X, self._evaluator.after_misfit(answer, error), sent)

    def settle(self, check: Callable[[Floats], Answer]) -> None:
        """Call it whenever no evaluation is running. `check` evaluates one design, without recording it."""
        state = self._state
        if state.suspects.are_many:
            self._check_for_outage(check)
        if not self.waiting:
            state.suspects.release(state.engine)

    def _check_for_outage(self, check: Callable[[Floats], Answer]) -> None:
        state, suspects, n_failed, cause = self._state, self._state.suspects, 0, None
        X = witnesses(state.engine)
        X = X[state.operators.passes(X)] if len(X) else X
        try:
            while len(X) and n_failed < suspects.checks_needed:
                answer = check(X[[n_failed % len(X)]])
                self._interrupts.check()
                if answer.error is not None:
                    raise answer.error
                if len(answer.F) and not answer.failed()[0]:
                    break
                n_failed += bool(len(answer.F) or answer.setback)
                cause = answer.skipped or answer.setback or ("a timeout" if answer.timed_out else cause)
            else:
                if n_failed:
                    raise OutageError(_about_outage(suspects.streak, n_failed, cause))
        except BaseException as error:
            if n_failed or not isinstance(error, OutOfTimeError | KeyboardInterrupt):
                state.drop_suspects()
            raise
        suspects.acquit(state.engine)

    def _warn_if_only_failing(self, answer: Answer) -> None:
        """Such a run goes on for 200 evaluations, which a slow solver's user should not have to wait for."""
        self._failing_seconds += answer.seconds
        engine = self._state.engine
        if (
            self._failing_seconds >= _SLOW_FAILURES
            and not engine.tallies()[0]
            and engine.progress()[2] >= _FIRST_FAILURES
        ):
            self._failing_seconds = -math.inf
            warn(f"no evaluation has succeeded yet. The first error was {self._state.first_error}", RuntimeWarning)

    def _put_back(self, request: Request, setback: str | None) -> None:
        X = request.X
        if setback is None:
            self.waiting.appendleft(request)
        elif len(X) > 1:
            self.waiting.extendleft([Request(X[len(X) // 2 :]), Request(X[: len(X) // 2])])
        elif not request.retried:
            self.waiting.appendleft(Request(X, retried=True))
        else:
            self._give_up(X, setback)

    def _give_up(self, X: Floats, setback: str) -> None:
        if setback in (STOPPED, WORKER_STOPPED) and self._evaluator.journalled:
            self._interrupts.allow(
                time.sleep, LONGEST_WAIT
            )  # a scheduler may be signalling the job's processes in turn
        self._given_up += 1
        if setback in (WORKER_DIED, WORKER_STOPPED) and self._given_up >= _HOPELESS_DEATHS and not self._any_answer:
            raise RuntimeError("every worker died before it gave an answer; try fun with workers=1 and no timeout")
        cause = f"{setback} twice on the design {X[0]}, which counts as failed"
        if self._given_up == 1:
            warn(cause, RuntimeWarning)
        answer = self._evaluator.cut_off(int(self._state.numbers_of(X)[0]), self._state.n_obj, f"{setback} twice")
        answer.skipped = f"that {cause}."
        self._state.tell(X, answer)
