"""The part of `make quality` for knapsacks: how much of a long discrete front `Adaptive` finds.

The figures are shares of the hypervolume of the linear relaxation's front.
"""

import numpy as np

from ..problems.knapsack import knapsack
from ..problems.task import corners
from ..report import Rows, table
from ..scoring import feasible_front, hypervolume

SEEDS, EVALUATIONS = range(5), 50_000
CASES = {  # all but the first were kept out of tuning
    "500 items": knapsack(500, 1),
    "500 other items †": knapsack(500, 2),
    "500 items, room for 15% †": knapsack(500, 5, fill=0.15),
    "250 items, three profits †": knapsack(250, 4, n_obj=3),
}


def measure() -> Rows:
    rows = []
    for name, case in CASES.items():
        front = case.front()
        ends, cells = corners(front), [name]
        for linear in (False, True):
            volumes = [hypervolume(feasible_front(case.solve(EVALUATIONS, seed, linear)), *ends) for seed in SEEDS]
            cells += [f"{of(volumes) / hypervolume(front, *ends):.1%}" for of in (np.median, np.min)]
        rows.append(cells)
    ways = (f"{way}, {figure}" for way in ("Capacity as an output", "As linear") for figure in ("median", "worst"))
    return table(["Knapsack", *ways], rows)
