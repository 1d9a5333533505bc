"""Bringing a study into line with a sheet."""

from __future__ import annotations

import functools
import os
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..._native.core import constants
from ..._problem.extras import OURS
from ..._problem.fit import about_beyond, about_misfit
from ..._results import files
from ..._tables.inputs import FilePath, Floats, warn
from ..._tables.names import caseless
from ..study import Study
from . import opening
from .entries import Entry, entries_of, evaluations_of, key_of
from .grid import Header, Wanted
from .origin import Origin, is_from_a_sheet
from .rows import Row, RowReader
from .strangers import ROUNDED, find_strangers, note_sheet, slack_of
from .unclaimed import Unclaimed

# A spreadsheet keeps 15 digits, and its General format shows and exports about 10. Variables are written with all
# their digits, and results are typed with few.
_SAME_VARIABLE, _SAME_RESULT = 1e-8, 1e-14
_WITHOUT_ID = OURS + "own"
_SCALES = 10.0 ** np.arange(sys.float_info.dig)  # for each number of decimals that a spreadsheet may round to

_Claim: TypeAlias = Callable[[Row], Entry | None]  # gives a row's evaluation, which no other row will then get


def _is_same(one: Floats, other: Floats, share: float) -> bool:
    return one.tobytes() == other.tobytes() or bool(np.isclose(one, other, rtol=share, atol=0, equal_nan=True).all())


def _rounding_of(typed: Floats) -> Floats:
    """How far from each number the one may lie that was rounded to it: half a unit of its last decimal."""
    with np.errstate(all="ignore"):
        scaled = np.multiply.outer(_SCALES, typed)
        has_so_many = abs(scaled - scaled.round()) <= _SAME_VARIABLE * abs(scaled)
    half_unit = (has_so_many * (0.5 / _SCALES[:, None])).max(axis=0)
    return np.where(np.isfinite(typed), half_unit + _SAME_VARIABLE * abs(typed), 0)


def _design(row: Row) -> Floats:
    assert row.x is not None
    return row.x


def _grouped(entries: Iterable[Entry], key: Callable[[Entry], Hashable]) -> defaultdict[Hashable, deque[Entry]]:
    groups = defaultdict[Hashable, deque[Entry]](deque)
    for entry in entries:
        groups[key(entry)].append(entry)
    return groups


