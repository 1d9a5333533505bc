"""What `minimize` needs of a test problem."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .._native import core
from .._problem.bounds import Bounds, read_bounds
from .._tables.inputs import Floats


@dataclass(frozen=True)
class BuiltIn(ABC):
    """A function that is compiled into the extension. `problems.Problem` is its public form."""

    name: str
    n_var: int
    n_obj: int

    @property
    @abstractmethod
    def bounds(self) -> Floats: ...

    @property
    @abstractmethod
    def integrality(self) -> bool: ...

    @abstractmethod
    def __call__(self, X: ArrayLike) -> Floats: ...

    def _address(self) -> int:
        return core.find_problem(self.name)

    def _checked_bounds(self, bounds: Bounds | None, n_obj: int | None, n_constraints: int, args: Any) -> Bounds:
        """The bounds for `minimize`, whose other arguments must fit the problem."""
        if n_obj not in (None, self.n_obj) or n_constraints or len(args):
            raise ValueError(f"{self.name} has n_obj={self.n_obj}, no constraints and no args; leave these out")
        if bounds is not None and (found := read_bounds(bounds).n_var) != self.n_var:
            raise ValueError(f"bounds has {found} variables, but this {self.name} has {self.n_var}")
        return self.bounds if bounds is None else bounds
