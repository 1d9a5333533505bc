"""What `fun` takes and returns, and the test problems, which state that themselves."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from .._native import core
from .._problem.bounds import Bounds, read_bounds
from .._tables.inputs import Floats
from .._tables.labels import PerName
from .._tables.messages import counted


class Signature(NamedTuple):
    """These arguments of `minimize`, not yet checked. A test problem or a pymoo problem states some of them itself."""

    bounds: Bounds | None
    integrality: PerName | None
    n_obj: int | None
    n_constraints: int
    n_equalities: int
    vectorized: bool
    named: bool
    args: Sequence[Any]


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

    def _signature(self, stated: Signature, constraint_names: Sequence[str] | None) -> Signature:
        """Its own, which the arguments of `minimize` must fit. Bounds of the user's own replace the problem's."""
        if stated.n_obj not in (None, self.n_obj) or stated.n_constraints or constraint_names or len(stated.args):
            raise ValueError(f"{self.name} has n_obj={self.n_obj}, no constraints and no args; leave these out")
        if stated.bounds is not None and (found := read_bounds(stated.bounds).n_var) != self.n_var:
            raise ValueError(f"bounds has {counted(found, 'variable')}, but this {self.name} has {self.n_var}")
        bounds = self.bounds if stated.bounds is None else stated.bounds
        integrality = self.integrality if stated.integrality is None else stated.integrality
        return stated._replace(bounds=bounds, integrality=integrality, n_obj=self.n_obj)
