"""The user's function in its three forms, behind one call that never loses a finished evaluation."""

from __future__ import annotations

import math
import signal
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from time import perf_counter, sleep
from typing import Any

import numpy as np

from .._native import core
from .._problem import reading
from .._problem.evaluations import Errors
from .._problem.extras import shortened
from .._problem.outputs import Extras, Outputs
from .._problem.pairing import check_answer
from .._problem.variables import Variables
from .._problem.vectors import rearranged
from .._tables.carriers import listed
from .._tables.inputs import Floats
from .._tables.messages import MisfitError, Remarks
from .answer import Answer
from .calling import NAMED_HINT, WHOLE_BATCH, Call, Setup
from .derivatives import Jac, NoPairError, Splitter, is_complete
from .unraisable import call_checked

# How a program ends when a user or a scheduler stops it: directly, as a shell reports it, and on Windows.
STOPPED_CODES = {code for stop in (signal.SIGINT, signal.SIGTERM) for code in (-stop, 128 + stop)} | {0xC000013A}
STOPPED = "a signal stopped the function's program"

# A signal that ends a job may reach the solver a moment before it reaches us. So that the solver's end is not recorded
# as a failure for good, a failure waits for this share of the time that it took, and at most so many seconds.
_WAIT_SHARE, LONGEST_WAIT = 0.1, 1.0
_LEAST_SECONDS = 0.01  # a call that is shorter has run no solver


def _was_stopped(error: BaseException) -> bool:
    """Whether it says that a signal to stop has ended a program that the function ran."""
    causes = (error, error.__cause__, error.__context__)
    return any(isinstance(e, subprocess.CalledProcessError) and e.returncode in STOPPED_CODES for e in causes)


@dataclass(frozen=True)
class Evaluator(ABC):
    """Evaluates designs, here or, once pickled, in a worker."""

    variables: Variables
    outputs: Outputs
    skip_errors: bool
    journalled: bool  # the study has a file
    recorded: bool  # it keeps a history, which wants each evaluation's time
    setup: Setup | None
    jac: Jac | None = field(default=None, kw_only=True)

    @cached_property
    def n_constraints(self) -> int:
        return len(self.outputs.constraints.names)

    def prepare(self) -> Answer | None:
        """Comes before the clock starts. Its error is no design's fault, so it always ends the run."""
        try:
            if self.setup:
                self.setup.result()
        except Exception as error:
            vars(error).setdefault("__notes__", []).append("It was raised by setup.")
            return Answer.nothing(error=error)
        return None

    def __call__(self, X: Floats, n_obj: int | None, seconds: float, call: Call) -> Answer:
        """Evaluate X, or as many of its first rows as fit in about so many seconds."""
        start = perf_counter()
        answer = self.evaluate(X, n_obj, start + seconds, call)
        answer.seconds = perf_counter() - start
        if self.journalled and answer.seconds > _LEAST_SECONDS and answer.error is None and answer.failed().all():
            sleep(min(_WAIT_SHARE * answer.seconds, LONGEST_WAIT))
        return answer

    @abstractmethod
    def evaluate(self, X: Floats, n_obj: int | None, deadline: float, call: Call) -> Answer:
        """The call without its timing."""

    def _failure(self, n_obj: int | None, cause: str | None) -> Answer:
        F, G = np.full((1, n_obj or 0), np.nan), np.full((1, self.n_constraints), np.nan)
        return Answer(F, G, errors=[shortened(cause)] if cause else None, layout=self.outputs.layout)

    def cut_off(self, id: int, n_obj: int | None, cause: str, timeout: float | None = None) -> Answer:
        """The failure of a design whose evaluation never answered. With a timeout, it was killed after that."""
        return replace(self._failure(n_obj, cause), timed_out=timeout is not None, seconds=timeout or math.nan)

    def vetted(self, answer: Answer) -> Answer:
        """Called by the run before it records an answer. It may raise MisfitError."""
        return answer

    def after_misfit(self, answer: Answer, error: MisfitError) -> Answer:
        """What stands for an answer in which an output has not the size or the unit that it had in others."""
        raise error

    def _refuse_derivatives(self, answer: Any, outputs: Outputs, n: int | None) -> None:
        if self.jac is None or self.jac.dfun is not None:
            reading.refuse_derivatives(answer, outputs, n, len(self.variables.names))

    def _after_failure(self, n: int, n_obj: int | None, cause: str | None = None) -> Answer:
        """The answer when one call for n designs has failed as a whole, which any one of them may have caused."""
        return self._failure(n_obj, cause) if n == 1 else Answer.nothing(setback="the call failed")

    def _after_error(self, error: BaseException, n: int, n_obj: int | None) -> Answer:
        """The answer when one call for n designs has raised."""
        if type(error) is IndexError and str(error).startswith("only integers, slices"):  # NumPy's, for x["a"]
            error.args = (f"{error}. If fun indexes its design by name: {NAMED_HINT}",)
        if not (self.skip_errors and isinstance(error, Exception)) or isinstance(error, NoPairError):
            return Answer.nothing(error=error)
        if _was_stopped(error):
            return Answer.nothing(setback=STOPPED)
        return self._after_failure(n, n_obj, f"{type(error).__name__}: {error}")


