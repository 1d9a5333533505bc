"""The part of `make quality` for variables that apply only sometimes: the default and our sampler beside Optuna's TPE.

`python -m benchmarks.quality.conditional` prints the tuning problems' figures and publishes nothing; see its `--help`.
"""

import argparse
from collections.abc import Callable, Iterable, Sequence

import numpy as np

import moea_c as mc
from moea_c.integrations.optuna import Sampler

from ..peers import conditional as peers
from ..peers.conditional import BUDGETS, SEEDS, Figures
from ..problems import conditional
from ..problems.conditional.problem import Problem
from ..report import Rows, count, listing, markdown, number, table

Way = Callable[[Problem, int], dict[int, Figures]]  # a problem and a seed to the figures at each budget


def by_minimize(problem: Problem, seed: int) -> dict[int, Figures]:
    """A run for each budget, since the default chooses by it."""
    found = {}
    for budget in BUDGETS:
        watched, evaluated = peers.recorded(problem)
        stated = {"named": True, "n_constraints": problem.n_constraints, "noisy": False}
        mc.minimize(watched.fun, problem.bounds, **stated, max_evals=budget, seed=seed)
        found[budget] = peers.figures(problem, evaluated)
    return found


def by_sampler(problem: Problem, seed: int) -> dict[int, Figures]:
    return peers.with_optuna(problem, Sampler(seed=seed))


def comparison(problems: Iterable[Problem], ways: dict[str, Way], seeds: Sequence[int]) -> Rows:
    """A table of the median shares of the best known hypervolume. The last column is TPE's."""
    rows, repeats = [], np.zeros(len(ways) + 1, int)
    for problem in problems:
        ours = [[way(problem, seed) for seed in seeds] for way in ways.values()]
        for budget in BUDGETS:
            columns = [*([run[budget] for run in runs] for runs in ours), peers.best_tpe(problem, budget)]
            medians = (np.median([run.share for run in runs]) for runs in columns)
            rows.append([problem.name, budget, *(f"{share:.1%}" for share in medians)])
        repeats += [sum(run.repeats for run in runs) for runs in columns]
    total = ["Repeated designs, in all runs", BUDGETS[-1], *repeats]
    return table(["Problem", "Evaluations", *ways, "TPESampler"], [*rows, total])


def measure() -> Rows:
    return comparison(conditional.kept_out().values(), {"minimize": by_minimize, "Sampler": by_sampler}, range(SEEDS))


def summary(rows: Rows) -> str:
    cases = rows[:-1]
    leads = {way: [number(row[way]) - number(row["TPESampler"]) for row in cases] for way in ("minimize", "Sampler")}
    lost = (row["Problem"] for own in leads.values() for row, lead in zip(cases, own, strict=True) if lead < 0)
    direct, sampled = (count(lead > 0 for lead in own) for own in leads.values())
    return (
        f"After {listing(map(str, BUDGETS))} evaluations, `minimize` is ahead of TPE in {direct} cases, and our "
        f"`Sampler` in {sampled}. TPE is ahead on: {listing(lost)}."
    )


def trial() -> None:
    ways: dict[str, Way] = {"minimize": by_minimize, "sampler": by_sampler}
    tasks = conditional.tuning()
    parser = argparse.ArgumentParser(description="Prints the default's figures on the conditional tuning problems.")
    parser.add_argument("problems", nargs="*", help=f"by default all: {', '.join(tasks)}")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    parser.add_argument("--by", nargs="+", choices=ways, default=["minimize"])
    options = parser.parse_args()
    if unknown := set(options.problems) - set(tasks):
        parser.error(f"unknown problems {sorted(unknown)}; there are {', '.join(tasks)}")
    problems = (tasks[name] for name in options.problems or tasks)
    print(markdown(comparison(problems, {name: ways[name] for name in options.by}, range(options.seeds))))


if __name__ == "__main__":
    trial()
