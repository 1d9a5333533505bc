"""The peers of the quality benchmark: populations of about 100, and each library's usual operators.

Their medians take an hour, and are kept in data/peers.csv. `python -m benchmarks.peers.suite` adds the rows that the
file lacks, and may be stopped and started again. Delete a problem's rows when its definition changes.
"""

import contextlib
import io
import warnings
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import genoxide
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import moea_c as mc

from ..problems import suite
from ..problems.task import Task
from ..report import DATA, append_row, read_rows
from ..scoring import Volumes, score
from .pymoo_problem import pymoo_problem

FILE = DATA / "peers.csv"
BUDGETS = (2000, 20_000)
MOMENTS = (500, 1000, 2000, 5000, 10_000, 20_000)
PYMOO, COMO = "pymoo NSGA-II", "COMO-CMA-ES"
SEEDS = {"genoxide": 11, "pymoo": 5, "comocma": 3}  # the last two are slow


def real_bounds(task: Task) -> np.ndarray:
    """The peers search real variables, which are rounded; this gives each integer an equal share."""
    return task.bounds + (0 if task.integers is None else np.outer(task.integers, [-0.4999, 0.4999]))


def evaluate(task: Task, X: np.ndarray) -> Any:
    return task.fun(X if task.integers is None else np.where(task.integers, X.round(), X))


def with_pymoo(make: Callable[[int], Any], task: Task, seed: int) -> Volumes:
    def record(algorithm: Any) -> None:
        if 100 * algorithm.n_gen in MOMENTS:
            F, feasible = algorithm.pop.get("F", "feas")
            volumes[100 * algorithm.n_gen] = score(task, F[feasible])

    volumes: Volumes = {}
    low, high = real_bounds(task).T
    problem = pymoo_problem(
        partial(evaluate, task), len(task.ideal), task.n_constraints, n_var=len(low), xl=low, xu=high
    )
    minimize(problem, make(len(task.ideal)), ("n_gen", MOMENTS[-1] // 100), seed=seed, callback=record)
    return volumes


@cache
def energy_directions(n_obj: int) -> np.ndarray:
    return get_reference_directions("energy", n_obj, 100, seed=1)


def genoxide_algorithms(task: Task, seed: int) -> dict[str, Any]:
    n_obj = len(task.ideal)
    genome = genoxide.Real([tuple(pair) for pair in real_bounds(task).tolist()])
    directions = genoxide.das_dennis(n_obj, {2: 99, 3: 12, 4: 6, 5: 4}[n_obj])
    common = {
        "objectives": ["minimize"] * n_obj,
        "crossover": genoxide.SimulatedBinaryCrossover(),
        "mutation": genoxide.PolynomialMutation(rate=1 / len(task.bounds)),
        "seed": seed,
    }
    weights = {"weights": directions, "decomposition": genoxide.Tchebycheff() if n_obj == 2 else genoxide.Pbi()}
    with_de = common | {"crossover": genoxide.DifferentialEvolutionCrossover()}
    algorithms = {
        "NSGA-II": genoxide.Nsga2(genome, population_size=100, **common),
        "NSGA-III": genoxide.Nsga3(genome, reference_directions=directions, **common),
        "SPEA2": genoxide.Spea2(genome, population_size=100, **common),
        "MOEA/D": genoxide.Moead(genome, **weights, **common),
        "MOEA/D-DE": genoxide.Moead(genome, **weights, **with_de),
    }
    return algorithms | ({"SMS-EMOA": genoxide.SmsEmoa(genome, population_size=100, **common)} if n_obj <= 3 else {})


def with_genoxide(name: str, task: Task, seed: int) -> Volumes:
    algorithm = genoxide_algorithms(task, seed)[name]
    results = {n: algorithm.run(partial(evaluate, task), evaluations=n, batch=True) for n in BUDGETS}
    return {n: score(task, r.front_objectives[r.front_violations <= 0]) for n, r in results.items()}


def with_como(task: Task, seed: int, kernels: int = 10) -> Volumes:
    """Ten kernels, of which it keeps only the means; so its score is that of the best 100 of all that it evaluated.
    It is told the scale and a reference point of 1.1, which no other peer needs."""
    import comocma

    (low, high), rng = task.bounds.T, np.random.default_rng(seed)
    options = {"bounds": [low, high], "seed": seed + 1, "verbose": -9}
    starts = rng.uniform(0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high, (kernels, len(low)))
    search = comocma.Sofomore(
        comocma.get_cmas(list(starts), 0.2 * (high - low).mean(), inopts=options), [1.1, 1.1], {"archive": False}
    )
    values: list[np.ndarray] = []
    with contextlib.redirect_stdout(io.StringIO()):
        while len(values) < BUDGETS[-1] and not search.stop():
            X = search.ask()
            values.extend(task.fun(np.array(X)))
            search.tell(X, ((values[-len(X) :] - task.ideal) / (task.nadir - task.ideal)).tolist())
    return {n: score(task, best_hundred(np.array(values[:n]))) for n in BUDGETS}


def best_hundred(F: np.ndarray) -> np.ndarray:
    """Chosen as Adaptive chooses its own."""
    front = F[mc.is_nondominated(F)]
    optimizer = mc.Optimizer([(0, len(front))], F.shape[1], algorithm=mc.Adaptive(), seed=0)
    optimizer.tell(np.arange(len(front))[:, None], front)
    return optimizer.result().F


def peers_for(task: Task) -> dict[str, tuple[str, Callable[[Task, int], Volumes]]]:
    """The package and the run of each. genoxide takes up to six objectives."""
    peers = {PYMOO: ("pymoo", partial(with_pymoo, lambda n_obj: NSGA2(100)))}
    if len(task.ideal) > 6:
        return peers | {"pymoo NSGA-III": ("pymoo", partial(with_pymoo, lambda n: NSGA3(energy_directions(n))))}
    peers |= {name: ("genoxide", partial(with_genoxide, name)) for name in genoxide_algorithms(task, 0)}
    return peers | ({COMO: ("comocma", with_como)} if task.name.startswith("bbob") else {})


def read() -> dict[str, dict[str, Volumes]]:
    """By problem and peer."""
    medians: dict[str, dict[str, Volumes]] = {}
    for row in read_rows(FILE):
        medians.setdefault(row["problem"], {})[row["peer"]] = {n: float(row[str(n)]) for n in MOMENTS if row[str(n)]}
    return medians


def complete() -> None:
    """The quick packages come first."""
    warnings.simplefilter("ignore")
    for wanted, seeds in SEEDS.items():
        for task in suite.tasks().values():
            for peer, (package, run) in peers_for(task).items():
                if package == wanted and peer not in read().get(task.name, {}):
                    runs = [run(task, seed) for seed in range(seeds)]
                    row = {
                        "problem": task.name,
                        "peer": peer,
                        "version": f"{package} {version(package)}",
                        "seeds": seeds,
                    }
                    medians = {n: f"{np.median([one[n] for one in runs]):.5f}" for n in runs[0]}
                    append_row(FILE, row | {str(n): medians.get(n, "") for n in MOMENTS})


if __name__ == "__main__":
    complete()
