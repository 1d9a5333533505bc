"""The ask-evaluate-tell loop over workers."""

from __future__ import annotations

import contextlib
import math
import queue
from concurrent.futures import Future

import numpy as np

from .._evaluation.answer import Answer
from .._evaluation.evaluators import BatchEvaluator, Evaluator
from .._evaluation.numbering import CHECK
from .._evaluation.workers import Workers
from .._spec.inputs import Floats, warn
from .backlog import Backlog, Request
from .budget import EXHAUSTED
from .monitor import Monitor, OutOfTimeError
from .outage import OutageError
from .serial import ChunkSize

_WAKE_SECONDS = 0.2
_MOST_QUEUED = 256  # requests beyond those that can run, for a cluster that grows with its queue


class ParallelLoop:
    """Answers are told as they come. The engine puts a batch back in order, so a synchronous run gives the same bits
    as a serial one."""

    def __init__(self, monitor: Monitor, evaluator: Evaluator, workers: Workers, asynchronous: bool) -> None:
        self._monitor, self._state = monitor, monitor.state
        self._evaluator, self._workers, self._asynchronous = evaluator, workers, asynchronous
        self._chunk = ChunkSize()
        self._backlog = Backlog(self._state, evaluator, monitor.interrupts)
        self._running: dict[Future[Answer], Request] = {}
        self._finished: queue.SimpleQueue[Future[Answer]] = queue.SimpleQueue()
        self._warned = False
        self._error_of_fun: BaseException | None = None

    def run(self) -> None:
        try:
            self._fill_workers()
            while self._running:
                if future := self._monitor.interrupts.allow(self._next_finished):
                    self._take(future)
                if not self._running:
                    self._settle()
                self._monitor.check()
                if self._monitor.stop_reason and self._running:
                    self._workers.wind_down(self._running)
                self._fill_workers()
        except OutageError:
            self._workers.close(abruptly=False)
            raise
        except BaseException as error:
            self._keep_finished(interrupted=error is not self._error_of_fun or not isinstance(error, Exception))
            raise
        self._workers.close(abruptly=False)
        self._monitor.stop_reason = self._monitor.stop_reason or EXHAUSTED

    def _settle(self) -> None:
        if not self._monitor.stop_reason:
            with contextlib.suppress(OutOfTimeError):
                self._backlog.settle(self._check)

    def _check(self, X: Floats) -> Answer:
        self._monitor.check_time()
        future = self._workers.submit(X, np.array([CHECK]), self._state.n_obj)
        future.add_done_callback(self._finished.put)
        while not self._monitor.interrupts.allow(self._next_finished):
            pass
        return self._workers.answer(future, X)

    def _next_finished(self) -> Future[Answer] | None:
        try:
            return self._finished.get(timeout=_WAKE_SECONDS)
        except queue.Empty:
            return None

    def _keep_finished(self, interrupted: bool) -> None:
        """On the way out, take the answers that have arrived and give up the others."""
        for future in self._running:
            future.cancel()
        self._record_done(interrupted)  # at once, since threads may take long to end
        self._workers.close(abruptly=True)
        self._record_done(interrupted=True)

    def _record_done(self, interrupted: bool) -> None:
        for future in [future for future in self._running if future.done()]:
            request = self._running.pop(future)
            if future.cancelled():
                continue
            with contextlib.suppress(Exception):  # the first error is already on its way
                answer = self._workers.answer(future, request.X)
                if interrupted or self._monitor.interrupts.received:
                    self._backlog.record_successes(request, answer)
                else:
                    self._state.tell(request.X, answer, request.sent)

    def _capacity(self) -> int:
        size = self._workers.size()
        if not self._workers.may_grow():
            return size
        # Without a batch to wait for, a design that is queued for long would be bred from stale parents.
        queued = max(size, self._state.engine.later_batch_size()) if self._asynchronous else _MOST_QUEUED
        return size + min(queued, _MOST_QUEUED)

    def _fill_workers(self) -> None:
        try:
            self._submit_requests()
        except OutOfTimeError:
            self._monitor.check()

    def _submit_requests(self) -> None:
        """After many failures it lets those that are running end first: a success among them saves the check."""
        suspects = self._state.suspects
        while not self._monitor.stop_reason and len(self._running) < self._capacity() and not suspects.are_many:
            self._monitor.interrupts.check()
            if not self._backlog.waiting and not self._ask():
                return
            self._monitor.check_time()
            request = self._backlog.take(self._workers.most_rows or self._chunk_size(len(self._backlog.waiting[0].X)))
            request.sent = suspects.now
            future = self._workers.submit(request.X, self._state.numbers_of(request.X), self._state.n_obj)
            self._running[future] = request
            future.add_done_callback(self._finished.put)

    def _chunk_size(self, waiting: int) -> int:
        """Cheap designs go in chunks. These shrink towards the end of a batch, so that the workers finish together."""
        if self._asynchronous:
            return waiting
        size, fitting = self._workers.size(), self._chunk.rows
        among_idle = math.ceil(waiting / max(size - len(self._running), 1))
        if isinstance(self._evaluator, BatchEvaluator) and not self._workers.may_grow():
            return among_idle
        return min(among_idle, fitting, max(math.ceil(waiting / size), fitting // 20))

    def _ask(self) -> bool:
        batch, size = self._state.engine.batch_size(), self._workers.size()
        if self._asynchronous:
            wanted = min(self._workers.most_rows or self._chunk.rows, max(1, batch // size))
        elif self._running:
            return False
        else:
            wanted = batch
            self._warn_if_idle(size)
        return self._backlog.ask(max(self._monitor.allowance(wanted), 0))

    def _warn_if_idle(self, size: int) -> None:
        """It looks past the first batch, which may be larger, so that the warning comes before any time is spent."""
        batch, this_one = self._state.engine.later_batch_size(), self._state.engine.batch_size()
        is_last = self._monitor.allowance(this_one + 1) <= this_one
        if self._warned or is_last or not self._workers.size_is_known or size <= batch:
            return
        self._warned = True
        warn(
            f"a batch of {batch} designs is too small for {size} workers, so some are idle. Pass\n"
            f"    algorithm={self._state.algorithm._line_with_batch(size)}\n"
            "or asynchronous=True, whose result depends on timing"
        )

    def _take(self, future: Future[Answer]) -> None:
        answer = self._workers.answer(future, self._running[future].X)
        self._error_of_fun = answer.error
        self._backlog.record(self._running.pop(future), answer)
        self._chunk.observe(len(answer.F), answer.seconds)
