"""The record of a run: every evaluation, and what became of it."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from .._native.core import Engine, constants
from .._problem.conditions import CONDITIONS, Conditions
from .._problem.evaluations import Evaluations, Ids
from .._problem.extras import record_of
from .._problem.schema import read_entries
from .._problem.variables import Variables
from .._tables.inputs import FilePath, Floats
from .._tables.names import Names
from . import files, tables
from .designs import Designs, joined
from .extras import Columns, columns_of
from .judging import engine_for, limits_by_name

if TYPE_CHECKING:
    import pandas as pd

_STATUS = {constants.ROW_OK: "ok", constants.ROW_INFEASIBLE: "infeasible", constants.ROW_FAILED: "failed"}
_NAMED_GAPS = 3


class Log(NamedTuple):
    """All but `given` have a row for each counted evaluation."""

    counted: Designs
    numbers: NDArray[np.int64]
    seconds: Floats
    errors: dict[int, str]  # by row
    timeouts: list[int]  # rows
    given: Designs

    @classmethod
    def bare(cls, counted: Designs) -> Log:
        """Of a result that an earlier release saved."""
        X, F, G = counted
        return cls(counted, np.arange(1, len(X) + 1), np.full(len(X), np.nan), {}, [], Designs(X[:0], F[:0], G[:0]))


def designs_of(rows: Evaluations) -> Designs:
    """The engine's rows, with their extras as columns."""
    return Designs(*rows[:3])._with(columns_of(list(map(record_of, rows.extras or ()))))


class RecordView:
    """The source of results' histories. Copying the record for each result would take quadratic time, so it is read
    when a history is first used, or by `freeze`, which must come before any of its rows changes."""

    def __init__(self, engine: Engine, lock: threading.RLock) -> None:
        self._lock, self._source = lock, cast("Engine | tuple[Evaluations, Evaluations]", engine)
        self._last_id, self._pending = 0, frozenset[int]()  # when the latest result was made

    def shows_any(self, ids: Ids) -> bool:
        """Whether the history of a result has one of these rows."""
        return any(id <= self._last_id and id not in self._pending for id in ids.tolist())

    def _read(self) -> tuple[Evaluations, Evaluations]:
        with self._lock:
            if not isinstance(source := self._source, Engine):
                return source
            return Evaluations(*source.rows(constants.PART_HISTORY)), Evaluations(*source.rows(constants.PART_GIVEN))

    def freeze(self) -> None:
        self._source = self._read()

    def log_for_later(self, engine: Engine) -> Log | Callable[[], Log]:
        """The log as it is now. Rows that were recalled or cancelled could not be told apart later."""
        now, pending = engine.progress(), engine.rows(constants.PART_PENDING)[5]
        self._last_id, self._pending = now["last_id"], frozenset(pending.tolist())
        read = functools.partial(self._log, now["last_id"], now["n_given"], pending)
        return read if now["n_evals"] + len(pending) == now["last_id"] else read()

    def _log(self, last_id: int, n_given: int, pending: NDArray[np.int64]) -> Log:
        counted, given = read = self._read()
        ids, given_ids = cast(Ids, counted.ids), cast(Ids, given.ids)
        was_there = (ids <= last_id) & ~np.isin(ids, pending)
        is_own_copy = read is not self._source and was_there.all()
        counted, given = counted if is_own_copy else counted.only(was_there), given.only(-given_ids <= n_given)
        errors = {row: error for row, error in enumerate(counted.errors or ()) if error}
        timeouts = np.flatnonzero(counted.status == constants.ROW_TIMEOUT).tolist()
        return Log(
            designs_of(counted), ids[was_there], cast(Floats, counted.seconds), errors, timeouts, designs_of(given)
        )


