"""Random designs for the checks that come before the first evaluation. They take nothing from a run's own stream."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._native.core import Engine, constants
from .._tables.inputs import Floats
from .conditions import ARRAYS

_MOST_DESIGNS, _MOST_VALUES = 1000, 100_000  # which take milliseconds
_TYPES: dict[str, Any] = {"kind": np.uint8, "log_scale": np.uint8, "n_options": np.uintp, "integrality": bool}
_TYPES |= {"condition_variable": np.uintp, "condition_decider": np.uintp}


def space_of(problem: Mapping[str, Any]) -> dict[str, list[float]]:
    """The variables of `Engine.problem()` but for their integrality, as a result saves them."""
    keys = ("lower", "upper", "step", "kind", "log_scale", "n_options", "options")
    return {key: problem[key].tolist() for key in keys + ARRAYS * bool(len(problem[ARRAYS[0]]))}


def engine_over(space: Mapping[str, Any], settings: dict[str, Any]) -> Engine:
    """One with these variables and linear constraints, and no outputs that matter."""
    arrays = {name: np.array(values, _TYPES.get(name, float)) for name, values in space.items() if values is not None}
    return Engine.create({"n_obj": 1, **arrays}, settings)


def sample_of(space: Mapping[str, Any]) -> Floats:
    n = max(2, min(_MOST_DESIGNS, _MOST_VALUES // len(space["lower"])))
    return engine_over(space, {"algorithm": constants.NSGA2, "pop_size": n, "seed": 0}).ask(n)
