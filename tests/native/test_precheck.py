import pickle
import warnings

import numpy as np
import pytest
from support import assert_same_run, evals, need, without_models

import moea_c as mc

pytestmark = without_models
CUBE = [(0, 1)] * 3


def curve(x):
    return x[0], 1 - x[0] + x[1]


def in_ball(X, radius=0.3):
    return ((X - 0.4) ** 2).sum(axis=1) <= radius**2


@pytest.mark.parametrize("noisy", [False, True])
def test_a_rejected_design_is_never_evaluated_and_costs_nothing(algorithm, noisy):
    budget, known = evals(algorithm, 300), {"x0": [[0, 0, 0]], "f0": [[0, 0]]} if noisy else {}
    options = {"algorithm": algorithm, "noisy": noisy, "history": True, "seed": 1, **known}
    result = mc.minimize(curve, CUBE, precheck=in_ball, max_evals=budget, **options)
    assert in_ball(result.history.X).all()
    assert result.n_evals == len(result.history.X) == budget


def test_values_names_and_tuples_give_the_run_of_bools():
    def run(precheck, fun=curve, **options):
        return mc.minimize(
            fun, dict.fromkeys("abc", (0, 1)), precheck=precheck, max_evals=200, seed=1, history=True, **options
        )

    expected = run(lambda X: (X[:, 0] <= 0.6) & (X[:, 1] >= 0.2))
    assert_same_run(run(lambda X: np.column_stack([X[:, 0] - 0.6, 0.2 - X[:, 1]])), expected)
    assert_same_run(run(lambda X: np.where(X[:, 0] > 0.6, np.nan, 0.2 - X[:, 1])), expected)
    assert_same_run(run(lambda a, b, c: (a - 0.6, b >= 0.2), lambda a, b, c: curve([a, b]), named=True), expected)
    assert_same_run(run(lambda X: ((X[:, 0] <= 0.6) & (X[:, 1] >= 0.2)).astype(object)), expected)
    assert_same_run(run(lambda X: [[a - 0.6, b >= 0.2] for a, b, _ in X]), expected)
    assert_same_run(run(lambda X: need("pandas").DataFrame({"a": X[:, 0] - 0.6, "b": X[:, 1] >= 0.2})), expected)


def test_it_comes_after_the_linear_constraints_and_the_repair():
    def precheck(X):
        assert (X[:, 2] == X[:, 2].round(1)).all()
        np.testing.assert_allclose(X[:, 0] + X[:, 1], 1)
        return X[:, 0] < 0.5

    options = {"linear": ([1, 1, 0], 1, 1), "repair": lambda X: np.column_stack([X[:, :2], X[:, 2].round(1)])}
    assert (mc.Optimizer(CUBE, 2, precheck=precheck, seed=1, **options).ask(50)[:, 0] < 0.5).sum() == 50


def test_resuming_gives_the_unbroken_run_and_may_add_a_precheck(algorithm, tmp_path):
    options = {"algorithm": algorithm, "seed": 1, "history": True}
    for budget in (15, 37):
        resumed = mc.minimize(curve, CUBE, precheck=in_ball, checkpoint=tmp_path / "a", max_evals=budget, **options)
    assert_same_run(resumed, mc.minimize(curve, CUBE, precheck=in_ball, n_obj=2, max_evals=37, **options))
    mc.minimize(curve, CUBE, checkpoint=tmp_path / "b", max_evals=5, **options)
    later = mc.minimize(curve, CUBE, precheck=in_ball, checkpoint=tmp_path / "b", max_evals=30, **options)
    assert in_ball(later.history.X[5:]).sum() == 25


def test_a_loaded_optimizer_needs_it_again(tmp_path):
    optimizer = mc.Optimizer(CUBE, 2, precheck=in_ball, seed=1)
    optimizer.save(tmp_path / "a")
    with pytest.raises(ValueError, match=r"load\(path, precheck=...\)"):
        mc.Optimizer.load(tmp_path / "a").ask()
    copies = [mc.Optimizer.load(tmp_path / "a", precheck=in_ball), pickle.loads(pickle.dumps(optimizer))]
    np.testing.assert_array_equal([copy.ask() for copy in copies], [optimizer.ask()] * 2)


@pytest.mark.parametrize("algorithm", ["Adaptive", "NSGA2", "PAES", "Surrogate"], indirect=True)
def test_when_nothing_passes_it_says_so(algorithm):
    with pytest.raises(ValueError, match="precheck rejected all 100... designs"):
        mc.minimize(curve, CUBE, precheck=lambda X: X[:, 0] + 1, algorithm=algorithm)


def test_when_almost_nothing_passes_it_says_so_and_goes_on():
    with pytest.warns(UserWarning, match="precheck has passed only"):
        result = mc.minimize(curve, CUBE, precheck=lambda X: in_ball(X, 0.03), max_evals=100, seed=1)
    assert result.n_evals == 100


@pytest.mark.parametrize("kind", [mc.Adaptive(), mc.NSGA2(10), mc.Surrogate()])
def test_from_a_start_design_it_searches_a_region_that_sampling_cannot_find(kind):
    def precheck(X):
        return (abs(X - 0.4) < 0.1).all(axis=1)

    with pytest.warns(UserWarning, match="precheck has passed only"):
        result = mc.minimize(
            curve, [(0, 1)] * 12, x0=[0.4] * 12, precheck=precheck, algorithm=kind, max_evals=40, seed=1
        )
    assert result.n_evals == 40


def test_a_rejected_start_design_is_left_out():
    with pytest.warns(UserWarning, match="rejects 1 of the 2 designs in x0"):
        optimizer = mc.Optimizer(CUBE, 2, precheck=in_ball, x0=[[0, 0, 0], [0.4] * 3])
    assert optimizer.ask(1).tolist() == [[0.4] * 3]


def test_a_discrete_space_ends_with_all_that_pass():
    with warnings.catch_warnings(action="ignore"):
        result = mc.minimize(
            curve, [mc.Integer(0, 99, size=2)], precheck=lambda X: X[:, 0] == X[:, 1], noisy=False, seed=1
        )
    assert sorted(result.history.X[:, 0]) == list(range(100))
    assert "no new design" in result.message


@pytest.mark.parametrize(
    ("precheck", "message"),
    [(lambda X: X[0, 0] > 0.5, r"shape \(\) for 40 designs"), (lambda X: None, "returned None")],
)
def test_a_wrong_answer_is_explained_and_changes_nothing(precheck, message):
    tests = [precheck]
    optimizer = mc.Optimizer(CUBE, 2, precheck=lambda X: tests[0](X), seed=1)
    with pytest.raises(ValueError, match=message):
        optimizer.ask()
    tests[0] = in_ball
    np.testing.assert_array_equal(optimizer.ask(), mc.Optimizer(CUBE, 2, precheck=in_ball, seed=1).ask())
