"""A problem whose front is known well enough to scale a score by it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

import moea_c as mc

EQUALITY_TOL = 1e-4  # the default of `equality_tol`


def _no_derivatives(x: np.ndarray) -> Any:
    raise NotImplementedError("only the tasks of benchmarks.problems.derivatives have derivatives")


class Task(NamedTuple):
    name: str
    bounds: Any
    fun: Callable[[np.ndarray], Any]  # rows to F, or to (F, G)
    ideal: np.ndarray
    nadir: np.ndarray
    n_constraints: int = 0
    integers: np.ndarray | None = None
    n_equalities: int = 0  # the last of the constraints
    noise: tuple[float, ...] = ()  # the deviation of each objective, in an Experiment
    loss: float = 0  # the chance that an evaluation of an Experiment fails, whatever its design
    derivatives: Callable[[np.ndarray], Any] = _no_derivatives  # one design to F, G and a gradient for each of them
    convex: bool = False

    def evaluate(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """F and G, with a row per design. Without constraints G has no columns."""
        with np.errstate(all="ignore"):
            F, G = self.fun(X) if self.n_constraints else (self.fun(X), np.empty(0))
        return F, G.reshape(len(X), self.n_constraints)

    def feasible(self, F: np.ndarray, G: np.ndarray) -> np.ndarray:
        """Which rows have finite objectives and meet every constraint."""
        limits, equalities = np.hsplit(G, [self.n_constraints - self.n_equalities])
        return np.isfinite(F).all(axis=1) & (limits <= 0).all(axis=1) & (np.abs(equalities) <= EQUALITY_TOL).all(axis=1)


def corners(front: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ideal point and the nadir point."""
    return front.min(axis=0), front.max(axis=0)


def with_ends(name: str, bounds: Any, fun: Callable[..., Any], ends: Sequence[Any], n_constraints: int = 0) -> Task:
    """`ends` are the ideal point and the nadir point."""
    return Task(name, bounds, fun, np.array(ends[0], float), np.array(ends[1], float), n_constraints)


def reals(bounds: Any) -> list[Any]:
    return [mc.Real(low, high) for low, high in np.asarray(bounds).tolist()]
