"""The part of `make quality` for the water network: whether the default finds the far end of a long front.

`python -m benchmarks.quality.water` prints the table and publishes nothing; see its `--help`.
"""

import argparse
from collections.abc import Sequence

import numpy as np

import moea_c as mc

from ..loop import optimizer_for, stages
from ..problems import water
from ..report import Rows, markdown, table
from ..scoring import best_rows, feasible_front, score

SEEDS, MOMENTS = 5, (5000, 20_000, 100_000, 300_000)


def measure(seeds: int = SEEDS, moments: Sequence[int] = MOMENTS) -> Rows:
    task, runs = water.task(), []
    best = score(task, best_rows(task, water.front()))
    for seed in range(seeds):
        run = stages(optimizer_for(task, mc.Adaptive(), seed), task.evaluate, moments)
        fronts = [feasible_front(stage.result) for stage in run]
        runs.append([(score(task, F) / best, np.ptp(F[:, 0]) if len(F) else 0) for F in fronts])
    figures = np.divide(runs, [1, task.nadir[0] - task.ideal[0]]).transpose(1, 2, 0)
    rows = (
        [f"{moment:,}", *(f"{of(values):.1%}" for values in own for of in (np.median, np.min))]
        for moment, own in zip(moments, figures, strict=True)
    )
    head = (f"{what}, {figure}" for what in ("Hypervolume", "Range of cost") for figure in ("median", "worst"))
    return table(["Evaluations", *head], rows)


def trial() -> None:
    parser = argparse.ArgumentParser(description="Prints the default's shares of the water network's best front.")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    parser.add_argument("--evaluations", type=int, nargs="+", default=MOMENTS)
    options = parser.parse_args()
    print(markdown(measure(options.seeds, sorted(options.evaluations))))


if __name__ == "__main__":
    trial()
