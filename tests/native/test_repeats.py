"""Designs that differ by rounding error are one design."""

import pickle

import numpy as np
import pytest
from scipy.spatial import cKDTree
from support import evals, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
SUM_TO_ONE = ([1, 1, 1], 1, 1)
RECIPES = {"a": mc.Real(0, 0.5, step=0.1), "b": mc.Real(0, 0.5, step=0.1), "water": (0, 1)}  # there are 36
SEARCHES = [
    mc.Adaptive(),
    mc.NSGA2(),
    pytest.param(mc.Surrogate(), marks=unsanitized),
    pytest.param(mc.Surrogate(batch=8), marks=unsanitized),
]


def top_up(X):
    X[:, 2] = (X[:, 2] + (1 - X.sum(axis=1))).clip(0, 1)
    return X


def taste(X):
    return np.c_[X[:, 0] + 2 * X[:, 1], (X[:, 0] - 0.4) ** 2 + (X[:, 1] - 0.3) ** 2]


def prices(X):
    return X @ [[1, 1], [2, 3], [4, 5]]


def run(fun, bounds, **options):
    return mc.minimize(fun, bounds, vectorized=True, noisy=False, **options)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rule", [{"linear": SUM_TO_ONE}, {"repair": top_up}], ids=["linear", "repair"])
@pytest.mark.parametrize("search", SEARCHES)
def test_each_recipe_is_tried_once(search, rule, seed):
    result = run(taste, RECIPES, **rule, algorithm=search, max_evals=300, seed=seed)
    assert len(np.unique(result.history.X.round(9), axis=0)) == result.n_evals == 36


VERTICES = {
    "equality": ([(0, 1)] * 3, SUM_TO_ONE),
    "inequality": ([(0, 1)] * 3, ([1, 1, 1], 1, None)),
    "two rows": ([(0, 1)] * 3, [SUM_TO_ONE, ([1, -1, 0], None, 0.3)]),
    "far from zero": ([(100, 101), (0, 1), (0, 1)], ([1, 1, 1], 101, 101)),
}


@pytest.mark.parametrize("vertex", VERTICES)
@pytest.mark.parametrize("search", SEARCHES)
def test_the_best_vertex_is_not_evaluated_again_and_again(search, vertex):
    """A search that closes in on it may still come to both sides of a border between coarse values."""
    bounds, linear = VERTICES[vertex]
    X = run(prices, bounds, linear=linear, algorithm=search, max_evals=evals(search, 2000), seed=1).history.X
    assert len(cKDTree(X).query_pairs(1e-13)) <= len(X) // 500


@pytest.mark.parametrize("rule", [{"linear": SUM_TO_ONE}, {"repair": top_up}], ids=["linear", "repair"])
def test_a_loaded_run_still_knows_its_recipes(rule, tmp_path):
    for max_evals in (10, 20, 300):
        resumed = run(taste, RECIPES, **rule, max_evals=max_evals, checkpoint=tmp_path / "run.moea", seed=1)
    assert len(np.unique(resumed.history.X.round(9), axis=0)) == resumed.n_evals == 36


def test_a_recipe_that_was_typed_in_is_not_asked_for():
    optimizer = mc.Optimizer(RECIPES, 2, linear=SUM_TO_ONE, seed=1)
    typed = np.array([(a, b, 10 - a - b) for a in range(6) for b in range(5)]) / 10
    optimizer.tell(typed, taste(typed))
    assert set(pickle.loads(pickle.dumps(optimizer)).ask()[:, 1]) == {0.5}


@pytest.mark.parametrize(
    ("bounds", "best"),
    [
        ([(-1e9, 1e9)] * 2, [0.3, 0.4]),
        ([(1e9, 1e9 + 1), (0, 1)], [1e9 + 0.3, 0.4]),
        ([(1, 1), mc.Real(1e-20, 1, log=True)], [1, 3e-16]),
        ([(1e9, 1e9), (0, 1e-6)], [1e9, 3e-7]),
    ],
    ids=["wide bounds", "a narrow range", "a trace", "other units"],
)
def test_small_differences_that_are_no_rounding_error_count(bounds, best):
    def fun(X):
        return (np.abs(X - best) / np.minimum(best, 1)).sum(axis=1, keepdims=True)

    result = run(fun, bounds, linear=([1, 1], None, 3e9), max_evals=20_000, seed=1)
    assert result.F[0, 0] < 1e-6
