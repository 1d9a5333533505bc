"""Telling an outage, in which every design would fail, from designs that fail.

A failure is held back from the engine until an evaluation that began after it has succeeded. After a run of failures
that chance would seldom give, designs that once succeeded are evaluated again. If these only fail too, it is an outage,
and the failures that were held are dropped.

The engine needs a whole batch before it breeds the next, so the failures at the end of one are told all the same. A
mark is kept of the state before them. Only failures follow it, so going back to it loses nothing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from time import perf_counter

import numpy as np

from .._native import core
from .._native.core import Engine, constants
from .._spec.evaluations import Evaluations
from .._spec.extras import ERROR, record_of
from .._spec.inputs import Floats
from .checkpoint import Checkpoint

# The chance of so many failures in a row, and the least and the most of them. The checks must carry the proof alone,
# since the run before them may come from a bad region.
_SUSPICIOUS = 1e-3, 5, 50
_CONCLUSIVE = 1e-5, 3, 200
_WITNESSES = 5  # designs, which take turns, in case one only worked by luck
# Without a checkpoint, a mark is a copy of the state. Copies may take so many seconds, and this share of the run.
_FREE_SECONDS, _COPYING_SHARE = 0.05, 0.05


class OutageError(Exception):
    """Ends the loops. It never reaches the user."""


def _run_length(counts: tuple[int, int], chance: float, least: int, most: int) -> int:
    """By Laplace's rule of succession, which allows for a rate of failure that is known only from few evaluations."""
    (successes, failures), length, probability = counts, 0, 1.0
    while length < most and (length < least or probability > chance):
        probability *= (failures + length + 1) / (successes + failures + length + 2)
        length += 1
    return length


def witnesses(engine: Engine) -> Floats:
    """Designs that have given all their values, spread over the population."""
    members, told = engine.rows(constants.PART_POPULATION)[:3], engine.rows(constants.PART_TOLD)[:3]
    X, F, G = (np.vstack(pair) for pair in zip(members, told, strict=True))
    if not (is_whole := np.isfinite(np.hstack([F, G])).all(axis=1)).any():  # as in the midst of a restart
        X, F, G = engine.front()[0]
        is_whole = ~np.isnan(np.hstack([F, G])).any(axis=1)
    X = np.unique(X[is_whole], axis=0)
    return X[np.linspace(0, len(X) - 1, min(len(X), _WITNESSES)).astype(np.intp)]


class Suspects:
    """Stands between the answers and the engine. Time is counted in answers."""

    def __init__(self, checkpoint: Checkpoint | None) -> None:
        self._checkpoint = checkpoint
        self._held: deque[tuple[int, Evaluations]] = deque()  # with the time of their arrival
        self.now = 0
        self.streak = 0  # failures since the last success
        self._before = (0, 0)  # the counts of successes and failures when that began
        self._n_erring = 0  # failures that the engine counts as infeasible, for a value that they did give
        self._mark: Callable[[], bytes] | None = None
        self._start, self._copying = perf_counter(), 0.0

    def take(self, engine: Engine, rows: Evaluations, seconds: float, sent: int | None) -> None:
        """`sent` is when they were requested; None, if nothing has arrived since."""
        self.now += 1
        if core.ends_complete(rows.F, rows.G):
            self._clear(engine, sent)
            self._tell(engine, rows, seconds)
            return
        verdicts = engine.verdicts(rows.F, rows.G)
        is_suspect = verdicts == constants.VERDICT_FAILED
        skipped = np.flatnonzero(verdicts == constants.VERDICT_SKIPPED)
        erring = [row for row in skipped if ERROR in record_of(rows.extras[row])] if rows.extras else []
        is_suspect[erring] = True
        if len(complete := np.flatnonzero(verdicts <= constants.VERDICT_INFEASIBLE)):
            self._clear(engine, sent)
            is_suspect[: complete[-1]] = False
        elif not engine.tallies()[0] and not len(witnesses(engine)):  # nothing can be checked
            is_suspect[:] = False
        if not is_suspect.all():
            self._tell(engine, rows.only(~is_suspect), seconds)
        if is_suspect.any():
            self._hold(engine, rows.only(is_suspect), seconds)
        self._n_erring += len(erring)

    def _tell(self, engine: Engine, rows: Evaluations, seconds: float) -> None:
        engine.tell(*rows)
        if self._checkpoint:
            self._checkpoint.told(engine, rows, seconds)

    def _hold(self, engine: Engine, rows: Evaluations, seconds: float) -> None:
        if not self.streak:
            n_held = sum(len(held.X) for _, held in self._held)
            self._before = engine.tallies()[0], engine.progress()[2] + self._n_erring + n_held
        self.streak += len(rows.X)
        self._held.append((self.now, rows))
        if self._checkpoint:
            self._checkpoint.hold(engine, rows, seconds)

    def _clear(self, engine: Engine, sent: int | None) -> None:
        self.streak, self._mark = 0, None
        self._release(engine, self.now if sent is None else sent)

    def _release(self, engine: Engine, until: int) -> None:
        while self._held and self._held[0][0] <= until:
            engine.tell(*self._held[0][1])
            self._held.popleft()
            if self._checkpoint:
                self._checkpoint.released()

    def release(self, engine: Engine, may_go_back: bool = True) -> None:
        """Tell the engine all that is held."""
        if self._held and may_go_back and self._mark is None:
            self._mark = self._checkpoint.mark() if self._checkpoint else self._copy(engine)
        self._release(engine, self.now)

    def _copy(self, engine: Engine) -> Callable[[], bytes] | None:
        start = perf_counter()
        if self._copying > _FREE_SECONDS + _COPYING_SHARE * (start - self._start):
            return None
        state = engine.save()
        self._copying += perf_counter() - start
        return lambda: state

    @property
    def are_many(self) -> bool:
        return self.streak >= _SUSPICIOUS[1] and self.streak >= _run_length(self._before, *_SUSPICIOUS)

    @property
    def checks_needed(self) -> int:
        return _run_length(self._before, *_CONCLUSIVE)

    def acquit(self, engine: Engine) -> None:
        """A check has succeeded."""
        self._clear(engine, None)

    def drop(self, engine: Engine) -> Engine:
        """Returns the engine as it was without them."""
        engine = Engine.load(self._mark()) if self._mark else engine
        self._held.clear()
        self.streak, self._mark = 0, None
        if self._checkpoint:
            self._checkpoint.start_over(engine, at_once=True)
        return engine
