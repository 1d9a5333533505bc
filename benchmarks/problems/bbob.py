"""COCO's bbob suite, which has one objective, and the share of its targets that a solver reaches."""

import contextlib
from collections.abc import Callable

import cocoex
import numpy as np
from loky import ProcessPoolExecutor

N_VAR, BOUND, BUDGET = 10, 5, 20_000
INSTANCES = range(21, 31)  # the first sixteen were used in tuning
TARGETS = np.logspace(-8, 2, 51)  # COCO's, for the gap to the optimum
GROUPS = {"All": range(1, 25), "Ill-conditioned, f10 to f14": range(10, 15), "Multimodal, f15 to f19": range(15, 20)}

Solver = Callable[[Callable[[np.ndarray], float], int], None]


class DoneError(Exception):
    """The budget is spent, or the last target is reached."""


def share(solver: Solver, function: int, instance: int) -> float:
    problem, gaps = cocoex.BareProblem("bbob", function, N_VAR, instance), []

    def fun(x: np.ndarray) -> float:
        gaps.append((value := problem(x)) - problem.best_value())
        if len(gaps) == BUDGET or gaps[-1] <= TARGETS[0]:
            raise DoneError
        return value

    with contextlib.suppress(DoneError):
        solver(fun, 100 * instance + function)
    return float(np.mean(min(gaps) <= TARGETS))


def shares(solver: Solver) -> dict[str, str]:
    """The mean in each group of functions."""
    with ProcessPoolExecutor() as executor:
        jobs = {f: [executor.submit(share, solver, f, i) for i in INSTANCES] for f in GROUPS["All"]}
        return {name: f"{np.mean([job.result() for f in own for job in jobs[f]]):.3f}" for name, own in GROUPS.items()}
