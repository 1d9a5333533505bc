"""The peers on the smooth problems: the sweep of SLSQP, on exact and on rounded outputs, and pymoo's NSGA-II.

`python -m benchmarks.peers.smooth [problem ...]` rewrites their rows of data/smooth_peers.csv and smooth_curves.csv.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..problems import smooth
from ..problems.task import Task
from ..records import replace_rows
from ..report import DATA, chosen, read_rows
from ..scoring import best_rows, score, share_of_best
from . import nsga2
from .slsqp import Settings
from .sweep import sweep

FIGURES, CURVES = DATA / "smooth_peers.csv", DATA / "smooth_curves.csv"
SWEEP, NAIVE, CAREFUL = "sweep", "sweep, rounded, default step", "sweep, rounded, careful step"
SEEDS = range(3)
GAINS = (1, 10, 100)  # the sweep is given the best of these for each problem, and the trials are not counted
# Likewise for rounded outputs: steps near the square root of the error of six digits, and tolerances above that error.
CAREFUL_CHOICES = ((1e-3, 1e-4), (1e-3, 1e-5), (1e-4, 1e-4))
AS_GOOD = 0.005  # of two settings whose shares are this close, the one with fewer calls is the better
LEAST_BUDGET = 2000
CURVE_START, CURVE_POINTS = 100, 25


class Sweeps(NamedTuple):
    settings: Settings
    F: list[np.ndarray]  # for each seed, the true objectives of every call; infinite where it was infeasible
    shares: list[float]

    @property
    def calls(self) -> int:
        return int(np.median([len(F) for F in self.F]))


def budget_for(calls: int) -> int:
    """What the evolutionary algorithms get, where the sweep takes so many calls."""
    return max(LEAST_BUDGET, 2 * calls)


def share(task: Task, F: np.ndarray) -> float:
    return score(task, F) / smooth.best_known(task)


def figures(task: Task, peer: str) -> tuple[int, float]:
    """The stored medians of the calls and of the share."""
    (row,) = (row for row in read_rows(FIGURES) if (row["problem"], row["peer"]) == (task.name, peer))
    return int(row["calls"]), float(row["share"])


def curve(task: Task, peer: str) -> np.ndarray:
    """The stored evaluations, and the median shares there."""
    rows = (row for row in read_rows(CURVES) if (row["problem"], row["peer"]) == (task.name, peer))
    return np.array([(row["evaluations"], row["share"]) for row in rows], dtype=float).T


def sweeps(task: Task, seen: Task, settings: Settings) -> Sweeps:
    """`seen` is the task as SLSQP gets it, which decides what is feasible."""
    runs = [sweep(seen, settings, seed) for seed in SEEDS]
    F = [np.where(seen.feasible(*seen.evaluate(X))[:, None], task.evaluate(X)[0], np.inf) for X in runs]
    return Sweeps(settings, F, [share_of_best(task, own) for own in F])


def best_of(task: Task, seen: Task, choices: Iterable[Settings]) -> Sweeps:
    trials = [sweeps(task, seen, settings) for settings in choices]
    top = max(np.median(trial.shares) for trial in trials)
    return min((trial for trial in trials if np.median(trial.shares) >= top - AS_GOOD), key=lambda trial: trial.calls)


def shares_so_far(task: Task, F: np.ndarray, moments: np.ndarray) -> Iterable[float]:
    kept = F[:0]
    for part in np.split(F, moments)[:-1]:
        kept = best_rows(task, np.vstack([kept, part]))
        yield share(task, kept)


def moments_to(calls: int) -> np.ndarray:
    return np.geomspace(CURVE_START, calls, CURVE_POINTS).round().astype(int)


def measure(task: Task) -> None:
    rows, points = [], []

    def note(peer: str, calls: int, shares: list[float], settings: str = "") -> None:
        found = {"calls": calls, "share": f"{np.median(shares):.4f}", "worst share": f"{min(shares):.4f}"}
        rows.append({"problem": task.name, "peer": peer, **found, "settings": settings})
        print(*rows[-1].values(), sep=", ", flush=True)

    def trace(peer: str, moments: np.ndarray, runs: list[list[float]]) -> None:
        for moment, median in zip(moments, np.median(runs, axis=0), strict=True):
            points.append({"problem": task.name, "peer": peer, "evaluations": moment, "share": f"{median:.4f}"})

    exact, rounded = best_of(task, task, (Settings(gain=gain) for gain in GAINS)), smooth.rounded(task)
    careful = (exact.settings._replace(step=step, tolerance=tolerance) for step, tolerance in CAREFUL_CHOICES)
    trials = {SWEEP: exact, NAIVE: sweeps(task, rounded, exact.settings), CAREFUL: best_of(task, rounded, careful)}
    for peer, trial in trials.items():
        step, tolerance, _, gain = trial.settings
        note(peer, trial.calls, trial.shares, f"gain {gain} step {step:.2g} ftol {tolerance:g}")
    moments = moments_to(max(map(len, exact.F)))
    trace(SWEEP, moments, [list(shares_so_far(task, F, moments)) for F in exact.F])
    moments = moments_to(budget_for(exact.calls))
    runs = [[share(task, F) for F in nsga2.fronts(task, moments, seed)] for seed in SEEDS]
    note(nsga2.NAME, moments[-1], [run[-1] for run in runs])
    trace(nsga2.NAME, moments, runs)
    replace_rows(FIGURES, rows)
    replace_rows(CURVES, points)


if __name__ == "__main__":
    tasks = smooth.tuning() | smooth.kept_out()
    for name in chosen(tasks):
        measure(tasks[name])
