"""Choosing one compromise from a front."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._native import core
from .._tables import inputs
from .._tables.inputs import Floats
from .._tables.messages import counted


def unit_scaled(values: Floats) -> Floats:
    """Each column with its finite range mapped to [0, 1], and infinities one range outside it."""
    finite = np.isfinite(values)
    half = np.where(finite, values / 2, np.nan)  # halves cannot overflow
    low = np.nan_to_num(np.fmin.reduce(half, axis=0, initial=np.nan))
    width = np.nan_to_num(np.fmax.reduce(half, axis=0, initial=np.nan)) - low
    return np.where(finite, (half - low) / np.where(width > 0, width, 1), np.where(values > 0, 2.0, -1.0))


def pick(F: Floats, weights: ArrayLike | None) -> int:
    """The row of the compromise among minimised objectives."""
    given = None if weights is None else inputs.floats(weights, "weights")
    if given is not None and not (
        given.shape == F.shape[1:] and np.isfinite(given).all() and given.min() >= 0 and given.max() > 0
    ):
        raise ValueError(
            f"weights must be {counted(F.shape[1], 'finite number')}, none negative and not all 0; got "
            f"{inputs.shown(weights)}"
        )
    return core.pick(np.ascontiguousarray(F, float), given)
