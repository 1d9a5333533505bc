"""noisy=True: replicates are pooled, the front is measured again, and the result holds estimates."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from functions import SQUARE
from support import assert_same_run, evals, need, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
CENTRES = np.random.default_rng(0).uniform(0.25, 0.75, (2, 10))


def distances(X):
    """Their front is (t^2, (1 - t)^2)."""
    centres = CENTRES[:, : X.shape[1]]
    return ((X[:, None] - centres) ** 2).sum(axis=2) / ((centres[0] - centres[1]) ** 2).sum()


def with_noise(seed=0):
    rng = np.random.default_rng(seed)
    return lambda X: distances(X) + rng.normal(0, 0.1, (len(X), 2))


def constrained(seed=0):
    fun = with_noise(seed)
    return lambda X: (F := fun(X), F[:, 0] - 2)


def test_each_row_is_the_mean_of_its_design_s_evaluations(algorithm):
    options = {"algorithm": replace(algorithm, pop_size=20), "max_evals": evals(algorithm, 800), "seed": 1}
    result = mc.minimize(constrained(), SQUARE, vectorized=True, n_constraints=1, noisy=True, history=True, **options)
    assert result.counts.max() > 1 or isinstance(algorithm, mc.Surrogate)  # it repeats few designs
    assert mc.is_nondominated(result.F).all()
    for row, x in enumerate(result.X):
        values = np.hstack(result.history[1:])[(x == result.history.X).all(axis=1)]
        assert len(values) == result.counts[row]
        if isinstance(algorithm, mc.Surrogate):  # it reports posterior means, which are tested below
            continue
        np.testing.assert_allclose([*result.F[row], *result.G[row]], values.mean(axis=0), atol=1e-14)
        errors = values.std(axis=0, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.full(3, np.nan)
        np.testing.assert_allclose([*result.F_error[row], *result.G_error[row]], errors, atol=1e-14)


def test_saving_reading_and_the_order_of_tells_change_nothing(algorithm):
    options = {"algorithm": replace(algorithm, pop_size=10), "seed": 2, "history": True, "noisy": True}
    plain, broken = (mc.Optimizer(SQUARE, 2, **options) for _ in range(2))
    fun, rng = with_noise(), np.random.default_rng(0)
    for _ in range(25):
        np.testing.assert_array_equal(X := plain.ask(), broken.ask())
        F = np.where(rng.random((len(X), 1)) < 0.1, np.nan, fun(X))
        plain.tell(X, F)
        for rows in np.array_split(rng.permutation(len(X)), 2):
            broken = pickle.loads(pickle.dumps(broken))
            broken.tell(X[rows], F[rows])
            broken.result()
    assert pickle.dumps(plain) == pickle.dumps(broken)


def test_a_checkpoint_resumes_with_workers_and_refuses_a_run_without_noise(tmp_path):
    options = {"vectorized": True, "noisy": True, "seed": 1, "history": True}
    mc.minimize(distances, SQUARE, max_evals=133, checkpoint=tmp_path / "run", **options)
    with ThreadPoolExecutor(2) as threads:
        resumed = mc.minimize(distances, SQUARE, max_evals=300, checkpoint=tmp_path / "run", workers=threads, **options)
    assert_same_run(resumed, mc.minimize(distances, SQUARE, max_evals=300, **options))
    with pytest.raises(ValueError, match="it is noisy, and here noisy is false"):
        mc.minimize(distances, SQUARE, checkpoint=tmp_path / "run", **options | {"noisy": False})


def true_and_reported(seeds=3, **options):
    runs = [
        mc.minimize(with_noise(seed), [(0, 1)] * 10, vectorized=True, seed=seed, **options) for seed in range(seeds)
    ]
    volumes = [[mc.indicators.hypervolume(F, [1.1, 1.1]) for F in (distances(run.X), run.F)] for run in runs]
    return np.mean(volumes, axis=0) / (1.21 - 1 / 6)


@slow
@unsanitized
def test_the_front_is_better_and_no_longer_made_of_lucky_draws():
    """Over 200 seeds the true share of the hypervolume is 0.929 +- 0.013 with noisy=True, and 0.896 +- 0.017 without.
    The bounds on it lie over three standard errors of these 30 runs below that."""
    lucky_true, lucky_reported = true_and_reported(30, max_evals=10_000, noisy=False)
    true, reported = true_and_reported(30, max_evals=10_000, noisy=True)
    assert lucky_reported > 1.4 * lucky_true
    assert true > max(0.92, lucky_true + 0.02)
    assert reported < 1.1 * true


@unsanitized
def test_surrogate_fits_the_noise():
    true, _ = true_and_reported(max_evals=100, noisy=True, algorithm=mc.Surrogate())
    assert true > true_and_reported(max_evals=500, noisy=True)[0]


@pytest.mark.parametrize(("algorithm", "share"), [(mc.Adaptive(), 0.6), (mc.NSGA2(20), 0.6), (mc.Surrogate(), 0.05)])
@unsanitized
def test_the_stated_share_of_the_evaluations_repeats_a_design(algorithm, share):
    options = {"algorithm": algorithm, "max_evals": evals(algorithm, 4000), "history": True, "seed": 1}
    X = mc.minimize(with_noise(), [(0, 1)] * 10, vectorized=True, noisy=True, **options).history.X
    assert 1 - len(np.unique(X, axis=0)) / len(X) == pytest.approx(share, abs=min(0.05, share / 2))


@unsanitized
def test_surrogate_repeats_more_once_it_has_more_designs_than_its_models_take():
    X = np.random.default_rng(0).random((256, 2))
    optimizer = mc.Optimizer(SQUARE, 2, algorithm=mc.Surrogate(), noisy=True, x0=X, f0=with_noise()(X), seed=1)
    assert (optimizer.ask(40)[:, None] == X).all(axis=2).sum() == 12


def test_the_population_competes_by_means_that_include_the_latest_evaluation(algorithm):
    options = {"algorithm": replace(algorithm, pop_size=20), "max_evals": evals(algorithm, 400), "seed": 1}
    result = mc.minimize(with_noise(), SQUARE, vectorized=True, noisy=True, history=True, **options)
    for x, f in zip(*result.population[:2], strict=True):
        values = result.history.F[(x == result.history.X).all(axis=1)]
        assert any(np.allclose(f, values[first:].mean(axis=0)) for first in range(len(values)))


# ---- Caution: each value counts as worse by three standard errors ----

RISKY, SAFE = [0.25, 0.25], [0.75, 0.75]


def measured(optimizer, x, means, deviations, count):
    """Tells values with exactly these means and sample deviations. The first two are the objectives."""
    draws = np.resize([1.0, -1.0], (count, 1)) * np.sqrt((count - 1) / count)
    values = np.array(means) + draws * deviations
    optimizer.tell([x] * count, values[:, :2], values[:, 2:] if len(means) > 2 else None)


@pytest.mark.parametrize(("errors", "listed"), [(2.8, SAFE), (3.2, RISKY)])
@pytest.mark.parametrize(("column", "n_equalities"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_a_design_is_listed_only_if_it_is_feasible_by_three_standard_errors(column, n_equalities, errors, listed):
    optimizer = mc.Optimizer(SQUARE, 2, n_constraints=2 + n_equalities, n_equalities=n_equalities, noisy=True)
    noise = np.eye(4 + n_equalities)[2 + column]  # the standard error is 1/4
    measured(optimizer, RISKY, -errors / 4 * noise, noise, 16)
    measured(optimizer, SAFE, np.r_[1, 1, np.zeros(2 + n_equalities)] - 9 * noise, noise, 16)
    assert optimizer.result().X.tolist() == [listed]


def test_an_equality_has_no_safe_side_and_counts_by_its_mean():
    optimizer = mc.Optimizer(SQUARE, 2, n_constraints=2, n_equalities=1, equality_tol=0.1, noisy=True)
    measured(optimizer, RISKY, [0, 0, -1, 0.09], [0, 0, 0, 0.1], 4)
    measured(optimizer, SAFE, [1, 1, -1, 0], [0, 0, 0, 0.1], 64)
    assert optimizer.result().X.tolist() == [RISKY]


@pytest.mark.parametrize(("lead", "listed"), [(2.5, SAFE), (2.75, RISKY)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_single_draw_is_taken_to_be_as_noisy_as_the_other_designs(sign, lead, listed):
    """Its standard error is then 1, against 1/8, so it needs a lead of 3 - 3/8."""
    optimizer = mc.Optimizer(SQUARE, 2, maximize=sign < 0, noisy=True)
    measured(optimizer, SAFE, [0, 0], 1, 64)
    optimizer.tell(RISKY, [-sign * lead] * 2)
    assert optimizer.result().X.tolist() == [listed]


@pytest.mark.parametrize("luck", [[-0.5, -0.5, -9], [-9, -9, -0.5]], ids=["in the objectives", "in a constraint"])
def test_a_flood_of_lucky_draws_does_not_push_out_a_design_that_was_measured_often(luck):
    optimizer = mc.Optimizer(SQUARE, 2, n_constraints=1, algorithm=mc.NSGA2(10), noisy=True, seed=1)
    measured(optimizer, SAFE, [0, 0, -9], 1, 100)
    rng = np.random.default_rng(0)
    for _ in range(20):
        values = luck + rng.uniform(-0.01, 0.01, (10, 3))
        optimizer.tell(rng.random((10, 2)), values[:, :2], values[:, 2:])
    assert optimizer.result().X.tolist() == [SAFE]


# ---- Pooling ----


@pytest.mark.parametrize("as_known", [False, True])
def test_replicates_that_were_never_asked_for_are_pooled_at_once(as_known):
    X, F = [[0.5, 0.5]] * 4 + [[0.1, 0.1]], [[1, 2], [3, 2], [np.nan, 0], [2, 5], [0, -9]]
    optimizer = mc.Optimizer(SQUARE, 2, maximize=[False, True], noisy=True, **{"x0": X, "f0": F} if as_known else {})
    if not as_known:
        optimizer.tell(X, F)
    result = optimizer.result()
    assert (result.F.tolist()[-1], result.counts.tolist()[-1]) == ([2, 3], 3)
    np.testing.assert_allclose(result.F_error[-1], [3**-0.5, 1])


@pytest.mark.parametrize("as_known", [False, True])
@pytest.mark.filterwarnings("ignore:a design was told again with exactly")
def test_a_design_that_was_long_dropped_is_pooled_when_it_comes_again(algorithm, as_known):
    X = np.vstack([np.full((5, 2), 0.5), np.random.default_rng(0).random((2000, 2))])
    F = np.vstack([np.full((5, 2), 5.0), 4.5 + 0.1 * X[5:]])
    optimizer = mc.Optimizer(SQUARE, 2, algorithm=algorithm, noisy=True, **{"x0": X, "f0": F} if as_known else {})
    if not as_known:
        optimizer.tell(X, F)
    optimizer = pickle.loads(pickle.dumps(optimizer))
    optimizer.tell([[0.5, 0.5]] * 95, np.zeros((95, 2)))
    result = optimizer.result()
    assert result.counts.tolist() == [100]
    is_modelled = isinstance(algorithm, mc.Surrogate)
    np.testing.assert_allclose(result.F, [[0.25, 0.25]], atol=result.F_error.min() * is_modelled)


@unsanitized
@pytest.mark.parametrize(("n_var", "most"), [(1, 100_000), (998, 2000)])
@pytest.mark.filterwarnings("ignore:a design was told again with exactly")
def test_pooling_reaches_back_as_far_as_the_guide_says(n_var, most):
    X = np.random.default_rng(0).random((most + 1, n_var))
    optimizer = mc.Optimizer([(0, 1)] * n_var, noisy=True, x0=X, f0=-np.arange(most + 1)[:, None] * [1, 1])
    optimizer = pickle.loads(pickle.dumps(optimizer))
    optimizer.tell(np.repeat(X[1::-1], 99, axis=0), np.repeat([[0, -1e9], [-1e9, 0]], 99, axis=0))
    result = optimizer.result()
    assert result.counts[[0, -1]].tolist() == [99, 100]


def test_the_first_population_lists_a_design_once_with_its_mean():
    optimizer = mc.Optimizer(SQUARE, 2, noisy=True)
    optimizer.tell([[0.5, 0.5]] * 2 + [[0, 0]], [[1, 2], [3, 4], [5, 6]])
    assert optimizer.result().population.F.tolist() == [[2, 3], [5, 6]]


def test_a_small_discrete_space_is_measured_until_the_budget_is_spent():
    rng = np.random.default_rng(0)
    result = mc.minimize(lambda x: x[0] + rng.normal(), [mc.Integer(0, 5)], noisy=True, max_evals=300, seed=1)
    assert (result.n_evals, result.X.item()) == (300, 0)
    assert abs(result.F.item()) < 3 * result.F_error.item() < 0.7


def test_infinite_and_huge_values_pool_without_a_nan():
    optimizer = mc.Optimizer(SQUARE, 3, noisy=True)
    optimizer.tell([[0.5, 0.5]] * 3, [[np.inf, 1e308, 1], [-np.inf, -1e308, 1], [0, 1e308, 1]])
    assert pickle.loads(pickle.dumps(optimizer)).result().F.tolist() == [[np.inf, 1e308, 1]]


def test_errors_and_counts_reach_files_and_tables(tmp_path):
    def fun(x):
        return {"a": x[0] + rng.normal(0, 0.1), "b": 1 - x[0], "c": -1, "count": repr(x[0].item())}

    rng = np.random.default_rng(0)
    result = mc.minimize(fun, SQUARE, obj_names=["a", "b"], constraint_names=["c"], noisy=True, max_evals=300, seed=1)
    loaded = pickle.loads(pickle.dumps(result))
    for name in ("F_error", "G_error", "counts"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(result, name), strict=True)
    need("pandas")
    frame = loaded.to_frame()
    assert list(frame)[-5:] == ["count", "a_error", "b_error", "c_error", "count_"]
    assert frame["count"].astype(float).tolist() == result.X[:, 0].tolist()


def test_there_are_errors_only_once_a_design_has_had_clearly_different_values():
    optimizer = mc.Optimizer(SQUARE, 2)
    for value in (1, 1.00001):
        optimizer.tell([0.5, 0.5], [value, 2])
    assert optimizer.result().F_error is optimizer.result().counts is None
    optimizer.tell([0.5, 0.5], [1.2, 2])
    assert optimizer.result().counts.tolist() == [3]
    assert "taken as noisy" in optimizer.result().message


@pytest.mark.parametrize("is_given", [False, True])
def test_a_long_table_of_replicates_is_pooled_whole_and_in_its_order(is_given):
    rng = np.random.default_rng(1)
    X = np.array([[0.2], [0.7]])[rng.integers(2, size=100_000)]
    F = np.column_stack([X, 1 - X]) + rng.normal(0, 0.1, (len(X), 2))
    optimizer = mc.Optimizer([(0, 1)], 2, noisy=True, history=True, **({"x0": X, "f0": F} if is_given else {}))
    if not is_given:
        optimizer.tell(X, F)
        np.testing.assert_array_equal(optimizer.result().history.F, F)
    result, groups = optimizer.result(), [F[X[:, 0] == x] for x in (0.2, 0.7)]
    assert (result.n_evals, result.counts.tolist()) == (len(X) * (not is_given), list(map(len, groups)))
    np.testing.assert_allclose(result.F, [group.mean(axis=0) for group in groups])
