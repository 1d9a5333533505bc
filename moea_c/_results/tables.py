"""Columns as a data frame, or as a CSV file."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from .._native.installation import import_extra
from .._tables.cells import escaped
from .extras import Columns

if TYPE_CHECKING:
    import pandas as pd

# Quotes keep a first column whole in a spreadsheet that splits at semicolons or tabs. In one that splits at spaces,
# they keep a signed number at the end of a text from forming a formula with the next columns.
NEEDS_QUOTES = re.compile(r"[;\t]| [+-]\S*\Z")


def add_columns(table: Columns, more: Iterable[tuple[str, NDArray[Any]]]) -> None:
    """A name that is taken gets underscores."""
    for name, values in more:
        while name in table:
            name += "_"
        table[name] = values


def to_frame(table: Columns, limits: Mapping[str, tuple[float, float]]) -> pd.DataFrame:
    frame: pd.DataFrame = import_extra("pandas", "frame").DataFrame(table)
    if limits:
        frame.attrs["limits"] = dict(limits)
    return frame


def _cell(value: Any) -> Any:
    return escaped(value) if isinstance(value, str) else value


def csv_lines(columns: dict[str, NDArray[Any]]) -> list[str]:
    """The header and each row, with their line ends."""
    cells = [[_cell(v) for v in c.tolist()] if c.dtype.kind in "OU" else c.tolist() for c in columns.values()]
    lines: list[str] = []
    file = SimpleNamespace(write=lambda line: lines.append(encodable(line)))
    plain, quoting = csv.writer(file), csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    for row in [list(map(_cell, columns)), *zip(*cells, strict=True)]:
        is_risky = any(isinstance(cell, str) and NEEDS_QUOTES.search(cell) for cell in row)
        (quoting if is_risky else plain).writerow(row)
    return lines


def encodable(text: str) -> str:
    """With lone surrogates, as in the name of a file in another encoding, spelt out."""
    return text.encode("utf-8", "backslashreplace").decode()


def to_csv(table: Columns) -> bytes:
    text = "".join(csv_lines(table))
    # Spreadsheets take a file without a byte-order mark for their local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
