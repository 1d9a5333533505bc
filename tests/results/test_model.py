"""`Result.model`, against closed forms and the functions that made the history."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from data import make_space
from functions import SQUARE, curve
from scipy.spatial.distance import cdist
from support import TESTS, evals, need, slow, unsanitized, without_models

import moea_c as mc
from moea_c._native.core import training_rows

pytestmark = without_models


def told(fun, X, bounds=None, **options):
    Y = np.reshape(fun(X), (len(X), -1))
    optimizer = mc.Optimizer(bounds or [(0, 1)] * X.shape[1], Y.shape[1], history=True, **options)
    optimizer.tell(X, Y)
    return optimizer.result()


def uniform(n, n_var, seed=0):
    return np.random.default_rng(seed).random((n, n_var))


def ishigami(X):
    x, y, z = (2 * np.pi * X - np.pi).T
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def wavy(X):
    return np.c_[np.sin(4 * X[:, 0]) + X[:, 1] ** 2, np.exp(2 * X[:, 2]) * (1 + X[:, 0])]


# ---- Importance


@unsanitized
def test_the_importance_is_that_of_ishigami_s_function():
    first, second, together = 0.5 * (1 + 0.1 * np.pi**4 / 5) ** 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    expected = np.array([first + together, second, together]) / (first + second + together)
    np.testing.assert_allclose(told(ishigami, uniform(500, 3)).model().importance, [expected], atol=0.025)


@unsanitized
@pytest.mark.parametrize("scale", [1, 1e-300, 1e300])
def test_that_of_a_sum_goes_by_the_squares_of_its_weights(scale):
    weights = np.array([3, 0, 1, 2, 0])
    model = told(lambda X: scale * X @ weights, uniform(40, 5)).model()
    np.testing.assert_allclose(model.importance[0], weights**2 / 14, atol=0.02)
    assert model.accuracy[0] > 0.99


@unsanitized
def test_a_model_so_large_that_it_gets_fewer_samples_has_the_same_importance():
    weights = np.r_[3, 1, 2, np.zeros(57)]
    model = told(lambda X: X @ weights, uniform(200, 60)).model()
    np.testing.assert_allclose(model.importance[0], weights**2 / 14, atol=0.04)


KINDS = {
    "rate": mc.Real(1e-3, 1e3, log=True),
    "count": mc.Integer(1, 5),
    "gap": mc.Real(0, 3, step=1.5),
    "gauge": mc.Choice([2, 0.5, 4], ordered=True),
    "metal": mc.Choice(["tin", "lead", "zinc"]),
    "order": mc.Permutation(3),
    "fixed": (2, 2),
}


def of_kinds(rate, count, gap, gauge, metal, order, fixed):
    level = np.log10(rate) + count + gap + gauge + 3 * (metal == "lead") + 2 * (order[0] == 1)
    return {"level": level, "less": -level, "count limit": 100 * count - 350}


@pytest.fixture(scope="module")
def with_kinds():
    names = {"obj_names": ["level", "less"], "constraint_names": ["count limit"], "maximize": [True, True]}
    return mc.minimize(
        of_kinds, KINDS, named=True, **names, algorithm=mc.NSGA2(140), max_evals=140, history=True, seed=1
    )


@unsanitized
def test_each_kind_of_variable_is_sampled_as_it_is_searched(with_kinds):
    variances = np.array([3, 2, 1.5, np.var([2, 0.5, 4]), 2, 8 / 9, 0])
    expected = np.repeat(variances / variances.sum(), [1, 1, 1, 1, 1, 3, 1])
    np.testing.assert_allclose(with_kinds.model().importance, [expected, expected, np.eye(9)[1]], atol=0.02)


# ---- Predictions


def test_predictions_have_the_user_s_signs_and_labels(with_kinds):
    design = {"metal": "LEAD", "order": [1, 2, 0], "fixed": 2, "rate": 10, "gauge": 0.5, "gap": 3, "count": 2}
    model = with_kinds.model()
    mean, std = model.predict(design)
    np.testing.assert_allclose(mean, [[11.5, -11.5, -150]], rtol=0.02)
    table = pd.DataFrame([design, design])
    np.testing.assert_array_equal(model.predict(table), [[*mean] * 2, [*std] * 2])
    np.testing.assert_array_equal(model.predict([10, 2, 3, 0.5, 1, 1, 2, 0, 2]), (mean, std))
    assert model.predict(np.empty((0, 9)))[0].shape == (0, 3)


@pytest.mark.parametrize(
    ("X", "cause"), [([0.5, 1.5, 0], "outside the bounds"), ([0, np.nan, 0], "nan"), ([[0, 1]], "shape")]
)
def test_a_design_that_the_variables_cannot_take_is_refused(X, cause):
    with pytest.raises(ValueError, match=cause):
        told(wavy, uniform(9, 3)).model().predict(X)


@pytest.mark.parametrize("noise", [0, 0.2])
def test_the_truth_mostly_lies_within_two_deviations_and_these_are_not_too_wide(noise):
    def z_scores(seed):
        rng, fresh = np.random.default_rng(seed), uniform(5000, 3, seed=99)[: 100 if seed else None]
        result = told(lambda X: wavy(X) + rng.normal(0, noise, (len(X), 2)), uniform(30, 3, seed), noisy=noise > 0)
        mean, std = result.model().predict(fresh)
        return np.abs((mean - wavy(fresh)) / std)[-100:]

    scores = np.array([z_scores(seed) for seed in range(10)])
    assert (scores < 2).mean() > 0.88
    assert np.median(scores) > 0.2


def test_designs_that_crowd_around_an_optimum_do_not_spoil_the_predictions_elsewhere():
    def fun(X):
        return X[:, 0] + X[:, 1] ** 2 + np.sin(5 * X[:, 2])

    def error(seed):
        X, fresh = uniform(45, 5, seed), uniform(200, 5, seed=99)
        X[20:, :3] = [0, 0, 0.94] + 0.02 * X[20:, :3] ** 4
        return np.sqrt(np.mean((told(fun, X).model().predict(fresh)[0][:, 0] - fun(fresh)) ** 2))

    assert np.mean([error(seed) for seed in range(6)]) < 0.1


def test_an_output_that_spans_decades_is_predicted_to_a_share_of_itself():
    def fun(X):
        return np.exp(9 * X[:, :1] + 3 * X[:, 1:])

    np.testing.assert_allclose(
        told(fun, uniform(30, 2)).model().predict(uniform(50, 2, 1))[0], fun(uniform(50, 2, 1)), 0.02
    )


def test_the_replicates_of_a_design_are_pooled():
    rng, X = np.random.default_rng(0), np.repeat(uniform(15, 1), 400, axis=0)
    model = told(lambda X: X + rng.normal(size=X.shape), X, noisy=True).model()
    assert repr(model).startswith("Model of 15 designs")
    assert np.abs(model.predict(X[::400])[0] - X[::400]).max() < 0.1


def test_a_design_with_many_replicates_is_known_better():
    rng, X = np.random.default_rng(0), np.r_[np.linspace(0, 1, 21), np.zeros(400)][:, None]
    std = told(lambda X: 5 * X + rng.normal(size=X.shape), X, noisy=True).model().predict([[0], [1]])[1]
    assert std[0] < 0.25 * std[1]


def test_each_output_is_learnt_from_the_rows_in_which_it_is_finite():
    def spoilt(X):
        Y = np.c_[wavy(X), np.full(len(X), 7.0), np.full(len(X), np.nan)]
        Y[:50, 0], Y[50:100, 1], Y[100:110], Y[110:, 1] = np.nan, np.nan, np.nan, np.inf
        return Y

    model, fresh = told(spoilt, uniform(120, 3)).model(), uniform(50, 3, seed=1)
    mean, std = model.predict(fresh)
    np.testing.assert_allclose(mean[:, :2], wavy(fresh), atol=0.1)
    np.testing.assert_array_equal(
        [mean[0, 2:], std[0, 2:], model.accuracy[2:]], [[7, np.nan], [0, np.nan], [np.nan] * 2]
    )
    assert repr(model).splitlines()[3:] == ["  f3: the same value at all 110 designs", "  f4: no value"]


def test_it_models_the_history_of_any_algorithm(algorithm):
    result = mc.minimize(curve, SQUARE, algorithm=algorithm, max_evals=evals(algorithm, 150), history=True, seed=1)
    np.testing.assert_allclose(result.model().predict(result.X)[0], result.F, atol=0.05)


# ---- Accuracy


@pytest.mark.parametrize(("rows", "n_var"), [(20, 10), (200, 3)])
def test_values_that_owe_nothing_to_the_variables_give_a_poor_model(rows, n_var):
    model = told(lambda X: np.c_[X[:, 0], uniform(rows, 1, seed=5)], uniform(rows, n_var)).model()
    assert model.accuracy[0] > 0.95 > 0.2 > model.accuracy[1] >= 0
    assert ["poor" in line for line in repr(model).splitlines()] == [False, False, True]


def test_near_repeats_do_not_give_each_other_away():
    X = np.repeat(uniform(30, 3), 4, axis=0) + 1e-7 * uniform(120, 3)
    assert told(lambda X: np.repeat(uniform(30, 1, seed=5), 4), X).model().accuracy[0] < 0.2


# ---- Long histories


@pytest.mark.parametrize("seed", range(20))
def test_the_rows_are_those_of_farthest_point_sampling(seed):
    rng = np.random.default_rng(seed)
    X = rng.integers(0, 5, (rng.integers(1, 60), 3)) / 4
    most, n_favoured, most_favoured, gap = *rng.integers(1, 30, 3), rng.choice([0, 0.3])
    distances, expected = cdist(X, X), [0]
    while len(expected) < most and (nearest := distances[expected].min(axis=0)).max() > gap * distances[0].max():
        is_favoured = len(expected) < most_favoured and nearest[:n_favoured].max() > gap * distances[0].max()
        expected.append(nearest[: n_favoured if is_favoured else None].argmax())
    engine = mc.Optimizer([(0, 1)] * 3, 1)._study.engine
    assert training_rows(engine, X, most, n_favoured, most_favoured, gap).tolist() == expected


@slow
@unsanitized
def test_of_a_long_history_it_takes_500_designs_from_the_front_and_from_all_over_the_space():
    def fun(X):
        return np.c_[X[:, 0], 1 - X[:, 0] + np.abs(X[:, 1:] - 0.3).sum(axis=1)]

    result = mc.minimize(
        fun, [(0, 1)] * 5, vectorized=True, max_evals=450_000, algorithm=mc.NSGA2(), history=True, seed=1
    )
    model, fresh = result.model(), uniform(200, 5)
    assert len(model._outputs[1].values.y) == 500
    assert np.abs(model.predict(result.X)[0] - result.F).max() < 0.01
    assert np.abs(model.predict(fresh)[0] - fun(fresh)).mean() < 0.05


# ---- Refusals


def test_without_a_history_it_says_how_to_get_one():
    with pytest.raises(ValueError, match="no history: run with history=True"):
        mc.minimize(curve, SQUARE, max_evals=50, history=False).model()


def test_without_values_or_with_too_many_variables_it_says_so():
    with pytest.raises(ValueError, match="none of the 3 in the history"):
        told(lambda X: X * np.nan, uniform(3, 2)).model()
    with pytest.raises(ValueError, match="none of the 0 in the history"):
        mc.Optimizer(SQUARE, 2, history=True).result().model()
    with pytest.raises(ValueError, match="at most 1,000 variables; got 1,001"):
        told(lambda X: X[:, 0], uniform(3, 1001)).model()


@pytest.mark.parametrize(
    "damage", [{"lower": [0]}, {"upper": ["a"] * 3}, {"kind": [9, 9, 9]}, {"n_options": [2**70] * 3}]
)
def test_a_damaged_description_of_the_variables_is_refused(damage):
    result = told(wavy, uniform(5, 3))
    with pytest.raises(ValueError, match="damaged"):
        replace(result, _space=result._space | damage).model()


# ---- Stored results


def test_it_is_the_same_after_saving_pickling_and_merging(with_kinds, tmp_path):
    with_kinds.save(tmp_path / "result")
    model = with_kinds.model()
    others = (
        mc.Result.load(tmp_path / "result").model(),
        pickle.loads(pickle.dumps(model)),
        mc.merge([with_kinds]).model(),
    )
    X = with_kinds.history.X[:5].copy()
    X[:, 0] = 1e-3
    for other, tolerance in zip(others, [0, 0, 0.05], strict=True):  # a merged front has other rows to begin with
        np.testing.assert_allclose(other.predict(X)[0], model.predict(X)[0], atol=tolerance, rtol=0)


def test_a_merged_result_has_the_bounds_if_any_run_has():
    result = told(wavy, 0.5 * uniform(9, 3))
    assert np.isfinite(mc.merge([replace(result, _space=None), result]).model().predict([1, 1, 1])).all()


def test_a_stored_result_knows_its_bounds_and_kinds():
    model = mc.Result.load(TESTS / "data/space/space.result").model()
    design = {"rate": 100, "gauge": 2.5, "order": [2, 0, 1]}
    np.testing.assert_allclose(model.predict(design)[0], [make_space.fun(**design)], rtol=0.05)
    with pytest.raises(ValueError, match="not one of that variable's options"):
        model.predict(design | {"gauge": 2})


def test_one_of_an_earlier_release_is_modelled_within_the_ranges_of_its_history():
    results = [mc.Result.load(path) for path in sorted(TESTS.glob("data/v[12]/*.result"))]
    with_history = [result for result in results if result.history is not None]
    assert len(with_history) >= 2
    for result in with_history:
        mean, _ = result.model().predict(result.X)
        np.testing.assert_allclose(mean[:, : result.F.shape[1]], result.F, atol=0.02 * np.ptp(result.F))


# ---- The plot


@pytest.fixture
def pyplot():
    yield need("matplotlib.pyplot")
    need("matplotlib.pyplot").close("all")


def test_the_plot_has_slices_through_the_chosen_row_and_names_poor_models(pyplot):
    result = told(lambda X: np.c_[wavy(X), uniform(60, 1, seed=5)], uniform(60, 3), obj_names=["$a", "b_$", "$\\c$"])
    figure = result.model().plot(-2)
    figure.canvas.draw()
    grid = np.reshape(figure.axes, (3, 4))
    assert ["poor" in ax.get_title("left") for ax in grid[:, 0]] == [False, False, True]
    np.testing.assert_array_equal([bar.get_width() for bar in grid[1, 0].patches], result.model().importance[1])
    x, y = grid[1, 3].lines[0].get_data()
    assert (x[0], x[-1]) == (0, 1)
    np.testing.assert_allclose(y, np.exp(2 * x) * (1 + result.X[-2, 0]), rtol=0.02)
    with pytest.raises(IndexError, match=f"has {len(result.X)} rows"):
        result.model().plot(len(result.X))


def test_it_draws_each_kind_of_variable_on_its_own_scale(with_kinds, pyplot):
    *_, bars, rate, count, gap, gauge, metal, _ = with_kinds.model().plot().axes
    assert [label.get_text() for label in bars.get_yticklabels()] == list(KINDS)
    assert rate.get_xscale() == "log"
    assert [list(ax.lines[0].get_xdata()) for ax in (count, gap, gauge)] == [[1, 2, 3, 4, 5], [0, 1.5, 3], [0.5, 2, 4]]
    assert [label.get_text() for label in metal.get_xticklabels()] == ["tin", "lead", "zinc"]
