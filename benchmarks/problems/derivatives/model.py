"""A task from a function that gives the outputs of one design with their gradients."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..task import Task


def with_gradients(
    name: str,
    bounds: ArrayLike,
    fun: Callable[[np.ndarray], tuple[Any, Any]],
    n_obj: int = 2,
    n_equalities: int = 0,
    convex: bool = False,
) -> Task:
    """`fun` gives the objectives and constraints in one sequence, and their gradients in another."""

    def derivatives(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        outputs, gradients = map(np.asarray, fun(x))
        return outputs[:n_obj], outputs[n_obj:], gradients

    def rows(X: np.ndarray) -> Any:
        F, G = np.hsplit(np.array([fun(x)[0] for x in X]), [n_obj])
        return (F, G) if G.size else F

    box = np.array(bounds, dtype=float)
    task = Task(name, box, rows, np.zeros(n_obj), np.ones(n_obj), len(fun(box.mean(axis=1))[0]) - n_obj)
    return task._replace(n_equalities=n_equalities, derivatives=derivatives, convex=convex)


def box(low: float, high: float, n_var: int) -> np.ndarray:
    return np.tile([low, high], (n_var, 1))


def spread(slopes: np.ndarray) -> np.ndarray:
    """The gradient by x, from that by `np.diff(x)`."""
    return -np.diff(slopes, prepend=0, append=0)
