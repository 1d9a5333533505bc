"""Random designs for the checks that come before the first evaluation. They take nothing from a run's own stream."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._native.core import Engine, constants
from .inputs import Floats

_MOST_DESIGNS, _MOST_VALUES = 1000, 100_000  # which take milliseconds
_TYPES: dict[str, Any] = {"kind": np.uint8, "log_scale": np.uint8, "n_options": np.uintp, "integrality": bool}


def engine_over(space: Mapping[str, Any], settings: dict[str, Any]) -> Engine:
    """One with these variables and linear constraints, and no outputs that matter."""
    problem: dict[str, Any] = {"n_obj": 1, "n_constraints": 0, "n_equalities": 0, "equality_tol": 0, "maximize": None}
    arrays = {name: np.array(values, _TYPES.get(name, float)) for name, values in space.items() if values is not None}
    return Engine.create(problem | arrays, settings)


def sample_of(space: Mapping[str, Any]) -> Floats:
    n = max(2, min(_MOST_DESIGNS, _MOST_VALUES // len(space["lower"])))
    return engine_over(space, {"algorithm": constants.NSGA2, "pop_size": n, "seed": 0}).ask(n)
