"""One rank's part in a run on MPI ranks, which all begin and end alike.

Every rank serves orders on the thread that has called `minimize`. Rank 0 also has the run. With several groups that
gets a thread of its own, so that the others' answers are recorded, and they get new designs, while rank 0 evaluates.
"""

from __future__ import annotations

import contextlib
import contextvars
import pickle
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, TypeAlias

from .._evaluation.answer import Answer
from .._evaluation.evaluators import Evaluator
from .._evaluation.generators import Watcher
from .._evaluation.ranks import Ranks, group
from .._evaluation.ranks.messages import ANSWERS, ORDERS, Mailbox, gathered, wait_for
from .._evaluation.ranks.settings import load_mpi
from .._evaluation.ranks.source import Groups, Order
from .._evaluation.workers import Task
from .._results.result import Result
from .interrupts import Deferred

_Outcome: TypeAlias = Result | BaseException


class Team:
    """As a context, it passes an exception from before the run on to the other ranks."""

    def __init__(self, ranks: Ranks) -> None:
        self._mpi = load_mpi()
        given = self._mpi.COMM_WORLD if ranks.comm is None else ranks.comm
        # Our messages need the plain class: in a subclass such as pkl5's, they have other requests. A group's
        # communicator keeps the user's class, unless that is one of a topology, which a part does not have.
        kind = self._mpi.Intracomm if isinstance(given, self._mpi.Topocomm) else type(given)
        self._comm, arrival = self._mpi.Intracomm(given).Idup()
        wait_for(arrival.Test)
        self.is_first, self._has_begun, self._has_reported = self._comm.rank == 0, False, False
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(self._comm.Free)
            size = self._group_size(ranks.per_design)
            self._firsts = range(0, self._comm.size, size)
            self.signals = cleanup.enter_context(Deferred(group.GRACE_SECONDS if size > 1 else 0))
            self._orders, self._answers = (Mailbox(self._comm, tag, self.signals) for tag in (ORDERS, ANSWERS))
            self.group = cleanup.enter_context(
                contextlib.closing(group.Group(self._comm, size, kind, self._orders, self.signals))
            )
            self._cleanup = cleanup.pop_all()

    def _group_size(self, per_design: int | None) -> int:
        n = self._comm.size
        size, *others = sizes = sorted(set(self._comm.allgather(int(per_design or n))))
        if others:
            raise ValueError(f"per_design must be the same on every rank; got {sizes}")
        if n % size:
            raise ValueError(
                f"per_design={size} does not divide the number of ranks, {n}. Start a multiple of {size} ranks, or "
                f"choose per_design from {[k for k in range(1, n + 1) if n % k == 0]}"
            )
        return int(size)

    def __enter__(self) -> Team:
        return self

    def __exit__(self, kind: Any, error: BaseException | None, trace: Any) -> None:
        if not self._has_begun:
            self._shared(error)
        self._cleanup.__exit__(kind, error, trace)

    def run(self, evaluator: Evaluator, search: Callable[[Groups], Result]) -> Result:
        """`search` is called on rank 0."""
        self._evaluator, self._has_begun = self.group.share(evaluator), True
        self._watcher = Watcher.of_copies() if len(self._firsts) > 1 else Watcher()
        if isinstance(outcome := self._shared(None), BaseException):
            raise outcome
        try:
            outcome = self._shared(self._take_part(search))
        except BaseException as error:
            group.abort(self._comm, error, f"rank {self._comm.rank} cannot go on, and the others would wait.")
        for signal in gathered(self._comm, self.signals.received):
            self.signals.note(signal)
        if isinstance(outcome, BaseException):
            raise outcome
        assert outcome is not None
        if self.signals.received:  # it has come too late for the run
            interrupt = self.signals.received()
            vars(interrupt)["result"] = outcome
            raise interrupt
        return outcome

    def _shared(self, own: _Outcome | None) -> _Outcome | None:
        """A collective call. This rank's outcome if it has one, or else that of the first rank that has."""
        try:
            news = own if own is None else pickle.dumps(own if isinstance(own, Result) else Answer.nothing(error=own))
        except Exception as error:
            return self._shared(error)
        first = next(filter(None, gathered(self._comm, news)), None)
        if own is not None or first is None:
            return own
        theirs: Result | Answer = pickle.loads(first)
        return theirs.error if isinstance(theirs, Answer) else theirs

    def _take_part(self, search: Callable[[Groups], Result]) -> _Outcome | None:
        outcome = None
        if not self.is_first:
            self._serve()
        elif len(self._firsts) == 1 or self._mpi.Query_thread() < self._mpi.THREAD_MULTIPLE:
            outcome = self._lead(search, self._take_turn)
            self._serve()
        else:
            thread = ThreadPoolExecutor(1, "moea-c")
            leading = thread.submit(contextvars.copy_context().run, self._lead, search, None)
            self._serve()
            outcome = leading.result()
            thread.shutdown()
        # MPI wants every message received, and a rank may have reported a signal after the run's end.
        self._read_until(self._orders.is_delivered)
        self._read_until(self._answers.is_delivered)
        self._read_until(self._comm.Ibarrier().Test)
        return outcome

    def _read_until(self, is_done: Callable[[], bool]) -> None:
        wait_for(lambda: not self._answers.receive() and is_done())

    def _lead(self, search: Callable[[Groups], Result], take_turn: Callable[[], object] | None) -> _Outcome:
        try:
            return search(Groups(self._firsts, self._answers, take_turn))
        except BaseException as error:
            return error
        finally:
            for rank in range(self._comm.size):
                self._answers.send(rank, ORDERS, None)

    # ---- Evaluating ----

    def _serve(self) -> None:
        """Until the run has ended."""
        while (message := wait_for(self._next_message)) and (order := message[1]) is not None:
            if isinstance(order, Order):
                self._evaluate(order)
            else:
                self.group.follow(order)

    def _next_message(self) -> tuple[int, Any] | None:
        if self.signals.received and not self._has_reported:
            self._has_reported = True
            self._orders.send(0, ANSWERS, None)
        return self._orders.receive()

    def _take_turn(self) -> None:
        if message := self._orders.receive():
            wait_for(self._answers.is_delivered)  # the other groups must have their orders first
            self._evaluate(message[1])

    def _evaluate(self, order: Order) -> None:
        task = replace(Task.within(order.seconds_left, self._evaluator), watcher=self._watcher)
        try:
            answer = Answer.nothing() if self.signals.received else task(order.request, order.n_obj)
            self._orders.send(0, ANSWERS, answer)
        except BaseException as error:
            self._orders.send(0, ANSWERS, Answer.nothing(error=error))
