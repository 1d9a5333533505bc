"""Rows whose ids are not this study's: those of another study's sheet, or of an optimiser that was not saved.

A row may differ from its id's design, to say what was really done or to correct a slip. So the sheet as a whole is
judged first. A stranger counts as a row without an id, and so can never replace an evaluation.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..._native.core import constants
from ..._problem.schema import Schema
from ..._tables.inputs import Floats
from ..study import Study
from .entries import Entry
from .origin import Origin, digest_of
from .rows import Row

_LAST_ID, _SHEETS = "last_id_written", "sheets"  # in the note: the last id that is in a sheet, and those sheets
# As shares of a variable's range: what a rounding may move, as in a tell, and what a measured setting may.
ROUNDED, SLIPPED = 0.005, 0.05


def slack_of(schema: Schema, x: Floats, share: float) -> Floats:
    """That share of each variable's range, on its own scale at x."""
    low, high, is_log = schema.problem["lower"], schema.problem["upper"], schema.problem["log_scale"].astype(bool)
    width: Floats = high - low
    width[is_log] = abs(x[is_log]) * np.log(high[is_log] / low[is_log])
    return share * width


def note_sheet(study: Study, real_path: str, ids: Collection[int]) -> None:
    """Remember that the sheet has these ids of the study."""
    if ids:
        facts = study.schema.facts
        sheets = sorted({*facts.get(_SHEETS, ()), digest_of(real_path)})
        study.note(**{_LAST_ID: max(facts.get(_LAST_ID, 0), *ids), _SHEETS: sheets})


def find_strangers(
    rows: Sequence[Row], entries: Mapping[int, Entry], schema: Schema, real_path: str, is_writing: bool
) -> set[Row]:
    """An id that is in no sheet so far may have been typed by hand, unless we are about to write it."""
    last_id, origin = schema.facts.get(_LAST_ID, 0), Origin(real_path)
    is_our_file = digest_of(real_path) in schema.facts.get(_SHEETS, [digest_of(real_path)])

    def agrees(row: Row, entry: Entry, share: float) -> bool:
        is_expected_here = is_our_file if entry.id <= last_id else not is_writing
        if row.x is None or (entry.status == constants.ROW_PENDING and is_expected_here):
            return True
        return bool(
            (abs(row.x - entry.x) <= slack_of(schema, entry.x, share)).all() or (row.values == entry.values).all()
        )

    def may_differ(entry: Entry) -> bool:
        is_pending = entry.status == constants.ROW_PENDING
        return entry.id <= last_id if is_pending else origin.is_this_file(entry)

    known = {row: entries[row.id] for row in rows if row.id and row.id in entries}
    far = {row for row, entry in known.items() if not agrees(row, entry, SLIPPED)}
    voters = [row for row, entry in known.items() if entry.status != constants.ROW_CANCELLED and row.x is not None]
    if 2 * len(far.intersection(voters)) <= len(voters):
        return {row for row in far if not may_differ(known[row])}
    return {
        row for row in rows if row.id and row.x is not None and not (row in known and agrees(row, known[row], ROUNDED))
    }
