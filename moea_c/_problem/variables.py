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
from .._tables.messages import counted
from .._tables.names import Names, bare, caseless
from .._tables.values import is_missing, scalar
from .conditions import Conditions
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

    def encode(self, values: Any, source: str, may_be_blank: bool = False) -> Floats:
        """If it `may_be_blank`, an empty cell becomes NaN, unless it stands for an option."""
        if isinstance(values, np.ndarray) and values.dtype == object:
            values = values.tolist()  # the cells of a table may be arrays
        values = self._with_blanks(values) if may_be_blank else values
        if not self.is_indexed:
            return inputs.floats(values, f"{self.name!r} in {source}", [self.name])
        given = np.array(values, object)
        takes_blank = may_be_blank and ("missing", None) not in self._indices
        found = [np.nan if takes_blank and is_missing(v) else self.index_of(v, source, True) for v in given.flat]
        return np.array(found, float).reshape(given.shape)

    def _with_blanks(self, values: Any) -> Any:
        """With None for an empty text, and with as many for a missing array among others as those have items."""
        if isinstance(values, np.ndarray) and values.dtype.kind == "U":
            values = values.tolist()
        if not isinstance(values, list | tuple):
            return (
                None
                if isinstance(values, str) and not values.strip() and values not in (self.options or ())
                else values
            )
        cells = list(map(self._with_blanks, values))
        has_arrays = self.size and any(map(np.ndim, cells))
        return [[None] * (self.size or 1) if has_arrays and is_missing(cell) else cell for cell in cells]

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

    def __init__(
        self,
        columns: Names,
        whole: Sequence[bool],
        entries: Sequence[Variable] | None,
        conditions: Conditions | None = None,
    ) -> None:
        self.column_names, self.names, self._whole, self._entries = columns, columns.names, whole, entries
        self.conditions = conditions or Conditions()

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

    @cached_property
    def columns_of(self) -> dict[str, slice]:
        """Those of each variable, and of each element of one that has a size."""
        elements = {name: slice(j, j + 1) for j, name in enumerate(self.names)}
        return elements | {entry.name: span for entry, span in self._spans if isinstance(span, slice)}

    @cached_property
    def is_discrete(self) -> list[bool]:
        """For each column, whether it is whole or has options."""
        return [entry.whole or entry.options is not None for entry in self.by_column()]

    @cached_property
    def conditional(self) -> frozenset[str]:
        """The names of the variables that apply only sometimes, and of their columns."""
        spans = self.columns_of.items() if self.conditions else ()
        return frozenset(name for name, span in spans if span.start in self.conditions)

    def by_column(self) -> Iterator[Variable]:
        return (entry for entry in self.entries for _ in range(entry.size or 1))

    def design(self, x: Floats) -> dict[str, Any]:
        """One design by name, with None for a variable that does not apply."""
        design = self.values(x)
        if self.conditions:
            idle = self.conditions.idle(x)
            design |= {name: None for name in design if idle[self.columns_of[name].start]}
        return design

    def values(self, x: Floats) -> dict[str, Any]:
        """All of x by name: Python's own numbers and options, and an array for a variable with a size."""
        design: dict[str, Any] = {}
        for entry, span in self._spans:
            if entry.size is not None:
                design[entry.name] = entry.decode(x[span])
            else:
                value = float(x[span])
                design[entry.name] = entry.option_at.get(value, int(value) if entry.whole else value)
        return design

    def designs(self, X: Floats) -> dict[str, NDArray[Any]]:
        """An array per variable, with a row per design. Where one does not apply it has NaN, or for options None."""
        designs = {entry.name: entry.decode(X[:, span]) for entry, span in self._spans}
        if self.conditions:
            idle = self.conditions.idle(X)
            for entry, span in (item for item in self._spans if item[0].name in self.conditional):
                blank: Any = None if entry.is_indexed else np.nan
                designs[entry.name] = np.where(idle[:, span], blank, designs[entry.name])
        return designs

    def columns(self, X: Floats) -> dict[str, NDArray[Any]]:
        """A table. The column of a variable with a condition is masked where that does not apply."""
        table = {name: entry.decode(x) for name, entry, x in zip(self.names, self.by_column(), X.T, strict=True)}
        if self.conditions:
            masks = zip(self.names, self.conditions.idle(X).T, strict=True)
            table |= {name: np.ma.MaskedArray(table[name], mask) for name, mask in masks if name in self.conditional}
        return table

    @cached_property
    def labels(self) -> Names:
        """The names that a table may use: those of the columns, and of the variables that have several."""
        sized = tuple(entry.name for entry in self._entries or () if entry.size)
        return replace(self.column_names, names=self.names + sized) if sized else self.column_names

    def are_in(self, given: Labelled) -> bool:
        found = set(map(self.labels.meant_by, given)) | self.conditional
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
        """Designs as a matrix, matched by label if they have our labels, with NaN where a variable does not apply."""
        X = self._matrix(listed(value), source)
        if not self.conditions:
            return X
        idle = self.conditions.idle(X)
        for row, column in np.argwhere(np.isnan(X) & ~idle):
            raise ValueError(f"{self.names[column]!r} has no value in row {row} of {source}, where it applies")
        return np.where(idle, np.nan, X)

    def _matrix(self, value: Any, source: str) -> Floats:
        if (given := labelled(value, self.labels)) is not None:
            labels = self._find_in(given)
            given.gaps -= self.conditional
            due = [label for group in labels for label in group if label in given or label not in self.conditional]
            if match(given, self.labels, source, due):
                return self._from_labels(given, labels, source)
        try:
            return inputs.rows(value, source, len(self.names), columns=self.names)
        except TypeError as error:
            raise TypeError(f"{error}. Or give a dict or a table with the labels {shown(list(self.names))}") from None

    def _from_labels(self, given: Labelled, labels: list[list[str]], source: str) -> Floats:
        blocks = {}
        for entry, group in zip(self.entries, labels, strict=True):
            for label in filter(given.__contains__, group):
                may_be_blank = label in self.conditional
                shape = (entry.size,) if entry.size and label == entry.name else ()
                values = entry.encode(given[label], source, may_be_blank)
                if may_be_blank and (np.isnan(values).all() or (shape and is_missing(given[label]))):
                    continue
                if shape not in (values.shape, values.shape[1:]) and values.shape != (0,):
                    expected = counted(entry.size or 1, "value") if shape else "one value"
                    raise ValueError(f"{label!r} in {source} has shape {values.shape}; expected {expected} per design")
                blocks[label] = values.reshape(-1, math.prod(shape))
        count, *others = {len(block) for block in blocks.values()}
        if others:
            raise ValueError(f"the variables in {source} have values for different numbers of designs")
        X = np.full((count, len(self.names)), np.nan)
        for label, block in blocks.items():
            X[:, self.columns_of[label]] = block
        return X
