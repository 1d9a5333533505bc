"""Warnings for a run that is right, and slower than it could be."""

import math

from .._evaluation.answer import Answer
from .._evaluation.workers import Workers
from .._native.core import Engine, constants
from .._problem.algorithms import Adaptive, Algorithm, Surrogate
from .._tables.inputs import warn
from .._tables.messages import counted

_FIRST_FAILURES, _SLOW_FAILURES = 3, 10.0  # so many, that have taken so many seconds, are worth a warning


class Advice:
    """Each warning comes at most once."""

    def __init__(self, algorithm: Algorithm | None, max_evals: int | None, workers: Workers | None) -> None:
        """`workers` are those that wait for each batch."""
        self._algorithm, self._max_evals, self._workers = algorithm, max_evals, workers
        self._failing_seconds = 0.0

    def consider_answer(self, engine: Engine, answer: Answer, first_error: str | None) -> None:
        if answer.errors and not answer.timed_out:
            self._consider_failures(engine, answer.seconds, first_error)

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
                f"a batch of {counted(now['batch'], 'design')} is too small for {size} workers, so some are idle. "
                f"{self._remedy(engine, size)}or asynchronous=True, whose result depends on timing"
            )

    def _remedy(self, engine: Engine, size: int) -> str:
        """None may have resumed the study of a named algorithm, which no other algorithm could go on with."""
        number = engine.settings["algorithm"]
        if number == constants.DEFAULT:
            return "It was chosen for the workers that were there at first. Start with all of them, "
        algorithm = self._algorithm or (Surrogate() if number == constants.SURROGATE else Adaptive())
        return f"Pass\n    algorithm={algorithm._line_with_batch(size)}\n"
