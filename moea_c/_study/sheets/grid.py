"""A sheet's cells, whatever its file, and where our columns are among them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from ..._problem.outputs import Outputs
from ..._problem.variables import Variables
from ..._tables.carriers import Labelled
from ..._tables.inputs import shown
from ..._tables.names import Names, bare, caseless

MOST_TITLE_ROWS = 100
MOST_CELLS = 5_000_000
_WITH_UNIT = re.compile(r"(.{1,200}?)\s*(\([^()]*\)|\[(?!\d+\])[^\[\]]+\])", re.DOTALL)  # x[2] is an element


class Uncomputed:
    """A formula whose value the file lacks."""


class Line(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: Sequence[Any]  # text, or in a workbook also numbers, bools, dates and None

    def at(self, place: int | None) -> Any:
        """Without outer spaces, and None if it is blank."""
        cell = self.cells[place] if place is not None and place < len(self.cells) else None
        return (cell.strip() if bare(cell) or "'" in cell else None) if isinstance(cell, str) else cell


@dataclass(frozen=True)
class Wanted:
    """The columns of a problem's sheet."""

    variables: Variables
    outputs: Outputs

    def __post_init__(self) -> None:
        for entry in self.variables.entries:
            cells: dict[str, Any] = {}  # an empty one is read as None
            for option in entry.options or ():
                if (other := cells.setdefault(bare(str(option)) or "None", option)) is not option:
                    raise ValueError(
                        f"the options {shown(other)} and {shown(option)} of {entry.name!r} look alike in a sheet; "
                        "rename one of them"
                    )

    @cached_property
    def results(self) -> tuple[str, ...]:
        return self.outputs.objectives.names + self.outputs.constraints.names

    @cached_property
    def flags(self) -> frozenset[str]:
        """The results that may be TRUE or FALSE."""
        return frozenset(self.results) - self.outputs.margins

    def _own(self, name: str) -> str:
        taken = set(map(caseless, self.variables.names + self.results))
        while name in taken:
            name += "_"
        return name

    @cached_property
    def id(self) -> str:
        return self._own("id")

    @cached_property
    def status(self) -> str:
        return self._own("status")

    @cached_property
    def names(self) -> Names:
        return Names((self.id, *self.variables.names, *self.results, self.status), "columns")

    def sized_by(self, labels: Sequence[str]) -> Wanted:
        """With the sizes of the vectors that have a column for each element."""
        outputs = self.outputs.learnt_from(Labelled.of(labels, [None] * len(labels)), None)
        return self if outputs is self.outputs else replace(self, outputs=outputs)


class Header:
    """A line, read as the names of the columns. A name may have a unit in brackets after it."""

    def __init__(self, line: Line, wanted: Wanted) -> None:
        labels = ["" if (cell := line.at(k)) is None else str(cell) for k in range(len(line.cells))]
        if labels and not wanted.names.meant_by(labels[0]):
            labels[0] = labels[0].lstrip("#% ") or labels[0]  # NumPy and Dakota write the header as a comment
        self.line, self.labels, self.wanted = line, labels, wanted.sized_by(labels)
        self.places: dict[str, list[int]] = {}
        self.units: dict[str, str] = {}
        meant_by = self.wanted.names.meant_by
        for place, label in enumerate(labels):
            if label and (name := meant_by(label)):
                self.places.setdefault(name, []).append(place)
        exact = set(self.places)
        for place, label in enumerate(labels):
            match = not meant_by(label) and _WITH_UNIT.fullmatch(label)
            if match and (name := meant_by(match[1])) and name not in exact:
                self.places.setdefault(name, []).append(place)
                self.units[name] = match[2][1:-1].strip()

    @property
    def missing(self) -> list[str]:
        return [name for name in (*self.wanted.variables.names, *self.wanted.results) if name not in self.places]

    def place(self, name: str) -> int | None:
        return self.places[name][0] if name in self.places else None

    @cached_property
    def extras(self) -> dict[str, int]:
        """A label that stands twice gets an underscore."""
        ours, found = {places[0] for places in self.places.values()}, dict[str, int]()
        for place, label in enumerate(map(bare, self.labels)):
            if label and place not in ours:
                while label in found:
                    label += "_"
                found[label] = place
        return found

    def check(self) -> None:
        if missing := self.missing:
            if not self.places:
                raise ValueError(f"none of its first rows has the names of the columns, {shown(missing)}")
            labels = shown([label for label in self.labels if label])
            raise ValueError(f"row {self.line.number} lacks the columns {shown(missing)}; it has {labels}")
        for name, places in self.places.items():
            if len(places) > 1:
                raise ValueError(f"row {self.line.number} has the column {name!r} twice; rename one of them")


def find_header(lines: Sequence[Line], wanted: Wanted) -> Header:
    """The first of the lines that have most of our names. It is not yet checked."""
    best = Header(Line(1, ()), wanted)
    for line in lines[:MOST_TITLE_ROWS]:
        header = Header(line, wanted)
        best = max(best, header, key=lambda header: (not header.missing, len(header.places)))
        if not best.missing:
            break
    return best


def below(header: Header, lines: Sequence[Line]) -> list[Line]:
    """Those that have anything in our columns but their names again."""
    places = [places[0] for places in header.places.values()]
    names = [header.line.at(place) for place in places]
    return [
        line
        for line in lines
        if line.number > header.line.number
        and (cells := [line.at(place) for place in places]) != names
        and any(cell is not None for cell in cells)
    ]
