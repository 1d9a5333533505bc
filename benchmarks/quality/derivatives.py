"""The part of `make quality` for derivatives: the default beside the best sweep, and many variables without them.

`python -m benchmarks.quality.derivatives` prints the tuning problems' figures and publishes nothing; see its `--help`.
"""

import argparse
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..loop import optimizer_for, run
from ..peers.derivatives import TARGET, best_sweep
from ..problems import derivatives
from ..problems.fronts import best_known
from ..problems.task import Task
from ..report import KEPT_OUT_MARK, Rows, count, kept_out, listing, markdown, number, table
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

    def row(self, mark: str = "") -> list[object]:
        task, sweep = self.task, best_sweep(self.task)
        problem = task.name + mark, f"{len(task.bounds):,}", "yes" if task.convex else "no"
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


def measure_all() -> Rows:
    groups = {"": derivatives.tuning(), KEPT_OUT_MARK: derivatives.kept_out()}
    return table(HEAD, [measure(task, SEEDS).row(mark) for mark, tasks in groups.items() for task in tasks.values()])


def is_ahead(row: dict[str, str]) -> bool:
    return number(row["Calls to match it"]) < number(row["Its calls"])


def summary(rows: Rows) -> str:
    kept = kept_out(rows)
    lost = (f"{row['Best sweep']} on {row['Problem']}" for row in rows if not is_ahead(row))
    largest = max(kept, key=lambda row: number(row["Variables"]))
    return (
        f"The default matches the best sweep from fewer calls on {count(map(is_ahead, kept))} kept-out problems, and "
        f"{count(is_ahead(row) for row in rows if row not in kept)} tuning problems. Ahead of it: {listing(lost)}. "
        f"With {largest['Variables']} variables it has {TARGET:.0%} of the best known score after "
        f"{largest['Calls to 99%']} calls."
    )


def without_derivatives(tasks: Iterable[Task], seeds: int) -> Rows:
    rows = []
    for task in tasks:
        budget = PER_VARIABLE * len(task.bounds)
        volume = np.median([run(task, None, [budget], seed).volumes[0] for seed in range(seeds)])
        rows.append([f"{len(task.bounds):,}", f"{budget:,}", f"{volume / best_known(task):.1%}"])
    return table(["Variables", "Evaluations", "Share of the best known"], rows)


def measure_plain() -> Rows:
    return without_derivatives(derivatives.plain_kept_out().values(), SEEDS)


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
    names = options.problems or [*tasks, *plain]
    if cases := [measure(tasks[name], options.seeds).row() for name in names if name not in plain]:
        print(markdown(table(HEAD, cases)))
    if rows := without_derivatives((plain[name] for name in names if name in plain), options.seeds):
        print(f"\nWithout derivatives:\n{markdown(rows)}")


if __name__ == "__main__":
    trial()
