"""The ask-evaluate-tell loop in this thread: in Python, or wholly in C."""

from __future__ import annotations

from time import perf_counter

from . import _core
from ._objective import CompiledObjective, Objective
from ._supervisor import EXHAUSTED, Supervisor

# Work is cut into pieces of about this length, between which Ctrl-C, max_time and the bar get their turn.
PIECE_SECONDS = 0.1
_STOP_EXHAUSTED = 5


class Pace:
    """How many designs make a piece of work, judging by the last one."""

    def __init__(self) -> None:
        self.rows = 1

    def observe(self, rows: int, seconds: float) -> None:
        fitting = int(rows * PIECE_SECONDS / max(seconds, 1e-9))
        self.rows = max(1, min(fitting, 8 * self.rows, _core.MAX_POPULATION))


def run_in_python(supervisor: Supervisor, objective: Objective, one_by_one: bool) -> None:
    """With `one_by_one`, each call of a per-point function is told, and so journalled, before the next."""
    ledger = supervisor.ledger
    pace = Pace() if isinstance(objective, CompiledObjective) else None
    X = None
    while not supervisor.ending:
        if X is None:
            X = ledger.ask(supervisor.allowance(ledger.engine.batch_size()))
            if not len(X):
                supervisor.ending = EXHAUSTED
                break
        answer = objective(X[: pace.rows] if pace else X[:1] if one_by_one else X, ledger.n_obj, PIECE_SECONDS)
        X = ledger.tell(X, answer)
        if answer.error is not None:
            raise answer.error
        if pace:
            pace.observe(len(answer.F), answer.seconds)
        supervisor.review()


def run_in_c(supervisor: Supervisor, objective: CompiledObjective) -> None:
    """A run does not depend on its budget, so it can be cut into pieces by raising the budget step by step."""
    engine, pace = supervisor.ledger.engine, Pace()
    while not supervisor.ending:
        n_evals, n_generations, _, _ = engine.progress()
        generations = n_generations + 1 if supervisor.callback else _core.UNLIMITED
        start = perf_counter()
        stop = engine.run(
            objective.address, objective.user_data, supervisor.limits.budget(n_evals + pace.rows, generations)
        )
        pace.observe(engine.progress()[0] - n_evals, perf_counter() - start)
        supervisor.review()
        if stop == _STOP_EXHAUSTED:
            supervisor.ending = supervisor.ending or EXHAUSTED
