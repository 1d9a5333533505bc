"""Deciding when a run stops, and keeping the user informed until then."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter

from .._evaluation.answer import Answer
from .._native.core import constants
from .._results.result import Result
from .._study.study import Study
from .._tables.messages import counted
from .advice import Advice
from .budget import Budget
from .interrupts import Interrupts
from .progress import Progress, is_watched


class OutOfTimeError(Exception):
    """Ends an ask that max_time has overtaken. It never reaches the user."""


def _about_other_function(details: str, path: str | None) -> str:
    if details.startswith("the given row"):
        return (
            f"the values that came with x0 are not those of fun: {details}. If options or names have changed since, "
            "pass the earlier study itself, as x0=result. If the function, its args or its units have, give only the "
            "designs, without their values. If it is random, pass noisy=True"
        )
    return (
        f"fun is not the function that the study in {path} was made with: {details}. The file is untouched. If the "
        f"function or its args have changed, choose another checkpoint or folder, and pass the old front's designs as "
        f"x0, which evaluates them again. Where the old values still hold, pass x0={path!r} and noisy=False"
    )


def _about_disturbance(details: str) -> str:
    return (
        f"evaluations that run side by side disturb each other: {details}. The workers probably share a file, a folder "
        "or an object. Give each evaluation its own, as with setup= or a Program, or use workers=1; and start a new "
        "study, since the values so far may be of other designs"
    )


class Monitor:
    """`stop_reason` is None while the run should go on."""

    def __init__(
        self,
        study: Study,
        budget: Budget,
        advice: Advice,
        callback: Callable[[Result], object] | None,
        progress: bool | None,
        interrupts: Interrupts,
    ) -> None:
        self._study, self._budget, self.advice, self.callback = study, budget, advice, callback
        self.interrupts, self.core_budget = interrupts, budget.for_core()
        self.deadline = perf_counter() + budget.seconds
        self.stop_reason: str | None = None
        self._at_limit = self._is_cut_short = False
        self._generations = study.engine.counts()[1]
        self._first_error, self._last_error, self._n_timed_out = self._first_error_on_record(), "", 0
        self._progress = None
        if is_watched() if progress is None else progress:
            seconds = budget.seconds if math.isfinite(budget.seconds) else None
            self._progress = Progress(bool(progress), budget.evals, budget.generations, seconds)

    def _first_error_on_record(self) -> str | None:
        now = self._study.engine.progress()
        if now["n_complete"] == now["n_evals"]:
            return None
        *_, status, errors = self._study.engine.rows(constants.PART_HISTORY)
        return next(
            (error for one, error in zip(status, errors or (), strict=False) if error and one != constants.ROW_TIMEOUT),
            None,
        )

    def allowance(self, wanted: int) -> int:
        """How many of the wanted designs the budget has room for; at least one, which may be a check."""
        n_evals, _, _, n_pending = self._study.engine.counts()
        return max(1, wanted if self._budget.evals is None else min(wanted, self._budget.evals - n_evals - n_pending))

    def seconds_left(self) -> float:
        return self.deadline - perf_counter()

    def check_time(self) -> None:
        """Call it after each ask, which may have taken long, so that no evaluation starts after the limit."""
        if perf_counter() >= self.deadline:
            raise OutOfTimeError

    def _poll(self) -> None:
        self.interrupts.check()
        self.check_time()

    def observe(self, answer: Answer) -> None:
        """Take note of an answer that has been recorded."""
        self._n_timed_out += answer.timed_out
        if errors := [error for error in answer.errors or () if error]:
            self._first_error = self._first_error or (None if answer.timed_out else errors[0])
            self._last_error = "a timeout" if answer.timed_out else errors[-1]
        if len(answer.F):
            with self._study.lock:
                self.advice.consider_answer(self._study.engine, answer, self._first_error)

    def check(self) -> None:
        """Call it at the start, after each tell, and now and then while waiting."""
        self.interrupts.check()
        with self._study.lock:
            if self._progress:
                self._progress.update(self._study.engine)
            counts = self._study.engine.counts()
        is_new_generation, self._generations = counts[1] > self._generations, counts[1]
        if self.stop_reason:
            return
        if (
            self.callback
            and is_new_generation
            and self._study.reporter.show(counts, self._details, self.interrupts.allow, self.callback)
        ):
            self.stop_reason = "Stopped by the callback."
        elif perf_counter() >= self.deadline:
            self.stop_reason, self._at_limit = f"Stopped at max_time={self._budget.seconds:g}.", True

    def stop_for(self, stop: int) -> None:
        """Act on a MOEA_STOP_ value."""
        if stop == constants.STOP_NONE:
            return
        details = self._study.engine.message
        if stop == constants.STOP_OTHER_FUNCTION:
            raise ValueError(_about_other_function(details, self._study.path))
        if stop == constants.STOP_DISTURBED:
            raise ValueError(_about_disturbance(details))
        self._at_limit = stop in (constants.STOP_EVALS, constants.STOP_GENERATIONS)
        self._is_cut_short = stop == constants.STOP_OUTAGE
        self.stop_reason = self._about_outage(details) if self._is_cut_short else self._budget.stop_reason(stop)

    def _about_outage(self, details: str) -> str:
        return (
            f"Stopped by an outage: {details}. Those failures are not counted, and a run with a checkpoint makes them "
            f"again when it is resumed.{f' The last error was {self._last_error}' if self._last_error else ''}"
        )

    def result(self, ending: str) -> Result:
        with self._study.lock:
            if self._first_error and self._study.engine.settings["history"]:  # its design may have been tried again
                self._first_error = self._first_error_on_record()
            return self._study.reporter.result(
                ending, self._details(), at_limit=self._at_limit, is_cut_short=self._is_cut_short
            )

    def _details(self) -> str:
        details = f" {strictness}." if (strictness := self._study.operators.strictness) else ""
        if self._n_timed_out and not self._is_cut_short:
            details += f" {counted(self._n_timed_out, 'evaluation')} timed out."
        if self._first_error and not self._is_cut_short:
            details += f" The first error was {self._first_error}"
        return details

    def __enter__(self) -> Monitor:
        self._study.engine.set_poll(self._poll)
        self.interrupts.__enter__()
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        try:
            self._study.engine.set_poll(None)
            if self._progress:
                self._progress.close(self._study.engine)
        finally:
            self.interrupts.__exit__(kind)
