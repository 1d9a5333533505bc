"""The part of `make quality` for many objectives: how much heavier than need be the returned structures are.

`python -m benchmarks.quality.many` prints the table and publishes nothing.
"""

import numpy as np

import moea_c as mc

from ..problems import many
from ..problems.task import Task
from ..report import publish, table

SEEDS, BUDGETS = range(5), (2000, 8000, 25_000)
CHECKED = 10  # designs of each result, evenly spread by mass


def excess_masses(task: Task, budget: int, seed: int) -> list[float]:
    result = mc.minimize(
        task.fun,
        task.bounds,
        n_constraints=task.n_constraints,
        vectorized=True,
        algorithm=mc.Adaptive(),
        max_evals=budget,
        seed=seed,
    )
    parts = np.array_split(result.X[result.F[:, 0].argsort()], CHECKED)
    return [many.excess_mass(task, part[len(part) // 2]) for part in parts]


def measured() -> str:
    rows = []
    for tasks, mark in (([many.jib(2).task("jib"), *many.tuning()], ""), (many.kept_out(), " †")):
        for task in tasks:
            means = [np.nanmean([excess_masses(task, budget, seed) for seed in SEEDS]) for budget in BUDGETS]
            rows.append([task.name + mark, len(task.ideal), len(task.bounds), *(f"{mean:.1%}" for mean in means)])
    return table(["Structure", "Objectives", "Variables", *(f"After {budget:,}" for budget in BUDGETS)], rows)


def main() -> None:
    publish("adaptive.md", "many", measured())


if __name__ == "__main__":
    print(measured())
