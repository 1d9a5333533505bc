"""Whole runs beside the peers, with SBX (0.9, eta 20) and polynomial mutation (1/n, eta 20).

A cell has the median milliseconds, and in brackets the hypervolume.
"""

import itertools
import os
import statistics
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest import mock

import genoxide
import numpy as np
import pygmo
import pymoo.optimize
import pymoo.problems
import pymoors
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

import moea_c as mc

from ..report import Rows, listing, ms, number, numbers, ratios, save_figure, span, table, times
from ..scoring import REFERENCE, hypervolume
from ..timing import Timed, race

VARIATION = mc.SBX(rate=0.9, eta=20, mutation_eta=20)


class Workload(NamedTuple):
    name: str
    n_var: int
    n_obj: int
    pop_size: int
    generations: int  # the first population is one of them

    def __str__(self) -> str:
        return f"{self.name.upper()}, {self.n_var} var., {self.n_obj} obj., {self.pop_size:,} x {self.generations}"

    @property
    def problem(self) -> mc.problems.Problem:
        return mc.problems.get(self.name, self.n_var, self.n_obj)

    def numpy_function(self, X: np.ndarray) -> np.ndarray:
        if self.name == "zdt1":
            g = 1 + 9 * X[:, 1:].mean(axis=1)
            return np.column_stack([X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))])
        last = self.n_obj - 1
        angles, left = X[:, :last] * (np.pi / 2), 1 + ((X[:, last:] - 0.5) ** 2).sum(axis=1)
        F = np.empty((len(X), self.n_obj))
        for j in range(last):
            F[:, last - j] = left * np.sin(angles[:, j])
            left = left * np.cos(angles[:, j])
        F[:, 0] = left
        return F

    def hypervolume(self, timed: Timed) -> str:
        """The mean and standard deviation over seeds. A short run ends far from the front, so its reference is too."""
        reference = REFERENCE if self.generations >= 100 else [REFERENCE, 3]
        volumes = [hypervolume(F, np.zeros(self.n_obj), np.ones(self.n_obj), reference) for F in timed.answers]
        return f"{np.mean(volumes):.3f}" + (f" ±{np.std(volumes, ddof=1):.3f}" if len(volumes) > 2 else "")

    def cell(self, timed: Timed | None) -> str:
        return f"{ms(timed.seconds)} ({self.hypervolume(timed)})" if timed else ""


ZDT1, DTLZ2 = Workload("zdt1", 30, 2, 100, 250), Workload("dtlz2", 12, 3, 100, 250)

# Sizes that fill no whole vector or block, beside the customary ones. pygmo needs a multiple of four.
WORKLOADS = [
    ZDT1,
    Workload("zdt1", 23, 2, 348, 170),
    Workload("zdt1", 37, 2, 1500, 110),
    Workload("zdt1", 30, 2, 10_000, 20),
    Workload("dtlz2", 11, 3, 92, 270),
    Workload("dtlz2", 13, 3, 1236, 105),
    Workload("dtlz2", 14, 5, 636, 110),
]
USUAL_POP_SIZE = 1500  # the most; beyond it pygmo and pymoo take minutes
LEVELS, LEVELS_HEAD = ("avx512", "avx2", "baseline"), ("Level", "Least", "Most")

Run = Callable[[int], np.ndarray]


def ours(w: Workload, algorithm: mc.Algorithm | None = None, fun: Any = None, vectorized: bool = False) -> Run:
    problem, algorithm = w.problem, algorithm or mc.NSGA2(w.pop_size, variation=VARIATION)
    options = {
        "algorithm": algorithm,
        "max_evals": w.pop_size * w.generations,
        "vectorized": vectorized,
        "progress": False,
    }
    return lambda seed: mc.minimize(fun or problem, problem.bounds, seed=seed, **options).F


