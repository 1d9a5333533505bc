"""What a solver has printed, and the part of it that explains a failure."""

from __future__ import annotations

import contextlib
import os
import re
from pathlib import Path

from ..._tables.text import decoded
from .folders import STDERR, STDOUT

_TAIL_BYTES = 65_536  # enough for a cause above the backtraces of several ranks
_TAIL_LINES, _LONGEST_LINE = 5, 200
_LINE_END = re.compile(r"\r\n|\r|\n")
_BACKTRACE = re.compile(r"#\d+\s|at \S+(?::\d+|\))$|(?:backtrace|stack trace)\b|Image\s+PC\s|[-=*]+$", re.IGNORECASE)
_ADDRESS = re.compile(r"\b0x[0-9a-f]{4,}|\b[0-9a-f]{16}\b", re.IGNORECASE)
_CAUSE = re.compile(
    r"(?:\b|(?<=[a-z]))(?:error|exception|fatal|severe|segmentation|signal|abort(?:ed|ing)?|failed|what\(\))"
    r"(?!\w|\s*[=:]\s*[-+]?\.?\d)",
    re.IGNORECASE,
)


def lines_of(path: Path) -> list[str]:
    """None at all if the solver has removed the file."""
    try:
        return _LINE_END.split(decoded(path.read_bytes()).text)
    except FileNotFoundError:
        return []


def _last_lines(path: Path) -> list[str]:
    with contextlib.suppress(OSError), open(path, "rb") as file:
        if file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES)):
            file.readline(_TAIL_BYTES // 2)  # which may start within a character
        lines = (line.strip()[-_LONGEST_LINE:] for line in _LINE_END.split(decoded(file.read()).text))
        lines = (line for line in lines if line and not _BACKTRACE.match(line))
        return [line for line in lines if _CAUSE.search(line) or not _ADDRESS.search(line)]
    return []


def tail(folder: Path) -> str:
    """As the end of a sentence: the first line that names a cause, and the last lines of stderr, or else of stdout."""
    streams = {name: lines for name in (STDERR, STDOUT) if (lines := _last_lines(folder / name))}
    if not streams:
        return ""
    name, ending = next((name, lines[-_TAIL_LINES:]) for name, lines in streams.items())
    causes = ((name, line) for name, lines in streams.items() for line in lines if _CAUSE.search(line))
    source, cause = next(causes, (name, ending[0]))
    return f"; {source} has: {cause}" * (cause not in ending) + f"; {name} ends: {' | '.join(ending)}"
