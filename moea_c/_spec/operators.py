"""The user's `repair`, `variation` and `precheck`, as the engine calls them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._native.core import Engine
from . import inputs
from .inputs import Flags, Floats
from .labels import NO_NAMES, columns_in_order
from .messages import Remarks
from .schema import Schema
from .values import plain
from .variables import Variables

RepairFunction: TypeAlias = Callable[[Floats], ArrayLike]
VariationFunction: TypeAlias = Callable[[Floats, Floats, Any], ArrayLike]
PrecheckFunction: TypeAlias = Callable[..., Any]

# A precheck is called strict once it has tested so many designs and passed less than this share of them.
_ENOUGH_TESTED, _FEW_PASSED = 20_000, 0.001


def _parts(given: Any) -> Iterable[Any]:
    """A table goes column by column, since an array of all of it would turn its bools into numbers."""
    if hasattr(given, "columns"):
        return (given[name] for name in given.columns)
    return given if isinstance(given, tuple) else given.values() if isinstance(given, Mapping) else [given]


def _passes(given: Any, n: int) -> Flags:
    """From a bool per design, or values that must be <= 0: one per design, a row each, or a tuple of columns."""
    parts = []
    for part in _parts(given):
        values = np.asarray(part := plain(part), object if isinstance(part, list) else None)
        if values.ndim not in (1, 2) or len(values) != n:
            raise ValueError(
                f"precheck returned {'None' if part is None else f'shape {values.shape}'} for {n} designs; expected a "
                "bool for each, or values that must be <= 0, a row per design. It gets many designs at once"
            )
        if values.dtype == object:
            part = [float(not cell) if isinstance(cell, bool | np.bool_) else cell for cell in values.flat]
        with Remarks():  # only the sign of a margin matters, in whatever unit
            passes = values if values.dtype == bool else inputs.floats(part, "precheck's result", ["precheck"]) <= 0
        parts.append(passes.reshape(n, -1).all(axis=1))
    return np.array([np.ones(n, bool), *parts]).all(axis=0).astype(bool)


class Operators:
    def __init__(
        self,
        repair: RepairFunction | None = None,
        variation: VariationFunction | None = None,
        precheck: PrecheckFunction | None = None,
        named: bool = False,
    ) -> None:
        for name, function in (("repair", repair), ("variation", variation), ("precheck", precheck)):
            if function is not None and not callable(function):
                raise TypeError(f"{name} must be a function or None; got {inputs.shown(function)}")
        self.repair, self.variation, self.precheck, self._named = repair, variation, precheck, named
        self.rounding: Callable[[Floats], Floats] | None = None  # by a Program's formats, after any repair
        self._variables = Variables(NO_NAMES, (), None)
        self._recorded: list[Any] | None = None
        self._replayed: deque[Any] = deque()
        self.n_tested = self.n_passed = 0
        self._has_warned = False

    def attach(self, engine: Engine) -> None:
        """A function that is None is left as the engine has it: missing, if its run had one."""
        if self.repair is None and self.variation is None and self.precheck is None and self.rounding is None:
            return
        self._variables = Schema(engine).variables
        engine.set_operators(
            None if self.repair is None and self.rounding is None else self._repair,
            None if self.variation is None else self._vary,
        )
        if self.precheck is not None:
            recorded, self._recorded = self._recorded, None  # an engine that catches up has nothing queued to test
            try:
                engine.set_precheck(self.passes)
            finally:
                self._recorded = recorded

    def passes(self, X: Floats) -> Flags:
        if self._replayed:
            passes: Flags = self._replayed.popleft()
            return passes
        if self.precheck is None:
            return np.ones(len(X), bool)
        passes = _passes(self.precheck(**self._variables.designs(X)) if self._named else self.precheck(X), len(X))
        if self._recorded is not None:
            self._recorded.append(passes)
        self.n_tested += len(X)
        self.n_passed += int(np.count_nonzero(passes))
        if self.n_passed:  # otherwise the engine's own error may follow
            self.warn_if_strict()
        return passes

    @property
    def strictness(self) -> str | None:
        """A remark, if almost nothing passes."""
        if self.n_tested < _ENOUGH_TESTED or self.n_passed >= _FEW_PASSED * self.n_tested:
            return None
        return f"precheck has passed only {self.n_passed:,} of {self.n_tested:,} designs"

    def warn_if_strict(self) -> None:
        if not self._has_warned and (remark := self.strictness):
            self._has_warned = True
            inputs.warn(f"{remark}. Narrow the bounds, or state the rule as linear= or repair=")

    def record(self) -> None:
        self._recorded = []

    @contextmanager
    def replaying(self) -> Iterator[None]:
        """The calls within it get the recorded results again, since the user's functions might not repeat them."""
        self._replayed, self._recorded = deque(self._recorded or ()), None
        try:
            yield
        finally:
            self._replayed.clear()

    def _repair(self, X: Floats) -> Floats:
        X = X if self.repair is None else self._result("repair", self.repair, X)
        return X if self.rounding is None else self.rounding(X)

    def _vary(self, first: Floats, second: Floats, seed: int) -> Floats:
        return self._result("variation", self.variation, first, second, np.random.default_rng(seed))

    def _result(self, name: str, function: Any, X: Floats, *more: Any) -> Floats:
        if self._replayed:
            result: Floats = self._replayed.popleft()
            return result
        shape, given = X.shape, function(X, *more)
        if given is None:
            raise ValueError(f"{name} returned None; expected an array of shape {shape}, a row per design")
        result = inputs.floats(
            columns_in_order(given, self._variables.column_names, f"{name}'s result"), f"{name}'s result"
        )
        if result.shape != shape:
            raise ValueError(f"{name} returned shape {result.shape}; expected {shape}, a row per design")
        if self._recorded is not None:
            self._recorded.append(result.copy())
        return result
