"""The engine of one `minimize` call, with what has to happen around each ask and tell."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._evaluation.answer import Answer
from .._evaluation.numbering import Numbers
from .._evaluation.reading import check_count
from .._native.core import constants
from .._spec.definition import DEFAULT_ALGORITHM, Definition
from .._spec.evaluations import Evaluations, widened
from .._spec.inputs import Floats
from .._spec.operators import Operators
from .._spec.schema import Schema, note_units, noted_units
from .._spec.units import Units, columns_converted
from .._spec.vectors import Layout, joined, rearranged
from . import resuming
from .checkpoint import Checkpoint
from .outage import Suspects
from .stand_in import StandIn


class RunState:
    """Keeps the checkpoint, and learns n_obj from the first answer that has objectives."""

    def __init__(
        self,
        definition: Definition,
        n_obj: int | None,
        problem_name: str | None,
        checkpoint: Checkpoint | None,
        seed_given: bool,
    ) -> None:
        self._definition, self._checkpoint = definition, checkpoint
        self.algorithm = definition.algorithm or DEFAULT_ALGORITHM
        self.first_error: str | None = None
        self.n_timed_out = 0
        self.seconds_per_design = 0.0  # of the last answer
        self._poll: Callable[[], None] | None = None
        self.suspects = Suspects(checkpoint)
        saved = checkpoint.load() if checkpoint else None
        if saved:
            definition.learn_sizes(Schema(saved).outputs.layout)
        self.n_obj = definition.implied_n_obj() if n_obj is None else n_obj
        self.is_fresh_default = definition.algorithm is None and not saved
        if saved and self.n_obj is None:
            self.n_obj = saved.sizes[1]
        if self.n_obj is None:
            definition.operators.record()
        self.engine = definition.create(1 if self.n_obj is None else self.n_obj, problem_name)
        self.n_obj = self.n_obj and self.engine.sizes[1]
        self._stand_in = None if self.n_obj else StandIn(self.engine, getattr(self.algorithm, "pop_size", 0) is None)
        if checkpoint and saved:
            checkpoint.check_same_run(saved, self.engine, seed_given)
            definition.units.update(noted_units(saved))
            self.engine = resuming.resumed(saved, self.engine, definition)
            self.first_error = resuming.first_error(self.engine)
        self.is_recorded = self.engine.history_kind != constants.HISTORY_OFF

    @property
    def operators(self) -> Operators:
        return self._definition.operators

    @property
    def layout(self) -> Layout:
        return self._definition.layout

    def name_of_run(self) -> tuple[str, bool]:
        """A new name goes into the checkpoint at once, so that the folders of the first evaluations are known again."""
        name, is_new = resuming.name_of_run(self.engine)
        if is_new and self._checkpoint:
            self._checkpoint.start_over(self.engine, at_once=True)
        return name, is_new

    def numbers_of(self, X: Floats) -> Numbers:
        return self.engine.numbers_of(X)

    def set_poll(self, function: Callable[[], None]) -> None:
        self._poll = function
        self.engine.set_poll(function)

    def ask(self, n: int) -> Floats:
        if self._stand_in:
            return self._stand_in.ask(n)
        X = self.engine.ask(n)
        if self._checkpoint:
            self._checkpoint.asked(self.engine, n)
        return X

    def tell(self, X: Floats, answer: Answer, sent: int | None = None) -> Floats | None:
        """Record an answer to the designs X, and return those that it does not cover, if there are any.

        `sent` is as for `Suspects.take`.
        """
        F = answer.F
        count, width = F.shape
        self.first_error = self.first_error or answer.skipped
        self.n_timed_out += answer.timed_out
        if count == 0:
            return X
        self.seconds_per_design = answer.seconds / count
        X, rest = (X, None) if count == len(X) else (X[:count], X[count:])
        G = np.empty((count, 0)) if answer.G is None else answer.G
        if answer.layout != self.layout:
            G = self._rearranged(G, answer.layout)
        if answer.units:
            rows_with_units = slice(answer.n_bare, None)
            has_failed = answer.failed()[rows_with_units].all()
            self._convert(F[rows_with_units], G[rows_with_units], answer.units, may_learn=not has_failed)
        times = answer.times
        if times is None and self.is_recorded:
            times = np.full(count, self.seconds_per_design)
        rows = Evaluations(X, F, G, answer.extras, times)
        if self._stand_in and not width:
            self._stand_in.tell(rows)
            return rest
        if width != self.n_obj:
            rows = rows._replace(F=self._reconcile(F))
        self.suspects.take(self.engine, rows, answer.seconds, sent)
        return rest

    def drop_suspects(self) -> None:
        self.engine = self.suspects.drop(self.engine)

    def close(self) -> None:
        try:
            self.suspects.release(self.engine, may_go_back=False)
        finally:
            if self._checkpoint:
                self._checkpoint.close(self.engine)

    def _convert(self, F: Floats, G: Floats, given: Units, may_learn: bool) -> None:
        """To the first units, in place. What a failed evaluation has printed sets none."""
        units, outputs = dict(self._definition.units), self._definition.outputs()
        columns_converted(F, outputs.objectives.or_defaults(F.shape[1])[: F.shape[1]], given, units)
        columns_converted(G, outputs.constraints.names, given, units)
        if may_learn and units != self._definition.units:
            self._definition.units.update(units)
            note_units(self.engine, units)
            if self._checkpoint:
                self._checkpoint.note_has_changed()

    def _rearranged(self, G: Floats, layout: Layout) -> Floats:
        """As the engine has its constraints, once that has learnt the sizes of any new vectors among them."""
        old, new = self.layout, joined(self.layout, layout)
        G = rearranged(G, layout, new)
        if new != old:
            self.engine = widened(self.engine, new)
            self._definition.take_layout(new)
            self.operators.attach(self.engine)
            self.engine.set_poll(self._poll)
            if self._stand_in:
                self._stand_in.widen(self.engine, old, new)
            elif self._checkpoint:
                self._checkpoint.start_over(self.engine)
        return G

    def _reconcile(self, F: Floats) -> Floats:
        count, width = F.shape
        if self.n_obj and not width:  # the request went out before it was known
            return np.full((count, self.n_obj), np.nan)
        check_count(width, self.n_obj, "objectives")
        assert self._stand_in is not None
        with self._definition.operators.replaying():
            engine = self._definition.create(width)
            self._stand_in.hand_over(engine)
        engine.set_poll(self._poll)
        self.engine, self.n_obj, self._stand_in = engine, width, None
        return F
