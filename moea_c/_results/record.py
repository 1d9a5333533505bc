"""The data of a result. Files, tables and plots work on it, and `Result` adds the methods that call them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._spec.inputs import Floats


class Designs(NamedTuple):
    """Variables `X`, objectives `F` and constraints `G`, a row per design. Without constraints `G` has no columns."""

    X: Floats
    F: Floats
    G: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record:
    """`Result` documents the fields."""

    X: Floats
    F: Floats
    G: Floats
    feasible: bool
    success: bool
    message: str
    n_evals: int
    n_generations: int
    n_failed: int
    seed: int
    population: Designs
    maximize: tuple[bool, ...]
    integrality: tuple[bool, ...]
    var_names: tuple[str, ...]
    obj_names: tuple[str, ...]
    limits: Floats | None
    # Fetched on first use in a callback's result: copying it after every generation would take quadratic time.
    _history: Designs | Callable[[], Designs] | None

    @property
    def history(self) -> Designs | None:
        """Every evaluation in the order asked, as `Designs`; None unless the run had `history=True`."""
        history = self._history
        if callable(history):
            history = vars(self)["_history"] = history()
        return history

    @property
    def _minimised(self) -> Floats:
        return np.where(self.maximize, -self.F, self.F)
