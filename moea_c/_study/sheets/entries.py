"""The rows of a study's record one by one, to compare a sheet with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._native.core import Engine, constants
from ..._problem.evaluations import Evaluations
from ..._problem.extras import record_of, text_of
from ..._tables.inputs import Floats


@dataclass(eq=False)
class Entry:
    id: int  # 0 for a design that is new, and negative for a given row
    status: int
    x: Floats  # as it was done
    values: Floats
    record: dict[str, Any] = field(default_factory=dict)  # its extras, and which sheet it came from

    @property
    def has_results(self) -> bool:
        return self.status not in (constants.ROW_PENDING, constants.ROW_CANCELLED)


def key_of(values: Floats) -> tuple[str, ...]:
    """The digits that survive a spreadsheet."""
    return tuple(f"{value + 0.0:.12g}" for value in values.tolist())


def entries_of(engine: Engine) -> list[Entry]:
    X, F, G, texts, _, ids, status, _ = engine.rows(constants.PART_KNOWN)
    records = map(record_of, texts or [None] * len(X))
    return list(map(Entry, ids.tolist(), status.tolist(), X, np.hstack([F, G]), records))


def evaluations_of(entries: Sequence[Entry], engine: Engine) -> Evaluations:
    n_var, n_obj, n_constraints = engine.sizes
    values = np.array([entry.values for entry in entries]).reshape(-1, n_obj + n_constraints)
    return Evaluations(
        np.array([entry.x for entry in entries]).reshape(-1, n_var),
        values[:, :n_obj].copy(),
        values[:, n_obj:].copy(),
        [text_of(entry.record) if entry.record else None for entry in entries],
        ids=np.array([entry.id for entry in entries], np.int64),
        status=np.array([entry.status for entry in entries], np.uint8),
    )
