"""How the front advanced: the hypervolumes of the run's samples of it, on one scale."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._tables.inputs import Floats
from .hypervolume import hypervolume

MOST_EXACT_OBJECTIVES = 5
_REFERENCE = 1.1
_RAYS = 2048


class Samples(NamedTuple):
    """What `moea_get_trace` and `moea_is_advancing` give."""

    n_evals: NDArray[np.int64]
    F: Floats
    advancing: bool | None


@dataclass(frozen=True, eq=False)
class Trace:
    """How the front advanced during a run, at up to 33 points.

    Each point is the hypervolume of a sample of up to 128 feasible designs, or that of an earlier point if it was
    higher. All points share one scale: the share of the box between `ideal` and `reference` that the designs dominate.
    Above five objectives it is an estimate from 2,048 fixed rays. The scale comes from the run itself, so compare two
    runs with `Result.hypervolume` and not by their traces.

    Attributes:
        n_evals: The number of evaluations at each point. It rises, and ends at the result's `n_evals`.
        hypervolume: From 0 to 1. It is 0 while no feasible design is better than `reference`.
        ideal: The best value of each objective, with your signs.
        reference: The worst value of each objective on the result's front, plus a tenth of its distance from `ideal`.
        advancing: Whether the front is clearly better than it was a fifth of the evaluations earlier. None if the run
            has no record of that time, as for a merged result.
    """

    n_evals: NDArray[np.int64]
    hypervolume: Floats
    ideal: Floats
    reference: Floats
    advancing: bool | None


def _estimate(points: Floats) -> float:
    """The share of the box that scaled points dominate. Along a ray from the reference it is a power of how far the
    dominated part reaches (Deng and Zhang 2019). moocore's estimate stops at 31 objectives."""
    n_obj = points.shape[1]
    rays = 1 - np.random.default_rng(0).random((n_obj, _RAYS))
    rays /= rays.max(axis=0)
    reach = np.ones((len(points), _RAYS))
    for depth, ray in zip(1 - points.T / _REFERENCE, rays, strict=True):
        np.minimum(reach, depth[:, None] / ray, out=reach)
    return float((reach.max(axis=0, initial=0) ** n_obj).mean())


def _share(points: Floats) -> float:
    n_obj = points.shape[1]
    if n_obj > MOST_EXACT_OBJECTIVES:
        return _estimate(points)
    return min(hypervolume(points, np.full(n_obj, _REFERENCE)) / _REFERENCE**n_obj, 1.0)


def _finite_extreme(extreme: np.ufunc, F: Floats) -> Floats:
    """NaN for a column without a finite value."""
    values: Floats = extreme.reduce(np.where(np.isfinite(F), F, np.nan), axis=0, initial=np.nan)
    return values


def trace_of(samples: Samples, front: Floats, maximize: tuple[bool, ...]) -> Trace:
    """`front` is minimised. Values are halved, so that their differences cannot overflow."""
    sign = np.where(maximize, -1.0, 1.0)
    F, front = samples.F * sign / 2, front / 2
    ideal = np.nan_to_num(_finite_extreme(np.fmin, np.vstack([F, front])))
    width = _finite_extreme(np.fmax, front) - ideal
    # A front of one design has no extent, so the distance that the run has come stands in for it.
    sampled = samples.n_evals[~np.isnan(F[:, 0])]
    start = _finite_extreme(np.fmin, F[np.isin(samples.n_evals, sampled[:1])]) - ideal
    width = np.where(width > 0, width, np.where(start > 0, start, 0.5))
    n_evals = np.unique(samples.n_evals)
    with np.errstate(over="ignore"):
        scaled = np.maximum((F - ideal) / width, 0)
        reference = 2 * sign * (ideal + _REFERENCE * width)
    counts = (scaled < _REFERENCE).all(axis=1)
    shares = [_share(scaled[counts & (samples.n_evals == n)]) for n in n_evals]
    return Trace(n_evals, np.maximum.accumulate(shares), 2 * sign * ideal, reference, samples.advancing)
