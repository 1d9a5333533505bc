"""Text in CSV files, as spreadsheets with any separator would split it."""

import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import without_models

import moea_c as mc
from moea_c._results.tables import csv_lines
from moea_c._tables.cells import escaped, unescaped

pytestmark = without_models
SEPARATORS = ",;\t| :~#"
TEXTS = st.text(SEPARATORS + "\n\r\"'=+-@a1.)", max_size=10)


def formulas(text, separator):
    """The cells that begin with a sign, but for signs alone, and a number that no operator follows."""
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    cells = [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    return [cell for cell in cells if not re.fullmatch(r'[=+\-@]+|[+-][\d.]+[,;.)]*(".*)?', cell, re.DOTALL)]


@pytest.mark.parametrize("before", [*SEPARATORS, "\n", "\r", "\r\n", "; ", ';"', '\n"'])
def test_no_name_option_or_extra_becomes_a_formula(tmp_path, before):
    name, option, extra, key = (f"ok{before}{formula}{before}" for formula in ("=1+1", "+A1", "-1+1", "@SUM(1)"))
    result = mc.minimize(
        lambda x: {"f": 1, key: extra}, {name: mc.Choice([option])}, obj_names=["f"], max_evals=1, seed=1
    )
    result.to_csv(tmp_path / "front.csv")
    text = (tmp_path / "front.csv").read_bytes().decode()
    assert [cell for separator in SEPARATORS for cell in formulas(text, separator)] == []
    rows = [list(map(unescaped, row)) for row in csv.reader(io.StringIO(text, newline=""))]
    assert rows == [[name, "f", key], [option, "1.0", extra]]


@settings(max_examples=1000)
@given(TEXTS, TEXTS)
def test_any_text_stays_text_and_comes_back(first, second):
    text = "".join(csv_lines({"a": np.array([first], object), "b": np.array([second], object)}))
    assert [cell for separator in SEPARATORS for cell in formulas(text, separator)] == []
    assert (unescaped(escaped(first)), unescaped(escaped(second))) == (first, second)


@pytest.mark.parametrize(
    "text",
    [
        *("a; b", "a|b", "two\nlines", "steel 304", "x-ray", "me@home", "C++", "k=3", "m s^-1", "[1,-2]", "it's"),
        *("cost - tax", "T = 300", "a -> b", "x +/- y", "from -5 to +5.5", "exit code: -9", "at (1, -2e-3)"),
    ],
)
def test_ordinary_text_is_unchanged(text):
    assert list(csv.reader(csv_lines({text: np.array([text])}))) == [[text], [text]]


@pytest.mark.parametrize(
    "text",
    ["SEPT2", "MARCH1", "1-Mar", "Jan 5, 2020", "$5", "5 \u20ac", "(5)", "5 PM", "2020-01-31T10:00", "#N/A", "#REF!"],
)
def test_text_that_a_spreadsheet_would_convert_stays_text(text):
    assert escaped(text) == f"'{text}"


@pytest.mark.parametrize("text", ["x1", "T6", "M8", "5 mm", "march", "#3", "(a)", "Al 6061", "v[2]"])
def test_other_text_is_left_alone(text):
    assert escaped(text) == text
