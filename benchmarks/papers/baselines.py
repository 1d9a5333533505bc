"""NSGA3 and MOEAD beside pymoo's for the front, and beside genoxide's for time.

pymoo's runs take over an hour, so they are kept in data/baselines.csv. Missing ones are made on first use.
"""

import itertools
from collections import defaultdict
from functools import cache, partial
from importlib.metadata import version

import genoxide
import numpy as np
import pymoo.optimize
import pymoo.problems
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.util.ref_dirs import get_reference_directions

import moea_c as mc

from ..report import DATA, STAR, Rows, append_row, count, ms, number, ratios, read_rows, span, table, times
from ..timing import race

FILE = DATA / "baselines.csv"
GENERATIONS = {"dtlz1": 300, "dtlz2": 150, "dtlz3": 500, "dtlz4": 200}
LAYERS = {3: (12,), 5: (6,), 8: (3, 2)}  # Deb and Jain's, which are our defaults too
CASES = list(itertools.product(GENERATIONS, LAYERS))
PYMOO = {"NSGA3": (NSGA3, 5), "MOEAD": (MOEAD, 3)}  # with the seeds: its MOEAD takes 2 ms per evaluation
COLUMNS = {"NSGA3": "pymoo's NSGA-III", "MOEAD": "pymoo's MOEA/D"}
SEEDS = range(21)


@cache
def directions(n_obj: int) -> np.ndarray:
    lattice = partial(get_reference_directions, "das-dennis", n_obj)
    return np.vstack([lattice(n_partitions=steps, scaling=0.5**k) for k, steps in enumerate(LAYERS[n_obj])])


def igd(name: str, F: np.ndarray) -> float:
    """From the points where the directions meet the true front, as Deb and Jain measure it."""
    rays = directions(F.shape[1])
    return mc.indicators.igd(F, rays / (2 if name == "dtlz1" else np.linalg.norm(rays, axis=1, keepdims=True)))


def ours(algorithm: mc.Algorithm, name: str, n_obj: int, seed: int) -> np.ndarray:
    problem = mc.problems.get(name, n_obj=n_obj)
    return mc.minimize(problem, algorithm=algorithm, max_generations=GENERATIONS[name], seed=seed, progress=False).F


def pymoo_figures() -> dict[tuple[str, str, int], list[float]]:
    known = {(row["algorithm"], row["problem"], int(row["n_obj"]), int(row["seed"])): row for row in read_rows(FILE)}
    figures = defaultdict(list)
    for label, (kind, seeds) in PYMOO.items():
        for name, n_obj, seed in [(*case, k) for case in CASES for k in range(seeds)]:
            if not (row := known.get((label, name, n_obj, seed))):
                problem = pymoo.problems.get_problem(name, n_var=mc.problems.get(name, n_obj=n_obj).n_var, n_obj=n_obj)
                F = pymoo.optimize.minimize(problem, kind(directions(n_obj)), ("n_gen", GENERATIONS[name]), seed=seed).F
                row = {"algorithm": label, "problem": name, "n_obj": n_obj, "seed": seed, "pymoo": version("pymoo")}
                append_row(FILE, row := row | {"igd": f"{igd(name, F):.4g}"})
            figures[label, name, n_obj].append(float(row["igd"]))
    return figures


def spread(values: list[float]) -> str:
    return f"{np.median(values):.2g} ({min(values):.2g} to {max(values):.2g})"


def fronts() -> Rows:
    """The median IGD and its range. One has a star if each of its runs is better than every run of the other."""
    theirs, rows = pymoo_figures(), []
    for name, n_obj in CASES:
        rows.append([f"{name.upper()}, {n_obj} obj."])
        for label in PYMOO:
            pair = (
                [igd(name, ours(getattr(mc, label)(), name, n_obj, seed)) for seed in SEEDS],
                theirs[label, name, n_obj],
            )
            for own, other in (pair, pair[::-1]):
                rows[-1].append(spread(own) + STAR * (max(own) < min(other)))
    return table(["Problem", *itertools.chain(*COLUMNS.items())], rows)


def fronts_summary(rows: Rows) -> str:
    return " ".join(
        f"For `{own}`, pymoo's median IGD is the lower in {count(number(r[other]) < number(r[own]) for r in rows)} "
        f"cases; all its runs are ahead in {sum(r[other].endswith(STAR) for r in rows)}, and all ours in "
        f"{sum(r[own].endswith(STAR) for r in rows)}."
        for own, other in COLUMNS.items()
    )


def with_genoxide(label: str, name: str, n_obj: int, seed: int) -> np.ndarray:
    """With our settings."""
    problem = getattr(genoxide.problems, name.capitalize())(n_obj, mc.problems.get(name, n_obj=n_obj).n_var)
    common = {
        "objectives": ["minimize"] * n_obj,
        "crossover": genoxide.SimulatedBinaryCrossover(30 if label == "NSGA3" else 20),
        "mutation": genoxide.PolynomialMutation(20, rate=1 / problem.dimensions),
        "seed": seed,
    }
    if label == "NSGA3":
        algorithm = genoxide.Nsga3(problem.genome, reference_directions=directions(n_obj), **common)
    else:
        own = {"decomposition": genoxide.Pbi(), "neighbor_mating": 1, "max_replacements": 20}
        algorithm = genoxide.Moead(problem.genome, weights=directions(n_obj), **own, **common)
    return algorithm.run(problem, generations=GENERATIONS[name] - 1).front_objectives


def speed() -> Rows:
    """The median milliseconds, and in brackets the median IGD."""
    rows = []
    for label, name, n_obj in itertools.product(PYMOO, ("dtlz1", "dtlz2"), (3, 5)):  # genoxide takes up to six
        entrants = {
            "moea-c": partial(ours, getattr(mc, label)(), name, n_obj),
            "genoxide": partial(with_genoxide, label, name, n_obj),
        }
        timed = race(entrants, int, 11, patience=10)
        cells = [f"{ms(t.seconds)} ({np.median([igd(name, F) for F in t.answers]):.2g})" for t in timed.values()]
        ratio = times(timed["genoxide"].seconds / timed["moea-c"].seconds)
        rows.append([f"`{label}`", f"{name.upper()}, {n_obj} obj.", *cells, ratio])
    return table(["Algorithm", "Problem", "moea-c", "genoxide", "Ratio"], rows)


def speed_summary(rows: Rows) -> str:
    def distance(cell: str) -> float:
        return number(cell.partition("(")[2])

    return " ".join(
        f"`{label}` is {span(ratios(own, 'Ratio'))} times as fast as genoxide's, whose front is better in "
        f"{count(distance(row['genoxide']) < distance(row['moea-c']) for row in own)} cases."
        for label in PYMOO
        for own in [[row for row in rows if row["Algorithm"] == label]]
    )
