"""What `fun` takes and returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._problem.bounds import Bounds
from .._tables.labels import PerName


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
