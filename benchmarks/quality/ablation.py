"""What Adaptive loses without each of its parts.

The figures are mean changes in score. Without growth the population is 100 from the start, and without shifted distance
survival is by crowding distance. Some parts do not pay in the median: the proven step and the neighbour difference help
the worst runs, and infeasible parents the short ones. Stretch, and push and pull, are for far ends and infeasible
bands, which these runs leave out. The column at 2,000 is noisy, since on some MW problems it turns on whether the
median run has become feasible.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import moea_c as mc

from .. import loop
from ..peers.suite import BUDGETS
from ..problems import suite
from ..report import ROOT, Rows, table

SEEDS = range(5)
# The names that the C code passes to the switch of src/algorithms/adaptive/ablation.h.
# Parts for large batches, equalities or longer runs are left out, since these runs never use them.
PARTS = [
    "SBX",
    "jump",
    "proven step",
    "rescale",
    "reset",
    "sparse difference",
    "neighbour difference",
    "momentum",
    "centroid",
    "hop",
    "learning",
    "Latin hypercube",
    "growth",
    "shifted distance",
    "infeasible parents",
    "refinement",
    "stretch",
    "guidance",
    "restarts",
    "push and pull",
    "broad populations",
    "choice by hypervolume",
    "choice by directions",
]


def names() -> list[str]:
    """The tuning problems, but for those that are slow to measure; one stands for many objectives."""
    tasks = [task for group, tasks in suite.build().items() if not suite.is_kept_out(group) for task in tasks]
    return [task.name for task in tasks if len(task.ideal) <= 3 and len(task.bounds) <= 50] + ["DTLZ2, 8 obj."]


def print_runs() -> None:
    tasks = [suite.tasks()[name] for name in names()]
    print(json.dumps([[loop.run(task, mc.Adaptive(), BUDGETS, seed).volumes for seed in SEEDS] for task in tasks]))


def measure() -> Rows:
    """Runs a build in which MOEA_WITHOUT switches a part off. -S keeps the editable install from hiding it."""

    def without(part: str) -> np.ndarray:
        """By problem: the medians at each budget, and the worst run at the last."""
        command = [sys.executable, "-S", "-c", f"from {__name__} import print_runs; print_runs()"]
        variables = {"MOEA_WITHOUT": part, "PYTHONPATH": os.pathsep.join([folder, *sys.path])}
        runs = np.array(json.loads(subprocess.check_output(command, cwd=folder, env=os.environ | variables)))
        return np.column_stack([np.median(runs, axis=1), runs[..., -1].min(axis=1)])

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as threads:
        install = ["install", "--quiet", "--no-deps", "--target", folder]
        subprocess.run(
            [sys.executable, "-m", "pip", *install, "-Ccmake.define.CMAKE_C_FLAGS=-DMOEA_ABLATION", ROOT], check=True
        )
        figures = dict(zip(["", *PARTS], threads.map(without, ["", *PARTS]), strict=True))
    rows = []
    for part in PARTS:
        change = figures[part] - figures[""]
        problem, budget = np.unravel_index(change[:, :-1].argmin(), change[:, :-1].shape)
        largest = f"{change[problem, budget]:+.3f}, {names()[problem]} at {BUDGETS[budget]:,}"
        rows.append([part, *(f"{mean:+.4f}" for mean in change.mean(axis=0)), largest if change.any() else "not used"])
    head = [
        "Without",
        *(f"Median at {n:,}" for n in BUDGETS),
        f"Worst run at {BUDGETS[-1]:,}",
        "Largest loss in a median",
    ]
    return table(head, rows)
