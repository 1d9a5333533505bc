"""The ask-evaluate-tell loop over workers."""

from __future__ import annotations

import contextlib
import math
import queue
import warnings
from collections import deque
from concurrent.futures import Future
from typing import NamedTuple

from .._evaluation.evaluators import Answer, BatchEvaluator, Evaluator
from .._evaluation.workers import Workers
from .._spec.inputs import Floats
from .budget import EXHAUSTED
from .monitor import Monitor
from .serial import ChunkSize

_WAKE_SECONDS = 0.2
_HOPELESS_DEATHS = 8


class _Request(NamedTuple):
    X: Floats
    retried: bool = False  # a worker has died on it before


class ParallelLoop:
    """Answers are told as they come. The engine puts a batch back in order, so a synchronous run gives the same bits
    as a serial one."""

    def __init__(self, monitor: Monitor, evaluator: Evaluator, workers: Workers, asynchronous: bool) -> None:
        self._monitor, self._state = monitor, monitor.state
        self._evaluator, self._workers, self._asynchronous = evaluator, workers, asynchronous
        self._chunk = ChunkSize()
        self._waiting: deque[_Request] = deque()
        self._running: dict[Future[Answer], _Request] = {}
        self._finished: queue.SimpleQueue[Future[Answer]] = queue.SimpleQueue()
        self._deaths, self._any_answer = 0, False
        self._resumed = self._state.engine.progress()[0] > 0
        self._warned = False

    def run(self) -> None:
        try:
            self._fill_workers()
            while self._running:
                with contextlib.suppress(queue.Empty):
                    self._take(self._finished.get(timeout=_WAKE_SECONDS))
                self._monitor.check()
                self._fill_workers()
        except BaseException:
            self._keep_finished()
            raise
        self._monitor.stop_reason = self._monitor.stop_reason or EXHAUSTED

    def _keep_finished(self) -> None:
        """On the way out, take the answers that have arrived and give up the others."""
        finished = [future for future in self._running if future.done()]
        for future in self._running:
            future.cancel()
        if self._workers.stop():
            finished = list(self._running)
        for future in finished:
            if not future.cancelled() and future.exception() is None:
                with contextlib.suppress(Exception):  # the first error is already on its way
                    self._state.tell(self._running[future].X, future.result())

    def _fill_workers(self) -> None:
        while not self._monitor.stop_reason and len(self._running) < self._workers.size():
            if not self._waiting and not self._ask():
                return
            X, retried = self._waiting.popleft()
            rows = 1 if retried else self._chunk_size(len(X))
            if rows < len(X):
                self._waiting.appendleft(_Request(X[rows:], retried))
            future = self._workers.submit(X[:rows], self._state.n_obj)
            self._running[future] = _Request(X[:rows], retried)
            future.add_done_callback(self._finished.put)

    def _chunk_size(self, waiting: int) -> int:
        """Cheap designs go in chunks. These shrink towards the end of a batch, so that the workers finish together."""
        if self._asynchronous:
            return waiting
        size, fitting = self._workers.size(), self._chunk.rows
        among_idle = math.ceil(waiting / max(size - len(self._running), 1))
        if isinstance(self._evaluator, BatchEvaluator):
            return among_idle
        return min(among_idle, fitting, max(math.ceil(waiting / size), fitting // 20))

    def _ask(self) -> bool:
        batch, size = self._state.engine.batch_size(), self._workers.size()
        if self._asynchronous:
            wanted = min(self._chunk.rows, max(1, batch // size))
        elif self._running:
            return False
        else:
            wanted = batch
            if batch < size and self._workers.size_is_known and not (self._warned or self._resumed):
                self._warned = True
                message = (
                    f"a batch of {batch} designs is too small for {size} workers, so some are idle: raise the "
                    "algorithm's batch or offspring, or pass asynchronous=True"
                )
                warnings.warn(message, stacklevel=6)
            self._resumed = False  # only the first batch can be a remainder
        X = self._state.ask(max(self._monitor.allowance(wanted), 0))
        if len(X):
            self._waiting.append(_Request(X))
        return len(X) > 0

    def _take(self, future: Future[Answer]) -> None:
        request, error = self._running.pop(future), future.exception()
        died = error is not None and self._workers.died(error)
        self._workers.release(future, died)
        if died:
            self._after_death(request, error)
            return
        answer = future.result()
        rest = self._state.tell(request.X, answer)
        if answer.error is not None:
            raise answer.error
        self._any_answer = True
        self._chunk.observe(len(answer.F), answer.seconds)
        if rest is not None:
            self._waiting.appendleft(_Request(rest))

    def _after_death(self, request: _Request, error: BaseException | None) -> None:
        """A design gets a second chance on its own, since the death may have had another cause."""
        if not request.retried:
            self._waiting.appendleft(_Request(request.X, retried=True))
            return
        self._deaths += 1
        if self._deaths >= _HOPELESS_DEATHS and not self._any_answer:
            raise RuntimeError("every worker died before it gave an answer; try fun with workers=1") from error
        cause = f"a worker died twice on the design {request.X[0]}, which counts as failed"
        if self._deaths == 1:
            warnings.warn(cause, RuntimeWarning, stacklevel=6)
        self._state.tell(request.X, self._evaluator.failures(1, self._state.n_obj, f"that {cause}."))
