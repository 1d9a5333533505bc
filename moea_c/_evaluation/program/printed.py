"""Numbers as solvers print them, and the `name = value` lines that hold them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

from ..._spec.inputs import shown

# Fortran writes D for E, and leaves the letter out of an exponent of three digits. Asterisks fill a field that is too
# narrow for its number. The forms with # and with brackets are those of C on Windows.
_NUMBER = re.compile(
    r"(?P<sign>[-+\u2212]?)\s?(?:(?P<nan>\*+(?:\.\*+)?|1\.\#(?:QNAN|SNAN|IND)\d*|nanq?(?:\(\w*\))?(?!\w))"
    r"|(?P<inf>1\.\#INF\d*|inf(?:inity)?(?!\w))"
    r"|(?P<digits>\d+\.?\d*|\.\d+)(?:[edq](?P<exponent>[-+]?\d+)|(?<=\d)(?P<bare>[-+]\d{3})(?![\d.]))?)",
    re.IGNORECASE | re.ASCII,
)
# Straight after a number, these may be SPICE's factors or units. Others, such as m and K, are far more often units.
_SCALE = re.compile(r"(?:[kMGunpf\u00b5\u03bc]|(?i:meg))(?![\w/^])")
_RUNS_ON = re.compile(r"[.,:/\-+_]\d|[eEdD][-+]?(?!\w)|\s*[x*\u00d7]\s*10")  # "1,5", a time, a date, a cut exponent
_BETWEEN = re.compile(r"\s*;\s*|\s*,\s+|\s+")
_PLAIN_NAME = re.compile(r"[^\W\d][\w.()\[\]#]{0,60}")
_LAST_NAME = re.compile(r"(?:^|[\s,;])([^\s,;]+)\s*$")
_EQUALS = re.compile(r"(?<![=<>!])=(?![=>])")
_LONGEST_LINE = 10_000_000  # characters, which a vector may need
_MOST_EXTRAS = 100


def _value(match: re.Match[str]) -> float:
    size = (
        "nan"
        if match["nan"]
        else "inf"
        if match["inf"]
        else f"{match['digits']}e{match['exponent'] or match['bare'] or 0}"
    )
    return -float(size) if match["sign"] in ("-", "\u2212") else float(size)


def read_number(text: str, may_be_vector: bool = False) -> float | list[float]:
    """It ignores a unit after the value. For what is unclear it raises ValueError, with the end of a sentence."""
    body, values, at = text.strip().lstrip("[(").lstrip(), [], 0
    while match := _NUMBER.match(body, at):
        values.append(_value(match))
        at = match.end()
        if _SCALE.match(body, at):
            raise ValueError(f"is {shown(text.strip())}, whose letter could be a factor or a unit")
        if _RUNS_ON.match(body, at):
            raise ValueError(f"is {shown(text.strip())}, which is not a plain number")
        if not (gap := _BETWEEN.match(body, at)) or re.match(
            r"1/|\*+\s*[^\s*\d+-]|[-+]\s", body[gap.end() : gap.end() + 20]
        ):
            break
        at = gap.end()
    if not values or (len(values) > 1 and not may_be_vector):
        raise ValueError(f"is {shown(text.strip())}, which is not {'one' if values else 'a'} number")
    return values[0] if len(values) == 1 else values


def _pairs(line: str, is_wanted: Callable[[str], object]) -> Iterable[tuple[str, str, bool]]:
    """Each name, its text, and whether it is all that stands before the line's first equals sign."""
    pieces = _EQUALS.split(line)
    first = pieces[0].strip()
    names, texts = [first], []
    for piece in pieces[1:-1]:
        last = _LAST_NAME.search(piece[-200:])
        names.append(last[1] if last else "")
        texts.append(piece.rstrip().removesuffix(names[-1]))
    for place, (name, text) in enumerate(zip(names, [*texts, pieces[-1]], strict=True)):
        if len(pieces) > 1:
            yield name.lstrip("#*>- ").rpartition(": ")[2].strip() if not is_wanted(name) else name, text, place == 0


def read_lines(lines: Iterable[str], meant_by: Callable[[str], str | None]) -> dict[str, Any]:
    """The last text of each wanted output. Other lines that are a plain name and a number give extras."""
    found: dict[str, Any] = {}
    n_extras = 0
    for line in lines:
        if "=" not in line or len(line) > _LONGEST_LINE:
            continue
        for name, text, is_first in _pairs(line, meant_by):
            if wanted := meant_by(name):
                found[wanted] = text
            elif is_first and _PLAIN_NAME.fullmatch(name) and (name in found or n_extras < _MOST_EXTRAS):
                try:
                    value = read_number(text)
                except ValueError:
                    continue
                n_extras += name not in found
                found[name] = value
    return found
