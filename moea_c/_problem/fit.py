"""Designs from outside that do not quite fit the space. They mean the same through `x0`, `tell` and a sheet.

One that is close counts: the record has it as it was done, and the search has the nearest design in its place. One that
is further off is an earlier result, which only trains the models.
"""

from __future__ import annotations

import numpy as np

from .._native.core import Engine, constants
from .._tables.inputs import Floats
from .._tables.messages import remark
from .schema import Schema


def about_misfit(schema: Schema, x: Floats, culprit: int) -> str:
    """How a design is off, in words. `culprit` is from `Engine.fits`."""
    if culprit >= len(x):
        row = culprit - len(x)
        is_linear = row < len(schema.problem["linear"])
        return f"the variables do not meet linear constraint {row}" if is_linear else "a permutation has an item twice"
    low, value, high = schema.problem["lower"][culprit], x[culprit], schema.problem["upper"][culprit]
    cause = "not a value that it takes" if low <= value <= high else f"outside the bounds ({low:.15g}, {high:.15g})"
    return f"{schema.var_names[culprit]!r} is {value:.15g}, {cause}"


def about_beyond(count: int) -> str:
    subject = f"{count:,} such designs are" if count > 1 else "That design is"
    return f"{subject} kept for the models of the search and of Result.model, and can never be on the front"


def remark_on_beyond(engine: Engine, schema: Schema, X: Floats, source: str) -> None:
    """Say which of the designs will only train the models. The engine refuses those that are invalid."""
    kinds, culprits, _ = engine.fits(X)
    if len(beyond := np.flatnonzero(kinds > constants.FIT_CLOSE)) and (kinds < constants.FIT_INVALID).all():
        cause = about_misfit(schema, X[beyond[0]], int(culprits[beyond[0]]))
        remark(f"in row {beyond[0]} of {source}, {cause}. {about_beyond(len(beyond))}")


def moved_within(engine: Engine, X: Floats, worst: int = constants.FIT_NEAR) -> Floats:
    """The nearest design for each that is off, as a front's may be. Those that fit worse stay as they are."""
    kinds, _, nearest = engine.fits(X)
    return np.where(((kinds != constants.FIT_WITHIN) & (kinds <= worst))[:, None], nearest, X)


def tidied(engine: Engine, X: Floats) -> Floats:
    """Checked designs, with roundings undone. Those that are a little off stay as they are, but for idle variables."""
    moved = moved_within(engine, X)
    return np.where((moved == X) | np.isnan(X), engine.snapped(moved), X)
