"""A sheet as an .xlsx workbook.

openpyxl reads it, and makes a new one. Saving with it would drop the charts, the pictures and the values of all
formulas, though, so rows are appended to the worksheet's XML, and every other part is copied as it is.
"""

from __future__ import annotations

import contextlib
import html
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

from ..._native.installation import import_extra
from ..._tables.inputs import shown
from ..._tables.messages import counted
from .formulas import Cell, Cells, Formulas
from .grid import MOST_CELLS, Header, Line, Uncomputed, Wanted, below, find_header

MOST_UNPACKED_BYTES = 100_000_000
_LAST_ROW = 1 << 20
_COLUMN_WIDTH = 14  # characters, at least
_SHEET_DATA = re.compile(r"<(?P<prefix>(?:\w+:)?)sheetData\b[^>]*>(?P<rows>.*)</(?P=prefix)sheetData>", re.DOTALL)
_ROW = re.compile(r"<(?:\w+:)?row\b([^>]*?)(?:/>|>.*?</(?:\w+:)?row>)", re.DOTALL)
_CELL = re.compile(r"<(?:\w+:)?c\b([^>]*)>")
_COLUMN = re.compile(r"<(?:\w+:)?col\b([^>]*)>")
_MERGED = re.compile(r"""<(?:\w+:)?mergeCell\s+ref=["'][A-Z]+(\d+):[A-Z]+(\d+)""")
_ROW_FORMAT = ("s", "customFormat", "ht", "customHeight")
_DIMENSION = re.compile(r"""(<(?:\w+:)?dimension\b[^>]*?\bref=["'][A-Z]+\d+:[A-Z]+)(\d+)""")
_TO_BE_CALCULATED = {"calcId": "124519", "fullCalcOnLoad": "1"}  # as XlsxWriter marks its workbooks
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_START_OF_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel takes _x1200_ for the character U+1200
_CODES = {"_x000D_": "\r", "_x005F_": "_"}  # the ones that it writes for text that a sheet of ours may have
_CODE = re.compile("|".join(_CODES))


def _attribute(attributes: str, name: str) -> str | None:
    return match[1] if (match := re.search(rf"""\b{name}=["']([\w.]+)""", attributes)) else None


def _letters(place: int) -> str:
    return str(import_extra("openpyxl.utils", "xlsx").get_column_letter(place + 1))


def _stored(text: str) -> str:
    if _NOT_IN_XML.search(text):
        raise ValueError(f"a workbook cannot hold the control character in {shown(text)}; use a CSV file")
    return _START_OF_CODE.sub("_x005F_", text)


def new_file(names: Sequence[str]) -> bytes:
    workbook = import_extra("openpyxl", "xlsx").Workbook()
    for place, name in enumerate(names):
        workbook.active.cell(1, place + 1, _stored(name)).data_type = "s"  # even if it starts with "="
        workbook.active.column_dimensions[_letters(place)].width = max(len(name) + 2, _COLUMN_WIDTH)
    workbook.active.freeze_panes = "A2"
    workbook.save(file := io.BytesIO())
    return file.getvalue()


