"""The part of `make quality` for infeasible bands: how often the default ends on the true front, beside pymoo.

`python -m benchmarks.quality.bands` prints the table and publishes nothing; see its `--help`.
"""

import argparse
from collections.abc import Iterable, Sequence

import numpy as np

import moea_c as mc

from ..loop import optimizer_for, stages
from ..peers import bands as peers
from ..peers import nsga2
from ..problems import bands
from ..report import Rows, listing, markdown, number, read_rows, table
from ..scoring import at_least, feasible_front, score

SEEDS = 10
FIGURES = ("on the front", "distance", "hypervolume")
HEAD = ["Problem", *(f"{who}, {figure}" for who in ("Adaptive", nsga2.NAME) for figure in FIGURES)]


def run(name: str, seed: int) -> tuple[float, float]:
    task = bands.task(name)
    (stage,) = stages(optimizer_for(task, mc.Adaptive(), seed), task.evaluate, [bands.EVALUATIONS])
    F = feasible_front(stage.result)
    return bands.distance(name, F), score(task, F)


def cells(runs: Sequence[tuple[float, float]]) -> list[str]:
    """The count of runs on the front, and the medians. The hypervolume shows whether pieces of it are missing."""
    distance, volume = np.median(runs, axis=0)
    arrived = sum(own <= bands.ON_FRONT for own, _ in runs)
    return [f"{arrived}/{len(runs)}", f"{distance:.2f}" if np.isfinite(distance) else "infeasible", f"{volume:.3f}"]


def compared(names: Iterable[str], seeds: int) -> list[list[str]]:
    rows, figures = [], read_rows(peers.FIGURES)
    for name in names:
        theirs = [(float(row["distance"]), float(row["hypervolume"])) for row in figures if row["problem"] == name]
        rows.append([name, *cells([run(name, seed) for seed in range(seeds)]), *cells(theirs)])
    return rows


def measure() -> Rows:
    return table(HEAD, compared(bands.DISTANCES, SEEDS))


def summary(rows: Rows) -> str:
    ours, theirs = (
        "{} of {}".format(*np.array([row[f"{who}, on the front"].split("/") for row in rows], int).sum(axis=0))
        for who in ("Adaptive", nsga2.NAME)
    )
    lost = (
        row["Problem"]
        for row in rows
        if not at_least(number(row["Adaptive, hypervolume"]), number(row[f"{nsga2.NAME}, hypervolume"]))
    )
    return (
        f"On {len(rows)} DTLZ problems with infeasible bands, some used in tuning, `Adaptive` reaches the true "
        f"front in {ours} runs, and pymoo's NSGA-II in {theirs}. Problems where that scores higher: {listing(lost)}."
    )


def trial() -> None:
    parser = argparse.ArgumentParser(description="Prints the default's figures on problems with infeasible bands.")
    parser.add_argument("problems", nargs="*", help=f"by default all: {', '.join(bands.DISTANCES)}")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    options = parser.parse_args()
    if unknown := set(options.problems) - set(bands.DISTANCES):
        parser.error(f"unknown problems {sorted(unknown)}; there are {', '.join(bands.DISTANCES)}")
    print(markdown(table(HEAD, compared(options.problems or bands.DISTANCES, options.seeds))))


if __name__ == "__main__":
    trial()
