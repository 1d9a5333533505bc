"""OpenMDAO's pymooDriver on Sellar's problem. `python -m benchmarks.peers.driver` rewrites data/driver_peers.csv."""

import itertools
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np
import openmdao.api as om

from ..problems import sellar
from ..report import DATA, table, write_rows
from ..scoring import hypervolume

FILE = DATA / "driver_peers.csv"
SEEDS, EVALUATIONS = 5, (500, 2000, 10_000)
PROBLEMS = {"Sellar": False, "Sellar, with two equalities": True}
POP_SIZES = (20, 50, 100)  # of pymoo's NSGA-II, of which the best median counts


def driven(with_equalities: bool, driver: Any) -> Any:
    problem = sellar.model(with_equalities)
    problem.driver = driver
    problem.setup()
    problem.run_driver()
    return problem


def with_pymoo(with_equalities: bool, evaluations: int, seed: int, pop_size: int) -> np.ndarray:
    driver = om.pymooDriver(optimizer="NSGA2", disp=False)
    driver.alg_settings["pop_size"] = pop_size
    driver.run_settings |= {"seed": seed, "termination": ("n_eval", evaluations)}
    driven(with_equalities, driver)
    return np.empty((0, 2)) if driver.pareto["F_raw"] is None else driver.pareto["F_raw"]


def median_share(run: Callable[[int], np.ndarray], front: np.ndarray) -> float:
    """Of the true front's hypervolume. `run` takes a seed."""
    ends = front.min(axis=0), front.max(axis=0)
    return float(np.median([hypervolume(run(seed), *ends) for seed in range(SEEDS)]) / hypervolume(front, *ends))


def main() -> None:
    front, rows = sellar.front(), []
    for (label, with_equalities), n in itertools.product(PROBLEMS.items(), EVALUATIONS):
        share = max(median_share(partial(with_pymoo, with_equalities, n, pop_size=size), front) for size in POP_SIZES)
        rows.append([label, f"{n:,}", f"{share:.1%}", f"openmdao {version('openmdao')}, pymoo {version('pymoo')}"])
    write_rows(FILE, table(["Problem", "Evaluations", "pymooDriver", "Versions"], rows))


if __name__ == "__main__":
    main()
