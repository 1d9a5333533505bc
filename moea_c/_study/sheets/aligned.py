"""A table whose columns are set apart by spaces, as solvers and Dakota write it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..._tables.messages import counted
from .grid import Header, Line, Wanted

_WORD = re.compile(r'"([^"]*)"(?!\S)|\S+')
_RULE = re.compile(r"[-=_+\s]*")
_NUMBER = re.compile(r"[-+]?[.,]?\d")
_MOST_WORDS_OF_A_NAME = 6


class Word(NamedTuple):
    text: str
    start: int
    end: int

    def joined(self, other: Word) -> Word:
        return Word(f"{self.text} {other.text}", self.start, other.end)


def _words(line: str) -> list[Word]:
    return [Word(word[0] if word[1] is None else word[1], *word.span()) for word in _WORD.finditer(line.expandtabs())]


def _labels(line: str, wanted: Wanted) -> list[Word]:
    """Words stay together if they make one of our names, and a unit in brackets stays with its name."""
    words, labels = _words(line), list[Word]()
    at = int(bool(words) and words[0].text in ("#", "%"))
    while at < len(words):
        label = longest = words[at]
        count = 1
        for more, word in enumerate(words[at + 1 : at + _MOST_WORDS_OF_A_NAME], 2):
            longest = longest.joined(word)
            if wanted.names.meant_by(longest.text) or re.fullmatch(
                r"[(\[][^()\[\]]*[)\]]", longest.text[len(label.text) + 1 :]
            ):
                label, count = longest, more
        labels.append(label)
        at += count
    return labels


def _lined_up(words: Sequence[Word], labels: Sequence[Word]) -> list[str] | None:
    """The cells, if each starts or ends where its label does. A first number under no label is a row's index."""
    starts, ends = ({label[side]: place for place, label in enumerate(labels)} for side in (1, 2))
    cells, last, at = [""] * len(labels), -1, int(words[0].text.isdigit() and words[0].end < labels[0].start)
    at *= len(words) > 1 and words[0].end not in ends
    while at < len(words):
        cell, at = words[at], at + 1
        while at < len(words) and words[at].start == cell.end + 1 and words[at].start not in starts:
            if cell.end in ends and (cell.start not in starts or _NUMBER.match(cell.text)):
                break
            cell, at = cell.joined(words[at]), at + 1
        if (place := starts.get(cell.start, ends.get(cell.end, -1))) <= last:
            return None
        cells[last := place] = cell.text
    return cells


def header_lines(lines: Sequence[str], wanted: Wanted) -> list[Line]:
    """Each line as if it had the names."""
    return [Line(number, [label.text for label in _labels(line, wanted)]) for number, line in enumerate(lines, 1)]


def rows_below(header: Header, lines: Sequence[str]) -> Iterator[Line]:
    """A row with a word for each name is read in order. In another, only its spaces tell which cells are empty."""
    labels = _labels(lines[header.line.number - 1], header.wanted)
    fields = [Line(n, next(csv.reader([line], delimiter=" "))) for n, line in enumerate(lines, 1) if line.strip()]
    fields = [line for line in fields if line.number >= header.line.number]
    if all(len(line.cells) == len(labels) for line in fields):  # one space each, as a spreadsheet saves it
        yield from fields
        return
    for number, line in enumerate(lines[header.line.number :], header.line.number + 1):
        if _RULE.fullmatch(line):
            continue
        words = _words(line)
        cells = _lined_up(words, labels) if "  " in line.expandtabs() or len(words) == 1 else None
        if len(words) == len(labels) and (cells is None or sum(map(bool, cells)) < 2):
            cells = [word.text for word in words]
        if cells is None and [label.text for label in _labels(line, header.wanted)] != list(header.line.cells):
            if sum(bool(_NUMBER.match(word.text)) for word in words) > (not _NUMBER.match(words[0].text)):
                raise ValueError(
                    f"row {number} has {counted(len(words), 'value')} for {len(labels)} names, and spaces do not show "
                    "which is which. Line each value up with its name, or separate them with commas"
                )
            cells = [line.strip()]  # a heading
        yield Line(number, header.line.cells if cells is None else cells)
