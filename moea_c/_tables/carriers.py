"""What can carry labels, taken apart into a value or a column under each label.

Mappings, namedtuples and other records; structured arrays; tables of pandas, polars, pyarrow and astropy; Series;
xarray; and lists of records. narwhals reads the data frames. The others are known by their attributes.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._native.core import constants
from .names import Names
from .values import is_missing

_PLAIN_ITEMS = frozenset({float, int, bool, np.float64, np.ndarray, list, tuple})
_NUMBERED = re.compile(r"(col|column_)?\d+")  # as pandas, astropy and polars label columns that have no names


def is_plain(value: Any) -> bool:
    """Whether the value is a number, a plain array, or a list or tuple of these, and so has no labels."""
    kind = type(value)
    if kind is np.ndarray:
        return value.dtype.names is None
    if kind is tuple or kind is list:
        return _PLAIN_ITEMS.issuperset(map(type, value))
    return value is None or kind in _PLAIN_ITEMS


def listed(rows: Any) -> Any:
    """An iterator of rows, such as `itertuples` gives, as a list."""
    if not isinstance(rows, Iterator):
        return rows
    if len(found := list(itertools.islice(rows, constants.MAX_POPULATION + 1))) > constants.MAX_POPULATION:
        raise ValueError(f"an iterator may have at most {constants.MAX_POPULATION:,} rows")
    return found


class Labelled(dict[str, Any]):
    """The value, or the column of values, under each label."""

    is_mapping = False  # its values have no order
    has_text = True  # among its labels; those of a table may be just numbers, and it is then read by position
    has_only_failures = False  # it is made of records that each say why
    twice: frozenset[str] = frozenset()  # labels that stand more than once
    gaps: frozenset[str] = frozenset()  # those that some rows lack

    @staticmethod
    def of(labels: Iterable[Any], values: Iterable[Any], **facts: Any) -> Labelled:
        given = [label.decode(errors="replace") if isinstance(label, bytes) else label for label in labels]
        texts = [str.__str__(label) if isinstance(label, str) else str(label) for label in given]
        found = Labelled(zip(texts, values, strict=True))
        has_text = any(isinstance(label, str) and not _NUMBERED.fullmatch(label) for label in given)
        vars(found).update(facts, has_text=has_text)
        if len(found) < len(texts):
            found.twice = frozenset(label for label, count in Counter(texts).items() if count > 1)
        return found


class _WithLabels(tuple[Any, ...]):
    """A setting's values, or its rows of values, with the labels that wait for the problem's names. It is pickled."""

    labels: tuple[str, ...]

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, other) is True and self.labels == getattr(other, "labels", None)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def columns(self) -> Sequence[Any]:
        return list(zip(*self, strict=True)) if self and isinstance(self[0], tuple) else self

    def __repr__(self) -> str:
        return repr(dict(zip(self.labels, self.columns(), strict=True)))


def with_labels(values: Iterable[Any], given: Labelled | None) -> tuple[Any, ...]:
    """A setting's values as a tuple, which keeps the labels of `given` if there are any."""
    if given is None:
        return tuple(values)
    kept = _WithLabels(values)
    kept.labels = tuple(given)
    return kept


def _of_axes(last: Labelled | None, others: Iterable[Labelled], names: Names | None) -> Labelled | None:
    """The labelled axis to read a table by: the last, unless it has none of the names and another has mostly those.

    While the names are not known, any text counts as one."""

    def count(axis: Labelled) -> int:
        return len(axis) * axis.has_text if names is None else sum(bool(names.meant_by(label)) for label in axis)

    return last if last and count(last) else next((axis for axis in others if 2 * count(axis) > len(axis)), last)


def _of_frame(table: Any, names: Names | None) -> Labelled | None:
    """A data frame by its columns, or by its index if the names are there."""
    import narwhals.stable.v2 as nw

    try:
        frame = nw.from_native(table, eager_only=True)
    except nw.exceptions.DuplicateError:
        if not hasattr(table, "items"):
            raise
        return Labelled.of(table.columns, (np.asarray(column) for _, column in table.items()))  # as pd.concat makes
    except TypeError:  # a frame that narwhals does not know, such as a RecordBatch
        labels = getattr(table, "column_names", table.columns)
        return Labelled.of(labels, (np.asarray(table[label]) for label in labels))
    index = nw.maybe_get_index(frame) if names is None or len(frame) < 2 * len(names.names) else None
    rows = [] if index is None else [Labelled.of(index, frame.to_numpy())]

    def values_of(column: Any) -> Any:
        """As an array, a column may lose its time zone, and one of pyarrow has a category in place of each null."""
        is_at_risk = column.dtype == nw.Categorical or getattr(column.dtype, "time_zone", None)
        return np.array(column.to_list(), object) if is_at_risk else np.asarray(column.to_native())

    return _of_axes(Labelled.of(frame.columns, map(values_of, frame.iter_columns())), rows, names)


