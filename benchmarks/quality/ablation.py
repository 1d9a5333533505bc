"""What Adaptive loses without each of its parts. It rewrites that table of docs/adaptive.md."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import moea_c as mc

from .. import loop
from ..peers.suite import BUDGETS
from ..problems import suite
from ..report import ROOT, publish, stored, table

SEEDS = range(5)
# The names that the C code passes to the switch of src/algorithms/adaptive/ablation.h.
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
    "leaps",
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


def main() -> None:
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
        if not change.any():
            raise RuntimeError(f"switching off {part} changed nothing")
        problem, budget = np.unravel_index(change[:, :-1].argmin(), change[:, :-1].shape)
        largest = f"{change[problem, budget]:+.3f}, {names()[problem]} at {BUDGETS[budget]:,}"
        rows.append([part, *(f"{mean:+.4f}" for mean in change.mean(axis=0)), largest])
    head = [
        "Without",
        *(f"Median at {n:,}" for n in BUDGETS),
        f"Worst run at {BUDGETS[-1]:,}",
        "Largest loss in a median",
    ]
    publish("adaptive.md", "parts", summary(head, rows))


def summary(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    most = sorted(rows, key=lambda row: float(row[2]))[:6]
    return f"{table(head, most)}\n\n{stored('parts', head, rows)}"
