"""Numbers as solvers print them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moea_c._evaluation.program.lines import read_lines
from moea_c._evaluation.program.printed import read_measured, read_number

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
def test_a_number_is_read_whatever_follows_it(text):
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
        "1.2345 E3",
        "2469 / 2",
        "1 + 2",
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
    assert read_number(read_lines(f"c = {text}\ndone".split("\n"), str)[0]["c"], may_be_vector=True) == [1, -2, 3]


@pytest.mark.parametrize("text", ["1 MPa, 2 kN", "[1 2 ... 9]", "[1 2", "1\xa0234.5", "1 2\n 3"])
def test_a_vector_is_never_cut(text):
    with pytest.raises(ValueError, match="^is "):
        read_number(read_lines(f"c = {text}".split("\n"), str)[0]["c"], may_be_vector=True)


def test_a_vector_of_a_known_size_may_go_on_in_the_next_lines():
    assert read_number(read_lines(["c = 1 2", " 3", "4 5"], str)[0]["c"], True, 3) == [1, 2, 3]


@pytest.mark.parametrize("later", ["iter = 2, max f = 9", "# f = 2*a", "result: f = 3.0"])
def test_a_later_mention_does_not_replace_an_outputs_own_line(later):
    assert read_number(read_lines(["step 1: f = 5", "f = 3", later], {"f": "f"}.get)[0]["f"]) == 3


def test_a_later_mention_with_another_number_leaves_a_doubt():
    assert "relative change" in str(read_lines(["f = 3", "relative change: f = 7"], {"f": "f"}.get)[0]["f"])


@given(st.floats(allow_nan=False), st.sampled_from(["{!r}", "{:.16e}", "{:+.16E} Pa", "{:.17g}"]))
def test_all_digits_arrive(value, form):
    assert read_number(form.format(value)) == value


@given(st.text("0123456789.,eEdD+-* #nif=()[];k\t", max_size=12))
def test_no_text_raises_anything_else(text):
    found, _ = read_lines([f"a = {text}", text, f"x: a = {text}"], "a".__eq__)
    assert found["a"] is not None


def test_the_last_line_for_an_output_counts_and_plain_others_are_extras():
    lines = [
        "Doing analysis at TEMP = 27 and TNOM = 27",
        "guess: mass = 9",
        "if mass == 3 then",
        "[info] result: mass = 2.5 kg, peak stress = 7",
        "steps=12   gain = 75 at= 1e3",
        "  tip sag = 0.1",
        "solver = newton",
    ]
    found, places = read_lines(lines, ["mass", "gain", "tip sag", "stress"].__contains__)
    assert found.pop("steps") == 12
    assert {name: read_number(text) for name, text in found.items()} == {"mass": 2.5, "gain": 75, "tip sag": 0.1}
    assert places == {"mass": 3, "gain": 4, "tip sag": 5}


@pytest.mark.parametrize(
    "line",
    [
        *["stress: 7", "stress : 7 MPa", "stress:7", "stress ....... : 7", "12:30:01  stress: 7", "sag: 1, stress: 7"],
        *[
            " Neutral point  stress =  7",
            " at the root |   stress =  7   sag = 1",
            "[info] stress = 7",
            "-> stress = 7",
        ],
        *["sag = 1 mm stress = 7", "sag = 1 and stress = 7", "step: 3 stress = 7", '{"sag": 1, "stress": 7}'],
    ],
)
def test_a_name_may_have_a_colon_after_it_and_words_before_it(line):
    assert read_number(read_lines([line], "stress".__eq__)[0]["stress"]) == 7


@pytest.mark.parametrize(
    "line",
    [
        *["allowable stress = 355", "allowable stress: 355", "sag = 1 allowable stress = 355", "Max stress = 355"],
        *["sag = 1 mm   allowable stress = 355", "stress: not checked", "stress:2 = 355", "yield_stress = 355"],
    ],
)
def test_a_longer_name_is_another_one(line):
    assert read_lines(["stress = 7", line], "stress".__eq__)[0]["stress"] == " 7"
    assert "stress" not in read_lines([line], "stress".__eq__)[0]


UNITS = {
    **{"1.5 kg": "kg", "1.5kg.": "kg", "1.5 [kg]": "kg", "1.5 (g)": "g", "[1, 2] kg": "kg", "1 mm, 2 mm": "mm"},
    **{"3 +/- 0.1 kg": "kg", "5 N mm": "N mm", "5 kg / m^3": "kg / m^3", "2 1/s": "1/s", "75 dB at 1e3 Hz": "dB"},
    **{"1.5": "", "0.9 OK": "", "1.2 MPa NG": "MPa", "1.2 (converged)": "", "1.2 (step 12)": "", "2 after 9 steps": ""},
}


@pytest.mark.parametrize("text", UNITS)
def test_the_unit_after_a_value(text):
    assert read_measured(text, may_be_vector=True)[1] == UNITS[text]
