import csv
import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from functions import SQUARE, curve
from support import assert_same_run, need, without_models

import moea_c as mc

pytestmark = without_models


def front_of(F, **options):
    F = np.asarray(F, float)
    optimizer = mc.Optimizer([(0, len(F))], F.shape[1], algorithm=mc.NSGA2(500), **options)
    optimizer.tell(np.arange(len(F)), F)
    return optimizer.result()


@pytest.fixture
def result():
    return mc.minimize(
        lambda x: ((x[0] + x[1], x[0] * x[1]), 0.1 - x[0]),
        {"width": (0, 1), "ribs": (1, 4)},
        integrality=[False, True],
        n_constraints=1,
        maximize=[False, True],
        obj_names=["cost", "load"],
        region=mc.Region([4.5, None]),
        max_evals=400,
        history=True,
        seed=2**64 - 1,
    )


@pytest.fixture
def plt():
    yield need("matplotlib.pyplot")
    need("matplotlib.pyplot").close("all")


def test_pick_finds_the_knee_whatever_the_units_and_signs():
    F = np.array([(0, 10), (0.5, 5), (1, 1), (4, 0.8), (10, 0)])
    assert front_of(F).pick() == front_of(F * [1e9, 1e-9]).pick() == 2
    assert front_of(F * [1, -1], maximize=[False, True]).pick() == 2


def test_pick_on_a_front_without_a_knee_is_balanced():
    angles = np.linspace(0, np.pi / 2, 21)
    assert front_of(np.column_stack([np.sin(angles), np.cos(angles)])).pick() == 10


def test_a_larger_weight_makes_an_objective_matter_more():
    result = front_of([(i, 100 - i) for i in range(101)])
    assert [result.pick(w) for w in ([1, 0], [3, 1], [1, 1], [0, 2])] == [0, 25, 50, 100]
    for weights in ([1], [0, 0], [-1, 2], [np.nan, 1]):
        with pytest.raises(ValueError, match="weights must be 2"):
            result.pick(weights)


def test_an_objective_that_the_weights_leave_out_weighs_nothing():
    result = front_of([(i, 100 - i, abs(i - 70)) for i in range(101)], obj_names=["mass", "drag", "noise"])
    assert [result.pick(w) for w in ({"drag": 1}, {"noise": 2}, {"mass": 3, "drag": 1})] == [100, 70, 25]
    with pytest.raises(ValueError, match="not all 0"):
        result.pick({})


@pytest.mark.parametrize(
    ("n_obj", "last_line"), [(5, "f5: 4 to 4"), (21, "f21: 20 to 20"), (22, "and 2 more objectives")]
)
def test_the_summary_has_every_objective_that_fits_a_screen(n_obj, last_line):
    assert str(front_of([range(n_obj)])).splitlines()[-1].strip() == last_line


def test_one_of_anything_is_in_the_singular():
    optimizer = mc.Optimizer([(0, 1)], 1)
    optimizer.tell([0.5], [1])
    assert repr(optimizer) == "<Optimizer: 1 variable, 1 objective, 1 evaluation>"
    assert repr(optimizer.result()).startswith("Result: 1 design from 1 evaluation (")
    assert repr(front_of([(0, 1), (1, 0)])).startswith("Result: 2 designs from 2 evaluations (")
    with pytest.raises(ValueError, match="must be 1 finite number,"):
        optimizer.result().pick([1, 2])


def test_pick_with_infinities_and_with_nothing():
    assert front_of([(0, np.inf), (1, 1), (np.inf, 0)]).pick() == 1
    with pytest.raises(ValueError, match="empty"):
        front_of([(np.nan, 0)]).pick()


def test_hypervolume_keeps_the_user_s_signs():
    assert front_of([(1, 1), (2, 3)], maximize=[False, True]).hypervolume([4, 0]) == 7


