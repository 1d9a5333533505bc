"""Optuna's TPE on the conditional problems, and the reference fronts by which they are scored.

`python -m benchmarks.peers.conditional` adds what its two files in data/ lack.
"""

import dataclasses
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import moea_c as mc

from ..problems import conditional
from ..problems.conditional.problem import Design, Problem
from ..problems.task import corners
from ..report import DATA, append_row, read_rows
from ..scoring import feasible_front, hypervolume

FRONTS, PEERS = DATA / "conditional_fronts.csv", DATA / "conditional_peers.csv"
BUDGETS, SEEDS = (60, 150), 5
SETTINGS: dict[str, dict[str, bool]] = {"default": {}, "group": {"multivariate": True, "group": True}}
REFERENCE_EVALS, PIPELINE_EVALS = 20_000, 2000


class Figures(NamedTuple):
    share: float  # of the best known hypervolume
    repeats: int


@cache
def _reference(name: str) -> tuple[np.ndarray, np.ndarray, float]:
    (row,) = (row for row in read_rows(FRONTS) if row["problem"] == name)
    return np.array(row["ideal"].split(), float), np.array(row["nadir"].split(), float), float(row["hypervolume"])


def figures(problem: Problem, evaluated: Sequence[tuple[Design, Sequence[float]]]) -> Figures:
    """Of designs with their outputs."""
    ideal, nadir, best = _reference(problem.name)
    F, G = np.hsplit(np.array([outputs for _, outputs in evaluated]), [2])
    distinct = {tuple(design.values()) for design, _ in evaluated}
    return Figures(hypervolume(F[(G <= 0).all(axis=1)], ideal, nadir) / best, len(evaluated) - len(distinct))


def recorded(problem: Problem) -> tuple[Problem, list[tuple[Design, Sequence[float]]]]:
    """A copy of the problem, and the list to which it appends each design with its outputs."""
    evaluated = []

    def outputs(design: Design) -> Sequence[float]:
        evaluated.append((design, problem.outputs(design)))
        return evaluated[-1][1]

    return problem._replace(outputs=outputs), evaluated


def with_optuna(problem: Problem, sampler: Any) -> dict[int, Figures]:
    """By budget. No sampler is told the budget, so one study serves for all."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    watched, evaluated = recorded(problem)
    optuna.create_study(directions=["minimize"] * 2, sampler=sampler).optimize(watched.objective, BUDGETS[-1])
    return {budget: figures(problem, evaluated[:budget]) for budget in BUDGETS}


def best_tpe(problem: Problem, budget: int) -> list[Figures]:
    """The stored runs of the setting that has the better median on this problem at this budget."""
    rows = [row for row in read_rows(PEERS) if (row["problem"], int(row["trials"])) == (problem.name, budget)]
    runs = ([Figures(float(r["share"]), int(r["repeats"])) for r in rows if r["setting"] == key] for key in SETTINGS)
    return max(runs, key=lambda seeds: float(np.median([run.share for run in seeds])))


def _store_front(problem: Problem, n_evals: int) -> None:
    """From a long run that is not told the conditions."""
    bounds = {name: dataclasses.replace(kind, when=None) for name, kind in problem.bounds.items()}

    def fun(**values: Any) -> Any:
        return problem.fun(**problem.design(lambda name, _: values[name]))

    options: dict[str, Any] = {"n_constraints": problem.n_constraints, "algorithm": mc.Adaptive(), "seed": 0}
    front = feasible_front(mc.minimize(fun, bounds, named=True, max_evals=n_evals, **options))
    ideal, nadir = (" ".join(f"{value:.6g}" for value in point) for point in corners(front))
    volume = f"{hypervolume(front, *corners(front)):.5f}"
    append_row(FRONTS, {"problem": problem.name, "ideal": ideal, "nadir": nadir, "hypervolume": volume})


def _store_tpe(problem: Problem) -> None:
    import optuna

    for setting, options in SETTINGS.items():
        for seed in range(SEEDS):
            with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
                sampler = optuna.samplers.TPESampler(seed=seed, **options)
            for budget, (share, repeats) in with_optuna(problem, sampler).items():
                case = {"problem": problem.name, "setting": setting, "seed": seed, "trials": budget}
                append_row(PEERS, case | {"share": f"{share:.4f}", "repeats": repeats})


def main() -> None:
    for name, problem in (conditional.tuning() | conditional.kept_out()).items():
        if all(row["problem"] != name for row in read_rows(FRONTS)):
            is_pipeline = problem.outputs.__module__ == conditional.pipelines.__name__
            _store_front(problem, PIPELINE_EVALS if is_pipeline else REFERENCE_EVALS)
        if all(row["problem"] != name for row in read_rows(PEERS)):
            _store_tpe(problem)


if __name__ == "__main__":
    main()
