"""What each row of a sheet says."""

from __future__ import annotations

import contextlib
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._native.core import Engine, constants
from ..._problem.variables import Variable
from ..._tables.cells import unescaped
from ..._tables.inputs import Floats, shown
from ..._tables.messages import MisfitError
from ..._tables.names import caseless
from ..._tables.units import Unit, Units, converted
from .grid import Line, Uncomputed
from .numbers import NumberReader, Style
from .opening import Sheet

_LARGEST_ID = 2**53
_LONGEST_UNIT = 16  # characters; a longer text under a name describes its column
_NUMBER = re.compile(r"[-+]?[\d.,\s]*\d(?:[eE][-+]?\d+)?")
_NUMBER_WITH_UNIT = re.compile(r"(?!1\s*/|10\s*\^|10+\b)[-+]?\d")  # but not a unit such as 1/s, 10^3 kg or 1000 rpm


_TO_COME = ("pending", "open", "planned", "running", "in progress", "to do", "todo", "tbd")  # as a status, or a result
# The others leave it to the results.
_STATUS: dict[str, int | None] = {
    **dict.fromkeys(("failed", "fail", "failure", "timeout"), constants.ROW_FAILED),
    **dict.fromkeys(("cancelled", "canceled", "cancel"), constants.ROW_CANCELLED),
    **dict.fromkeys(("", "ok", "done", "finished", "complete", "completed", "measured", "infeasible", "given")),
    **dict.fromkeys(_TO_COME),
}


@dataclass(eq=False)
class Row:
    line: int
    id: int | None
    status: int  # as in the record; pending while some of its results are still to come
    x: Floats | None  # None where they do not matter and cannot be read, or are left to its id
    values: Floats  # the objectives and the constraints; NaN unless it is done, or was when it was cancelled
    extras: dict[str, Any]

    @property
    def has_outcome(self) -> bool:
        return self.status in (constants.ROW_OK, constants.ROW_FAILED)


