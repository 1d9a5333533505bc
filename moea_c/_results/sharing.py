"""What the page and the front's CSV leave out, since users pass them on. The record keeps everything."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from .extras import Columns
from .record import Record

_QUOTED_ERROR = re.compile(r" The (?:first|last) error was .*", re.DOTALL)
_ROOT = r"(?:file://)?(?:/(?=[^\s/]+/)|[A-Za-z]:[\\/]|\\\\(?=\w))"
# A path with spaces can be told from the words after it only if it is the whole text, or is in quotes.
_ABSOLUTE_PATH = re.compile(rf"""\A{_ROOT}[^\n]*\Z|(?<=['"]){_ROOT}[^\n'"]*|(?<![^\s=(\[,;]){_ROOT}[^\s,;)\]]*""")


def _without_folders(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return _ABSOLUTE_PATH.sub(lambda path: PureWindowsPath(path[0]).name, cell)  # which splits at both slashes


def shared_table(result: Record) -> Columns:
    """Without the extras that a Program gathered unasked, and with only the last part of each absolute path."""
    extras = {
        name: np.array(list(map(_without_folders, column)), object) if column.dtype.kind in "OU" else column
        for name, column in result.extras.items()
        if name not in result._unasked
    }
    return replace(result, extras=extras)._table


def shared_message(result: Record) -> str:
    """Without the words of a solver or an exception."""
    return _QUOTED_ERROR.sub("", result.message)
