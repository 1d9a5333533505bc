"""Turning what users pass into clean values, or into errors that name the argument."""

from __future__ import annotations

import contextlib
import numbers
import operator
import os
from collections.abc import Collection, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .messages import shown as shown
from .messages import warn as warn
from .names import default_names
from .units import ColumnNames, Measured, in_first_units
from .values import plain, scalar

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
FilePath: TypeAlias = "str | os.PathLike[str]"
Seed: TypeAlias = "int | np.integer[Any] | np.random.Generator | None"

LARGEST_COUNT = 2**63 - 1
_FLOAT64 = np.dtype(np.float64)
# It does not choose between two readings of a number, since the wrong one would give other numbers.
_CELL_HINT = (
    "Write a bare number without a unit, or nothing for a failed evaluation, and drop a row of names or units. Read a "
    "file with its own sep=, decimal= and thousands=. Check which is which: the readings of 1,200 differ a thousandfold"
)


def _is_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError, OverflowError):
        return cell is None
    return True


def _first_bad_cell(array: NDArray[Any]) -> int | None:
    """One such cell makes text of its whole column, so text that reads as a number is blamed only if no other is."""
    cells = array.ravel().tolist() if array.dtype.kind in "OUS" and array.ndim in (1, 2) else []
    first_text = next((k for k, cell in enumerate(cells) if isinstance(cell, str | bytes)), None)
    return next((k for k, cell in enumerate(cells) if not _is_number(cell)), first_text)


def floats(value: Any, name: str, columns: ColumnNames | None = None) -> Floats:
    """A C-contiguous float64 array, copied only if it must be. Missing and masked entries become NaN.

    Quantities are converted to the first units of their `columns`, and are refused without these.
    """
    try:
        is_ready = type(value) is np.ndarray and value.dtype is _FLOAT64
        array = value if is_ready else np.asarray(plain(value))
    except ValueError as error:
        raise ValueError(f"{name} must have rows of one length; got {shown(value)}") from error
    if array.dtype is _FLOAT64 and (flags := array.flags).c_contiguous and flags.aligned:
        return array
    if array.dtype.kind in "fiub":
        return np.array(array, _FLOAT64, order="C")
    if array.dtype.kind == "O":
        array = in_first_units(array, name, columns)
        if not any(isinstance(item, str | bytes) for item in array.flat):
            with contextlib.suppress(TypeError, ValueError, OverflowError):
                return np.array(array, _FLOAT64, order="C")
    if (place := _first_bad_cell(array)) is None:
        raise TypeError(f"{name} must be real numbers; got {shown(value)}")
    row, *column = map(int, np.unravel_index(place, array.shape))
    labels = list(getattr(value, "column_names", getattr(value, "columns", range(array.shape[-1]))))
    where = f"row {row} of column {shown(labels[column[0]])}" if column else f"row {row}"
    raise TypeError(f"{name} must be real numbers, but {where} is {shown(array.item(place))}. {_CELL_HINT}")


def side_of_limits(value: Any, free: float, name: str, columns: ColumnNames | None = None) -> Floats:
    """The lower or the upper limits of something, with `free` for each None."""
    if value is None or isinstance(value, list | tuple):
        value = free if value is None else [free if limit is None else limit for limit in value]
    return floats(value, name, columns)


def table(value: Any, name: str, empty_width: int = 1) -> Floats:
    """A 2-D array whose width is not known beforehand."""
    array = floats(value, name, lambda shape: default_names("f", shape[-1] if shape else 1))
    if array.ndim == 2:
        return array
    if array.shape == (0,):
        return array.reshape(0, empty_width)
    hint = " That could be one row or one column: reshape it to (1, -1) or (-1, 1)." if array.ndim == 1 else ""
    raise ValueError(f"{name} must be 2-D, a row per point; got shape {array.shape}.{hint}")


def rows(value: Any, name: str, width: int, count: int | None = None, columns: ColumnNames | None = None) -> Floats:
    """A 2-D array of known width. A 1-D array is one row, or a column if the width is 1."""
    array = floats(value, name, columns)
    shape = array.shape
    if len(shape) == 2 and shape[1] == width and (count is None or count == shape[0]):
        return array
    if array.ndim < 2 and width > 0 and (array.size in (0, width) or width == 1):
        array = array.reshape(-1, width)
    if array.ndim != 2 or array.shape[1] != width or count not in (None, len(array)):
        expected = f"({'n' if count is None else count}, {width})"
        raise ValueError(f"{name} has shape {shape}; expected {expected}, a row per design")
    return array


def flags(value: Any, name: str, count: int, per: str) -> Flags:
    """An array of `count` bools, from one for all or one each."""
    array = np.asarray(value)
    if array.dtype.kind not in "biuf" or not np.isin(array, (0, 1)).all():
        raise TypeError(f"{name} must be a bool, or one per {per}; got {shown(value)}")
    if array.shape not in ((), (count,)):
        raise ValueError(f"{name} has shape {array.shape}; expected one bool, or {count}: one per {per}")
    return np.broadcast_to(array, count).astype(bool)


def boolean(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {shown(value)}")
    return bool(value)


def whole(value: Any, name: str, least: int = 0, most: int = LARGEST_COUNT) -> int:
    """An integer within limits. A float such as 1e5 counts if it is whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | numbers.Integral):
        raise TypeError(f"{name} must be a whole number; got {shown(value)}")
    number = operator.index(value)
    if not least <= number <= most:
        limit = f"at least {least}" if number < least else f"at most {most}"
        raise ValueError(f"{name} must be {limit}; got {shown(number)}")
    return number


def real(value: Any, name: str, columns: ColumnNames | None = None) -> float:
    if type(value) is not float and getattr(value, "ndim", 0) == 0 and not isinstance(value, list | tuple):
        value = scalar(plain(value))
    if type(value) is Measured:
        value = floats(value, name, columns).item()
    if isinstance(value, bool) or not isinstance(value, float | int | numbers.Real):
        raise TypeError(f"{name} must be a number; got {shown(value)}")
    return float(value)


def not_negative(value: Any, name: str) -> float:
    if not real(value, name) >= 0:
        raise ValueError(f"{name} must be at least 0; got {value}")
    return float(value)


def choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {shown(value)}")
    return value


def names(value: Iterable[Any], name: str) -> tuple[str, ...]:
    found = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (None,)
    if not all(isinstance(item, str) for item in found):
        raise TypeError(f"{name} must be strings, one per column; got {shown(value)}")
    if len(set(found)) < len(found):
        raise ValueError(f"{name} must differ from each other; got {shown(value)}")
    return found


def seed_number(seed: Seed) -> int:
    """The 64-bit seed of the core. A Generator gives one draw, and None takes one from the system."""
    if seed is None:
        return int.from_bytes(os.urandom(8)) >> 1
    if isinstance(seed, numbers.Number):
        return whole(seed, "seed", most=2**64 - 1)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    raise TypeError(f"seed must be an int, a numpy Generator or None; got {shown(seed)}")
