"""Naming the cell of a table that has text where a number belongs, and the likely cause."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .messages import shown

# By a pattern of the whole cell. No hint chooses between two readings, since the wrong one would give other numbers.
_CAUSES = {
    r"[-+]?\d*([,.'\s]\d+)+([eE][-+]?\d+)?": (
        "Read the file with its own signs as decimal= and thousands=. Check which is which: the readings of 1,200 "
        "differ a thousandfold"
    ),
    r"#[\w/]+[!?]?|Err:\d+": "That is a spreadsheet's error. Correct the cell, or empty it for a failed evaluation",
    r".*[;\t|].*": "The file seems to have another separator: read it with that as sep=",
}
_OTHER_CAUSE = "Write a bare number without a unit, or nothing for a failed evaluation. Drop a row of names or units"
_LONGEST_CELL = 200  # characters that are matched, which bounds the patterns' time


def _is_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError, OverflowError):
        return cell is None
    return True


def about_cells(array: np.ndarray[Any, Any], columns: Sequence[Any] | None) -> str | None:
    """The place, the text and the likely cause of the first cell that is no number; None if no one cell is to blame.

    One such cell makes text of its whole column, so text that reads as a number is blamed only if there is no other.
    """
    if array.dtype.kind not in "OUS" or array.ndim > 2 or (array.ndim == 0 and array.dtype.kind == "O"):
        return None
    cells = array.ravel().tolist()
    places = [k for k, cell in enumerate(cells) if not _is_number(cell)]
    if not (places := places or [k for k, cell in enumerate(cells) if isinstance(cell, str | bytes)]):
        return None
    cell = cells[places[0]]
    row, column = divmod(places[0], array.shape[1] if array.ndim == 2 else 1)
    place = f"row {row}" if array.ndim else "it"
    if array.ndim == 2:
        place += f" of column {shown(column if columns is None else columns[column])}"
    text = str(cell)[:_LONGEST_CELL].strip()
    cause = next((cause for pattern, cause in _CAUSES.items() if re.fullmatch(pattern, text)), _OTHER_CAUSE)
    return f"{place} is the {'text' if isinstance(cell, str) else 'value'} {shown(cell)}. {cause}"
