"""From an evaluator's answer to rows of the record."""

from __future__ import annotations

import numpy as np

from .._evaluation.answer import Answer
from .._native.core import constants
from .._problem.definition import Definition
from .._problem.evaluations import Ids
from .._problem.reading import check_count
from .._problem.schema import LACKS_N_OBJ
from .._problem.vectors import Layout, joined, rearranged
from .._study.study import Study
from .._tables.inputs import Floats
from .._tables.units import columns_converted
from .derivatives import stacked


class Recorder:
    """Tells a study the answers, and what they show first: the number of objectives, sizes of vectors, and units."""

    def __init__(self, study: Study, definition: Definition) -> None:
        self._study, self._definition = study, definition
        self.n_obj = None if study.schema.facts.get(LACKS_N_OBJ) else study.engine.sizes[1]
        self.layout = study.schema.outputs.layout

    @property
    def asks_singly(self) -> bool:
        """Whether the size of the first batch is not known yet, since it depends on the number of objectives."""
        return self.n_obj is None and getattr(self._definition.algorithm, "pop_size", 0) is None

    def tell(self, ids: Ids, answer: Answer) -> None:
        """The answer is of the first of these designs."""
        if not (n := len(answer.F)):
            return
        with self._study.lock:
            F, G = self._objectives(answer.F), self._constraints(answer.G, n, answer.layout)
            if answer.units:
                self._convert(F, G, answer)
            seconds = answer.seconds if answer.times is None else answer.times
            status = np.full(n, constants.ROW_TIMEOUT, np.uint8) if answer.timed_out else None
            J = stacked(answer, self._study.engine) if answer.J else None
            self._study.engine.tell(None, F, G, answer.extras, seconds, ids[:n], status, answer.errors, J)

    def _objectives(self, F: Floats) -> Floats:
        n, width = F.shape
        if not width:  # they all failed, and the request went out before their number was known
            return np.full((n, self.n_obj or 1), np.nan)
        check_count(width, self.n_obj, "objectives")
        if self.n_obj is None:
            self._study.change(*self._definition.for_core(width), lacks_n_obj=None)
            self.n_obj = width
        return F

    def _constraints(self, G: Floats | None, n: int, layout: Layout) -> Floats:
        G = np.empty((n, 0)) if G is None else G
        if layout == self.layout:
            return G
        G = rearranged(G, layout, new := joined(self.layout, layout))
        if new != self.layout:
            self._study.take_layout(new)
            self._definition.take_layout(new)
            self.layout = new
        return G

    def _convert(self, F: Floats, G: Floats, answer: Answer) -> None:
        """To the first units, in place. What a failed evaluation has printed sets none."""
        schema, rows = self._study.schema, slice(answer.n_bare, None)
        units, outputs = dict(schema.units), schema.outputs
        columns_converted(F[rows], outputs.objectives.names, answer.units or {}, units)
        columns_converted(G[rows], outputs.constraints.names, answer.units or {}, units)
        if units != schema.units and not answer.failed()[rows].all():
            self._study.note(units=units)
