"""The ask-evaluate-tell loop in this thread: in Python, or wholly in C."""

from __future__ import annotations

from time import perf_counter

from .._evaluation.evaluators import CompiledEvaluator, Evaluator
from .._native.core import constants
from .budget import EXHAUSTED
from .monitor import Monitor

# Work is cut into chunks of about this length, between which Ctrl-C, max_time and the bar get their turn.
CHUNK_SECONDS = 0.1


class ChunkSize:
    """How many designs make a chunk of work, judging by the last one."""

    def __init__(self) -> None:
        self.rows = 1

    def observe(self, rows: int, seconds: float) -> None:
        fitting = int(rows * CHUNK_SECONDS / max(seconds, 1e-9))
        self.rows = max(1, min(fitting, 8 * self.rows, constants.MAX_POPULATION))


def run_in_python(monitor: Monitor, evaluator: Evaluator, one_by_one: bool) -> None:
    """With `one_by_one`, each call of a per-point function is told, and so journalled, before the next."""
    state = monitor.state
    chunk = ChunkSize() if isinstance(evaluator, CompiledEvaluator) else None
    X = None
    while not monitor.stop_reason:
        if X is None:
            X = state.ask(monitor.allowance(state.engine.batch_size()))
            if not len(X):
                monitor.stop_reason = EXHAUSTED
                break
        answer = evaluator(X[: chunk.rows] if chunk else X[:1] if one_by_one else X, state.n_obj, CHUNK_SECONDS)
        X = state.tell(X, answer)
        if answer.error is not None:
            raise answer.error
        if chunk:
            chunk.observe(len(answer.F), answer.seconds)
        monitor.check()


def run_in_c(monitor: Monitor, evaluator: CompiledEvaluator) -> None:
    """A run does not depend on its budget, so it can be cut into chunks by raising the budget step by step."""
    engine, chunk = monitor.state.engine, ChunkSize()
    while not monitor.stop_reason:
        n_evals, n_generations, _, _ = engine.progress()
        generations = n_generations + 1 if monitor.callback else constants.UNLIMITED
        start = perf_counter()
        stop = engine.run(
            evaluator.address, evaluator.user_data, monitor.budget.for_core(n_evals + chunk.rows, generations)
        )
        chunk.observe(engine.progress()[0] - n_evals, perf_counter() - start)
        monitor.check()
        if stop == constants.STOP_EXHAUSTED:
            monitor.stop_reason = monitor.stop_reason or EXHAUSTED
