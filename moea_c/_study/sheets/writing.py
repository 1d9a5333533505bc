"""Appending the pending designs to a sheet."""

from __future__ import annotations

import contextlib
import math
import os
from dataclasses import replace
from typing import Any

from ..._native.core import constants
from ..._problem.limits import about_alias
from ..._results import files
from ..._tables.inputs import FilePath, Floats
from ..._tables.units import Units, with_unit
from ..study import Study
from . import csv_file, opening, xlsx_file
from .entries import Entry, entries_of, evaluations_of
from .grid import Header, Wanted
from .rows import RowReader
from .strangers import find_strangers, note_sheet

_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers")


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
    variables = wanted.variables
    for name, entry, value in zip(
        variables.names, variables.by_column(), variables.conditions.blanked(x).tolist(), strict=True
    ):
        if not math.isnan(value):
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


def _designs_to_write(study: Study, reader: RowReader, real: str) -> tuple[list[Entry], list[Entry]]:
    """The pending designs that the sheet lacks; and the changes that give new ids to those whose own it has used."""
    entries, rows, used = {entry.id: entry for entry in entries_of(study.engine)}, [], set()
    for line in reader.lines():
        used.add(reader.id_of(line) or 0)
        with contextlib.suppress(ValueError):  # which is for read_sheet to report
            rows.append(reader.read(line))
    taken = {row.id for row in find_strangers(rows, entries, study.schema, real, is_writing=True)}
    pending = [entry for entry in entries.values() if entry.status == constants.ROW_PENDING]
    ousted, last = [entry for entry in pending if entry.id in taken], max([study.engine.progress()["last_id"], *used])
    renamed = [replace(entry, id=number) for number, entry in enumerate(ousted, last + 1)]
    cancelled = [replace(entry, status=constants.ROW_CANCELLED) for entry in ousted]
    return [entry for entry in pending if entry.id not in used] + renamed, cancelled + renamed


def write_sheet(study: Study, path: FilePath) -> None:
    engine, schema = study.engine, study.schema
    real, wanted = files.real_path(path), Wanted(schema.variables, schema.outputs)
    with opening.naming(path, "add to"):
        old = opening.read_bytes(real) if os.path.exists(real) else b""
        data = old or _new_file(os.fspath(path), wanted, schema.units)
        sheet = opening.parse(data, wanted)
        if wanted.id not in sheet.header.places:
            raise ValueError(f"row {sheet.header.line.number} has no column {wanted.id!r}. Add one, and leave it empty")
        reader = RowReader(sheet, engine)
        reader.check_units(dict(schema.units))
        designs, changes = _designs_to_write(study, reader, real)
        rows = [_cells(sheet.header, entry.id, entry.x) for entry in designs]
        data = sheet.appended(rows) if rows else data
        if len(data) > opening.MOST_BYTES:
            raise ValueError(f"it would have more than {opening.MOST_BYTES:,} bytes, the limit for a sheet")
    if old and rows:
        _check_not_open(real)
    try:
        if rows or not old:
            files.write_atomically(real, data)
    except PermissionError as error:
        raise opening.held_elsewhere(real) from error
    study.keep_history()
    engine.tell(*evaluations_of(changes, engine))
    note_sheet(study, real, [entry.id for entry in designs])
