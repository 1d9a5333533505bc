"""From an answer's derivatives to those of a tell, and noticing a function that never gives any."""

from __future__ import annotations

import numpy as np

from .._evaluation.answer import Answer
from .._native.core import Engine
from .._tables.inputs import Floats, warn
from .._tables.messages import counted

_MOST_LACKING = 5  # designs without any, before the first that has some


def stacked(answer: Answer, engine: Engine) -> Floats | None:
    """With NaN for a design that has none, or whose were read before a further output was learnt."""
    n_var, n_obj, n_constraints = engine.sizes
    shape = n_obj + n_constraints, n_var
    found = {row: J for row, J in enumerate(answer.J or ()) if J is not None and J.shape == shape}
    if len(answer.F) == 1 or not found:
        return np.ascontiguousarray(found[0][None]) if found else None
    whole = np.empty((len(answer.F), *shape))
    for row, place in enumerate(whole):
        place[...] = found.get(row, np.nan)
    return whole


class Supply:
    """Keeps a run with `jac` from going on without derivatives, unnoticed."""

    def __init__(self) -> None:
        self.is_proven, self._n_lacking, self._cause = False, 0, "they were all None or NaN"

    def observe(self, answer: Answer) -> None:
        if self.is_proven or not answer.J:
            return
        self.is_proven = any(J is not None and np.isfinite(J).any() for J in answer.J)
        self._n_lacking += sum(J is not None for J in answer.J)
        self._cause = f"jac raised {answer.jac_error}" if answer.jac_error else self._cause
        if not self.is_proven and self._n_lacking >= _MOST_LACKING:
            raise ValueError(f"{self._about_lack()}. Mend that, or leave out jac")

    def close(self) -> None:
        if not self.is_proven and self._n_lacking:
            warn(self._about_lack(), RuntimeWarning)

    def _about_lack(self) -> str:
        return f"there were no derivatives for the {counted(self._n_lacking, 'design')} that needed them: {self._cause}"
