"""Ranks that evaluate a design together.

Only the first runs the evaluator, so it alone reads answers and decides what is called next. It has the others make
each call of the user's functions along with it, after which they all learn whether any has raised.
"""

from __future__ import annotations

import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..answer import Answer
from ..calling import Call, Setup, current_number
from ..evaluators import BatchEvaluator, Evaluator, PointEvaluator
from .messages import ORDERS, Mailbox, Signals, gathered, wait_for

GRACE_SECONDS = 10.0  # for the ranks of a group to leave a call by themselves
_LONGEST_CALLS = 2  # after an exception they also get so many times the longest call so far
_PRINT_SECONDS = 0.5  # for the launcher to pass on what a rank has printed


class Invitation(NamedTuple):
    """To a call that the first rank is making."""

    name: str
    design: tuple[Any, ...]  # empty for setup
    number: Any


def abort(comm: Any, error: BaseException, cause: str) -> None:
    traceback.print_exception(error)
    print(f"moea-c aborts the job: {cause}", file=sys.stderr, flush=True)
    time.sleep(_PRINT_SECONDS)
    comm.Abort(1)


class Group:
    def __init__(self, everyone: Any, size: int, kind: type, mailbox: Mailbox, signals: Signals) -> None:
        """`kind` is the class of the communicator that the user's functions get."""
        self._everyone, self._mailbox, self._signals = everyone, mailbox, signals
        self._ours = everyone.Split(everyone.rank // size, everyone.rank)
        self._theirs, self._longest = self._ours.Dup(), 0.0
        self.comm = Setup(lambda: kind(self._theirs))
        self._setup: Setup | None = None
        self._functions: dict[str, tuple[Callable[..., Any], tuple[Any, ...]]] = {}

    def share(self, evaluator: Evaluator) -> Evaluator:
        """From this rank's own evaluator, one that makes each call on the whole group."""
        assert isinstance(evaluator, PointEvaluator | BatchEvaluator)

        def together(name: str, function: Callable[..., Any], args: tuple[Any, ...]) -> Callable[..., Any]:
            self._functions[name] = function, args
            return partial(self._lead, name)

        self._setup, jac = evaluator.setup, evaluator.jac
        return replace(
            evaluator,
            fun=together("fun", evaluator.fun, evaluator.args),
            args=(),
            setup=self._setup and Setup(together("setup", self._setup.result, ())),
            jac=replace(jac, dfun=together("jac", jac.dfun, jac.args), args=()) if jac and jac.dfun else jac,
        )

    def _lead(self, name: str, *design: Any) -> Any:
        invitation = Invitation(name, design, current_number())
        for other in range(1, self._ours.size):
            self._mailbox.send(self._everyone.rank + other, ORDERS, invitation)
        wait_for(self._mailbox.is_delivered)
        value, error = self._call(invitation)
        if error is not None:
            raise error
        return value

    def follow(self, invitation: Invitation) -> None:
        with Call.numbered(invitation.number).as_current():
            self._call(invitation)

    def _call(self, invitation: Invitation) -> tuple[Any, BaseException | None]:
        """This rank's value, and the exception of any rank."""
        function, args = self._functions[invitation.name]
        value, error, start = None, None, time.monotonic()
        try:
            value = self._signals.allow(function, *invitation.design, *args)
        except BaseException as raised:
            error = raised
        self._longest = max(self._longest, time.monotonic() - start)
        return value, error if self._ours.size == 1 else self._agree(invitation.name, error)

    def _agree(self, name: str, error: BaseException | None) -> BaseException | None:
        signal = self._signals.received
        news = None if error is None and signal is None else (Answer.nothing(error=error), signal)
        errors: list[BaseException | None] = []
        for each in gathered(self._ours, news, wait_for if error is None else partial(self._wait, name, error)):
            errors.append(each and each[0].error)
            self._signals.note(each and each[1])
        if len({(type(each), str(each)) for each in errors}) > 1:
            self._renew()
        raised = [each for each in (error, *errors) if each is not None]
        return min(raised, key=lambda each: isinstance(each, Exception), default=None)  # an exit is never skipped

    def _wait(self, name: str, error: BaseException, have_left: Callable[[], bool]) -> None:
        """The others may wait in a collective call for this rank, which has raised. MPI cannot cancel such a call."""
        seconds = GRACE_SECONDS + _LONGEST_CALLS * self._longest * isinstance(error, Exception)
        if not wait_for(have_left, seconds):
            abort(
                self._everyone,
                error,
                f"{name} has raised on rank {self._everyone.rank}, and {seconds:.0f} s later others of its group are "
                "still in it, probably waiting for that rank. A checkpoint has the finished evaluations. To go on "
                "after such an error, catch it, tell the group, as with comm.allreduce, and return None on all ranks.",
            )

    def _renew(self) -> None:
        """A rank that has left a call early may have left messages unread, which the next call would take for its own.
        The old communicator is not freed, since MPI could then pass them on to a new one."""
        self._theirs = self._ours.Dup()
        self.comm.forget()
        if self._setup:
            self._setup.forget()

    def close(self) -> None:
        self._theirs.Free()
        self._ours.Free()