@dataclass(frozen=True)
class PointEvaluator(Evaluator):
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def evaluate(self, X: Floats, n_obj: int | None, deadline: float, call: Call) -> Answer:
        n, row, outputs = len(X), 0, self.outputs
        own, call.is_on = X.copy(), True  # fun may change or keep its row
        F, G = np.empty((n, n_obj or 0)), np.empty((n, self.n_constraints))
        times = np.empty(n) if self.recorded else None
        error = setback = None
        errors: Errors = None
        extras: Extras = None
        remarks = Remarks()
        splitter = self.jac and Splitter(self.jac, self.fun, outputs, call)
        J: list[Floats | None] = [None] * n if splitter else []
        jac_error = None
        while row < n:
            seconds = -math.inf if splitter else deadline - perf_counter()  # derivatives come straight after each call
            row, unusual, error = core.call_rows(splitter or self.fun, self.args, own, F, G, times, call, row, seconds)
            note = None
            if error is not None:
                outcome = self._after_error(error, 1, n_obj)
                error, setback, unusual, note = outcome.error, outcome.setback, [None], outcome.extras
                if outcome.errors:
                    errors = errors or [None] * n
                    errors[row] = outcome.errors[0]
            if error is not None or setback or (unusual is None and not splitter):
                break
            if unusual is not None:
                try:
                    with remarks:
                        self._refuse_derivatives(unusual[0], outputs, None)
                        if (sized := reading.sized_by(unusual[0], outputs, None)) is not outputs:
                            G[row:] = np.nan
                            G, outputs = rearranged(G, outputs.layout, sized.layout), sized
                        f, g, extra = reading.read_point(unusual[0], F.shape[1] or None, outputs)
                except (TypeError, ValueError) as misshapen:
                    error, remarks.units = misshapen, {}
                    break
                if f is not None and not F.shape[1]:
                    F = np.full((n, len(f)), np.nan)
                F[row], G[row] = np.nan if f is None else f, np.nan if g is None else g
                if extra := extra or note:
                    extras = extras or [None] * n
                    extras[row] = extra[0]
                row += 1
            if splitter and is_complete(F[last := row - 1], G[last]):
                start = perf_counter()
                J[last], cause, error, keeps_values = splitter.of_point(X[last], F.shape[1], outputs, n_obj is not None)
                jac_error, row = cause or jac_error, row if keeps_values else last
                if times is not None:
                    times[last] += perf_counter() - start
            if (error := error or remarks.refusal) or remarks.units or perf_counter() >= deadline:
                break  # the run converts units
        call.is_on = False
        if row < n:
            errors = errors and errors[:row]
            F, G, extras, times = F[:row], G[:row], extras and extras[:row], None if times is None else times[:row]
        answer = Answer(F, G, error, errors, 0.0, setback, extras, remarks.units, False, times, outputs.layout, row - 1)
        if splitter:
            answer.J, answer.jac_error = J[:row], jac_error
        return answer


