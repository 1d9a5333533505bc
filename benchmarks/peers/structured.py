"""The peers on structured problems: NSGA-II with 100 members, and each operator that a library has for the kind.

`python -m benchmarks.peers.structured` adds the rows that data/structured_peers.csv lacks, and may be stopped and
started again. A row has the best peer's median, and the front that all runs, ours too, found together, as the scale.
"""

from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import Any

import genoxide as gx
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed, variable
from pymoo.operators.crossover.erx import EdgeRecombinationCrossover
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
from pymoo.optimize import minimize

import moea_c as mc

from ..problems.structured import Case, cases
from ..problems.task import corners
from ..report import DATA, append_row, read_rows
from ..scoring import best_front, feasible_front, hypervolume
from .pymoo_problem import pymoo_problem

FILE = DATA / "structured_peers.csv"
SEEDS = range(11)


def columns(case: Case) -> list[Any]:
    return [entry for entry in case.bounds for _ in range(entry.size)]


def from_numbers(case: Case, X: np.ndarray) -> np.ndarray:
    """The peers search an option's number, and genoxide a real that is rounded."""
    X = np.array(X, float)
    for j, entry in enumerate(columns(case) if len(case.bounds) > 1 else ()):
        X[:, j] = X[:, j] if isinstance(entry, mc.Real) else X[:, j].round()
        if isinstance(entry, mc.Choice) and entry.ordered:
            X[:, j] = np.take(entry.options, X[:, j].astype(int))
    return X


def span(entry: Any) -> tuple[float, float]:
    return (0, len(entry.options) - 1) if isinstance(entry, mc.Choice) else (entry.low, entry.high)


def genoxide_operators(case: Case) -> Iterator[tuple[Any, Any, Any]]:
    first, n = case.bounds[0], len(columns(case))
    if isinstance(first, mc.Permutation):
        pairs = [
            (gx.EdgeRecombinationCrossover, gx.InversionMutation),
            (gx.OrderCrossover, gx.InversionMutation),
            (gx.OrderCrossover, gx.InsertionMutation),
            (gx.PartiallyMappedCrossover, gx.InsertionMutation),
            (gx.PartiallyMappedCrossover, gx.SwapMutation),
            (gx.CycleCrossover, gx.SwapMutation),
        ]
        yield from ((gx.Permutation(n), crossover(), mutation()) for crossover, mutation in pairs)
    elif len(case.bounds) == 1:
        yield from ((gx.Binary(n), c, gx.BitFlip(rate=1 / n)) for c in (gx.UniformCrossover(), gx.PointCrossover(2)))
    else:
        margins = [0 if isinstance(entry, mc.Real) else 0.4999 for entry in columns(case)]
        genome = gx.Real([(span(e)[0] - m, span(e)[1] + m) for e, m in zip(columns(case), margins, strict=True)])
        yield genome, gx.SimulatedBinaryCrossover(), gx.PolynomialMutation(rate=1 / n)
        yield genome, gx.UniformCrossover(), gx.UniformMutation(rate=1 / n)


def pymoo_variable(entry: Any) -> Any:
    if isinstance(entry, mc.Choice) and not entry.ordered:
        return variable.Choice(options=list(range(len(entry.options))))
    return (variable.Real if isinstance(entry, mc.Real) else variable.Integer)(bounds=span(entry))


def pymoo_operators(case: Case) -> dict[str, dict[str, Any]]:
    if isinstance(case.bounds[0], mc.Permutation):
        common = {"sampling": PermutationRandomSampling(), "mutation": InversionMutation()}
        crossovers = [OrderCrossover(), *[EdgeRecombinationCrossover()] * case.name.startswith("Tour")]
        return {type(c).__name__: common | {"crossover": c} for c in crossovers}
    if len(case.bounds) == 1:
        common = {"sampling": BinaryRandomSampling(), "mutation": BitflipMutation()}
        return {type(c).__name__: common | {"crossover": c} for c in (TwoPointCrossover(), UniformCrossover())}
    unique = mixed.MixedVariableDuplicateElimination()
    mating = mixed.MixedVariableMating(eliminate_duplicates=unique)
    return {"mixed": {"sampling": mixed.MixedVariableSampling(), "mating": mating, "eliminate_duplicates": unique}}


