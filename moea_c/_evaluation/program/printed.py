"""Numbers as solvers print them."""

from __future__ import annotations

import re

from ..._tables.inputs import shown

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
_RUNS_ON = re.compile(
    r"[.,:\-+_'\u2019\u00a0\u2009\u202f]\d"  # a decimal comma, grouped thousands, a time, a date
    r"|[eEdD][-+]?(?!\w)|\s*[eEdD]\s?(?:[-+]\s?\d|\d+(?![\w.]))"  # an exponent that is cut or set apart
    r"|\s*(?:[x*/\u00d7\u00b7\u22c5\u00f7]\s*\d|\^)|\s+[-+]\s+[\d.]+\s*$|\*+[\w(]"  # a formula
    r"|[\u2070\u00b9\u00b2\u00b3\u2074-\u207b]"  # a power
    r"|(?:\s*[-+]\s*[\d.]+(?:[eE][-+]?\d+)?\s?\*?)?[ij](?!\w)"  # a complex number
    r"|\s*(?:d|h|hr|m|min|\u00b0|'|ft)\s*[\d.]+\s*(?:(?:h|m|min|s|sec|in)(?![\w^/-])|['\"])"  # 1m30s
)
_BETWEEN = re.compile(r"\s*;\s*|\s*,\s+|\s+")
_NO_NUMBER = re.compile(r"1/|\*+\s*[^\s*\d+-]|[-+]\s")  # though it starts like one
_UNIT = re.compile(r"[ \t]*(?!(?i:nan|inf))((?:[^\W\d]|[%\u00b0])[^\s,;]*)(?=[\s,;]|$)")
_OWN_UNIT = re.compile(
    r"\s*(?:(?:\+/?-|\u00b1)\s*[\d.]+(?:[eE][-+]?\d+)?\s*)?"  # a tolerance
    r"(?:[\[(]\s*(?P<bracketed>(?:1/|[^\W\d]|[%\u00b0])(?:[^\s\])]|\s(?!\d)){0,15})[\])]"
    r"|(?P<words>(?:1/|[^\W\d]|[%\u00b0])[^\s,;]*(?:\s*[/*\u00b7]\s*[^\s,;]+| [A-Za-z]{1,2}(?=\s*$))*))"
)
# What solvers print after a value in some evaluations and not in others, and is no unit.
_REMARK = re.compile(
    r"(?<![^\s])(?:OK|NG|NOK|(?i:okay|not|no|yes|true|false|pass(?:ed)?|fail(?:ed|s)?|exceed(?:ed|s)|violated|warning"
    r"|converged|(?:in)?feasible|(?:un)?safe|(?:un)?stable|final|at|after|for|on|with|and|ok))\b.*"
)
_BRACKETS = re.compile(r"[][()]")


def _value(match: re.Match[str]) -> float:
    size = (
        "nan"
        if match["nan"]
        else "inf"
        if match["inf"]
        else f"{match['digits']}e{match['exponent'] or match['bare'] or 0}"
    )
    return -float(size) if match["sign"] in ("-", "\u2212") else float(size)


def _unit_at_start(text: str) -> str:
    match = _OWN_UNIT.match(text)
    return _REMARK.sub("", match["bracketed"] or match["words"]).rstrip(" .:!") if match else ""


def _leading(text: str) -> tuple[list[float], str, str]:
    """The numbers that it starts with, each of which may have the same unit; the rest; and that unit."""
    values: list[float] = []
    at, end, end_of_numbers, unit = 0, 0, 0, None
    while match := _NUMBER.match(text, at):
        if _SCALE.match(text, match.end()):
            raise ValueError("whose letter could be a factor or a unit")
        if _RUNS_ON.match(text, match.end()):
            raise ValueError("which is not a plain number")
        own = _UNIT.match(text, match.end())
        if unit and (not own or own[1] != unit):
            break
        values.append(_value(match))
        end_of_numbers = match.end()
        is_for_all = own and not unit and len(values) > 1
        end, unit = (own.end(), own[1]) if own else (match.end(), None)
        if is_for_all or not (gap := _BETWEEN.match(text, end)) or _NO_NUMBER.match(text, gap.end()):
            break
        at = gap.end()
    return values, text[end:], _unit_at_start(text[end_of_numbers:])


def _in_brackets(text: str) -> tuple[list[float], str]:
    depth = 0
    for bracket in _BRACKETS.finditer(text):
        if not (depth := depth + (1 if bracket[0] in "[(" else -1)):
            inner = text[: bracket.start()]
            values, rest, unit = _leading((_BRACKETS.sub(" ", inner) if inner.count("[") > 1 else inner[1:]).strip())
            if rest.strip(", \n"):
                raise ValueError("which has more than numbers in its brackets")
            return values, unit or _unit_at_start(text[bracket.end() :].partition("\n")[0])
    raise ValueError("whose bracket is not closed")


def _values(text: str, may_be_vector: bool, size: int | None) -> tuple[list[float], str]:
    if text.startswith(("[", "(")):
        return _in_brackets(text)
    line, *more = text.split("\n")
    values, rest, unit = _leading(line)
    if may_be_vector and re.match(r"[,;]\s*[-+]?\.?\d", rest):
        raise ValueError("whose values have different units")
    if more and size is None and len(values) > 1:
        raise ValueError("which may go on in the next line. Print it in brackets, or give a limit for each value")
    for line in more:
        values += _leading(line.strip())[0] if size and len(values) < size else ()
    return values, unit


def read_measured(text: str, may_be_vector: bool = False, size: int | None = None) -> tuple[list[float], str]:
    """The values, and the unit after them. For what is unclear it raises ValueError, with the end of a sentence."""
    try:
        values, unit = _values(text.strip(), may_be_vector, size)
        if not values or (len(values) > 1 and not may_be_vector):
            raise ValueError(f"which is not {'one' if values else 'a'} number")
    except ValueError as cause:
        raise ValueError(f"is {shown(text.strip())}, {cause}") from None
    return values, unit


def read_number(text: str, may_be_vector: bool = False, size: int | None = None) -> float | list[float]:
    """The same without the unit."""
    values, _ = read_measured(text, may_be_vector, size)
    return values[0] if len(values) == 1 else values