class _Reconciler:
    """Finds the `changes` that bring the record into line with a sheet. It makes none of them."""

    def __init__(self, study: Study, header: Header, real_path: str) -> None:
        self._engine, self._schema, self._header, self._path = study.engine, study.schema, header, real_path
        self._entries, self._origin = entries_of(study.engine), Origin(real_path)
        self._claimed: set[Entry] = set()
        self.changes: list[Entry] = []
        self.beyond: list[str] = []  # why each new row lies beyond the space

    def take(self, rows: list[Row]) -> None:
        """In an order of its own, so that the order of the rows does not matter."""
        numbered, last_id = {entry.id: entry for entry in self._entries}, self._engine.progress()["last_id"]
        for row in find_strangers(rows, numbered, self._schema, self._path, is_writing=False):
            row.id = None
        for number, row in sorted((row.id, row) for row in rows if row.id):
            self._take_numbered(row, numbered.get(number), is_unknown=number > last_id)
        self._take_own([row for row in rows if not row.id and row.x is not None])
        self._origin.complete_notes()

    # ---- What a row says ----

    def _fit(self, row: Row) -> tuple[Floats, int, str]:
        """Its design; how that fits; and in words, how it is off."""
        (kind,), (culprit,), (nearest,) = self._engine.fits((x := _design(row))[None])
        if kind == constants.FIT_WITHIN:
            return nearest, kind, ""
        cause = f"row {row.line}, {'column ' * int(culprit < len(x))}{about_misfit(self._schema, x, int(culprit))}"
        if kind == constants.FIT_INVALID:
            raise ValueError(cause)
        return x, kind, cause

    def _entry_of(self, row: Row, old: Entry | None) -> tuple[Entry, str | None]:
        """The row as an evaluation, and the reason if it lies beyond the space. What has not changed is `old`'s."""
        x, kind, cause = self._fit(row)
        if row.id and kind == constants.FIT_FAR:
            raise ValueError(f"{cause}, by more than a slip would explain. Correct it, or empty the row's id")
        x = old.x if old and _is_same(x, old.x, _SAME_VARIABLE) else x
        values = old.values if old and _is_same(row.values, old.values, _SAME_RESULT) else row.values
        stale = set(map(caseless, self._header.extras))
        record = {key: value for key, value in (old.record if old else {}).items() if caseless(key) not in stale}
        entry = Entry(old.id if old else row.id or 0, constants.ROW_OK, x, values, record | row.extras)
        return entry, cause if not row.id and kind > constants.FIT_CLOSE else None

    def _tell(self, entry: Entry, row: Row, old: Entry | None) -> None:
        entry.record |= {} if row.id or entry.status == constants.ROW_CANCELLED else {_WITHOUT_ID: True}
        self._origin.note(entry, old, row.line)
        self.changes.append(entry)

    def _add(self, row: Row, old: Entry | None = None) -> None:
        entry, cause = self._entry_of(row, old)
        self.beyond += [cause] if cause else []
        self._tell(entry, row, old)

    def _withdraw(self, row: Row, old: Entry) -> None:
        self._tell(replace(old, status=constants.ROW_CANCELLED), row, old)

    def _correct(self, row: Row, old: Entry) -> None:
        new, cause = self._entry_of(row, old)
        is_known_again = row.id or is_from_a_sheet(old)  # otherwise it must be noted as this sheet's
        if new.x is old.x and new.values is old.values and new.record == old.record and is_known_again:
            return
        if new.x is not old.x and (cause is None) != (old.id > 0):  # it has crossed the bounds
            self._withdraw(row, old)
            self._add(row)
        else:
            self._tell(new, row, old)

    # ---- Rows with an id ----

    def _take_numbered(self, row: Row, entry: Entry | None, is_unknown: bool) -> None:
        """An id that is unknown was handed out by an optimiser that was not saved afterwards."""
        self._claimed.update([entry] if entry else [])
        if row.has_outcome:
            if row.x is None and entry is None:
                raise ValueError(f"row {row.line} has no variables, and this optimiser does not know those of its id")
            row.x = entry.x if entry and row.x is None else row.x
            if entry and entry.has_results:
                self._correct(row, entry)
            else:
                self._add(row, entry)
        elif row.status == constants.ROW_CANCELLED:
            if entry and entry.status != constants.ROW_CANCELLED:
                self._withdraw(row, entry)
        elif is_unknown and row.x is not None and self._engine.fits(row.x[None])[0][0] < constants.FIT_FAR:
            self.changes.append(Entry(row.id or 0, constants.ROW_PENDING, row.x, row.values))

    # ---- Rows without one ----

    def _take_own(self, rows: list[Row]) -> None:
        """Such a row is known again by what has not changed in it: all of it; its variables; its results and most of
        its variables. Last comes a sheet that was saved with fewer digits, or has lost an id."""
        rows = sorted(
            rows,
            key=lambda row: (row.status == constants.ROW_PENDING, np.r_[row.x, np.nan_to_num(row.values)].tolist()),
        )
        rows = self._pair(rows, self._by_all, lambda _: True)
        self._origin.find_earlier_names(self._entries, self._claimed)
        rows = self._pair(rows, self._by_variables, self._is_own)
        rows = self._pair(rows, self._by_results, self._is_own)
        rows = self._pair(
            [row for row in rows if row.has_outcome], self._by_rounded_results, self._origin.is_this_sheet
        )
        for row in self._pair(rows, self._by_rounded_variables, self._is_own):
            self._add(row)

    def _is_own(self, entry: Entry) -> bool:
        return self._origin.is_this_sheet(entry) and _WITHOUT_ID in entry.record

    def _pair(
        self, rows: list[Row], way: Callable[[list[Entry]], _Claim], is_eligible: Callable[[Entry], bool]
    ) -> list[Row]:
        """Settles each row that claims, in that way, an evaluation which no row has claimed. Returns the others."""
        free = [entry for entry in self._entries if entry not in self._claimed and entry.has_results]
        if not rows or not (free := list(filter(is_eligible, free))):
            return rows
        claim, left = way(free), []
        for row in rows:
            if (found := claim(row)) is None:
                left.append(row)
                continue
            self._claimed.add(found)
            if row.has_outcome:
                self._correct(row, found)
            elif row.status == constants.ROW_CANCELLED:
                self._withdraw(row, found)
        return left

    def _key_of_design(self, row: Row) -> Hashable:
        return key_of(self._fit(row)[0] if row.has_outcome else _design(row))

    def _slack(self, row: Row) -> Floats:
        return slack_of(self._schema, _design(row), ROUNDED)

    def _by_all(self, free: list[Entry]) -> _Claim:
        groups = _grouped(free, lambda entry: (key_of(entry.x), key_of(entry.values)))

        def claim(row: Row) -> Entry | None:
            alike = groups.get((self._key_of_design(row), key_of(row.values)))
            has_results = row.status == constants.ROW_FAILED or not np.isnan(row.values).all()
            return alike.popleft() if alike and has_results else None

        return claim

    def _by_variables(self, free: list[Entry]) -> _Claim:
        groups = _grouped(free, lambda entry: key_of(entry.x))
        return lambda row: alike.popleft() if (alike := groups.get(self._key_of_design(row))) else None

    def _by_results(self, free: list[Entry]) -> _Claim:
        groups = _grouped(free, lambda entry: key_of(entry.values))
        unclaimed = functools.cache(lambda key: Unclaimed(groups[key], lambda entry: entry.x))

        def claim(row: Row) -> Entry | None:
            if (key := key_of(row.values)) not in groups or np.isnan(row.values).all():
                return None
            return unclaimed(key).claim(x := _design(row), self._slack(row), spare=max(1, len(x) // 2))

        return claim

    def _by_rounded_results(self, free: list[Entry]) -> _Claim:
        unclaimed = Unclaimed(free, lambda entry: np.concatenate([entry.x, entry.values]))
        return lambda row: unclaimed.claim(
            np.concatenate([_design(row), row.values]), np.concatenate([self._slack(row), _rounding_of(row.values)])
        )

    def _by_rounded_variables(self, free: list[Entry]) -> _Claim:
        unclaimed = Unclaimed(free, lambda entry: entry.x)
        return lambda row: unclaimed.claim(x := _design(row), np.minimum(self._slack(row), _rounding_of(x)))


def read_sheet(study: Study, path: FilePath) -> None:
    study.engine.counts()  # which takes in what other processes have written
    real, schema = files.real_path(path), study.schema
    with opening.naming(path, "read"):
        sheet = opening.parse(opening.read_bytes(real), Wanted(schema.variables, schema.outputs))
        reader, units, layout = RowReader(sheet, study.engine), dict(schema.units), sheet.header.wanted.outputs.layout
        rows = reader.rows()
        reader.check_units(units)
        reconciler = _Reconciler(trial := study.trial_with(layout), sheet.header, real)
        reconciler.take(rows)
        if reconciler.beyond:
            warn(f"in {os.path.basename(path)}, {reconciler.beyond[0]}. {about_beyond(len(reconciler.beyond))}")
        if reconciler.changes:
            study.freeze_results()
            study.keep_history()
            study.tell(evaluations_of(reconciler.changes, trial.engine), layout, units)
    last_id = study.engine.progress()["last_id"]
    note_sheet(study, real, [row.id for row in rows if row.id and row.id <= last_id])
