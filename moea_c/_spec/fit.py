"""What to say of a design that lies beyond the space."""

from __future__ import annotations

from .._native.core import Engine
from .inputs import Floats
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
