"""The evaluations that an optimiser knows of, to compare a sheet with, and to revise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._native.core import Engine, constants
from .._spec.evaluations import PARTS, Evaluations
from .._spec.extras import AS_DONE, record_of, with_notes
from .._spec.fit import noted_as_done, put_as_done
from .._spec.inputs import Floats


@dataclass(eq=False)
class Entry:
    part: int | None  # None once it is withdrawn
    number: int
    x: Floats  # as it was done
    values: Floats
    record: dict[str, Any]  # its extras, and our notes
    seconds: float = np.nan


def evaluations_of(entries: list[Entry], engine: Engine) -> Evaluations:
    n_var, n_obj, n_constraints = engine.sizes
    values = np.array([entry.values for entry in entries]).reshape(-1, n_obj + n_constraints)
    rows = Evaluations(
        np.array([entry.x for entry in entries]).reshape(-1, n_var),
        values[:, :n_obj].copy(),
        values[:, n_obj:].copy(),
        [with_notes(None, entry.record) if entry.record else None for entry in entries],
        np.array([entry.seconds for entry in entries], float),
        np.array([entry.number for entry in entries], np.int64),
    )
    return noted_as_done(engine, rows)


class Ledger:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.entries: list[Entry] = []
        for part in PARTS:
            X, F, G, texts, seconds, numbers = engine.rows(part)
            records = list(map(record_of, texts or [None] * len(X)))
            put_as_done(X, records)
            records = [{key: value for key, value in record.items() if key != AS_DONE} for record in records]
            rows = zip(numbers.tolist(), X, np.hstack([F, G]), records, seconds.tolist(), strict=True)
            self.entries += (Entry(part, *row) for row in rows)
        self.numbered = {entry.number: entry for entry in self.entries if entry.number}
        n_counted = sum(entry.part in (constants.PART_RANKED, constants.PART_TOLD) for entry in self.entries)
        self.is_whole = n_counted == engine.progress()[0]
        self._changed_parts: set[int | None] = set()

    def revise(self, entry: Entry, **changes: Any) -> None:
        self._changed_parts.add(entry.part)
        vars(entry).update(changes)

    def revised(self) -> Engine | None:
        """None if nothing was. The designs that were bred from a wrong value and are not handed out yet go with it."""
        if not self._changed_parts:
            return None
        parts = [evaluations_of([e for e in self.entries if e.part == part], self._engine) for part in PARTS]
        are_samples = self._engine.progress()[1] == 0
        return self._engine.rebuilt(parts, are_samples or self._changed_parts == {constants.PART_TOLD})
