"""Extras as columns."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Columns: TypeAlias = dict[str, NDArray[Any]]


def column_of(values: Sequence[Any]) -> NDArray[Any]:
    """Numbers where all are numbers, with NaN for a missing one; otherwise objects, with None."""
    kinds = {type(value) for value in values}
    are_exact = all(abs(value) <= 2**53 for value in values if type(value) is int)
    if kinds == {bool} or (kinds == {int} and all(abs(value) < 2**63 for value in values)):
        return np.array(values, bool if kinds == {bool} else np.int64)
    return np.array(values, float if kinds <= {int, float, type(None)} and are_exact else object)


def _record(text: bytes) -> dict[str, Any]:
    """A C program may have attached any text."""
    try:
        record = json.loads(text or b"{}")
    except (ValueError, RecursionError):
        record = None
    is_ours = isinstance(record, dict) and not any(isinstance(value, dict | list) for value in record.values())
    return record if is_ours else {"text": text.decode(errors="replace")}


def columns_of(texts: Sequence[bytes]) -> Columns:
    records = [_record(text) for text in texts]
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: column_of([record.get(key) for record in records]) for key in keys}
