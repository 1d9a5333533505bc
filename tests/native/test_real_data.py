"""Surrogate on outputs that are flat, lost, incomplete, noisy or bound by equalities, and with many variables."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support import benchmark, slow, unsanitized

import moea_c as mc

pytestmark = unsanitized

BOTTOMS = np.array([[0.25, 0.7, 0.35, 0.2, 0.6], [0.7, 0.4, 0.8, 0.55, 0.3]])
BOX = [(0, 1)] * 5


def bowls(X, bottoms=BOTTOMS):
    return ((X[:, None] - bottoms) ** 2).sum(axis=2) / ((bottoms[0] - bottoms[1]) ** 2).sum()


def share(F):
    """Of the hypervolume of the bowls' front, (t^2, (1 - t)^2)."""
    return mc.indicators.hypervolume(F, [1.1, 1.1]) / (1.21 - 1 / 6)


def search(fun, max_evals, seed, bounds=BOX, batch=None, **options):
    algorithm = mc.Surrogate(batch=batch)
    return mc.minimize(
        fun, bounds, vectorized=True, algorithm=algorithm, max_evals=max_evals, history=True, seed=seed, **options
    )


def finds(is_found, answer, n_var, evaluations, seed, batch=1, **options):
    optimizer = mc.Optimizer([(0, 1)] * n_var, 2, algorithm=mc.Surrogate(batch=batch), seed=seed, **options)
    while optimizer.n_evals < evaluations:
        X = optimizer.ask()[: evaluations - optimizer.n_evals]
        if is_found(X).any():
            return True
        optimizer.tell(X, *answer(X))
    return False


# ---- Outputs that have shown one value


def test_it_finds_the_rise_of_a_flat_objective_as_often_as_random_search():
    def height(X):
        return np.maximum(0, 1 - ((X - 0.6) ** 2).sum(axis=1) / 0.09)

    found = [finds(height, lambda X: [np.c_[-height(X), X.sum(axis=1)]], 4, 60, seed) for seed in range(40)]
    chance = 1 - (1 - np.pi**2 / 2 * 0.3**4) ** 60
    assert np.mean(found) >= chance - 2 * np.sqrt(chance * (1 - chance) / len(found))  # two standard errors


@slow
@pytest.mark.parametrize("batch", [1, 8])
@pytest.mark.parametrize(("passed", "failed"), [(0, 1), (-1, 1000), (0, np.inf)])
def test_it_passes_a_constraint_that_says_only_pass_or_fail_as_often_as_random_search(passed, failed, batch):
    def passes(X):
        return ((X - [0.62, 0.35, 0.4, 0.65, 0.6]) ** 2).sum(axis=1) < 0.3247**2  # 1.9% of the box

    def answer(X):
        return bowls(X), np.where(passes(X), passed, failed)

    found = [finds(passes, answer, 5, 150, seed, batch, n_constraints=1) for seed in range(30)]
    assert np.mean(found) >= 1 - (1 - 0.019) ** 150


def test_while_every_design_fails_a_constraint_alike_they_keep_apart():
    result = search(lambda X: (X, np.ones(len(X))), 60, 1, BOX[:2], n_constraints=1)
    assert pdist(result.history.X[8:]).min() > 0.06  # random designs have 0.015


def test_while_it_fills_the_space_it_heeds_the_constraints_that_it_has_learnt():
    result = search(lambda X: (np.c_[0 * X[:, 0], 0 * X[:, 0]], X[:, 0] - 0.2), 60, 1, n_constraints=1)
    assert (result.history.G[20:] <= 0).mean() > 0.8


# ---- Missing values


@slow
def test_failures_by_chance_cost_only_their_evaluations():
    def unreliable(seed):
        rng = np.random.default_rng(seed)
        return lambda X: np.where(rng.random((len(X), 1)) < 0.5, np.nan, bowls(X))

    runs = [search(unreliable(seed), 72, seed) for seed in range(21)]
    shares = [share(run.F) for run in runs]
    alone = [share(search(bowls, 72 - run.n_failed, run.seed).F) for run in runs]
    losses = np.subtract(alone, shares)
    assert np.median(losses) < 0.01
    assert (losses > 0.03).sum() <= 7  # in one run in ten a streak of bad luck looks like a failing region


def known_rows(seed):
    X = np.random.default_rng(seed).random((40, 5))
    F = bowls(X)
    F[np.argsort(F.sum(axis=1))[:12], 1] = np.nan
    return X, F


def test_known_rows_that_lack_a_value_do_not_keep_it_from_their_region():
    shares = [share(search(bowls, 20, seed, x0=X, f0=F).F) for seed in range(7) for X, F in [known_rows(seed)]]
    assert min(shares) > 0.975


def test_each_model_learns_from_the_values_that_it_has():
    """Only two rows are whole."""

    def after_ten(seed):
        X = np.random.default_rng(seed).random((82, 5))
        F = bowls(X)
        F[:40, 0] = F[40:80, 1] = np.nan
        return share(search(bowls, 10, seed, x0=X, f0=F).F)

    assert np.median([after_ten(seed) for seed in range(5)]) > 0.93  # 0.7 from the whole rows alone


# ---- Noise