def test_the_table_has_named_columns_and_full_precision(result, tmp_path):
    frame = result.to_frame()
    assert list(frame) == ["width", "ribs", "cost", "load", "g1"]
    assert frame["ribs"].dtype == np.int64
    np.testing.assert_array_equal(frame, np.hstack([result.X, result.F, result.G]))
    result.to_csv(tmp_path / "front.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "front.csv"), frame)
    np.testing.assert_array_equal(np.loadtxt(tmp_path / "front.csv", delimiter=",", skiprows=1), frame)


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    risky = ["=1+1", "+a", "-b", "@sum", "\tt", "007", "1e5", "3/4", "TRUE", "'q"]
    plain = ["a,b", 'say "hi"', "two\nlines", "Länge µm", "f1", "e1", "a;b"]
    result = mc.minimize(lambda x: x[0], dict.fromkeys(risky + plain, (0, 1)), max_evals=5)
    result.to_csv(tmp_path / "front.csv")
    assert (tmp_path / "front.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with open(tmp_path / "front.csv", newline="", encoding="utf-8-sig") as file:
        assert next(csv.reader(file)) == ["'" + name for name in risky] + plain + ["f1_"]
    assert list(result.to_frame())[:-1] == risky + plain


def test_a_result_survives_saving_and_pickling(result, tmp_path):
    result.save(tmp_path / "result")
    for copy in (mc.Result.load(tmp_path / "result"), pickle.loads(pickle.dumps(result))):
        assert_same_run(copy, result)
        assert repr(copy) == repr(result)
        assert (copy.maximize, copy.var_names, copy.limits.tolist()) == (
            (False, True),
            ("width", "ribs"),
            [4.5, -np.inf],
        )


def test_the_repr_is_short():
    text = repr(front_of(np.eye(40)))
    assert "40 designs from 40 evaluations" in text
    assert len(text.splitlines()) <= 24  # a terminal's


def labels(ax):
    ax.figure.canvas.draw()
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_two_objectives_give_a_scatter_with_the_pick_and_the_region(result, plt):
    _, given = plt.subplots()
    ax = result.plot(given)
    assert ax is given
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("cost", "load (maximised)")
    np.testing.assert_array_equal(ax.collections[0].get_offsets(), result.F)
    np.testing.assert_array_equal(ax.collections[1].get_offsets(), result.F[[result.pick()]])
    assert list(ax.lines[0].get_xdata()) == [4.5, 4.5]
    assert labels(ax) == ["front", "pick", "region limit"]
    assert result.plot(space="design").get_ylabel() == "ribs"


@pytest.mark.parametrize("n_obj", [1, 3, 5, 20])
def test_other_numbers_of_objectives(n_obj, plt):
    names = [rf"$\cost{k}$" for k in range(n_obj)]  # not valid as mathematics
    result = front_of(np.random.default_rng(0).random((30, n_obj)), region=mc.Region([0.99] * n_obj), obj_names=names)
    ax = result.plot()
    assert labels(ax) == ["front", "pick", "region limit"]
    assert ax.get_zlabel() == names[2] if n_obj == 3 else [t.get_text() for t in ax.get_xticklabels()] == names


@pytest.mark.parametrize("n_obj", [2, 3, 4])
def test_an_empty_front_can_be_shown(n_obj, plt):
    result = front_of(np.full((1, n_obj), np.nan))
    result.plot().figure.canvas.draw()
    assert result.to_frame().shape == (0, 1 + n_obj)


@pytest.mark.parametrize(
    ("module", "method", "extra"), [("matplotlib.pyplot", "plot", "plot"), ("pandas", "to_frame", "frame")]
)
def test_a_missing_extra_says_what_to_install(module, method, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module.split('.')[0]}.*`{extra}` extra"):
        getattr(mc.minimize(curve, SQUARE, max_evals=9), method)()


def test_plots_of_the_design_space_show_options_whole_numbers_and_log_scales(plt):
    def drawn(**bounds):
        result = mc.minimize(lambda x: (x.sum(), -x.sum()), bounds, max_evals=40, seed=1)
        ax = result.plot(space="design")
        ax.figure.canvas.draw()
        return ax

    ax = drawn(alloy=mc.Choice(["$steel", None]), ribs=mc.Integer(0, 2))
    assert [text.get_text() for text in ax.get_xticklabels()] == ["$steel", "None"]
    assert all(tick == round(tick) for tick in ax.get_yticks())
    assert drawn(a=(0, 1), leak=mc.Real(1e-9, 1, log=True)).get_yscale() == "log"
    texts = {
        text.get_text() for text in drawn(alloy=mc.Choice(["$steel", None]), n=mc.Integer(1234, 1235, size=3)).texts
    }
    assert texts == {"$steel", "None", "1234", "1235"}
