"""Which sheet an evaluation came from.

Rows without an id can only be corrected in the sheet that gave them. That is the file at the same path, in either
format, or one that has at least half of that sheet's evaluations, as after "Save as".
"""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from collections.abc import Collection, Iterable

from ..._problem.extras import OURS
from .entries import Entry

_FILE, _FAMILY = OURS + "sheet", OURS + "family"  # a digest of the path, and that of the first of its earlier names


def is_from_a_sheet(entry: Entry) -> bool:
    return _FILE in entry.record


def digest_of(real_path: str) -> str:
    """What a sheet is known by, in either format. The path itself stays out of the study's file."""
    return hashlib.sha256(os.fsencode(os.path.splitext(real_path)[0])).hexdigest()[:12]


class Origin:
    def __init__(self, real_path: str) -> None:
        self._file = digest_of(real_path)
        self._families: list[str] = []
        self._noted: list[dict[str, object]] = []

    def find_earlier_names(self, entries: Iterable[Entry], in_this_sheet: Collection[Entry]) -> None:
        known = [entry for entry in entries if _FAMILY in entry.record]
        sizes = Counter(entry.record[_FAMILY] for entry in known)
        shared = Counter(entry.record[_FAMILY] for entry in known if entry in in_this_sheet)
        here = {entry.record[_FAMILY] for entry in known if self.is_this_file(entry)}
        self._families = [family for family, size in sizes.items() if family in here or 2 * shared[family] >= size]

    def is_this_file(self, entry: Entry) -> bool:
        return entry.record.get(_FILE) == self._file

    def is_this_sheet(self, entry: Entry) -> bool:
        return entry.record.get(_FAMILY) in self._families

    def note(self, entry: Entry) -> None:
        entry.record[_FILE] = self._file
        self._noted.append(entry.record)

    def complete_notes(self) -> None:
        for record in self._noted:
            record.setdefault(_FAMILY, self._families[0] if self._families else self._file)
