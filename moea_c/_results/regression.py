"""The model of one output, and how well it predicts the designs that it has not seen."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._native.core import Metamodel, constants
from .._tables.inputs import Floats
from .record import Record
from .training import Training, Values

POOR = 0.7  # a model that explains less of the variance than this is called poor
_FOLDS, _FEW_FOLDS, _MANY_ROWS = 10, 4, 150  # with many rows a quarter is hardly missed, and each fit is slow
_CHUNK = 4096  # designs per call of the core, between which Ctrl-C is seen


class Regression:
    """Each part is computed on first use."""

    def __init__(self, training: Training, output: int, name: str, is_constraint: bool) -> None:
        self.training, self._output, self._is_constraint = training, output, is_constraint
        self.name = name

    @cached_property
    def values(self) -> Values:
        return self.training.values(self._output)

    def _fit(self, values: Values) -> Metamodel:
        return Metamodel(self.training.engine, *values, self._is_constraint, self.training.is_noisy)

    @cached_property
    def _model(self) -> Metamodel:
        return self._fit(self.values)

    def predict(self, X: Floats) -> Floats:
        """A mean and a deviation per design."""
        return np.vstack([self._model.predict(X[start : start + _CHUNK]) for start in range(0, len(X) or 1, _CHUNK)])

    @cached_property
    def importance(self) -> Floats:
        return self._model.importance()

    @cached_property
    def accuracy(self) -> float:
        """Each fold's model is fitted from the prior, so that it knows nothing of the fold."""
        X, y, _ = self.values
        if len(np.unique(y)) < 2:
            return np.nan
        folds = np.arange(len(y)) % (_FOLDS if len(y) <= _MANY_ROWS else _FEW_FOLDS)
        predicted = np.empty(len(y))
        for held_out in np.unique(folds)[:, None] == folds:
            model = self._fit(Values(*(part[~held_out] for part in self.values)))
            predicted[held_out] = model.predict(X[held_out])[:, 0]
        with np.errstate(over="ignore"):
            unit = np.abs(y).max()
            return max(0.0, float(1 - np.mean((predicted / unit - y / unit) ** 2) / np.var(y / unit)))

    @property
    def is_poor(self) -> bool:
        return not self.accuracy >= POOR

    @property
    def verdict(self) -> str:
        count = len(self.values.y)
        if np.isnan(self.accuracy):
            return f"the same value at all {count} designs" if count > 1 else "one value" if count else "no value"
        return f"{'poor model, explains only' if self.is_poor else 'explains'} {self.accuracy:.0%}"


def regressions_of(result: Record) -> list[Regression]:
    """One for each output. Nothing is fitted yet."""
    training, names = Training(result), enumerate(result._output_names)
    limits = result._output_limits
    at_zero = {name for name in result.constraint_names if not limits or 0 in limits.get(name, ())}
    return [Regression(training, output, name, name in at_zero) for output, name in names]


def is_in_permutation(result: Record, column: int) -> bool:
    return bool(result._space and result._space["kind"][column] == constants.KIND_PERMUTATION)


def leading_variables(result: Record, outputs: Sequence[Regression]) -> list[tuple[str, int]]:
    """Names and columns, by their greatest importance to any of the outputs, falling. A permutation comes once."""
    importance = np.max([output.importance for output in outputs], axis=0)
    found: dict[str, int] = {}
    for column, variable in enumerate(result._variables.by_column()):
        found.setdefault(variable.name if is_in_permutation(result, column) else result.var_names[column], column)
    return sorted(found.items(), key=lambda item: -importance[item[1]])
