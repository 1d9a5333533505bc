"""Fronts of two objectives as curves: points in order, and the gaps between them."""

from __future__ import annotations

import numpy as np

from .._tables.inputs import Flags, Floats
from .pick import unit_scaled


def gaps(points: Floats) -> Floats:
    distances: Floats = np.linalg.norm(np.diff(points, axis=0), axis=1)
    return distances


def breaks(points: Floats) -> Flags:
    """Which gaps of a densely sampled curve lie between its pieces.

    They are over 2% of the curve's extent, and five times both the usual gap and one of their neighbours; a curve that
    is merely steep has gaps that grow more slowly.
    """
    steps = gaps(unit_scaled(points))
    if len(steps) < 2:
        return np.zeros(len(steps), bool)
    padded = np.pad(steps, 1, constant_values=np.inf)
    found: Flags = (steps > 0.02) & (steps > 5 * np.maximum(np.median(steps), np.minimum(padded[:-2], padded[2:])))
    return found
