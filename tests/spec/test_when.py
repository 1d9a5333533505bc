"""`when=`: what may be stated, and how idle variables are shown and read."""

import csv
import json
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from functions import MODELS, applying, models

import moea_c as mc


def optimizer(bounds=MODELS, **more):
    return mc.Optimizer(bounds, obj_names=["loss", "cost"], **{"algorithm": mc.NSGA2(pop_size=20), "seed": 1, **more})


def run(bounds=MODELS, fun=models, **more):
    settings = {"algorithm": mc.NSGA2(pop_size=20), "max_evals": 60, "seed": 1, "noisy": False} | more
    return mc.minimize(fun, bounds, named=True, obj_names=["loss", "cost"], **settings)


def values_of(study, X):
    return np.array([models(**design) for design in study.decode(X)])


@pytest.fixture(scope="module")
def result():
    return run()


BASE = {"kind": mc.Choice(["a", "b", None]), "n": mc.Integer(0, 8, step=2), "r": (0, 1), "order": mc.Permutation(2)}


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ({"knid": "a"}, "'x' names 'knid', which is not a Choice or an Integer"),
        ({"r": 1}, "names 'r', which is not a Choice"),
        ({"order[0]": 1}, "which is not a Choice"),
        ({"kind": "c"}, "'x' on 'kind' has 'c', which is not one of"),
        ({"kind": 0}, "has 0, which is not one of"),
        ({"kind": []}, "can never hold"),
        ({"n": range(4, 4)}, "can never hold"),
        ({"n": 3}, "'x' names the value 3, which 'n' never takes"),
        ({"n": range(2, 11)}, "the value 10, which 'n' never takes"),
        ({"n": True}, "not a whole number"),
        ({"n": (2, 6)}, r"Write \[2, 6\], or range\(2, 7\)"),
        ({"x": 1}, "circle: whether 'x' applies"),
    ],
)
def test_a_wrong_condition_is_an_error_at_once(when, message):
    with pytest.raises(ValueError, match=message):
        optimizer(BASE | {"x": mc.Integer(0, 1, when=when)})


@pytest.mark.parametrize("when", ["kind", {0: "a"}, {"kind": len}, {"kind": [["a"]]}])
def test_when_is_a_dict_of_plain_values(when):
    with pytest.raises(TypeError, match="Real: when"):
        mc.Real(0, 1, when=when)


def test_conditions_must_agree_along_a_chain():
    with pytest.raises(ValueError, match="circle"):
        optimizer({"z": (0, 1), "a": mc.Integer(0, 1, when={"b": 1}), "b": mc.Integer(0, 1, when={"a": 1})})
    with pytest.raises(ValueError, match="'x' can never apply: no value of 'model'"):
        optimizer(MODELS | {"x": mc.Real(0, 1, when={"degree": 3, "model": ["tree", "knn"]})})
    optimizer(MODELS | {"x": mc.Real(0, 1, when={"degree": 3, "model": ["tree", "svc"]})})


def test_a_linear_constraint_may_have_deciders_but_no_conditional_variable():
    bounds = {"a": mc.Integer(0, 3), "b": mc.Integer(0, 3), "x": mc.Real(1, 2, when={"a": [2, 3]})}
    with pytest.raises(ValueError, match="linear constraint 0 has 'x', which applies only sometimes"):
        optimizer(bounds, linear=([1, 0, 1], None, 3))
    X = optimizer(bounds, linear=([1, 1, 0], 3, 3)).ask(30)
    assert (X[:, 0] + X[:, 1] == 3).all()
    assert ((X[:, 2] == 1) == (X[:, 0] < 2)).all()


def test_a_named_function_and_design_get_none(result):
    calls = []
    run(fun=lambda **design: calls.append(design) or models(**design))
    for design in [*calls, *map(result.design, range(len(result.X)))]:
        assert {name for name, value in design.items() if value is not None} == applying(design)


def test_arrays_by_name_have_nan_or_none():
    def precheck(model, kernel, degree, scale, depth):
        assert [k is None for k in kernel] == (model != "svc").tolist()
        assert (np.isnan(degree) == (kernel != "poly")).all()
        return ~(degree > 3)

    assert run(precheck=precheck).history.to_frame()["degree"].max() <= 3


def test_vectors_permutations_and_columns_of_vectors():
    bounds = {
        "use": mc.Choice([False, True], size=2),
        "w": mc.Real(1, 2, size=2, when={"use[0]": True}),
        "tags": mc.Choice(["p", None], size=2, when={"use[1]": False}),
        "order": mc.Permutation(3, when={"use[1]": True}),
    }
    study = optimizer(bounds)
    X = study.ask(20)
    designs = study.decode(X)
    assert [d["w"] is not None for d in designs] == X[:, 0].astype(bool).tolist()
    assert [d["order"] is not None for d in designs] == X[:, 1].astype(bool).tolist()
    assert (X[X[:, 1] == 0, -3:] == [0, 1, 2]).all()
    study.tell(designs[0], [0, 0])
    study.tell(designs[1:10], np.zeros((9, 2)))
    study.tell(study.to_frame(X[10:]), np.zeros((10, 2)))
    assert np.array_equal(study.result().history.X, X)


