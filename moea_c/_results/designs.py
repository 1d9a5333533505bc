"""Designs with their values and extras."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._tables.inputs import Floats
from .extras import Columns, column_of


class _Rows(NamedTuple):
    X: Floats
    F: Floats
    G: Floats


class Designs(_Rows):
    """Variables `X`, objectives `F` and constraints `G`, a row per design. Without constraints `G` has no columns.

    It unpacks into these three. `extras` has a column for each further key of the function's answers. In a history
    and among pending designs, `ids` has the id of each row; elsewhere it is None.
    """

    extras: Mapping[str, NDArray[Any]] = MappingProxyType({})
    ids: NDArray[np.int64] | None = None

    def _with(self, extras: Columns) -> Self:
        if extras:
            self.extras = extras
        return self


def widened(values: Floats, n_obj: int) -> Floats:
    """For a run that did not know the number of objectives, whose values are all NaN."""
    return values if values.shape[1] == n_obj else np.full((len(values), n_obj), np.nan)


def joined(parts: Sequence[Designs], n_obj: int) -> Designs:
    keys = dict.fromkeys(key for part in parts for key in part.extras)
    values = {
        key: [v for part in parts for v in (part.extras[key].tolist() if key in part.extras else [None] * len(part.X))]
        for key in keys
    }
    rows = zip(*((part.X, widened(part.F, n_obj), part.G) for part in parts), strict=True)
    return Designs(*map(np.vstack, rows))._with({key: column_of(column) for key, column in values.items()})
