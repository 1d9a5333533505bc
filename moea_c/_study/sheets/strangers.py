"""Rows whose ids are not this study's: those of another study's sheet, or of an optimiser that was not saved.

A row may differ from its id's design, to say what was really done or to correct a slip. So the sheet as a whole is
judged first. A stranger counts as a row without an id, and so can never replace an evaluation.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..._native.core import constants
from ..._problem.schema import Schema
from ..._tables.inputs import Floats
from .entries import Entry
from .origin import Origin, digest_of
from .rows import Row

LAST_WRITTEN, SHEETS = "last_id_written", "sheets"  # in the note: how far write_sheet has got, and in which files
# As shares of a variable's range: what a rounding may move, as in a tell, and what a measured setting may.
ROUNDED, SLIPPED = 0.005, 0.05


def slack_of(schema: Schema, x: Floats, share: float) -> Floats:
    """That share of each variable's range, on its own scale at x."""
    low, high, is_log = schema.problem["lower"], schema.problem["upper"], schema.problem["log_scale"].astype(bool)
    width: Floats = high - low
    width[is_log] = abs(x[is_log]) * np.log(high[is_log] / low[is_log])
    return share * width


def find_strangers(rows: Sequence[Row], entries: Mapping[int, Entry], schema: Schema, real_path: str) -> set[Row]:
    last_written, origin = schema.facts.get(LAST_WRITTEN, 0), Origin(real_path)
    is_written_here = digest_of(real_path) in schema.facts.get(SHEETS, [digest_of(real_path)])

    def agrees(row: Row, entry: Entry, share: float) -> bool:
        if row.x is None or (entry.status == constants.ROW_PENDING and is_written_here and entry.id <= last_written):
            return True
        return bool(
            (abs(row.x - entry.x) <= slack_of(schema, entry.x, share)).all() or (row.values == entry.values).all()
        )

    def may_differ(entry: Entry) -> bool:
        is_pending = entry.status == constants.ROW_PENDING
        return entry.id <= last_written if is_pending else entry.has_results and origin.is_this_file(entry)

    known = {row: entries[row.id] for row in rows if row.id and row.id in entries}
    far = {row for row, entry in known.items() if not agrees(row, entry, SLIPPED)}
    voters = [row for row, entry in known.items() if entry.status != constants.ROW_CANCELLED and row.x is not None]
    if 2 * len(far.intersection(voters)) <= len(voters):
        return {row for row in far if not may_differ(known[row])}
    return {
        row for row in rows if row.id and row.x is not None and not (row in known and agrees(row, known[row], ROUNDED))
    }
