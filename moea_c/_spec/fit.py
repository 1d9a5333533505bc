"""Designs from outside that do not quite fit the space. They mean the same through `x0`, `tell` and a sheet.

One that is close counts. The search has the nearest design in its place, and a note among its extras keeps it as it
was done. One that is further off is an earlier result, which only trains the models.
"""

from __future__ import annotations

import contextlib
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._native.core import Engine, constants
from .evaluations import Evaluations
from .extras import AS_DONE, with_notes
from .inputs import Flags, Floats
from .messages import remark
from .variables import Variables


def about_misfit(engine: Engine, variables: Variables, x: Floats, culprit: int) -> str:
    """`culprit` is from `Engine.fits`."""
    if culprit >= len(x):
        row = culprit - len(x)
        is_linear = row < len(engine.describe()["linear"][1])
        return f"the variables do not meet linear constraint {row}" if is_linear else "a permutation has an item twice"
    space, value = engine.space(), x[culprit]
    low, high = space["lower"][culprit], space["upper"][culprit]
    cause = "not a value that it takes" if low <= value <= high else f"outside the bounds ({low:.15g}, {high:.15g})"
    return f"{variables.names[culprit]!r} is {value:.15g}, {cause}"


def about_beyond(count: int) -> str:
    subject = f"{count:,} such designs are" if count > 1 else "That design is"
    return f"{subject} kept for the models of Surrogate and of Result.model, and can never be on the front"


def noted_as_done(engine: Engine, rows: Evaluations) -> Evaluations:
    """With that note for each design that is off."""
    if not len(off := np.flatnonzero(engine.fits(rows.X)[0] != constants.FIT_WITHIN)):
        return rows
    extras = list(rows.extras or [None] * len(rows.X))
    for row in off:
        extras[row] = with_notes(extras[row], {AS_DONE: json.dumps(rows.X[row].tolist())})
    return rows._replace(extras=extras)


def put_as_done(X: Floats, records: Sequence[dict[str, Any]]) -> None:
    """In place, from those notes."""
    for row, record in enumerate(records):
        if AS_DONE in record:
            with contextlib.suppress(TypeError, ValueError):  # a C program may have attached any text
                X[row] = json.loads(record[AS_DONE])


def remark_on_beyond(engine: Engine, variables: Variables, X: Floats, source: str) -> Flags:
    """Returns which of the designs lie beyond the space."""
    kinds, culprits = engine.fits(X)
    is_beyond: Flags = kinds > constants.FIT_CLOSE
    if len(beyond := np.flatnonzero(is_beyond)):
        cause = about_misfit(engine, variables, X[beyond[0]], culprits[beyond[0]])
        remark(f"in row {beyond[0]} of {source}, {cause}. {about_beyond(len(beyond))}")
    return is_beyond


def moved_within(engine: Engine, X: Floats, worst: int = constants.FIT_NEAR) -> Floats:
    """With the nearest design for each that is off, as a front's may be. Those that fit worse stay as they are."""
    kinds, moved = engine.fits(X)[0], X.copy()
    is_off = (kinds != constants.FIT_WITHIN) & (kinds <= worst)
    moved[is_off] = engine.nearest(X[is_off])
    return moved


def tidied(engine: Engine, X: Floats) -> Floats:
    """Checked designs, with roundings undone. Those that are a little off stay as they are."""
    moved = moved_within(engine, X)
    return np.where(moved == X, engine.snapped(moved), X)
