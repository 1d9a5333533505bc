"""Constrained outputs that are vectors, and their columns in G."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._native.core import constants
from .._tables import inputs
from .._tables.carriers import Labelled
from .._tables.inputs import Floats
from .._tables.messages import MisfitError, counted
from .._tables.names import caseless
from .._tables.units import vector_of
from .._tables.values import is_missing, plain


class Output(NamedTuple):
    """A key of `constraints`."""

    name: str
    size: int | None = None  # None: one number
    is_open: bool = False  # its limits do not say whether it is a vector, so its first value does

    @property
    def width(self) -> int:
        return self.size or 1

    def column_names(self) -> list[str]:
        return [self.name] if self.size is None else [f"{self.name}[{k}]" for k in range(self.size)]


Layout: TypeAlias = tuple[Output, ...]


@lru_cache(maxsize=8)
def column_names(layout: Layout) -> tuple[str, ...]:
    """A layout that is too wide for the core is refused here, before its names take time and memory."""
    if (width := sum(output.width for output in layout)) > constants.MAX_CONSTRAINTS:
        widest = max(layout, key=lambda output: output.width)
        raise ValueError(
            f"the outputs in constraints have {width:,} values, of which {widest.name!r} has {widest.width:,}, and the "
            f"limit is {constants.MAX_CONSTRAINTS:,}. Limit the worst value of a vector, or of each of its parts"
        )
    return tuple(name for output in layout for name in output.column_names())


def blocks(values: Floats, layout: Layout) -> dict[str, Floats]:
    """The columns of each output."""
    ends = itertools.accumulate(output.width for output in layout)
    return {output.name: values[..., end - output.width : end] for output, end in zip(layout, ends, strict=True)}


def joined(one: Layout, other: Layout) -> Layout:
    """The layout with all the outputs and sizes that either of two has learnt."""
    found = {output.name: output for output in one}
    for output in other:
        if not found.setdefault(output.name, output).size:
            found[output.name] = output
    return tuple(found.values())


def rearranged(G: Floats, old: Layout, new: Layout) -> Floats:
    """G with the columns of a new layout. An output may change its size only while it has had no value."""
    before, after = blocks(G, old), [G[:, :0]]
    for output in new:
        block = before.get(output.name, G[:, :0])
        if block.shape[1] != output.width and not np.isnan(block).all():
            raise MisfitError(
                f"{output.name!r} has {counted(output.width, 'value')} for one design and {block.shape[1]} for "
                "another; an output with limits must always have as many"
            )
        after.append(block if block.shape[1] == output.width else np.full((len(G), output.width), np.nan))
    return np.hstack(after)


def _rows_of(value: Any) -> Any:
    """A table's column of arrays, or the values of a list of records, with None for each that is missing."""
    value = plain(value)
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist()
    return [None if is_missing(row) else row for row in value] if isinstance(value, list) else value


def _size_of(value: Any, n: int | None) -> int | None:
    """The size of a vector output, from its values for n designs or (n=None) one; None if it is a single number."""
    if type(value) is float or isinstance(value, str):
        return None
    value = _rows_of(value)
    if n is not None and isinstance(value, list) and len(value) == n:
        size = next((np.size(row) for row in value if row is not None), 1)
    else:
        size = np.size(value) // (n or 1) if (n or 1) == 1 or np.shape(value)[:-1] == (n,) else 1
    return int(size) if size > 1 else None


def _label_of(name: str, given: Labelled, taken: Collection[str]) -> str | None:
    """The label that spells the name, in any letter case. The problem's own names, `taken`, match only exactly."""
    alike = (label for label in given if caseless(label) == caseless(name) and label not in taken)
    return name if name in given else next(alike, None)


def sized_by(layout: Layout, given: Labelled, n: int | None, taken: Collection[str]) -> Layout:
    """The layout, with the size of each open output that `given` has as a vector or as a label per element."""

    def sized(output: Output) -> Output:
        if (label := _label_of(output.name, given, taken)) is not None:
            size = _size_of(given[label], n)
        else:
            labels = set(map(caseless, given))
            size = next(k for k in itertools.count() if caseless(f"{output.name}[{k}]") not in labels)
        return Output(output.name, size) if size else output

    return tuple(sized(output) if output.is_open else output for output in layout)


def by_position(layout: Layout, values: Any, n: int | None) -> Labelled | None:
    """Unlabelled constraints under their outputs' names, if they have an item per output; else None."""
    is_rows = n is not None and n > 1 and isinstance(values, list)
    items: Sequence[Any] = values if isinstance(values, list | tuple) and not is_rows else ()
    if len(items) == len(layout) and any(_size_of(item, n) for item in items):
        return Labelled.of((output.name for output in layout), items)
    if len(layout) == 1 and layout[0].is_open:
        is_columns = n is not None and isinstance(values, tuple) and all(np.shape(item) == (n,) for item in items)
        vector = np.transpose(values) if is_columns else values
        return Labelled.of([layout[0].name], [vector]) if _size_of(vector, n) else None
    return None


def split_in(given: Labelled, layout: Layout, taken: Collection[str]) -> frozenset[str]:
    """The vectors for which `given` has a label per element, as a table does, and none for the whole."""
    lacking = [output.name for output in layout if output.size and _label_of(output.name, given, taken) is None]
    stems = {vector_of(caseless(label)) for label in given} if lacking else ()
    return frozenset(name for name in lacking if caseless(name) in stems)


def block_of(value: Any, output: Output, n: int | None, source: str) -> Floats:
    """The values of a vector, with a row for each of n designs or (n=None) for one."""
    value, shape = _rows_of(value), (1 if n is None else n, output.width)
    if isinstance(value, list) and len(value) == n:
        value = [np.full(output.width, np.nan) if row is None else row for row in value]
    if is_missing(value):
        return np.full(shape, np.nan)
    values = inputs.floats(value, f"{output.name!r} from {source}", [output.name])
    if values.shape != shape and not (shape[0] == 1 and values.size == output.size):
        expected = f"{counted(output.width, 'number')}" if n is None else f"{shape}, a row per design"
        raise ValueError(f"{output.name!r} from {source} has shape {values.shape}; expected {expected}")
    return values.reshape(shape)