def joined_logs(logs: Sequence[Log], n_obj: int) -> Log:
    """The numbers of each go on from those before it."""
    starts = np.cumsum([0, *(len(log.numbers) for log in logs)]).tolist()
    offsets = np.cumsum([0, *(log.numbers.max(initial=0) for log in logs)])
    return Log(
        joined([log.counted for log in logs], n_obj),
        np.concatenate([log.numbers + offset for log, offset in zip(logs, offsets, strict=False)]),
        np.concatenate([log.seconds for log in logs]),
        {start + row: text for log, start in zip(logs, starts, strict=False) for row, text in log.errors.items()},
        [start + row for log, start in zip(logs, starts, strict=False) for row in log.timeouts],
        joined([log.given for log in logs], n_obj),
    )


def _gaps(values: Floats, names: Sequence[str]) -> str:
    missing = [name for name, value in zip(names, values.tolist(), strict=True) if value != value]
    if len(missing) == len(names):
        return "no values"
    return f"no value for {', '.join(missing[:_NAMED_GAPS])}" + " and others" * (len(missing) > _NAMED_GAPS)


class _History(Designs):
    """`Result.history`. It is pickled, so it holds only plain values and public classes."""

    _rest: tuple[Any, ...]  # of its log
    _facts: dict[str, Any]

    @classmethod
    def of(cls, log: Log, facts: dict[str, Any]) -> _History:
        history = cls(*log.counted)._with(dict(log.counted.extras))
        history._rest, history._facts = tuple(log[1:]), facts
        return history

    @property
    def ids(self) -> NDArray[np.int64]:  # type: ignore[override]
        return Log(self, *self._rest).numbers

    def _outcomes(self, log: Log) -> tuple[list[str], list[str]]:
        """The status and the error of each counted row."""
        verdicts = engine_for(self.F, self.G, self._facts, {"pop_size": 2}).judge(self.F, self.G)
        status, errors = [_STATUS[verdict] for verdict in verdicts.tolist()], [""] * len(verdicts)
        for row in np.flatnonzero(verdicts == constants.ROW_FAILED).tolist():
            errors[row] = _gaps(np.r_[self.F[row], self.G[row]], self._facts["outputs"])
        for row, text in log.errors.items():
            errors[row] = text
        for row in log.timeouts:
            status[row] = "timeout"
        return status, errors

    def _table(self) -> Columns:
        log, facts = Log(self, *self._rest), self._facts
        n_given, names = len(log.given.X), tuple(facts["var_names"])
        entries, conditions = read_entries(facts["entries"], len(names)), Conditions(facts.get(CONDITIONS, ()))
        variables = Variables(Names(names, "variables"), facts["integrality"], entries, conditions)
        designs, (status, errors) = joined([log.given, self], self.F.shape[1]), self._outcomes(log)
        table = variables.columns(designs.X)
        table |= zip(facts["outputs"], [*designs.F.T, *designs.G.T], strict=True)
        own: Columns = {
            "evaluation": np.r_[np.zeros(n_given, np.int64), log.numbers],
            "status": np.array(["given"] * n_given + status, object),
            "error": np.array([""] * n_given + errors, object),
            "seconds": np.r_[np.full(n_given, np.nan), log.seconds],
        }
        stated = list(table)
        tables.add_columns(table, [*own.items(), *designs.extras.items()])
        number, *added = list(table)[len(stated) :]
        order = np.argsort(own["evaluation"], kind="stable")
        return {name: table[name][order] for name in [number, *stated, *added[len(own) - 1 :], *added[: len(own) - 1]]}

    def to_frame(self) -> pd.DataFrame:
        """A pandas table with a row per evaluation, in the order of their numbers. It needs the `frame` extra.

        The status is ok, infeasible, failed or timeout. Rows of `x0` with `f0` come first, as given, with the number 0.
        """
        return tables.to_frame(self._table(), limits_by_name(self._facts, self._facts["outputs"]))

    def to_csv(self, path: FilePath) -> None:
        """Write that table as CSV, as `Result.to_csv` does."""
        files.write_atomically(path, tables.to_csv(self._table()))
