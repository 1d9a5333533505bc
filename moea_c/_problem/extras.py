"""The further values of an answer, which are kept with its design as JSON.

Long texts have an object of their own, on a second line, which a record that is full drops first.
"""

from __future__ import annotations

import json
import numbers
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np

from .._tables.messages import counted, refuse, shown
from .._tables.units import has_unit
from .._tables.values import scalar

Extras: TypeAlias = "list[bytes | None] | None"  # a JSON object per design

# Of one design. A solver's log is far shorter, and a run holds the extras of a thousand designs at once.
MOST_CHARACTERS = 10_000_000
_ADVICE = "Save larger outputs to a file, and give its name"

_LONGEST_SHORT_TEXT = 200  # characters, as of a path or a remark

OURS = "\0"  # starts the keys that say which sheet a row came from, which are not shown
FOLDER = "folder"  # the extra that a Program adds
_LONGEST_ERROR = 2000


def text_of(record: Mapping[str, Any]) -> bytes:
    long = {key: value for key, value in record.items() if isinstance(value, str) and len(value) > _LONGEST_SHORT_TEXT}
    parts = [{**record, **dict.fromkeys(long)}, long] if long else [record]
    return "\n".join(map(json.dumps, parts)).encode()


def shortened(error: str) -> str:
    half = _LONGEST_ERROR // 2
    return error if len(error) <= _LONGEST_ERROR else f"{error[:half]} ... {error[-half:]}"


def record_of(text: bytes | None) -> dict[str, Any]:
    """A C program may have attached any text."""
    try:
        first, _, second = (text or b"{}").partition(b"\n{")
        record = json.loads(first) | (json.loads(b"{" + second) if second else {})
    except (TypeError, ValueError, RecursionError):
        record = None
    is_ours = isinstance(record, dict) and not any(isinstance(value, dict | list) for value in record.values())
    return record if is_ours else {"text": (text or b"").decode(errors="replace")}


def _extra(given: Any, label: str, source: str) -> Any:
    value = scalar(given)
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):  # NumPy counts a duration among the whole numbers
        return None if np.isnat(value) else str(value)
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    is_quantity = has_unit(value) and not getattr(value, "ndim", 0)
    if isinstance(value, Collection) and not isinstance(value, bytes) and not is_quantity:
        refuse(TypeError(f"the extra {label!r} from {source} must be a number or text; got {shown(value)}. {_ADVICE}"))
        return None
    return str(value)  # a path, a date or a value with its unit, say


def _checked_text(row: dict[str, Any], source: str) -> bytes:
    lengths = {label: len(value) for label, value in row.items() if isinstance(value, str)}
    while sum(lengths.values()) > MOST_CHARACTERS:
        longest = max(lengths, key=lengths.__getitem__)
        refuse(
            ValueError(
                f"the extra {longest!r} from {source} has {lengths.pop(longest):,} characters, and the limit for all "
                f"extras of a design is {MOST_CHARACTERS:,}. {_ADVICE}"
            )
        )
        row[longest] = None
    return text_of(row)


def extras_of(others: Mapping[str, Any], n: int | None, source: str) -> Extras:
    """n is None for a single design's values."""
    rows: list[dict[str, Any]] = [{} for _ in range(1 if n is None else n)]
    for label, values in others.items():
        is_column = n is not None and hasattr(values, "__len__") and not isinstance(values, str | bytes | Mapping)
        if not is_column or getattr(values, "ndim", 1) == 0:
            values = [_extra(values, label, source)] * len(rows)
        if len(values) != len(rows):
            raise ValueError(
                f"the extra {label!r} from {source} has {counted(len(values), 'value')} for "
                f"{counted(len(rows), 'design')}"
            )
        for row, value in zip(rows, values, strict=True):
            row[label] = _extra(value, label, source)
    return [_checked_text(row, source) for row in rows] if others else None
