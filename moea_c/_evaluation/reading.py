"""Reading what the user's function returned. A failure reads as None, and a wrong shape is explained."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._spec import inputs
from .._spec.inputs import Floats, shown


def _is_failure(value: Any) -> bool:
    """A lone None or NaN, which does not tell how many values there should be."""
    return value is None or (isinstance(value, float | np.floating) and math.isnan(value))


def _split(answer: Any, n_constraints: int) -> tuple[Any, Any]:
    if not n_constraints:
        return answer, None
    if _is_failure(answer):
        return None, None
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise ValueError(
            f"with n_constraints={n_constraints}, fun must return a pair (objectives, constraints); got {shown(answer)}"
        )
    return answer[0], answer[1]


def check_count(found: int, expected: int | None, what: str) -> None:
    if found == 0 or expected not in (None, found):
        source = "n_constraints" if what == "constraints" else "n_obj, another argument or its earlier answers"
        wanted = f"{expected}, from {source}" if expected else "at least one"
        raise ValueError(f"fun returned {found} {what}; expected {wanted}")


def _vector(values: Any, expected: int | None, what: str) -> Floats | None:
    if _is_failure(values):
        return None
    try:
        vector = inputs.floats(values, f"the {what} from fun")
        flat = vector.ndim < 2
    except ValueError:
        flat = False
    if not flat:
        hint = " If it returns (objectives, constraints), set n_constraints." if what == "objectives" else ""
        raise ValueError(f"fun must return its {what} as a flat sequence of numbers; got {shown(values)}.{hint}")
    check_count(vector.size, expected, what)
    return vector.reshape(-1)


def read_point(answer: Any, n_obj: int | None, n_constraints: int) -> tuple[Floats | None, Floats | None]:
    """The objectives and constraints of one design."""
    objectives, constraints = _split(answer, n_constraints)
    return _vector(objectives, n_obj, "objectives"), _vector(constraints, n_constraints, "constraints")


def _from_columns(columns: tuple[Any, ...], n: int, what: str) -> Floats:
    matrix = np.empty((n, len(columns)))
    for k, values in enumerate(columns):
        column = inputs.floats(values, f"the {what} from fun")
        if column.shape not in ((n,), (n, 1)):
            hint = " If it returns (objectives, constraints), set n_constraints." if column.ndim == 2 else ""
            raise ValueError(
                f"fun returned a tuple, which is read as columns of {what}, but item {k} has shape {column.shape} "
                f"for {n} designs; expected ({n},).{hint}"
            )
        matrix[:, k] = column.reshape(n)
    return matrix


def _fill_failed_rows(answer: list[Any]) -> list[Any] | None:
    width = next((np.size(row) for row in answer if not _is_failure(row)), None)
    if width is None:
        return None
    return [np.full(width, np.nan) if _is_failure(row) else np.atleast_1d(row) for row in answer]


def _matrix(values: Any, n: int, expected: int | None, what: str) -> Floats | None:
    if isinstance(values, list) and any(map(_is_failure, values)):
        if len(values) == n and all(map(_is_failure, values)):
            return np.full((n, expected or 0), np.nan)
        values = _fill_failed_rows(values)
    if _is_failure(values):
        return None
    if isinstance(values, tuple):
        matrix = _from_columns(values, n, what)
    else:
        matrix = inputs.floats(values, f"the {what} from fun")
        if matrix.shape == (n,) and expected in (None, 1):
            matrix = matrix.reshape(n, 1)
        if matrix.ndim != 2 or len(matrix) != n:
            hint = " Transpose it, or return a tuple of columns." if matrix.shape[1:] == (n,) else ""
            raise ValueError(
                f"fun returned shape {matrix.shape} for {n} designs; expected ({n}, {expected or 'n_obj'}), "
                f"a row of {what} per design.{hint}"
            )
        if expected is None and isinstance(values, list) and n == matrix.shape[1] > 1:
            raise ValueError(
                f"fun returned a list of {n} sequences of {n} values, which could be rows or columns. Return an "
                "array with a row per design, or a tuple of columns."
            )
    check_count(matrix.shape[1], expected, what)
    return matrix


def read_batch(answer: Any, n: int, n_obj: int | None, n_constraints: int) -> tuple[Floats | None, Floats | None]:
    """The objectives and constraints of n designs."""
    if not n_constraints:
        return _matrix(answer, n, n_obj, "objectives"), None
    objectives, constraints = _split(answer, n_constraints)
    return _matrix(objectives, n, n_obj, "objectives"), _matrix(constraints, n, n_constraints, "constraints")
