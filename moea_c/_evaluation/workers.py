"""What all kinds of `workers` have in common, and those that are a plain executor."""

from __future__ import annotations

import math
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Collection
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from .._tables.inputs import Floats
from .answer import Answer, Request
from .calling import Call
from .evaluators import Evaluator
from .generators import Watcher

# A worker hands back what it has after this long, even if its designs had seemed cheap.
_REQUEST_SECONDS = 0.25


def _host() -> str:
    import socket

    return socket.gethostname()


@dataclass(frozen=True)
class Task:
    """What a worker calls."""

    evaluator: Evaluator
    run: str = field(default_factory=lambda: os.urandom(8).hex())
    watcher: Watcher = field(default_factory=Watcher)
    deadline: float = math.inf  # for starting an evaluation, by the monotonic clock of this host
    host: str | None = None

    @classmethod
    def within(cls, seconds: float, evaluator: Evaluator) -> Task:
        return cls(evaluator, deadline=time.monotonic() + seconds, host=_host() if math.isfinite(seconds) else None)

    def __call__(self, request: Request, n_obj: int | None, pool_s_generator: Any = None) -> Answer:
        if refusal := self.evaluator.prepare():
            return refusal
        left = self.deadline - time.monotonic() if self.host and self.host == _host() else math.inf
        if left <= 0:  # it has waited in a queue, or for this worker to start
            return Answer.nothing()
        made_by_setup = self.evaluator.setup and self.evaluator.setup.result()
        with Call(request.ids, request.wanted).as_current() as call:
            evaluate = partial(self.evaluator, request.X, n_obj, min(left, _REQUEST_SECONDS), call)
            answer, draws = self.watcher.call(evaluate, made_by_setup, pool_s_generator)
        answer.F = answer.F.copy()  # a vectorized function may reuse its buffers before they are read
        answer.G = None if answer.G is None else answer.G.copy()
        answer.draws = draws
        return answer


class Workers(ABC):
    """Nothing is started before the first request."""

    size_is_known = True
    most_rows: int | None = None  # in one request

    @abstractmethod
    def size(self) -> int:
        """How many requests can run at once."""

    def may_grow(self) -> bool:
        """Whether more requests than that could bring more workers."""
        return False

    @abstractmethod
    def submit(self, request: Request, n_obj: int | None) -> Future[Answer]: ...

    def answer(self, future: Future[Answer], X: Floats) -> Answer:
        """The outcome of a request that is done. The designs that it does not cover are sent again."""
        return future.result()

    def wind_down(self, futures: Collection[Future[Answer]]) -> None:  # noqa: B027 (most kinds queue nothing)
        """The run is stopping: of these requests, those that have not begun need not."""

    def close(self, abruptly: bool) -> None:  # noqa: B027 (what we did not start stays open)
        """End the workers that we started; their requests are then done."""


class Borrowed(Workers):
    """The user's executor, which stays open."""

    def __init__(self, executor: Executor, task: Task, fallback_size: int) -> None:
        self._executor, self._task = executor, task
        size = getattr(executor, "num_workers", None) or getattr(executor, "_max_workers", None)
        self.size_is_known = isinstance(size, int)
        self._size = size if isinstance(size, int) else fallback_size

    def size(self) -> int:
        return self._size

    def submit(self, request: Request, n_obj: int | None) -> Future[Answer]:
        return self._executor.submit(self._task, request, n_obj)


class Threads(Borrowed):
    def __init__(self, count: int, task: Task) -> None:
        super().__init__(ThreadPoolExecutor(count, "moea-c"), task, count)

    def close(self, abruptly: bool) -> None:
        self._executor.shutdown(cancel_futures=True)  # a thread cannot be killed
