"""The groups of ranks, as the run on rank 0 sees them."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import NamedTuple

from ..answer import Answer, Request
from ..evaluators import Evaluator
from ..sources import WAKE_SECONDS, Elsewhere, Finished, Interruptible
from ..workers import Workers
from .messages import ORDERS, Mailbox, wait_for


class Order(NamedTuple):
    """To the first rank of a group."""

    request: Request
    n_obj: int | None
    seconds_left: float


class Groups(Workers):
    def __init__(self, firsts: range, mailbox: Mailbox, take_turn: Callable[[], object] | None) -> None:
        """`take_turn` evaluates the order of rank 0, if no other thread does."""
        self._mailbox, self._take_turn = mailbox, take_turn
        self._size, self._idle = len(firsts), deque(reversed(firsts))  # rank 0 has the most else to do
        self._running: dict[int, Future[Answer]] = {}
        self.seconds_left = math.inf

    def size(self) -> int:
        return self._size

    def submit(self, request: Request, n_obj: int | None) -> Future[Answer]:
        rank = self._idle.popleft()
        self._mailbox.send(rank, ORDERS, Order(request, n_obj, self.seconds_left))
        future = self._running[rank] = Future()
        return future

    def attend(self) -> bool:
        """Returns whether a request has just been answered."""
        while message := self._mailbox.receive():
            rank, answer = message
            if answer is not None:  # else it only brings a signal
                self._idle.append(rank)
                self._running.pop(rank).set_result(answer)
                return True
        if self._take_turn:
            self._take_turn()
        return False


class OnRanks(Elsewhere):
    def __init__(
        self, evaluator: Evaluator, allow: Interruptible, groups: Groups, batch: Callable[[], int] | None
    ) -> None:
        super().__init__(evaluator, allow, groups, batch)
        self._groups = groups

    def start(self, request: Request, n_obj: int | None, seconds_left: float) -> None:
        self._groups.seconds_left = seconds_left
        super().start(request, n_obj, seconds_left)

    def wait(self) -> Finished | None:
        return self._take(self._finished.get()) if wait_for(self._groups.attend, WAKE_SECONDS) else None

    def abandon(self) -> Iterator[Finished]:
        """A rank cannot be called back from an evaluation, so each is waited for."""
        while self.n_running:
            if finished := self.wait():
                yield finished
