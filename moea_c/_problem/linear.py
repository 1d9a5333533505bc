"""From the argument `linear` to the C problem's arrays."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np

from .._tables import inputs
from .._tables.inputs import Floats, shown
from .._tables.labels import columns_in_order
from .._tables.names import Names
from .pairing import check_row_order


def _is_constraint(value: Any) -> bool:
    if all(hasattr(value, name) for name in ("A", "lb", "ub")):
        return True
    return isinstance(value, tuple | list) and len(value) == 3 and not isinstance(value[0], numbers.Number | str | None)


def _limits(given: Any, count: int, free: float, name: str) -> Floats:
    limits = inputs.side_of_limits(given, free, f"{name} of linear")
    if limits.shape not in ((), (1,), (count,)):
        raise ValueError(
            f"{name} of linear has shape {limits.shape}; expected one number, or {count}: one per row of A"
        )
    return np.broadcast_to(limits, count)


def _rows(constraint: Any, names: Names) -> tuple[Floats, Floats, Floats]:
    A, low, high = (constraint.A, constraint.lb, constraint.ub) if hasattr(constraint, "lb") else constraint
    n_var = len(names.names)
    ordered = A.toarray() if hasattr(A, "toarray") else columns_in_order(A, names, "A of linear")
    matrix = np.atleast_2d(inputs.floats(ordered, "A of linear"))
    check_row_order({"A of linear": A, "its low": low, "its high": high}, len(matrix))
    if matrix.ndim != 2 or matrix.shape[1] != n_var:
        raise ValueError(f"A of linear has shape {np.shape(A)}; expected (n, {n_var}), a column per column of X")
    return matrix, _limits(low, len(matrix), -np.inf, "low"), _limits(high, len(matrix), np.inf, "high")


def read_linear(linear: Any, names: Names) -> dict[str, Floats]:
    if linear is None:
        return {}
    is_list = isinstance(linear, list | tuple) and all(map(_is_constraint, linear))
    if not is_list and not _is_constraint(linear):
        raise TypeError(
            f"linear must be (A, low, high), a scipy.optimize.LinearConstraint or a list of them; got {shown(linear)}"
        )
    parts = [_rows(constraint, names) for constraint in (linear if is_list else [linear])]
    arrays = (np.ascontiguousarray(np.concatenate(part)) for part in zip(*parts, strict=True))
    return dict(zip(("linear", "linear_lower", "linear_upper"), arrays, strict=False))
