"""Talking between ranks. MPI's blocking calls spin at full speed, so every long wait here polls and sleeps."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np

ORDERS, ANSWERS = 1, 2  # the tags of messages to a rank that evaluates, and to the run
_NAP_SHARE, _LONGEST_NAP = 0.05, 0.01  # of the time waited so far; in seconds

_T = TypeVar("_T")


class Signals(Protocol):
    """This rank's Ctrl-C and SIGTERM."""

    received: type[KeyboardInterrupt] | None

    def note(self, kind: type[KeyboardInterrupt] | None) -> None: ...

    def allow(self, function: Callable[..., _T], *arguments: Any) -> _T: ...


def wait_for(look: Callable[[], _T], seconds: float = math.inf) -> _T:
    """The first true answer of `look`, or its last one."""
    start = time.monotonic()
    while not (found := look()) and (waited := time.monotonic() - start) < seconds:
        time.sleep(min(_NAP_SHARE * waited, _LONGEST_NAP))
    return found


def gathered(comm: Any, news: _T | None, wait: Callable[[Callable[[], bool]], object] = wait_for) -> list[_T | None]:
    """A collective call that gives the news of each rank, and is quick if none has any."""
    own, count = np.array([news is not None], np.intc), np.zeros(1, np.intc)
    wait(comm.Iallreduce(own, count).Test)
    return list(comm.allgather(news)) if count[0] else [None] * comm.size


class Mailbox:
    """One thread's messages. Each also carries the signal that its sender knows of, which so reaches the run."""

    def __init__(self, comm: Any, tag: int, signals: Signals) -> None:
        self._comm, self._tag, self._signals = comm, tag, signals
        self._sending: list[Any] = []

    def send(self, rank: int, tag: int, content: Any) -> None:
        self._sending.append(self._comm.issend((self._signals.received, self._comm.rank, content), rank, tag))

    def is_delivered(self) -> bool:
        """Whether all that was sent has been received. MPI may move a message only while it is asked."""
        self._sending = [request for request in self._sending if not request.Test()]
        return not self._sending

    def receive(self) -> tuple[int, Any] | None:
        """The sender and the content of a message, if one has come."""
        self.is_delivered()
        if (message := self._comm.improbe(tag=self._tag)) is None:
            return None
        signal, sender, content = message.recv()
        self._signals.note(signal)
        return sender, content
