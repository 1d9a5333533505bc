"""Finding the evaluation that a row is near, without comparing each row with each evaluation."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable

import numpy as np

from ..._tables.inputs import Floats
from .entries import Entry

_SMALLEST_GROUP = 64  # evaluations; fewer would save less than the call of NumPy takes


def _comparable(values: Floats) -> Floats:
    """NaN becomes a number that no measurement has, so that it is near only itself."""
    return np.where(np.isnan(values), sys.float_info.max, values)


class _Groups:
    """The leaves of a k-d tree over the points. Each has about the square root of their number."""

    def __init__(self, points: Floats, slack: Floats) -> None:
        """Each halving is along the column in which most points are still further apart than the slack."""
        self.rows, most = [np.arange(len(points))], max(_SMALLEST_GROUP, math.isqrt(len(points)))
        if len(points) > most:
            with np.errstate(all="ignore"):
                cells = np.where(slack > 0, np.floor(points / slack), points)
            n_cells = np.array([len(np.unique(column)) for column in cells.T], float)
        while len(self.rows[0]) > most:
            along = points[:, column := n_cells.argmax()]
            self.rows = [half for rows in self.rows for half in np.array_split(rows[along[rows].argsort()], 2)]
            n_cells[column] /= 2
        self.low = np.array([points[rows].min(axis=0) for rows in self.rows])
        self.high = np.array([points[rows].max(axis=0) for rows in self.rows])


class Unclaimed:
    """Evaluations, each of which can be claimed once. A claim looks only at the groups that could hold it."""

    def __init__(self, entries: Iterable[Entry], point_of: Callable[[Entry], Floats]) -> None:
        self._entries = list(entries)
        self._points = _comparable(np.array(list(map(point_of, self._entries))))
        self._is_free = np.ones(len(self._entries), bool)
        self._groups: _Groups | None = None  # they are made for the slack of the first claim, and serve for any

    def claim(self, point: Floats, slack: Floats, spare: int = 0) -> Entry | None:
        """The first that is free, and lies within the slack of the point in all columns but at most `spare`."""
        groups = self._groups = self._groups or _Groups(self._points, slack)
        low, high = _comparable(point - slack), _comparable(point + slack)
        if not len(near := np.flatnonzero(((groups.high < low) | (groups.low > high)).sum(axis=1) <= spare)):
            return None
        rows = np.concatenate([groups.rows[group] for group in near])
        points = self._points[rows := rows[self._is_free[rows]]]
        if not len(rows := rows[((points < low) | (points > high)).sum(axis=1) <= spare]):
            return None
        self._is_free[first := int(rows.min())] = False
        return self._entries[first]
