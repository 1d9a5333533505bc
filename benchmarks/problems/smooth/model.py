"""A problem as an engineer states it, before its front is known."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..task import Task

GRAVITY = 9.81  # m/s²
STEEL_DENSITY = 7850  # kg/m³
STEEL_MODULUS = 200e9  # Pa


class Model(NamedTuple):
    bounds: list[tuple[float, float]]
    fun: Callable[[np.ndarray], Any]  # rows to F, or to (F, G)
    n_equalities: int = 0

    def task(self, name: str) -> Task:
        """With 0 and 1 in place of the ideal and nadir points."""
        bounds = np.array(self.bounds, dtype=float)
        outputs = self.fun(bounds.mean(axis=1)[None])
        F, G = outputs if isinstance(outputs, tuple) else (outputs, np.empty((1, 0)))
        ideal, nadir = np.zeros(F.shape[1]), np.ones(F.shape[1])
        return Task(name, bounds, self.fun, ideal, nadir, G.shape[1], n_equalities=self.n_equalities)


def columns(*values: np.ndarray) -> np.ndarray:
    return np.column_stack(values)


def rms(values: np.ndarray) -> np.ndarray:
    """Of each row."""
    return np.sqrt(np.mean(values**2, axis=1))


def hypot(a: Any, b: Any) -> np.ndarray:
    """NumPy's, continued to complex numbers for the complex step."""
    return np.sqrt(a**2 + b**2) if np.iscomplexobj(a) else np.hypot(a, b)


def cbrt(values: np.ndarray) -> np.ndarray:
    """NumPy's, continued to complex numbers for the complex step."""
    return values ** (1 / 3) if np.iscomplexobj(values) else np.cbrt(values)


def defects(states: np.ndarray, rates: np.ndarray, duration: np.ndarray) -> np.ndarray:
    """Of direct collocation by the trapezoidal rule, on equal intervals. Axes: design, state, node."""
    step = duration[:, None, None] / (states.shape[2] - 1)
    return (np.diff(states) - step * (rates[..., 1:] + rates[..., :-1]) / 2).reshape(len(states), -1)
