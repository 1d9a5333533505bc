"""Formulas over empty cells. A spreadsheet takes these for 0, and so gives results to experiments still to be done."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from ..._native.installation import import_extra

_SKIPS_EMPTY_CELLS = re.compile(r"(?:_XLFN\.)?(?:SUM|AVERAGE|MEDIAN|MIN|MAX|PRODUCT|GEOMEAN|STDEV|VAR|COUNT)[\w.]*\(")
_CHOOSES = re.compile(r"(?:_XLFN\.)?(?:IFS?|CHOOSE|SWITCH)\(")
_THIS_ROW = re.compile(r".*\[(?:\[#This Row\],|@)\[?([^\[\]]+)\]?\]")  # a column of an Excel table


class Cell(NamedTuple):
    value: Any
    formula: str | None


Cells: TypeAlias = Mapping[tuple[int, int], Cell]  # those of a worksheet that are not empty, by row and column
Place: TypeAlias = tuple[str, int, int]


class Formulas:
    def __init__(self, worksheets: Mapping[str, Cells]) -> None:
        self._worksheets, self._known = worksheets, dict[Place, bool]()
        self._extents = {
            title: tuple(map(max, zip(*cells, (0, 0), strict=True))) for title, cells in worksheets.items()
        }
        self._columns = {
            title: {
                cell.value: column for (_, column), cell in reversed(list(cells.items())) if type(cell.value) is str
            }
            for title, cells in worksheets.items()
        }
        self._openpyxl = import_extra("openpyxl", "xlsx")

    def is_blank(self, place: Place) -> bool:
        """Whether the cell is empty, or has a formula that lacks an input."""
        cell = self._worksheets[place[0]].get(place[1:])
        if cell is None or cell.formula is None:
            return cell is None or not str(cell.value).strip()
        if place not in self._known:
            self._known[place] = False  # for a circle of references
            with contextlib.suppress(RecursionError, self._openpyxl.formula.tokenizer.TokenizerError):
                self._known[place] = cell.value == "" or self._lacks_an_input(place, cell.formula, cell.value)
        return self._known[place]

    def _places(self, reference: str, origin: Place) -> Iterator[Place] | None:
        """None for a defined name, or a cell of another file."""
        title, row, _ = origin
        if (column := _THIS_ROW.fullmatch(reference)) and column[1] in self._columns[title]:
            return iter([(title, row, self._columns[title][column[1]])])
        sheet, _, area = reference.rpartition("!")
        title = sheet.strip("'").replace("''", "'") or title
        with contextlib.suppress(ValueError, KeyError):
            left, top, right, bottom = self._openpyxl.utils.range_boundaries(area)
            height, width = self._extents[title]
            if ":" in area or (left and top):
                rows = range(top or 1, min(bottom or height, height) + 1)
                return itertools.product([title], rows, range(left or 1, min(right or width, width) + 1))
        return None

    def _lacks_an_input(self, origin: Place, formula: str, value: Any) -> bool:
        """An input is a cell, a range, or all the arguments of a function such as AVERAGE, which needs only one."""
        inputs: dict[int, bool] = {}
        calls: list[tuple[int, str]] = []
        chooses = False
        for number, token in enumerate(self._openpyxl.formula.Tokenizer(formula).items):
            if token.type == token.FUNC:
                calls = [*calls, (number, token.value.upper())] if token.subtype == token.OPEN else calls[:-1]
                chooses = chooses or bool(_CHOOSES.match(token.value.upper()))
            elif token.subtype == token.RANGE and (places := self._places(token.value, origin)) is not None:
                key = calls[-1][0] if calls and _SKIPS_EMPTY_CELLS.match(calls[-1][1]) else number
                inputs[key] = inputs.get(key, True) and all(map(self.is_blank, places))
        has_own_value = chooses and value not in (0, None) and not str(value).startswith("#")
        return any(inputs.values()) and (all(inputs.values()) or not has_own_value)  # or an unused branch lacks it
