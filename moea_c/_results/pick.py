"""Choosing one compromise from a front."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._tables import inputs
from .._tables.inputs import Floats

# A bulge smaller than this share of a range is taken for noise on a flat front.
_LEAST_BULGE = 0.02


def unit_scaled(values: Floats) -> Floats:
    """Each column with its finite range mapped to [0, 1], and infinities one range outside it."""
    finite = np.isfinite(values)
    half = np.where(finite, values / 2, np.nan)  # halves cannot overflow
    low = np.nan_to_num(np.fmin.reduce(half, axis=0, initial=np.nan))
    width = np.nan_to_num(np.fmax.reduce(half, axis=0, initial=np.nan)) - low
    return np.where(finite, (half - low) / np.where(width > 0, width, 1), np.where(values > 0, 2.0, -1.0))


def pick(F: Floats, weights: ArrayLike | None) -> int:
    """The row of the compromise among minimised objectives."""
    if len(F) == 0:
        raise ValueError("the front is empty, so there is nothing to pick")
    loss = unit_scaled(F)
    if weights is None:
        total = loss.sum(axis=1)
        if total.min() < total[loss.argmin(axis=0)].min() - _LEAST_BULGE:
            return int(total.argmin())
        weights = np.ones(F.shape[1])
    given = inputs.floats(weights, "weights")
    if given.shape != F.shape[1:] or not (np.isfinite(given).all() and given.min() >= 0 and given.max() > 0):
        raise ValueError(
            f"weights must be {F.shape[1]} finite numbers, none negative and not all 0; got {inputs.shown(weights)}"
        )
    return int(np.lexsort((loss.sum(axis=1), (loss * (given / given.max())).max(axis=1)))[0])
