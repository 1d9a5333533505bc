"""Appending the pending designs to a sheet."""

from __future__ import annotations

import contextlib
import os
from typing import Any

from .._native.core import Engine, constants
from .._results import files
from .._spec.inputs import FilePath, Floats
from .._spec.limits import about_alias
from .._spec.messages import remark
from .._spec.schema import Schema, read_note, write_note
from .._spec.units import Units, with_unit
from . import csv_file, opening, xlsx_file
from .grid import Header, Line, Wanted
from .reading import about_unknown_id, rounding_slack
from .rows import RowReader, State

_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers")
_WRITTEN = "last_id_written"


def _new_file(path: str, wanted: Wanted, units: Units) -> bytes:
    suffix = os.path.splitext(path)[1].lower()
    if suffix in _OTHER_FORMATS:
        raise ValueError(f"a new sheet is CSV or .xlsx, and not {suffix}")
    for key, name in wanted.outputs.open_aliases.items():
        raise ValueError(about_alias(key, name, "need a column of its own"))
    labels = [with_unit(name, units) for name in wanted.names.names]
    if suffix == ".xlsx":
        return xlsx_file.new_file(labels)
    return csv_file.new_file(labels, "\t" if suffix == ".tsv" else ",")


def _cells(header: Header, number: int, x: Floats) -> list[Any]:
    wanted = header.wanted
    cells: list[Any] = [None] * len(header.labels)
    cells[header.places[wanted.id][0]] = number
    for name, entry, value in zip(wanted.variables.names, wanted.variables.by_column(), x.tolist(), strict=True):
        cell = entry.option_at[value] if entry.options else int(value) if entry.whole else value
        cells[header.places[name][0]] = "None" if cell is None else cell
    return cells


def _check_not_open(path: str) -> None:
    """Only Windows keeps us from replacing an open file. Elsewhere the spreadsheet would save over our rows later."""
    folder, name = os.path.split(path)
    for owner in (f"~${name}", f".~lock.{name}#"):  # which Excel and LibreOffice keep beside it
        if os.path.exists(os.path.join(folder, owner)):
            raise opening.held_elsewhere(path, f". If it is not open anywhere, delete the file {owner} beside it")
    if not os.access(path, os.W_OK):
        raise opening.held_elsewhere(path)


def _remark_if_another(reader: RowReader, line: Line, x: Floats, engine: Engine) -> None:
    """For a row with an id that this optimiser does not remember writing."""
    with contextlib.suppress(ValueError):  # which is for read_sheet to report
        row = reader.read(line)
        if row.state is State.OPEN and row.x is not None and (abs(row.x - x) > rounding_slack(engine, x)).any():
            remark(
                f"row {row.line} has the id {row.id} with another design than the pending one, which is therefore not "
                "written. The sheet may be of another study, or the optimiser was not saved after write_sheet. Delete "
                "such rows and write again, or keep them in place of the pending designs",
                topic="ids of another study",
            )


def write_sheet(engine: Engine, schema: Schema, path: FilePath) -> None:
    real, wanted = files.real_path(path), Wanted(schema.variables, schema.outputs)
    with opening.naming(path, "add to"):
        old = opening.read_bytes(real) if os.path.exists(real) else b""
        data = old or _new_file(os.fspath(path), wanted, schema.units)
        sheet = opening.parse(data, wanted)
        if wanted.id not in sheet.header.places:
            raise ValueError(f"row {sheet.header.line.number} has no column {wanted.id!r}. Add one, and leave it empty")
        reader = RowReader(sheet)
        reader.check_units(dict(schema.units))
        lines = {number: line for line in reader.lines() if (number := reader.id_of(line))}
        if (last := max(lines, default=0)) > engine.tallies()[1]:
            raise ValueError(about_unknown_id(lines[last].number, wanted.id, last))
        X, *_, numbers = engine.rows(constants.PART_OUTSTANDING)
        pending = sorted(zip(numbers.tolist(), range(len(X)), strict=True))
        rows = [_cells(sheet.header, number, X[row]) for number, row in pending if number not in lines]
        n_written = read_note(engine).get(_WRITTEN, 0)
        for number, row in pending:
            if number in lines and number > n_written:
                _remark_if_another(reader, lines[number], X[row], engine)
        if old and not rows:
            return
        data = sheet.appended(rows) if rows else data
        if len(data) > opening.MOST_BYTES:
            raise ValueError(f"it would have more than {opening.MOST_BYTES:,} bytes, the limit for a sheet")
    if old:
        _check_not_open(real)
    try:
        files.write_atomically(real, data)
    except PermissionError as error:
        raise opening.held_elsewhere(real) from error
    write_note(engine, **read_note(engine) | {_WRITTEN: engine.tallies()[1]})