def with_genoxide(w: Workload, kind: Any = genoxide.Nsga2, fun: Any = None, batch: bool = False) -> Run:
    problem = genoxide.problems.Zdt1(w.n_var) if w.name == "zdt1" else genoxide.problems.Dtlz2(w.n_obj, w.n_var)

    def run(seed: int) -> np.ndarray:
        algorithm = kind(
            problem.genome,
            objectives=["minimize"] * w.n_obj,
            population_size=w.pop_size,
            crossover=genoxide.SimulatedBinaryCrossover(20),
            mutation=genoxide.PolynomialMutation(20, rate=1 / w.n_var),
            crossover_rate=0.9,
            seed=seed,
        )
        return algorithm.run(fun or problem, generations=w.generations - 1, batch=batch).front_objectives

    return run


def with_pygmo(w: Workload) -> Run:
    problem = pygmo.zdt(1, w.n_var) if w.name == "zdt1" else pygmo.dtlz(2, w.n_var, w.n_obj)

    def run(seed: int) -> np.ndarray:
        algorithm = pygmo.algorithm(pygmo.nsga2(w.generations - 1, 0.9, 20, 1 / w.n_var, 20, seed))
        return algorithm.evolve(pygmo.population(problem, w.pop_size, seed=seed)).get_f()

    return run


def with_pymoo(w: Workload) -> Run:
    problem = pymoo.problems.get_problem(w.name, n_var=w.n_var, **({} if w.name == "zdt1" else {"n_obj": w.n_obj}))
    algorithm = NSGA2(w.pop_size, crossover=SBX(prob=0.9, eta=20), mutation=PM(prob=1, prob_var=1 / w.n_var, eta=20))
    return lambda seed: pymoo.optimize.minimize(problem, algorithm, ("n_gen", w.generations), seed=seed).F


def with_pymoors(w: Workload) -> Run:
    """It has no built-in problems and no polynomial mutation. Gaussian mutation of this width makes steps of the same
    mean size. Its search for repeats is left off, which is its quickest."""

    def run(seed: int) -> np.ndarray:
        algorithm = pymoors.Nsga2(
            sampler=pymoors.RandomSamplingFloat(min=0, max=1),
            crossover=pymoors.SimulatedBinaryCrossover(distribution_index=20),
            mutation=pymoors.GaussianMutation(gene_mutation_rate=1 / w.n_var, sigma=0.057),
            fitness_fn=w.numpy_function,
            constraints_fn=pymoors.Constraints(lower_bound=0.0, upper_bound=1.0),
            num_vars=w.n_var,
            population_size=w.pop_size,
            num_offsprings=w.pop_size,
            num_iterations=w.generations - 1,
            mutation_rate=1,
            crossover_rate=0.9,
            verbose=False,
            seed=seed,
        )
        algorithm.run()
        return algorithm.population.fitness

    return run


def capped(level: str, run: Run) -> Run:
    def run_capped(seed: int) -> np.ndarray:
        with mock.patch.dict(os.environ, MOEA_C_SIMD=level):
            return run(seed)

    return run_capped


def draw(results: dict[Workload, dict[str, Timed]]) -> None:
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(8, 5.2), layout="constrained")
    for place, name in enumerate(["moea-c", "genoxide", "pygmo", "pymoo"]):
        rows = [
            (row + 0.2 * place - 0.3, timed[name].seconds * 1e3)
            for row, timed in enumerate(results.values())
            if name in timed
        ]
        bars = ax.barh(*zip(*rows, strict=True), height=0.19, label=name)
        ax.bar_label(bars, [ms(width / 1e3) for _, width in rows], padding=2, fontsize=7)
    ax.set_yticks(range(len(results)), list(map(str, results)))
    ax.set(xscale="log", xlabel="ms per NSGA-II run (logarithmic; shorter is better)", xlim=(1, 1e5))
    ax.invert_yaxis()
    ax.legend(loc="upper right")
    save_figure(figure, "speed.png")


