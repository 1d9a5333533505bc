"""Variables that apply only sometimes: from `when=` to the C problem's arrays, and from those to blanks in a table."""

from __future__ import annotations

import functools
import graphlib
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
# By a column's name: its number, and the option for each of its values in X, or None for an integer.
Deciders: TypeAlias = Mapping[str, tuple[int, Mapping[float, Any] | None]]


def _values(given: Any, options: Mapping[float, Any] | None) -> Sequence[Any]:
    """What one key of `when` lists. For an integer, a range without gaps is one item."""
    is_span = options is None and isinstance(given, range) and given.step == 1 and given
    return given if isinstance(given, range | tuple | list) and not is_span else [given]


def _ranges(values: Sequence[Any], in_x: Mapping[tuple[bool, Any], float], source: str) -> Iterator[_Range]:
    """The values of X that one key of `when` allows. `in_x` is empty for an integer, whose values the core checks."""
    if not values:
        raise ValueError(f"{source} has no value, so it can never hold")
    for value in values:
        if isinstance(value, range):
            yield value[0], value[-1]
        elif (x := value if not in_x and is_number(value) else in_x.get((isinstance(value, bool), value))) is not None:
            yield x, x
        else:
            expected = f"one of {shown([option for _, option in in_x])}" if in_x else "a whole number"
            raise ValueError(f"{source} has {shown(value)}, which is not {expected}")
    if not in_x and isinstance(values, tuple) and len(values) == 2 and values[1] - values[0] > 1:
        raise ValueError(
            f"{source} is {values}, which could be two values or all between them. "
            f"Write {list(values)}, or range({values[0]}, {values[1] + 1})"
        )


def read_conditions(kinds: Sequence[Any], names: Sequence[str], deciders: Deciders) -> dict[str, Any]:
    """The arrays of the C problem, for the entries of `bounds` and their names."""

    @functools.cache
    def in_x(key: str) -> dict[tuple[bool, Any], float]:
        return {(isinstance(option, bool), option): x for x, option in (deciders[key][1] or {}).items()}

    rows, start = list[tuple[int, int, float, float]](), 0
    for kind, name in zip(kinds, names, strict=True):
        when, size = (kind.when, kind.size or 1) if isinstance(kind, Kind) else (None, 1)
        columns = range(start, start + (1 if isinstance(kind, Permutation) else size))
        for key, given in (when or {}).items():
            if key not in deciders:
                raise ValueError(
                    f"the condition of {name!r} names {key!r}, which is not a Choice or an Integer in bounds, or one "
                    f"column of such. Those are {shown(list(deciders))}"
                )
            decider, options = deciders[key]
            values, source = _values(given, options), f"the condition of {name!r} on {key!r}"
            if values[(constants.MAX_CONDITIONS - len(rows)) // len(columns) :]:  # a range may be too long for len
                raise ValueError(
                    f"with {source}, there are more than {constants.MAX_CONDITIONS:,} conditions: one for each column "
                    "and value. A range of an Integer's values counts as one if it has no gaps"
                )
            ranges = list(_ranges(values, in_x(key), source))
            rows += [(column, decider, *ends) for column in columns for ends in ranges]
        start += size
    return dict(zip(ARRAYS, map(np.array, zip(*rows, strict=True), (np.uintp, np.uintp, float, float)), strict=False))


def _widened(problem: Mapping[str, Any], decider: int, low: float, high: float) -> _Range:
    """The numbers whose nearest value is in that range. A design that was told may lie beside its values."""
    if count := problem["n_options"][decider]:
        first = int(problem["n_options"][:decider].sum())
        levels = problem["options"][first : first + int(count)]
        below, above = levels[levels < low].max(initial=-math.inf), levels[levels > high].min(initial=math.inf)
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
        rows, widened = [], functools.cache(functools.partial(_widened, problem))
        for first, decider, low, high in zip(*(problem[key].tolist() for key in ARRAYS), strict=True):
            is_order = problem["kind"][first] == constants.KIND_PERMUTATION
            columns = range(first, first + 1 + int(problem["upper"][first] if is_order else 0))
            rows += [[column, decider, *widened(decider, low, high)] for column in columns]
        return cls(rows)

    def __bool__(self) -> bool:
        return bool(self.rows)

    def __contains__(self, column: int) -> bool:
        return column in self._own

    @functools.cached_property
    def _in_order(self) -> list[int]:
        """The columns that have conditions, each after its deciders."""
        return [column for column in graphlib.TopologicalSorter(self._own).static_order() if column in self._own]

    def idle(self, X: Floats) -> Flags:
        """For one design or several, whether each variable does not apply. Those that a NaN decides on do not."""
        idle, applies = np.zeros(X.shape, bool), dict[int, Any]()
        if not self.rows:
            return idle
        columns = X.tolist() if X.ndim == 1 else X.T  # for one design, Python's floats are far quicker than NumPy's
        for column in self._in_order:
            holds_all: Any = True
            for decider, ranges in self._own[column].items():
                x, holds = columns[decider], False
                for low, high in ranges:
                    holds = holds | ((low <= x) & (x <= high))
                holds_all = holds_all & holds & applies.get(decider, True)
            applies[column] = holds_all
        idle.T[self._in_order] = ~np.array(list(applies.values()), bool)
        return idle

    def blanked(self, X: Floats) -> Floats:
        """With NaN where a variable does not apply."""
        return np.where(self.idle(X), np.nan, X) if self else X