def test_a_decider_that_was_measured_counts_as_its_nearest_option():
    study = optimizer({"bolt": mc.Choice([8, 12, 10]), "x": mc.Real(1, 2, when={"bolt": 10})})
    study.tell([[10.02, 1.5], [8.02, 1.5]], [[0, 1], [1, 0]])
    assert study.result().history.X[:, 1].tolist() == [1.5, 1]
    assert study.result().history.to_frame()["x"].isna().tolist() == [False, True]


def test_tables_have_blanks_and_are_read_back(result, tmp_path):
    result.history.to_csv(path := tmp_path / "all.csv")
    with path.open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        assert {name for name in MODELS if row[name]} == applying(row)
        assert "." not in row["degree"]
    for table in (result.history.to_frame(), pd.read_csv(path)):
        assert table["kernel"].isna().tolist() == [not row["kernel"] for row in rows]
        assert np.allclose(optimizer(x0=table, f0=table).result().X, result.X)


def test_the_page_the_notebook_and_the_command_line_have_blanks(tmp_path):
    design = {"model": "tree", "depth": 3}
    result = optimizer(x0=design, f0=[1, 2]).result()
    assert "<td>tree</td><td></td><td></td><td></td><td>3</td>" in result._repr_html_()
    contents = json.loads(re.search(r'id="contents"[^>]*>(.*?)</script>', result.explore().html)[1])
    _, kernel, degree, scale = contents["columns"][:4]
    assert (kernel["labels"], degree["values"], scale["values"]) == ([""], [None], [None])
    result.save(path := tmp_path / "one.result")
    shown = subprocess.run([sys.executable, "-m", "moea_c", path], capture_output=True, text=True, check=True).stdout
    assert re.search(r"kernel: *\n", shown)


def test_plots_leave_idle_variables_out(result):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    result.plot(space="design")
    assert any(np.isnan(line.get_ydata()).any() for line in pyplot.gca().lines)
    labels = {ax.get_xlabel() for ax in result.model().plot(0).axes}
    pyplot.close("all")
    assert labels & set(MODELS) == applying(result.design(0))


@pytest.mark.parametrize("blank", [None, np.nan, pd.NA, "", "left out"])
def test_a_told_design_with_blanks_is_the_one_that_was_asked_for(blank):
    study = optimizer()
    X = study.ask(20)
    told = [{k: blank if v is None else v for k, v in design.items()} for design in study.decode(X)]
    if str(blank) == "left out":
        told = [{k: v for k, v in design.items() if v is not blank} for design in told]
    study.tell(told, values_of(study, X))
    assert not len(study.pending.X)
    assert np.array_equal(study.result().history.X, X)


@pytest.mark.parametrize("other", [np.nan, 1, -1e9])
def test_a_told_design_with_other_idle_values_is_the_same_design(other):
    study = optimizer()
    X = study.ask(20)
    told = np.where(study.to_frame(X).isna(), other, X)
    for _ in range(2):
        study.tell(told, values_of(study, told))
    assert not len(study.pending.X)
    assert np.array_equal(study.result().history.X, X)


@pytest.mark.parametrize(
    ("design", "name"),
    [
        ({"model": "svc", "scale": 1}, "kernel"),
        ({"model": "knn", "scale": None}, "scale"),
        ([0, 0, 2, 1, None], "depth"),
    ],
)
def test_a_blank_in_a_variable_that_applies_is_named(design, name):
    with pytest.raises(ValueError, match=f"'{name}' has no value in row 0 of X, where it applies"):
        optimizer().tell(design, [0, 0])


def test_start_designs_that_differ_only_in_idle_variables_are_one():
    X = optimizer(x0=[[0, 1, 4, 5.0, 3], [0, 0, 3, 7.0, 3]]).ask(2)
    assert X[0].tolist() == [0, 0, 2, 0.1, 3] != X[1].tolist()


def test_fixed_values():
    study = optimizer()
    X = study.ask(3, fixed={"model": "svc", "kernel": "poly", "degree": 4, "depth": None})
    assert (X[:, :3] == [1, 1, 4]).all()
    assert (study.ask(3, fixed={"model": "tree", "degree": 4})[:, :3] == [0, 0, 2]).all()
    with pytest.raises(ValueError, match=r"fixed\['degree'\] applies only sometimes, so fixed\['kernel'\] must be"):
        study.ask(1, fixed={"model": "svc", "degree": 4})