@contextlib.contextmanager
def _opened(data: bytes, data_only: bool) -> Iterator[Any]:
    """The reader behind `load_workbook`, which has the workbook and also knows where its parts are in the archive."""
    excel = import_extra("openpyxl.reader.excel", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if (size := sum(part.file_size for part in archive.infolist())) > MOST_UNPACKED_BYTES:
                raise _TooLargeError(f"it unpacks to {size:,} bytes, and the limit is {MOST_UNPACKED_BYTES:,}")
        with warnings.catch_warnings(action="ignore"):  # of features that it would not save
            reader = excel.ExcelReader(io.BytesIO(data), read_only=True, data_only=data_only)
            reader.read()
            yield reader
    except _TooLargeError as error:
        raise ValueError(error) from None
    except MemoryError:
        raise
    except Exception as error:  # of zipfile, of the XML parser, or any of openpyxl's own
        raise ValueError(f"it is not an .xlsx workbook, or is damaged ({type(error).__name__}: {error})") from None


class _TooLargeError(Exception):
    pass


def _rows(worksheet: Any) -> Iterator[tuple[int, Any]]:
    worksheet.reset_dimensions()  # some programs state them wrongly
    count = 0
    for number, row in enumerate(worksheet.iter_rows(), 1):
        if (count := count + len(row)) > MOST_CELLS or number > _LAST_ROW:
            raise _TooLargeError(f"it has more than {MOST_CELLS:,} cells")
        if row:
            yield number, row


def _value(cell: Any) -> Any:
    """openpyxl leaves Excel's codes in the text."""
    return _CODE.sub(lambda code: _CODES[code[0]], cell.value) if isinstance(cell.value, str) else cell.value


def _cells(values: Any, formulas: Any) -> dict[tuple[int, int], Cell]:
    """A formula that gives empty text has the type "str". One that was never computed has none."""
    cells = {}
    for (number, row), (_, sources) in zip(_rows(values), _rows(formulas), strict=True):
        for column, (cell, source) in enumerate(zip(row, sources, strict=True), 1):
            if source.data_type == "f":
                value = "" if cell.value is None and cell.data_type == "str" else _value(cell)
                cells[number, column] = Cell(value, str(getattr(source.value, "text", source.value)))
            elif source.value is not None:
                cells[number, column] = Cell(_value(cell), None)
    return cells


def _lines(title: str, cells: Cells, formulas: Formulas, may_have_stand_ins: bool) -> list[Line]:
    """A program that cannot compute formulas may have saved 0 as a stand-in for each."""
    are_stand_ins = may_have_stand_ins and all(cell.value == 0 for cell in cells.values() if cell.formula)
    rows: dict[int, list[Any]] = {}
    for (number, column), (value, formula) in cells.items():
        row = rows.setdefault(number, [])
        row += [None] * (column - len(row))
        if formula is None:
            row[-1] = value
        elif not formulas.is_blank((title, number, column)):
            row[-1] = Uncomputed() if value is None or are_stand_ins else value
    return list(itertools.starmap(Line, rows.items()))


def _is_to_be_calculated(reader: Any) -> bool:
    """openpyxl's workbook cannot tell, since these are also its defaults."""
    settings = ElementTree.fromstring(reader.archive.read(reader.parser.workbook_part_name)).find("{*}calcPr")
    return settings is not None and _TO_BE_CALCULATED.items() <= settings.attrib.items()


def _cell_xml(value: Any, attributes: str, p: str) -> str:
    if value is None:
        return f"<{p}c {attributes}/>"
    if isinstance(value, str):
        text = html.escape(_stored(value)).replace("\r", "&#13;")
        return f'<{p}c {attributes} t="inlineStr"><{p}is><{p}t xml:space="preserve">{text}</{p}t></{p}is></{p}c>'
    kind, text = (' t="b"', str(int(value))) if isinstance(value, bool) else ("", repr(value))
    return f"<{p}c {attributes}{kind}><{p}v>{text}</{p}v></{p}c>"


def _row_xml(number: int, values: Sequence[Any], empty_row: str, columns: Sequence[str | None], p: str) -> str:
    """It takes the place of an empty row, and keeps the formats of its cells, its own, or else the `columns`."""
    old = {_attribute(cell, "r"): _attribute(cell, "s") for cell in _CELL.findall(empty_row)}
    head = match[1] if (match := _ROW.match(empty_row)) else ""
    cells = []
    for place, value in enumerate(values):
        style = old.pop(name := f"{_letters(place)}{number}", None) or _attribute(head, "s") or columns[place]
        if value is not None or style:
            cells.append(_cell_xml(value, f'r="{name}"' + f' s="{style}"' * bool(style), p))
    cells += [_cell_xml(None, f'r="{name}" s="{style}"', p) for name, style in old.items() if name and style]
    kept = "".join(f' {name}="{value}"' for name in _ROW_FORMAT if (value := _attribute(head, name)))
    return f'<{p}row r="{number}"{kept}>{"".join(cells)}</{p}row>'


def _column_styles(xml: str, width: int) -> list[str | None]:
    styles: list[str | None] = [None] * width
    for column in _COLUMN.findall(xml):
        for place in range(int(_attribute(column, "min") or 1) - 1, min(int(_attribute(column, "max") or 0), width)):
            styles[place] = _attribute(column, "style")
    return styles


def _free_rows(xml: str, first: int, count: int) -> list[int]:
    """Merged cells would hide all values but one."""
    merged, numbers = sorted((int(top), int(bottom)) for top, bottom in _MERGED.findall(xml)), list[int]()
    for top, bottom in [*merged, (_LAST_ROW + 1, _LAST_ROW)]:
        numbers += range(first, min(top, first + count - len(numbers)))
        first = max(first, bottom + 1)
    if len(numbers) < count:
        raise ValueError(f"it has no room for {counted(count, 'more row')}")
    return numbers


def _with_rows(xml: str, first: int, rows: Sequence[Sequence[Any]]) -> str:
    """The rows from `first` on are empty or absent."""
    if not (data := _SHEET_DATA.search(xml)):
        raise ValueError("its worksheet is stored in a form that cannot be added to; save it again from a spreadsheet")
    present, number = {}, 0
    for match in _ROW.finditer(data["rows"]):
        number = int(_attribute(match[1], "r") or number + 1)
        present[number] = match[0]
    columns = _column_styles(xml[: data.start()], len(rows[0]))
    for number, values in zip(_free_rows(xml[data.end() :], first, len(rows)), rows, strict=True):
        present[number] = _row_xml(number, values, present.get(number, ""), columns, data["prefix"])
    head = _DIMENSION.sub(lambda match: f"{match[1]}{max(int(match[2]), max(present))}", xml[: data.start("rows")])
    return head + "".join(present[number] for number in sorted(present)) + xml[data.end("rows") :]


class XlsxFile:
    expects_commas = False

    def __init__(self, data: bytes, wanted: Wanted) -> None:
        self._data = data
        with _opened(data, True) as values, _opened(data, False) as formulas:
            may_have_stand_ins = _is_to_be_calculated(values)
            cells = {one.title: _cells(one, formulas.wb[one.title]) for one in values.wb.worksheets}
            self._parts = {sheet.name: link.target for sheet, link in values.parser.find_sheets()}
        blanks = Formulas(cells)
        sheets = {title: _lines(title, own, blanks, may_have_stand_ins) for title, own in cells.items()}
        headers: dict[str, Header] = {title: find_header(lines, wanted) for title, lines in sheets.items()}
        ranks = {title: (not header.missing, wanted.id in header.places) for title, header in headers.items()}
        if not headers:
            raise ValueError("it has no worksheet")
        self._title = max(headers, key=lambda title: (ranks[title], len(headers[title].places)))
        self.header = headers[self._title]
        self.header.check()
        if len(alike := [title for title in headers if ranks[title] == ranks[self._title]]) > 1:
            raise ValueError(f"the worksheets {shown(alike)} all have the columns; keep the designs in one of them")
        self.lines, self._last = below(self.header, sheets[self._title]), sheets[self._title][-1].number

    def appended(self, rows: Sequence[Sequence[Any]]) -> bytes:
        file = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(self._data)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
            for part in old.infolist():
                contents = old.read(part)
                if part.filename == self._parts[self._title]:
                    contents = _with_rows(contents.decode(), self._last + 1, rows).encode()
                new.writestr(part, contents)
        return file.getvalue()
