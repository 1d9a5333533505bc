"""Named variables, labelled answers and extras, from the function to the files."""

import csv
import inspect
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from functions import SQUARE, curve
from support import assert_same_run, evals, need, without_models

import moea_c as mc

pytestmark = without_models
BOUNDS = {
    "thickness": (0.5, 4),
    "alloy": mc.Choice(["steel", "=aluminium", None]),
    "bolt": mc.Choice([8, 10, 12], ordered=True),
    "ribs": mc.Integer(0, 6),
    "camber": mc.Real(-1, 1, size=2),
    "route": mc.Permutation(3),
}
RUN = {"obj_names": ["mass", "sag"], "constraint_names": ["stress"], "max_evals": 70, "seed": 1, "history": True}


def panel(scale, thickness, alloy, bolt, ribs, camber, route):
    mass = scale * thickness + bolt + (alloy == "steel") + route[..., 0]
    return {"sag": 1 / thickness + camber[..., 1], "stress": ribs - 4, "mass": mass, "twice": 2 * mass, "folder": alloy}


def run(fun=panel, **options):
    return mc.minimize(fun, BOUNDS, named=True, args=(2,), **RUN | options)


def test_a_named_function_gets_plain_values_and_the_result_gives_them_back():
    calls = []
    result = run(lambda scale, **design: calls.append(design) or panel(scale, **design))
    assert list(map(type, calls[0].values()))[2:] == [int, int, np.ndarray, np.ndarray]
    assert (type(calls[0]["thickness"]), calls[0]["route"].dtype) == (float, np.int64)
    assert {call["alloy"] for call in calls} == {"steel", "=aluminium", None}
    for row in range(len(result.X)):
        answer = panel(2, **result.design(row))
        assert [*result.F[row], *result.G[row]] == [answer["mass"], answer["sag"], answer["stress"]]
        assert (result.extras["twice"][row], result.extras["folder"][row]) == (answer["twice"], answer["folder"])
    for part in (result.history, result.population):
        np.testing.assert_array_equal(part.extras["twice"], 2 * part.F[:, 0])


def assert_same_with_extras(a, b):
    assert_same_run(a, b)
    pd.testing.assert_frame_equal(a.to_frame(), b.to_frame())
    np.testing.assert_equal(dict(a.history.extras), dict(b.history.extras))


@pytest.mark.parametrize(
    ("form", "vectorized"),
    [
        (lambda answer: pd.Series(answer, dtype=object), False),
        (lambda answer: ({k: v for k, v in answer.items() if k != "stress"}, [answer["stress"]]), False),
        (dict, True),
        (lambda answer: pd.DataFrame(answer, dtype=object), True),
        (lambda answer: [dict(zip(answer, row, strict=True)) for row in zip(*answer.values(), strict=True)], True),
    ],
)
def test_every_form_of_a_labelled_answer_gives_the_same(form, vectorized):
    assert_same_with_extras(run(lambda *args, **design: form(panel(*args, **design)), vectorized=vectorized), run())


def test_options_and_extras_survive_workers_checkpoints_and_files(tmp_path):
    expected, killed = run(), tmp_path / "killed"
    run(checkpoint=tmp_path / "run", callback=lambda _: killed.write_bytes((tmp_path / "run").read_bytes()) > 0)
    assert_same_with_extras(run(checkpoint=killed, workers=2), expected)
    expected.save(tmp_path / "result")
    for copy in (
        mc.Optimizer.load(killed).result(),
        mc.Result.load(tmp_path / "result"),
        pickle.loads(pickle.dumps(expected)),
    ):
        assert_same_with_extras(copy, expected)
        np.testing.assert_equal(copy.design(-1), expected.design(-1))


def test_extras_stay_with_their_designs_through_a_long_run(algorithm):
    def fun(X):
        return {"a": X[:, 0], "b": 1 - X[:, 0] + X[:, 1], "note": [repr(x) for x in X[:, 1].tolist()]}

    result = mc.minimize(
        fun, SQUARE, obj_names=["a", "b"], algorithm=algorithm, vectorized=True, max_evals=evals(algorithm, 700), seed=1
    )
    for part in (result, result.population):
        assert list(map(float, part.extras["note"])) == part.X[:, 1].tolist()


