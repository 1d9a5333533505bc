"""Evaluated designs, as the engine takes and gives them."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._native.core import Engine, constants
from .extras import Extras
from .inputs import Flags, Floats
from .schema import Schema, read_note, write_note
from .vectors import Layout, column_names, rearranged, repeated

# Those of a revision, in its order.
PARTS = (
    constants.PART_GIVEN,
    constants.PART_UNRECORDED,
    constants.PART_RANKED,
    constants.PART_TOLD,
    constants.PART_OUTSTANDING,
)


class Evaluations(NamedTuple):
    X: Floats
    F: Floats
    G: Floats
    extras: Extras = None
    seconds: Floats | None = None
    numbers: NDArray[np.int64] | None = None

    def only(self, rows: Flags) -> Evaluations:
        extras = self.extras and list(itertools.compress(self.extras, rows))
        seconds = None if self.seconds is None else self.seconds[rows]
        numbers = None if self.numbers is None else self.numbers[rows]
        return Evaluations(self.X[rows], self.F[rows], self.G[rows], extras, seconds, numbers)


def widened(engine: Engine, layout: Layout) -> Engine:
    """An engine that goes on from this one, in which some outputs have turned out to be vectors."""
    old, n_obj = Schema(engine).outputs.layout, engine.sizes[1]
    parts = [Evaluations(*engine.rows(part)) for part in PARTS]
    parts = [rows._replace(G=rearranged(rows.G, old, layout)) for rows in parts]
    sides = np.array(engine.output_limits()).T
    new = engine.rebuilt(parts, True, *(np.r_[side[:n_obj], repeated(side[n_obj:], old, layout)] for side in sides))
    write_note(new, **read_note(engine) | {"outputs": layout, "constraint_names": column_names(layout)})
    return new