def _width_of(values: Any) -> int:
    """The number of objectives that the values would show, if they had a usual form. It is at least 1."""
    if type(values) is tuple:
        return len(values) or 1
    return values.shape[1] or 1 if type(values) is np.ndarray and values.ndim == 2 else 1


@dataclass(frozen=True)
class BatchEvaluator(Evaluator):
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def evaluate(self, X: Floats, n_obj: int | None, deadline: float, call: Call) -> Answer:
        splitter = Splitter(self.jac, self.fun, self.outputs, call) if self.jac else None
        found = self.values(X, n_obj, deadline, call, splitter)
        answer = found if isinstance(found, Answer) else Answer(*found, layout=self.outputs.layout)
        if not splitter or not len(answer.F):
            return answer
        try:
            call.is_on = True
            return splitter.of_batch(X, answer, n_obj is not None)
        finally:
            call.is_on = False

    def values(
        self, X: Floats, n_obj: int | None, deadline: float, call: Call, splitter: Splitter | None = None
    ) -> tuple[Floats, Floats | None] | Answer:
        """Only F and G if they come in a usual form, since an Answer would take a cheap function's run longer."""
        call.is_on, call.row, n = True, WHOLE_BATCH, len(X)
        try:
            try:
                given = (splitter or self.fun)(X.copy(), *self.args)
            except BaseException as error:
                return self._after_error(error, n, n_obj)
            if not self.n_constraints:
                if (F := core.read_matrix(given, n, n_obj or _width_of(given))) is not None:
                    return F, None
            elif type(given) is tuple and len(given) == 2 and (n_obj or not self.outputs.may_learn):
                F = core.read_matrix(given[0], n, n_obj or _width_of(given[0]))
                if F is not None and (G := core.read_matrix(given[1], n, self.n_constraints)) is not None:
                    return F, G
            return self._read_any(listed(given), X, n_obj)
        finally:
            call.is_on = False

    def _read_any(self, answer: Any, X: Floats, n_obj: int | None) -> Answer:
        n = len(X)
        check_answer(answer, X, self.variables)
        with Remarks() as remarks:
            self._refuse_derivatives(answer, self.outputs, n)
            outputs = reading.sized_by(answer, self.outputs, n)
            F, G, extras = reading.read_batch(answer, n, n_obj, outputs)
        if n > 1 and (F is None or outputs.is_failure(answer)):
            return self._after_failure(n, n_obj)
        F = np.full((n, n_obj or 0), np.nan) if F is None else F
        G = np.full((n, len(outputs.constraints.names)), np.nan) if G is None and self.n_constraints else G
        return Answer(F, G, remarks.refusal, extras=extras, units=remarks.units, layout=outputs.layout)


@dataclass(frozen=True)
class CompiledEvaluator(Evaluator):
    """A moea_function. It runs without the GIL."""

    address: int
    user_data: int
    owners: tuple[Any, ...]  # keep both alive

    def evaluate(self, X: Floats, n_obj: int | None, deadline: float, call: Call) -> Answer:
        F, G = np.full((len(X), n_obj or 0), np.nan), np.full((len(X), self.n_constraints), np.nan)
        try:
            call_checked(self.address, self.user_data, core.call_compiled, X, F, G)
        except BaseException as error:
            return self._after_error(error, len(X), n_obj)
        return Answer(F, G, layout=self.outputs.layout)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError(
            "a compiled function cannot be sent to another process. Pass a Python function that loads and calls it; "
            "or, if it is thread-safe, give workers a number of threads"
        )
