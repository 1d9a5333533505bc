"""Getting derivatives from the user's functions, after the values and without ever losing those."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._problem import reading
from .._problem.derivatives import Reader
from .._problem.outputs import Outputs
from .._problem.variables import Variables
from .._tables.carriers import is_plain
from .._tables.inputs import Floats, shown
from .._tables.values import is_missing
from .answer import Answer
from .calling import Call


class NoPairError(TypeError):
    """A mistake in the function that no design has caused, so it is never skipped."""


@dataclass(frozen=True)
class Jac:
    """The argument `jac` of `minimize`."""

    dfun: Callable[..., Any] | None  # None: `fun` returns them
    args: tuple[Any, ...]
    variables: Variables
    skip_errors: bool


class Outcome(NamedTuple):
    J: Floats | None = None
    cause: str | None = None  # of an exception that was skipped
    error: BaseException | None = None  # that ends the run
    keeps_values: bool = True


class Splitter:
    """Stands in for `fun` during one request. It passes the usual answer on, and then gives its derivatives."""

    def __init__(self, jac: Jac, fun: Callable[..., Any], outputs: Outputs, call: Call) -> None:
        self._jac, self._fun, self._outputs, self._call = jac, fun, outputs, call
        self._values: Any = None
        self._given: Any = None

    def __call__(self, *args: Any) -> Any:
        self._values = answer = self._fun(*args)
        self._given = None
        if self._jac.dfun is None and isinstance(answer, tuple) and len(answer) == 2:
            self._values, self._given = answer
        elif self._jac.dfun is None and not is_missing(answer) and not self._outputs.is_failure(answer):
            form = "(objectives, constraints)" if self._outputs.constraints.names else "objectives"
            raise NoPairError(f"with jac=True, fun must return a tuple ({form}, derivatives); got {shown(answer)}")
        return self._values

    def of_point(self, x: Floats, n_obj: int, outputs: Outputs, knows_n_obj: bool) -> Outcome:
        """After a call for one design that has all its values. Those that `fun` returns are checked in any case."""
        is_wanted = self._call.wanted is not None and self._call.wanted[self._call.row]
        if self._jac.dfun is not None and not is_wanted:
            return Outcome()
        outcome = self._derive(x, None, n_obj, outputs, knows_n_obj)
        return outcome if is_wanted else outcome._replace(J=None)

    def of_batch(self, X: Floats, answer: Answer, knows_n_obj: bool) -> Answer:
        """The answer of a call for several designs, with its derivatives. `dfun` gets only those that need them."""
        call, ids = self._call, self._call.ids
        if ids is None or not (are_complete := is_complete(answer.F, answer.G)).any():
            return answer
        needs = are_complete & (False if call.wanted is None else call.wanted)
        rows = np.arange(len(X)) if self._jac.dfun is None else np.flatnonzero(needs)
        if not len(rows):
            return answer
        answer.F, answer.G = answer.F.copy(), None if answer.G is None else answer.G.copy()  # dfun may reuse them
        call.ids, outputs = ids[rows], self._outputs.with_layout(answer.layout)
        J, answer.jac_error, error, keeps_values = self._derive(
            X[rows], len(rows), answer.F.shape[1], outputs, knows_n_obj
        )
        call.ids, answer.error = ids, answer.error or error
        found = {} if J is None else dict(zip(rows.tolist(), J, strict=True))
        answer.J = [found.get(row) if is_needed else None for row, is_needed in enumerate(needs)]
        return answer if keeps_values else Answer.nothing(error=error)

    def _derive(self, X: Floats, n: int | None, n_obj: int, outputs: Outputs, knows_n_obj: bool) -> Outcome:
        """An evaluation that is interrupted here is made again in full, so that the run resumes as it would have."""
        jac, given = self._jac, self._given
        try:
            given = given if jac.dfun is None else jac.dfun(X.copy(), *jac.args)
        except Exception as error:
            if jac.skip_errors:
                nothing = np.broadcast_to(np.nan, (*X.shape[:-1], n_obj + len(outputs.constraints.names), X.shape[-1]))
                return Outcome(nothing, f"{type(error).__name__}: {error}")
            vars(error).setdefault("__notes__", []).append("It was raised by jac. The values from fun are kept.")
            return Outcome(error=error)
        except BaseException as error:
            return Outcome(error=error, keeps_values=False)
        source = "the Jacobian from " + ("fun" if jac.dfun is None else "jac")
        parts = (outputs.constraints.names and reading.as_pair(self._values, outputs, n)) or (self._values,)
        reader = Reader(jac.variables, outputs, n_obj, n, source, [part for part in parts if not is_plain(part)])
        try:
            return Outcome(reader.read(given))
        except (TypeError, ValueError) as error:
            if jac.dfun is None and _could_be_values(given):
                error.args = (f"{error} With jac=True, fun must return (its usual answer, derivatives).",)
                return Outcome(error=error, keeps_values=knows_n_obj)
            return Outcome(error=error)


def _could_be_values(given: Any) -> bool:
    """Whether the second part of an answer could be its last objective, so that the first shows too few."""
    items = given if isinstance(given, list | tuple) else [given]
    return all(isinstance(item, Real) for item in items) or getattr(given, "ndim", 2) < 2


def is_complete(F: Floats, G: Floats | None) -> Any:
    """For each row, or for the one, whether it has all its values. Only then are its derivatives of use."""
    return ~np.isnan(F if G is None or not G.size else np.concatenate([F, G], -1)).any(-1) & (F.shape[-1] > 0)
