"""A row with results means the same through x0, tell and a sheet."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from support import without_models

import moea_c as mc

pytestmark = [without_models, pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("in_a_scratch_folder")]


@pytest.fixture(params=["x0", "tell", "tell arrays", "sheet"])
def study(request):
    """Makes an optimiser that has these designs, of which each later one is better in `a` and worse in `b`."""

    def make(bounds, X, **options):
        table = pd.DataFrame(np.reshape(X, (len(X), -1)), columns=list(bounds), dtype=float)
        table = table.assign(a=-np.arange(float(len(X))), b=np.arange(float(len(X))))
        given = {"x0": table, "f0": table} if request.param == "x0" else {}
        optimizer = mc.Optimizer(bounds, obj_names=["a", "b"], history=True, seed=1, **given, **options)
        if request.param == "tell":
            optimizer.tell(table)
        elif request.param == "tell arrays":
            optimizer.tell(*(table[names].to_numpy().copy() for names in (list(bounds), ["a", "b"])))
        elif request.param == "sheet":
            table.to_csv("lab.csv", index=False)
            optimizer.read_sheet("lab.csv")
            optimizer.read_sheet("lab.csv")
        return pickle.loads(pickle.dumps(optimizer))

    return make


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ((1, 3), [3, 3.011, 3.02, 0.997, 1.4]),
        (mc.Real(20, 80, step=20), [40, 40.4, 80.6, 19.7]),
        (mc.Choice([25, 40, 60, 80], ordered=True), [40.4, 24.6, 80]),
        (mc.Choice([60, 25, 80, 40]), [40.4, 24.6, 80]),
        (mc.Real(1e-6, 1, log=True), [0.9e-6, 1.1]),
        (mc.Integer(0, 1000), [1005, 7]),
    ],
)
def test_a_measured_setting_counts_and_is_shown_as_it_was(study, kind, values):
    optimizer = study({"x": kind}, values)
    result = optimizer.result()
    assert result.X.ravel().tolist() == result.to_frame().x.tolist() == values[::-1]
    assert [result.design(row)["x"] for row in range(len(values))] == values[::-1]
    assert optimizer.decode(result.X) == [{"x": value} for value in values[::-1]]
    assert sorted(result.history.to_frame().x) == sorted(values)
    assert result.model().predict(result.X)[0].shape == (len(values), 2)
    mc.Optimizer({"x": kind}, 2, x0=result.X)


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ((1, 3), [2, 3.03]),
        ((1, 3), [2, 30]),
        (mc.Real(20, 80, step=20), [40, 30]),
        (mc.Real(1e-6, 1, log=True), [0.1, 1e-7]),
    ],
)
def test_a_design_that_is_further_off_stays_off_the_front(study, kind, values):
    with pytest.warns(UserWarning, match="can never be on the front"):
        result = study({"x": kind}, values).result()
    assert result.X.ravel().tolist() == values[:1]
    assert sorted(result.history.to_frame().x) == sorted(values)


@pytest.mark.parametrize(
    ("kind", "value"), [(mc.Choice([25, 40, 80]), 50), (mc.Choice([0.001, 0.01, 1]), 0.005), (mc.Integer(0, 1000), 7.5)]
)
def test_what_is_no_value_of_its_variable_is_an_error(study, kind, value):
    with pytest.raises(ValueError, match="options|integer|not a value that it takes"):
        study({"x": kind}, [value])


@pytest.mark.parametrize(
    ("recipe", "counts"),
    [([33.3, 33.3, 33.3], True), ([33, 33, 33], True), ([17] * 6, True), ([17.1] * 6, False), ([50, 25, 22], False)],
)
def test_a_rounded_recipe_counts(study, recipe, counts):
    bounds = {f"share {k}": (0, 100) for k in range(len(recipe))}
    with warnings.catch_warnings(action="error" if counts else "ignore"):
        result = study(bounds, [recipe], linear=(np.ones(len(recipe)), 100, 100)).result()
    assert result.X.tolist() == [recipe] * counts


def test_a_measured_setting_settles_the_design_that_was_asked_for():
    optimizer = mc.Optimizer({"T": mc.Choice([25, 40, 60, 80])}, 1, x0=[40])
    optimizer.tell(optimizer.ask(1) + 0.4, 52)
    assert (optimizer.n_evals, optimizer.n_pending, optimizer.result().X.item()) == (1, 0, 40.4)


def test_a_row_with_an_id_may_be_off_by_five_percent_and_is_shown_so():
    optimizer = mc.Optimizer({"T": mc.Choice([25, 40, 60, 80]), "hours": (1, 3)}, obj_names=["f"])
    optimizer.ask(1)
    for value in (52, 51):  # the second is a correction
        pd.DataFrame({"id": [1], "T": [42], "hours": [3.09], "f": [value]}).to_csv("lab.csv", index=False)
        optimizer.read_sheet("lab.csv")
        assert (optimizer.result().design(0), optimizer.result().F.item()) == ({"T": 42, "hours": 3.09}, value)


@pytest.mark.parametrize(("kind", "first", "second"), [(mc.Real(1e-6, 1, log=True), 1e-5, 0.004), ((0, 1000), 1, 4)])
def test_a_new_experiment_in_a_cleared_row_does_not_replace_the_old_one(kind, first, second):
    optimizer = mc.Optimizer({"conc": kind}, obj_names=["y", "e"])
    for row in ([first, 1, 9], [second, 7, 2]):
        pd.DataFrame([row], columns=["conc", "y", "e"]).to_csv("lab.csv", index=False)
        optimizer.read_sheet("lab.csv")
    assert optimizer.result().history.X.ravel().tolist() == [first, second]