@pytest.mark.parametrize("name", ["lab.csv", "lab.xlsx"])
def test_sheets_have_blanks_and_are_read_back(tmp_path, name):
    study, path = optimizer(), tmp_path / name
    X = study.ask(20)
    study.write_sheet(path)
    table = pd.read_csv(path) if name == "lab.csv" else pd.read_excel(path)
    assert table[list(MODELS)].isna().equals(study.to_frame(X).isna())
    save = table.to_csv if name == "lab.csv" else table.to_excel
    table[["loss", "cost"]] = values_of(study, X)
    table["kernel"] = table["kernel"].fillna("-")
    save(path, index=False)
    for _ in range(2):
        study.read_sheet(path)
        assert np.allclose(study.result().history.X, X)
    table["depth"] = np.nan
    save(path, index=False)
    with pytest.raises(ValueError, match="column 'depth' is empty"):
        study.read_sheet(path)


def test_a_sheet_of_another_optimizer_is_taken_up(tmp_path):
    first, second = optimizer(), optimizer(seed=2)
    X = first.ask(10)
    first.write_sheet(path := tmp_path / "lab.csv")
    second.read_sheet(path)
    assert np.array_equal(second.pending.X, X)


def test_saved_pickled_and_merged_results_keep_their_blanks(result, tmp_path):
    result.save(path := tmp_path / "saved.result")
    for other in (mc.Result.load(path), pickle.loads(pickle.dumps(result)), mc.merge([result, mc.Result.load(path)])):
        assert other.to_frame().equals(result.to_frame())
    assert pickle.loads(pickle.dumps(result.history)).to_frame().equals(result.history.to_frame())


ALWAYS = MODELS | {"depth": mc.Integer(1, 12)}


def test_other_conditions_are_another_problem(result, tmp_path):
    with pytest.raises(ValueError, match="differ in their conditions"):
        mc.merge([result, run(ALWAYS)])
    run(checkpoint=(path := tmp_path / "study.moea"))
    run(MODELS | {"scale": mc.Real(0.1, 10, log=True, when={"model": ["knn", "svc", "knn"]})}, checkpoint=path)
    with pytest.raises(ValueError, match="'depth' applies under other conditions there"):
        run(ALWAYS, checkpoint=path)


def test_an_earlier_study_may_have_other_conditions(result):
    def given(bounds, earlier):
        return optimizer(bounds, x0=earlier).result().history.to_frame()

    table = result.history.to_frame()
    assert given(MODELS, result)[list(MODELS)].equals(table[list(MODELS)])
    frame = given(MODELS, run(ALWAYS))
    assert frame["depth"].notna().equals(frame["model"] == "tree")
    with pytest.warns(UserWarning, match="left out"):
        assert set(given(ALWAYS, result)["model"]) == {"tree"}
    more = {"model": mc.Choice(["net", "tree", "svc", "knn"]), "width": mc.Integer(1, 9, when={"model": "net"})}
    assert len(given(MODELS | more, result)) == len(table)
    fewer = {name: kind for name, kind in MODELS.items() if name != "depth"} | {"model": mc.Choice(["svc", "knn"])}
    with pytest.warns(UserWarning, match="left out"):
        assert len(given(fewer, result)) == (table["model"] != "tree").sum()


def test_workers_get_none(result):
    assert np.array_equal(run(workers=2).history.F, result.history.F)


def test_a_program_gets_the_value_in_x(tmp_path):
    bounds = {"on": mc.Choice([0, 1]), "n": mc.Integer(4, 5, when={"on": 1})}
    program = mc.Program([sys.executable, "-Sc", "print('f =', {{n}})  # {{on}}"], folder=tmp_path)
    history = mc.minimize(program, bounds, obj_names=["f"], noisy=False, max_evals=10).history
    assert sorted(np.c_[history.X, history.F].tolist()) == [[0, 4, 4], [1, 4, 4], [1, 5, 5]]


@pytest.mark.parametrize(("size", "values"), [(None, range(0, 10**9, 2)), (100_000, list(range(101)))])
def test_too_many_conditions_are_refused_before_they_are_listed(size, values):
    bounds = {"n": mc.Integer(0, 10**9), "x": mc.Real(0, 1, size=size, when={"n": values})}
    with pytest.raises(ValueError, match="of 'x' on 'n', there are more than 10,000,000 conditions"):
        optimizer(bounds)


def test_a_chain_may_be_stated_from_its_end():
    switches = {f"on{k}": mc.Integer(0, 1, when={f"on{k + 1}": 0} if k < 4 else None) for k in range(5)}
    study = optimizer(switches)
    X = study.ask(20)
    expected = [[bool(x[k + 1 :].any()) for k in range(5)] for x in X]
    assert [[value is None for value in design.values()] for design in study.decode(X)] == expected
    assert study.to_frame(X).isna().to_numpy().tolist() == expected
