"""What Adaptive promises beyond the tests that every algorithm passes. `make quality` has the full comparison."""

import pickle

import numpy as np
import pytest
from support import unsanitized, without_models

import moea_c as mc

pytestmark = without_models


def volume(result):
    return result.hypervolume(np.full(result.F.shape[1], 1.1))


@pytest.mark.parametrize(("name", "n_obj"), [("zdt1", 2), ("zdt3", 2), ("dtlz2", 3), ("dtlz4", 3), ("dtlz2", 5)])
@unsanitized
def test_it_needs_a_third_of_nsga2_s_evaluations(name, n_obj):
    def median(**options):
        problem = mc.problems.get(name, n_obj=n_obj)
        return np.median([volume(mc.minimize(problem, seed=seed, **options)) for seed in range(5)])

    assert median(max_evals=3333) > median(max_evals=10_000, algorithm=mc.NSGA2())


@pytest.mark.parametrize("name", ["zdt2", "dtlz2"])
@unsanitized
def test_the_result_never_gets_noticeably_worse(name):
    problem = mc.problems.get(name)
    volumes = np.array([volume(mc.minimize(problem, max_evals=n, seed=1)) for n in range(500, 30_000, 1500)])
    assert (np.maximum.accumulate(volumes) - volumes).max() < 0.002


@pytest.mark.parametrize("seed", range(10))
def test_the_result_holds_the_best_value_seen_in_each_objective(seed):
    result = mc.minimize(lambda x: (x[0] + x[1], 1 / x[0] + x[1]), [(1e-3, 1e3), (0, 1)], history=True, seed=seed)
    np.testing.assert_array_equal(result.F.min(axis=0), result.history.F.min(axis=0))
    assert result.F.min(axis=0) == pytest.approx([1e-3, 1e-3], rel=0.01)


def test_it_starts_with_a_latin_hypercube():
    X = mc.Optimizer([(0, 1)] * 6, 2, seed=1).ask()
    np.testing.assert_array_equal(np.sort(np.floor(X * len(X)), axis=0).T, [range(len(X))] * 6)


@pytest.mark.parametrize(("batch", "expected"), [(None, (40, 10, 100)), (7, (40, 7, 7)), (150, (150, 150, 150))])
def test_the_batch_grows_unless_it_is_given(batch, expected):
    problem, sizes = mc.problems.get("zdt1"), []
    mc.minimize(
        lambda X: sizes.append(len(X)) or problem(X),
        problem.bounds,
        vectorized=True,
        algorithm=mc.Adaptive(batch=batch),
        max_evals=40_000,
        seed=1,
    )
    assert (sizes[0], sizes[1], max(sizes[1:])) == expected  # not the last, which may be a fresh population's


def batch_sizes(fun, n_var, max_evals):
    sizes = []
    mc.minimize(
        lambda X: sizes.append(len(X)) or fun(X), [(0, 1)] * n_var, vectorized=True, max_evals=max_evals, seed=1
    )
    return np.array(sizes)


def test_batches_stay_small_only_while_that_pays():
    settled = batch_sizes(mc.problems.get("zdt1"), 30, 25_000)
    assert len(settled) < 800  # of 1,200 small ones
    assert settled.max() == 100

    def steps(X):
        return np.column_stack([X[:, 0], 1 - X[:, 0]]).round(1) + np.abs(X[:, 1:] - 0.3).sum(axis=1)[:, None].round(1)

    assert batch_sizes(steps, 10, 2000)[1:].max() <= 20  # it stands still too, but few children survive


def test_a_loaded_optimiser_plans_the_same_batch_where_constraints_hold_it_back():
    """With four objectives there is no refinement, whose section would plan the batch last."""
    problem = mc.problems.get("dtlz2", n_obj=4)
    optimizer = mc.Optimizer(problem.bounds, 4, n_constraints=1, seed=1)
    while optimizer.n_evals < 4000:
        loaded, X = pickle.loads(pickle.dumps(optimizer)), optimizer.ask()
        np.testing.assert_array_equal(loaded.ask(), X)
        optimizer.tell(X, problem(X), np.sin(1e12 * X.sum(axis=1, keepdims=True)))


def test_scouts_just_beyond_a_constraint_join_the_population_and_not_the_front():
    result = mc.minimize(lambda x: (x, 1 - x.sum()), [(0, 1)] * 2, n_constraints=1, max_evals=3000, seed=1)
    violations = result.population.G[result.population.G > 0]
    assert 0.15 <= len(violations) / len(result.population.G) <= 0.2
    assert (result.G <= 0).all()
