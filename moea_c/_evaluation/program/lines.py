"""The `name = value` lines of a solver's output."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..._spec.inputs import shown
from .printed import read_number

_ONLY_NUMBERS = re.compile(r"\s*[-+]?\.?\d[-+.,\s\deEdD]*")
_PLAIN_NAME = re.compile(r"[^\W\d][\w.()\[\]#]{0,60}")
_NAME_AFTER_COMMA = re.compile(r"[,;]\s*([^\W\d][^,;]*?)\s*$")
_LAST_WORD = re.compile(r"(?:^|[\s,;])([^\s,;]+)\s*$")
_EQUALS = re.compile(r"(?<![=<>!])=(?![=>])")
_LONGEST_LINE = 10_000_000  # characters, which a vector may need
_MOST_EXTRAS = 100


def _pairs(line: str, is_wanted: Callable[[str], object]) -> Iterable[tuple[str, str, bool]]:
    """Each name, its text, and whether the line starts with that name."""
    first, *pieces = _EQUALS.split(line)
    name = first.strip()
    bare = name if is_wanted(name) else name.lstrip("#*>- ").rpartition(": ")[2].strip()
    name, is_at_start = bare, bare == name
    for piece in pieces[:-1]:
        last = _NAME_AFTER_COMMA.search(piece[-200:]) or _LAST_WORD.search(piece[-200:])
        following = last[1] if last else ""
        yield name, piece.rstrip().removesuffix(following), is_at_start
        name, is_at_start = following, False
    if pieces:
        yield name, pieces[-1], is_at_start


def _joined(lines: Iterable[str]) -> Iterator[str]:
    """The lines with an equals sign, each with those that may continue its values."""
    parts: list[str] = []
    length = depth = 0
    for line in lines:
        if parts and "=" not in line and length < _LONGEST_LINE and (depth > 0 or _ONLY_NUMBERS.fullmatch(line)):
            parts.append(line.rstrip("\n"))
        else:
            yield from ["\n".join(parts)] if parts else ()
            parts, length, depth = [line.rstrip("\n")] * ("=" in line and len(line) <= _LONGEST_LINE), 0, 0
        if parts:
            length, depth = length + len(line), depth + line.count("[") - line.count("]")
    yield from ["\n".join(parts)] if parts else ()


def _is_other_number(text: str, earlier: str) -> bool:
    with contextlib.suppress(ValueError):
        return read_number(text, True) != read_number(earlier, True)
    return False


def read_lines(lines: Iterable[str], meant_by: Callable[[str], str | None]) -> dict[str, Any]:
    """The last text of each wanted output, or a ValueError. Other lines that are a name and a number give extras.

    After a line that starts with an output's name, the same name within a line may mean something else.
    """
    found: dict[str, Any] = {}
    own_lines: dict[str, str] = {}
    n_extras = 0
    for line in _joined(lines):
        for place, (name, text, is_at_start) in enumerate(_pairs(line, meant_by)):
            if wanted := meant_by(name):
                if is_at_start or wanted not in own_lines:
                    found[wanted] = text
                    own_lines |= {wanted: text} if is_at_start else {}
                elif _is_other_number(text, earlier := own_lines[wanted]):
                    found[wanted] = ValueError(
                        f"is {shown(earlier.strip())}, but a later line is {shown(line.strip())}"
                    )
            elif place == 0 and _PLAIN_NAME.fullmatch(name) and (name in found or n_extras < _MOST_EXTRAS):
                with contextlib.suppress(ValueError):
                    value = read_number(text)
                    n_extras += name not in found
                    found[name] = value
    return found
