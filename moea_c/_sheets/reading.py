"""Bringing an optimiser into line with a sheet."""

from __future__ import annotations

import functools
import os
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from .._native.core import Engine, constants
from .._results import files
from .._spec.evaluations import widened
from .._spec.extras import ERROR, OURS, TIMED_OUT
from .._spec.fit import about_beyond, about_misfit
from .._spec.inputs import FilePath, Flags, Floats
from .._spec.messages import remark
from .._spec.names import caseless
from .._spec.schema import Schema, note_units
from . import opening
from .grid import Header, Wanted
from .ledger import Entry, Ledger, evaluations_of
from .origin import Origin, is_from_a_sheet
from .rows import Row, RowReader, State

# A spreadsheet keeps 15 digits, and its General format shows and exports about 10. Variables are written with all
# their digits, and results are typed with few.
_SAME_VARIABLE, _SAME_RESULT = 1e-8, 1e-14
_ROUNDED_SHARE = 0.005  # of a variable's range, as in a tell
_WITHOUT_ID = OURS + "own"


def about_unknown_id(line: int, column: str, number: int) -> str:
    return (
        f"row {line}, column {column!r} is {number}, which this optimiser has not handed out. Load the optimiser as it "
        "was after write_sheet; or empty that id, which makes the row a new design"
    )


def rounding_slack(engine: Engine, x: Floats) -> Floats:
    """How far a rounding may move each variable of x, on its own scale."""
    space = engine.space()
    low, high, is_log = np.array(space["lower"]), np.array(space["upper"]), np.array(space["log_scale"], bool)
    width = high - low
    width[is_log] = abs(x[is_log]) * np.log(high[is_log] / low[is_log])
    slack: Floats = _ROUNDED_SHARE * width
    return slack


def _is_same(one: Floats, other: Floats, share: float) -> bool:
    return bool(np.isclose(one, other, rtol=share, atol=0, equal_nan=True).all())


def _key(values: Floats) -> tuple[str, ...]:
    return tuple(f"{value + 0.0:.12g}" for value in values.tolist())


def _rounds_to(exact: Floats, typed: Floats) -> bool:
    with np.errstate(all="ignore"):
        roundings = np.array([exact, *(exact.round(digits) for digits in range(sys.float_info.dig))])
    return bool(np.isclose(roundings, typed, rtol=_SAME_VARIABLE, atol=0, equal_nan=True).any(axis=0).all())


