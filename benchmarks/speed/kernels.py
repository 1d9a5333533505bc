"""Ranking and the non-dominated mask beside moocore, and x-means beside pyclustering.

A cell has our milliseconds, and in brackets our lead; for x-means, how often the true number of clusters was found.
"""

import statistics
import warnings
from collections.abc import Callable
from functools import partial

import moocore
import numpy as np

import moea_c as mc

from ..report import Rows, ms, ratios, span, table, times
from ..timing import race


def front(rng: np.random.Generator, n: int, m: int) -> np.ndarray:
    F = np.abs(rng.normal(size=(n, m)))
    return F / np.linalg.norm(F, axis=1, keepdims=True)


SHAPES = {
    "cloud": lambda rng, n, m: rng.random((n, m)),
    "one front": front,
    "tied": lambda rng, n, m: rng.integers(0, 5, (n, m)).astype(float),
    "chain": lambda rng, n, m: np.sort(rng.random((n, m)), axis=0)[rng.permutation(n)],
}
HEAD = ["Objectives", "Rows", *SHAPES]
SIZES = [(m, n) for m in (2, 3, 5, 10) for n in (300, 5000, 30_000)]


def compare(ours: Callable, theirs: Callable, skip: Callable[[str, int, int], bool]) -> Rows:
    """Run alone, the lead is about 15% lower: the process is still growing, and the first entrant waits for pages."""
    rows = []
    for m, n in SIZES:
        rows.append([m, f"{n:,}"])
        for shape, make in SHAPES.items():
            entrants = {"ours": ours} if skip(shape, m, n) else {"ours": ours, "theirs": theirs}
            timed = race(
                entrants,
                partial(lambda make, n, m, seed: make(np.random.default_rng(seed), n, m), make, n, m),
                max(7, min(201, 200_000 // n)),
                patience=1.5,
            )
            cell = ms(timed["ours"].seconds)
            if "theirs" in timed:
                for a, b in zip(timed["ours"].answers, timed["theirs"].answers, strict=False):
                    np.testing.assert_array_equal(a, b)
                cell += f" ({times(timed['theirs'].seconds / timed['ours'].seconds)})"
            rows[-1].append(cell)
    return table(HEAD, rows)


def lead(rows: Rows) -> str:
    mean, least = statistics.geometric_mean(ratios(rows, "cloud", "one front")), min(ratios(rows, *SHAPES))
    return (
        f"Geometric mean over clouds and single fronts: **{times(mean)}** moocore; least in any cell: {times(least)}."
    )


def ranking() -> Rows:
    def takes_moocore_minutes(shape: str, m: int, n: int) -> bool:
        return shape == "chain" and m > 2 and n > 5000

    return compare(mc.pareto_rank, moocore.pareto_rank, takes_moocore_minutes)


def mask() -> Rows:
    return compare(mc.is_nondominated, partial(moocore.is_nondominated, keep_weakly=True), lambda *_: False)


def huge_fronts() -> Rows:
    """One run each, since moocore takes up to minutes."""
    functions = [
        (mc.pareto_rank, moocore.pareto_rank),
        (mc.is_nondominated, partial(moocore.is_nondominated, keep_weakly=True)),
    ]
    rows = []
    for m, n in [(2, 1_000_000), (3, 1_000_000), *((m, n) for m in (4, 5, 6) for n in (287_000, 1_000_000))]:
        rows.append([m, f"{n:,}"])
        F = front(np.random.default_rng(m), n, m)
        for ours, theirs in functions:
            timed = race({"ours": ours, "theirs": theirs}, lambda _, F=F: F, 1)
            np.testing.assert_array_equal(timed["ours"].answers, timed["theirs"].answers)
            rows[-1].append(f"{ms(timed['ours'].seconds)} ({times(timed['theirs'].seconds / timed['ours'].seconds)})")
    return table(["Objectives", "Rows", "`pareto_rank`", "`is_nondominated`"], rows)


def huge_summary(rows: Rows) -> str:
    leads = span(ratios(rows, "pareto_rank", "is_nondominated"))
    return f"On single fronts of up to {rows[-1]['Rows']} rows, the two are {leads} times as fast as moocore's."


def clustering() -> Rows:
    np.warnings = warnings  # pyclustering uses this name, which NumPy has dropped
    from pyclustering.cluster.xmeans import xmeans
    from pyclustering.core.wrapper import ccore_library

    def theirs(points: np.ndarray) -> int:
        return len(xmeans(points.tolist(), kmax=40, ccore=True, random_state=0).process().get_centers())

    def blobs(k: int, dim: int, seed: int) -> np.ndarray:
        rng = np.random.default_rng(seed)
        return rng.uniform(0, 200, (k, dim))[np.arange(10_000) % k] + rng.normal(size=(10_000, dim))

    if not ccore_library.workable():
        raise RuntimeError("pyclustering's C++ core does not load on this machine")
    rows = []
    for k, dim in [(8, 3), (20, 2), (20, 10)]:
        entrants = {"ours": lambda points: len(mc.xmeans(points, seed=0).centers), "theirs": theirs}
        timed = race(entrants, partial(blobs, k, dim), 11, patience=10)
        cells = [f"{ms(t.seconds)} ({t.answers.count(k)} of {len(t.answers)})" for t in timed.values()]
        rows.append([f"{k} blobs in {dim} dimensions", *cells, times(timed["theirs"].seconds / timed["ours"].seconds)])
    return table(["10,000 points", "moea-c", "pyclustering", "Ratio"], rows)


def clustering_summary(rows: Rows) -> str:
    return f"`xmeans` is {span(ratios(rows, 'Ratio'), '.0f')} times as fast as pyclustering's C++ core."
