"""Numbers as solvers print them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moea_c._evaluation.program.lines import read_lines
from moea_c._evaluation.program.printed import read_number

NUMBERS = {
    "1.5D+03": 1500,
    " -0.15d-2 m/s": -0.0015,
    "0.1234-105": 0.1234e-105,
    "12.5kg": 12.5,
    "300K": 300,
    "+.5 [mm]": 0.5,
    "7.": 7,
    "3 +/- 0.1": 3,
    "2.5 1/s": 2.5,
    "4eV": 4,
    "35%": 35,
    "1.5,": 1.5,
    "2.5e3; ": 2500,
    "6 N*m": 6,
    "12 m2": 12,
    "5 kg m-3": 5,
    "75 dB at 1e3 Hz": 75,
    "1.2 s, 12 iterations": 1.2,
    "8\n 1 0.5 0.25": 8,
    "[4]": 4,
    "1.2 (converged)": 1.2,
    "Infinity": math.inf,
    "-inf": -math.inf,
    "-1.#INF00": -math.inf,
    "\u22122": -2,
}


@pytest.mark.parametrize("text", NUMBERS)
def test_a_number_is_read_and_its_unit_ignored(text):
    assert read_number(text) == NUMBERS[text]


@pytest.mark.parametrize("text", ["NaN", "-nan", "-nan(ind)", "1.#QNAN0", "-1.#IND", "********", "***.** MPa", "NaNQ"])
def test_no_value_is_nan(text):
    assert math.isnan(read_number(text))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "none",
        "1,5",
        "1,234.5",
        "1 000",
        "1.5k",
        "10Meg",
        "12:30:01",
        "1.2.3",
        "1.5E+",
        "1/3",
        "2 x 10^3",
        "info",
        "1_0",
        "1.5 E+03",
        "2.5\u00b710^3",
        "10^3",
        "10**3",
        "10\u00b3",
        "2*a",
        "1'234.5",
        "3.2 + 1.1i",
        "(3+2j)",
        "1m30s",
        "1 h 30 min",
        "1 MPa, 2 MPa",
    ],
)
def test_what_could_be_read_two_ways_is_refused(text):
    with pytest.raises(ValueError, match="^is "):
        read_number(text)


@pytest.mark.parametrize(
    "text",
    [
        *["1 -2.0 3e0 MPa", "[1, -2, 3]", "(1; -2; 3)", "1.0D0  -2.0D0\t3.0D0", "1 MPa, -2 MPa, 3 MPa", "1% -2% 3%"],
        *["[1. -2.\n  3.] Pa", "[[ 1]\n [-2]\n [ 3]]", "[[1], [-2], [3]]", "1 -2 3 Pa after 4 steps"],
    ],
)
def test_a_vector(text):
    assert read_number(read_lines(f"c = {text}\ndone".split("\n"), str)["c"], may_be_vector=True) == [1, -2, 3]


@pytest.mark.parametrize("text", ["1 MPa, 2 kN", "[1 2 ... 9]", "[1 2", "1 2\n 3"])
def test_a_vector_is_never_cut(text):
    with pytest.raises(ValueError, match="^is "):
        read_number(read_lines(f"c = {text}".split("\n"), str)["c"], may_be_vector=True)


def test_a_vector_of_a_known_size_may_go_on_in_the_next_lines():
    assert read_number(read_lines(["c = 1 2", " 3", "4 5"], str)["c"], True, 3) == [1, 2, 3]


@pytest.mark.parametrize("later", ["iter = 2, max f = 9", "# f = 2*a", "result: f = 3.0"])
def test_a_later_mention_does_not_replace_an_outputs_own_line(later):
    assert read_number(read_lines(["step 1: f = 5", "f = 3", later], {"f": "f"}.get)["f"]) == 3


def test_a_later_mention_with_another_number_leaves_a_doubt():
    assert "relative change" in str(read_lines(["f = 3", "relative change: f = 7"], {"f": "f"}.get)["f"])


@given(st.floats(allow_nan=False), st.sampled_from(["{!r}", "{:.16e}", "{:+.16E} Pa", "{:.17g}"]))
def test_all_digits_arrive(value, form):
    assert read_number(form.format(value)) == value


@given(st.text("0123456789.,eEdD+-* #nif=()[];k\t", max_size=12))
def test_no_text_raises_anything_else(text):
    assert (
        read_lines([f"a = {text}", text, f"x: a = {text}"], lambda name: "a" if name == "a" else None)["a"] is not None
    )


def test_the_last_line_for_an_output_counts_and_plain_others_are_extras():
    lines = [
        "Doing analysis at TEMP = 27 and TNOM = 27",
        "guess: mass = 9",
        "if mass == 3 then",
        "[info] result: Mass = 2.5 kg, peak stress = 7",
        "steps=12   gain = 75 at= 1e3",
        "  tip sag = 0.1",
        "solver = newton",
    ]
    wanted = {"mass": "mass", "gain": "gain", "tip sag": "tip sag"}
    found = read_lines(lines, lambda name: wanted.get(name.lower()))
    assert found.pop("steps") == 12
    assert {name: read_number(text) for name, text in found.items()} == {"mass": 2.5, "gain": 75, "tip sag": 0.1}
