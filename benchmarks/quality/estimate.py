"""What a cheap estimate gains or costs, on benchmarks/problems/estimates.

Scores are medians, as shares of the hypervolume that Adaptive has after 5,000 evaluations. The misleading estimate is
the coarse mesh with its variables in reverse order. `x0` and SMT's loop start from a run on the coarse mesh. In
brackets is how many well-placed designs of the best known front reach the same score, which no method can undercut by
much.
"""

from typing import Any

import moocore
import numpy as np

import moea_c as mc

from ..peers import mfk
from ..problems.estimates import KEPT_OUT, KINDS, MODELS, Model
from ..problems.estimates.model import FEW_EVALS, Function, coarse_front, reference, spread_rows
from ..problems.task import Task
from ..report import KEPT_OUT_MARK, Rows, count, kept_out, number, numbers, read_rows, span
from ..scoring import REFERENCE, at_least, score

SEEDS = 5
MORE_EVALS, MANY_EVALS = 50, 100
DECEPTION_WIDTH = 0.2  # of each range
POOR_KINDS = ("formula", "misleading", "deceptive")
SEEDED = 10  # designs of the coarse front, as x0


def curve(task: Task, result: mc.Result) -> list[float]:
    """The score after each evaluation."""
    assert result.history is not None
    F, feasible = result.history.F, task.feasible(result.history.F, result.history.G)
    return [score(task, F[:n][feasible[:n]]) for n in range(1, len(F) + 1)]


def ruled_out(results: list[mc.Result]) -> str:
    return f"{np.mean([result.history.G[:MORE_EVALS, 0] > 0 for result in results if result.history]):.0%}"


def fewest_designs(task: Task, front: np.ndarray, level: float) -> int:
    """Of the best known front, that reach the level. The one that adds least is dropped in turn."""
    while at_least(score(task, front), level):
        scaled = (front - task.ideal) / (task.nadir - task.ideal)
        front = np.delete(front, moocore.hv_contributions(scaled, REFERENCE).argmin(), axis=0)
    return len(front) + 1


def deceptive(model: Model, task: Task, X: np.ndarray) -> Function:
    """The coarse mesh, with objectives that are too high by up to twice their range around these best designs."""
    widths = np.ptp(model.bounds, axis=1) * np.sqrt(len(model.bounds)) * DECEPTION_WIDTH

    def fun(designs: np.ndarray) -> Any:
        F, G = np.hsplit(model.outputs("good", designs), [2])
        nearness = np.exp(-(((designs[:, None] - X) / widths) ** 2).sum(axis=2).min(axis=1))
        F = F + 2 * nearness[:, None] * (task.nadir - task.ideal)
        return (F, G) if model.n_constraints else F

    return fun


def column(model: Model) -> dict[str, str]:
    task, best_run = reference(model)
    front = best_run.F
    estimates = {kind: model.function(kind) for kind in KINDS} | {"deceptive": deceptive(model, task, best_run.X)}
    runs = {
        kind: [model.minimize(estimate=estimate, max_evals=MORE_EVALS, seed=seed) for seed in range(SEEDS)]
        for kind, estimate in estimates.items()
    }
    runs["none"] = [model.minimize(max_evals=MANY_EVALS, seed=seed) for seed in range(SEEDS)]
    runs["x0"] = [
        model.minimize(x0=spread_rows(coarse_front(model, seed), SEEDED), max_evals=FEW_EVALS, seed=seed)
        for seed in range(SEEDS)
    ]
    medians = {kind: np.median([curve(task, result) for result in own], axis=0) for kind, own in runs.items()}
    theirs = [float(row["hypervolume"]) for row in read_rows(mfk.PATH) if row["problem"] == model.name]
    best = score(task, front)

    def share(kind: str, n: int) -> str:
        return f"{medians[kind][n - 1] / best:.3f}"

    def to_match(n: int) -> str:
        level = medians["none"][n - 1]
        needed = next((i + 1 for i, own in enumerate(medians["good"]) if at_least(own, level)), f"over {MORE_EVALS}")
        return f"{needed} ({fewest_designs(task, front, level)})"

    return {
        f"None, {FEW_EVALS}": share("none", FEW_EVALS),
        f"Coarse mesh, {FEW_EVALS}": share("good", FEW_EVALS),
        f"Coarse front as x0, {FEW_EVALS}": share("x0", FEW_EVALS),
        f"SMT's MFK, {FEW_EVALS}": f"{np.median(theirs) / best:.3f}" if theirs else "",
        **{f"{kind.capitalize()}, {FEW_EVALS}": share(kind, FEW_EVALS) for kind in POOR_KINDS},
        **{f"{kind.capitalize()}, {MORE_EVALS}": share(kind, MORE_EVALS) for kind in ("none", *POOR_KINDS)},
        **{f"Coarse mesh, evaluations to match {n} without": to_match(n) for n in (MORE_EVALS, MANY_EVALS)},
        "Over the limit on the mass, without and with its formula": (
            f"{ruled_out(runs['none'])}, {ruled_out(runs['formula'])}" if model.limits_mass else ""
        ),
        "Estimates per evaluation": f"{np.mean([result.n_estimates for result in runs['good']]) / MORE_EVALS:.0f}",
    }


def measure() -> Rows:
    return [{"Problem": name + KEPT_OUT_MARK * (model in KEPT_OUT)} | column(model) for name, model in MODELS.items()]


def summary(rows: Rows) -> str:
    def cost(kind: str) -> float:
        return max(1 - number(row[f"{kind}, {MORE_EVALS}"]) / number(row[f"None, {MORE_EVALS}"]) for row in rows)

    kept = kept_out(rows)
    needed = span(numbers(kept, f"Coarse mesh, evaluations to match {MORE_EVALS} without"), ".0f")
    lost = count(number(row[f"SMT's MFK, {FEW_EVALS}"]) > number(row[f"Coarse mesh, {FEW_EVALS}"]) for row in kept)
    return (
        f"On the kept-out ones, {needed} evaluations with a coarse mesh match {MORE_EVALS} without. After {FEW_EVALS}, "
        f"SMT's multi-fidelity kriging is ahead on {lost}. After {MORE_EVALS}, an unrelated estimate costs at most "
        f"{cost('Misleading'):.1%} on any problem, and one that is wrong just around the front {cost('Deceptive'):.1%}."
    )
