"""Adaptive against the peers per evaluation."""

from collections.abc import Sequence
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from .. import loop
from ..peers import suite as peers
from ..peers.suite import BUDGETS, PYMOO
from ..problems import suite
from ..report import Rows, count, listing, markdown, save_figure, table
from ..scoring import Volumes, at_least, best_peer

SEEDS = range(11)
MOMENTS = [*range(200, 3001, 200), *range(4000, 10_000, 1000), *range(10_000, 20_001, 2500)]
PLOTTED = [
    "ZDT4",
    "DTLZ2",
    "WFG6",
    "bbob 15/17, 10 var.",
    "MW1",
    "UF3",
    "ZDT3 shifted",
    "3 rotated ellipsoids",
    "MW3",
    "bbob 17/21, 10 var.",
    "UF9",
    "ZDT3 shifted, 300 var.",
]
Peers = dict[str, dict[str, Volumes]]  # by problem and peer


class Case(NamedTuple):
    problem: str
    kept_out: bool
    evaluations: int
    median: float
    worst_tenth: float
    peer: str
    best: float
    nsga2: float


def run_adaptive(name: str, seed: int, moments: Sequence[int], batch: int | None = None) -> list[float]:
    return loop.run(suite.tasks()[name], mc.Adaptive(batch=batch), moments, seed).volumes


def moments_for(name: str) -> Sequence[int]:
    return MOMENTS if name in PLOTTED else BUDGETS


def run_all() -> dict[str, np.ndarray]:
    with ProcessPoolExecutor() as executor:
        jobs = {
            name: [executor.submit(run_adaptive, name, seed, moments_for(name)) for seed in SEEDS]
            for name in suite.tasks()
        }
        return {name: np.array([job.result() for job in group]) for name, group in jobs.items()}


def list_cases(ours: dict[str, np.ndarray], theirs: Peers) -> list[Case]:
    cases = []
    for group, tasks in suite.build().items():
        for name in (task.name for task in tasks):
            for budget in BUDGETS:
                worst, median = np.quantile(ours[name][:, moments_for(name).index(budget)], [0.1, 0.5])
                best, peer = best_peer(theirs[name], budget)
                nsga2 = max(volumes[budget] for peer, volumes in theirs[name].items() if peer.endswith("NSGA-II"))
                cases.append(Case(name, suite.is_kept_out(group), budget, median, worst, peer, best, nsga2))
    return cases


def large_batches(names: Sequence[str] = ("ZDT1 shifted", "DTLZ2", "OSY", "MW3", "UF2")) -> Rows:
    theirs, rows = peers.read(), []
    for name in names:
        ours = [np.median([run_adaptive(name, seed, [2000], batch) for seed in SEEDS]) for batch in (None, 64, 200)]
        rows.append([name, *(f"{volume:.3f}" for volume in [*ours, best_peer(theirs[name], 2000)[0]])])
    return table(["At 2,000 evaluations", "Default", "`batch=64`", "`batch=200`", "Best peer, batches of 100"], rows)


def draw(ours: dict[str, np.ndarray], theirs: Peers) -> None:
    figure, axes = plt.subplots(3, 4, figsize=(11, 7.5), layout="constrained", sharex=True)
    for ax, name in zip(axes.flat, PLOTTED, strict=True):
        low, middle, high = np.quantile(ours[name], [0.1, 0.5, 0.9], axis=0)
        ax.plot(MOMENTS, middle, label="Adaptive, from its worst tenth to its best")
        ax.fill_between(MOMENTS, low, high, alpha=0.25)
        ax.plot(*zip(*theirs[name][PYMOO].items(), strict=True), label=PYMOO)
        best = [best_peer(theirs[name], budget)[0] for budget in BUDGETS]
        ax.plot(BUDGETS, best, "kD", markersize=4, label="best peer")
        ax.set(title=name, xticks=[0, 10_000, 20_000])
        ax.set_ylim(bottom=max(ax.get_ylim()[0], 0.9 * min(middle[4], theirs[name][PYMOO][1000]) - 0.01))
    figure.legend(*axes.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("evaluations")
    figure.supylabel("median hypervolume")
    save_figure(figure, "convergence.png")


def measure() -> Rows:
    theirs, ours = peers.read(), run_all()
    draw(ours, theirs)
    cells = ([f"{cell:.5f}" if isinstance(cell, float) else cell for cell in case] for case in list_cases(ours, theirs))
    return table(Case._fields, cells)


def summary(rows: Rows) -> str:
    def level(kept_out: bool, budget: int) -> str:
        own = (row for row in rows if (row["kept_out"], row["evaluations"]) == (str(kept_out), str(budget)))
        pairs = ((float(row["median"]), float(row["best"])) for row in own)
        return count(at_least(*pair) for pair in pairs if any(pair))

    theirs = peers.read()
    leads = sorted(
        (float(row["median"]) / volumes[budget] - 1, peer.removeprefix("pymoo "))
        for row in rows
        for budget in [int(row["evaluations"])]
        for peer, volumes in theirs[row["problem"]].items()
        if budget in volumes and not at_least(float(row["median"]), volumes[budget])
    )
    last = [row for row in rows if int(row["evaluations"]) == BUDGETS[-1]]
    safe = count(at_least(float(row["worst_tenth"]), float(row["nsga2"])) for row in last)
    counts = ([f"After {budget:,}", level(True, budget), level(False, budget)] for budget in BUDGETS)
    return (
        f"{markdown(table(['At least the best peer', 'Kept out', 'Tuning'], counts))}\n\n"
        f"Peers that are ahead on some problem: {listing(peer for _, peer in leads)}. Our median is at "
        f"most {-min((lead for lead, _ in leads), default=0):.1%} behind. After {BUDGETS[-1]:,} evaluations our second "
        f"worst run is at least NSGA-II's median on {safe} problems."
    )