class _Reconciler:
    """It plans all changes, and so finds every error, before it makes any."""

    def __init__(self, engine: Engine, header: Header, name: str, origin: Origin) -> None:
        self._engine, self._header, self._name, self._ledger = engine, header, name, Ledger(engine)
        self._origin = origin
        self._to_tell: list[Entry] = []
        self._beyond: list[tuple[Entry, str]] = []
        self._to_cancel: list[Floats] = []
        self._claimed: set[Entry] = set()

    def take(self, rows: list[Row]) -> None:
        """In an order of its own, so that the order of the rows does not matter."""
        with_id = sorted((row for row in rows if row.id), key=lambda row: row.id or 0)
        for row in with_id:
            if row.state is not State.OPEN:
                self._take_numbered(row)
        self._take_own([row for row in rows if not row.id and row.x is not None])
        for row in with_id:
            if row.state is State.OPEN:  # unless a row without its id has given its results
                self._take_numbered(row)
        self._origin.complete_notes()

    # ---- What a row says ----

    def _fit(self, row: Row) -> tuple[Floats, int, str]:
        """Its design; how that fits; and in words, how it is off."""
        assert row.x is not None
        (kind,), (culprit,) = self._engine.fits(row.x[None])
        if kind == constants.FIT_WITHIN:
            return self._engine.snapped(row.x[None])[0], kind, ""
        cause = about_misfit(self._engine, self._header.wanted.variables, row.x, culprit)
        cause = f"row {row.line}, {'column ' * int(culprit < len(row.x))}{cause}"
        if kind == constants.FIT_INVALID:
            raise ValueError(cause)
        return row.x, kind, cause

    def _entry_of(self, row: Row, old: Entry | None) -> tuple[Entry, str | None]:
        """With the reason, if it lies beyond the space."""
        x, kind, cause = self._fit(row)
        if row.id and kind == constants.FIT_FAR:
            raise ValueError(f"{cause}, by more than a slip would explain. Correct it, or empty the row's id")
        is_beyond = not row.id and kind > constants.FIT_CLOSE
        if old and _is_same(x, old.x, _SAME_VARIABLE):
            x = old.x
        is_unchanged = old and _is_same(row.values, old.values, _SAME_RESULT)
        stale = {*map(caseless, self._header.extras), *(() if is_unchanged else (ERROR, TIMED_OUT))}
        record: dict[str, Any] = {k: v for k, v in (old.record if old else {}).items() if caseless(k) not in stale}
        record |= row.extras
        values = old.values if old and is_unchanged else row.values
        return Entry(None, old.number if old else row.id or 0, x, values, record), cause if is_beyond else None

    def _noted(self, entry: Entry, row: Row) -> Entry:
        entry.record |= {} if row.id else {_WITHOUT_ID: True}
        self._origin.note(entry)
        return entry

    def _add(self, row: Row, pending: Entry | None = None) -> None:
        entry, cause = self._entry_of(row, pending)
        if cause:
            self._beyond.append((self._noted(entry, row), cause))
        else:
            self._to_tell.append(self._noted(entry, row))

    def _correct(self, row: Row, old: Entry) -> None:
        new, cause = self._entry_of(row, old)
        is_known_again = row.id or is_from_a_sheet(old)  # otherwise it must be noted as this sheet's
        if new.x is old.x and new.values is old.values and new.record == old.record and is_known_again:
            return
        if (cause is None) == bool(old.number):
            self._ledger.revise(old, x=new.x, values=new.values, record=self._noted(new, row).record)
        elif old.number or new.x is not old.x:  # it has crossed the bounds
            self._ledger.revise(old, part=None)
            self._add(row)
        else:
            self._ledger.revise(old, values=new.values, record=self._noted(new, row).record)

    # ---- Rows with an id ----

    def _take_numbered(self, row: Row) -> None:
        assert row.id is not None
        entry, has_outcome = self._ledger.numbered.get(row.id), row.state in (State.DONE, State.FAILED)
        if entry is None and row.id > self._engine.tallies()[1]:
            raise ValueError(about_unknown_id(row.line, self._header.wanted.id, row.id))
        if has_outcome and row.x is None:
            if entry is None:
                raise ValueError(f"row {row.line} has no variables, and those of its id are no longer known")
            row.x = entry.x
        if entry is None:
            if has_outcome and not self._ledger.is_whole:
                raise ValueError(
                    f"row {row.line}, column {self._header.wanted.id!r} is {row.id}, which was cancelled, or was told "
                    "before the optimiser kept a history. If it was cancelled, empty the id; otherwise delete the row"
                )
            if has_outcome:  # it was cancelled, and has been done after all
                self._add(row)
        elif entry.part == constants.PART_OUTSTANDING:
            if has_outcome:
                self._add(row, entry)
            elif row.state is State.CANCELLED:
                self._to_cancel.append(entry.x)
        elif entry not in self._claimed:
            self._claimed.add(entry)
            if has_outcome:
                self._correct(row, entry)
            elif row.state is State.CANCELLED:
                self._ledger.revise(entry, part=None)
            elif self._origin.is_this_file(entry):  # its results were wiped. In another file it may never have had any
                self._ledger.revise(entry, part=constants.PART_OUTSTANDING)

    # ---- Rows without one ----

    def _pair(
        self,
        rows: list[Row],
        key: Callable[[Floats, Floats], Hashable],
        is_eligible: Callable[[Entry], bool],
        is_like: Callable[[Row, Entry], bool],
    ) -> list[Row]:
        """Settles each row that has the key of an evaluation which no row has claimed, and returns the others."""
        free = defaultdict(list)
        for entry in self._ledger.entries:
            if (
                entry not in self._claimed
                and entry.part not in (None, constants.PART_OUTSTANDING)
                and is_eligible(entry)
            ):
                free[key(entry.x, entry.values)].append(entry)
        left = []
        for row in rows:
            assert row.x is not None
            has_outcome = row.state in (State.DONE, State.FAILED)
            alike = free.get(key(self._fit(row)[0] if has_outcome else row.x, row.values), [])
            if not (found := next((entry for entry in alike if is_like(row, entry)), None)):
                left.append(row)
                continue
            alike.remove(found)
            self._claimed.add(found)
            if has_outcome:
                self._correct(row, found)
            else:
                self._ledger.revise(found, part=None)
        return left

    def _take_own(self, rows: list[Row]) -> None:
        """Such a row is known again by what has not changed in it: all of it; its variables; its results and most of
        its variables. Last comes a sheet that was saved with fewer digits, or has lost an id."""
        slack = functools.cache(lambda row: rounding_slack(self._engine, row.x))
        is_from_here = self._origin.is_this_sheet

        def is_own(entry: Entry) -> bool:
            return is_from_here(entry) and _WITHOUT_ID in entry.record

        def has_results(row: Row, _: Entry) -> bool:
            return row.state is State.FAILED or not np.isnan(row.values).all()

        def are_near(row: Row, entry: Entry) -> Flags:
            assert row.x is not None
            return abs(entry.x - row.x) <= slack(row)

        def has_most_variables(row: Row, entry: Entry) -> bool:
            n_changed = int(np.count_nonzero(~are_near(row, entry)))
            return not np.isnan(row.values).all() and n_changed <= max(1, len(entry.x) // 2)

        def is_rounded(row: Row, entry: Entry) -> bool:
            assert row.x is not None
            is_near = row.state in (State.DONE, State.FAILED) and bool(are_near(row, entry).all())
            return is_near and (_rounds_to(entry.values, row.values) or (is_own(entry) and _rounds_to(entry.x, row.x)))

        rows = sorted(rows, key=lambda row: (row.state is State.OPEN, np.r_[row.x, np.nan_to_num(row.values)].tolist()))
        rows = self._pair(rows, lambda x, values: (_key(x), _key(values)), lambda _: True, has_results)
        self._origin.find_earlier_names(self._ledger.entries, self._claimed)
        rows = self._pair(rows, lambda x, _: _key(x), is_own, lambda *_: True)
        rows = self._pair(rows, lambda _, values: _key(values), is_own, has_most_variables)
        for row in self._pair(rows, lambda *_: None, is_from_here, is_rounded):
            if row.state in (State.DONE, State.FAILED):
                self._add(row)

    # ---- The outcome ----

    def outcome(self) -> Engine:
        """The old engine is not changed, but may be returned."""
        engine = self._ledger.revised()
        if engine is None and not (self._to_tell or self._beyond or self._to_cancel):
            return self._engine
        engine = engine or Engine.load(self._engine.save())
        engine.history_kind = constants.HISTORY_WHOLE
        if self._beyond:
            engine.add_known(*evaluations_of([entry for entry, _ in self._beyond], engine)[:4])
            remark(f"in {self._name}, {self._beyond[0][1]}. {about_beyond(len(self._beyond))}")
        if self._to_cancel:
            engine.cancel(np.array(self._to_cancel))
        conflicts = engine.n_conflicts()
        engine.tell(*evaluations_of(self._to_tell, engine))
        if engine.n_conflicts() > conflicts:
            remark(
                f"{self._name} has a design that was evaluated before, with other values, and the luckiest would "
                "stand. If one is a mistake, mark it as cancelled, in a row that has its id or is as it was told. If "
                "both are true, pass noisy=True, which takes their mean"
            )
        return engine


def read_sheet(engine: Engine, path: FilePath) -> Engine:
    """The engine to go on with."""
    real, schema = files.real_path(path), Schema(engine)
    with opening.naming(path, "read"):
        sheet = opening.parse(opening.read_bytes(real), Wanted(schema.variables, schema.outputs))
        reader, units = RowReader(sheet), dict(schema.units)
        rows = reader.rows()
        reader.check_units(units)
        if (layout := sheet.header.wanted.outputs.layout) != schema.outputs.layout:
            engine = widened(engine, layout)
        reconciler = _Reconciler(engine, sheet.header, os.path.basename(path), Origin(real))
        reconciler.take(rows)
        engine = reconciler.outcome()
        if units != schema.units and any(row.state is State.DONE for row in rows):
            engine = Engine.load(engine.save())
            note_units(engine, units)
        return engine
