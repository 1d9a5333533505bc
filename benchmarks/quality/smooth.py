"""The part of `make quality` for smooth problems: the default beside a sweep of SLSQP, and pymoo.

`python -m benchmarks.quality.smooth` prints the tuning problems' figures and publishes nothing; see its `--help`.
"""

import argparse
from collections.abc import Sequence
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

import moea_c as mc

from ..loop import optimizer_for, stages
from ..peers import nsga2
from ..peers import smooth as peers
from ..problems import smooth
from ..problems.task import Task
from ..report import KEPT_OUT_MARK, Rows, count, kept_out, markdown, number, numbers, save_figure, span, table

SEEDS = 10
FIRST_LOOK, LOOK_RATIO = 50, 1.05  # a run is scored at evaluations that grow by this ratio
PICTURED = ("sphere", "crane", "cantilever", "gates", "truss", "furnace")
HEAD = (
    "Problem",
    "Variables",
    "Budget",
    "Runs on target",
    "Median",
    "Worst",
    "Evaluations to target",
    "Sweep",
    "Its calls",
    "Evaluations to match it",
)


class Outputs(NamedTuple):
    name: str
    target: float  # as a share of the best known hypervolume
    sweep: str


EXACT, ROUNDED = Outputs("exact", 0.99, peers.SWEEP), Outputs("rounded", 0.97, peers.CAREFUL)


class Case(NamedTuple):
    task: Task
    outputs: Outputs
    moments: np.ndarray
    shares: np.ndarray  # a row for each seed, a column for each moment

    def evaluations_to(self, share: float) -> np.ndarray:
        """Of each run; infinite if the budget was not enough."""
        return np.where(self.shares >= share, self.moments, np.inf).min(axis=1)

    def on_target(self) -> int:
        return int(np.isfinite(self.evaluations_to(self.outputs.target)).sum())

    def row(self) -> list[object]:
        calls, share = peers.figures(self.task, self.outputs.sweep)
        needed = (np.median(self.evaluations_to(level)) for level in (self.outputs.target, share))
        to_target, to_sweep = (f"{n:,.0f}" if np.isfinite(n) else "-" for n in needed)
        name, last = self.task.name + KEPT_OUT_MARK * (self.task.name not in smooth.tuning()), self.shares[:, -1]
        ours = f"{self.on_target()}/{len(last)}", f"{np.median(last):.1%}", f"{last.min():.1%}", to_target
        return [name, len(self.task.bounds), f"{self.moments[-1]:,}", *ours, f"{share:.1%}", f"{calls:,}", to_sweep]

    def others(self) -> list[str]:
        """pymoo's share with exact outputs, and with rounded ones that of a sweep whose user has chosen no step."""
        share = f"{peers.figures(self.task, nsga2.NAME if self.outputs is EXACT else peers.NAIVE)[1]:.1%}"
        return [share, ""] if self.outputs is EXACT else ["", share]


def measure(task: Task, outputs: Outputs, seeds: int) -> Case:
    """The outputs as the search sees them decide what is feasible, and the true objectives are scored."""
    seen = smooth.rounded(task) if outputs is ROUNDED else task
    budget = peers.budget_for(peers.figures(task, peers.SWEEP)[0])
    looks = int(np.log(budget / FIRST_LOOK) / np.log(LOOK_RATIO))
    moments = np.geomspace(FIRST_LOOK, budget, looks).round().astype(int)

    def shares(seed: int) -> list[float]:
        results = (stage.result for stage in stages(optimizer_for(seen, mc.Adaptive(), seed), seen.evaluate, moments))
        return [peers.share(task, task.evaluate(result.X)[0]) if result.feasible else 0 for result in results]

    return Case(task, outputs, moments, np.array([shares(seed) for seed in range(seeds)]))


def draw(cases: Sequence[Case]) -> None:
    figure, axes = plt.subplots(2, len(PICTURED) // 2, figsize=(9, 5.2), sharey=True, layout="constrained")
    by_name = {case.task.name: case for case in cases}
    for ax, name in zip(axes.flat, PICTURED, strict=True):
        task, _, moments, shares = by_name[name]
        ax.plot(moments, 100 * np.median(shares, axis=0), linewidth=2.5, label="moea-c, Adaptive")
        for peer, label, color in ((peers.SWEEP, "SciPy, SLSQP sweep", "C1"), (nsga2.NAME, "pymoo, NSGA-II", "0.3")):
            evaluations, medians = peers.curve(task, peer)
            ax.plot(evaluations, 100 * medians, "--", marker="o", markevery=[-1], color=color, label=label)
        ax.set(xscale="log", xlim=(peers.CURVE_START, None), ylim=(-2, 102))
        ax.set_title(f"{name}, {len(task.bounds)} variables", fontsize="medium")
        ax.grid(alpha=0.3)
    figure.supxlabel("evaluations", fontsize="medium")
    figure.supylabel("hypervolume, % of the best known", fontsize="medium")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    save_figure(figure, "smooth.png")


def measure_all() -> Rows:
    tasks = (smooth.tuning() | smooth.kept_out()).values()
    exact, rounded = ([measure(task, outputs, SEEDS) for task in tasks] for outputs in (EXACT, ROUNDED))
    draw(exact)
    rows = ([case.outputs.name, *case.row(), *case.others()] for case in exact + rounded)
    return table(["Outputs", *HEAD, nsga2.NAME, "Sweep with the default step"], rows)


def summary(rows: Rows) -> str:
    def ahead(cases: Rows) -> str:
        return count(number(row["Evaluations to match it"]) < number(row["Its calls"]) for row in cases)

    exact, rounded = ([row for row in rows if row["Outputs"] == outputs.name] for outputs in (EXACT, ROUNDED))
    kept = kept_out(exact)
    return (
        f"`Adaptive` matches the sweep from fewer calls on {ahead(kept)} kept-out problems, and {ahead(exact)} in all; "
        f"with outputs rounded to six digits, on {ahead(rounded)}. On the kept-out ones it ends with "
        f"{span(numbers(kept, 'Median'))}% of the best known score, and pymoo's NSGA-II with "
        f"{span(numbers(kept, nsga2.NAME))}%."
    )


def trial() -> None:
    parser = argparse.ArgumentParser(description="Prints the default's figures on smooth problems.")
    parser.add_argument("problems", nargs="*", help="by default, the tuning problems")
    parser.add_argument("--kept-out", action="store_true", help="add the problems that are kept out of tuning")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    parser.add_argument("--outputs", choices=[EXACT.name, ROUNDED.name], help="by default, both")
    options = parser.parse_args()
    tasks = smooth.tuning() | (smooth.kept_out() if options.kept_out else {})
    if unknown := set(options.problems) - set(tasks):
        parser.error(f"unknown problems {sorted(unknown)}; there are {', '.join(tasks)}")
    for outputs in (outputs for outputs in (EXACT, ROUNDED) if options.outputs in (None, outputs.name)):
        cases = (measure(tasks[name], outputs, options.seeds).row() for name in options.problems or tasks)
        print(f"With {outputs.name} outputs:\n{markdown(table(HEAD, cases))}\n", flush=True)


if __name__ == "__main__":
    trial()
