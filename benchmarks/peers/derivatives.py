"""The peers on the problems with derivatives: warm-started sweeps, each with the best of several settings.

`python -m benchmarks.peers.derivatives [problem ...]` rewrites their rows of data/derivative_peers.csv. A call is one
design with its derivatives. Every feasible iterate counts for a sweep's front, and trials of settings are not counted.
"""

import contextlib
from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..problems import derivatives, smooth
from ..problems.task import Task
from ..records import replace_rows
from ..report import DATA, chosen, read_rows
from ..scoring import calls_to, share_of_best
from .slsqp import Settings
from .smooth import AS_GOOD, GAINS, SEEDS
from .solvers import HUGE, IPOPT, LBFGSB, MMA, OC, SLSQP, OutOfCallsError
from .sweep import sweep_caps, sweep_sums

FIGURES = DATA / "derivative_peers.csv"
TARGET = 0.99
BUDGET = 4000  # calls, at which a sweep is cut off
DENSE = 150  # variables, above which SLSQP's dense matrices are too slow
POINTS = (35, 20, 60)  # on a front of two objectives
SURFACE = 8  # times the points is the square of the steps along a side of a front of three


class Peer(NamedTuple):
    """The first of each setting is tried first. Then one setting at a time is varied, from the best so far."""

    name: str
    solver: type[SLSQP]
    gains: Sequence[float]
    tolerances: Sequence[float]
    points: Sequence[int] = POINTS


class Choice(NamedTuple):
    gain: float
    tolerance: float
    points: int


class Figures(NamedTuple):
    peer: str
    calls: int
    share: float
    calls_to_target: float = np.inf


def peers_for(task: Task) -> Iterable[Peer]:
    n_var = len(task.bounds)
    if n_var > HUGE:
        yield Peer("L-BFGS-B", LBFGSB, [n_var], [1e-4, 1e-3], [20])
        return
    if n_var <= DENSE:
        yield Peer("SLSQP", SLSQP, GAINS, [1e-4, 1e-3, 1e-6])
    elif task.n_equalities:
        yield Peer("IPOPT", IPOPT, [n_var / 10], [1e-5, 1e-4], POINTS[::2])
    if n_var > DENSE or not task.n_constraints:
        yield Peer("L-BFGS-B", LBFGSB, [n_var, n_var / 10], [1e-5, 1e-3, 1e-4, 1e-7])
    if n_var > DENSE and not task.n_equalities:
        yield Peer("MMA", MMA, [n_var], [1e-4, 1e-3], POINTS[::2])
    if OC.suits(task):
        yield Peer("optimality criteria", OC, [1], [1e-3, 1e-2], POINTS[::2])


def sweep(task: Task, peer: Peer, choice: Choice, seed: int | None) -> np.ndarray:
    """The objectives of its calls. Without a seed it starts at the centre."""
    n_var = len(task.bounds)
    start = np.full(n_var, 0.5) if seed is None else np.random.default_rng(seed).random(n_var)
    solver = peer.solver(task, start, Settings(tolerance=choice.tolerance, gain=choice.gain), BUDGET)
    count = choice.points if solver.n_obj == 2 else round((SURFACE * choice.points) ** 0.5)
    with contextlib.suppress(OutOfCallsError):
        if isinstance(solver, LBFGSB):
            sweep_sums(solver, start, count)
        else:
            sweep_caps(solver, start, count)
    return solver.objectives()


def best(sweeps: Iterable[Figures]) -> Figures:
    """The one with the fewest calls, among those whose share is about the highest."""
    sweeps = list(sweeps)
    top = max(own.share for own in sweeps)
    return min((own for own in sweeps if own.share >= top - AS_GOOD), key=lambda own: own.calls)


def best_sweep(task: Task) -> Figures:
    """Of the stored ones."""
    rows = (row for row in read_rows(FIGURES) if row["problem"] == task.name)
    return best(
        Figures(row["peer"], int(row["calls"]), float(row["share"]), float(row["calls to 99%"])) for row in rows
    )


def measure(task: Task, peer: Peer, seeds: Sequence[int | None]) -> dict[str, object]:
    """The figures are medians over the seeds. With three objectives, trials are dear, and use only the first seed."""
    run = cache(partial(sweep, task, peer))

    @cache
    def figures(choice: Choice, count: int) -> Figures:
        runs = [run(choice, seed) for seed in seeds[:count]]
        calls, share = np.median([(len(F), share_of_best(task, F)) for F in runs], axis=0)
        return Figures(peer.name, int(calls), share)

    choice, trials = Choice(peer.gains[0], peer.tolerances[0], peer.points[0]), {}
    for setting, values in (("gain", peer.gains), ("points", peer.points), ("tolerance", peer.tolerances)):
        for trial in (Choice(**choice._asdict() | {setting: value}) for value in values):
            trials[figures(trial, len(seeds) if len(task.ideal) == 2 else 1)] = trial
        choice = trials[best(trials)]
    _, calls, share, _ = figures(choice, len(seeds))
    needed = np.median([calls_to(task, run(choice, seed), TARGET) for seed in seeds])
    row = {"problem": task.name, "peer": peer.name, "calls": calls, "share": f"{share:.4f}"}
    row |= {"calls to 99%": f"{needed:.0f}", "settings": "gain {:g} tolerance {:g} points {}".format(*choice)}
    print(*row.values(), sep=", ", flush=True)
    return row


if __name__ == "__main__":
    tasks, small = derivatives.tuning() | derivatives.kept_out(), smooth.tuning() | smooth.kept_out()
    for name in chosen(tasks):
        seeds = SEEDS if name in small else [None]  # nobody starts a structure or a control from noise
        replace_rows(FIGURES, [measure(tasks[name], peer, seeds) for peer in peers_for(tasks[name])])
