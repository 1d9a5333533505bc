"""Deciding when a run stops, and keeping the user informed until then."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter

from .._native.core import constants
from .._results.report import Reporter
from .._results.result import Result
from .advice import SurrogateAdvice
from .budget import Budget
from .interrupts import Interrupts
from .progress import Progress, is_watched
from .state import RunState


class OutOfTimeError(Exception):
    """Ends an ask that max_time has overtaken. It never reaches the user."""


class Monitor:
    """`stop_reason` is None while the run should go on."""

    def __init__(
        self, state: RunState, budget: Budget, callback: Callable[[Result], object] | None, progress: bool | None
    ) -> None:
        self.state, self.budget, self.callback = state, budget, callback
        self.interrupts = Interrupts()
        state.set_poll(self._poll)
        self._advice = SurrogateAdvice(state.is_fresh_default, budget.evals)
        self.deadline = perf_counter() + budget.seconds
        self.stop_reason: str | None = None
        self._at_limit = self._is_cut_short = False
        self.core_budget = budget.for_core()
        self._generations = state.engine.progress()[1]
        self._reporter: Reporter | None = None
        self._progress = None
        if is_watched() if progress is None else progress:
            seconds = budget.seconds if math.isfinite(budget.seconds) else None
            self._progress = Progress(bool(progress), budget.evals, budget.generations, seconds)

    def allowance(self, wanted: int) -> int:
        """How many of the wanted designs the budget has room for."""
        if self.budget.evals is None:
            return wanted
        n_evals, _, _, n_pending = self.state.engine.progress()
        return min(wanted, self.budget.evals - n_evals - n_pending)

    def seconds_left(self) -> float:
        return self.deadline - perf_counter()

    def check_time(self) -> None:
        """Call it after each ask, which may have taken long, so that no evaluation starts after the limit."""
        if perf_counter() >= self.deadline:
            raise OutOfTimeError

    def _poll(self) -> None:
        self.interrupts.check()
        self.check_time()

    def quiet_until(self, seconds: float) -> float:
        """The time by which `check` must be called again, at most so many seconds from now."""
        return -math.inf if self._advice.is_open else min(perf_counter() + seconds, self.deadline)

    def check(self) -> None:
        """Call it at the start, after each tell, and now and then while waiting."""
        self.interrupts.check()
        engine = self.state.engine
        if self._progress:
            self._progress.update(engine)
        if self.stop_reason:
            return
        if self._advice.is_open:
            self._advice.consider(engine, self.state.seconds_per_design)
        if self.callback and (counts := engine.progress())[1] > self._generations:
            self._generations = counts[1]
            reporter = self._reporter_now()
            if reporter.show(counts, self._details, self.interrupts.allow, self.callback):
                self.stop_reason = "Stopped by the callback."
                return
        if stop := engine.check_budget(self.core_budget):
            self.stop_reason = self.budget.stop_reason(stop)
            self._at_limit = stop in (constants.STOP_EVALS, constants.STOP_GENERATIONS)
        elif perf_counter() >= self.deadline:
            self.stop_reason, self._at_limit = f"Stopped at max_time={self.budget.seconds:g}.", True

    def result(self, ending: str) -> Result:
        return self._reporter_now().result(
            ending, self._details(), at_limit=self._at_limit, is_cut_short=self._is_cut_short
        )

    def cut_short(self, reason: str) -> None:
        self.stop_reason, self._at_limit, self._is_cut_short = reason, False, True

    def _reporter_now(self) -> Reporter:
        if self._reporter is None or self._reporter.engine is not self.state.engine:
            self._reporter = Reporter(self.state.engine)
        return self._reporter

    def _details(self) -> str:
        state, details = self.state, ""
        if strictness := state.operators.strictness:
            details += f" {strictness}."
        if state.n_timed_out and not self._is_cut_short:
            details += f" {state.n_timed_out:,} evaluation{'s' * (state.n_timed_out > 1)} timed out."
        if state.first_error and not self._is_cut_short:
            details += f" The first error was {state.first_error}"
        return details

    def close(self) -> None:
        if self._progress:
            self._progress.close(self.state.engine)
