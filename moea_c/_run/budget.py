"""The limits of a run."""

import math

from .._native import core
from .._native.core import constants
from .._tables import inputs

_DEFAULT_EVALS = 25_000


class Budget:
    """The arguments of `minimize` that end a run."""

    def __init__(
        self, max_evals: int | None, max_generations: int | None, max_time: float | None, tol: float | None
    ) -> None:
        if max_evals is None and max_generations is None and max_time is None and tol is None:
            max_evals = _DEFAULT_EVALS
        self.evals = None if max_evals is None else inputs.whole(max_evals, "max_evals")
        self.generations = None if max_generations is None else inputs.whole(max_generations, "max_generations")
        self.seconds = math.inf if max_time is None else inputs.not_negative(max_time, "max_time")
        self.tol = 0.0 if tol is None else inputs.not_negative(tol, "tol")
        if tol == 0 and max_evals is None and max_generations is None and max_time is None:
            raise ValueError("tol=0 is never met: make it positive, or give another limit too")

    def for_core(self) -> core.Budget:
        """The limits that the core checks."""
        evals, generations = (constants.UNLIMITED if n is None else n for n in (self.evals, self.generations))
        return core.Budget(evals, generations, self.tol)

    def stop_reason(self, stop: int) -> str:
        """The sentence for a MOEA_STOP_ value."""
        return {
            constants.STOP_EVALS: f"Stopped at max_evals={self.evals}.",
            constants.STOP_GENERATIONS: f"Stopped at max_generations={self.generations}.",
            constants.STOP_TOL: f"Stopped: the front moved by less than tol={self.tol:g}.",
            constants.STOP_ALL_FAILED: "Stopped early, since fun only fails.",
            constants.STOP_EXHAUSTED: "Stopped: no new design is left to try.",
        }[stop]
