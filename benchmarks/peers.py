"""The peers of the quality benchmark: populations of about 100, and each library's usual operators."""

from typing import Any

import genoxide
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from .suite import Task

BUDGETS = (2000, 10_000)
PYMOO = "pymoo NSGA-II"


def real_bounds(task: Task) -> np.ndarray:
    """The peers search real variables, which are rounded; this gives each integer an equal share."""
    return task.bounds + (0 if task.integers is None else np.outer(task.integers, [-0.4999, 0.4999]))


def evaluate(task: Task, X: np.ndarray) -> Any:
    return task.fun(X if task.integers is None else np.where(task.integers, X.round(), X))


def with_pymoo(task: Task, seed: int) -> dict[int, float]:
    """The hypervolume after every 500 evaluations."""

    class Wrapped(Problem):
        def _evaluate(self, X: np.ndarray, out: dict[str, Any], **_: Any) -> None:
            out.update(zip("FG", evaluate(task, X) if task.n_constraints else [evaluate(task, X)], strict=False))

    def record(algorithm: Any) -> None:
        F, feasible = algorithm.pop.get("F", "feas")
        if algorithm.n_gen % 5 == 0:
            volumes[100 * algorithm.n_gen] = task.hypervolume(F[feasible])

    volumes: dict[int, float] = {}
    low, high = real_bounds(task).T
    problem = Wrapped(n_var=len(low), n_obj=len(task.ideal), n_ieq_constr=task.n_constraints, xl=low, xu=high)
    minimize(problem, NSGA2(100), ("n_gen", BUDGETS[-1] // 100), seed=seed, callback=record)
    return volumes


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
    decomposition = genoxide.Tchebycheff() if n_obj == 2 else genoxide.Pbi()
    algorithms = {
        "NSGA-II": genoxide.Nsga2(genome, population_size=100, **common),
        "NSGA-III": genoxide.Nsga3(genome, reference_directions=directions, **common),
        "SPEA2": genoxide.Spea2(genome, population_size=100, **common),
        "MOEA/D": genoxide.Moead(genome, weights=directions, decomposition=decomposition, **common),
    }
    return algorithms | ({"SMS-EMOA": genoxide.SmsEmoa(genome, population_size=100, **common)} if n_obj <= 3 else {})


def run_all(task: Task, seed: int) -> dict[str, dict[int, float]]:
    volumes = {PYMOO: with_pymoo(task, seed)}
    for name, algorithm in genoxide_algorithms(task, seed).items():
        results = {n: algorithm.run(lambda X: evaluate(task, X), evaluations=n, batch=True) for n in BUDGETS}
        volumes[name] = {n: task.hypervolume(r.front_objectives[r.front_violations <= 0]) for n, r in results.items()}
    return volumes
