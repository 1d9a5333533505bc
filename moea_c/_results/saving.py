"""Saving a result without taking an evaluation off the disk."""

from __future__ import annotations

import contextlib
import os

import numpy as np

from .._tables.inputs import FilePath, Floats
from . import files
from .format import read_fields, to_bytes
from .record import Record


def _designs_in(result: Record) -> Floats:
    """The designs of its history, or of its front if it has none."""
    return result.X if (log := result._log) is None else np.vstack([log.given.X, log.counted.X])


def _has_all_of(result: Record, old: Record) -> bool:
    if old._log is None:  # it is of a test problem, or its user has declined a record
        return old.n_evals <= result.n_evals or len(old.X) == 0
    return {x.tobytes() for x in _designs_in(old)} <= {x.tobytes() for x in _designs_in(result)}


def save_result(result: Record, path: FilePath) -> None:
    """A richer file stays, and the result goes beside it. Any other that has evaluations of its own is moved aside."""
    target, data, old = files.real_path(path), to_bytes(result), None
    if (kind := files.kind_of(target)) == files.RESULT:
        with contextlib.suppress(ValueError):  # it may be of a later release
            old = Record(**files.read(target, read_fields))
    if kind not in (files.STUDY, files.RESULT) or (old and _has_all_of(result, old)):
        files.write_atomically(path, data)
        return
    beside = files.free_name_beside(target)
    if old and old.n_evals <= result.n_evals:
        files.write_atomically(beside, files.read(target, bytes))
        files.write_atomically(path, data)
        return
    files.write_atomically(beside, data)
    what = "a study" if kind == files.STUDY else "a result"
    raise ValueError(
        f"{os.fspath(path)} holds {what} that would be lost. It is untouched, and this result is in {beside}"
    )
