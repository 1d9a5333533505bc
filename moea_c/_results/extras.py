"""Extras as columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._problem.extras import OURS

Columns: TypeAlias = dict[str, NDArray[Any]]


def column_of(values: Sequence[Any]) -> NDArray[Any]:
    """Numbers where all are numbers, with NaN for a missing one; otherwise objects, with None."""
    kinds = {type(value) for value in values}
    are_exact = all(abs(value) <= 2**53 for value in values if type(value) is int)
    if kinds == {bool} or (kinds == {int} and all(abs(value) < 2**63 for value in values)):
        return np.array(values, bool if kinds == {bool} else np.int64)
    return np.array(values, float if kinds <= {int, float, type(None)} and are_exact else object)


def columns_of(records: Sequence[dict[str, Any]]) -> Columns:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: column_of([record.get(key) for record in records]) for key in keys if not key.startswith(OURS)}
