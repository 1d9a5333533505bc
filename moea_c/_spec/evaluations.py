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
from .vectors import Layout, blocks, column_names, rearranged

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
    """An engine that goes on from this one, with outputs that have turned out to be vectors, or no objectives."""
    outputs, n_obj = Schema(engine).outputs, engine.sizes[1]
    parts = [Evaluations(*engine.rows(part)) for part in PARTS]
    parts = [rows._replace(G=rearranged(rows.G, outputs.layout, layout)) for rows in parts]
    sides = np.array(engine.output_limits()).T
    limits = blocks(sides[:, n_obj:], outputs.layout)
    for output in (output for output in layout if output.name not in limits):
        place = outputs.objectives.names.index(outputs.aliases[output.name])
        limits[output.name], sides[:, place] = sides[:, [place]], (-np.inf, np.inf)
    columns = [np.broadcast_to(limits[output.name], (2, output.width)) for output in layout]
    new = engine.rebuilt(parts, True, *np.hstack([sides[:, :n_obj], *columns]).copy())
    write_note(new, **read_note(engine) | {"outputs": layout, "constraint_names": column_names(layout)})
    return new