@pytest.mark.filterwarnings("ignore:The 'float_precision'")  # older pandas needs it
def test_the_table_shows_options_and_whole_numbers_and_text_stays_text(tmp_path):
    result = run()
    frame = result.to_frame()
    names = ["thickness", "alloy", "bolt", "ribs", "camber[0]", "camber[1]", "route[0]", "route[1]", "route[2]"]
    assert list(frame) == [*names, "mass", "sag", "stress", "twice", "folder"]
    assert [frame[name].dtype for name in ("bolt", "ribs", "route[1]")] == [np.int64] * 3
    result.to_csv(tmp_path / "front.csv")
    with open(tmp_path / "front.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["alloy"] for row in rows} == {row["folder"] for row in rows} >= {"'=aluminium"}
    assert {row["bolt"] for row in rows} <= {"8", "10", "12"}
    table = pd.read_csv(tmp_path / "front.csv", float_precision="round_trip")
    np.testing.assert_array_equal(run(x0=table, f0=table, max_evals=0).X, result.X)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, np.int32(2)], np.array([1, 2])),
        ([1, None], np.array([1, np.nan])),
        ([True, np.False_], np.array([True, False])),
        (["007", Path("a")], np.array(["007", "a"], object)),
        (["\0\ud800\n", 2.5], np.array(["\0\ud800\n", 2.5], object)),
        ([2**70 + 1, 1], np.array([2**70 + 1, 1], object)),
    ],
)
def test_an_extra_keeps_its_type(values, expected):
    optimizer = mc.Optimizer([(0, 1)], obj_names=["y"], history=True)
    optimizer.tell([0, 1], [{"y": 0} | ({} if value is None else {"x1_": value}) for value in values])
    column = pickle.loads(pickle.dumps(optimizer.result())).history.extras["x1_"]
    np.testing.assert_array_equal(column, expected, strict=True)


# ---- Labelled input ----


def lab(**options):
    return mc.Optimizer({"a": (0, 1), "b": (0, 1)}, obj_names=["yield", "cost"], history=True, **options)


@pytest.mark.parametrize(
    "form", [dict, pd.DataFrame, lambda d: pd.DataFrame(d).to_dict("records"), lambda d: pd.DataFrame(d).iloc[0]]
)
def test_labelled_input_is_matched_by_label(form):
    X, F, G = form({"b": [0.2], "a": [0.1]}), form({"cost": [4], "yield": [3]}), form({"q": [-2], "p": [-1]})
    told = lab(constraint_names=["p", "q"])
    told.tell(X, F, G)
    for optimizer in (told, lab(constraint_names=["p", "q"], x0=X, f0=F, g0=G)):
        result = optimizer.result()
        assert np.hstack([result.X, result.F, result.G]).tolist() == [[0.1, 0.2, 3, 4, -1, -2]]


def test_numbered_labels_are_read_by_position_and_our_default_names_by_label():
    optimizer, unnamed = lab(), mc.Optimizer(SQUARE, 2)
    optimizer.tell(pd.DataFrame([[0.1, 0.2]]), pd.DataFrame([[3, 4]]))
    unnamed.tell(pd.DataFrame({"x2": [0.2], "x1": [0.1]}), pd.DataFrame({"f2": [4], "f1": [3]}))
    for result in (optimizer.result(), unnamed.result()):
        assert np.hstack([result.X, result.F]).tolist() == [[0.1, 0.2, 3, 4]]


@pytest.mark.parametrize(
    ("X", "F", "message"),
    [
        (pd.DataFrame({"a": [0], "c": [0]}), [1, 2], r"X has some of the variables' names but lacks \['b'\]"),
        ([0, 0], pd.DataFrame({"gain": [1], "cost": [2]}), r"lacks \['yield'\]"),
        ([{"a": 0, "b": 0}, {"a": 1}], [[1, 2]] * 2, r"lacks \['b'\]"),
        (pd.DataFrame([[0, 0, 1]], columns=list("aba")), [1, 2], "'a' more than once"),
        ({"a": [0, 1], "b": 0}, [1, 2], "different numbers of designs"),
        ([0, 0], {"yield": 1, "cost": [2, 3]}, "'cost' from F has shape"),
        ([0, 0], {"y": 1, "c": 2}, "none of obj_names"),
    ],
)
def test_labels_that_are_partly_ours_are_an_error(X, F, message):
    with pytest.raises((TypeError, ValueError), match=message):
        lab().tell(X, F)


