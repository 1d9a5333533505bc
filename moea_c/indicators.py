"""Measures of a front's quality. Objectives are minimised and are not scaled; `front` is a true or reference front."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._native.waiting import interruptibly
from ._results.curves import breaks, gaps
from ._results.hypervolume import hypervolume
from ._tables.inputs import Floats
from ._tables.labels import columns_in_order, table_and_names

__all__ = ["gd", "hypervolume", "igd", "igd_plus", "spacing_deviation", "spread"]

_MOOCORE_OBJECTIVES = range(2, 256)  # for others its IGD expands the squares, which loses digits
_MANY_DIFFERENCES = 1e8  # between the values of two sets, which take a tenth of a second


def _points(values: ArrayLike, name: str, n_obj: int | None = None) -> Floats:
    points, _ = table_and_names(values, name)
    if points.size == 0 or n_obj not in (None, points.shape[1]):
        raise ValueError(f"{name} must have at least one row of {n_obj or 'its'} objectives; got shape {points.shape}")
    bad = ~np.isfinite(points).all(axis=1)
    if bad.any():
        raise ValueError(f"{name} has a NaN or an infinity in row {bad.argmax()}")
    return points


def _both(F: ArrayLike, front: ArrayLike) -> tuple[Floats, Floats]:
    table, names = table_and_names(F, "F")
    points = _points(table, "F")
    return points, _points(columns_in_order(front, names, "front"), "front", points.shape[1])


def _mean_nearest(origins: Floats, targets: Floats, only_worse: bool = False) -> float:
    """The mean distance to the nearest target, by moocore."""
    import moocore

    if not only_worse and targets.shape[1] not in _MOOCORE_OBJECTIVES:  # a gap is worse either in F or in -F
        origins, targets, only_worse = np.hstack([origins, -origins]), np.hstack([targets, -targets]), True
    measure = moocore.igd_plus if only_worse else moocore.igd
    is_long = targets.size * len(origins) > _MANY_DIFFERENCES
    return float(interruptibly(is_long, measure, np.ascontiguousarray(targets), np.ascontiguousarray(origins)))


def gd(F: ArrayLike, front: ArrayLike) -> float:
    """Generational distance: the mean distance from a row of `F` to the nearest row of `front`."""
    return _mean_nearest(*_both(F, front))


def igd(F: ArrayLike, front: ArrayLike) -> float:
    """Inverted generational distance: the mean distance from a row of `front` to the nearest row of `F`."""
    points, reference = _both(F, front)
    return _mean_nearest(reference, points)


def igd_plus(F: ArrayLike, front: ArrayLike) -> float:
    """IGD+ (Ishibuchi et al. 2015): as `igd`, counting only the objectives in which `F` is worse."""
    points, reference = _both(F, front)
    return _mean_nearest(reference, points, only_worse=True)


def _curve(values: ArrayLike, name: str) -> Floats:
    points = _points(values, name)
    if points.shape[1] != 2:
        raise ValueError(f"this measure follows a curve, so {name} must have 2 objectives; got {points.shape[1]}")
    return np.asarray(points[np.lexsort((-points[:, 1], points[:, 0]))])


def _gaps_within_pieces(points: Floats, reference: Floats) -> Floats:
    """A point belongs to the piece of the reference curve that it is nearest to, along the line across each break."""
    piece = np.zeros(len(points), int)
    for i in np.flatnonzero(breaks(reference)):
        before, after = reference[i : i + 2]
        piece += (points - (before + after) / 2) @ (after - before) > 0
    return np.compress(np.diff(piece) == 0, gaps(points))


def spread(F: ArrayLike, front: ArrayLike) -> float:
    """Deb's Δ of 2002 for two objectives: unevenness of the gaps, plus the distances to the ends of `front`.

    0 is an even spread from end to end. Gaps between the pieces of a broken front are left out.
    """
    points, reference = _curve(F, "F"), _curve(_both(F, front)[1], "front")
    ends = float(np.hypot(*(points[[0, -1]] - reference[[0, -1]]).T).sum())
    steps = _gaps_within_pieces(points, reference)
    total = ends + steps.sum()
    return float((ends + np.abs(steps - steps.sum() / max(len(steps), 1)).sum()) / total) if total else 0.0


def spacing_deviation(F: ArrayLike, front: ArrayLike | None = None) -> float:
    """Deb's Δ of 2000 for two objectives: the mean deviation of the gaps, as a share of the mean gap.

    0 is an even spacing. With `front`, its two ends are added to the points if they lie beyond them, and gaps between
    its pieces are left out.
    """
    points = _curve(F, "F")
    if front is None:
        steps = gaps(points)
    else:
        reference = _curve(_both(F, front)[1], "front")
        first, last = (
            reference[:1][reference[:1, 0] < points[0, 0]],
            reference[-1:][reference[-1:, 1] < points[-1, 1]],
        )
        steps = _gaps_within_pieces(np.vstack([first, points, last]), reference)
    return float(np.abs(steps - steps.mean()).mean() / steps.mean()) if steps.any() else 0.0
