"""How every benchmark scores a front, and compares two scores."""

import bisect
import itertools
from collections.abc import Iterable, Mapping

import moocore
import numpy as np
from numpy.typing import ArrayLike

import moea_c as mc

from .problems.fronts import best_known
from .problems.task import Task

REFERENCE = 1.1  # in each objective, where the ideal point has 0 and the nadir point has 1
EXACT_OBJECTIVES = 5  # above this the hypervolume is estimated, always on the same directions
LEVEL = 0.999  # "at least" allows 0.1%
RESULT_ROWS = 100  # the most that a result of the default has
EXCHANGE_ROUNDS = 3  # of best_rows; a fourth gains less than 0.01%
CROWD, CELL = 1500, 1e-3  # of a front with more rows, such as finite differences leave, one is kept per scaled cell

Volumes = dict[int, float]  # by evaluations


def hypervolume(F: np.ndarray, ideal: np.ndarray, nadir: np.ndarray, reference: ArrayLike = REFERENCE) -> float:
    """Of the rows of F, scaled so that the ideal point is 0 and the nadir point is 1."""
    scaled = (np.reshape(F, (-1, len(ideal))) - ideal) / (nadir - ideal)
    if len(ideal) > EXACT_OBJECTIVES and len(scaled):
        return moocore.hv_approx(scaled, reference, nsamples=2**16)
    return mc.indicators.hypervolume(scaled, np.full(len(ideal), reference))


def score(task: Task, F: np.ndarray) -> float:
    """Of the objectives of feasible designs."""
    return hypervolume(F, task.ideal, task.nadir)


def score_designs(task: Task, X: np.ndarray) -> float:
    """Of all the feasible designs among X."""
    F, G = task.evaluate(X)
    return score(task, F[task.feasible(F, G)])


def feasible_front(result: mc.Result) -> np.ndarray:
    """No rows if the result has only the least infeasible designs."""
    return result.F if result.feasible else result.F[:0]


def best_front(fronts: Iterable[np.ndarray]) -> np.ndarray:
    """What all the runs found together. It stands in for a true front that is not known."""
    found = np.vstack(list(fronts))
    return found[mc.is_nondominated(found)]


def best_rows(task: Task, F: np.ndarray) -> np.ndarray:
    """As many rows of F as a result holds, chosen for their hypervolume.

    The row that adds least is dropped until few enough are left. Then each dropped row is offered again, in exchange.
    """
    scaled = (F - task.ideal) / (task.nadir - task.ideal)
    inside = np.flatnonzero((scaled < REFERENCE).all(axis=1))
    front = inside[mc.is_nondominated(scaled[inside])] if len(inside) else inside
    if len(front) > CROWD:
        front = front[scaled[front].sum(axis=1).argsort()]
        front = front[np.unique(scaled[front] // CELL, axis=0, return_index=True)[1]]

    def without_least(rows: np.ndarray) -> np.ndarray:
        return np.delete(rows, moocore.hv_contributions(scaled[rows], REFERENCE).argmin())

    kept = front
    while len(kept) > RESULT_ROWS:
        kept = without_least(kept)
    for _ in range(EXCHANGE_ROUNDS):
        for row in np.setdiff1d(front, kept):
            kept = without_least(np.append(kept, row))
    return F[kept]


def share_of_best(task: Task, F: np.ndarray) -> float:
    """Of the best known hypervolume, for the best rows of F. Infeasible designs have infinite rows."""
    return score(task, best_rows(task, F)) / best_known(task)


def calls_to(task: Task, F: np.ndarray, share: float) -> float:
    """How many of the first rows it takes to reach that share; infinite if all are too few."""

    def bound(count: int) -> float:
        """From all rows, which is much quicker than choosing the best."""
        return score(task, F[:count][np.isfinite(F[:count]).all(axis=1)]) / best_known(task)

    least = bisect.bisect_left(range(len(F) + 1), share, key=bound)
    for start, stop in itertools.pairwise(np.minimum(least - 1 + np.r_[0, 4 ** np.arange(12)], len(F))):
        if start < stop and share_of_best(task, F[:stop]) >= share:
            return bisect.bisect_left(range(stop), share, start + 1, key=lambda count: share_of_best(task, F[:count]))
    return np.inf


def at_least(ours: float, theirs: float) -> bool:
    return ours >= LEVEL * theirs


def best_peer(medians: Mapping[str, Volumes], budget: int) -> tuple[float, str]:
    """Its score and its name, among those that have a figure at the budget."""
    return max((volumes[budget], peer) for peer, volumes in medians.items() if budget in volumes)
