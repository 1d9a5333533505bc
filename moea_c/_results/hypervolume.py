"""The exact hypervolume."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._native import core
from .._native.waiting import interruptibly
from .._tables import inputs
from .._tables.labels import PerName, flags_in_order, table_and_names, values_in_order
from .._tables.messages import counted

_MOOCORE_OBJECTIVES = 31
_MOST_WORK = 5e10  # in subsets of points; 100 points in 8 objectives have 1e9, and take seconds
_LONG_WORK = 1e6


def hypervolume(F: ArrayLike, ref: PerName, *, maximize: PerName = False) -> float:
    """The exact volume that the rows of `F` dominate up to the point `ref`, by moocore. Larger is better.

    Rows that are not better than `ref` in every objective add nothing. The cost grows exponentially with the
    objectives, so more than 31 of them, or a set that would take minutes, raise `ValueError`.
    """
    points, names = table_and_names(F, "F", 0)
    corner = inputs.floats(values_in_order(ref, names, "ref", has_no_others=False), "ref")
    points = points if points.shape != (0, 0) else points.reshape(0, corner.size)
    n_obj = points.shape[1]
    if corner.shape != (n_obj,) or not np.isfinite(corner).all():
        raise ValueError(f"ref must be {counted(n_obj, 'finite number')}, one per objective; got {inputs.shown(ref)}")
    flags = flags_in_order(maximize, names, "maximize", n_obj)
    if flags is not None:
        points, corner = np.where(flags, -points, points), np.where(flags, -corner, corner)
    is_best = interruptibly(points.size > _LONG_WORK, core.is_nondominated, points, None)
    points = np.unique(points[is_best & (points < corner).all(axis=1)], axis=0)
    if len(points) == 0:
        return 0.0
    if len(points) == 1 or np.isinf(points).any():
        return math.inf if np.isinf(points).any() else float(np.prod(corner - points[0]))
    work = math.comb(len(points), max(min(n_obj - 2, len(points) // 2), 0))
    if n_obj > _MOOCORE_OBJECTIVES or (n_obj > 4 and work > _MOST_WORK):
        raise ValueError(
            f"the exact hypervolume of {len(points)} points in {n_obj} objectives is out of reach (the limit is "
            f"{_MOOCORE_OBJECTIVES} objectives, and fewer for many points); use igd_plus or moocore.hv_approx, on "
            "objectives that are all minimised"
        )
    import moocore

    return float(interruptibly(work > _LONG_WORK, moocore.hypervolume, points, corner))
