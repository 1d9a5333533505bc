"""Text in a CSV file: the apostrophes that keep it text in a spreadsheet, and the way back."""

import re

# At the start of a cell: what a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_KEPT_AS_TEXT = re.compile(r"\s*[=+\-@]|[\t\r']|[\d\s.,:/%eE+\-]*\d[\d\s.,:/%]*$|(?i:true|false)$")
_A_PLAIN_WORD = re.compile(r"[eE]\d+$")
# Beside digits and signs, these make a date, a time or an amount of money. The months are English, French and German.
_CALENDAR_WORD = (
    r"(?:jan|f[e\u00e9][bv]|m[a\u00e4]r|mrz|a[pv]r|ma[iy]|ju[nli]|aug|ao[u\u00fb]|sep|o[ck]t|nov"
    r"|d[e\u00e9][cz]|mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}|[ap]\.?m|eur|usd|chf|gbp|kr"
)
_DATE_OR_AMOUNT = re.compile(
    rf"(?=.*\d)(?:[\d\s.,:/%()+\-$\u00a2-\u00a5\u20a0-\u20bf]|(?<![a-z])(?:{_CALENDAR_WORD})(?![a-z])"
    r"|(?<=\d)(?:[tz]|\s?[ap]$))+$"
    r"|#(?:n/a|[\w/]+[!?])$",  # or an error
    re.IGNORECASE,
)
_LONGEST_DATE = 60  # characters

# Quotes count only at the start of a field. So a spreadsheet that splits at anything but commas also starts cells in
# the middle of our text, and drops the quotes, and perhaps the spaces, that it finds there.
_AFTER_USUAL_SEPARATOR = r'(?:[;|\x00-\x1f]|[^\S ])[ "]*'  # with tabs and line breaks
_AFTER_RARE_SEPARATOR = r'[:~#&$?\\`]"*'
# Prose has signs after spaces, as in "a - b" and "from -5 to 5". A word of signs alone, or a number, runs nothing.
_HARMLESS_WORD = r"[=+\-@/<>]+ |[+-][\d.]+(?:[eE][+-]?\d+)?[%)\],;.]*(?: |\Z)"
_AFTER_SPACE = rf""" "*(?!'*(?:{_HARMLESS_WORD}))"""
_CELL_START = f"({_AFTER_USUAL_SEPARATOR}|{_AFTER_RARE_SEPARATOR}|{_AFTER_SPACE})"
_FORMULA = r"(?='*[=+\-@])"  # one that has apostrophes gets another, so that exactly one can be taken away

_BEFORE_FORMULA, _BEFORE_ESCAPED_FORMULA = re.compile(_CELL_START + _FORMULA), re.compile(f"{_CELL_START}'{_FORMULA}")


def escaped(text: str) -> str:
    """With a `'` in front if it would not stay text, and one before each formula that a separator could cut out."""
    is_converted = len(text) <= _LONGEST_DATE and _DATE_OR_AMOUNT.match(text)
    is_risky = is_converted or (_NOT_KEPT_AS_TEXT.match(text) and not _A_PLAIN_WORD.match(text))
    return ("'" if is_risky else "") + _BEFORE_FORMULA.sub(r"\1'", text)


def unescaped(cell: str) -> str:
    """The exact inverse of `escaped`."""
    return _BEFORE_ESCAPED_FORMULA.sub(r"\1", cell.removeprefix("'"))
