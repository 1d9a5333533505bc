"""How often Adaptive ends on the useful branch of a problem's equalities.

`python -m benchmarks.quality.branches` prints the figures and publishes nothing; see its `--help`.
"""

import argparse

import numpy as np

import moea_c as mc

from ..loop import optimizer_for, stages
from ..problems import branches
from ..report import Rows, table
from ..scoring import feasible_front, score

SEEDS = 10
EVALUATIONS = (5000, 20_000)
GOOD_SHARE = 0.9  # of the reference front's hypervolume


def shares(name: str, seed: int) -> list[float]:
    """At each of EVALUATIONS; NaN while nothing is feasible."""
    task, best = branches.task(name)
    results = (stage.result for stage in stages(optimizer_for(task, mc.Adaptive(), seed), task.evaluate, EVALUATIONS))
    return [score(task, feasible_front(result)) / best if result.feasible else np.nan for result in results]


def counts(runs: np.ndarray) -> str:
    return "".join(
        f"   at {moment:,}: {(own >= GOOD_SHARE).sum():2} of {len(own)} good, {np.isnan(own).sum():2} infeasible, "
        f"median {np.median(np.nan_to_num(own)):6.1%}"
        for moment, own in zip(EVALUATIONS, runs.T, strict=True)
    )


def measure() -> Rows:
    runs = np.array([shares(name, seed) for name in branches.KEPT_OUT for seed in range(SEEDS)])
    head = ["Problems", "Runs", *(f"Good at {moment:,}" for moment in EVALUATIONS), "Infeasible at the end"]
    return table(head, [[len(branches.KEPT_OUT), len(runs), *(runs >= GOOD_SHARE).sum(0), np.isnan(runs[:, -1]).sum()]])


def summary(rows: Rows) -> str:
    (row,), last = rows, f"{EVALUATIONS[-1]:,}"
    return (
        f"On {row['Problems']} kept-out networks and linkages whose equalities have several branches, "
        f"{row[f'Good at {last}']} of {row['Runs']} runs have, after {last} evaluations, {GOOD_SHARE:.0%} of the score "
        "of SLSQP from an expert's start."
    )


def trial() -> None:
    parser = argparse.ArgumentParser(description="Prints Adaptive's figures on equalities with several branches.")
    parser.add_argument("problems", nargs="*", help="by default, the tuning problems")
    parser.add_argument("--kept-out", action="store_true", help="by default, those that are kept out of tuning")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    options = parser.parse_args()
    if unknown := set(options.problems) - set(branches.PROBLEMS):
        parser.error(f"unknown problems {sorted(unknown)}; there are {', '.join(branches.PROBLEMS)}")
    runs = []
    for name in options.problems or (branches.KEPT_OUT if options.kept_out else branches.TUNING):
        runs.append(np.array([shares(name, seed) for seed in range(options.seeds)]))
        print(f"{name:<11}{counts(runs[-1])}", flush=True)
    print(f"{'all':<11}{counts(np.vstack(runs))}")


if __name__ == "__main__":
    trial()
