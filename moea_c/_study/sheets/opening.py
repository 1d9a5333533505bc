"""From a path to the sheet in it."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import TypeAlias

from ..._tables.inputs import FilePath
from .csv_file import CsvFile
from .grid import Wanted
from .xlsx_file import XlsxFile

Sheet: TypeAlias = CsvFile | XlsxFile

MOST_BYTES = 20_000_000  # some hundred thousand experiments
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@contextlib.contextmanager
def naming(path: FilePath, verb: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"cannot {verb} {os.fspath(path)}: {error}") from None


def held_elsewhere(path: str, sign: str = "") -> PermissionError:
    return PermissionError(
        f"{path} is open in another program, or is protected. Close it there and try again; nothing has changed{sign}"
    )


def read_bytes(path: str) -> bytes:
    if os.path.exists(path) and not os.path.isfile(path):  # opening a pipe would wait for a writer
        raise ValueError("it is not a regular file")
    if (size := os.path.getsize(path)) > MOST_BYTES:
        raise ValueError(f"it has {size:,} bytes, and the limit for a sheet is {MOST_BYTES:,}")
    try:
        with open(path, "rb") as file:
            return file.read(MOST_BYTES + 1)
    except PermissionError as error:
        raise held_elsewhere(path) from error


def parse(data: bytes, wanted: Wanted) -> Sheet:
    """By its contents, whatever its name."""
    if not data.strip():
        raise ValueError("it is empty")
    if data.startswith(_OLD_OFFICE):
        raise ValueError("it is an .xls workbook, or has a password. Save it as a plain .xlsx or as CSV")
    return (XlsxFile if data.startswith(_ZIP) else CsvFile)(data, wanted)
