"""From a result's history to the values that each output's model is trained on."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._native.core import Engine, can_train_on, constants, training_rows
from .._problem.sample import engine_over
from .._tables.inputs import Floats
from .designs import Designs
from .record import Record

# A fit takes the cube of the rows, and the kernel is positive definite on up to 501 of them whatever the variables.
MOST_ROWS = 500
_FRONT_ROWS = 100  # of those, since the front is where predictions are wanted
# Designs that are closer than this share of the history's extent add little, and one would give the other away in
# cross-validation. Noisy ones do neither.
_LEAST_GAP = 0.005
_MOST_SCANNED = 2_000_000  # values of X. Choosing among them takes about a second
MOST_VARIABLES = 1000  # an output then takes about 20 s, and 500 rows can teach it little


class Values(NamedTuple):
    """Of one output, at distinct designs."""

    X: Floats
    y: Floats
    repeats: Floats  # the evaluations behind each mean


def _space_of_history(result: Record, X: Floats) -> dict[str, Any]:
    """Earlier releases did not save the bounds. The ranges of the history stand for them."""
    variables = list(result._variables.by_column())
    return {
        "lower": X.min(axis=0),
        "upper": X.max(axis=0),
        "kind": [constants.KIND_CHOICE if variable.is_indexed else constants.KIND_NUMBER for variable in variables],
        "log_scale": [variable.log for variable in variables],
    }


def _engine_for(result: Record, X: Floats) -> Engine:
    """One that never runs: the core knows the variables through it."""
    try:
        space = result._space or _space_of_history(result, X)
        return engine_over({**space, "integrality": result.integrality}, {"pop_size": 2})
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the result's description of its variables is damaged: {error}") from None


class Training:
    def __init__(self, result: Record) -> None:
        if (log := result._log) is None:
            raise ValueError(
                "model() needs the evaluations, and this result has no history: run with history=True. If they are "
                "in a table, give it as x0 and f0 to an mc.Optimizer, and call result().model()"
            )
        history = Designs(*map(np.vstack, zip(log.given, log.counted, strict=True)))
        if history.X.shape[1] > MOST_VARIABLES:
            raise ValueError(f"model() takes at most {MOST_VARIABLES:,} variables; got {history.X.shape[1]:,}")
        self._Y = np.hstack([history.F, history.G])
        if not np.isfinite(self._Y).any():
            raise ValueError(
                f"model() needs evaluations with values, and none of the {len(self._Y):,} in the history has one"
            )
        self.is_noisy = result.counts is not None
        self.engine = _engine_for(result, history.X)
        # The distinct designs in the order of their first rows, which puts those of the front first.
        rows = np.vstack([result.X, history.X]) + 0.0
        self._leave_out_far_rows(rows, len(result.X))
        _, first, places = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        self._X, self._n_front = rows[np.sort(first)], np.count_nonzero(first < len(result.X))
        self._design_of_row = first.argsort().argsort()[places.ravel()[len(result.X) :]]
        self._chosen: dict[bytes, Any] = {}

    def _leave_out_far_rows(self, rows: Floats, n_front: int) -> None:
        kinds, _, _ = self.engine.fits(rows)
        if (kinds == constants.FIT_INVALID).any():
            self.engine.snapped(rows[kinds == constants.FIT_INVALID])  # which says why
        for row in np.flatnonzero(kinds[n_front:] == constants.FIT_FAR):
            if not can_train_on(self.engine, rows[n_front + row]):
                self._Y[row] = np.nan

    def _choose_among(self, designs: Any) -> Any:
        n_front = np.count_nonzero(designs < self._n_front)
        most = _MOST_SCANNED // self._X.shape[1]
        if len(designs) > n_front + most:  # the early designs of a run are the widest spread, so they are thinned least
            places = n_front + np.arange(most) + (len(designs) - n_front - most) * np.linspace(0, 1, most) ** 2
            designs = np.concatenate([designs[:n_front], designs[places.astype(np.intp)]])
        least_gap = 0 if self.is_noisy else _LEAST_GAP
        return designs[training_rows(self.engine, self._X[designs], MOST_ROWS, int(n_front), _FRONT_ROWS, least_gap)]

    def values(self, output: int) -> Values:
        """Rows in which it is NaN or infinite are left out."""
        has_value = np.isfinite(self._Y[:, output])
        designs, y = self._design_of_row[has_value], self._Y[has_value, output]
        repeats = np.bincount(designs, minlength=len(self._X)).astype(float)
        means = np.bincount(designs, y / repeats[designs], len(self._X))
        if (key := np.packbits(has_value).tobytes()) not in self._chosen:
            self._chosen[key] = self._choose_among(np.flatnonzero(repeats))
        chosen = self._chosen[key]
        return Values(self._X[chosen], means[chosen], repeats[chosen])
