"""The part of `make quality` for structured problems. It rewrites the figures of docs/variables.md."""

import inspect
import time
from collections.abc import Callable, Sequence

import numpy as np

import moea_c as mc

from ..peers import structured as peers
from ..problems import structured
from ..problems.task import corners
from ..report import cached, machine, publish, stored, table
from ..scoring import best_front, feasible_front, hypervolume

SEEDS = range(11)


def our_front(case: structured.Case, seed: int) -> dict[str, np.ndarray]:
    options = {"n_constraints": case.n_constraints, "max_evals": case.evaluations, "vectorized": True, "seed": seed}
    return {"Adaptive": feasible_front(mc.minimize(case.fun, case.bounds, algorithm=mc.Adaptive(), **options))}


def fronts(
    run: Callable[..., dict[str, np.ndarray]], case: structured.Case, seeds: range
) -> dict[str, list[np.ndarray]]:
    runs = [run(case, seed) for seed in seeds]
    return {name: [run[name] for run in runs] for name in runs[0]}


def peer_fronts(case: structured.Case, library: str) -> dict[str, list[np.ndarray]]:
    run = getattr(peers, f"{library}_fronts")
    seeds = SEEDS if library == "genoxide" else SEEDS[: 3 if case.evaluations < 100_000 else 1]  # pymoo takes minutes
    problem = inspect.getsource(case.fun) + repr((case.name, case.bounds, case.evaluations, seeds))
    sample = case.fun(mc.Optimizer(case.bounds, 2, algorithm=mc.NSGA2(2), seed=0).ask())
    key = machine(library) + problem + repr(sample) + inspect.getsource(peers) + inspect.getsource(peers.pymoo_problem)
    return cached(key, lambda: fronts(run, case, seeds))


def shares_of(best: np.ndarray, found: Sequence[np.ndarray]) -> np.ndarray:
    ends = corners(best)
    return np.array([hypervolume(F, *ends) for F in found]) / hypervolume(best, *ends)


def medians(everyone: dict[str, list[np.ndarray]]) -> dict[str, float]:
    """As shares of the hypervolume of the best front that all runs found together."""
    best = best_front(front for runs in everyone.values() for front in runs)
    return {name: float(np.median(shares_of(best, runs))) for name, runs in everyone.items()}


def against_peers() -> str:
    rows = []
    for case in structured.cases().values():
        theirs = peer_fronts(case, "genoxide") | peer_fronts(case, "pymoo")
        shares = medians(fronts(our_front, case, SEEDS) | theirs)
        best = max(theirs, key=shares.__getitem__)
        peer = best.replace("Crossover", "").replace("Mutation", "")
        figures = f"{shares['Adaptive']:.3f}", f"{shares[best]:.3f}"
        rows.append([case.name + " †" * case.kept_out, str(case.evaluations), *figures, peer])
    return f"{summary(rows)} {machine('pymoo', 'genoxide')}"


def summary(rows: list[list[str]]) -> str:
    """The means by family of problem, and the cases that are lost."""
    families: dict[str, list[list[float]]] = {}
    for name, _, ours, theirs, _ in rows:
        families.setdefault(name.partition(",")[0], []).append([float(ours), float(theirs)])
    means = [[name, len(own), *(f"{mean:.2f}" for mean in np.mean(own, axis=0))] for name, own in families.items()]
    lost = [name for name, _, ours, theirs, _ in rows if float(ours) < float(theirs)]
    return (
        table(["Problems", "Cases", "Adaptive, mean", "Best peer, mean"], means)
        + f"\n\n`Adaptive` is behind the best peer in {len(lost) or 'none'} of the {len(rows)} cases"
        + (f": {'; '.join(lost)}. " if lost else ". ")
        + stored("structured", ["Problem", "Evaluations", "Adaptive", "Best peer", "Its operators"], rows)
    )


def against_exact_fronts() -> str:
    rows = []
    for case in structured.linear_cases():
        options = {"linear": case.linear, "vectorized": True, "max_evals": 20_000}
        results = [mc.minimize(case.fun, case.bounds, algorithm=mc.Adaptive(), seed=seed, **options) for seed in SEEDS]
        shares = shares_of(case.front, [result.F for result in results])
        rows.append([case.name, f"{np.median(shares):.1%}", f"{min(shares):.1%}"])
    return table(["Problem", "Median", "Worst"], rows)


def cost_of_linear() -> str:
    """500 variables, and 200 rows with ten coefficients each."""
    rng, rows = np.random.default_rng(0), []
    A = np.array([rng.permutation(np.r_[rng.normal(size=10), np.zeros(490)]) for _ in range(200)])
    inside, problem = A @ rng.uniform(0.2, 0.8, 500), mc.problems.get("zdt1", 500)
    for equalities in (0, 50, 200):
        room = np.r_[np.zeros(equalities), np.full(200 - equalities, 0.3)]
        start = time.perf_counter()
        mc.minimize(problem, linear=(A, inside - room, inside + room), max_evals=5000, seed=0)
        rows.append([equalities, f"{(time.perf_counter() - start) / 5:.2f} ms"])
    return table(["Equalities among the 200 rows", "Time per design"], rows)


def main() -> None:
    publish("variables.md", "peers", against_peers())
    publish("variables.md", "exact", against_exact_fronts())
    publish("variables.md", "cost", cost_of_linear())
