"""The core's kernels on their own. They take any array-like and never change it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import core
from ._native.waiting import interruptibly
from ._problem.bounds import Bounds, read_bounds
from ._problem.variations import DE, Base, Repair
from ._tables import inputs
from ._tables.inputs import Flags, Floats, Seed
from ._tables.labels import PerName, columns_in_order, flags_in_order, table_and_names
from ._tables.messages import Remarks
from ._tables.names import names_of_problem

_MOST_CLUSTERS = 1000
_LONG_CLUSTERING = 1e5  # values


def _objectives(F: ArrayLike, maximize: PerName) -> tuple[Floats, Flags | None]:
    with Remarks():  # each column keeps its first unit
        table, names = table_and_names(F, "F")
    return table, flags_in_order(maximize, names, "maximize", table.shape[1])


def _is_long(F: Floats) -> bool:
    return len(F) > 0 and not core.is_quick_to_rank(F)


def pareto_rank(F: ArrayLike, maximize: PerName = False) -> NDArray[np.int64]:
    """The front of each row of `F`: 0 is the best, and equal rows share a rank.

    `maximize` is one bool, or one per objective; its labels are matched to those of `F`. A NaN raises `ValueError`,
    here and in the other kernels.
    """
    if maximize is False and core.is_quick_to_rank(F):  # reading it would take as long as ranking some hundred rows
        return core.pareto_rank(F, None)
    table, flags = _objectives(F, maximize)
    return interruptibly(_is_long(table), core.pareto_rank, table, flags)


def is_nondominated(F: ArrayLike, maximize: PerName = False) -> Flags:
    """A mask of the rows that no other row dominates. Equal rows share the answer."""
    if maximize is False and core.is_quick_to_rank(F):
        return core.is_nondominated(F, None)
    table, flags = _objectives(F, maximize)
    return interruptibly(_is_long(table), core.is_nondominated, table, flags)


def crowding_distance(F: ArrayLike, normalize: bool = True) -> Floats:
    """NSGA-II's crowding distance, with all rows taken as one front.

    It sums the gap between each row's two neighbours over the objectives, each divided by its range if `normalize`.
    Boundary rows get inf, a constant objective adds nothing, and a repeat of an earlier row gets 0. Infinite values
    count as the nearest finite one.
    """
    table, _ = table_and_names(F, "F")
    return interruptibly(_is_long(table), core.crowding_distance, table, inputs.boolean(normalize, "normalize"))


def select(F: ArrayLike, k: int, maximize: PerName = False) -> NDArray[np.int64]:
    """The indices of the `k` best rows by rank, then crowding distance, best first. Repeats are last in their front."""
    table, flags = _objectives(F, maximize)
    return interruptibly(_is_long(table), core.select, table, inputs.whole(k, "k"), flags)


def de_trials(
    X: ArrayLike,
    bounds: Bounds,
    mutation: float = 0.3,
    crossover: float = 0.3,
    base: Base = "random",
    repair: Repair = "resample",
    seed: Seed = None,
) -> Floats:
    """One differential evolution trial for each of at least four rows of `X`. The settings are those of `DE`."""
    arrays, names, entries = read_bounds(bounds)
    if entries:
        raise TypeError("de_trials takes only (low, high) pairs as bounds")
    lower, upper = arrays["lower"], arrays["upper"]
    settings = DE(mutation, crossover, base, repair)._options() | {"seed": inputs.seed_number(seed)}
    X = columns_in_order(X, names_of_problem((names, None, None), (len(lower), 0, 0))[0], "X")
    return core.de_trials(inputs.rows(X, "X", len(lower)), lower, upper, settings)


@dataclass(frozen=True, eq=False)
class Clusters:
    """The outcome of `xmeans`.

    Attributes:
        labels: The cluster of each point, from 0.
        centers: A row per cluster.
        bic: The model's Bayesian information criterion; larger is better.
    """

    labels: NDArray[np.int64]
    centers: Floats
    bic: float


def xmeans(points: ArrayLike, k_min: int = 1, k_max: int | None = None, seed: Seed = None) -> Clusters:
    """K-means that chooses its own k (Pelleg and Moore 2000), for spherical clusters of about one size.

    `points` has a row per point, in dimensions of comparable scale. `k_max=None` allows up to 1,000 clusters. There
    are never more than half as many clusters as points, unless `k_min` asks for them.
    """
    table, _ = table_and_names(points, "points")
    k_min = inputs.whole(k_min, "k_min")
    k_max = max(k_min, _MOST_CLUSTERS) if k_max is None else inputs.whole(k_max, "k_max", k_min)
    settings = k_min, min(k_max, len(table)), inputs.seed_number(seed)
    return Clusters(*interruptibly(table.size > _LONG_CLUSTERING, core.xmeans, table, *settings))
