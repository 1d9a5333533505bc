"""The runs that Deb's and Madavan's tables share: 25,000 evaluations, and 20 seeds."""

from functools import cache

import numpy as np

import moea_c as mc

from ..report import number

SEEDS = range(20)


@cache
def fronts(problem: mc.problems.Problem, algorithm: mc.Algorithm) -> list[np.ndarray]:
    return [mc.minimize(problem, algorithm=algorithm, max_evals=25_000, seed=seed).F for seed in SEEDS]


def as_in_print(printed: str, ours: str) -> bool:
    """Whether our mean lies within the standard deviation of the paper's cell."""
    mean, deviation = map(number, printed.split("±"))
    return abs(number(ours) - mean) <= deviation
