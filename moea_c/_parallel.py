"""The ask-evaluate-tell loop over workers."""

from __future__ import annotations

import contextlib
import math
import queue
import warnings
from collections import deque
from concurrent.futures import Future
from typing import NamedTuple

from ._inputs import Floats
from ._loops import Pace
from ._objective import Answer, BatchObjective, Objective
from ._supervisor import EXHAUSTED, Supervisor
from ._workers import Workers

_WAKE_SECONDS = 0.2
_HOPELESS_DEATHS = 8


class _Request(NamedTuple):
    X: Floats
    retried: bool = False  # a worker has died on it before


class ParallelLoop:
    """Answers are told as they come. The engine puts a batch back in order, so a synchronous run gives the same bits
    as a serial one."""

    def __init__(self, supervisor: Supervisor, objective: Objective, workers: Workers, asynchronous: bool) -> None:
        self._supervisor, self._ledger = supervisor, supervisor.ledger
        self._objective, self._workers, self._asynchronous = objective, workers, asynchronous
        self._pace = Pace()
        self._waiting: deque[_Request] = deque()
        self._running: dict[Future[Answer], _Request] = {}
        self._finished: queue.SimpleQueue[Future[Answer]] = queue.SimpleQueue()
        self._deaths, self._any_answer = 0, False
        self._resumed = self._ledger.engine.progress()[0] > 0
        self._warned = False

    def run(self) -> None:
        try:
            self._fill_workers()
            while self._running:
                with contextlib.suppress(queue.Empty):
                    self._take(self._finished.get(timeout=_WAKE_SECONDS))
                self._supervisor.review()
                self._fill_workers()
        except BaseException:
            self._keep_finished()
            raise
        self._supervisor.ending = self._supervisor.ending or EXHAUSTED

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
                    self._ledger.tell(self._running[future].X, future.result())

    def _fill_workers(self) -> None:
        while not self._supervisor.ending and len(self._running) < self._workers.size():
            if not self._waiting and not self._ask():
                return
            X, retried = self._waiting.popleft()
            rows = 1 if retried else self._piece_size(len(X))
            if rows < len(X):
                self._waiting.appendleft(_Request(X[rows:], retried))
            future = self._workers.submit(X[:rows], self._ledger.n_obj)
            self._running[future] = _Request(X[:rows], retried)
            future.add_done_callback(self._finished.put)

    def _piece_size(self, waiting: int) -> int:
        """Cheap designs go in pieces. These shrink towards the end of a batch, so that the workers finish together."""
        if self._asynchronous:
            return waiting
        size, fitting = self._workers.size(), self._pace.rows
        among_idle = math.ceil(waiting / max(size - len(self._running), 1))
        if isinstance(self._objective, BatchObjective):
            return among_idle
        return min(among_idle, fitting, max(math.ceil(waiting / size), fitting // 20))

    def _ask(self) -> bool:
        batch, size = self._ledger.engine.batch_size(), self._workers.size()
        if self._asynchronous:
            wanted = min(self._pace.rows, max(1, batch // size))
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
        X = self._ledger.ask(max(self._supervisor.allowance(wanted), 0))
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
        rest = self._ledger.tell(request.X, answer)
        if answer.error is not None:
            raise answer.error
        self._any_answer = True
        self._pace.observe(len(answer.F), answer.seconds)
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
        self._ledger.tell(request.X, self._objective.failures(1, self._ledger.n_obj, f"that {cause}."))
