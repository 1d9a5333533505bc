"""The ask-evaluate-tell loop in this thread: in Python, or wholly in C."""

from __future__ import annotations

from time import perf_counter

import numpy as np

from .._evaluation.answer import Answer
from .._evaluation.evaluators import CompiledEvaluator, Evaluator, PointEvaluator
from .._evaluation.numbering import CHECK, Call
from .._evaluation.unraisable import call_checked
from .._native.core import constants, ends_complete
from .._spec.inputs import Floats
from .backlog import Backlog, Request
from .budget import EXHAUSTED
from .monitor import Monitor

# Work is cut into chunks of about this length, between which Ctrl-C, max_time and the bar get their turn.
CHUNK_SECONDS = 0.1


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


def run_in_python(monitor: Monitor, evaluator: Evaluator) -> None:
    if not monitor.stop_reason and (refusal := monitor.interrupts.allow(evaluator.prepare)) and refusal.error:
        raise refusal.error
    with Call(monitor.state.numbers_of).as_current() as call:
        _SerialLoop(monitor, evaluator, call).run()


class _SerialLoop:
    def __init__(self, monitor: Monitor, evaluator: Evaluator, call: Call) -> None:
        self._monitor, self._evaluator, self._call = monitor, evaluator, call
        self._backlog = Backlog(monitor.state, evaluator, monitor.interrupts)

    def run(self) -> None:
        monitor, evaluator, backlog, state = self._monitor, self._evaluator, self._backlog, self._monitor.state
        chunk = ChunkSize() if isinstance(evaluator, CompiledEvaluator) else None
        # Each call of a per-point function is journalled before the next.
        rows = 1 if evaluator.journalled and isinstance(evaluator, PointEvaluator) else None
        is_plain = not (chunk or evaluator.recorded or monitor.callback)
        while not monitor.stop_reason:
            if (
                is_plain
                and state.n_obj
                and not backlog.waiting
                and not state.suspects.streak
                and self._run_generations()
            ):
                monitor.check()
                continue
            if not backlog.waiting and not backlog.ask(monitor.allowance(state.engine.batch_size())):
                monitor.stop_reason = EXHAUSTED
                break
            monitor.check_time()
            seconds = min(CHUNK_SECONDS, monitor.seconds_left())
            request = backlog.take(chunk.rows_within(seconds) if chunk else rows)
            answer = self._evaluate(request.X, seconds, self._call)
            if chunk:
                chunk.observe(len(answer.F), answer.seconds)
            self._record(request, answer)
            monitor.check()

    def _evaluate(self, X: Floats, seconds: float, call: Call) -> Answer:
        arguments = X, self._monitor.state.n_obj, seconds, call
        if isinstance(self._evaluator, CompiledEvaluator):  # it cannot be interrupted, and its answer must not be lost
            return self._evaluator(*arguments)
        return self._monitor.interrupts.allow(self._evaluator, *arguments)

    def _record(self, request: Request, answer: Answer) -> None:
        self._backlog.record(request, answer)
        self._backlog.settle(self._check)

    def _check(self, X: Floats) -> Answer:
        self._monitor.check_time()
        with Call.numbered(np.array([CHECK])).as_current() as call:
            return self._evaluate(X, CHUNK_SECONDS, call)

    def _run_generations(self) -> bool:
        """A chunk of whole generations with nothing between them, which a cheap function needs to be quick. It ends at
        an answer that needs attention. Returns whether it asked at all."""
        monitor, evaluate, call = self._monitor, self._evaluator.evaluate, self._call
        engine, n_obj, layout, interrupts = (
            monitor.state.engine,
            monitor.state.n_obj,
            monitor.state.layout,
            monitor.interrupts,
        )
        deadline, began = monitor.quiet_until(CHUNK_SECONDS), False
        while perf_counter() < deadline and (X := engine.ask_within(monitor.core_budget)) is not None:
            if not len(X):
                monitor.stop_reason = EXHAUSTED
                return True
            monitor.check_time()
            answer, began = interrupts.allow(evaluate, X, n_obj, deadline, call), True
            F, G = answer.F, answer.G
            is_usual = F.shape == (len(X), n_obj) and answer.layout == layout and ends_complete(F, G)
            if not is_usual or answer.skipped or answer.error or answer.units or interrupts.received:
                self._record(Request(X), answer)
                break
            engine.tell(X, F, G, answer.extras)
        return began


def run_in_c(monitor: Monitor, evaluator: CompiledEvaluator) -> None:
    """A run does not depend on its budget, so it can be cut into chunks by raising the budget step by step."""
    run, chunk, stepwise = monitor.state.engine.run, ChunkSize(), monitor.callback is not None
    while not monitor.stop_reason:
        start = perf_counter()
        most = chunk.rows_within(monitor.seconds_left())
        stop, rows = call_checked(evaluator.address, evaluator.user_data, run, monitor.core_budget, most, stepwise)
        chunk.observe(rows, perf_counter() - start)
        monitor.check()
        if stop == constants.STOP_EXHAUSTED:
            monitor.stop_reason = monitor.stop_reason or EXHAUSTED
