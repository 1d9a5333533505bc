"""From the argument `bounds` to the C problem's arrays and the variables' names."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._native.core import Engine, constants
from .._tables import inputs
from .._tables.inputs import Flags, Floats, shown
from .._tables.labels import flags_in_order
from .._tables.names import Names, default_names
from .._tables.units import Measured
from .._tables.values import scalar
from .conditions import Deciders, read_conditions
from .kinds import Choice, Integer, Kind, Permutation, Real
from .variables import Variable


class LowerAndUpper(Protocol):
    """What `scipy.optimize.Bounds` has."""

    lb: Any
    ub: Any


_OTHER_FORMS = (
    "For options, write mc.Choice([...]). For steps, a log scale or whole numbers, write mc.Real(low, high, ...) or "
    "mc.Integer(low, high), whose high is included. If bounds is a row of lows and a row of highs, transpose it"
)

Entry: TypeAlias = Kind | Sequence[float] | float | str
Bounds: TypeAlias = "ArrayLike | Sequence[Entry] | Mapping[str, Entry] | Kind | LowerAndUpper"


class Space(NamedTuple):
    arrays: dict[str, Any]  # fields of the C problem
    names: tuple[str, ...] | None  # of the columns
    entries: list[Variable] | None  # None if all are plain pairs

    @property
    def n_var(self) -> int:
        return len(self.arrays["lower"])


def _check_pair(entry: Any, name: str) -> None:
    """Refuse a collection that cannot be a low and a high: one with text, more than two items or no order."""
    if isinstance(entry, list | tuple | set | range) or (isinstance(entry, np.ndarray) and entry.ndim == 1):
        has_text = not isinstance(entry, range) and any(isinstance(item, str) for item in entry)
        if has_text or isinstance(entry, set | range) or len(entry) > 2:
            raise (TypeError if has_text or isinstance(entry, range) else ValueError)(
                f"the bounds of {name} must be a (low, high) pair of numbers; got {shown(entry)}. {_OTHER_FORMS}"
            )


def _pairs(given: Any, names: Sequence[str] | None, taken: Sequence[str] = ()) -> Floats:
    """A row of low and high for each variable, in the first unit of its name."""

    def of_cells(shape: tuple[int, ...]) -> list[str]:
        return [name for name in names or default_names("x", shape[0] if shape else 1, taken) for _ in ("low", "high")]

    try:
        pairs = inputs.floats(given, "bounds", of_cells)
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise ValueError(f"bounds must be a (low, high) pair per variable, such as [(0, 1)]; got {shown(given)}")
    except (TypeError, ValueError):
        for k, entry in enumerate(given if isinstance(given, list | tuple) or np.ndim(given) == 2 else ()):
            _check_pair(entry, repr(names[k]) if names else f"variable {k}")
        raise
    return pairs


def _describe(entry: Any, name: str) -> tuple[Variable, tuple[Any, ...]]:
    """An entry of bounds as a Variable, and the low, high, kind and step of its columns."""
    if isinstance(entry, Real | Integer):
        if entry._unit:
            inputs.real(Measured(0.0, entry._unit), "bounds", [name])  # which makes it that name's first unit
        variable = Variable(name, entry.size, isinstance(entry, Integer), bool(entry.log))
        return variable, (entry.low, entry.high, constants.KIND_NUMBER, entry.step or 0)
    if isinstance(entry, Choice):
        kind = constants.KIND_ORDERED_CHOICE if entry.ordered else constants.KIND_CHOICE
        return Variable(name, entry.size, options=tuple(entry.options)), (0, len(entry.options) - 1, kind, 0)
    if isinstance(entry, Permutation):
        return Variable(name, entry.size, True), (0, entry.size - 1, constants.KIND_PERMUTATION, 0)
    _check_pair(entry, repr(name))
    return Variable(name), (*_pairs([entry], [name])[0], constants.KIND_NUMBER, 0)


def _marked(integrality: Any, columns: Names) -> Flags:
    """Whether `integrality` makes each column whole."""
    flags = flags_in_order(integrality, columns, "integrality", len(columns.names))
    return np.zeros(len(columns.names), bool) if flags is None else flags


def _deciders(entries: Sequence[Variable], kinds: Any) -> Deciders:
    """The columns that a condition may name."""
    columns = ((name, entry) for entry in entries for name in entry.column_names())
    return {
        name: (column, entry.option_at or None)
        for column, (name, entry) in enumerate(columns)
        if entry.options or (entry.whole and kinds[column] != constants.KIND_PERMUTATION)
    }


def _with_kinds(given: Sequence[Any], names: Sequence[str], are_given: bool, integrality: Any) -> Space:
    entries, rows = map(list, zip(*map(_describe, given, names), strict=True))
    sizes = [entry.size or 1 for entry in entries]
    n_var = inputs.whole(sum(sizes), "the number of variables in bounds", 1, constants.MAX_VARIABLES)
    columns = [name for entry in entries for name in entry.column_names()]
    marked = _marked(integrality, Names(tuple(columns), "variables", are_given))
    for k in np.unique(np.repeat(range(len(entries)), sizes)[marked]).tolist():
        if isinstance(given[k], Real):
            raise ValueError(f"integrality marks {names[k]!r}, which is an mc.Real; make it an mc.Integer")
        entries[k] = entries[k] if isinstance(given[k], Kind) else Variable(names[k], whole=True)
    levels = [() if entry.is_indexed else entry.options or () for entry in entries]
    lower, upper, kind, step = by_column = np.empty((4, n_var))
    for row, end, size in zip(rows, itertools.accumulate(sizes), sizes, strict=True):
        for values, value in zip(by_column, row, strict=True):
            values[end - size : end] = value
    arrays = {
        "lower": lower,
        "upper": upper,
        "kind": kind.astype(np.uint8),
        "step": step,
        "integrality": np.repeat([entry.whole for entry in entries], sizes),
        "log_scale": np.repeat([entry.log for entry in entries], sizes),
        "n_options": np.repeat(list(map(len, levels)), sizes).astype(np.uintp),
        "options": np.concatenate([np.tile(np.array(n, float), size) for n, size in zip(levels, sizes, strict=True)]),
    }
    inputs.names(columns + [entry.name for entry in entries if entry.size], "the names of the columns in bounds")
    if any(isinstance(kind, Kind) and kind.when for kind in given):
        arrays |= read_conditions(given, names, _deciders(entries, arrays["kind"]))
        Engine.create({**arrays, "n_obj": 1, "var_names": columns}, {"pop_size": 2})  # which checks them
    return Space(arrays, tuple(columns), entries)


def _is_constant(entry: Any) -> bool:
    return isinstance(entry, str | numbers.Real) or getattr(entry, "ndim", None) == 0


def _with_constants(given: Sequence[Any], names: Sequence[str] | None) -> Sequence[Any]:
    """The entries, with each constant made a variable of one value. Constants alone are likely a misplaced pair."""
    if {tuple, list}.issuperset(map(type, given)):
        return given
    if (k := next((k for k, entry in enumerate(given) if entry is None), None)) is not None:
        raise TypeError(f"the bounds of {repr(names[k]) if names else f'variable {k}'} are None; expected (low, high)")
    if all(map(_is_constant, given)):
        if names:
            raise ValueError(f"bounds has only constants, such as {names[0]!r}; give a variable a (low, high) pair")
        return given

    def fixed(value: Any) -> Any:
        if isinstance(value, str | bool):
            return Choice([value])
        return Integer(value, value) if isinstance(value, int) else (value, value)

    return [fixed(scalar(entry)) if _is_constant(entry) else entry for entry in given]


def read_bounds(bounds: Bounds, integrality: Any = None, taken: Sequence[str] = ()) -> Space:
    """The space that `bounds` and `integrality` state. Unnamed variables get default names that are not `taken`."""
    given: Any = [bounds] if isinstance(bounds, Kind) else bounds
    names = None
    if isinstance(given, Mapping):
        names, given = inputs.names(given, "the keys of bounds"), list(given.values())
    elif hasattr(given, "lb") and hasattr(given, "ub"):
        given = np.column_stack(np.broadcast_arrays(given.lb, given.ub))
    if is_list := isinstance(given, list | tuple):
        given = _with_constants(given, names)
    if is_list and not {Real, Integer, Choice, Permutation}.isdisjoint(map(type, given)):
        return _with_kinds(given, names or default_names("x", len(given), taken), bool(names), integrality)
    pairs = _pairs(given, names, taken)
    marked = _marked(integrality, Names(names or default_names("x", len(pairs), taken), "variables", bool(names)))
    return Space({"lower": pairs[:, 0].copy(), "upper": pairs[:, 1].copy(), "integrality": marked}, names, None)
