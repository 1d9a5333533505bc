"""The stored ideal points, nadir points and best known hypervolumes of problems whose fronts were found by sweeps."""

from functools import cache

import numpy as np

from ..report import DATA, read_rows
from .task import Task

SMOOTH_FRONTS, LARGE_FRONTS = DATA / "smooth_fronts.csv", DATA / "large_fronts.csv"


@cache
def _rows() -> dict[str, dict[str, str]]:
    return {row["problem"]: row for path in (SMOOTH_FRONTS, LARGE_FRONTS) for row in read_rows(path)}


def with_corners(task: Task) -> Task:
    """The task with its stored ideal and nadir points, or as it is if it has none yet."""
    if task.name not in _rows():
        return task
    ideal, nadir = (np.array(_rows()[task.name][point].split(), dtype=float) for point in ("ideal", "nadir"))
    return task._replace(ideal=ideal, nadir=nadir)


def best_known(task: Task) -> float:
    """The hypervolume of the best rows of the reference front, as many as a result holds."""
    return float(_rows()[task.name]["hypervolume"])
