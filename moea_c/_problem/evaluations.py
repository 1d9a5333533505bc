"""Rows of a study's record, as the engine takes and gives them."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from .._tables.inputs import Flags, Floats
from .extras import Extras

Ids: TypeAlias = NDArray[np.int64]
Errors: TypeAlias = "list[str | None] | None"  # why each design has failed


class Evaluations(NamedTuple):
    """The arrays of `moea_rows`, which moea.h describes."""

    X: Floats
    F: Floats
    G: Floats
    extras: Extras = None
    seconds: Floats | None = None
    ids: Ids | None = None
    status: NDArray[np.uint8] | None = None
    errors: Errors = None

    def only(self, rows: Flags) -> Evaluations:
        """A copy of the rows whose flag is set."""
        parts: Any = (
            part if part is None else list(itertools.compress(part, rows)) if isinstance(part, list) else part[rows]
            for part in cast(Any, self)
        )
        return Evaluations(*parts)
