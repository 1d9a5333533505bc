"""The part of `make quality` for many objectives: how much heavier than need be the returned structures are.

A figure is the mean share of a design's mass that SLSQP can take off with no other objective getting worse.
"""

import numpy as np

import moea_c as mc

from ..problems import many
from ..problems.task import Task
from ..report import KEPT_OUT_MARK, Rows, kept_out, numbers, span, table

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


def measure() -> Rows:
    rows = []
    for tasks, mark in (([many.jib(2).task("jib"), *many.tuning()], ""), (many.kept_out(), KEPT_OUT_MARK)):
        for task in tasks:
            means = [np.nanmean([excess_masses(task, budget, seed) for seed in SEEDS]) for budget in BUDGETS]
            rows.append([task.name + mark, len(task.ideal), len(task.bounds), *(f"{mean:.1%}" for mean in means)])
    return table(["Structure", "Objectives", "Variables", *(f"After {budget:,}" for budget in BUDGETS)], rows)


def summary(rows: Rows) -> str:
    kept, budget = kept_out(rows), f"{BUDGETS[1]:,}"
    return (
        f"On kept-out structures with {span(numbers(kept, 'Objectives'), '.0f')} objectives, SLSQP can take "
        f"{span(numbers(kept, f'After {budget}'))}% off the mass of our designs after {budget} evaluations."
    )
