"""Data files with rows for each problem, which are remade a problem at a time."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from .report import read_rows, write_rows


def replace_rows(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """The rows take the place of all that the file has for their problems."""
    problems = {row["problem"] for row in rows}
    others = [row for row in read_rows(path) if row["problem"] not in problems]
    write_rows(path, [*others, *rows])
