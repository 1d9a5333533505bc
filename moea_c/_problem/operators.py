"""The user's `repair`, `variation`, `precheck` and `estimate`, as the engine calls them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._native.core import Engine
from .._tables import inputs
from .._tables.inputs import Flags, Floats
from .._tables.labels import NO_NAMES, columns_in_order
from .._tables.messages import Remarks, counted
from .._tables.values import plain
from .estimate import Estimate
from .sample import sample_of, space_of
from .schema import Schema
from .variables import Variables

RepairFunction: TypeAlias = Callable[[Floats], ArrayLike]
VariationFunction: TypeAlias = Callable[[Floats, Floats, Any], ArrayLike]
PrecheckFunction: TypeAlias = Callable[..., Any]

# A precheck is called strict once it has tested so many designs and passed less than this share of them.
_ENOUGH_TESTED, _FEW_PASSED = 20_000, 0.001
_CHUNK = 64  # the most designs that the engine gives these functions at once


def _chunks(X: Floats) -> Iterable[Floats]:
    return (X[at : at + _CHUNK] for at in range(0, len(X), _CHUNK))


def _parts(given: Any) -> Iterable[Any]:
    """A table goes column by column, since an array of all of it would turn its bools into numbers."""
    if hasattr(given, "columns"):
        return (given[name] for name in given.columns)
    return given if isinstance(given, tuple) else given.values() if isinstance(given, Mapping) else [given]


def _margins(given: Any, n: int) -> Floats:
    """From a bool per design, or values that must be <= 0: one per design, a row each, or a tuple of columns."""
    parts = [np.empty((n, 0))]
    for part in map(plain, _parts(given)):
        values = np.asarray(part, object if isinstance(part, list) else None)
        if values.ndim not in (1, 2) or len(values) != n:
            raise ValueError(
                f"precheck returned {'None' if part is None else f'shape {values.shape}'} for "
                f"{counted(n, 'design')}; expected a "
                "bool for each, or values that must be <= 0, a row per design. It gets many designs at once"
            )
        if values.dtype == bool:
            part = np.where(values, -np.inf, np.inf)
        elif values.dtype == object:
            part = [(-np.inf if c else np.inf) if isinstance(c, bool | np.bool_) else c for c in values.flat]
        with Remarks():  # only the sign of a margin matters, in whatever unit
            parts.append(inputs.floats(part, "precheck's result", ["precheck"]).reshape(n, -1))
    return np.hstack(parts)


class Operators:
    def __init__(
        self,
        repair: RepairFunction | None = None,
        variation: VariationFunction | None = None,
        precheck: PrecheckFunction | None = None,
        named: bool = False,
        estimate: Estimate | None = None,
    ) -> None:
        for name, function in (("repair", repair), ("variation", variation), ("precheck", precheck)):
            if function is not None and not callable(function):
                raise TypeError(f"{name} must be a function or None; got {inputs.shown(function)}")
        self.repair, self.variation, self.precheck, self._named = repair, variation, precheck, named
        self.estimate = estimate
        self.rounding: Callable[[Floats], Floats] | None = None  # by a Program's formats, after any repair
        self._variables = Variables(NO_NAMES, (), None)
        self.n_tested = self.n_passed = 0
        self._has_warned = self._has_ones = False
        self._clear: set[int] = set()  # the columns of precheck's result that are not just 0 and 1
        self._space: dict[str, Any] | None = None  # until it has been sampled

    def attach(self, engine: Engine, schema: Schema) -> None:
        """A function that is None is left as the engine has it: missing, if its run had one."""
        self._variables = schema.variables
        if self.repair is not None or self.rounding is not None:
            engine.set_repair(self._repair)
        if self.variation is not None:
            engine.set_variation(self._vary)
        if self.precheck is not None:
            self._space = {**space_of(schema.problem), "integrality": schema.integrality}
            engine.set_precheck(self.passes)
        if self.estimate is not None:
            engine.set_estimate(self.estimate, self.estimate.most)
        self.take_schema(schema)

    def take_schema(self, schema: Schema) -> None:
        if self.estimate is not None:
            self.estimate.schema = schema

    def passes(self, X: Floats) -> Flags:
        margins = self._margins(X)
        if len(self._clear) < margins.shape[1]:
            self._check_meaning(margins)
        passes = np.asarray((margins <= 0).all(axis=1))
        self.n_tested += len(X)
        self.n_passed += int(np.count_nonzero(passes))
        if self.n_passed:  # otherwise the engine's own error may follow
            self.warn_if_strict()
        return passes

    def passes_in_chunks(self, X: Floats) -> Flags:
        """`passes` for any number of designs from outside the engine."""
        if self.precheck is None or not len(X):
            return np.ones(len(X), bool)
        return np.concatenate(list(map(self.passes, _chunks(X))))

    def _margins(self, X: Floats) -> Floats:
        assert self.precheck is not None
        return _margins(self.precheck(**self._variables.designs(X)) if self._named else self.precheck(X), len(X))

    def _check_meaning(self, margins: Floats) -> None:
        """A column of just 0 and 1 could be margins or bools. Random designs tell whether it has other values too."""
        for may_sample in (True, False):
            self._clear.update(np.flatnonzero(~np.isin(margins, (0, 1)).all(axis=0)).tolist())
            if not (unclear := [k for k in range(margins.shape[1]) if k not in self._clear]):
                return
            if may_sample and self._space is not None:
                sample, self._space = sample_of(self._space), None
                margins = np.vstack([margins, *map(self._margins, _chunks(sample))])
        if self._has_ones or margins[:, unclear].any():
            self._has_ones = True
            raise ValueError(
                "precheck returns only the numbers 0 and 1, so 1 could mean allowed, as True does, or forbidden, as a "
                "value above 0 does. Return bools, which are True for a design that is allowed"
            )

    @property
    def strictness(self) -> str | None:
        """A remark, if almost nothing passes."""
        if self.n_tested < _ENOUGH_TESTED or self.n_passed >= _FEW_PASSED * self.n_tested:
            return None
        return f"precheck has passed only {self.n_passed:,} of {counted(self.n_tested, 'design')}"

    def warn_if_strict(self) -> None:
        if not self._has_warned and (remark := self.strictness):
            self._has_warned = True
            inputs.warn(f"{remark}. Narrow the bounds, or state the rule as linear= or repair=")

    def _repair(self, X: Floats) -> Floats:
        X = X if self.repair is None else self._result("repair", self.repair, X)
        return X if self.rounding is None else self.rounding(X)

    def _vary(self, first: Floats, second: Floats, seed: int) -> Floats:
        return self._result("variation", self.variation, first, second, np.random.default_rng(seed))

    def _result(self, name: str, function: Any, X: Floats, *more: Any) -> Floats:
        shape, given = X.shape, function(X, *more)
        if given is None:
            raise ValueError(f"{name} returned None; expected an array of shape {shape}, a row per design")
        result = inputs.floats(
            columns_in_order(given, self._variables.column_names, f"{name}'s result"), f"{name}'s result"
        )
        if result.shape != shape:
            raise ValueError(f"{name} returned shape {result.shape}; expected {shape}, a row per design")
        return result
