"""Other libraries' numbers: with units, masked, missing or in arrays of their own. None of these is imported."""

from __future__ import annotations

import math
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from .units import has_unit, measured, pure_number

_PLAIN = frozenset({float, int, bool, np.float64, str, type(None)})
_ROWS = frozenset({list, tuple})
_MISSING = frozenset({"NAType", "NaTType", "MaskedConstant"})  # pandas' two, and NumPy's
_DEEPEST = 3  # designs, variables, and the values of one with a size; a list may hold itself


def plain(value: Any, depth: int = 0) -> Any:
    """The same values in a form that NumPy reads rightly, with NaN for a missing one and `Measured` for a quantity."""
    kind = type(value)
    if kind in _PLAIN or depth > _DEEPEST:
        return value
    if isinstance(value, list | tuple):
        if _PLAIN.issuperset(map(type, value)):
            return value
        has_plain_rows = _ROWS.issuperset(map(type, value)) and _PLAIN.issuperset(map(type, chain.from_iterable(value)))
        return list(value) if has_plain_rows else [plain(item, depth + 1) for item in value]
    if kind.__name__ in _MISSING:
        return math.nan
    if hasattr(kind, "as_py"):  # a scalar of pyarrow
        return plain(value.as_py(), depth + 1)
    if hasattr(kind, "dims") and hasattr(kind, "data"):  # xarray, which may wrap a quantity
        value = value.data
    if has_unit(value):
        if (number := pure_number(value)) is None:
            magnitude = value.magnitude if hasattr(value, "m_as") else value.value
            return measured(plain(magnitude, depth), value.unit if hasattr(type(value), "unit") else value.units)
        value = number
    elif hasattr(kind, "quantity") and value.unit is not None and value.dtype.kind in "fiu":  # a column of astropy
        return plain(plain(value.data, depth) << value.unit, depth)
    if not hasattr(value, "__array__"):
        return value
    array = np.asarray(value)
    if array.dtype.kind == "V" and array.dtype.names is None and "float" in array.dtype.name:  # such as bfloat16
        array = array.astype(np.float64)
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and array.dtype.kind in "fiubO":
        array = np.where(value.mask, np.nan, array)
    return plain(array.tolist(), depth) if array.dtype == object and array.size and array.ndim else array[()]


def scalar(value: Any) -> Any:
    """Python's own value for a single one of another library, and None for a missing one. Others stay as they are."""
    kind = type(value)
    if kind in _PLAIN:
        return value
    if kind.__name__ in _MISSING:
        return None
    if hasattr(kind, "as_py"):
        return scalar(value.as_py())
    if isinstance(value, Decimal):
        return math.nan if value.is_nan() else float(value)
    if has_unit(value):
        return value if (number := pure_number(value)) is None else scalar(number)
    if hasattr(kind, "__array__") and all(length == 1 for length in getattr(value, "shape", (0,))):
        array = np.asarray(plain(value))
        return array.reshape(())[()] if array.dtype.kind in "Mm" else scalar(array.item())
    return value


def is_missing(value: Any) -> bool:
    """Whether it is a lone None or NaN, of any library."""
    if type(value) not in _PLAIN:
        if isinstance(value, list | tuple) or getattr(value, "ndim", None):
            return False
        value = scalar(getattr(value, "magnitude", getattr(value, "value", value)) if has_unit(value) else value)
    return value is None or (isinstance(value, float) and math.isnan(value))
