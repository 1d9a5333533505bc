"""Asking the core about values, apart from any run. `facts` are those of `fingerprint`, if a result has them."""

from __future__ import annotations

import math
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._native.core import Engine
from .._problem.conditions import CONDITIONS, Conditions
from .._tables.inputs import Floats

OUTPUT_LIMITS = "limits on outputs"
UNIT_OF = "unit of "  # and a name


def _checksum(*arrays: Floats) -> int:
    return zlib.crc32(b"".join((array + 0.0).tobytes() for array in arrays if array.size))


def fingerprint(problem: Mapping[str, Any]) -> dict[str, Any]:
    """The parts of `Engine.problem()` that a result does not show. They are part of its saved format."""
    lower, upper = problem["output_lower"], problem["output_upper"]
    has_equalities = problem["n_equalities"] or (lower is not None and (lower == upper).any())
    return {
        **({} if lower is None else {OUTPUT_LIMITS: np.column_stack([lower, upper]).tolist()}),
        **({CONDITIONS: rows} if (rows := Conditions.of(problem).rows) else {}),
        "bounds": _checksum(problem["upper"], problem["lower"]),
        "steps or options": _checksum(problem["options"], problem["step"]),
        "equalities": [problem["n_equalities"], problem["equality_tol"] if has_equalities else 0],
        "linear constraints": _checksum(problem["linear_upper"], problem["linear_lower"], problem["linear"]),
    }


def limits_by_name(facts: Mapping[str, Any], names: Sequence[str]) -> dict[str, tuple[float, float]]:
    pairs = zip(names, facts.get(OUTPUT_LIMITS) or (), strict=False)
    return {name: (low, high) for name, (low, high) in pairs if math.isfinite(low) or math.isfinite(high)}


def engine_for(
    F: Floats, G: Floats, facts: Mapping[str, Any], settings: dict[str, float], maximize: Sequence[bool] | None = None
) -> Engine:
    """One that takes such values. Its one variable can number their rows."""
    n_equalities, tol = facts.get("equalities", (0, 0))
    problem: dict[str, Any] = {"lower": np.zeros(1), "upper": np.full(1, float(len(F)))}
    problem |= {"n_obj": F.shape[1], "maximize": None if maximize is None else np.array(maximize)}
    problem |= {"n_constraints": G.shape[1], "n_equalities": n_equalities, "equality_tol": tol}
    if limits := facts.get(OUTPUT_LIMITS):
        problem["output_lower"], problem["output_upper"] = np.array(limits, float).T.copy()
    return Engine.create(problem, settings)
