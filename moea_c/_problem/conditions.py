"""Variables that apply only sometimes: from `when=` to the C problem's arrays, and from those to blanks in a table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._native.core import constants
from .._tables.inputs import Flags, Floats, shown
from .kinds import Kind, Permutation, is_number

ARRAYS = ("condition_variable", "condition_decider", "condition_lower", "condition_upper")
CONDITIONS = "conditions"  # the key of `Conditions.rows` among a result's facts

_Range: TypeAlias = tuple[float, float]
# By a column's name: its number, and its value in X for each option, or None for an integer.
Deciders: TypeAlias = Mapping[str, tuple[int, Mapping[float, Any] | None]]


def _ranges(given: Any, options: Mapping[float, Any] | None, source: str) -> Iterator[_Range]:
    """The values of X that one key of `when` allows. The core checks those of an integer."""
    values = given if isinstance(given, range | tuple | list) else [given]
    if not values:
        raise ValueError(f"{source} has no value, so it can never hold")
    if options is None and isinstance(values, range) and values.step == 1:
        yield values[0], values[-1]
        return
    in_x = {(isinstance(option, bool), option): x for x, option in (options or {}).items()}
    for value in values:
        x = value if options is None and is_number(value) else in_x.get((isinstance(value, bool), value))
        if x is None:
            expected = f"one of {shown(list(options.values()))}" if options else "a whole number"
            raise ValueError(f"{source} has {shown(value)}, which is not {expected}")
        yield x, x
    if options is None and isinstance(values, tuple) and len(values) == 2 and values[1] - values[0] > 1:
        raise ValueError(
            f"{source} is {values}, which could be two values or all between them. "
            f"Write {list(values)}, or range({values[0]}, {values[1] + 1})"
        )


def read_conditions(kinds: Sequence[Any], names: Sequence[str], deciders: Deciders) -> dict[str, Any]:
    """The arrays of the C problem, for the entries of `bounds` and their names."""
    rows, start = list[tuple[int, int, float, float]](), 0
    for kind, name in zip(kinds, names, strict=True):
        when, size = (kind.when, kind.size or 1) if isinstance(kind, Kind) else (None, 1)
        for key, given in (when or {}).items():
            if key not in deciders:
                raise ValueError(
                    f"the condition of {name!r} names {key!r}, which is not a Choice or an Integer in bounds, or one "
                    f"column of such. Those are {shown(list(deciders))}"
                )
            decider, options = deciders[key]
            ranges = list(_ranges(given, options, f"the condition of {name!r} on {key!r}"))
            columns = range(start, start + (1 if isinstance(kind, Permutation) else size))
            rows += [(column, decider, *ends) for column in columns for ends in ranges]
        start += size
    return dict(zip(ARRAYS, map(np.array, zip(*rows, strict=True), (np.uintp, np.uintp, float, float)), strict=False))


def _widened(problem: Mapping[str, Any], decider: int, low: float, high: float) -> _Range:
    """The numbers whose nearest value is in that range. A design that was told may lie beside its values."""
    if count := problem["n_options"][decider]:
        first = int(problem["n_options"][:decider].sum())
        levels = problem["options"][first : first + int(count)]
        below, above = max(levels[levels < low], default=-math.inf), min(levels[levels > high], default=math.inf)
    else:
        step = problem["step"][decider] or 1
        below = low - step if low - step >= problem["lower"][decider] else -math.inf
        above = high + step if high + step <= problem["upper"][decider] else math.inf
    return float((below + low) / 2), float((high + above) / 2)


class Conditions:
    """Which columns apply in a design. Results and workers need to know that without an engine.

    Each of `rows` has a column, its decider, and the limits of the decider's value, as in `moea_problem`.
    """

    def __init__(self, rows: Sequence[Sequence[Any]] = ()) -> None:
        self.rows = rows
        self._own: dict[int, dict[int, list[_Range]]] = {}
        for column, decider, low, high in rows:
            self._own.setdefault(column, {}).setdefault(decider, []).append((low, high))

    @classmethod
    def of(cls, problem: Mapping[str, Any]) -> Conditions:
        if not len(problem.get(ARRAYS[0], ())):
            return cls([])
        rows = []
        for first, decider, low, high in zip(*(problem[key].tolist() for key in ARRAYS), strict=True):
            is_order = problem["kind"][first] == constants.KIND_PERMUTATION
            columns = range(first, first + 1 + int(problem["upper"][first] if is_order else 0))
            rows += [[column, decider, *_widened(problem, decider, low, high)] for column in columns]
        return cls(rows)

    def __bool__(self) -> bool:
        return bool(self.rows)

    def __contains__(self, column: int) -> bool:
        return column in self._own

    def idle(self, X: Floats) -> Flags:
        """For one design or several, whether each variable does not apply. Those that a NaN decides on do not."""
        idle = np.zeros(X.shape, bool)
        for column, own in self._own.items():
            for decider, ranges in own.items():
                x = X[..., decider]
                idle[..., column] |= ~np.any([(low <= x) & (x <= high) for low, high in ranges], axis=0)
        count = 0
        while count < (count := int(np.count_nonzero(idle))):  # along the chains
            for column, own in self._own.items():
                idle[..., column] |= idle[..., list(own)].any(axis=-1)
        return idle

    def blanked(self, X: Floats) -> Floats:
        """With NaN where a variable does not apply."""
        return np.where(self.idle(X), np.nan, X) if self else X
