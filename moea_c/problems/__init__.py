"""The test problems of the four papers, and DTLZ. `minimize` evaluates them in C."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._evaluation.signature import BuiltIn
from .._native import core
from .._tables import inputs
from .._tables.inputs import Floats
from .._tables.labels import columns_in_order
from .._tables.names import Names, default_names
from ._catalogue import CATALOGUE
from ._fronts import true_front

__all__ = ["Problem", "get", "names"]


@dataclass(frozen=True)
class Problem(BuiltIn):
    """A test problem, made by `get`. All objectives are minimised.

    Attributes:
        name: Its name in `names()`.
        n_var: The number of variables.
        n_obj: The number of objectives.
    """

    def __post_init__(self) -> None:
        inputs.choice(self.name, "the problem's name", names())
        CATALOGUE[self.name].check(self.name, self.n_var, self.n_obj)

    @property
    def bounds(self) -> Floats:
        """A (low, high) row per variable."""
        entry = CATALOGUE[self.name]
        return np.array([entry.first_bounds or entry.bounds] + [entry.bounds] * (self.n_var - 1), dtype=float)

    @property
    def integrality(self) -> bool:
        """Whether the variables are integers, as only ZDT5's are."""
        return CATALOGUE[self.name].binary

    def __call__(self, X: ArrayLike) -> Floats:
        """The objectives of each row of `X`, or of one design."""
        X = columns_in_order(X, Names(default_names("x", self.n_var), "variables", False), "X")
        designs = inputs.rows(X, "X", self.n_var)
        F = np.empty((len(designs), self.n_obj))
        core.call_compiled(self._address(), 0, designs, F, np.empty((len(designs), 0)))
        return F[0] if np.ndim(X) < 2 and len(F) == 1 else F

    def pareto_front(self, n: int = 1000) -> Floats:
        """`n` points spread over the true front, with its extremes; fewer if it has no more, or was computed."""
        return true_front(self, inputs.whole(n, "n", 1, 1_000_000))


def names() -> list[str]:
    """The names that `get` takes."""
    return list(CATALOGUE)


def get(name: str, n_var: int | None = None, n_obj: int | None = None) -> Problem:
    """A test problem by name, with the usual sizes unless others are given. "sph-3" is "sph" with `n_obj=3`."""
    key = name.lower() if isinstance(name, str) else name
    if isinstance(key, str) and key.startswith("sph") and key[3:].lstrip("-").isdecimal() and n_obj is None:
        key, n_obj = "sph", int(key[3:].lstrip("-"))
    inputs.choice(key, "the problem's name", names())
    entry = CATALOGUE[key]
    n_obj = entry.n_obj if n_obj is None else inputs.whole(n_obj, "n_obj")
    return Problem(key, entry.usual_n_var(n_obj) if n_var is None else inputs.whole(n_var, "n_var"), n_obj)
