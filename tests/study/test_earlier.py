"""An earlier study as `x0`, and new rows of `x0` on resuming."""

import numpy as np
import pytest
from functions import SQUARE, curve
from support import need

import moea_c as mc

pytestmark = pytest.mark.usefixtures("in_a_scratch_folder")
ALLOYS = {"steel": (7.8, 210), "aluminium": (2.7, 70), "titanium": (4.5, 114)}
BOUNDS = {"height": (2, 12), "alloy": mc.Choice(["aluminium", "steel"])}
NAMES = ["mass", "sag"]


def beam(height, alloy):
    density, modulus = ALLOYS[alloy]
    return {"mass": density * height, "sag": 1e6 / (modulus * height**3), "stress": 900 / height**2}


def run(bounds=BOUNDS, **options):
    return mc.minimize(beam, bounds, **{"named": True, "obj_names": NAMES, "max_evals": 60, "seed": 1} | options)


def taken_over(earlier, bounds=BOUNDS, **options):
    """The result of a new study that has evaluated nothing itself."""
    return mc.Optimizer(bounds, **{"obj_names": NAMES, "x0": earlier} | options).result()


def evaluations(result):
    need("pandas")
    table = result.history.to_frame()
    return [beam(height, alloy) for height, alloy in zip(table.height, table.alloy, strict=True)]


def front_of(answers, names=NAMES):
    points = {tuple(answer[name] for name in names) for answer in answers}
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))


def points_of(result):
    return sorted(map(tuple, result.F.tolist()))


def assert_values_are_those_of_the_designs(result):
    assert len(result.F)
    for row, values in enumerate(result.F.tolist()):
        assert [beam(**result.design(row))[name] for name in result.obj_names] == values


@pytest.fixture
def earlier():
    return run(checkpoint="earlier.moea")


@pytest.mark.parametrize("form", ["result", "optimizer", "checkpoint", "saved result"])
def test_any_form_of_a_study_gives_all_its_evaluations_uncounted(earlier, form, tmp_path):
    earlier.save("result")
    forms = {"result": earlier, "optimizer": mc.Optimizer.load("earlier.moea"), "checkpoint": "earlier.moea"}
    result = run(x0=forms.get(form, tmp_path / "result"), max_evals=5, seed=2)
    assert (result.n_evals, len(result.history.X)) == (5, 5)
    assert evaluations(result)[:60] == evaluations(earlier)
    assert points_of(result) == front_of(evaluations(result))
    assert "x0 gave 60 earlier evaluations." in result.message


@pytest.mark.parametrize(
    "bounds",
    [
        BOUNDS | {"alloy": mc.Choice(["titanium", "steel", "aluminium"])},
        BOUNDS | {"height": (1, 20)},
        BOUNDS | {"height": mc.Real(2, 12, log=True)},
        dict(reversed(BOUNDS.items())),
    ],
    ids=["more options", "wider", "another scale", "another order"],
)
def test_designs_are_matched_by_name_and_option(earlier, bounds):
    assert points_of(taken_over(earlier, bounds)) == points_of(earlier)
    assert_values_are_those_of_the_designs(run(bounds, x0=earlier))


def test_plain_rows_whose_options_have_moved_are_refused_with_a_pointer_to_the_study(earlier):
    with pytest.raises(ValueError, match="not those of fun.*x0=result"):
        run(BOUNDS | {"alloy": mc.Choice(["titanium", "aluminium", "steel"])}, x0=earlier.X, f0=earlier.F)


def test_designs_with_an_option_that_is_gone_are_left_out_and_counted(earlier):
    n_steel = sum(earlier.history.X[:, 1] == 1)
    with pytest.warns(UserWarning, match=f"gave {60 - n_steel} earlier evaluations; {n_steel} more are left out"):
        result = taken_over(earlier, BOUNDS | {"alloy": mc.Choice(["titanium", "aluminium"])})
    assert_values_are_those_of_the_designs(result)


def test_narrower_bounds_keep_the_front_inside_them(earlier):
    inside = [answer for answer, x in zip(evaluations(earlier), earlier.history.X, strict=True) if 5 <= x[0] <= 9]
    narrow = BOUNDS | {"height": (5, 9)}
    assert points_of(taken_over(earlier, narrow)) == front_of(inside)
    result = run(narrow, x0=earlier)
    assert np.all((result.X[:, 0] >= 5) & (result.X[:, 0] <= 9))
    assert f"60 earlier evaluations, of which {60 - len(inside)} are not allowed here" in result.message
    assert_values_are_those_of_the_designs(result)


def test_bounds_that_are_widened_again_bring_their_designs_back(earlier):
    narrow = run(BOUNDS | {"height": (5, 9)}, x0=earlier, max_evals=5)
    assert points_of(taken_over(narrow)) == front_of(evaluations(narrow))


