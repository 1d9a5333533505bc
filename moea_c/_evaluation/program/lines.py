"""The `name = value` and `name: value` lines of a solver's printout."""

from __future__ import annotations

import contextlib
import enum
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from ..._tables.inputs import shown
from .printed import read_number

_ONLY_NUMBERS = re.compile(r"\s*[-+]?\.?\d[-+.,\s\deEdD]*")
_PLAIN_NAME = re.compile(r"[^\W\d][\w.()\[\]#]{0,60}")
# A colon counts only before a number, and not in a time such as 12:30 or in a name such as bus:1 = 5.
_SIGN = re.compile(
    r"((?<![=<>!])=(?![=>])"
    r"|(?:(?<!\d):|:(?=\s))(?=\s*[\[(]*\s*[-+\u2212]?(?:\.?\d|\*\*|(?i:nan|inf(?:inity)?)\b))(?!\d+\s*=))"
)
# What sets a name apart from the words before it. One space does not: "allowable stress" is not "stress".
_GAP = re.compile(r"\s{2,}|\t|[|,;]|:\s|[\])]\s|\s[-=]+>?\s")
# Between a value and the next name, a word such as "peak" is taken for a part of that name.
_VALUE_OR_UNIT = re.compile(r"\s*(?:and|with|deg|rad|sec|rpm|psi|ksi|bar|(?![^\W\d_][a-z]{2,}\s)\S+)\s+")
_DECORATION = "#*>-{\"'. \t"
_LONGEST_NAME = 200  # characters
_LONGEST_LINE = 10_000_000  # characters, which a vector may need
_MOST_EXTRAS = 100


class Standing(enum.IntEnum):
    """How surely a line gives an output, and does not just mention it."""

    WITHIN_A_LINE = enum.auto()
    OWN_LINE_WITH_COLON = enum.auto()
    OWN_LINE = enum.auto()


class Pair(NamedTuple):
    name: str
    text: str
    standing: Standing


def _name_at_end(text: str, follows_a_value: bool, is_wanted: Callable[[str], object]) -> tuple[str, str]:
    """What comes before the name that the text ends with, and that name."""
    text = text.rstrip()
    if not follows_a_value and is_wanted(name := text.lstrip()):
        return "", name
    text = text.rstrip(_DECORATION)
    first = max(len(text) - len(text.lstrip()), len(text) - _LONGEST_NAME)
    starts = [first, *(gap.end() for gap in _GAP.finditer(text, first))]
    while follows_a_value and (word := _VALUE_OR_UNIT.match(text, starts[-1])):
        starts.append(word.end())
    start = next((start for start in starts if is_wanted(text[start:].lstrip(_DECORATION))), starts[-1])
    return text[:start], text[start:].lstrip(_DECORATION)


def pairs_of(line: str, is_wanted: Callable[[str], object]) -> Iterator[Pair]:
    first, *rest = _SIGN.split(line)
    if not rest:
        return
    before, name = _name_at_end(first, False, is_wanted)
    standing = Standing.OWN_LINE if rest[0] == "=" else Standing.OWN_LINE_WITH_COLON
    if before.strip() or not first.lstrip().startswith(name):
        standing = Standing.WITHIN_A_LINE
    for piece in rest[1:-1:2]:
        text, following = _name_at_end(piece, True, is_wanted)
        yield Pair(name, text, standing)
        name, standing = following, Standing.WITHIN_A_LINE
    yield Pair(name, rest[-1], standing)


def _joined(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The lines with a name and a value, by their places, each with those that may continue its values."""
    parts: list[str] = []
    length = depth = start = 0
    for place, line in enumerate(lines):
        has_sign = ("=" in line or ":" in line) and len(line) <= _LONGEST_LINE and bool(_SIGN.search(line))
        if parts and not has_sign and length < _LONGEST_LINE and (depth > 0 or _ONLY_NUMBERS.fullmatch(line)):
            parts.append(line)
        else:
            yield from [(start, "\n".join(parts))] if parts else ()
            parts, length, depth, start = [line] * has_sign, 0, 0, place
        if parts:
            length, depth = length + len(line), depth + line.count("[") - line.count("]")
    yield from [(start, "\n".join(parts))] if parts else ()


def _is_other_number(text: str, earlier: str) -> bool:
    with contextlib.suppress(ValueError):
        return read_number(text, True) != read_number(earlier, True)
    return False


def read_lines(lines: Iterable[str], is_wanted: Callable[[str], object]) -> tuple[dict[str, Any], dict[str, int]]:
    """The last text under each wanted label, or a ValueError; and the place of its line.

    A later mention of less standing does not replace a value, and leaves a doubt if its number differs. Other lines
    that are a name and a number give extras.
    """
    found: dict[str, Any] = {}
    places: dict[str, int] = {}
    best: dict[str, Pair] = {}
    for place, line in _joined(lines):
        for column, pair in enumerate(pairs_of(line, is_wanted)):
            name, text, standing = pair
            if is_wanted(name):
                if standing >= best.setdefault(name, pair).standing:
                    found[name], places[name], best[name] = text, place, pair
                elif _is_other_number(text, earlier := best[name].text):
                    found[name] = ValueError(f"is {shown(earlier.strip())}, but a later line is {shown(line.strip())}")
            elif (
                not column and _PLAIN_NAME.fullmatch(name) and (name in found or len(found) - len(best) < _MOST_EXTRAS)
            ):
                with contextlib.suppress(ValueError):
                    found[name] = read_number(text)
    return found, places
