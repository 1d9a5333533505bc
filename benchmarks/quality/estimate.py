"""What a cheap estimate gains or costs, on benchmarks/problems/estimates."""

from typing import Any

import moocore
import numpy as np

import moea_c as mc

from ..peers import mfk
from ..problems.estimates import KEPT_OUT, KINDS, MODELS, Model
from ..problems.estimates.model import FEW_EVALS, Function, coarse_front, reference, spread_rows
from ..problems.task import Task
from ..report import publish, read_rows, table
from ..scoring import REFERENCE, at_least, score

SEEDS = 5
MORE_EVALS, MANY_EVALS = 50, 100
DECEPTION_WIDTH = 0.2  # of each range
SEEDED = 10  # designs of the coarse front, as x0


def curve(task: Task, result: mc.Result) -> list[float]:
    """The score after each evaluation."""
    assert result.history is not None
    F, feasible = result.history.F, task.feasible(result.history.F, result.history.G)
    return [score(task, F[:count][feasible[:count]]) for count in range(1, len(F) + 1)]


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

    def share(kind: str, count: int) -> str:
        return f"{medians[kind][count - 1] / best:.3f}"

    def to_match(count: int) -> str:
        level = medians["none"][count - 1]
        needed = next((i + 1 for i, own in enumerate(medians["good"]) if at_least(own, level)), f"over {MORE_EVALS}")
        return f"{needed} ({fewest_designs(task, front, level)})"

    return {
        f"At {FEW_EVALS}: no estimate": share("none", FEW_EVALS),
        "The coarse mesh": share("good", FEW_EVALS),
        "The coarse front as `x0`": share("x0", FEW_EVALS),
        "SMT's `MFK` with the coarse mesh": f"{np.median(theirs) / best:.3f}" if theirs else "",
        "A formula": share("formula", FEW_EVALS),
        "A misleading estimate": share("misleading", FEW_EVALS),
        "A deceptive one": share("deceptive", FEW_EVALS),
        f"At {MORE_EVALS}: no estimate": share("none", MORE_EVALS),
        "The formula": share("formula", MORE_EVALS),
        "The misleading estimate": share("misleading", MORE_EVALS),
        "The deceptive one": share("deceptive", MORE_EVALS),
        f"Evaluations with the coarse mesh, to match {MORE_EVALS} without": to_match(MORE_EVALS),
        f"To match {MANY_EVALS}": to_match(MANY_EVALS),
        "Over the limit on the mass, without and with its formula": (
            f"{ruled_out(runs['none'])}, {ruled_out(runs['formula'])}" if model.limits_mass else ""
        ),
        "Estimates per evaluation": f"{np.mean([result.n_estimates for result in runs['good']]) / MORE_EVALS:.0f}",
    }


def main() -> None:
    columns = {name + " †" * (model in KEPT_OUT): column(model) for name, model in MODELS.items()}
    rows = [[title, *(own[title] for own in columns.values())] for title in next(iter(columns.values()))]
    publish("surrogate.md", "estimate", table(["", *columns], rows))
