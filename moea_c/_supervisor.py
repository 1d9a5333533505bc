"""Deciding when a run stops, and keeping the user informed until then."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter

from . import _core, _inputs
from ._ledger import Ledger
from ._progress import Progress, is_watched
from ._report import Reporter
from ._result import Result

_DEFAULT_EVALS = 25_000

EXHAUSTED = "Stopped: no new design is left to try."


class Limits:
    """The arguments of `minimize` that end a run."""

    def __init__(
        self, max_evals: int | None, max_generations: int | None, max_time: float | None, tol: float | None
    ) -> None:
        if max_evals is None and max_generations is None and max_time is None and tol is None:
            max_evals = _DEFAULT_EVALS
        self.evals = None if max_evals is None else _inputs.whole(max_evals, "max_evals")
        self.generations = None if max_generations is None else _inputs.whole(max_generations, "max_generations")
        self.seconds = math.inf if max_time is None else _inputs.not_negative(max_time, "max_time")
        self.tol = 0.0 if tol is None else _inputs.not_negative(tol, "tol")
        if tol == 0 and max_evals is None and max_generations is None and max_time is None:
            raise ValueError("tol=0 is never met: make it positive, or give another limit too")

    def budget(self, evals: int = _core.UNLIMITED, generations: int = _core.UNLIMITED) -> _core.Budget:
        """The limits for the core, lowered to the given counts."""
        return _core.Budget(
            evals if self.evals is None else min(evals, self.evals),
            generations if self.generations is None else min(generations, self.generations),
            self.tol,
        )

    def ending(self, stop: int) -> str:
        """The sentence for a MOEA_STOP_ value."""
        return (
            f"Stopped at max_evals={self.evals}.",
            f"Stopped at max_generations={self.generations}.",
            f"Stopped: the front moved by less than tol={self.tol:g}.",
            "Stopped early, since fun only fails.",
        )[stop - 1]


class Supervisor:
    """`ending` is None while the run should go on."""

    def __init__(
        self, ledger: Ledger, limits: Limits, callback: Callable[[Result], object] | None, progress: bool | None
    ) -> None:
        self.ledger, self.limits, self.callback = ledger, limits, callback
        self.deadline = perf_counter() + limits.seconds
        self.ending: str | None = None
        self._budget = limits.budget()
        self._generations = ledger.engine.progress()[1]
        self._reporter: Reporter | None = None
        self._progress = None
        if is_watched() if progress is None else progress:
            seconds = limits.seconds if math.isfinite(limits.seconds) else None
            self._progress = Progress(bool(progress), limits.evals, limits.generations, seconds)

    def allowance(self, wanted: int) -> int:
        """How many of the wanted designs the budget has room for."""
        if self.limits.evals is None:
            return wanted
        n_evals, _, _, n_pending = self.ledger.engine.progress()
        return min(wanted, self.limits.evals - n_evals - n_pending)

    def review(self) -> None:
        """Call it at the start, after each tell, and now and then while waiting."""
        engine = self.ledger.engine
        if self._progress:
            self._progress.update(engine)
        if self.ending:
            return
        if self.callback and engine.progress()[1] > self._generations:
            self._generations = engine.progress()[1]
            if self.callback(self.result("The run goes on.", lazy_history=True)):
                self.ending = "Stopped by the callback."
                return
        if stop := engine.check_budget(self._budget):
            self.ending = self.limits.ending(stop)
        elif perf_counter() >= self.deadline:
            self.ending = f"Stopped at max_time={self.limits.seconds:g}."

    def result(self, ending: str, *, lazy_history: bool = False) -> Result:
        ledger = self.ledger
        reporter = self._reporter or Reporter(ledger.engine)
        if ledger.n_obj:  # the engine is final
            self._reporter = reporter
        if ledger.first_error:
            ending += f" The first error was {ledger.first_error}"
        return reporter.result(ending, lazy_history=lazy_history)

    def close(self) -> None:
        if self._progress:
            self._progress.close(self.ledger.engine)
