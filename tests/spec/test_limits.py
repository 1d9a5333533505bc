"""`constraints=`: limits on named outputs. The reference is the same problem with its constraints rewritten by hand."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import assert_same_run, evals, need, one_of_each_kind, without_models

import moea_c as mc

pytestmark = without_models
CUBE = [(0, 1)] * 3
NAMED = {"obj_names": ["cost", "loss"], "seed": 1, "history": True}
LIMITS = {"gain": (75, None), "heat": (None, 0.9), "width": (0.2, 0.7)}


def outputs(x):
    a, b, c = x.T
    return {"cost": a, "loss": 1 - a + b, "gain": 70.1 + 30 * b, "heat": a * c + 0.1, "width": c}


def by_hand(x):
    out = outputs(x)
    return (out["cost"], out["loss"]), (75 - out["gain"], out["heat"] - 0.9, 0.2 - out["width"], out["width"] - 0.7)


def stresses(x):
    a, b, c = x.T
    return {"cost": a, "loss": 1 - a + b, "stress": np.stack([2 - b, 1 + c, a + c], axis=-1), "gain": 70.1 + 30 * b}


def test_the_run_is_that_of_the_rewritten_constraints_and_g_is_as_given(algorithm):
    options = NAMED | {"algorithm": algorithm, "max_evals": evals(algorithm, 400)}
    ours = mc.minimize(outputs, CUBE, constraints=LIMITS, **options)
    np.testing.assert_array_equal(ours.history.X, mc.minimize(by_hand, CUBE, n_constraints=4, **options).history.X)
    assert ours.constraint_names == tuple(LIMITS)
    for part in (ours, ours.population, ours.history):
        np.testing.assert_array_equal(part.G.T, [outputs(part.X)[name] for name in LIMITS])


def test_equal_limits_are_an_equality_wherever_they_stand():
    ours = mc.minimize(
        outputs, CUBE, equality_tol=1e-4, constraints={"width": (0.4, 0.4), "gain": (75, None)}, max_evals=1500, **NAMED
    )

    def rewritten(x):
        return by_hand(x)[0], (by_hand(x)[1][0], x[2] - 0.4)

    theirs = mc.minimize(rewritten, CUBE, n_constraints=2, n_equalities=1, max_evals=1500, **NAMED)
    np.testing.assert_array_equal(ours.history.X, theirs.history.X)
    assert ours.success
    assert abs(ours.G[:, 0] - 0.4).max() <= 1e-4


def test_an_objective_may_have_limits_in_its_own_sign_and_gets_no_column():
    def fun(x):
        return x[0], x[0] - x[1]

    limits = {"Loss": (0.3, 0.6)}
    result = mc.minimize(fun, CUBE, constraints=limits, maximize=[False, True], max_evals=3000, **NAMED)
    assert result.G.shape[1] == 0
    np.testing.assert_allclose([result.F[:, 1].min(), result.F[:, 1].max()], [0.3, 0.6], atol=0.01)
    assert ((result.F[:, 1] >= 0.3) & (result.F[:, 1] <= 0.6)).all()


def test_named_and_numbered_constraints_mix_with_them():
    def fun(x):
        return outputs(x) | {"slack": 0.5 - x[0], "zero": x[2] - 0.3}

    names = {"constraint_names": ["slack", "zero"], "n_equalities": 1}
    result = mc.minimize(fun, CUBE, constraints={"gain": (75, None)}, max_evals=1500, **names, **NAMED)
    assert result.constraint_names == ("slack", "zero", "gain")
    assert result.success
    assert (result.X[:, 0] >= 0.5).all()
    assert abs(result.X[:, 2] - 0.3).max() <= 1e-4
    numbered = mc.minimize(lambda x: (x[:2], x[:2]), CUBE, n_constraints=2, constraints={"g2": (0.5, None)}, seed=1)
    np.testing.assert_allclose(numbered.F, [[0, 0.5]], atol=1e-3)


FORMS = {
    "dict": (stresses, {}),
    "vectorized": (stresses, {"vectorized": True}),
    "records": (lambda X: [stresses(x) for x in X], {"vectorized": True}),
    "an item per output": (lambda x: ([x[0], 1 - x[0] + x[1]], list(stresses(x).values())[2:]), {}),
    "columns": (lambda X: ((X[:, 0], 1 - X[:, 0] + X[:, 1]), tuple(stresses(X).values())[2:]), {"vectorized": True}),
    "elements": (lambda x: outputs(x) | {f"stress[{k}]": v for k, v in enumerate(stresses(x)["stress"])}, {}),
    "workers": (stresses, {"workers": 2}),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_vectors_size_is_learnt_from_its_first_value(form):
    fun, options = FORMS[form]
    result = mc.minimize(
        fun, CUBE, constraints={"stress": (None, 1.6), "gain": (75, None)}, max_evals=200, **NAMED | options
    )
    stated = mc.minimize(
        stresses, CUBE, constraints={"stress": (None, [1.6] * 3), "gain": (75, None)}, max_evals=200, **NAMED
    )
    assert_same_run(result, stated)
    assert result.constraint_names == ("stress[0]", "stress[1]", "stress[2]", "gain")
    np.testing.assert_array_equal(result.G[:, :3], stresses(result.X)["stress"])
    assert result.G[:, :3].max() <= 1.6


@one_of_each_kind
@pytest.mark.parametrize("names", [{}, {"obj_names": ["cost", "loss"]}])
@pytest.mark.parametrize("n_failing", [0, 3, 25])
def test_failures_before_the_first_vector_are_kept_and_resuming_knows_its_size(names, n_failing, algorithm, tmp_path):
    def fun(x):
        return None if mc.evaluation_number() <= n_failing else ((x[0], 1 - x[0] + x[1]), stresses(x)["stress"])

    def run(budget, **options):
        limits = {"stress": (None, 1.9)}
        return mc.minimize(
            fun, CUBE, constraints=limits, algorithm=algorithm, max_evals=budget, seed=1, **names, **options
        )

    run(30, checkpoint=tmp_path / "run")
    result = run(40, checkpoint=tmp_path / "run")
    assert (result.n_evals, result.n_failed, result.G.shape[1]) == (40, n_failing, 3)
    assert_same_run(result, run(40, history=True))
    assert run(40, history=False).n_failed == n_failing


def test_limits_may_differ_by_element_and_leave_one_free():
    limits = {"stress": ([None, 1.5, None], [1.4, None, None])}
    result = mc.minimize(stresses, CUBE, constraints=limits, max_evals=2000, **NAMED)
    assert 1.39 < result.G[:, 0].max() <= 1.4
    assert result.G[:, 1].min() >= 1.5
    np.testing.assert_array_equal(result.G[:, 2], result.X[:, 0] + result.X[:, 2])


def test_an_optimizer_learns_the_size_after_loading_and_reads_its_own_tables():
    need("pandas")
    options = {"obj_names": ["cost", "loss"], "constraints": {"stress": (None, 1.9)}, "seed": 1}
    optimizer = mc.Optimizer(CUBE, **options)
    X = optimizer.ask(10)
    optimizer.tell(X[0], None, [np.nan])
    optimizer = pickle.loads(pickle.dumps(optimizer))
    optimizer.tell(X[1], stresses(X[1]))
    optimizer.tell(X[2:5], stresses(X[2:5]))
    optimizer.tell(X[5:], [*map(stresses, X[5:9]), None])
    result = optimizer.result()
    assert (result.n_evals, result.n_failed, optimizer.n_pending) == (10, 2, 0)
    frame = result.to_frame()
    assert frame.attrs["limits"]["stress[2]"] == (-np.inf, 1.9)
    np.testing.assert_array_equal(mc.Optimizer(CUBE, x0=frame, f0=frame, **options).result().G, result.G)


def test_an_output_that_changes_its_size_is_refused_and_nothing_is_lost():
    def fun(x):
        return outputs(x) | {"stress": x[:2] if mc.evaluation_number() > 4 else 1.0}

    with pytest.raises(ValueError, match="'stress' has 2 values for one design and 1 for another") as caught:
        mc.minimize(fun, CUBE, constraints={"stress": (None, 2)}, **NAMED)
    assert caught.value.result.n_evals == 4


def test_a_missing_objective_beside_a_violated_limit_is_infeasible_and_no_failure():
    def fun(x):
        return {"gain": 70 + 30 * x[1]} if x[1] < 0.1 else outputs(x)

    result = mc.minimize(fun, CUBE, constraints={"gain": (75, None)}, max_evals=300, **NAMED)
    assert np.isnan(result.history.F).any()
    assert result.n_failed == 0


@pytest.mark.parametrize("kind", [mc.Adaptive(), mc.Surrogate()])
def test_noisy_means_and_errors_are_in_the_outputs_own_units(kind):
    rng = np.random.default_rng(0)

    def fun(x):
        return outputs(x) | {"gain": outputs(x)["gain"] + rng.normal(0, 0.5), "free": 5 + rng.normal(0, 0.01)}

    limits = {"gain": (75, None), "free": (None, None)}
    result = mc.minimize(
        fun, CUBE, constraints=limits, noisy=True, algorithm=kind, max_evals=evals(kind, 3000), **NAMED
    )
    assert (result.G[:, 0] >= 75).all()
    np.testing.assert_allclose(result.G[:, 0], outputs(result.X)["gain"], atol=1.6)
    np.testing.assert_allclose(result.G[:, 1], 5, atol=0.05)
    assert 0.02 < np.nanmedian(result.G_error[:, 0]) < 0.6


def test_a_checkpoint_or_a_result_with_other_limits_is_refused(tmp_path):
    def run(low, **options):
        return mc.minimize(outputs, CUBE, constraints={"gain": (low, None)}, max_evals=20, **NAMED, **options)

    run(75, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match=r"the limits of 'gain' are \(75, inf\) there, and \(76, inf\) here"):
        run(76, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match="differ in their limits on outputs"):
        mc.merge([run(75), run(76)])
    infeasible = mc.merge([run(200), run(200, x0=[0, 1, 0])])
    assert infeasible.G.max() == infeasible.G.min() == 100.1


def test_the_summaries_the_plot_and_the_page_show_the_limits():
    limits = {"gain": (75, None), "width": (0.2, 0.7), "loss": (None, 0.9)}
    result = pickle.loads(pickle.dumps(mc.minimize(outputs, CUBE, constraints=limits, max_evals=300, **NAMED)))
    for title in ("gain (>= 75)", "width (0.2 to 0.7)", "loss (<= 0.9)"):
        assert title in repr(result)
        assert title.replace(">", "&gt;").replace("<", "&lt;") in result._repr_html_()
    need("matplotlib")
    assert [line.get_ydata()[0] for line in result.plot().lines] == [0.9]
    slices = result.model().plot().axes
    assert {75, 0.2, 0.7} <= {line.get_ydata()[0] for ax in slices for line in ax.lines}
    need("plotly")
    assert "gain (>= 75)" in result.explore().html


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"constraints": [("gain", 75)]}, TypeError, "must be a dict"),
        ({"constraints": {"gain": 75}}, TypeError, r"\(75, None\) for at least"),
        ({"constraints": {"gain": (80, 75)}}, ValueError, "expected low <= high"),
        ({"constraints": {"gain": (np.nan, 75)}}, ValueError, "low of constraints.'gain'. must be None, a number"),
        ({"constraints": {"gain": ([1, 2], [3, 4, 5])}}, ValueError, "2 lower limits and 3 upper"),
        ({"constraints": {"cost": (None, [1, 2])}}, ValueError, "that objective is one number"),
        ({"constraints": {"gain": (1, 2)}, "n_equalities": 1}, ValueError, "equal limits make an equality"),
        ({"constraints": {"gain": (1, 2)}, "n_constraints": 3}, ValueError, "has limits for 1"),
        ({"constraints": {"f1": (1, 2)}, "obj_names": None}, ValueError, "name them all with obj_names"),
        ({"constraints": {"gian": (75, None)}}, ValueError, "gian"),
        ({"constraints": {"stress": (None, [1, 2])}}, ValueError, r"'stress' .* shape \(3,\); expected 2 numbers"),
    ],
)
def test_a_mistake_is_named(options, error, message):
    with pytest.raises(error, match=message):
        mc.minimize(stresses, CUBE, **NAMED | options)


def test_a_lone_constraint_takes_the_usual_forms_of_a_failed_row():
    optimizer = mc.Optimizer(CUBE, 2, constraints={"gain": (75, None)})
    optimizer.tell(optimizer.ask(3), [[1, 2], None, [2, 1]], [[80], None, [76]])
    assert optimizer.result().G.tolist() == [[80], [76]]


def test_a_vector_that_comes_before_the_objectives_works_with_a_precheck():
    def fun(x):
        return (x[:2] if mc.evaluation_number() > 90 else None), (
            np.full(3, 5.0) if mc.evaluation_number() <= 90 else x
        )

    with ThreadPoolExecutor(2) as threads:
        options = {"workers": threads, "asynchronous": True, "precheck": lambda X: X[:, 0] < 0.5, "x0": [0.1] * 3}
        result = mc.minimize(fun, CUBE, constraints={"stress": (None, 2)}, max_evals=150, seed=1, **options)
    assert (result.success, result.n_evals, result.n_failed, result.G.shape[1]) == (True, 150, 0, 3)


@pytest.mark.parametrize(
    ("target", "tol", "width"),
    [(5e-6, None, 5e-10), (-0.5, None, 5e-5), (0, None, 1e-4), (70, None, 1e-4), (5e-6, 1e-4, 1e-4)],
)
def test_the_default_tolerance_of_an_equality_follows_a_small_target(target, tol, width):
    limits = {"gap": (target, target), "other": (2, 2)}
    optimizer = mc.Optimizer([(0, 9)], obj_names=["f"], constraints=limits, equality_tol=tol, history=True)
    optimizer = pickle.loads(pickle.dumps(optimizer))
    gaps = target + width * np.array([-1.01, -0.99, 0.99, 1.01])
    optimizer.tell({"x1": range(4), "f": range(4), "gap": gaps, "other": [2.00009] * 4})
    assert optimizer.result().G.tolist() == [[gaps[1], 2.00009]]
    assert optimizer.result().history.to_frame().status.tolist() == ["infeasible", "ok", "ok", "infeasible"]


def test_a_small_target_is_met_by_the_default():
    def fun(x):
        return {"mass": x[0], "loss": 1 - x[0] + x[1], "gap": 1e-5 * (0.01 + x[1])}

    result = mc.minimize(
        fun, [(0, 1)] * 2, obj_names=["mass", "loss"], constraints={"gap": (5e-6, 5e-6)}, max_evals=2000, seed=1
    )
    assert result.success
    np.testing.assert_allclose(result.G, 5e-6, rtol=1e-4)


def test_the_noisy_mean_and_error_of_a_small_equality_are_in_its_own_unit():
    optimizer = mc.Optimizer([(0, 9)], obj_names=["f"], constraints={"gap": (5e-6, 5e-6)}, noisy=True)
    optimizer.tell({"x1": [1] * 3, "f": [1] * 3, "gap": [1e-6, 2e-6, 3e-6]})
    result = optimizer.result()
    np.testing.assert_allclose([result.G.item(), result.G_error.item()], [2e-6, 1e-6 / 3**0.5])


BOOLS = {
    "point": lambda: mc.minimize(lambda x: (x[0], [x[1] - 1, x[0] >= 0.5]), CUBE, n_constraints=2),
    "dict": lambda: mc.minimize(lambda x: {"f": 0, "g2": True}, CUBE, obj_names=["f"], constraint_names=["g2"]),
    "columns": lambda: mc.minimize(lambda X: (X, (X[:, 0], X[:, 0] > 0)), CUBE, n_constraints=2, vectorized=True),
    "rows": lambda: mc.minimize(lambda X: (X, [[x[0], x[0] > 0] for x in X]), CUBE, n_constraints=2, vectorized=True),
    "tell": lambda: mc.Optimizer(CUBE, 1, n_constraints=2).tell([0, 0, 0], 1, [0.5, True]),
    "g0": lambda: mc.Optimizer(CUBE, 1, n_constraints=2, x0=[0, 0, 0], f0=1, g0={"g1": 0, "g2": np.True_}),
}


@pytest.mark.parametrize("way", BOOLS)
def test_a_bool_is_refused_as_a_constraint_without_limits(way):
    with pytest.raises(TypeError, match="'g2' from .* is the bool .* could mean"):
        BOOLS[way]()


def test_a_bool_with_limits_of_its_own_is_read():
    options = {"obj_names": ["f"], "constraint_names": ["g"], "constraints": {"stable": (True, True)}}
    result = mc.minimize(lambda x: (x[0], [-1, x[0] >= 0.5]), CUBE, max_evals=100, seed=1, **options)
    assert (result.feasible, result.X[0, 0] >= 0.5) == (True, True)