@pytest.fixture(scope="module")
def on_branin_currin():
    """The true objectives of each run's evaluated designs, and of its result."""
    task = benchmark("problems.dirty").branin_currin()

    def run(seed):
        measured = benchmark("problems.experiment").Experiment(task, seed).evaluate
        result = search(
            lambda X: measured(X)[0], 86, seed, task.bounds, 4, noisy=True, region=mc.Region(limits=[18, 6])
        )
        return [task.evaluate(X)[0] for X in (result.history.X, result.X)]

    return [run(seed) for seed in range(21)]


def test_with_noise_of_the_front_s_own_size_it_evaluates_and_returns_most_of_the_front(on_branin_currin):
    volumes = [[mc.indicators.hypervolume(F, [18, 6]) for F in run] for run in on_branin_currin]
    assert (np.median(volumes, axis=0) > [56, 52]).all()  # of 59.4


def test_with_noise_it_does_not_chase_the_ends_of_the_front_out_of_the_region(on_branin_currin):
    assert np.median([(evaluated[40:] < [18, 6]).all(axis=1).mean() for evaluated, _ in on_branin_currin]) > 0.89


@pytest.fixture(scope="module")
def noisy_runs():
    def measured(seed):
        rng = np.random.default_rng(seed)
        return lambda X: (bowls(X) + rng.normal(0, 0.1, (len(X), 2)), 0.4 - X[:, 0] + rng.normal(0, 0.05, len(X)))

    return [search(measured(seed), 80, seed, noisy=True, n_constraints=1) for seed in range(10)]


def test_a_noisy_result_has_posterior_means_which_are_nearer_the_truth_than_the_measurements(noisy_runs):
    misses = np.vstack([run.F - bowls(run.X) for run in noisy_runs])
    assert min(len(run.F) for run in noisy_runs) >= 5
    assert np.sqrt(np.mean(misses**2)) < 0.05


def test_its_errors_are_those_of_the_posterior_means(noisy_runs):
    misses = np.vstack([np.c_[run.F - bowls(run.X), run.G[:, 0] - 0.4 + run.X[:, 0]] for run in noisy_runs])
    errors = np.vstack([np.c_[run.F_error, run.G_error] for run in noisy_runs])
    assert 0.7 < np.sqrt(np.mean((misses / errors) ** 2)) < 1.4


def test_its_rows_are_feasible_by_three_of_their_errors(noisy_runs):
    assert all((run.G + 3 * run.G_error <= 0).all() for run in noisy_runs)


def test_a_noisy_sum_of_violations_is_met_where_it_is_zero():
    rng = np.random.default_rng(0)

    def fun(X):
        return bowls(X), np.maximum(0.4 - X[:, 0] + rng.normal(0, 0.02, len(X)), 0)

    result = search(fun, 60, 1, noisy=True, n_constraints=1)
    assert result.feasible
    assert not result.G.any()


def test_an_output_that_repeats_exactly_is_reported_as_it_was_measured():
    rng = np.random.default_rng(0)
    result = search(lambda X: bowls(X) + rng.normal(0, [0.1, 0], (len(X), 2)), 80, 1, noisy=True)
    np.testing.assert_array_equal(result.F[:, 1], bowls(result.X)[:, 1])
    assert not result.F_error[:, 1].any()


# ---- Equalities


@pytest.mark.parametrize(("batch", "evaluations", "seed"), [(1, 100, 0), (1, 100, 1), (10, 120, 2)])
def test_it_meets_an_equality_along_the_whole_front(batch, evaluations, seed):
    task = benchmark("problems.dirty").sphere()
    result = search(task.fun, evaluations, seed, task.bounds, batch, n_constraints=1, n_equalities=1)
    assert np.abs((result.X**2).sum(axis=1) - 1).max() <= 1e-4
    assert benchmark("scoring").score(task, result.F) > 0.95 * (0.21 + np.pi / 4)


def test_equalities_hold_together_with_inequalities_linear_constraints_and_integers():
    def fun(X):
        x, y, z, w, n = X.T
        return bowls(X / [1, 1, 1, 1, 10]), np.c_[0.35 - x, x * y - 0.03 * n, np.exp(z) + w**2 - 2]

    bounds, linear = [*BOX[:4], mc.Integer(1, 10)], ([[1, 0, 0, 1, 0]], -np.inf, 1.1)
    result = search(fun, 80, 1, bounds, n_constraints=3, n_equalities=2, linear=linear)
    assert result.feasible
    assert (np.abs(result.history.G[40:, 1:]) <= 1e-4).all(axis=1).mean() > 0.3
    assert (result.history.X[:, [0, 3]].sum(axis=1) <= 1.1 + 1e-9).all()


# ---- Many variables


@slow
def test_with_many_variables_it_beats_twice_the_evaluations_of_adaptive():
    bottoms = np.random.default_rng(0).uniform(0.2, 0.8, (2, 120))
    box, reference = [(0, 1)] * 120, [3, 3]
    ours = search(lambda X: bowls(X, bottoms), 240, 1, box, batch=20)
    theirs = mc.minimize(
        lambda X: bowls(X, bottoms), box, vectorized=True, algorithm=mc.Adaptive(), max_evals=480, seed=1
    )
    assert ours.hypervolume(reference) > 0.985 * (9 - 1 / 6) > theirs.hypervolume(reference)
