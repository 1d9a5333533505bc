"""A name keeps the first unit that it comes with. Quantities are converted to it; a bare number is taken to be in it.

The quantities are those of pint, astropy and unyt, none of which is imported.
"""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .messages import MisfitError, open_remarks

_ELEMENT_INDEX = re.compile(r"\[\d+\]$")


@dataclass(frozen=True)
class Unit:
    """A value in it is `scale * value + offset` in `base`. One that was typed or printed has only its text."""

    text: str
    base: str | None = None
    scale: float = 1.0
    offset: float = 0.0

    @property
    def _spelling(self) -> str:
        return re.sub(r"[\s^*\u00b7]", "", unicodedata.normalize("NFKC", self.text))

    def is_same(self, other: Unit) -> bool:
        """A solver that prints no unit is taken to keep to the one that a quantity has stated."""
        return self._spelling == other._spelling or (not other.text and self.base is not None)


Units: TypeAlias = dict[str, Unit]  # by the name of a variable or an output; the elements of a vector share one

# The names of an array's last axis, or a function that gives them for its shape.
ColumnNames: TypeAlias = Sequence[str] | Callable[[tuple[int, ...]], Sequence[str]]


@dataclass(frozen=True, slots=True)
class Measured:
    """A cell of an array, on its way from a quantity or a printout to `in_first_units`."""

    value: float
    unit: Unit

    def __repr__(self) -> str:
        return f"{self.value} {self.unit.text}".rstrip()


def vector_of(name: str) -> str:
    """The name without an element's index."""
    return _ELEMENT_INDEX.sub("", name)


def has_unit(value: Any) -> bool:
    return hasattr(type(value), "m_as") or hasattr(type(value), "to_value")


def pure_number(quantity: Any) -> Any:
    """The value of a quantity whose units cancel, as in MPa / GPa; otherwise None. Angles and decibels have a unit."""
    try:
        if not hasattr(quantity, "m_as"):
            return quantity.to_value("")
        is_pure = quantity.unitless and type(quantity)(0, quantity.units).m_as("") == 0
        return quantity.m_as("") if is_pure else None
    except Exception:  # each library has its own error for units that do not convert
        return None


@functools.lru_cache(maxsize=256)
def _described(kind: int, unit: Any) -> Unit:
    """`kind`, the id of its class, keeps the cache from comparing units of two pint registries, which raises."""
    is_pint, probes = hasattr(unit, "dimensionality"), np.array([0.0, 1.0, 2.0])
    text = f"{unit:~}" if is_pint else str(unit)
    try:
        if is_pint:
            values, base = (found := unit._REGISTRY.Quantity(probes, unit).to_base_units()).magnitude, found.units
        elif hasattr(unit, "decompose"):
            values, base = (found := (probes * unit).decompose()).value, found.unit
        else:
            values, base = (found := (probes * unit).in_mks()).value, found.units
    except Exception:  # a unit that its library cannot convert either
        return Unit(text, text)
    zero, one, two = map(float, values)
    is_linear = math.isclose(two - one, one - zero)  # unlike decibels
    return Unit(text, str(base), one - zero, zero) if is_linear else Unit(text, text)


def measured(values: Any, unit: Any) -> Any:
    """Plain values as `Measured` cells, in a library's unit. NaN has no unit."""
    ours = _described(id(type(unit)), unit)
    return np.frompyfunc(lambda value: Measured(value, ours) if value == value else value, 1, 1)(values)


def converted(values: Any, unit: Unit, name: str, units: Units) -> Any:
    """The values in the first unit of that name. If it has none yet, `units` learns this one."""
    first = units.setdefault(name := vector_of(name), unit)
    if first is unit or first.is_same(unit):
        return values
    if unit.base is None or unit.base != first.base:
        now, before = (f"the unit {one.text!r}" if one.text else "no unit" for one in (unit, first))
        raise MisfitError(f"{name!r} has {now}, and had {before} before. A name keeps its first unit")
    return (values * unit.scale + (unit.offset - first.offset)) / first.scale


def in_first_units(cells: NDArray[Any], source: str, columns: ColumnNames | None) -> NDArray[Any]:
    """An array of objects, with a number for each `Measured` cell. The first units are in the open `Remarks`."""
    places = [place for place, cell in enumerate(cells.flat) if type(cell) is Measured]
    if not places:
        return cells
    if columns is None or (remarks := open_remarks()) is None:
        raise TypeError(f"{source} has the unit {cells.flat[places[0]].unit.text!r}, and takes only bare numbers")
    names, numbers = columns(cells.shape) if callable(columns) else columns, cells.copy()
    for place in places:
        cell = cells.flat[place]
        numbers.flat[place] = converted(cell.value, cell.unit, names[place % len(names)], remarks.units)
    return numbers


def columns_converted(values: NDArray[Any], names: Sequence[str], given: Units, units: Units) -> None:
    """In place, for a matrix whose columns are in the `given` units."""
    for place, name in enumerate(names):
        if unit := unit_of(name, given):
            values[:, place] = converted(values[:, place], unit, name, units)


def unit_of(name: str, units: Units) -> Unit | None:
    return units.get(vector_of(name))


def with_unit(name: str, units: Units) -> str:
    """As the label of a sheet's column."""
    return f"{name} [{unit.text}]" if (unit := unit_of(name, units)) and unit.text else name


def from_json(stored: Any) -> Units:
    """A state that a C program saved may have any note."""
    try:
        return {
            name: Unit(str(text), base, float(scale), float(offset))
            for name, (text, base, scale, offset) in stored.items()
        }
    except (AttributeError, TypeError, ValueError):
        return {}
