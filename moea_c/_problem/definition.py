"""A problem and its algorithm as the user stated them, and as the core takes them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._native.core import constants
from .._tables import inputs
from .._tables.inputs import Floats, Seed
from .._tables.labels import PerName, flags_in_order, unpacked
from .._tables.messages import Remarks, counted
from .._tables.names import Names, names_of_problem
from .._tables.units import Units
from .algorithms import Adaptive, Algorithm
from .bounds import Bounds, Space, read_bounds
from .conditions import Conditions
from .estimate import Estimate
from .limits import Constraints, about_alias, read_limits
from .linear import read_linear
from .operators import Operators, PrecheckFunction, RepairFunction
from .outputs import Outputs
from .region import Region
from .variables import Variables
from .vectors import Layout, column_names, joined

DEFAULT_ALGORITHM = Adaptive()  # the default has its settings
DEFAULT_OPTIONS = {"algorithm": constants.DEFAULT}


def _flag_or_auto(value: bool | None, name: str) -> int:
    return constants.AUTO if value is None else inputs.boolean(value, name)


@dataclass(kw_only=True)
class Definition:
    """The arguments that `minimize` and `Optimizer` share, but for n_obj, which may be learnt later, and x0."""

    bounds: Bounds
    algorithm: Algorithm | None
    n_constraints: int
    n_equalities: int
    equality_tol: float | None
    maximize: PerName
    integrality: PerName | None
    region: Region | None
    seed: Seed
    history: bool | None
    obj_names: Sequence[str] | None
    constraint_names: Sequence[str] | None
    linear: Any
    repair: RepairFunction | None
    noisy: bool | None
    constraints: Constraints | None
    precheck: PrecheckFunction | None
    expected_evals: int | None  # None if that is not known, or the function is known to be slow
    jac: bool = False
    named: bool = False  # how precheck is called
    estimate: Estimate | None = None

    def __post_init__(self) -> None:
        self.seed_number = inputs.seed_number(self.seed)
        self.facts: dict[str, Any] = {}  # what the study's note says of the function
        if self.obj_names is not None:
            self.obj_names = inputs.names(self.obj_names, "obj_names")
        if self.constraint_names is not None:
            self.constraint_names = inputs.names(self.constraint_names, "constraint_names")
        count = inputs.whole(self.n_constraints, "n_constraints", most=constants.MAX_CONSTRAINTS)
        self.n_constraints = count or len(self.constraint_names or ())
        algorithm = self.algorithm
        if algorithm is not None and (not isinstance(algorithm, Algorithm) or type(algorithm) is Algorithm):
            raise TypeError(f"algorithm must be one such as mc.NSGA2(), or None; got {inputs.shown(algorithm)}")
        if not isinstance(self.region, Region | None):
            raise TypeError(f"region must be an mc.Region or None; got {inputs.shown(self.region)}")
        if self.constraint_names is not None and len(self.constraint_names) != self.n_constraints:
            raise ValueError(
                f"constraint_names has {counted(len(self.constraint_names), 'name')} for "
                f"{counted(self.n_constraints, 'constraint')}"
            )
        self.units = Units()
        with Remarks(self.units):
            self._limits = read_limits(
                self.constraints, self.obj_names, self.constraint_names, self.n_constraints, self.n_equalities
            )
        for key in self.units.keys() & self._limits.aliases:
            raise ValueError(about_alias(key, self._limits.aliases[key], "an output of its own, in that unit"))
        self.take_layout(self._limits.layout)

    def take_layout(self, layout: Layout) -> None:
        """From now on its vectors have these sizes."""
        self.layout = layout
        if layout:
            self.constraint_names = column_names(layout)
            self.n_constraints = len(self.constraint_names)

    def learn_sizes(self, saved: Layout) -> None:
        """Those of a checkpoint, where the limits leave them open."""
        may_learn = {*self._limits.aliases, *(output.name for output in self.layout if output.is_open)}
        self.take_layout(joined(self.layout, tuple(output for output in saved if output.name in may_learn)))

    @cached_property
    def _output_names(self) -> tuple[str, ...]:
        vectors = (output.name for output in self.layout if output.size)
        return (*(self.obj_names or ()), *(self.constraint_names or ()), *vectors)

    @cached_property
    def space(self) -> Space:
        with Remarks(self.units):
            space = read_bounds(self.bounds, self.integrality, self._output_names)
        inputs.names(self._output_names + (space.names or ()), "the names of objectives, constraints and variables")
        return space

    @cached_property
    def operators(self) -> Operators:
        variation = getattr(self.algorithm, "variation", None)
        return Operators(
            self.repair, variation if callable(variation) else None, self.precheck, self.named, self.estimate
        )

    def _names(self, n_obj: int) -> tuple[Names, ...]:
        given = (self.space.names, tuple(self.obj_names or ()), tuple(self.constraint_names or ()))
        return names_of_problem(given, (self.space.n_var, n_obj, self.n_constraints))

    def variables(self) -> Variables:
        arrays = self.space.arrays
        return Variables(self._names(0)[0], arrays["integrality"].tolist(), self.space.entries, Conditions.of(arrays))

    def outputs(self) -> Outputs:
        _, objectives, constraints = self._names(0)
        return Outputs(objectives, constraints, self.layout, self._limits.aliases)

    def linear_arrays(self) -> dict[str, Floats]:
        return read_linear(self.linear, self._names(0)[0])

    def directions(self) -> dict[str, tuple[bool, bool]]:
        """For each named output, whether it is welcome to be ever smaller, and whether ever larger."""
        objectives, found = self._names(len(self.obj_names or ()))[1], {}
        flags = flags_in_order(self.maximize, objectives, "maximize", len(objectives.names))
        is_maximised = [False] * len(objectives.names) if flags is None else flags.tolist()
        for name, (low, high) in self._limits.pairs.items():
            is_free = np.isinf(low), np.isinf(high)
            found[name] = bool(np.any(is_free[0] & ~is_free[1])), bool(np.any(is_free[1] & ~is_free[0]))
        return found | {name: (not flag, flag) for name, flag in zip(objectives.names, is_maximised, strict=True)}

    def implied_n_obj(self) -> int | None:
        """The number of objectives, if an argument tells it."""
        if self.obj_names is not None:
            return len(self.obj_names)
        if not isinstance(self.maximize, bool) and np.ndim(flags := unpacked(self.maximize, "maximize", None)[0]):
            return int(np.size(flags))
        return (self.region._n_obj() if self.region else None) or (self.algorithm or DEFAULT_ALGORITHM)._n_obj()

    def for_core(self, n_obj: int) -> tuple[dict[str, Any], dict[str, float]]:
        """The problem and the settings, as `Engine.create` takes them."""
        space = self.space
        n_obj = inputs.whole(n_obj, "n_obj", 1, constants.MAX_OBJECTIVES)
        if self.obj_names is not None and len(self.obj_names) != n_obj:
            raise ValueError(f"obj_names has {counted(len(self.obj_names), 'name')} for {counted(n_obj, 'objective')}")
        objectives, tol = self._names(n_obj)[1], self.equality_tol
        problem: dict[str, Any] = {
            **space.arrays,
            **self.linear_arrays(),
            **(self.algorithm or DEFAULT_ALGORITHM)._problem(objectives),
            **(self.region._problem(objectives) if self.region else {}),
            **self._limits.problem(objectives, self.layout),
            "n_obj": n_obj,
            "n_constraints": self.n_constraints,
            "equality_tol": constants.AUTO if tol is None else inputs.not_negative(tol, "equality_tol"),
            "noisy": _flag_or_auto(self.noisy, "noisy"),
            "jac": inputs.boolean(self.jac, "jac"),
            "estimate": self.estimate is not None,
            "var_names": space.names,
            "obj_names": self.obj_names,
            "constraint_names": self.constraint_names,
            "maximize": flags_in_order(self.maximize, objectives, "maximize", n_obj),
        }
        return problem, self._settings | {"seed": self.seed_number, "history": _flag_or_auto(self.history, "history")}

    @cached_property
    def _settings(self) -> dict[str, float]:
        expected = constants.AUTO if self.expected_evals is None else self.expected_evals
        return self.algorithm._options() if self.algorithm else {**DEFAULT_OPTIONS, "expected_evals": expected}

    def note(self) -> dict[str, Any]:
        """What the study's note says of the problem. `Schema` reads it."""
        return {
            "outputs": self.layout or None,
            "aliases": self._limits.aliases or None,
            "variables": self.space.entries,
            "repair": None if self.repair is None else True,
            "looks_for_noise": self.noisy is None or None,
            "units": self.units or None,
            **self.facts,
        }
