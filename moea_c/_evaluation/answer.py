"""What comes back from a request to evaluate some designs."""

from __future__ import annotations

import contextlib
import itertools
import pickle
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._problem.evaluations import Errors, Ids
from .._problem.outputs import Extras
from .._problem.vectors import Layout
from .._tables.inputs import Flags, Floats
from .._tables.units import Units
from .generators import Draws

WORKER_DIED, WORKER_STOPPED = "a worker died", "a signal stopped a worker"


@dataclass(slots=True, eq=False)
class Request:
    """Designs to evaluate."""

    X: Floats
    ids: Ids
    wanted: Flags | None = None  # with `jac`, whether the search has a use for each one's derivatives
    retried: bool = False  # its one design has had a setback before

    def part(self, rows: Any) -> Request:
        return Request(self.X[rows], self.ids[rows], None if self.wanted is None else self.wanted[rows], self.retried)


@dataclass(slots=True)
class Answer:
    """The values of the first len(F) designs of a request. F has no columns if all failed before n_obj was known."""

    F: Floats
    G: Floats | None
    error: BaseException | None = None  # what ended the request early; the run must raise it
    errors: Errors = None  # of the designs that count as failed
    seconds: float = 0.0
    # Why the other designs have no values, if that does not show which of them has failed, or that any has.
    setback: str | None = None
    extras: Extras = None
    units: Units | None = None  # of the outputs that had any
    timed_out: bool = False
    times: Floats | None = None  # the seconds of each design, if each had a call of its own
    layout: Layout = ()  # of G
    n_bare: int = 0  # the first rows, to which `units` does not apply
    draws: Sequence[Draws] = ()  # from random generators that the workers may have copies of
    order: Ids | None = None  # of the request's rows, if those that have finished were not its first
    assumptions: Any = None  # that a Program's reading has made
    J: list[Floats | None] | None = None  # the derivatives of each design that has its values, if they were wanted
    jac_error: str | None = None  # that was skipped, and has left some of them NaN

    @classmethod
    def nothing(cls, **facts: Any) -> Answer:
        return cls(np.empty((0, 0)), None, **facts)

    def failed(self) -> Flags:
        """The rows that lack a value. An interrupt may be why, even where a constraint is violated."""
        values = self.F if self.G is None else np.hstack([self.F, self.G])
        failed: Flags = np.isnan(values).any(axis=1) | (self.F.shape[1] == 0)
        return failed

    def only(self, rows: Flags) -> Answer:
        extras = self.extras and list(itertools.compress(self.extras, rows))
        errors = self.errors and list(itertools.compress(self.errors, rows))
        G, times = (None if values is None else values[rows] for values in (self.G, self.times))
        if times is None and self.seconds and not rows.all():
            times = np.full(np.count_nonzero(rows), self.seconds / len(rows))
        kept = Answer(self.F[rows], G, None, errors, self.seconds, extras=extras, times=times, layout=self.layout)
        kept.units, kept.n_bare = self.units, int(np.count_nonzero(rows[: self.n_bare]))
        kept.J = self.J and list(itertools.compress(self.J, rows))
        return kept

    def __reduce__(self) -> tuple[Any, ...]:
        facts = {field.name: getattr(self, field.name) for field in fields(self)}
        error = facts.pop("error")
        return _received, (facts, None if error is None else _packed(error))


def _packed(error: BaseException) -> tuple[bytes, str, str]:
    """Plain values, since an executor's own pickler may not manage the exception's class."""
    import cloudpickle

    pickled = b""
    with contextlib.suppress(Exception):
        pickled = cloudpickle.dumps(error)
    trace = "".join(traceback.format_exception(error)) if error.__traceback__ else ""
    return pickled, f"{type(error).__name__}: {error}", trace


def _received(facts: dict[str, Any], packed: tuple[bytes, str, str] | None) -> Answer:
    if packed is None:
        return Answer(**facts)
    pickled, summary, trace = packed
    try:
        error = pickle.loads(pickled)
    except Exception:
        error = RuntimeError(summary)
    if trace:
        vars(error).setdefault("__notes__", []).append(f"It was raised in a worker:\n{trace}")
    return Answer(**facts, error=error)
