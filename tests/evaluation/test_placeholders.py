"""The design in the record is the one that the solver read."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from solvers import record, solver
from support import assert_same_run, need_program, without_models

import moea_c as mc
from moea_c._evaluation.program.placeholders import Format

pytestmark = [without_models, pytest.mark.usefixtures("in_a_scratch_folder")]


def echo(*placeholders, characters=None):
    return solver(f"print('f =', argv[0][:{characters}].strip())", *placeholders)


@given(st.floats(allow_nan=False, allow_infinity=False, min_value=-1e308, max_value=1e308))
def test_a_bare_placeholder_fits_twenty_characters_and_keeps_thirteen_digits(value):
    text = Format("").text(value)
    assert len(text) <= 20
    assert float(text) == Format("").rounded(value) == Format("").rounded(float(text))
    assert float(text) == pytest.approx(value, rel=5e-13, abs=0)
    assert text == repr(value) or len(repr(value)) > 20


@pytest.mark.parametrize(
    ("placeholder", "characters", "kind"),
    [
        ("{{x}}", 20, mc.Real(1e-6, 1e-4, log=True)),
        ("{{x:8}}", 8, mc.Real(-2e11, 2e11)),
        ("{{x:8.3f}}", 8, mc.Real(0.0012, 0.0567)),
        ("{{x:1.2f}}", None, mc.Real(-1 / 3, 200 / 3)),
        ("{{x:10.2e}}", 10, mc.Real(1 / 7, 700 / 3, log=True)),
    ],
)
def test_the_record_has_what_the_solver_read(placeholder, characters, kind):
    ends = [[kind.low], [kind.high]]
    table = record(echo(placeholder, characters=characters), {"x": kind}, 12, x0=ends)
    assert table.f.tolist() == table.x.tolist()
    assert table.x.between(kind.low, kind.high).all()
    assert table.x.is_unique


def test_a_coarse_format_ends_the_run_when_its_values_are_used_up():
    table = record(echo("{{x:.3f}}"), {"x": (0.001, 0.006)}, 20, x0=[0.0036])
    assert table.x[0] == 0.004
    assert sorted(table.x) == [0.001, 0.002, 0.003, 0.004, 0.005, 0.006]


def test_all_formats_of_a_variable_round_it_after_the_user_s_repair():
    program = solver("print('f =', argv[0]); print('g =', argv[2])", "{{v[0]}}", "{{v:.2f}}", "{{v[1]:.1%}}")
    table = record(program, {"v": mc.Real(0, 1, size=2)}, 4, ["f", "g"], repair=lambda X: X / 3)
    assert table.f.tolist() == table["v[0]"].tolist() == table.f.round(2).tolist()
    np.testing.assert_allclose(table.g, 100 * table["v[1]"])
    assert table["v[1]"].max() < 0.34


@pytest.mark.parametrize(
    ("placeholder", "kind", "message"),
    [
        ("{{x:8.1f}}", (7e10, 2e11), "has 8 characters"),
        ("{{x:8.6e}}", (1, 2), "has 8 characters"),
        ("{{x:8g}}", (0, 1), "has 8 characters"),
        ("{{x:5.3f}}", (-1, 1), "has 5 characters.*'-1.000'"),
        ("{{x:03d}}", mc.Integer(1, 1000), "has 3 characters.*'1000'"),
        ("{{x:4}}", mc.Choice(["iron", "nickel"]), "has 4 characters.*'nickel'"),
        ("{{x:.3}}", mc.Choice(["steel", "stone"]), "would write 'steel' as 'ste'"),
        ("{{x:.1f}}", mc.Choice([0.5, 0.25]), "would write 0.25 as '0.2'"),
        ("{{x:.1f}}", mc.Real(0, 1, step=0.25), "would write 0.25 as '0.2'"),
        ("{{x:.1e}}", mc.Integer(100, 200), "would write 101 as"),
        ("{{x:.3f}}", (1e-6, 1e-4), "too few digits"),
        ("{{x:.3f}}", mc.Real(1e-6, 1, log=True), "too few digits"),
    ],
)
def test_a_format_that_cannot_write_its_variable_is_refused_before_the_first_run(placeholder, kind, message):
    with pytest.raises(ValueError, match=f"x:.* in the command .*{message}"):
        record(echo(placeholder), {"x": kind})
    assert not Path("runs").exists()


def test_rounded_designs_meet_the_linear_constraints_or_the_format_is_refused():
    program, bounds = echo("{{v:.2f}}", characters=4), {"v": mc.Real(0, 1, size=3)}
    table = record(program, bounds, 6, linear=([1, 1, 1], 1, 1))
    np.testing.assert_allclose(table[["v[0]", "v[1]", "v[2]"]].sum(axis=1), 1, rtol=1e-12)
    with pytest.raises(ValueError, match="would then miss an equality"):
        record(program, bounds, linear=([1, np.e, np.pi], 2, 2))


def test_such_a_run_resumes_and_its_checkpoint_can_be_asked():
    run = {"bounds": {"x": (0, 1)}, "obj_names": ["f"], "seed": 1}
    mc.minimize(echo("{{x:.2f}}"), **run, max_evals=3, checkpoint="run")
    assert len(mc.Optimizer.load("run").ask(50)) == 50
    resumed = mc.minimize(echo("{{x:.2f}}"), **run, max_evals=6, checkpoint="run")
    shutil.rmtree("runs")
    assert_same_run(resumed, mc.minimize(echo("{{x:.2f}}"), **run, max_evals=6))


BAR = """*NODE, NSET=ALL
1, 0, 0, 0
2, 1, 0, 0
3, 2, 0, 0
*NSET, NSET=TIP
3
*ELEMENT, TYPE=T3D2, ELSET=ROOT
1, 1, 2
*ELEMENT, TYPE=T3D2, ELSET=END
2, 2, 3
*MATERIAL, NAME=STEEL
*ELASTIC
2e11, 0
*SOLID SECTION, ELSET=ROOT, MATERIAL=STEEL
{{root}}
*SOLID SECTION, ELSET=END, MATERIAL=STEEL
{{end}}
*BOUNDARY
1, 1, 1
ALL, 2, 3
*STEP
*STATIC
*CLOAD
3, 1, 100
*NODE PRINT, NSET=TIP
U
*END STEP
"""


def test_a_study_with_calculix_agrees_with_the_closed_form():
    def read(folder):
        return {"stretch": float((folder / "bar.dat").read_text().split()[-3])}

    Path("bar.inp").write_text(BAR)
    program = mc.Program([need_program("ccx"), "bar"], template="bar.inp", read=read)
    table = record(program, dict.fromkeys(["root", "end"], mc.Real(5e-7, 5e-6, log=True)), 12, ["stretch"])
    assert set(table.status) == {"ok"}
    np.testing.assert_allclose(table.stretch, 100 / 2e11 * (1 / table.root + 1 / table.end), rtol=1e-5)
