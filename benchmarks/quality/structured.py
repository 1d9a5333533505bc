"""The parts of `make quality` for permutations, options, subsets and linear constraints."""

import time
from collections.abc import Sequence

import numpy as np

import moea_c as mc

from ..peers import structured as peers
from ..problems import structured
from ..problems.task import corners
from ..report import KEPT_OUT_MARK, Rows, count, listing, number, numbers, peers_rows, span, table
from ..scoring import hypervolume

SEEDS = range(11)


def shares_of(best: np.ndarray, found: Sequence[np.ndarray]) -> np.ndarray:
    ends = corners(best)
    return np.array([hypervolume(F, *ends) for F in found]) / hypervolume(best, *ends)


def against_peers() -> Rows:
    """As shares of the hypervolume of the best front that all runs found together."""
    theirs, rows = {row["problem"]: row for row in peers_rows(peers.FILE, "structured")}, []
    for case in structured.cases().values():
        row = theirs[case.name]
        ends = (np.array(row[end].split(), float) for end in ("ideal", "nadir"))
        ours = peers.median_volume(peers.our_fronts(case), *ends)
        shares = (f"{volume / float(row['hypervolume']):.3f}" for volume in (ours, float(row["median"])))
        rows.append([case.name + KEPT_OUT_MARK * case.kept_out, case.evaluations, *shares, row["peer"]])
    return table(["Problem", "Evaluations", "Adaptive", "Best peer", "Its operators"], rows)


def summary(rows: Rows) -> str:
    lost = [row for row in rows if number(row["Adaptive"]) < number(row["Best peer"])]
    ours, theirs = (np.mean(numbers(rows, column)) for column in ("Adaptive", "Best peer"))
    winners = (f"{row['Its operators'].split()[0]} on {row['Problem']}" for row in lost)
    verdict = (
        f"{count(row in lost for row in rows)} cases: {listing(winners)}" if lost else f"none of {len(rows)} cases"
    )
    return (
        f"`Adaptive` has on average {ours:.0%} of the score of all runs together, and the best peer {theirs:.0%}. It "
        f"is behind in {verdict}."
    )


def against_exact_fronts() -> Rows:
    rows = []
    for case in structured.linear_cases():
        options = {"linear": case.linear, "vectorized": True, "max_evals": 20_000}
        results = [mc.minimize(case.fun, case.bounds, algorithm=mc.Adaptive(), seed=seed, **options) for seed in SEEDS]
        shares = shares_of(case.front, [result.F for result in results])
        rows.append([case.name, f"{np.median(shares):.1%}", f"{min(shares):.1%}"])
    return table(["Problem", "Median", "Worst"], rows)


def linear_summary(rows: Rows) -> str:
    medians = span(numbers(rows, "Median"))
    return f"With linear constraints, on portfolios and dispatch, we reach {medians}% of the exact front's score."


def cost_of_linear() -> Rows:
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
