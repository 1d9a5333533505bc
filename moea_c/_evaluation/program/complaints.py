"""What a solver's printout says of a failure. One that exits with 0 may still say that it has failed."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..._tables.inputs import shown
from ..._tables.text import decoded
from .folders import STDERR, STDOUT
from .lines import pairs_of

SAYS = "the solver says"
_TOPIC = re.compile("verg|iter|small", re.IGNORECASE)  # a quick test that spares most lines the next
_NOT_CONVERGED = re.compile(
    r"\b(?:convergence\W+(?:(?:has|was|is|test|check|criteri(?:on|a))\s+)*(?:fail|not\s|error\b(?!\s*[:=]\s*[\d.]))"
    r"|(?:not|\w+n't|cannot|never|no|without|fail\w*\s+to|unable\s+to|lack\s+of)[\s_-]+"
    r"(?:(?:yet|been|fully|achieve|reach)\s+)?converg(?!ence\s+(?:fail|problem|error|issue|warning|difficult))"
    r"|(?:non|un)-?converg|diverg(?:ed|es|ing)\b|divergence\s+(?:detected|occurred)"
    r"|converged\W*\s*[:=?]\s*\W?(?:false|no|f|0)(?![\w.]\d|\w)"
    r"|too\s+many\s+iterations|time\s?step\s+too\s+small|(?:exceeded|reached)\s+(?:the\s+)?max\w*\W+(?:number\s+of\s+)?iter"
    r"|(?:iteration\s+limit|max\w*\W+(?:number\s+of\s+)?iter\w*)\s+(?:(?:has\s+been|was|is)\s+)?(?:reached|exceeded))",
    re.IGNORECASE,
)
_COUNT_OF_NONE = re.compile(r"\w*(?:\s+[a-z]+){0,2}\W?\s*[:=]\s*\W?(?:0|false|no|none|f)(?![\w.]\d|\w)", re.IGNORECASE)
_NONE_BEFORE = re.compile(r"(?:(?<![\w.=:])(?<![=:]\s)(?<!step\s)0|\bnot?)\s+$", re.IGNORECASE)
_GOES_ON = re.compile(r"\b(?:retry|trying|inner|continu|reduc|cutting|restart|switching|falling\s+back)", re.IGNORECASE)
_CONVERGED = re.compile(r"\bconverged\b|\bconvergence\s+(?:achieved|reached|obtained)", re.IGNORECASE)
# Numbers that a solver prints at its end, whatever came of its work.
_BOOKKEEPING = re.compile(r"time|elapsed|cpu|wall|second|memory|iter|step|resid|rms|error|code|status", re.IGNORECASE)
_LONGEST_LINE, _LONGEST_QUOTE = 1000, 200  # characters that are searched, and that an error shows
_TAIL_BYTES = 65_536  # enough for a cause above the backtraces of several ranks
_TAIL_LINES = 5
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


def is_complaint(line: str) -> bool:
    """Unlike "convergence failures: 0"."""
    line = line[:_LONGEST_LINE]
    return bool(_TOPIC.search(line)) and any(
        not _COUNT_OF_NONE.match(line, match.end()) and not _NONE_BEFORE.search(line, 0, match.start())
        for match in _NOT_CONVERGED.finditer(line)
    )


def _last_complaint(lines: Sequence[str], first: int = 0) -> int | None:
    return next((place for place in range(len(lines) - 1, first - 1, -1) if is_complaint(lines[place])), None)


def _says_converged(lines: Iterable[str]) -> bool:
    return any(_CONVERGED.search(line) and not is_complaint(line) for line in lines)


def _has_results(lines: Iterable[str]) -> bool:
    pairs = (pair for line in lines for pair in pairs_of(line[:_LONGEST_LINE], lambda _: False))
    return any(pair.name and not _BOOKKEEPING.search(pair.name) and re.search(r"\d", pair.text) for pair in pairs)


def _last_words(lines: Sequence[str]) -> str | None:
    """A complaint in a stream that has none of the outputs, unless the solver is seen to recover from it."""
    if (place := _last_complaint(lines)) is None or _GOES_ON.search(lines[place]):
        return None
    return None if _says_converged(later := lines[place + 1 :]) or _has_results(later) else lines[place]


def usual_complaint(
    stdout: Sequence[str], stderr: Sequence[str], last_output: int | None, others: Mapping[str, Any]
) -> str | None:
    """A fault, if the solver says that it has not converged.

    `last_output` is the place in stdout of the last output that was read, or None if they came from a file. `others`
    are the further values of that file.
    """
    if last_output is None:
        fields = (f"{name}: {value}" for name, value in others.items() if isinstance(value, str | int))
        line = next(filter(is_complaint, fields), None) or _last_words(stdout)
    else:
        line = None if (place := _last_complaint(stdout, last_output)) is None else stdout[place]
    if line is None and (line := _last_words(stderr)) and _says_converged(stdout):
        return None
    return line and f"{SAYS} {_quoted(line)} (fail_if sets what counts as a failure)"


def stated_complaint(pattern: re.Pattern[str], *streams: Sequence[str]) -> str | None:
    """A fault, if the printout has what `fail_if` states."""
    for text in map("\n".join, streams):
        if match := pattern.search(text):
            line = text[text.rfind("\n", 0, match.start()) + 1 :].partition("\n")[0]
            return f"{SAYS} {_quoted(line)}, which fail_if={shown(pattern.pattern)} matches"
    return None


def _quoted(line: str) -> str:
    return repr(" ".join(line[:_LONGEST_LINE].split())[:_LONGEST_QUOTE])


def _last_lines(path: Path) -> list[str]:
    with contextlib.suppress(OSError), open(path, "rb") as file:
        if file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES)):
            file.readline(_TAIL_BYTES // 2)  # which may start within a character
        lines = (line.strip()[-_LONGEST_QUOTE:] for line in _LINE_END.split(decoded(file.read()).text))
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
