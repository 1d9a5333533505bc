"""The part of `make quality` for COCO's bbob suite, which has one objective. IPOP-CMA-ES is the peer."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future

import cma
import cocoex
import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from ..report import machine, publish, table

N_VAR, BOUND, BUDGET = 10, 5, 20_000
INSTANCES = range(21, 31)  # the first sixteen were used in tuning
TARGETS = np.logspace(-8, 2, 51)  # COCO's, for the gap to the optimum
GROUPS = {"All": range(1, 25), "Ill-conditioned, f10 to f14": range(10, 15), "Multimodal, f15 to f19": range(15, 20)}
IPOP_SIGMA, IPOP_START, IPOP_RESTARTS = 2, 4, 9  # as in its COCO experiments

Solver = Callable[[Callable[[np.ndarray], float], int], None]


class DoneError(Exception):
    """The budget is spent, or the last target is reached."""


def ours(fun: Callable[[np.ndarray], float], seed: int) -> None:
    mc.minimize(fun, [(-BOUND, BOUND)] * N_VAR, max_evals=BUDGET, seed=seed)


def ipop(fun: Callable[[np.ndarray], float], seed: int) -> None:
    rng = np.random.default_rng(seed)
    options = {"seed": seed, "verbose": -9}
    cma.fmin2(fun, lambda: rng.uniform(-IPOP_START, IPOP_START, N_VAR), IPOP_SIGMA, options, restarts=IPOP_RESTARTS)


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


def row(label: str, jobs: dict[int, list[Future[float]]]) -> list[str]:
    means = (np.mean([job.result() for function in group for job in jobs[function]]) for group in GROUPS.values())
    return [label, *(f"{mean:.3f}" for mean in means)]


def main() -> None:
    with ProcessPoolExecutor() as executor:
        rows = [
            row(label, {f: [executor.submit(share, solver, f, i) for i in INSTANCES] for f in GROUPS["All"]})
            for label, solver in (("The default", ours), ("IPOP-CMA-ES", ipop))
        ]
    publish("adaptive.md", "bbob", f"{table(['', *GROUPS], rows)}\n\n{machine('coco-experiment', 'cma')}")