class RowReader:
    def __init__(self, sheet: Sheet, engine: Engine) -> None:
        self._engine = engine
        self._sheet, self._header, self._wanted = sheet, sheet.header, sheet.header.wanted
        entries = dict(zip(self._wanted.variables.names, self._wanted.variables.by_column(), strict=True))
        self._entries: dict[str, Variable] = entries
        numeric = [self._wanted.id, *(name for name, entry in entries.items() if not entry.is_indexed)]
        whole = Style(
            cell for name in (*numeric, *self._wanted.results) for cell in self._column(self._header.place(name))
        )
        self._readers = {
            place: NumberReader(Style(self._column(place)), whole, sheet.expects_commas)
            for place in [*(places[0] for places in self._header.places.values()), *self._header.extras.values()]
        }

    def _column(self, place: int | None) -> Iterator[Any]:
        return (line.at(place) for line in self._sheet.lines)

    def _cell(self, line: Line, name: str) -> Any:
        cell = line.at(self._header.place(name))
        is_to_come = isinstance(cell, str) and cell.casefold() in _TO_COME and name in self._wanted.results
        return None if is_to_come else cell

    def _number(self, line: Line, name: str) -> float:
        place = self._header.places[name][0]
        if name in self._wanted.flags and (truth := caseless(str(line.at(place)))) in ("true", "false"):
            return float(truth == "true")
        try:
            return self._readers[place].read(line.at(place))
        except ValueError as error:
            raise ValueError(f"row {line.number}, column {name!r} {error}") from None

    def id_of(self, line: Line) -> int | None:
        name = self._wanted.id
        if (cell := self._cell(line, name)) is None:
            return None
        with contextlib.suppress(ValueError):
            if 1 <= (number := self._number(line, name)) < _LARGEST_ID and number.is_integer():
                return int(number)
        raise ValueError(
            f"row {line.number}, column {name!r} is {shown(cell)}, which is not an id that write_sheet gives. For a "
            "design of your own leave it empty, and keep totals out of these columns"
        )

    def _is_remark(self, line: Line, is_at_top: bool) -> bool:
        """A heading between the rows, or the units under the names."""
        names = (self._wanted.id, *self._entries, *self._wanted.results)
        filled = [cell for name in names if (cell := self._cell(line, name)) is not None]
        if any(not isinstance(cell, str) or _NUMBER.fullmatch(cell) for cell in filled):
            return False
        with contextlib.suppress(ValueError):
            self._design(line)  # all of whose variables may be text
            return False
        return len(filled) <= 1 or (is_at_top and not any(map(_NUMBER_WITH_UNIT.match, filled)))

    def _status(self, line: Line) -> int | None:
        cell = self._cell(line, self._wanted.status)
        if (word := caseless("" if cell is None else str(cell)).rstrip(".!")) not in _STATUS:
            raise ValueError(
                f"row {line.number}, column {self._wanted.status!r} is {shown(cell)}. Write failed, cancelled or ok, "
                "or leave it empty; remarks go in a column of their own"
            )
        return _STATUS[word]

    def _variable(self, line: Line, name: str, entry: Variable) -> float:
        if not entry.is_indexed:
            return self._number(line, name)
        cell = self._cell(line, name)
        with contextlib.suppress(ValueError):
            return float(entry.index_of(cell))
        with contextlib.suppress(ValueError):  # a number among the options may have a decimal comma
            return float(entry.index_of(self._number(line, name)))
        said = "empty" if cell is None else shown(cell)
        raise ValueError(f"row {line.number}, column {name!r} is {said}, which is not one of {shown(entry.options)}")

    def _design(self, line: Line) -> Floats:
        """The cell of a variable that does not apply may hold anything. The engine has the value for it."""
        x, errors = np.full(len(self._entries), np.nan), {}
        for column, (name, entry) in enumerate(self._entries.items()):
            try:
                x[column] = self._variable(line, name, entry)
            except ValueError as error:
                errors[column] = error
        idle = self._wanted.variables.conditions.idle(x)
        for column in (column for column in errors if not idle[column]):
            raise errors[column]
        return np.where(idle, self._engine.fits(x[None])[2][0], x) if idle.any() else x

    def _extra(self, cell: Any, place: int) -> Any:
        """Text that looks like a number is one, unless it has a leading zero or is too long for one, as codes are."""
        if isinstance(cell, str):
            if not cell.startswith("'") and not re.fullmatch(r"0\d+|\d{16,}", cell):
                with contextlib.suppress(ValueError):
                    if math.isfinite(number := self._readers[place].read(cell)):
                        return number
            return unicodedata.normalize("NFC", unescaped(cell))
        return cell if isinstance(cell, bool) else float(cell) if isinstance(cell, int | float) else str(cell)

    def read(self, line: Line) -> Row:
        number, status, names = self.id_of(line), self._status(line), self._wanted.results
        values, x = np.full(len(names), np.nan), None
        if status is None:
            filled = [self._number(line, name) for name in names if self._cell(line, name) is not None]
            status = constants.ROW_OK if len(filled) == len(names) else constants.ROW_PENDING
            values = np.array(filled) if status == constants.ROW_OK else values
        elif status == constants.ROW_CANCELLED:
            with contextlib.suppress(ValueError):
                values = np.array([self._number(line, name) for name in names])
        is_left_to_id = number is not None and all(self._cell(line, name) is None for name in self._entries)
        may_lack_design = is_left_to_id or status in (constants.ROW_PENDING, constants.ROW_CANCELLED)
        with contextlib.suppress(*[ValueError] * may_lack_design):
            x = self._design(line)
        cells = ((label, place, line.at(place)) for label, place in self._header.extras.items())
        extras = {
            label: self._extra(c, at) for label, at, c in cells if c is not None and not isinstance(c, Uncomputed)
        }
        return Row(line.number, number, status, x, values, extras)

    def lines(self) -> list[Line]:
        lines: list[Line] = []
        for line in self._sheet.lines:
            if not self._is_remark(line, is_at_top=not lines):
                lines.append(line)
        return lines

    def _units(self) -> Iterator[tuple[int, str, str]]:
        """The row, the column and the text of each unit: beside a name, or in a row that has no numbers."""
        stated = dict(self._header.units)
        yield from ((self._header.line.number, name, text) for name, text in stated.items())
        data = [line.number for line in self.lines()]
        numbers = set(data)
        for line in (line for line in self._sheet.lines if line.number not in numbers):
            cells = {name: cell for name in self._wanted.names.names if (cell := self._cell(line, name)) is not None}
            is_at_top = not data or line.number < data[0]
            for name, cell in cells.items():
                is_result = name in self._wanted.results
                is_no_heading = len(cells) > 1 or cell[0] in "([" or (is_result and (is_at_top or name in stated))
                if is_no_heading and len(cell) <= _LONGEST_UNIT and not (is_at_top and name in stated):
                    stated[name] = cell[1:-1].strip() if cell[0] + cell[-1] in ("()", "[]") else cell
                    yield line.number, name, stated[name]

    def check_units(self, units: Units) -> None:
        """`units` learns those of the columns that have had none."""
        for number, name, text in self._units():
            is_numeric = name in self._wanted.results or (name in self._entries and not self._entries[name].is_indexed)
            try:
                if is_numeric and text.strip("-\u2013"):
                    converted(0.0, Unit(text), name, units)
            except MisfitError as error:
                raise ValueError(f"in row {number}, {error}: convert the column, and write that unit") from None

    def rows(self) -> list[Row]:
        rows, seen = list(map(self.read, self.lines())), dict[int, int]()
        for row in rows:
            if row.id is not None and seen.setdefault(row.id, row.line) != row.line:
                raise ValueError(
                    f"rows {seen[row.id]} and {row.line}, column {self._wanted.id!r} are both {row.id}. If one is a "
                    "further experiment, empty its id"
                )
        return rows
