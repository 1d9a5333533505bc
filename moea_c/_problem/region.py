"""The part of the front that a run should concentrate on."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._native.core import constants
from .._tables import inputs
from .._tables.carriers import labelled, with_labels
from .._tables.labels import unpacked, values_in_order
from .._tables.messages import counted
from .._tables.names import Names
from .settings import words

SIDES = words("SIDE", "internal", "external")


def _values(given: Any, name: str) -> tuple[float | None, ...]:
    ordered, labels = unpacked(given, f"Region: {name}", None)
    if labels is not None:  # pandas has made NaN of None
        given = [None if math.isnan(value) else value for value in ordered.ravel().tolist()]
    if not isinstance(given, Iterable) or (labels is not None and ordered.size != len(labels)):
        raise TypeError(f"Region: {name} must have a number or None per objective; got {inputs.shown(given)}")
    source = f"Region: each of {name}"
    values = with_labels((None if value is None else inputs.real(value, source) for value in given), labels)
    numbers = [value for value in values if value is not None]
    if not numbers or not all(map(math.isfinite, numbers)):
        raise ValueError(f"Region: {name} must be finite or None, and not all None; got {values}")
    if name == "fractions" and not all(0 <= value <= 1 for value in numbers):
        raise ValueError(f"Region: fractions must be between 0 and 1; got {values}")
    return values


@dataclass(frozen=True)
class Region:
    """A restricted Pareto front (Borges and Barbosa). Give either `limits` or `fractions`.

    Args:
        limits: The worst acceptable value of each objective: the most for one that is minimised, the least for
            one that is maximised. None leaves an objective free, and so does leaving its name out of a dict.
        fractions: One number or one per objective, from 0 to 1: the share of the front's range to cut off at its
            worse end. The limits then follow the extremes found so far, which stay in the population.
        side: `"internal"` wants the designs that meet every limit, `"external"` all the others.
        warmup: Evaluations to spend on the external side first, which finds better extremes.
    """

    limits: Sequence[float | None] | Mapping[str, float | None] | None = None
    fractions: float | Sequence[float | None] | Mapping[str, float | None] | None = None
    side: Literal["internal", "external"] = "internal"
    warmup: int = 0

    def __post_init__(self) -> None:
        if (self.limits is None) == (self.fractions is None):
            raise ValueError("Region needs either limits or fractions, and not both")
        if self.limits is not None:
            object.__setattr__(self, "limits", _values(self.limits, "limits"))
        elif isinstance(self.fractions, Iterable) or labelled(self.fractions, None):
            object.__setattr__(self, "fractions", _values(self.fractions, "fractions"))
        else:
            _values([self.fractions], "fractions")
        inputs.choice(self.side, "Region: side", SIDES)
        object.__setattr__(self, "warmup", inputs.whole(self.warmup, "Region: warmup"))

    def _n_obj(self) -> int | None:
        given = self.limits or self.fractions
        return len(given) if isinstance(given, tuple) else None

    def _problem(self, objectives: Names) -> dict[str, Any]:
        """Its fields of the C problem."""
        n_obj = len(objectives.names)
        values = np.array(values_in_order(self.limits or self.fractions, objectives, "region", math.nan), dtype=float)
        if values.shape not in ((), (n_obj,)):
            raise ValueError(
                f"region has {counted(values.size, 'value')} for {counted(n_obj, 'objective')}; give one each, or None"
            )
        return {
            "region": constants.REGION_LIMITS if self.limits else constants.REGION_FRACTIONS,
            "limits": np.full(n_obj, np.where(np.isnan(values), np.inf, values)),
            "side": SIDES[self.side],
            "warmup": self.warmup,
        }