def floor(w: Workload) -> Callable[[int], None]:
    """What any NSGA-II must do: call the function, draw 32 random bits per variable and pair, and write each design.
    It is done in blocks that stay in the cache, and are long enough to hide Python."""
    problem, rows = w.problem, 1000
    X = np.random.default_rng(0).random((rows, w.n_var))

    def run(seed: int) -> None:
        bits, children = np.random.SFC64(seed), np.empty_like(X)
        for _ in range(round(w.pop_size * w.generations / rows)):
            bits.random_raw(X.size // 4)
            np.copyto(children, X)
            problem(children)

    return run


def lead(rows: Rows) -> str:
    usual = [row for row in rows if number(row["Workload"].split()[-3]) <= USUAL_POP_SIZE]
    leads = ratios(usual, "Against genoxide")
    return (
        f"Geometric mean for populations up to {USUAL_POP_SIZE:,}: "
        f"**{times(statistics.geometric_mean(leads))}** genoxide; least: {times(min(leads))}."
    )


def built_in() -> Rows:
    results, rows = {}, []
    for w in WORKLOADS:
        entrants = {"moea-c": ours(w), "floor": floor(w), "genoxide": with_genoxide(w)}
        timed = results[w] = race(entrants, int, 11, patience=15)
        ratio = timed["genoxide"].seconds / timed["moea-c"].seconds
        if w.pop_size <= USUAL_POP_SIZE:
            timed |= race({"pygmo": with_pygmo(w), "pymoo": with_pymoo(w)}, int, 5)
        cells = [w.cell(timed.get(name)) for name in ("moea-c", "genoxide", "pygmo", "pymoo")]
        rows.append([w, ms(timed["floor"].seconds), *cells, times(ratio)])
    draw(results)
    head = ["Workload", "Floor", "moea-c", "genoxide", "pygmo", "pymoo", "Against genoxide"]
    return table(head, rows)


def calls_alone(w: Workload, algorithm: mc.Algorithm) -> Callable[[int], int]:
    """The calls that a run makes of the NumPy function, with nothing between them."""
    batches = []

    def recording(X: np.ndarray) -> np.ndarray:
        batches.append(X)
        return w.numpy_function(X)

    ours(w, algorithm, recording, vectorized=True)(0)
    return lambda _: sum(len(w.numpy_function(X)) for X in batches)


def default() -> Rows:
    rows = []
    for w in (ZDT1, DTLZ2):
        for kind, fun in [("built in", None), ("NumPy batch", w.numpy_function)]:
            batch = fun is not None
            entrants = {"ours": ours(w, mc.Adaptive(), fun, batch), "theirs": with_genoxide(w, fun=fun, batch=batch)}
            timed = race(entrants | ({"alone": calls_alone(w, mc.Adaptive())} if batch else {}), int, 21, patience=8)
            cells = [w.cell(timed[name]) for name in entrants]
            alone = ms(timed["alone"].seconds) if batch else ""
            rows.append([w, kind, alone, *cells, times(timed["theirs"].seconds / timed["ours"].seconds)])
    return table(
        ["Workload", "Function", "Adaptive's calls of it, alone", "Adaptive", "genoxide's NSGA-II", "Ratio"], rows
    )


def default_summary(rows: Rows) -> str:
    built, batch = (
        span(ratios([row for row in rows if row["Function"] == kind], "Ratio")) for kind in ("built in", "NumPy batch")
    )
    return f"It is {built} times as fast as genoxide's NSGA-II with a built-in function, and {batch} times with NumPy."


def time_to_the_same_front() -> Rows:
    """For each seed, the default gets the fewest evaluations, in steps of 50, that match genoxide's hypervolume."""
    rows = []
    for w in (ZDT1, DTLZ2):
        theirs, problem = with_genoxide(w), w.problem

        def volume(F: np.ndarray, n_obj: int = w.n_obj) -> float:
            return hypervolume(F, np.zeros(n_obj), np.ones(n_obj))

        def run(seed: int, budget: int, problem: mc.problems.Problem = problem) -> np.ndarray:
            return mc.minimize(problem, algorithm=mc.Adaptive(), max_evals=budget, seed=seed, progress=False).F

        targets = [volume(theirs(seed)) for seed in range(21)]
        needed = [
            next(n for n in itertools.count(50, 50) if volume(run(seed, n)) >= target)
            for seed, target in enumerate(targets)
        ]
        timed = race({"ours": lambda s, n=needed, run=run: run(s, n[s]), "theirs": theirs}, int, len(targets))
        ratio = timed["theirs"].seconds / timed["ours"].seconds
        rows.append([w, f"{statistics.median(needed):,}", *map(w.cell, timed.values()), times(ratio)])
    return table(["Workload", "Adaptive's evaluations", "Adaptive", "genoxide's NSGA-II", "Ratio"], rows)


def same_front_summary(rows: Rows) -> str:
    needed = span(numbers(rows, "Adaptive's evaluations"), ",.0f")
    return f"It matches genoxide's final front after {needed} evaluations, {span(ratios(rows, 'Ratio'))} times as fast."


def numpy_function() -> Rows:
    rows = []
    for w in WORKLOADS:
        X = np.random.default_rng(0).random((w.pop_size, w.n_var))
        np.testing.assert_allclose(w.numpy_function(X), w.problem(X))
        entrants = {
            "moea-c": ours(w, fun=w.numpy_function, vectorized=True),
            "genoxide": with_genoxide(w, fun=w.numpy_function, batch=True),
            "alone": lambda _, w=w, X=X: [len(w.numpy_function(X)) for _ in range(w.generations)],
        }
        timed = race(entrants, int, 11, patience=15)
        if w.pop_size <= USUAL_POP_SIZE:
            timed |= race({"pymoors": with_pymoors(w)}, int, 5, patience=10)
        cells = [w.cell(timed.get(name)) for name in ("moea-c", "genoxide", "pymoors")]
        rows.append([w, *cells, ms(timed["alone"].seconds), times(timed["genoxide"].seconds / timed["moea-c"].seconds)])
    head = ["Workload", "moea-c", "genoxide", "pymoors", "The function alone", "Against genoxide"]
    return table(head, rows)


def levels() -> Rows:
    """Each level that the processor has, whatever MOEA_C_SIMD says, as a share of the best one's speed."""
    with mock.patch.dict(os.environ):
        os.environ.pop("MOEA_C_SIMD", None)
        best = mc.build_info()["simd"]
    if best not in LEVELS:
        return table(LEVELS_HEAD, [[best, "100%", "100%"]])
    shares: dict[str, list[float]] = {level: [] for level in LEVELS[LEVELS.index(best) :]}
    for w in WORKLOADS:
        timed = race({level: capped(level, ours(w)) for level in shares}, int, 11)
        for level, own in timed.items():
            np.testing.assert_array_equal(own.answers[0], timed[best].answers[0])
            shares[level].append(timed[best].seconds / own.seconds)
    return table(LEVELS_HEAD, ([level, f"{min(own):.0%}", f"{max(own):.0%}"] for level, own in shares.items()))


def levels_summary(rows: Rows) -> str:
    best, *lower = rows
    ranges = (f"{row['Level']} has {row['Least']} to {row['Most']}" for row in lower)
    return f"Of the speed of {best['Level']}, {listing(ranges)}." if lower else "This machine has only one level."


def other_algorithms() -> Rows:
    rows: dict[str, list[str]] = {}
    for w in (ZDT1, DTLZ2):
        kinds = (mc.MOCS, mc.SPEA2, mc.PESA2, mc.PAES, mc.SharingGA)
        algorithms = [mc.ParetoDE(), *(kind(variation=VARIATION) for kind in kinds)]
        entrants = {type(algorithm).__name__: ours(w, algorithm) for algorithm in algorithms}
        timed = race(
            entrants | {"NSGA-II": with_genoxide(w), "its SPEA2": with_genoxide(w, genoxide.Spea2)}, int, 11, patience=8
        )
        for name in entrants:
            peer = timed["its SPEA2" if name == "SPEA2" else "NSGA-II"]
            rows.setdefault(name, [f"`{name}`"]).extend(
                [w.cell(timed[name]), times(peer.seconds / timed[name].seconds)]
            )
    return table(["Algorithm", "ZDT1", "Ratio, ZDT1", "DTLZ2", "Ratio, DTLZ2"], rows.values())


def algorithms_summary(rows: Rows) -> str:
    means = (statistics.geometric_mean(ratios([row], "Ratio, ZDT1", "Ratio, DTLZ2")) for row in rows)
    leads = (f"`{row['Algorithm']}` **{times(mean)}**" for row, mean in zip(rows, means, strict=True))
    return f"Geometric means: {listing(leads)}."
