"""A problem and its algorithm as the user stated them, and the engine that they make."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from .._native.core import Engine, constants
from . import inputs
from .algorithms import Adaptive, Algorithm, Surrogate
from .bounds import Bounds, Space, read_bounds
from .carriers import listed
from .evaluations import Evaluations
from .fit import moved_within, noted_as_done, remark_on_beyond
from .inputs import Floats, Seed
from .labels import PerName, flags_in_order, unpacked
from .limits import Constraints, about_alias, read_limits
from .linear import read_linear
from .messages import Remarks, Warner, remark
from .names import Names, default_names, names_of_problem
from .operators import Operators, PrecheckFunction, RepairFunction
from .outputs import Outputs
from .pairing import check_pairing
from .region import Region
from .schema import Schema, note_units, write_note
from .units import Units
from .variables import Variables
from .vectors import Layout, column_names, joined

NOISY_HINT = (
    "If one is a mistake, keep the results in a sheet, where read_sheet takes a correction, or correct the table and "
    "start from it as x0 and f0. If both are true, since the function is random or measured, pass noisy=True, which "
    "takes their mean"
)
DEFAULT_ALGORITHM = Adaptive()
_DEFAULT_OPTIONS = DEFAULT_ALGORITHM._options()


@dataclass(kw_only=True)
class Definition:
    """The arguments that `minimize` and `Optimizer` share, but for n_obj, which may be learnt later."""

    bounds: Bounds
    algorithm: Algorithm | None
    n_constraints: int
    n_equalities: int
    equality_tol: float | None
    maximize: PerName
    integrality: PerName | None
    region: Region | None
    x0: Any
    f0: Any
    g0: Any
    seed: Seed
    history: bool | None
    obj_names: Sequence[str] | None
    constraint_names: Sequence[str] | None
    linear: Any
    repair: RepairFunction | None
    noisy: bool
    constraints: Constraints | None
    precheck: PrecheckFunction | None
    named: bool = False  # how precheck is called
    has_read: bool = False  # a Program's extras are those of its user's `read`
    is_dear: bool = False  # there are signs that evaluations are, beyond the algorithm

    def __post_init__(self) -> None:
        self._seed = inputs.seed_number(self.seed)  # drawn once, so that every engine of one definition is the same
        self.x0, self.f0, self.g0 = listed(self.x0), listed(self.f0), listed(self.g0)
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
        if (self.f0 is not None and self.x0 is None) or (self.g0 is not None and self.f0 is None):
            raise ValueError("f0 needs x0, and g0 needs f0: they are the known values of those designs")
        if self.constraint_names is not None and len(self.constraint_names) != self.n_constraints:
            raise ValueError(
                f"constraint_names has {len(self.constraint_names)} names for {self.n_constraints} constraints"
            )
        self.n_equalities = inputs.whole(self.n_equalities, "n_equalities")
        self._limits, self.layout, self.units = None, cast(Layout, ()), Units()
        if self.constraints is not None and (not isinstance(self.constraints, Mapping) or self.constraints):
            with Remarks(self.units):
                self._limits = read_limits(
                    self.constraints, self.obj_names, self.constraint_names, self.n_constraints, self.n_equalities
                )
            for key in self.units.keys() & self._limits.aliases:
                raise ValueError(about_alias(key, self._limits.aliases[key], "an output of its own, in that unit"))
            self.n_equalities = 0
            self.take_layout(self._limits.layout)
            if self.f0 is not None:
                with Remarks():  # these are read again
                    designs = len(self.variables().rows(self.x0, "x0"))
                    self.take_layout(self.outputs().sized_by(self.f0, self.g0, designs).layout)

    def take_layout(self, layout: Layout) -> None:
        """The engines that it makes from now on have these sizes of vectors."""
        self.layout, self.constraint_names = layout, column_names(layout) or None
        self.n_constraints = len(self.constraint_names or ())

    def learn_sizes(self, saved: Layout) -> None:
        """Those of a checkpoint, where the limits leave them open."""
        if self._limits:
            may_learn = {*self._limits.aliases, *(output.name for output in self.layout if output.is_open)}
            self.take_layout(joined(self.layout, tuple(output for output in saved if output.name in may_learn)))

    @property
    def history_kind(self) -> int:
        if self.history is not None:
            return constants.HISTORY_WHOLE if inputs.boolean(self.history, "history") else constants.HISTORY_OFF
        is_dear = self.is_dear or isinstance(self.algorithm, Surrogate)
        return constants.HISTORY_LIMITED if is_dear else constants.HISTORY_OFF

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
        return Operators(self.repair, variation if callable(variation) else None, self.precheck, self.named)

    @cached_property
    def warner(self) -> Warner:
        return Warner()

    def _names(self, n_obj: int) -> tuple[Names, ...]:
        given = (self.space.names, tuple(self.obj_names or ()), tuple(self.constraint_names or ()))
        return names_of_problem(given, (self.space.n_var, n_obj, self.n_constraints))

    def variables(self) -> Variables:
        arrays, _, entries = self.space
        whole = [False] * self.space.n_var if arrays["integrality"] is None else arrays["integrality"].tolist()
        return Variables(self._names(0)[0], whole, entries)

    def outputs(self) -> Outputs:
        _, objectives, constraints = self._names(0)
        return Outputs(objectives, constraints, self.layout, self._limits.aliases if self._limits else {})

    def linear_arrays(self) -> dict[str, Floats]:
        return read_linear(self.linear, self._names(0)[0])

    def directions(self) -> dict[str, tuple[bool, bool]]:
        """For each named output, whether it is welcome to be ever smaller, and whether ever larger."""
        objectives, constraints = self._names(len(self.obj_names or ()))[1:]
        flags = flags_in_order(self.maximize, objectives, "maximize", len(objectives.names))
        is_maximised = [False] * len(objectives.names) if flags is None else flags.tolist()
        found = dict.fromkeys(constraints.names[: self.n_constraints - self.n_equalities], (True, False))
        for name, (low, high) in self._limits.pairs.items() if self._limits else ():
            is_free = np.isinf(low), np.isinf(high)
            found[name] = bool(np.any(is_free[0] & ~is_free[1])), bool(np.any(is_free[1] & ~is_free[0]))
        return found | {name: (not flag, flag) for name, flag in zip(objectives.names, is_maximised, strict=True)}

    def implied_n_obj(self) -> int | None:
        """The number of objectives, if an argument tells it."""
        if self.obj_names is not None:
            return len(self.obj_names)
        if self.f0 is not None:
            with Remarks():  # these are read again
                designs = len(self.variables().rows(self.x0, "x0"))
                f0 = self.outputs().unlabel(self.f0, None, designs, "f0")[0]
                f0 = inputs.floats(f0, "f0", lambda shape: default_names("f", math.prod(shape)))
            return int(f0.shape[1]) if f0.ndim == 2 else f0.size if designs == 1 else 1
        if not isinstance(self.maximize, bool) and np.ndim(flags := unpacked(self.maximize, "maximize", None)[0]):
            return int(np.size(flags))
        return (self.region._n_obj() if self.region else None) or (self.algorithm or DEFAULT_ALGORITHM)._n_obj()

    def create(self, n_obj: int, function_name: str | None = None) -> Engine:
        with Remarks(self.units) as remarks:
            engine = self._create(n_obj, function_name)
        if self.units:
            note_units(engine, self.units)
        self.warner.settle(remarks)
        return engine

    def _create(self, n_obj: int, function_name: str | None) -> Engine:
        space = self.space
        n_obj = inputs.whole(n_obj, "n_obj", 1, constants.MAX_OBJECTIVES)
        if self.obj_names is not None and len(self.obj_names) != n_obj:
            raise ValueError(f"obj_names has {len(self.obj_names)} names for {n_obj} objectives")
        objectives, tol = self._names(n_obj)[1], self.equality_tol
        problem: dict[str, Any] = {
            **space.arrays,
            **self.linear_arrays(),
            **(self.algorithm or DEFAULT_ALGORITHM)._problem(objectives),
            **(self.region._problem(objectives) if self.region else {}),
            **(self._limits.problem(objectives, self.layout) if self._limits else {}),
            "n_obj": n_obj,
            "n_constraints": self.n_constraints,
            "n_equalities": self.n_equalities,
            "equality_tol": constants.AUTO if tol is None else inputs.not_negative(tol, "equality_tol"),
            "noisy": inputs.boolean(self.noisy, "noisy"),
            "maximize": flags_in_order(self.maximize, objectives, "maximize", n_obj),
        }
        settings = self.algorithm._options() if self.algorithm else dict(_DEFAULT_OPTIONS)
        settings["seed"] = self._seed
        engine = Engine.create(problem, settings)
        if kind := self.history_kind:
            engine.history_kind = kind
        write_note(
            engine,
            var_names=space.names,
            obj_names=self.obj_names,
            problem=function_name,
            constraint_names=self.constraint_names,
            outputs=self.layout or None,
            aliases=(self._limits and self._limits.aliases) or None,
            variables=space.entries,
            has_read=self.has_read or None,
            repair=None if self.repair is None else True,
        )
        self.operators.attach(engine)
        if self.x0 is not None:
            self._start(engine)
        return engine

    def _start(self, engine: Engine) -> None:
        schema = Schema(engine)
        X = schema.variables.rows(self.x0, "x0")
        if self.f0 is None:
            self._queue(engine, X)
            return
        check_pairing({"x0": self.x0, "f0": self.f0, "g0": self.g0}, X, schema.variables)
        values = schema.outputs.rows(self.f0, self.g0, len(X), ("f0", "g0"), schema.variables)
        engine.add_known(*noted_as_done(engine, Evaluations(X, *values))[:4])
        if engine.n_conflicts():
            inputs.warn(f"x0 has the same design with different values, and only the first counts. {NOISY_HINT}")
        remark_on_beyond(engine, schema.variables, X, "x0")

    def _queue(self, engine: Engine, X: Floats) -> None:
        operators = self.operators
        before = operators.n_tested - operators.n_passed
        engine.start_from(moved_within(engine, X, constants.FIT_CLOSE))
        if rejected := operators.n_tested - operators.n_passed - before:
            remark(f"precheck rejects {rejected:,} of the {len(X):,} designs in x0, which are left out")
