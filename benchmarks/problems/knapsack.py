"""Knapsacks with several profits and one capacity, whose fronts are known to within an item."""

from typing import NamedTuple

import numpy as np

import moea_c as mc

DIRECTIONS = 3000  # of the weighted sums that make a front


class Knapsack(NamedTuple):
    profits: np.ndarray  # item by objective
    weights: np.ndarray
    capacity: float

    def objectives(self, X: np.ndarray) -> np.ndarray:
        return -X @ self.profits

    def outputs(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.objectives(X), X @ self.weights[:, None] - self.capacity

    def front(self) -> np.ndarray:
        """Corners of the front when one item may be packed in part, which no whole packing can beat.

        For a weighted sum of the profits that is solved by packing in the order of profit per weight.
        """
        n_obj = self.profits.shape[1]
        sums = np.vstack([np.eye(n_obj) + 1e-9, np.random.default_rng(0).dirichlet(np.full(n_obj, 0.7), DIRECTIONS)])
        order = np.argsort(-sums @ self.profits.T / self.weights, axis=1)
        weights = self.weights[order]
        packed = np.clip((self.capacity - weights.cumsum(axis=1)) / weights + 1, 0, 1)
        corners = np.unique(-(packed[:, :, None] * self.profits[order]).sum(axis=1).round(6), axis=0)
        return corners[mc.is_nondominated(corners)]

    def solve(self, evaluations: int, seed: int, linear: bool = False) -> mc.Result:
        """The capacity is an output of the function, or else stated as `linear`."""
        bounds = [mc.Integer(0, 1, size=len(self.weights))]
        options = {"algorithm": mc.Adaptive(), "max_evals": evaluations, "vectorized": True, "seed": seed}
        if linear:
            return mc.minimize(self.objectives, bounds, linear=(self.weights[None], -np.inf, self.capacity), **options)
        return mc.minimize(self.outputs, bounds, n_constraints=1, **options)


def knapsack(items: int, seed: int, n_obj: int = 2, fill: float = 0.5) -> Knapsack:
    """Profits and weights are independent, from 10 to 100. The capacity is the share `fill` of all weights."""
    rng = np.random.default_rng(seed)
    profits, weights = rng.integers(10, 101, (items, n_obj)).astype(float), rng.integers(10, 101, items).astype(float)
    return Knapsack(profits, weights, float(np.floor(fill * weights.sum())))
