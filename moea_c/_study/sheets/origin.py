"""Which sheet an evaluation came from.

Rows without an id can only be corrected in the sheet that gave them. That is the file at the same path, in either
format, or one that has at least half of that sheet's evaluations, as after "Save as".

A correction can only be taken back in the very file that made it. Any other that has the earlier values is most likely
an old copy.
"""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from collections.abc import Collection, Iterable

from ..._native.core import constants
from ..._problem.extras import OURS
from .entries import Entry, key_of

_FILE, _FAMILY = OURS + "sheet", OURS + "family"  # a digest of the path, and that of the first of its earlier names
_VERSIONS, _LATEST = OURS + "versions", OURS + "latest"  # digests of all that it has had; of the last, with its file


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:12]


def _version(entry: Entry) -> str:
    return _digest("" if entry.status == constants.ROW_CANCELLED else str((key_of(entry.x), key_of(entry.values))))


def is_from_a_sheet(entry: Entry) -> bool:
    return _FILE in entry.record


def digest_of(real_path: str) -> str:
    """What a sheet is known by, in either format. The path itself stays out of the study's file."""
    return _digest(os.path.splitext(real_path)[0])


class Origin:
    def __init__(self, real_path: str) -> None:
        self._path, self._file = real_path, digest_of(real_path)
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

    def note(self, entry: Entry, old: Entry | None, line: int) -> None:
        """Mark the entry, which has the notes of the one that it replaces, as from that line of this sheet."""
        now, before = _version(entry), _version(old) if old and old.status != constants.ROW_PENDING else None
        if now != before:
            versions = entry.record.get(_VERSIONS, "").split()
            if before and now in versions and entry.record.get(_LATEST) != _digest(before + self._path):
                raise ValueError(
                    f"row {line} has what its evaluation had before it was corrected, so this may be an old copy. Read "
                    "the current sheet, or bring this one up to date. To take the correction back, do so where it was "
                    "made: in that sheet, or by tell"
                )
            entry.record[_VERSIONS] = " ".join(sorted({*versions, before or now, now}))
            entry.record[_LATEST] = _digest(now + self._path)
        entry.record[_FILE] = self._file
        self._noted.append(entry.record)

    def complete_notes(self) -> None:
        for record in self._noted:
            record.setdefault(_FAMILY, self._families[0] if self._families else self._file)
