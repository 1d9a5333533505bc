"""The experiments of Koch and Zell on MOCS."""

import itertools
import time
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from loky import get_reusable_executor

import moea_c as mc

from ..loop import stages
from ..problems.task import corners
from ..report import Rows, contest, numbers, save_figure, span, table
from ..scoring import REFERENCE, hypervolume

# Children per generation, bits per variable, and evaluations. The paper goes on to 200,000 and 1,000,000.
PROBLEMS = {
    **dict.fromkeys(["zdt1", "zdt2", "zdt3"], (10, 30, 50_000)),
    **dict.fromkeys(["zdt4", "zdt5"], (10, 30, 40_000)),
    "zdt6": (10, 30, 50_000),
    **dict.fromkeys(["qv", "kur", "sph-2", "sph-3", "sph-4"], (100, 20, 200_000)),
    **dict.fromkeys(["sph-2, Gray", "sph-3, Gray", "sph-4, Gray"], (100, 20, 200_000)),
}
ALGORITHMS = {"NSGA2": mc.NSGA2, "SPEA2": mc.SPEA2, "PESA2": mc.PESA2} | {
    f"MOCS-{v}": partial(mc.MOCS, variant=v) for v in (1, 2, 3)
}
TIMED = list(ALGORITHMS)[1:]
MINUTES = {  # Table 4
    "qv": (37, 55, 51, 75, 157, 45),
    "kur": (37, 45, 51, 74, 156, 47),
    "sph-2": (44, 71, 53, 74, 141, 47),
    "sph-3": (45, 73, 76, 47, 58, 42),
    "sph-4": (46, 77, 55, 87, 58, 46),
}
SEEDS = range(20)


def run(name: str, label: str, seed: int) -> tuple[np.ndarray, list[np.ndarray], float]:
    """The fronts at 25 moments of one run, and its CPU time."""
    offspring, bits, evaluations = PROBLEMS[name]
    name, _, code = name.lower().partition(", ")
    algorithm = ALGORITHMS[label](offspring=offspring, variation=mc.BitString(bits, code=code or "binary"))
    problem = mc.problems.get(name)
    optimizer = mc.Optimizer(
        problem.bounds, problem.n_obj, algorithm=algorithm, integrality=problem.integrality, seed=seed
    )
    moments, start = np.geomspace(1000, evaluations, 25).round(-2).astype(int), time.process_time()
    found = [stage.result.F for stage in stages(optimizer, lambda X: (problem(X),), moments.tolist())]
    return moments, found, time.process_time() - start


def compare() -> Rows:
    """The share of a box that is not dominated at the end, and the times as multiples of NSGA2's.

    The paper does not give its box; ours spans the true front and all final fronts, plus a tenth.
    """
    jobs = list(itertools.product(PROBLEMS, ALGORITHMS, SEEDS))
    runs = dict(zip(jobs, get_reusable_executor().map(run, *zip(*jobs, strict=True)), strict=True))
    figure, axes = plt.subplots(3, 5, figsize=(13, 7.5), layout="constrained")
    rows = []
    for ax, name in zip(axes.flat, PROBLEMS, strict=False):
        last = np.vstack([found[-1] for (problem, _, _), (_, found, _) in runs.items() if problem == name])
        box = np.vstack([mc.problems.get(name.partition(",")[0]).pareto_front(), last])
        ends, whole = corners(box), REFERENCE ** box.shape[1]
        left, seconds = [], []
        for label in ALGORITHMS:
            moments, found, spent = zip(*(runs[name, label, seed] for seed in SEEDS), strict=True)
            curves = np.array([[1 - hypervolume(F, *ends) / whole for F in own] for own in found])
            ax.plot(moments[0], curves.mean(axis=0), "-" if "MOCS" in label else "--", label=label)
            left.append(curves[:, -1])
            seconds.append(np.mean(spent))
        title = name.upper().replace("ZDT", "T").replace("GRAY", "Gray")
        ax.set(title=title, xscale="log")
        printed, ours = (
            [f"{own / spent[0]:.1f}" for own in spent[1:]] if spent else [""] * len(TIMED)
            for spent in (MINUTES.get(name), seconds if name in MINUTES else None)
        )
        rows.append([title, *contest(left, ".4f"), *printed, *ours])
    axes.flat[-1].axis("off")
    axes.flat[-1].legend(*axes.flat[0].get_legend_handles_labels(), loc="center")
    figure.supxlabel("evaluations")
    figure.supylabel("share of the box that is not dominated (lower is better)")
    save_figure(figure, "koch.png")
    timings = (f"{label}, time, {whose}" for whose in ("paper", "ours") for label in TIMED)
    return table(["Problem", *ALGORITHMS, *timings], rows)


def summary(rows: Rows) -> str:
    printed, ours = (span(numbers(rows, f"MOCS-2, time, {whose}")) for whose in ("paper", "ours"))
    return f"MOCS-2 takes {printed} times as long as NSGA2 in Table 4, and {ours} times here."
