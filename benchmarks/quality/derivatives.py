"""The part of `make quality` for derivatives: the default beside the best sweep, and many variables without them.

`python -m benchmarks.quality.derivatives` prints the tuning problems' figures and publishes nothing; see its `--help`.
"""

import argparse
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..loop import optimizer_for, run
from ..peers.derivatives import TARGET, best_sweep
from ..problems import derivatives
from ..problems.fronts import best_known
from ..problems.task import Task
from ..report import machine, publish, stored, table
from ..scoring import calls_to, share_of_best

SEEDS = 3
EARLY = 500  # calls, within which a convex problem should be on target
LEAST_BUDGET, LOOK_RATIO = 1000, 1.5  # after EARLY calls, a run is scored at calls that grow by this ratio
PER_VARIABLE = 100  # evaluations, without derivatives
HEAD = (
    "Problem",
    "Variables",
    "Convex",
    "Best sweep",
    "Its share",
    "Its calls",
    "Calls to match it",
    "Its calls to 99%",
    "Calls to 99%",
    "Share at 500",
)


def counted(calls: float) -> str:
    return f"{calls:,.0f}" if np.isfinite(calls) else "-"


class Case(NamedTuple):
    """The figures are medians over the seeds. Calls are infinite if the budget was not enough."""

    task: Task
    calls_to_match: float
    calls_to_target: float
    early_share: float

    def row(self) -> list[object]:
        task, sweep = self.task, best_sweep(self.task)
        problem = task.name, f"{len(task.bounds):,}", "yes" if task.convex else "no"
        calls = sweep.calls, self.calls_to_match, sweep.calls_to_target, self.calls_to_target
        return [*problem, sweep.peer, f"{sweep.share:.1%}", *map(counted, calls), f"{self.early_share:.1%}"]


def stream(task: Task, seed: int, budget: int, enough: float) -> np.ndarray:
    """The objectives of a run's calls, infinite where infeasible. It ends early once it has the share `enough`."""
    optimizer, found, look = optimizer_for(task, None, seed, budget, jac=True), np.empty((0, len(task.ideal))), EARLY
    while len(found) < budget and len(X := optimizer.ask()[: budget - len(found)]):
        F, G, J = map(np.array, zip(*map(task.derivatives, X), strict=True))
        optimizer.tell(X, F, G if task.n_constraints else None, jac=J)
        found = np.vstack([found, np.where(task.feasible(F, G)[:, None], F, np.inf)])
        if len(found) >= look:
            if share_of_best(task, found) >= enough:
                break
            look = round(LOOK_RATIO * len(found))
    return found


def measure(task: Task, seeds: int) -> Case:
    sweep = best_sweep(task)
    runs = (stream(task, seed, max(LEAST_BUDGET, 2 * sweep.calls), max(sweep.share, TARGET)) for seed in range(seeds))
    figures = [
        (calls_to(task, F, sweep.share), calls_to(task, F, TARGET), share_of_best(task, F[:EARLY])) for F in runs
    ]
    return Case(task, *np.median(figures, axis=0))


def summary(cases: Sequence[Case], kind: str) -> str:
    ahead = sum(case.calls_to_match < best_sweep(case.task).calls for case in cases)
    convex = [case.calls_to_target <= EARLY for case in cases if case.task.convex]
    return (
        f"The median run matches the best sweep from fewer calls on {ahead} of the {len(cases)} {kind} problems, "
        f"and has {TARGET:.0%} within {EARLY} calls on {sum(convex)} of the {len(convex)} convex ones."
    )


def without_derivatives(task: Task, seeds: int) -> str:
    budget = PER_VARIABLE * len(task.bounds)
    volume = np.median([run(task, None, [budget], seed).volumes[0] for seed in range(seeds)])
    return f"{volume / best_known(task):.1%} with {len(task.bounds):,} variables"


def main() -> None:
    tuning, kept_out = (
        [measure(task, SEEDS) for task in tasks.values()] for tasks in (derivatives.tuning(), derivatives.kept_out())
    )
    link = stored("derivatives", HEAD, (case.row() for case in tuning + kept_out))
    plain = " and ".join(without_derivatives(task, SEEDS) for task in derivatives.plain_kept_out().values())
    paragraphs = (
        table(HEAD, (case.row() for case in kept_out)),
        f"{summary(kept_out, 'kept-out')} {summary(tuning, 'tuning')} {link}",
        f"Without derivatives, {PER_VARIABLE} evaluations per variable reach {plain}. {machine('scipy')}",
    )
    publish("adaptive.md", "derivatives", "\n\n".join(paragraphs))


def trial() -> None:
    parser = argparse.ArgumentParser(description="Prints the default's figures on problems with derivatives.")
    parser.add_argument("problems", nargs="*", help="by default, the tuning problems")
    parser.add_argument("--kept-out", action="store_true", help="add the problems that are kept out of tuning")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    options = parser.parse_args()
    tasks = derivatives.tuning() | (derivatives.kept_out() if options.kept_out else {})
    plain = derivatives.plain_tuning() | (derivatives.plain_kept_out() if options.kept_out else {})
    if unknown := set(options.problems) - set(tasks | plain):
        parser.error(f"unknown problems {sorted(unknown)}; there are {', '.join(tasks | plain)}")
    line, cases = "{:<16}{:>10}{:>7}{:>21}" + "{:>11}" * (len(HEAD) - 4), []
    short = "variables", "convex", "best sweep", "its share", "its calls", "to match", "its to 99%", "to 99%", "at 500"
    print(line.format("", *short))
    for name in options.problems or tasks | plain:
        if name in plain:
            print(f"{name}, without derivatives: {without_derivatives(plain[name], options.seeds)}", flush=True)
        else:
            cases.append(measure(tasks[name], options.seeds))
            print(line.format(*cases[-1].row()), flush=True)
    if cases:
        print(summary(cases, "chosen"))


if __name__ == "__main__":
    trial()
