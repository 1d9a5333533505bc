"""`make quality`: Adaptive against the peers per evaluation. It rewrites the figures of docs/adaptive.md.

The peers' runs are cached in build/, by their versions and the source of the suite.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from . import expensive_quality, peers, structured_quality, suite
from .common import DOCS, cached, machine, publish, save_figure, table
from .peers import BUDGETS, PYMOO

ROOT = DOCS.parent
SEEDS = range(11)
MOMENTS = [*range(100, 4001, 100), *range(4500, 10_001, 500)]
PARTS = [
    "SBX",
    "jump",
    "reset",
    "sparse difference",
    "neighbour difference",
    "momentum",
    "transfer",
    "learning",
    "Latin hypercube",
    "growth",
    "shifted distance",
    "scouts",
    "choice by hypervolume",
]
PLOTTED = [
    "ZDT1",
    "ZDT4",
    "DTLZ2",
    "DTLZ2, 5 obj.",
    "WFG6",
    "WFG9",
    "ZDT3 shifted",
    "3 rotated ellipsoids",
    "C2-DTLZ2",
    "MW3",
    "Disc brake",
    "Exponential tails",
]


def tasks() -> dict[str, suite.Task]:
    return {task.name: task for group in suite.build().values() for task in group}


def run_adaptive(name: str, seed: int, moments: Sequence[int]) -> list[float]:
    task, volumes = tasks()[name], []
    optimizer = mc.Optimizer(
        task.bounds, len(task.ideal), n_constraints=task.n_constraints, integrality=task.integers, seed=seed
    )
    X = optimizer.ask()
    for moment in moments:
        while optimizer.n_evals < moment:
            part, X = np.split(X if len(X) else optimizer.ask(), [moment - optimizer.n_evals])
            optimizer.tell(part, *(task.fun(part) if task.n_constraints else [task.fun(part)]))
        result = optimizer.result()
        volumes.append(task.hypervolume(result.F) if result.feasible else 0.0)
    return volumes


def run_peers(name: str, seed: int) -> dict[str, dict[int, float]]:
    return peers.run_all(tasks()[name], seed)


def for_each_seed(work: Callable[..., Any], names: Sequence[str], *more: Any) -> dict[str, list[Any]]:
    with ProcessPoolExecutor() as executor:
        futures = {name: [executor.submit(work, name, seed, *more) for seed in SEEDS] for name in names}
        return {name: [future.result() for future in group] for name, group in futures.items()}


def peer_medians() -> dict[str, dict[str, dict[int, float]]]:
    """By problem, peer and evaluations."""
    source = (
        machine("pymoo", "genoxide") + str(SEEDS) + Path(suite.__file__).read_text() + Path(peers.__file__).read_text()
    )
    return {
        name: {peer: {n: np.median([run[peer][n] for run in runs]) for n in runs[0][peer]} for peer in runs[0]}
        for name, runs in cached(source, lambda: for_each_seed(run_peers, list(tasks()))).items()
    }


def best_peer(medians: dict[str, dict[int, float]], budget: int) -> tuple[str, float]:
    return max(((peer, volumes[budget]) for peer, volumes in medians.items()), key=lambda pair: pair[1])


def compare(ours: dict[str, np.ndarray], theirs: dict[str, dict[str, dict[int, float]]]) -> None:
    summary, cases, losses = [], [], []
    for group, members in suite.build().items():
        matched, zeros, worst, needed = 0, 0, np.inf, []
        for task in members:
            curve, target = np.median(ours[task.name], axis=0), theirs[task.name][PYMOO]
            cases.append([task.name + " †" * (group == "Kept out")])
            for budget in BUDGETS:
                volume, (peer, best) = curve[MOMENTS.index(budget)], best_peer(theirs[task.name], budget)
                matched += volume >= 0.999 * best
                zeros += volume == best == 0
                worst = min(worst, volume / target[budget] - 1 if target[budget] else np.inf)
                cases[-1] += [f"{volume:.4f}", f"{best:.4f} {peer}" if best else "0"]
                if volume < 0.999 * best:
                    losses.append([cases[-1][0], f"{budget:,}", peer, f"{volume / best - 1:.1%}"])
            if target[BUDGETS[-1]] > 0:
                needed.append(
                    next((n for n, v in zip(MOMENTS, curve, strict=True) if v >= target[BUDGETS[-1]]), np.inf)
                )
        summary.append([group, f"{matched} of {2 * len(members)}", zeros, f"{worst:+.1%}", f"{np.median(needed):,.0f}"])
    head = [
        "Problems",
        "At least the best peer",
        "Of these, all at 0",
        "Worst against pymoo",
        "Evaluations to match pymoo's 10,000",
    ]
    fall = max((np.maximum.accumulate(runs, axis=1) - runs).max() for runs in ours.values())
    note = f"\n\nThe largest fall in hypervolume within any one run was {fall:.4f}. " + machine("pymoo", "genoxide")
    publish("adaptive.md", "summary", table(head, summary) + note)
    publish("adaptive.md", "losses", table(["Problem", "Evaluations", "Best peer", "Adaptive against it"], losses))
    publish(
        "adaptive.md",
        "cases",
        table(["Problem", "Adaptive, 2,000", "Best peer", "Adaptive, 10,000", "Best peer"], cases),
    )


def draw(ours: dict[str, np.ndarray], theirs: dict[str, dict[str, dict[int, float]]]) -> None:
    figure, axes = plt.subplots(3, 4, figsize=(11, 7.5), layout="constrained", sharex=True)
    for ax, name in zip(axes.flat, PLOTTED, strict=True):
        low, middle, high = np.percentile(ours[name], [25, 50, 75], axis=0)
        ax.plot(MOMENTS, middle, label="Adaptive, with its quartiles")
        ax.fill_between(MOMENTS, low, high, alpha=0.25)
        ax.plot(*zip(*theirs[name][PYMOO].items(), strict=True), label=PYMOO)
        ax.plot(
            BUDGETS, [best_peer(theirs[name], budget)[1] for budget in BUDGETS], "kD", markersize=4, label="best peer"
        )
        ax.set(title=name, xticks=[0, 5000, 10_000])
        ax.set_ylim(bottom=max(ax.get_ylim()[0], 0.9 * min(middle[4], theirs[name][PYMOO][1000]) - 0.01))
    figure.legend(*axes.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("evaluations")
    figure.supylabel("median hypervolume")
    save_figure(figure, "convergence.png")


def tuning_names() -> list[str]:
    return [task.name for task in itertools.chain(*list(suite.build().values())[:2])]


def print_tuning_medians() -> None:
    runs = [[run_adaptive(name, seed, BUDGETS) for seed in SEEDS[:7]] for name in tuning_names()]
    print(json.dumps(np.median(runs, axis=1).tolist()))


def ablate() -> str:
    """Runs a build in which MOEA_WITHOUT switches a part off. -S keeps the editable install from hiding it."""

    def without(part: str) -> np.ndarray:
        command = [sys.executable, "-S", "-c", "import benchmarks.quality as q; q.print_tuning_medians()"]
        variables = {"MOEA_WITHOUT": part, "PYTHONPATH": os.pathsep.join([folder, *sys.path])}
        return np.array(json.loads(subprocess.check_output(command, cwd=folder, env=os.environ | variables)))

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as threads:
        install = [
            "install",
            "--quiet",
            "--no-deps",
            "--target",
            folder,
            "-Ccmake.define.CMAKE_C_FLAGS=-DMOEA_ABLATION",
        ]
        subprocess.run([sys.executable, "-m", "pip", *install, ROOT], check=True)
        medians = dict(zip(["", *PARTS], threads.map(without, ["", *PARTS]), strict=True))
    names = tuning_names()
    rows = []
    for part in PARTS:
        change = medians[part] - medians[""]
        if not change.any():
            raise RuntimeError(f"switching off {part} changed nothing")
        worst = np.unravel_index(change.argmin(), change.shape)
        counts = f"{(change < -0.001).sum()} / {(change > 0.001).sum()}"
        rows.append(
            [
                part,
                *(f"{mean:+.4f}" for mean in change.mean(axis=0)),
                counts,
                f"{change.min():+.3f}, {names[worst[0]]} at {BUDGETS[worst[1]]:,}",
            ]
        )
    return table(["Without", "Mean change at 2,000", "At 10,000", "Cases worse / better", "Largest loss"], rows)


if __name__ == "__main__":
    medians = peer_medians()
    curves = {name: np.array(runs) for name, runs in for_each_seed(run_adaptive, list(tasks()), MOMENTS).items()}
    compare(curves, medians)
    draw(curves, medians)
    publish("adaptive.md", "parts", ablate())
    structured_quality.main()
    expensive_quality.main()
