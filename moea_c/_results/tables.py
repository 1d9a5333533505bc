"""A front as a table."""

from __future__ import annotations

import csv
import io
import re
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._native.installation import import_extra
from .._spec.names import default_names
from .record import Record

if TYPE_CHECKING:
    import pandas as pd

# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_KEPT_AS_TEXT = re.compile(r"\s*[=+\-@]|[\t\r']|[\d\s.,:/%eE+\-]*\d[\d\s.,:/%]*$|(?i:true|false)$")
_A_PLAIN_WORD = re.compile(r"[eE]\d+$")


def _columns(result: Record) -> dict[str, NDArray[Any]]:
    taken = result.var_names + result.obj_names
    variables = [x.astype(np.int64) if whole else x for x, whole in zip(result.X.T, result.integrality, strict=True)]
    names = taken + default_names("g", result.G.shape[1], taken)
    return dict(zip(names, [*variables, *result.F.T, *result.G.T], strict=True))


def to_frame(result: Record) -> pd.DataFrame:
    frame: pd.DataFrame = import_extra("pandas", "frame").DataFrame(_columns(result))
    return frame


def _as_text(name: str) -> str:
    return "'" + name if _NOT_KEPT_AS_TEXT.match(name) and not _A_PLAIN_WORD.match(name) else name


def to_csv(result: Record) -> bytes:
    columns = _columns(result)
    header = [_as_text(name) for name in columns]
    text = io.StringIO()
    # Quotes keep a name whole in a spreadsheet that splits at semicolons or tabs.
    risky = re.search("[;\t]", "".join(header))
    csv.writer(text, quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL).writerow(header)
    csv.writer(text).writerows(zip(*(column.tolist() for column in columns.values()), strict=True))
    # Spreadsheets take a file without a byte-order mark for their local code page.
    return text.getvalue().encode("utf-8" if "".join(header).isascii() else "utf-8-sig", "backslashreplace")
