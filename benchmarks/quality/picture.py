"""The README's picture: the front against the evaluations, on the kept-out problems of problems/expensive.py."""

from collections import defaultdict

import matplotlib.pyplot as plt
import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from ..peers import curves
from ..peers import expensive as peers
from ..problems import expensive
from ..report import Rows, peers_rows, read_rows, save_figure, table
from .surrogate import CASES, LEAST_SEEDS, run

SEEDS = range(3)
OURS = {
    "moea-c, Surrogate": (mc.Surrogate(), (10, 14, 20, 30, 50, 70, 100, 150)),
    "moea-c, Adaptive": (mc.Adaptive(), (20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000, 2000)),
}
PYMOO = "pymoo, NSGA-II"
PEERS = {
    "GPSampler": ("Optuna, GPSampler", "s"),
    "Belfegor": ("egobox", "D"),
    "TPESampler": ("Optuna, TPE", "^"),
    "qLogNEHVI": ("BoTorch, qLogNEHVI", "o"),
}


def measure() -> Rows:
    """Each point is a median score, beside the best median that any run or peer has for its problem."""
    cases = {case["problem"]: case for case in read_rows(CASES) if case["problem"] in expensive.kept_out()}
    points, theirs = [], peers_rows(curves.FILE, "curves")
    with ProcessPoolExecutor() as executor:
        for label, (algorithm, moments) in OURS.items():
            jobs = {name: [executor.submit(run, name, algorithm, moments, seed) for seed in SEEDS] for name in cases}
            for name, own in jobs.items():
                medians = np.median([job.result().volumes for job in own], axis=0)
                points += [(label, name, *point) for point in zip(moments, medians, strict=True)]
    points += [(PYMOO, row["problem"], row["evaluations"], float(row["median"])) for row in theirs]
    for peer, (label, _) in PEERS.items():
        if min(float(case[f"{peer}, seeds"] or 0) for case in cases.values()) >= LEAST_SEEDS:  # or no mean compares
            points += [
                (label, name, n, float(cases[name][f"{peer}, {n}"] or "nan")) for name in cases for n in peers.BUDGETS
            ]
    best = {name: max(float(v or 0) for k, v in case.items() if k[-1].isdigit()) for name, case in cases.items()}
    lines = ([label, name, n, f"{median:.5f}", best[name]] for label, name, n, median in points)
    draw(rows := table(["curve", "problem", "evaluations", "median", "best known"], lines))
    return rows


def draw(rows: Rows) -> None:
    shares: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        shares[row["curve"]][int(row["evaluations"])].append(100 * float(row["median"]) / float(row["best known"]))
    styles = {label: {"linewidth": 2.5} for label in OURS} | {PYMOO: {"linestyle": "--", "color": "0.3"}}
    styles |= {label: {"linestyle": "--", "marker": marker, "markersize": 5} for label, marker in PEERS.values()}
    figure, ax = plt.subplots(figsize=(7, 3.9), layout="constrained")
    for label, own in shares.items():
        ax.plot(list(own), list(map(np.nanmean, own.values())), label=label, **styles[label])
    ticks = [10, 20, 50, 100, 200, 500, 1000, 2000]
    ax.set(xscale="log", xlabel="evaluations", ylabel="hypervolume, % of the best known", ylim=(0, 102))
    ax.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    n_problems = len({row["problem"] for row in rows})
    ax.set_title(
        f"Quality of the front: the mean over {n_problems} problems that were kept out of tuning", fontsize="medium"
    )
    ax.grid(alpha=0.3)
    ax.legend(loc="lower right", fontsize="small")
    save_figure(figure, "evaluations.png")
