"""Where a run gets its answers from: this thread, or workers. The loop knows only `Source`."""

from __future__ import annotations

import contextlib
import math
import queue
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, TypeAlias

from .._native.core import constants
from .answer import Answer, Request
from .calling import Call
from .evaluators import BatchEvaluator, CompiledEvaluator, Evaluator, PointEvaluator
from .workers import Workers

# Work is cut into chunks of about this length, between which Ctrl-C, max_time and the bar get their turn.
CHUNK_SECONDS = 0.1
WAKE_SECONDS = 0.2
_MOST_QUEUED = 256  # requests beyond those that can run, for a cluster that grows with its queue

Finished: TypeAlias = tuple[Request, Answer]
Interruptible: TypeAlias = Callable[..., Any]  # calls its first argument with the others, and lets a signal end that


class ChunkSize:
    """How many designs make a chunk of work, judging by the last one."""

    def __init__(self) -> None:
        self.rows = 1

    def rows_within(self, seconds: float) -> int:
        """Fewer as a deadline nears, since compiled code does not look at the clock."""
        return self.rows if seconds >= CHUNK_SECONDS else max(1, int(self.rows * seconds / CHUNK_SECONDS / 2))

    def observe(self, rows: int, seconds: float) -> None:
        if rows >= self.rows or (rows > 0 and seconds > CHUNK_SECONDS):  # a part that was quick says nothing new
            fitting = int(rows * CHUNK_SECONDS / max(seconds, 1e-9))
            self.rows = max(1, min(fitting, 8 * self.rows, constants.MAX_POPULATION))


class Source(ABC):
    """Requests go in, and answers come out."""

    def __init__(self, evaluator: Evaluator, allow: Interruptible) -> None:
        self.evaluator, self.chunk, self._allow = evaluator, ChunkSize(), allow

    @property
    @abstractmethod
    def n_running(self) -> int: ...

    @abstractmethod
    def has_room(self) -> bool:
        """Whether it takes another request now."""

    @abstractmethod
    def rows_for(self, waiting: int, seconds_left: float) -> int:
        """The size of the next request, when so many designs wait."""

    @abstractmethod
    def start(self, request: Request, n_obj: int | None, seconds_left: float) -> None: ...

    @abstractmethod
    def wait(self) -> Finished | None:
        """The next request that is done, or None after a while."""

    def wind_down(self) -> None:  # noqa: B027 (only a cluster queues requests)
        """The run is stopping, so requests that have not begun need not."""

    def abandon(self) -> Iterator[Finished]:
        """Give up the requests that are running, but for those that are done."""
        return iter(())

    def close(self) -> None:  # noqa: B027 (this thread has nothing to close)
        """End the workers that we started."""


class Here(Source):
    """This thread, which evaluates a request when it is waited for."""

    def __init__(self, evaluator: Evaluator, allow: Interruptible, call: Call) -> None:
        super().__init__(evaluator, allow)
        self.call = call
        self._next: tuple[Request, int | None, float] | None = None

    @property
    def n_running(self) -> int:
        return self._next is not None

    def has_room(self) -> bool:
        return self._next is None

    def rows_for(self, waiting: int, seconds_left: float) -> int:
        if isinstance(self.evaluator, CompiledEvaluator):
            return self.chunk.rows_within(seconds_left)
        is_written_singly = self.evaluator.journalled and isinstance(self.evaluator, PointEvaluator)
        return 1 if is_written_singly else waiting

    def start(self, request: Request, n_obj: int | None, seconds_left: float) -> None:
        if self.evaluator.setup and (refusal := self._allow(self.evaluator.prepare)):
            raise refusal.error
        self._next = request, n_obj, min(CHUNK_SECONDS, seconds_left)

    def wait(self) -> Finished:
        assert self._next is not None
        (request, n_obj, seconds), self._next = self._next, None
        self.call.ids, self.call.wanted = request.ids, request.wanted
        arguments = request.X, n_obj, seconds, self.call
        is_compiled = isinstance(self.evaluator, CompiledEvaluator)  # it cannot be interrupted, nor its answer be lost
        answer: Answer = self.evaluator(*arguments) if is_compiled else self._allow(self.evaluator, *arguments)
        self.chunk.observe(len(answer.F), answer.seconds)
        return request, answer


class Elsewhere(Source):
    """Workers. Their answers come in any order, and the core puts a batch back in its own."""

    def __init__(
        self, evaluator: Evaluator, allow: Interruptible, workers: Workers, batch: Callable[[], int] | None
    ) -> None:
        """`batch` gives the size of a generation, in a run that does not wait for the end of one."""
        super().__init__(evaluator, allow)
        self.workers, self._batch = workers, batch
        self._running: dict[Future[Answer], Request] = {}
        self._finished: queue.SimpleQueue[Future[Answer]] = queue.SimpleQueue()

    @property
    def n_running(self) -> int:
        return len(self._running)

    def has_room(self) -> bool:
        size, queued = self.workers.size(), 0
        if self.workers.may_grow():  # in an asynchronous run, a design that is queued for long has stale parents
            queued = min(max(size, self._batch()), _MOST_QUEUED) if self._batch else _MOST_QUEUED
        return len(self._running) < size + queued

    def rows_for(self, waiting: int, seconds_left: float) -> int:
        """Cheap designs go in chunks. These shrink towards the end of a batch, so that the workers finish together."""
        size, fitting = self.workers.size(), self.chunk.rows
        if self.workers.most_rows or self._batch:
            return self.workers.most_rows or min(fitting, max(1, waiting // size))
        among_idle = math.ceil(waiting / max(size - len(self._running), 1))
        if isinstance(self.evaluator, BatchEvaluator) and not self.workers.may_grow():
            return among_idle
        return min(among_idle, fitting, max(math.ceil(waiting / size), fitting // 20))

    def start(self, request: Request, n_obj: int | None, seconds_left: float) -> None:
        future = self.workers.submit(request, n_obj)
        self._running[future] = request
        future.add_done_callback(self._finished.put)

    def _take(self, future: Future[Answer]) -> Finished:
        request = self._running.pop(future)
        answer = self.workers.answer(future, request.X)
        self.chunk.observe(len(answer.F), answer.seconds)
        return request, answer

    def wait(self) -> Finished | None:
        try:
            return self._take(self._allow(self._finished.get, True, WAKE_SECONDS))
        except queue.Empty:
            return None

    def wind_down(self) -> None:
        self.workers.wind_down(self._running)

    def _done(self) -> Iterator[Finished]:
        for future in [future for future in self._running if future.done() and not future.cancelled()]:
            with contextlib.suppress(Exception):  # the first error is already on its way
                yield self._take(future)

    def abandon(self) -> Iterator[Finished]:
        for future in self._running:
            future.cancel()
        yield from self._done()  # at once, since threads may take long to end
        self.workers.close(abruptly=True)
        yield from self._done()

    def close(self) -> None:
        self.workers.close(abruptly=False)
