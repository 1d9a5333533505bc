"""The engine of one `minimize` call, with what has to happen around each ask and tell."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._evaluation.answer import Answer
from .._evaluation.reading import check_count
from .._spec.definition import DEFAULT_ALGORITHM, Definition
from .._spec.inputs import Floats
from .checkpoint import Checkpoint


class RunState:
    """Keeps the checkpoint, and learns n_obj from the first answer.

    Until then an engine with one objective stands in. All that it can be told is failures, to which the number of
    objectives makes no difference, so the real engine reaches the same state by repeating its asks and tells.
    """

    def __init__(
        self,
        definition: Definition,
        n_obj: int | None,
        problem_name: str | None,
        checkpoint: Checkpoint | None,
        seed_given: bool,
    ) -> None:
        self._definition, self._checkpoint = definition, checkpoint
        self._early_steps: list[int | tuple[Floats, Floats | None]] = []
        self.algorithm = definition.algorithm or DEFAULT_ALGORITHM
        self.first_error: str | None = None
        self.n_timed_out = 0
        self.seconds_per_design = 0.0  # of the last answer
        self._poll: Callable[[], None] | None = None
        saved = checkpoint.load() if checkpoint else None
        self.n_obj = definition.implied_n_obj() if n_obj is None else n_obj
        self.is_fresh_default = definition.algorithm is None and not saved
        if saved and self.n_obj is None:
            self.n_obj = saved.sizes[1]
        if self.n_obj is None:
            definition.operators.record()
        self.engine = definition.create(1 if self.n_obj is None else self.n_obj, problem_name)
        self.n_obj = self.n_obj and self.engine.sizes[1]
        if checkpoint and saved:
            checkpoint.check_same_run(saved, self.engine, seed_given)
            self.engine = saved
            definition.operators.attach(saved)
            saved.recall()

    def set_poll(self, function: Callable[[], None]) -> None:
        self._poll = function
        self.engine.set_poll(function)

    def ask(self, n: int) -> Floats:
        X = self.engine.ask(n)
        if self.n_obj is None:
            self._early_steps.append(n)
        elif self._checkpoint:
            self._checkpoint.asked(self.engine, n)
        return X

    def tell(self, X: Floats, answer: Answer) -> Floats | None:
        """Record an answer to the designs X, and return those that it does not cover, if there are any."""
        F, G = answer.F, answer.G
        count, width = F.shape
        self.first_error = self.first_error or answer.skipped
        self.n_timed_out += answer.timed_out
        if count == 0:
            return X
        self.seconds_per_design = answer.seconds / count
        X, rest = (X, None) if count == len(X) else (X[:count], X[count:])
        if width != self.n_obj:
            F = self._reconcile(X, F, G)
        self.engine.tell(X, F, G, answer.extras)
        if self._checkpoint and self.n_obj:
            self._checkpoint.told(self.engine, X, F, G, answer.extras, answer.seconds)
        return rest

    def close(self) -> None:
        if self._checkpoint:
            self._checkpoint.close(self.engine)

    def _reconcile(self, X: Floats, F: Floats, G: Floats | None) -> Floats:
        if F.shape[1] == 0:
            if self.n_obj is None:
                self._early_steps.append((X, G))
            return np.full((len(X), self.n_obj or 1), np.nan)
        check_count(F.shape[1], self.n_obj, "objectives")
        self._definition.operators.replay()
        engine = self._definition.create(F.shape[1])
        engine.set_poll(self._poll)
        for step in self._early_steps:
            if isinstance(step, int):
                engine.ask(step)
            else:
                engine.tell(step[0], np.full((len(step[0]), F.shape[1]), np.nan), step[1], None)
        self.engine, self.n_obj, self._early_steps = engine, F.shape[1], []
        return F
