"""Warnings for a run that is right, and slower than it could be."""

import math

from .._evaluation.answer import Answer
from .._evaluation.workers import Workers
from .._native.core import Engine, constants
from .._problem.algorithms import Algorithm
from .._problem.definition import DEFAULT_ALGORITHM
from .._tables.inputs import warn

_SLOW_SECONDS = 1.0  # twice, since a first call may only be loading or compiling
_SURELY_SLOW_SECONDS = 60.0
_SMALL_BUDGET = 2000
_EARLY = 20  # evaluations
_FIRST_FAILURES, _SLOW_FAILURES = 3, 10.0  # so many, that have taken so many seconds, are worth a warning
_SURROGATE_LIMITS = (
    constants.SURROGATE_MAX_VARIABLES,
    constants.SURROGATE_MAX_OBJECTIVES,
    constants.SURROGATE_MAX_CONSTRAINTS,
)


class Advice:
    """Each warning comes at most once. While it `is_open`, it must see every answer."""

    def __init__(
        self, algorithm: Algorithm | None, max_evals: int | None, is_fresh: bool, workers: Workers | None
    ) -> None:
        """`workers` are those that wait for each batch."""
        self.is_open = algorithm is None and is_fresh and max_evals is not None and _EARLY <= max_evals <= _SMALL_BUDGET
        self._algorithm, self._max_evals, self._workers = algorithm or DEFAULT_ALGORITHM, max_evals, workers
        self._was_slow, self._failing_seconds = False, 0.0

    def consider_answer(self, engine: Engine, answer: Answer, first_error: str | None) -> None:
        if self.is_open:
            self._consider_surrogate(engine, answer.seconds / len(answer.F))
        if answer.errors and not answer.timed_out:
            self._consider_failures(engine, answer.seconds, first_error)

    def _consider_surrogate(self, engine: Engine, seconds: float) -> None:
        """Only while little would be lost by starting again."""
        is_slow = seconds >= (_SLOW_SECONDS if self._was_slow else _SURELY_SLOW_SECONDS)
        self._was_slow = self._was_slow or seconds >= _SLOW_SECONDS
        self.is_open = not is_slow and engine.counts()[0] < _EARLY
        if is_slow and all(size <= most for size, most in zip(engine.sizes, _SURROGATE_LIMITS, strict=True)):
            warn(
                f"an evaluation takes about {seconds:,.0f} s, and max_evals is {self._max_evals:,}. "
                "algorithm=mc.Surrogate() is made for that, and usually needs far fewer evaluations "
                "(give it a new checkpoint file, if you have one). algorithm=mc.Adaptive() goes on as now, without "
                "this warning"
            )

    def _consider_failures(self, engine: Engine, seconds: float, first_error: str | None) -> None:
        """A run that only fails goes on for 200 evaluations, which a slow solver's user should not wait for."""
        self._failing_seconds += 0 if math.isnan(seconds) else seconds
        now = engine.progress()
        if self._failing_seconds >= _SLOW_FAILURES and not now["n_complete"] and now["n_failed"] >= _FIRST_FAILURES:
            self._failing_seconds = -math.inf
            warn(f"no evaluation has succeeded yet. The first error was {first_error}", RuntimeWarning)

    def consider_workers(self, engine: Engine) -> None:
        """Before a batch. It looks past the first, which may be larger, so the warning comes before time is spent."""
        if self._workers is None or not self._workers.size_is_known:
            return
        now, size = engine.progress(), self._workers.size()
        is_last = self._max_evals is not None and self._max_evals - now["n_evals"] <= engine.batch_size()
        if size > now["batch"] and not is_last:
            self._workers = None
            warn(
                f"a batch of {now['batch']} designs is too small for {size} workers, so some are idle. Pass\n"
                f"    algorithm={self._algorithm._line_with_batch(size)}\n"
                "or asynchronous=True, whose result depends on timing"
            )
