"""A finite-element model, its estimates, and the parts that the models share."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import moea_c as mc

from ..task import Task, corners

KINDS = ("good", "formula", "misleading")
REFERENCE_EVALS = 5000
FEW_EVALS = 20
COARSE_EVALS = 750  # about the estimates that so few evaluations are given
Function = Callable[[np.ndarray], Any]


class Model(NamedTuple):
    """Its outputs are two objectives and then any constraints, as a list of columns."""

    name: str
    bounds: list[tuple[float, float]]
    solve: Callable[[np.ndarray, int], list[np.ndarray]]  # designs and a mesh to the outputs
    meshes: tuple[int, int]  # fine and coarse
    formula: Callable[[np.ndarray], list[Any]]  # NaN for an output that it lacks
    n_constraints: int = 0
    limits_mass: bool = False  # its first constraint does, and the formula has that exactly

    def outputs(self, kind: str, X: np.ndarray) -> np.ndarray:
        """Of the kind "fine", or of an estimate. The misleading one is the coarse mesh with its variables reversed."""
        low, high = np.transpose(self.bounds)
        X = low + (high - low) * ((X - low) / (high - low))[:, ::-1] if kind == "misleading" else X
        columns = self.formula(X) if kind == "formula" else self.solve(X, self.meshes[kind != "fine"])
        return np.column_stack(np.broadcast_arrays(*columns))

    def function(self, kind: str) -> Function:
        def fun(X: np.ndarray) -> Any:
            F, G = np.hsplit(self.outputs(kind, X), [2])
            return (F, G) if self.n_constraints else F

        return fun

    def minimize(self, kind: str = "fine", **settings: Any) -> mc.Result:
        return mc.minimize(
            self.function(kind),
            self.bounds,
            n_obj=2,
            n_constraints=self.n_constraints,
            vectorized=True,
            noisy=False,
            **settings,
        )


def reference(model: Model) -> tuple[Task, mc.Result]:
    """The task, and a long run."""
    run = model.minimize(algorithm=mc.Adaptive(), max_evals=REFERENCE_EVALS, seed=0)
    return Task(model.name, model.bounds, model.function("fine"), *corners(run.F), model.n_constraints), run


def coarse_front(model: Model, seed: int) -> np.ndarray:
    return model.minimize("good", max_evals=COARSE_EVALS, seed=seed).X


def spread_rows(X: np.ndarray, count: int) -> np.ndarray:
    """So many rows of a front, from end to end."""
    return X[np.unique(np.linspace(0, len(X) - 1, count).round().astype(int))]


@cache
def hats(n_stations: int, n_elements: int) -> np.ndarray:
    """From values at evenly spaced stations to those at the elements' midpoints."""
    places = (np.arange(n_elements) + 0.5) / n_elements * (n_stations - 1)
    return np.maximum(1 - abs(places - np.arange(n_stations)[:, None]), 0)


def along(values: np.ndarray, n_elements: int) -> np.ndarray:
    return values @ hats(values.shape[1], n_elements)


def across(X: np.ndarray, stations: tuple[int, int], elements: tuple[int, int]) -> np.ndarray:
    """The same for a grid."""
    return X @ np.kron(*map(hats, stations, elements))


def chain(matrices: np.ndarray) -> np.ndarray:
    """Assembles elements that lie in a row. Axes: design, element, and the degrees of freedom of both its nodes."""
    n, n_elements, size, _ = matrices.shape
    whole = np.zeros((n, *[size // 2 * (n_elements + 1)] * 2), matrices.dtype)
    for element in range(n_elements):
        own = slice(size // 2 * element, size // 2 * element + size)
        whole[:, own, own] += matrices[:, element]
    return whole


def solved(matrices: np.ndarray, load: np.ndarray) -> np.ndarray:
    return np.linalg.solve(matrices, np.broadcast_to(load, matrices.shape[:2])[..., None])[..., 0]


CONDUCTION, CAPACITY = np.array([[1, -1], [-1, 1]]), np.array([[2, 1], [1, 2]]) / 6  # of a unit rod
# Of a unit beam. Each node has a deflection, and a slope times the element's length.
BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
