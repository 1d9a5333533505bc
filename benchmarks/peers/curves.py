"""pymoo's NSGA-II on the kept-out expensive problems, with its default settings, for the README's picture.

`python -m benchmarks.peers.curves` rewrites data/expensive_curves.csv. It rounds discrete variables, and is scored by
all the designs that it has evaluated.
"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from ..problems import expensive
from ..problems.experiment import Experiment
from ..problems.task import EQUALITY_TOL
from ..report import DATA, table, write_rows
from ..scoring import score_designs
from .positions import designs
from .pymoo_problem import pymoo_problem

FILE = DATA / "expensive_curves.csv"
SEEDS, MOMENTS = range(3), (100, 200, 300, 500, 700, 1000, 2000)


def with_pymoo(name: str, seed: int) -> list[float]:
    task = expensive.tasks()[name]
    experiment = Experiment(task, seed)

    def fun(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        F, G = experiment.evaluate(designs(task.bounds, shares))
        limits, h = np.hsplit(G, [task.n_constraints - task.n_equalities])
        failed = ~np.isfinite(np.hstack([F, G])).all(axis=1, keepdims=True)
        G = np.where(failed, 1e30, np.hstack([limits, np.abs(h) - EQUALITY_TOL]))
        return np.where(failed, 1e30, F), np.hstack([G, failed])

    problem = pymoo_problem(fun, len(task.ideal), task.n_constraints + 1, n_var=len(task.bounds), xl=0, xu=1)
    minimize(problem, NSGA2(), ("n_eval", MOMENTS[-1]), seed=seed)
    return [score_designs(task, experiment.finished(n)) for n in MOMENTS]


def main() -> None:
    rows = []
    for name in expensive.kept_out():
        medians = np.median([with_pymoo(name, seed) for seed in SEEDS], axis=0)
        rows += [[name, n, f"{median:.5f}"] for n, median in zip(MOMENTS, medians, strict=True)]
    write_rows(FILE, table(["problem", "evaluations", "median"], rows))


if __name__ == "__main__":
    main()