def _of_xarray(array: Any, names: Names | None) -> Labelled | None:
    axes = [
        (dim, Labelled.of(labels.values.tolist(), array.transpose(dim, ...).data))
        for labels in array.coords.values()
        for dim in labels.dims
        if labels.ndim == 1 and labels.dtype.kind in "OUST"
    ]
    last = next((axis for dim, axis in axes if dim == array.dims[-1]), None)
    return _of_axes(last, (axis for _, axis in axes), names)


def _of_series(series: Any, names: Names | None) -> Labelled | None:
    """A Series as a record. None if it is the column of the only name, and its index labels the rows."""
    if names and len(names.names) == 1 < len(series) and not any(names.meant_by(str(key)) for key in series.index):
        return None
    return Labelled.of(series.keys(), (item for _, item in series.items()))


def says_why(record: Labelled, names: Names | None) -> bool:
    """Whether the record reports a failure: it is a mapping with some text, and no label resembles an output."""
    if not record.is_mapping or names is None or names.what == "variables" or any(map(names.resembled_by, record)):
        return False
    return record.has_only_failures or any(isinstance(value, str) for value in record.values())


def _of_records(rows: Sequence[Any], names: Names | None) -> Labelled | None:
    """A list of records as columns. A row of None or NaN has failed; one without labels is in the names' order."""
    records = [None if type(row) in _PLAIN_ITEMS else labelled(row, names, nested=True) for row in rows]
    found = [record for record in records if record is not None]
    if not found or any(hasattr(row, "columns") for row in rows):
        return None
    for k, row in enumerate(rows):
        if records[k] is None and not is_missing(row):
            if not (names and any(map(names.meant_by, found[0])) and np.shape(row) == (len(names.names),)):
                return None
            spelt = {names.meant_by(label): label for label in found[0]}
            records[k] = Labelled.of((spelt.get(name, name) for name in names.names), row)
    valued = [record for record in found if not says_why(record, names)]
    if not any(record.has_text or record.is_mapping for record in found):
        return None
    labels = dict.fromkeys(label for record in records for label in record or ())
    return Labelled.of(
        labels,
        ([None if record is None else record.get(label) for record in records] for label in labels),
        is_mapping=any(record.is_mapping for record in found),
        twice=frozenset().union(*(record.twice for record in found)),
        gaps=frozenset(label for label in labels if any(label not in record for record in valued)),
        has_only_failures=not valued,
    )


def labelled(value: Any, names: Names | None, *, nested: bool = False) -> Labelled | None:
    """The value taken apart by its labels, or None if it has none. `names` are those to look for, if known yet."""
    if type(value) is dict and all(type(label) is str for label in value):  # the usual answer of a function
        found = Labelled(value)
        found.is_mapping = True
        return found
    if is_plain(value) or isinstance(value, str | bytes | type):
        return None
    if isinstance(value, Mapping):
        return Labelled.of(value, value.values(), is_mapping=True)
    if isinstance(value, _WithLabels):
        return Labelled.of(value.labels, value.columns())
    if isinstance(value, np.ndarray | np.void):
        fields = value.dtype.names
        return Labelled.of(fields, (value[name] for name in fields), is_mapping=True) if fields else None
    if hasattr(type(value), "_fields") or hasattr(type(value), "_mapping"):
        return Labelled.of(value._fields, value)
    if isinstance(value, list | tuple):
        return None if nested else _of_records(value, names)
    if hasattr(type(value), "coords") and hasattr(value, "dims"):
        return _of_xarray(value, names)
    if hasattr(value, "keys") and hasattr(value, "index") and getattr(value, "ndim", None) == 1:
        return _of_series(value, names)
    if hasattr(value, "shape") and hasattr(value, "columns"):  # a lazy frame has no shape, and works for its columns
        return _of_frame(value, names)
    if hasattr(value, "keys") and hasattr(value, "__getitem__"):  # such as a row of SQLite, or a table of astropy
        return Labelled.of(labels := list(value.keys()), (value[label] for label in labels))
    return None