def with_pymoo(case: Case, operators: dict[str, Any], seed: int) -> np.ndarray:
    names = [f"x{j}" for j in range(len(columns(case)))]

    def fun(X: Any) -> Any:
        return case.fun(from_numbers(case, [[x[name] for name in names] for x in X] if is_mixed else X))

    is_mixed = len(case.bounds) > 1
    space = (
        {"vars": dict(zip(names, map(pymoo_variable, columns(case)), strict=True))}
        if is_mixed
        else {"n_var": len(names)}
    )
    problem = pymoo_problem(fun, 2, case.n_constraints, **space)
    F = minimize(problem, NSGA2(100, **operators), ("n_eval", case.evaluations), seed=seed).F
    return np.empty((0, 2)) if F is None else np.atleast_2d(F)


def genoxide_fronts(case: Case, seed: int) -> dict[str, np.ndarray]:
    fronts = {}
    for genome, crossover, mutation in genoxide_operators(case):
        options = {"objectives": ["minimize"] * 2, "crossover": crossover, "mutation": mutation, "seed": seed}
        result = gx.Nsga2(genome, population_size=100, **options).run(
            lambda X: case.fun(from_numbers(case, X)), evaluations=case.evaluations, batch=True
        )
        name = f"genoxide {type(crossover).__name__}, {type(mutation).__name__}"
        fronts[name] = result.front_objectives[result.front_violations <= 0]
    return fronts


def pymoo_fronts(case: Case, seed: int) -> dict[str, np.ndarray]:
    return {f"pymoo {name}": with_pymoo(case, operators, seed) for name, operators in pymoo_operators(case).items()}


def our_fronts(case: Case) -> list[np.ndarray]:
    options = {"n_constraints": case.n_constraints, "max_evals": case.evaluations, "vectorized": True}
    results = (mc.minimize(case.fun, case.bounds, algorithm=mc.Adaptive(), seed=seed, **options) for seed in SEEDS)
    return list(map(feasible_front, results))


def median_volume(fronts: Sequence[np.ndarray], ideal: np.ndarray, nadir: np.ndarray) -> float:
    return float(np.median([hypervolume(F, ideal, nadir) for F in fronts]))


def row_for(case: Case) -> dict[str, str]:
    slow_seeds = SEEDS[: 3 if case.evaluations < 100_000 else 1]  # pymoo takes minutes
    theirs: dict[str, list[np.ndarray]] = {}
    for run, seeds in ((genoxide_fronts, SEEDS), (pymoo_fronts, slow_seeds)):
        for seed in seeds:
            for name, front in run(case, seed).items():
                theirs.setdefault(name, []).append(front)
    best = best_front(front for runs in (our_fronts(case), *theirs.values()) for front in runs)
    ideal, nadir = corners(best)
    median, peer = max((median_volume(runs, ideal, nadir), name) for name, runs in theirs.items())
    return {
        "problem": case.name,
        "ideal": " ".join(f"{value:.9g}" for value in ideal),
        "nadir": " ".join(f"{value:.9g}" for value in nadir),
        "hypervolume": f"{hypervolume(best, ideal, nadir):.6f}",
        "peer": peer.replace("Crossover", "").replace("Mutation", ""),
        "version": version(peer.split()[0]),
        "median": f"{median:.6f}",
    }


if __name__ == "__main__":
    done = {row["problem"] for row in read_rows(FILE)}
    for missing in (case for case in cases().values() if case.name not in done):
        append_row(FILE, row_for(missing))
