"""Input that carries labels: mappings, pandas objects, structured arrays, and lists of mappings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .inputs import shown

_PLAIN_ITEMS = frozenset({float, int, np.float64, np.ndarray, list, tuple})


def is_plain(value: Any) -> bool:
    """A quick test that the usual forms without labels pass."""
    kind = type(value)
    if kind is np.ndarray:
        return value.dtype.names is None
    if kind is tuple or kind is list:
        return not value or type(value[0]) in _PLAIN_ITEMS
    return value is None or kind in _PLAIN_ITEMS


def _is_record(value: Any) -> bool:
    return isinstance(value, Mapping) or (hasattr(value, "keys") and getattr(value, "ndim", None) == 1)


class Labelled(dict[str, Any]):
    """The value, or the column of values, under each label."""

    twice: frozenset[str] = frozenset()  # labels that stand more than once
    gaps: frozenset[str] = frozenset()  # those that some rows lack

    @staticmethod
    def of(value: Any) -> Labelled | None:
        if is_plain(value):
            return None
        if isinstance(value, np.ndarray | np.void):
            pairs = [(name, value[name]) for name in value.dtype.names or ()]
            return Labelled(pairs) if pairs else None
        if isinstance(value, list | tuple):
            return Labelled._of_records(value) if any(map(_is_record, value)) else None
        if _is_record(value):
            pairs = [(str(key), item) for key, item in value.items()]
        elif hasattr(value, "columns") and hasattr(value, "shape"):
            pairs = [(str(key), np.asarray(value[key])) for key in value.columns]
        else:
            return None
        found = Labelled(pairs)
        if len(found) < len(pairs):
            labels = [label for label, _ in pairs]
            found.twice = frozenset(label for label in found if labels.count(label) > 1)
        return found

    @staticmethod
    def _of_records(rows: Sequence[Any]) -> Labelled | None:
        """A row that is None has failed."""
        if not all(row is None or _is_record(row) for row in rows):
            return None
        records = [None if row is None else Labelled.of(row) for row in rows]
        labels = dict.fromkeys(label for record in records for label in record or ())
        found = Labelled({label: [record.get(label) if record else None for record in records] for label in labels})
        found.gaps = frozenset(label for label in labels if any(r is not None and label not in r for r in records))
        return found

    def match(self, names: Sequence[str], what: str, source: str, are_given: bool = True) -> bool:
        """Whether all the names are here. Only some of them is an error, unless they are just our defaults."""
        self._restore(names)
        missing = [name for name in names if name not in self or name in self.gaps]
        if missing and (not are_given or self.keys().isdisjoint(names)):
            return False
        if missing:
            raise ValueError(
                f"{source} has some of the {what}' names but lacks {shown(missing)}; its labels are {shown(list(self))}"
            )
        if twice := self.twice.intersection(names):
            raise ValueError(f"{source} has the label {min(twice)!r} more than once")
        return True

    def _restore(self, names: Sequence[str]) -> None:
        """A trip through a CSV file can leave spaces around a name, or the quote that keeps it text."""
        absent = {name for name in names if name not in self}
        for label in list(self) if absent else ():
            name = label.removeprefix("'") if label.removeprefix("'") in absent else label.strip()
            if name in absent and label not in names and name not in self:
                self[name] = self.pop(label)
