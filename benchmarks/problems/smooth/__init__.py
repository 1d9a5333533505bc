"""Smooth engineering problems: with equalities, with many active inequalities, and ill-conditioned.

Their ideal and nadir points and best known hypervolumes are in data/smooth_fronts.csv, which
`python -m benchmarks.peers.smooth_fronts` remakes.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..fronts import best_known as best_known
from ..fronts import with_corners
from ..task import Task
from . import fitting, motion, networks, structures, thermal
from .kept_out import KEPT_OUT
from .model import Model

PRINTED_DIGITS = 6  # as C's %g, and so many a solver

TUNING = (
    *(structures.sphere, structures.chain, motion.crane, thermal.reformer),  # equalities
    *(structures.cantilever, structures.truss, networks.roads, networks.gates),  # many active inequalities
    *(thermal.furnace, fitting.relaxation, fitting.calibration),  # ill-conditioned
    *(motion.linkage, thermal.heat_sink),  # small
)


def _tasks(models: Iterable[Callable[[], Model]]) -> dict[str, Task]:
    return {model.__name__: with_corners(model().task(model.__name__)) for model in models}


def tuning() -> dict[str, Task]:
    return _tasks(TUNING)


def kept_out() -> dict[str, Task]:
    return _tasks(KEPT_OUT)


def _printed(values: np.ndarray) -> np.ndarray:
    sized = np.isfinite(values) & (values != 0)
    scale = 10 ** (PRINTED_DIGITS - 1 - np.floor(np.log10(np.abs(np.where(sized, values, 1)))))
    return np.round(values * scale) / scale


def rounded(task: Task) -> Task:
    """With every output rounded to six significant digits."""

    def fun(X: np.ndarray) -> Any:
        F, G = task.evaluate(X)
        return (_printed(F), _printed(G)) if task.n_constraints else _printed(F)

    return task._replace(fun=fun)
