"""A sheet as delimited text, in whatever dialect it was saved."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..._results.tables import NEEDS_QUOTES
from ..._tables.cells import escaped
from ..._tables.text import decoded
from . import aligned
from .grid import MOST_CELLS, MOST_TITLE_ROWS, Line, Wanted, below, find_header
from .numbers import Style

_SEPARATORS, _SPACES = ",;\t|", " "
_SPLIT_NUMBER = re.compile(r"\s*[-+]?\d+,\d+\s*")


def _lines(text: str, separator: str, strict: bool) -> Iterator[Line]:
    number = 0
    try:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)
        for number, cells in enumerate(reader, 1):
            if any(cells):
                yield Line(number, cells)
    except csv.Error as error:
        if strict:
            raise ValueError(f"row {number + 1} has a stray quotation mark, or a huge cell ({error})") from None


def _text_of(value: Any, decimal: str) -> str:
    return escaped(value) if isinstance(value, str) else str(value).replace(".", decimal)


def _line_of(values: Sequence[Any], separator: str, decimal: str, end: str) -> str:
    cells = ["" if value is None else _text_of(value, decimal) for value in values]
    is_risky = any(isinstance(value, str) and NEEDS_QUOTES.search(value) for value in values)
    file = io.StringIO()
    csv.writer(file, delimiter=separator, quoting=csv.QUOTE_ALL if is_risky else csv.QUOTE_MINIMAL).writerow(cells)
    return file.getvalue().removesuffix("\r\n") + end


def new_file(names: Sequence[str], separator: str) -> bytes:
    text = _line_of(names, separator, ".", "\r\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


class CsvFile:
    def __init__(self, data: bytes, wanted: Wanted) -> None:
        self._data = data
        self._text, self._encoding = decoded(data)
        if "\0" in self._text:
            raise ValueError("it is not text, or is UTF-16 without a byte-order mark. Save it again as CSV UTF-8")
        if max(map(self._text.count, _SEPARATORS + "\r\n")) > MOST_CELLS:
            raise ValueError(f"it has more than {MOST_CELLS:,} cells")
        starts = {s: list(itertools.islice(_lines(self._text, s, False), MOST_TITLE_ROWS)) for s in _SEPARATORS}
        headers = {separator: find_header(lines, wanted) for separator, lines in starts.items()}
        texts = re.split("\r\n|\r|\n", self._text) if all(header.missing for header in headers.values()) else []
        headers[_SPACES] = find_header(aligned.header_lines(texts[:MOST_TITLE_ROWS], wanted), wanted)
        self._separator = max(headers, key=lambda separator: len(headers[separator].places))
        self.header, self.expects_commas = headers[self._separator], self._separator == ";"
        self.header.check()
        is_aligned = self._separator == _SPACES
        lines = aligned.rows_below(self.header, texts) if is_aligned else _lines(self._text, self._separator, True)
        self.lines = below(self.header, list(lines))
        for line in self.lines:
            self._check_width(line)

    def _check_width(self, line: Line) -> None:
        """A number with a bare decimal comma would push the rest of its row into the wrong columns."""
        width, first = len(self.header.labels), self.header.place(self.header.wanted.id)
        if len(line.cells) <= width:
            return
        pairs = (pair for place, pair in enumerate(itertools.pairwise(line.cells)) if place != first)
        is_split = self._separator == "," and any(_SPLIT_NUMBER.fullmatch(",".join(pair)) for pair in pairs)
        if is_split or any(line.at(place) is not None for place in range(width, len(line.cells))):
            cause = "A number may have a decimal comma: write a point" if is_split else "Give each column a name"
            raise ValueError(f"row {line.number} has {len(line.cells)} cells, and there are {width} names. {cause}")

    def appended(self, rows: Sequence[Sequence[Any]]) -> bytes:
        """The bytes that are there stay as they are."""
        if self._separator == _SPACES:
            raise ValueError("its columns are set apart by spaces, which would hide empty cells. Save it as CSV")
        ours = [places[0] for places in self.header.places.values()]
        signs = Style(line.at(place) for line in self.lines for place in ours).signs
        decimal = "," if signs == {","} or (self.expects_commas and signs != {"."}) else "."
        end = match[0] if (match := re.search("\r\n|\r|\n", self._text)) else "\r\n"
        text = end * (not self._text.endswith(("\r", "\n")))
        text += "".join(_line_of(row, self._separator, decimal, end) for row in rows)
        mark = codecs.BOM_UTF8 * (self._encoding == "utf-8" and self._data.isascii() and not text.isascii())
        try:
            return mark + self._data + text.encode(self._encoding)
        except UnicodeError as error:
            raise ValueError(f"its encoding cannot hold an option ({error}). Save it as CSV UTF-8") from None
