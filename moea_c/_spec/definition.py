"""A problem and its algorithm as the user stated them, and the engine that they make."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._native.core import Engine, constants
from . import inputs
from .algorithms import Adaptive, Algorithm
from .inputs import Bounds, Floats
from .names import write_note
from .region import Region

_NO_REGION = {"region": constants.REGION_NONE, "limits": None, "side": constants.SIDE_INTERNAL, "warmup": 0}


def constraint_rows(G: ArrayLike | None, name: str, n_constraints: int, count: int) -> Floats | None:
    if G is None and n_constraints:
        raise ValueError(f"{name} is missing: the problem has n_constraints={n_constraints}")
    if G is not None and not n_constraints and np.size(G):
        raise ValueError(f"{name} was given, but the problem has no constraints: set n_constraints")
    return inputs.rows(G, name, n_constraints, count) if n_constraints else None


@dataclass(frozen=True, kw_only=True)
class Definition:
    """The arguments that `minimize` and `Optimizer` share, but for n_obj, which may be learnt later."""

    bounds: Bounds
    algorithm: Algorithm | None
    n_constraints: int
    n_equalities: int
    equality_tol: float
    maximize: ArrayLike
    integrality: ArrayLike | None
    region: Region | None
    x0: ArrayLike | None
    f0: ArrayLike | None
    g0: ArrayLike | None
    seed: int  # drawn once, so that every engine of one definition is the same
    history: bool
    obj_names: Sequence[str] | None

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Definition:
        """Picks its fields by name from the `locals()` of `minimize` or `Optimizer`."""
        given = {field.name: arguments[field.name] for field in fields(cls)}
        given["seed"] = inputs.seed_number(given["seed"])
        return cls(**given)

    def __post_init__(self) -> None:
        algorithm = self.algorithm
        if algorithm is not None and (not isinstance(algorithm, Algorithm) or type(algorithm) is Algorithm):
            raise TypeError(f"algorithm must be one such as mc.NSGA2(), or None; got {inputs.shown(algorithm)}")
        if not isinstance(self.region, Region | None):
            raise TypeError(f"region must be an mc.Region or None; got {inputs.shown(self.region)}")
        if (self.f0 is not None and self.x0 is None) or (self.g0 is not None and self.f0 is None):
            raise ValueError("f0 needs x0, and g0 needs f0: they are the known values of those designs")

    def implied_n_obj(self) -> int | None:
        """The number of objectives, if an argument tells it."""
        if self.f0 is not None:
            f0 = inputs.floats(self.f0, "f0")
            designs = len(inputs.rows(self.x0, "x0", len(inputs.split_bounds(self.bounds)[0])))
            return int(f0.shape[1]) if f0.ndim == 2 else f0.size if designs == 1 else 1
        if self.obj_names is not None:
            return len(inputs.names(self.obj_names, "obj_names"))
        if np.ndim(self.maximize) == 1:
            return int(np.size(self.maximize))
        return self.region._n_obj() if self.region else None

    def create(self, n_obj: int, function_name: str | None = None) -> Engine:
        lower, upper, var_names = inputs.split_bounds(self.bounds)
        n_obj = inputs.whole(n_obj, "n_obj", 1, constants.MAX_OBJECTIVES)
        problem: dict[str, Any] = {
            "lower": lower,
            "upper": upper,
            "n_obj": n_obj,
            "n_constraints": inputs.whole(self.n_constraints, "n_constraints"),
            "n_equalities": inputs.whole(self.n_equalities, "n_equalities"),
            "equality_tol": inputs.real(self.equality_tol, "equality_tol"),
            "integrality": inputs.flags(self.integrality, "integrality", len(lower), "variable"),
            "maximize": inputs.flags(self.maximize, "maximize", n_obj, "objective"),
        } | (self.region._problem(n_obj) if self.region else _NO_REGION)
        settings = (self.algorithm or Adaptive())._options()
        engine = Engine.create(
            problem, settings | {"seed": self.seed, "history": inputs.boolean(self.history, "history")}
        )
        write_note(engine, var_names=var_names, obj_names=self._checked_names(n_obj, var_names), problem=function_name)
        if self.x0 is not None:
            self._start(engine)
        return engine

    def _checked_names(self, n_obj: int, var_names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if self.obj_names is None:
            return None
        names = inputs.names(self.obj_names, "obj_names")
        if len(names) != n_obj:
            raise ValueError(f"obj_names has {len(names)} names for {n_obj} objectives")
        inputs.names(names + (var_names or ()), "the names of objectives and variables")
        return names

    def _start(self, engine: Engine) -> None:
        n_var, n_obj, n_constraints = engine.sizes
        X = inputs.rows(self.x0, "x0", n_var)
        if self.f0 is None:
            engine.start_from(X, None, None)
        else:
            F = inputs.rows(self.f0, "f0", n_obj, len(X))
            engine.start_from(X, F, constraint_rows(self.g0, "g0", n_constraints, len(X)))
