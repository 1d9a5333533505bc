"""Numbers as people type them."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from ..._tables.inputs import shown
from .grid import Uncomputed

_EXPONENT = r"(?:[eE][-+]?\d+)?"
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[,.]\d{3}", re.ASCII)
_PLAIN = re.compile(rf"[-+]?(?:\d+{_EXPONENT}|(?i:inf|infinity))", re.ASCII)
_DECIMAL = {sign: re.compile(rf"[-+]?(?:\d+\{sign}\d*|\{sign}\d+){_EXPONENT}", re.ASCII) for sign in ".,"}
_GROUPED = {
    sign: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{group}\d{{3}})+(?:\{sign}\d*)?", re.ASCII)
    for sign, group in (".,", ",.")
}
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[ '\u2019]\d{3})+(?:[.,]\d*)?", re.ASCII)
_NO_VALUE = re.compile(r"[-\u2013\u2014?/x]+|n\.?/?[ad]\.?|nan|none|null|fail\w*|cancel\w*", re.IGNORECASE)
_LONGEST = 400  # characters, which hold any double without an exponent


def _tidy(text: str) -> str:
    """A superscript must not become a digit, so only full-width forms and spaces are folded."""
    if not text.isascii():
        folded = (unicodedata.normalize("NFKC", s) if s.isspace() or "\uff00" < s < "\uff5f" else s for s in text)
        text = "".join(folded).replace("\u2212", "-").replace("\u200b", "").replace("\ufeff", "")
    text = text.removeprefix("'").strip()
    return re.sub("[ '\u2019]", "", text) if _SPACED.fullmatch(text) else text


class Style:
    """What some cells show of how their numbers are written."""

    def __init__(self, cells: Iterable[Any]) -> None:
        self.signs: set[str] = set()  # decimal ones
        self.is_grouped = False
        for text in (_tidy(cell) for cell in cells if isinstance(cell, str) and len(cell) <= _LONGEST):
            for sign in () if _EITHER_WAY.fullmatch(text) else ".,":
                if _DECIMAL[sign].fullmatch(text):
                    self.signs.add(sign)
                elif _GROUPED[sign].fullmatch(text):
                    self.signs.add(sign)
                    self.is_grouped = True


class NumberReader:
    """For one column. In 1,234 and 1.234 the sign is read as the rest of the column has it, or else the sheet."""

    def __init__(self, column: Style, sheet: Style, expects_commas: bool) -> None:
        self._signs = column.signs or sheet.signs or (set() if expects_commas else {"."})
        self._is_grouped = column.is_grouped

    def _either_way(self, text: str) -> float:
        sign = "," if "," in text else "."
        if self._signs == {sign}:
            return float(text.replace(",", "."))
        if len(self._signs) == 1 and self._is_grouped:
            return float(text.replace(sign, ""))
        whole = text.replace(sign, "")
        raise ValueError(
            f"is {text!r}, whose {'comma' if sign == ',' else 'point'} could be a decimal sign or could group "
            f"thousands. Write {text}0 for the first, or {whole} for the second"
        )

    def read(self, cell: Any) -> float:
        """Raises ValueError with the end of a sentence."""
        if isinstance(cell, int | float) and not isinstance(cell, bool) and cell == cell:
            return float(str(cell))  # a huge int becomes infinite
        if isinstance(cell, str) and len(cell) <= _LONGEST:
            text = _tidy(cell)
            if _EITHER_WAY.fullmatch(text):
                return self._either_way(text)
            if _PLAIN.fullmatch(text) or any(pattern.fullmatch(text) for pattern in _DECIMAL.values()):
                return float(text.replace(",", "."))
            for sign, group in (".,", ",."):
                if _GROUPED[sign].fullmatch(text):
                    return float(text.replace(group, "").replace(",", "."))
        raise ValueError(_about(cell))


def _about(cell: Any) -> str:
    text = str(cell)[:_LONGEST]
    if cell is None:
        return "is empty"
    if isinstance(cell, Uncomputed):
        return "is a formula whose value the file lacks. Open the file in a spreadsheet, and save it again"
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return f"is the date or time {text}. The spreadsheet may have taken a number for one; type it again as a number"
    if _NO_VALUE.fullmatch(text):
        cause = "If the experiment has no results, leave them empty, or write failed or cancelled as its status"
    elif re.fullmatch(r"#[\w/]+[!?]?|Err:\d+", text):
        cause = "That is a spreadsheet's error; correct the cell, or empty it"
    elif text.casefold() in ("true", "false"):
        cause = "Only an objective, or an output with limits of its own, may be a truth value"
    elif text.startswith("="):
        cause = "That is a formula; save its value"
    else:
        cause = "Write a bare number, without a unit, a percent sign or a remark"
    return f"is {shown(cell)}, not a number. {cause}"