@pytest.mark.parametrize("old", [None, {"stress": (None, 15)}, {"stress": (None, 90)}], ids=["none", "tight", "loose"])
def test_evaluations_are_judged_by_the_new_limits(old):
    earlier = run(constraints=old)
    result = taken_over(earlier, constraints={"stress": (None, 30)})
    assert points_of(result) == front_of(answer for answer in evaluations(earlier) if answer["stress"] <= 30)


@pytest.mark.parametrize("names", [["sag", "mass"], ["mass", "stress"]], ids=["another order", "from the extras"])
def test_objectives_are_matched_by_name(earlier, names):
    result = taken_over(earlier, obj_names=names)
    assert points_of(result) == front_of(evaluations(earlier), names)
    assert points_of(taken_over(result)) == points_of(earlier)


def test_another_direction_keeps_the_values_as_they_were_measured(earlier):
    result = taken_over(earlier, obj_names=["mass"], maximize=True)
    assert result.F.tolist() == [[earlier.history.F[:, 0].max()]]


def test_three_stages_keep_all():
    need("pandas")
    stages = [None]
    for seed, budget in enumerate([300, 20, 7]):
        stages.append(mc.minimize(curve, [(0, 1)] * 10, x0=stages[-1], max_evals=budget, seed=seed))
    assert [len(stage.history.to_frame()) for stage in stages[1:]] == [300, 320, 327]
    assert "x0 gave 320 earlier evaluations" in stages[-1].message


def test_a_study_without_a_history_gives_its_front():
    earlier = run(history=False, max_evals=200)
    assert points_of(taken_over(earlier)) == points_of(earlier)


def test_the_same_script_again_takes_the_earlier_study_in_once(earlier):
    for budget in (10, 30):
        result = run(x0="earlier.moea", checkpoint="later.moea", max_evals=budget, seed=2)
    assert evaluations(result) == evaluations(run(x0=earlier, max_evals=30, seed=2))


def test_an_earlier_study_that_has_grown_adds_only_its_new_evaluations(earlier):
    run(x0="earlier.moea", checkpoint="later.moea", max_evals=5, seed=2)
    run(checkpoint="earlier.moea", max_evals=70)
    assert len(evaluations(run(x0="earlier.moea", checkpoint="later.moea", max_evals=5, seed=2))) == 75


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"obj_names": ["mass", "price"]}, ValueError, "has no 'price'.*evaluate its best designs again"),
        ({"bounds": BOUNDS | {"width": (1, 2)}}, ValueError, "has no 'width'.*Add its value"),
        ({"bounds": {"height": (2, 12)}}, ValueError, "also varies 'alloy'"),
        ({"f0": [[1, 2]]}, TypeError, "leave out f0"),
    ],
)
def test_a_study_that_cannot_be_matched_is_refused_and_leaves_no_file(earlier, change, error, message, tmp_path):
    with pytest.raises(error, match=message):
        taken_over(earlier, checkpoint="later.moea", **change)
    assert not (tmp_path / "later.moea").exists()


def test_a_study_of_another_built_in_problem_is_refused():
    with pytest.raises(ValueError, match="a study of zdt1, and this is one of zdt2"):
        mc.minimize(mc.problems.get("zdt2"), x0=mc.minimize(mc.problems.get("zdt1"), max_evals=5))


def test_the_advice_of_a_refused_checkpoint_works(earlier):
    wider = BOUNDS | {"height": (2, 15)}
    with pytest.raises(ValueError, match=r"'height' are \(2, 12\) there, and \(2, 15\) here.*x0='.*earlier.moea'"):
        run(wider, checkpoint="earlier.moea")
    assert len(evaluations(run(wider, x0="earlier.moea", checkpoint="later.moea"))) == 120


@pytest.mark.parametrize("f0", [None, [curve([0.5, 0])]], ids=["to evaluate", "known"])
def test_a_new_row_of_x0_joins_a_resumed_study_once(f0):
    need("pandas")
    mc.minimize(curve, SQUARE, checkpoint="run", max_evals=10, seed=1, noisy=False)
    for budget in (11, 15):
        result = mc.minimize(curve, SQUARE, checkpoint="run", max_evals=budget, x0=[[0.5, 0]], f0=f0, noisy=False)
        table = result.history.to_frame()
        assert [0.5, 0] in result.X.tolist()
        assert table.status[(table.x1 == 0.5) & (table.x2 == 0)].tolist() == ["given" if f0 else "ok"]


def test_the_table_of_a_history_serves_as_x0_and_f0():
    need("pandas")
    earlier = mc.minimize(curve, SQUARE, max_evals=30, seed=1)
    table = earlier.history.to_frame()
    result = mc.minimize(curve, SQUARE, x0=table, f0=table, max_evals=5, seed=2)
    assert result.F.shape[1] == 2
    assert np.all(result.F.min(axis=0) <= earlier.F.min(axis=0))
