"""Between the columns of X and the user's named values."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._tables import inputs
from .._tables.carriers import Labelled, labelled, listed
from .._tables.cells import unescaped
from .._tables.inputs import Floats, shown
from .._tables.labels import match, respell
from .._tables.names import Names, bare, caseless
from .._tables.values import scalar
from .kinds import Option, is_number

# What a file or a table may have made of None.
_MISSING = ("", "none", "nan", "na", "n/a", "null", "<na>")


def _spelling(value: Any) -> tuple[str, Any]:
    """What is left of an option after a trip through a CSV file."""
    text = bare(str(value))
    if text.lower() in _MISSING:
        return "missing", None
    if text.lower() in ("true", "false"):
        return "bool", text.lower()
    with contextlib.suppress(ValueError):
        return "number", float(text)
    return "text", text


@dataclass(frozen=True)
class Variable:
    """One entry of `bounds`."""

    name: str
    size: int | None = None  # None: a single value, not an array
    whole: bool = False
    log: bool = False
    options: tuple[Option, ...] | None = None

    @cached_property
    def is_indexed(self) -> bool:
        """Whether X holds an option's index."""
        return self.options is not None and not all(map(is_number, self.options))

    @cached_property
    def option_at(self) -> dict[float, Option]:
        """Each option, by its value in X."""
        options: Any = self.options or ()
        return dict(enumerate(options)) if self.is_indexed else {option: option for option in options}

    def column_names(self) -> list[str]:
        return [self.name] if self.size is None else [f"{self.name}[{k}]" for k in range(self.size)]

    def decode(self, values: Floats) -> NDArray[Any]:
        if self.options is None:
            return values.astype(np.int64 if self.whole else np.float64)
        kinds = {type(option) for option in self.options}
        table = np.array(self.options, object if self.is_indexed and kinds not in ({str}, {bool}) else None)
        if self.is_indexed:
            return table[values.astype(np.intp)]
        return values.astype(table.dtype if (values % 1 == 0).all() else np.float64)  # a level may have been measured

    def encode(self, values: Any, source: str) -> Floats:
        if isinstance(values, np.ndarray) and values.dtype == object:
            values = values.tolist()  # the cells of a table may be arrays
        if not self.is_indexed:
            return inputs.floats(values, f"{self.name!r} in {source}", [self.name])
        given = np.array(values, object)
        return np.array([self.index_of(value, source, True) for value in given.flat], float).reshape(given.shape)

    @cached_property
    def _indices(self) -> dict[tuple[Any, Any], list[int]]:
        """The indices of the options, by their exact values and by each spelling that a file may give them."""
        found: dict[tuple[Any, Any], list[int]] = {}
        for index, option in enumerate(self.options or ()):
            for key in ((isinstance(option, bool), option), _spelling(option), ("caseless", caseless(str(option)))):
                found.setdefault(key, []).append(index)
        return found

    def index_of(self, given: Any, source: str = "", takes_index: bool = False) -> int:
        value = scalar(given)
        exact = self._indices.get((isinstance(value, bool), value)) if isinstance(value, Option) else None
        if not exact and isinstance(value, str):
            exact = self._indices.get((False, unescaped(value)))
        found = (
            exact or self._indices.get(_spelling(value)) or self._indices.get(("caseless", caseless(str(value))), [])
        )
        if len(found) == 1:
            return found[0]
        # A table that was made from X has indices. Next to options such as 1 or True they could be misread.
        is_plain = self.options == (False, True) or not any(kind in ("number", "bool") for kind, _ in self._indices)
        if (takes_index or self.options == (False, True)) and is_plain and is_number(value) and value in self.option_at:
            return int(value)
        problem = "could be more than one" if found else "is not one"
        raise ValueError(f"{self.name!r} in {source} is {shown(value)}, which {problem} of {shown(self.options)}")


class Variables:
    """A problem's variables. `entries` may be None if each column is a plain number with a name of its own."""

    def __init__(self, columns: Names, whole: Sequence[bool], entries: Sequence[Variable] | None) -> None:
        self.column_names, self.names, self._whole, self._entries = columns, columns.names, whole, entries

    @cached_property
    def entries(self) -> Sequence[Variable]:
        return self._entries or [Variable(name, whole=flag) for name, flag in zip(self.names, self._whole, strict=True)]

    @cached_property
    def _spans(self) -> list[tuple[Variable, int | slice]]:
        spans: list[tuple[Variable, int | slice]] = []
        start = 0
        for entry in self.entries:
            spans.append((entry, start if entry.size is None else slice(start, start + entry.size)))
            start += entry.size or 1
        return spans

    def by_column(self) -> Iterator[Variable]:
        return (entry for entry in self.entries for _ in range(entry.size or 1))

    def design(self, x: Floats) -> dict[str, Any]:
        """One design by name: Python's own numbers and options, and an array for a variable with a size."""
        design: dict[str, Any] = {}
        for entry, span in self._spans:
            if entry.size is not None:
                design[entry.name] = entry.decode(x[span])
            else:
                value = float(x[span])
                design[entry.name] = entry.option_at.get(value, int(value) if entry.whole else value)
        return design

    def designs(self, X: Floats) -> dict[str, NDArray[Any]]:
        """An array per variable, with a row per design."""
        return {entry.name: entry.decode(X[:, span]) for entry, span in self._spans}

    def columns(self, X: Floats) -> dict[str, NDArray[Any]]:
        return {name: entry.decode(x) for name, entry, x in zip(self.names, self.by_column(), X.T, strict=True)}

    @cached_property
    def labels(self) -> Names:
        """The names that a table may use: those of the columns, and of the variables that have several."""
        sized = tuple(entry.name for entry in self._entries or () if entry.size)
        return replace(self.column_names, names=self.names + sized) if sized else self.column_names

    def are_in(self, given: Labelled) -> bool:
        found = set(map(self.labels.meant_by, given))
        return all(entry.name in found or found.issuperset(entry.column_names()) for entry in self.entries)

    def _find_in(self, given: Labelled) -> list[list[str]]:
        """For each variable, the labels under which it is due: its own name, or those of its columns."""
        respell(given, self.labels)
        columns = (entry.column_names() for entry in self.entries)
        return [
            [entry.name] if entry.name in given and names[0] not in given else names
            for entry, names in zip(self.entries, columns, strict=True)
        ]

    def rows(self, value: Any, source: str) -> Floats:
        """Designs as a matrix, matched by label if they have our labels."""
        value = listed(value)
        if (given := labelled(value, self.labels)) is not None:
            labels = self._find_in(given)
            if match(given, self.labels, source, [label for group in labels for label in group]):
                return self._from_labels(given, labels, source)
        try:
            return inputs.rows(value, source, len(self.names), columns=self.names)
        except TypeError as error:
            raise TypeError(f"{error}. Or give a dict or a table with the labels {shown(list(self.names))}") from None

    def _from_labels(self, given: Labelled, labels: list[list[str]], source: str) -> Floats:
        blocks = []
        for entry, group in zip(self.entries, labels, strict=True):
            for label in group:
                values = entry.encode(given[label], source)
                shape = (entry.size,) if entry.size and label == entry.name else ()
                if shape not in (values.shape, values.shape[1:]) and values.shape != (0,):
                    expected = f"{entry.size} values" if shape else "one value"
                    raise ValueError(f"{label!r} in {source} has shape {values.shape}; expected {expected} per design")
                blocks.append(values.reshape(-1, math.prod(shape)))
        if len({len(block) for block in blocks}) > 1:
            raise ValueError(f"the variables in {source} have values for different numbers of designs")
        return np.hstack(blocks)
