"""Tables are paired row by row. Where their own labels say otherwise, that is an error."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._tables.carriers import Labelled, is_plain, labelled
from .._tables.inputs import Floats
from .._tables.messages import Remarks
from .variables import Variables

_ROUNDING = 0.01  # as a share of a column's range, between two copies of a design
_BY_INDEX = "To pair them by their index, use one.loc[other.index]; as they stand, use reset_index(drop=True)"


def _row_labels(table: Any) -> Iterator[list[Any]]:
    """The index of a pandas or xarray object, or that of each column of a dict."""
    for part in table.values() if isinstance(table, Mapping) else [table]:
        if hasattr(type(part), "indexes"):
            yield from (index.tolist() for index in part.indexes.values())
        elif hasattr(type(part), "iloc") and hasattr(part, "index"):
            yield part.index.tolist()


def _is_shuffled(one: list[Any], other: list[Any]) -> bool:
    try:
        return one != other and Counter(one) == Counter(other)
    except (TypeError, ValueError):  # cells that are arrays, or missing values that do not compare
        return False


def _doubt(one: str, other: str, what: str, mend: str) -> ValueError:
    pair = f"the columns of {one}" if one == other else f"{one} and {other}"
    return ValueError(f"{pair} have the same {what} in another order, so the rows could be paired in two ways. {mend}")


def check_row_order(tables: Mapping[str, Any], n: int) -> None:
    """Refuse tables of n rows whose indexes have the same labels in different orders. The keys name the tables."""
    seen: list[tuple[str, list[Any]]] = []
    for source, table in tables.items() if n > 1 else ():
        for index in (index for index in _row_labels(table) if len(index) == n):
            if earlier := next((name for name, other in seen if _is_shuffled(index, other)), None):
                raise _doubt(earlier, source, "index", _BY_INDEX)
            if not seen or seen[-1][0] != source:
                seen.append((source, index))


def check_answer(answer: Any, X: Floats, variables: Variables) -> None:
    """Refuse a function's answer whose index, or whose copy of the designs X, shows that its rows were reordered."""
    parts = answer if isinstance(answer, tuple) else [answer]
    if any(_is_shuffled(index, list(range(len(X)))) for part in parts for index in _row_labels(part)):
        raise _doubt("the designs", "fun's answer", "index", "Put its rows back in order with sort_index()")
    if any(_has_other_order(X, part, variables) for part in parts):
        raise _doubt("the designs", "fun's answer", "variables", "Return a row per design in their order")


def _has_other_order(X: Floats, table: Any, variables: Variables) -> bool:
    """Whether a table of results has the designs too, in another order."""
    if (given := labelled(table, variables.labels)) is None or not variables.are_in(given):
        return False
    try:
        with Remarks():  # it is only looked at
            copy = variables.rows(table, "the table")
    except (TypeError, ValueError):
        return False
    if variables.conditions:
        X, copy = np.nan_to_num(variables.conditions.blanked(X)), np.nan_to_num(copy)
    tolerance = _ROUNDING * np.ptp(X, axis=0)
    return (
        copy.shape == X.shape
        and not (abs(copy - X) <= tolerance).all()
        and bool((abs(np.sort(copy, axis=0) - np.sort(X, axis=0)) <= tolerance).all())
    )


def check_pairing(tables: Mapping[str, Any], X: Floats, variables: Variables) -> None:
    """Refuse tables of values whose index or shared columns contradict the row order of the first, the designs X."""
    if len(X) < 2 or all(map(is_plain, tables.values())):
        return
    check_row_order(tables, len(X))
    (first, designs), *others = tables.items()
    columns = labelled(designs, variables.labels) or Labelled()
    for source, table in others:
        if table is designs or (given := labelled(table, variables.labels)) is None:
            continue
        if _has_other_order(X, table, variables):
            raise _doubt(first, source, "designs", f"Give {source} as {first} too")
        for label in (label for label in given if label in columns and given.has_text and np.ndim(columns[label]) == 1):
            if _is_shuffled(list(columns[label]), list(given[label])):
                raise _doubt(first, source, f"values of {label!r}", "Sort both by that column, or drop it from one")
