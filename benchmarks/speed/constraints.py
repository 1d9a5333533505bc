"""NSGA-II's fronts beside pymoo's, on constrained problems.

A cell has the median hypervolume of 11 seeds and their range, scaled by the best front of all runs.
"""

import numpy as np
import pymoo.optimize
import pymoo.problems
from pymoo.algorithms.moo.nsga2 import NSGA2

import moea_c as mc

from ..problems.task import corners
from ..report import Rows, count, number, table
from ..scoring import at_least, best_front, hypervolume


def against_pymoo() -> Rows:
    rows = []
    for name in ("bnh", "osy", "tnk", "welded_beam"):
        problem, fronts = pymoo.problems.get_problem(name), ([], [])
        algorithm = mc.NSGA2(variation=mc.SBX(rate=0.9, eta=15))
        for seed in range(11):
            ours = mc.minimize(
                problem.evaluate,
                np.column_stack(problem.bounds()),
                vectorized=True,
                algorithm=algorithm,
                n_constraints=problem.n_ieq_constr,
                max_generations=200,
                seed=seed,
            )
            fronts[0].append(ours.F)
            fronts[1].append(pymoo.optimize.minimize(problem, NSGA2(100), ("n_gen", 200), seed=seed).F)
        ends = corners(best_front(fronts[0] + fronts[1]))
        volumes = [[hypervolume(F, *ends) for F in side] for side in fronts]
        rows.append([name, *(f"{np.median(v):.4f} ({min(v):.4f} to {max(v):.4f})" for v in volumes)])
    return table(["Problem", "moea-c", "pymoo"], rows)


def summary(rows: Rows) -> str:
    shares = [number(row["moea-c"]) / number(row["pymoo"]) for row in rows]
    return (
        f"pymoo's NSGA-II finds a better front than our `NSGA2` on {count(not at_least(share, 1) for share in shares)} "
        f"constrained problems; our worst case is {min(shares) - 1:+.1%}."
    )