def test_decoded_designs_can_be_told():
    optimizer = mc.Optimizer(BOUNDS, obj_names=RUN["obj_names"], constraint_names=["stress"], seed=1, history=True)
    for form in (list, pd.DataFrame, list, list):
        designs = optimizer.decode(optimizer.ask())
        assert optimizer.n_pending == len(designs)
        optimizer.tell(form(designs), [panel(2, **design) for design in designs])
    assert_same_with_extras(optimizer.result(), run(noisy=False))
    with pytest.raises(ValueError, match="'alloy' in X is 'wood', which is not one of"):
        optimizer.tell(designs[0] | {"alloy": "wood"}, panel(2, **designs[0]))


@pytest.mark.parametrize(
    "form", [lambda u, v: (np.array([u]), np.array([v])), lambda u, v: [np.array([[u]]), v], lambda *f: np.array([f])]
)
def test_a_model_s_arrays_of_one_number_are_objectives(form):
    options = {"max_evals": 50, "seed": 1}
    assert_same_run(mc.minimize(lambda x: form(*curve(x)), SQUARE, **options), mc.minimize(curve, SQUARE, **options))


@pytest.mark.parametrize(
    ("fun", "options", "message"),
    [
        (lambda x: x["a"], {}, "named=True"),
        (lambda a, b: (a, b), {"on_error": "skip"}, "named=True"),
        (lambda a, c: (a, c), {"named": True, "on_error": "skip"}, "keys of bounds must be its parameters"),
        (lambda x1, x2: 0, {"named": True, "bounds": SQUARE}, "needs a dict as bounds"),
        (lambda x: {"mass": 1, "sagg": 2}, {"obj_names": ["mass", "sag"]}, r"lacks \['sag'\]"),
        (lambda x: {"mass": 1}, {"obj_names": ["mass"], "constraint_names": ["stress"]}, "keys in .'stress'"),
        (lambda x: {"mass": 1, "field": np.ones(3)}, {"obj_names": ["mass"]}, "extra 'field'.*number or text"),
        (curve, {"constraint_names": ["p"], "n_constraints": 2}, "1 name for 2 constraints"),
        (curve, {"constraint_names": ["a"]}, "must differ"),
        (curve, {"bounds": {"alloy": ["steel", "aluminium"]}}, "'alloy'.*mc.Choice"),
        (curve, {"bounds": {"bolt": [8, 10, 12], "t": mc.Real(0, 1)}}, "'bolt'.*mc.Choice"),
        (curve, {"bounds": [(0, 1), [8, 10, 12]]}, "variable 1.*mc.Choice"),
        (curve, {"bounds": [mc.Real(0, 1)], "integrality": True}, "mc.Integer"),
    ],
)
def test_an_ordinary_mistake_gets_a_message_that_shows_the_mend(fun, options, message):
    with pytest.raises((TypeError, ValueError, IndexError), match=message):
        mc.minimize(fun, **{"bounds": {"a": (0, 1), "b": (0, 1)}} | options)


# ---- pymoo ----


def test_a_pymoo_problem_brings_its_bounds_constraints_and_types():
    problem, variable = need("pymoo.core.problem"), need("pymoo.core.variable")

    class Whole(problem.Problem):
        def _evaluate(self, X, out, **_):
            assert X.dtype.kind == "i"
            out.update(F=X * [1, -1], G=2 - X[:, 0], H=X.sum(axis=1) - 6)

    class Mixed(problem.ElementwiseProblem):
        def _evaluate(self, x, out, **_):
            out["F"] = {"tin": 1, "zinc": 0}[x["metal"]] + x["on"] + x["n"] + x["t"]

    whole = mc.minimize(Whole(n_var=2, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=0, xu=5, vtype=int))
    assert whole.X.tolist() == [[2, 4]]
    kinds = {"metal": variable.Choice(options=["tin", "zinc"]), "on": variable.Binary()}
    kinds |= {"n": variable.Integer(bounds=(1, 5)), "t": variable.Real(bounds=(0, 1))}
    assert mc.minimize(Mixed(vars=kinds), max_evals=300, seed=1).design(0) == {
        "metal": "zinc",
        "on": False,
        "n": 1,
        "t": 0,
    }


def test_a_wrapper_that_shows_another_signature_is_called_as_it_is():
    def wrapper(*arguments):
        return arguments[0]

    wrapper.__signature__ = inspect.signature(lambda width, height: None)
    assert mc.minimize(wrapper, [(0, 1)] * 2, max_evals=5).n_evals == 5
