"""The user's function in its three forms, behind one call that never loses a finished evaluation."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from .._native import core
from .._spec.inputs import Floats, floats
from . import answers


def _portable(error: BaseException) -> BaseException:
    """An exception that survives pickling, with its traceback as a note."""
    import traceback

    import cloudpickle

    trace = "".join(traceback.format_exception(error))
    try:
        cloudpickle.dumps(error)
        copy.copy(error)  # rebuilds it as unpickling will
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    if error.__traceback__ or not hasattr(error, "__notes__"):
        vars(error).setdefault("__notes__", []).append(f"It was raised in a worker:\n{trace}")
    return error


@dataclass(slots=True)
class Answer:
    """The values of the first len(F) designs of a request. F has no columns if all failed before n_obj was known."""

    F: Floats
    G: Floats | None
    error: BaseException | None = None  # what ended the request early; the run must raise it
    skipped: str | None = None  # the first error that was counted as a failure
    seconds: float = 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        error = None if self.error is None else _portable(self.error)
        return Answer, (self.F, self.G, error, self.skipped, self.seconds)


@dataclass(frozen=True)
class Evaluator(ABC):
    """Evaluates designs, here or, once pickled, in a worker."""

    n_constraints: int
    skip_errors: bool

    def __call__(self, X: Floats, n_obj: int | None, seconds: float) -> Answer:
        """Evaluate X, or as many of its first rows as fit in about so many seconds, and at least one."""
        start = perf_counter()
        answer = self._evaluate(X, n_obj, start + seconds)
        answer.seconds = perf_counter() - start
        return answer

    @abstractmethod
    def _evaluate(self, X: Floats, n_obj: int | None, deadline: float) -> Answer: ...

    def failures(self, n: int, n_obj: int | None, cause: str | None = None) -> Answer:
        return Answer(np.full((n, n_obj or 0), np.nan), np.full((n, self.n_constraints), np.nan), skipped=cause)

    def _after_error(self, error: BaseException, n: int, n_obj: int | None) -> Answer:
        """The answer when one call for n designs has raised."""
        if self.skip_errors and isinstance(error, Exception):
            return self.failures(n, n_obj, f"{type(error).__name__}: {error}")
        answer = self.failures(0, n_obj)
        answer.error = error
        return answer


@dataclass(frozen=True)
class PointEvaluator(Evaluator):
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def _evaluate(self, X: Floats, n_obj: int | None, deadline: float) -> Answer:
        n, row = len(X), 0
        own = X.copy()  # fun may change or keep its row
        F, G = np.empty((n, n_obj or 0)), np.empty((n, self.n_constraints))
        error = skipped = None
        while row < n:
            row, unusual, error = core.call_rows(self.fun, self.args, own, F, G, row, deadline - perf_counter())
            if error is not None:
                outcome = self._after_error(error, 1, n_obj)
                error, skipped, unusual = outcome.error, skipped or outcome.skipped, [None]
            if error is not None or unusual is None:
                break
            try:
                f, g = answers.read_point(unusual[0], F.shape[1] or None, self.n_constraints)
            except (TypeError, ValueError) as misshapen:
                error = misshapen
                break
            if f is not None and not F.shape[1]:
                F = np.full((n, len(f)), np.nan)
            F[row], G[row] = np.nan if f is None else f, np.nan if g is None else g
            row += 1
            if perf_counter() >= deadline:
                break
        return Answer(F, G, None, skipped) if row == n else Answer(F[:row], G[:row], error, skipped)


@dataclass(frozen=True)
class BatchEvaluator(Evaluator):
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def _evaluate(self, X: Floats, n_obj: int | None, deadline: float) -> Answer:
        try:
            answer = self.fun(X.copy(), *self.args)
        except BaseException as error:
            return self._after_error(error, len(X), n_obj)
        if type(answer) is np.ndarray and answer.shape == (len(X), n_obj) and not self.n_constraints:  # the usual case
            return Answer(floats(answer, "the objectives from fun"), None)
        F, G = answers.read_batch(answer, len(X), n_obj, self.n_constraints)
        if F is None:
            return self.failures(len(X), n_obj)
        if G is None and self.n_constraints:
            G = np.full((len(X), self.n_constraints), np.nan)
        return Answer(F, G)


@dataclass(frozen=True)
class CompiledEvaluator(Evaluator):
    """A moea_function. It runs without the GIL."""

    address: int
    user_data: int
    owners: tuple[Any, ...]  # keep both alive

    def _evaluate(self, X: Floats, n_obj: int | None, deadline: float) -> Answer:
        F, G = np.full((len(X), n_obj or 0), np.nan), np.full((len(X), self.n_constraints), np.nan)
        code = core.call_compiled(self.address, self.user_data, X, F, G)
        if code:
            return self._after_error(RuntimeError(f"the function returned {code}"), len(X), n_obj)
        return Answer(F, G)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a compiled function cannot be sent to another process: give workers a number of threads")
