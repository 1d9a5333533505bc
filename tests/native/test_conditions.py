"""The search with variables that apply only sometimes."""

import itertools
import pickle

import numpy as np
import pytest
from functions import MODELS, models
from support import assert_same_run, evals, one_of_each_kind, usually

import moea_c as mc

PINNED = [0, 0, 2, 0.1, 1]


def run(fun=models, bounds=MODELS, **more):
    return mc.minimize(fun, bounds, named=True, noisy=False, **more)


def idle_in(result):
    return result.history.to_frame()[list(result.var_names)].isna().to_numpy()


def test_idle_variables_are_pinned_and_no_design_comes_twice(algorithm):
    result = run(algorithm=algorithm, max_evals=evals(algorithm, 400), seed=1)
    X, idle = result.history.X, idle_in(result)
    assert (X == PINNED)[idle].all()
    assert len(np.unique(X, axis=0)) == len(X) == evals(algorithm, 400)


@one_of_each_kind
def test_a_small_space_ends_after_exactly_its_designs(algorithm):
    bounds = {
        "deep": mc.Integer(0, 2, when={"b": [2, 8], "a": ["x", "y"]}),  # before its deciders
        "a": mc.Choice(["x", "y", "z"]),
        "b": mc.Integer(2, 8, step=3, when={"a": ["y", "z"]}),
        "order": mc.Permutation(3, when={"b": range(5, 9), "a": "z"}),
        "c": mc.Choice([7, 3]),
    }
    result = mc.minimize(lambda x: (x.sum(), -x[0]), bounds, algorithm=algorithm, noisy=False, max_evals=999, seed=1)
    assert result.n_evals == len(np.unique(result.history.X, axis=0)) == 2 * (1 + (3 + 1 + 3) + (1 + 6 + 6))


def test_a_space_is_small_by_its_designs_and_not_by_the_product_of_its_variables():
    bounds = {"k": mc.Integer(0, 9)} | {f"v{k}": mc.Integer(1, 40, size=2, when={"k": k}) for k in range(10)}
    result = mc.minimize(lambda X: X[:, :2], bounds, vectorized=True, noisy=False, algorithm=mc.NSGA2(), seed=1)
    assert result.n_evals == len(np.unique(result.history.X, axis=0)) == 10 * 40**2


def test_a_resumed_run_equals_an_unbroken_one(algorithm, tmp_path, monkeypatch):
    total = evals(algorithm, 330)
    whole = run(algorithm=algorithm, max_evals=total, seed=1)
    for level, budget in [("baseline", total // 2), ("avx2", total - 9), ("avx512", total)]:
        monkeypatch.setenv("MOEA_C_SIMD", level)
        resumed = run(algorithm=algorithm, max_evals=budget, seed=1, checkpoint=tmp_path / "study.moea")
    assert_same_run(resumed, whole)


def test_a_pickled_optimizer_goes_on_alike():
    study = mc.Optimizer(MODELS, n_obj=2, seed=1)
    for _ in range(12):
        study.tell(X := study.ask(1), models(**study.decode(X)[0]))
    copy = pickle.loads(pickle.dumps(study))
    assert copy.decode(copy.ask(2)) == study.decode(study.ask(2))


def test_a_repair_gets_and_leaves_pinned_designs():
    def repair(X):
        assert (X[X[:, 0] != 0, 4] == 1).all()
        X[X[:, 0] == 2, 0] = 0
        X[X[:, 0] != 0, 4] = np.nan
        return X

    result = run(repair=repair, algorithm=mc.NSGA2(pop_size=20), max_evals=100, seed=1)
    assert (result.history.X == PINNED)[idle_in(result)].all()


SWITCH = {"u": (0, 1), "on": mc.Choice([0, 1]), "x": mc.Real(0, 1, size=3, when={"on": 1})}


def flip(first, second, rng):
    return np.column_stack([rng.random(len(first)), 1 - first[:, 1], first[:, 2:]])


@pytest.mark.parametrize("algorithm", [mc.NSGA2(pop_size=20), mc.NSGA2(pop_size=20, variation=flip), mc.PAES()])
@pytest.mark.parametrize("seed", range(3))
def test_a_variable_that_comes_to_apply_does_not_keep_its_pinned_value(algorithm, seed):
    X = mc.minimize(
        lambda x: (x[0] + x[1], x[1] - x[0]), SWITCH, algorithm=algorithm, max_evals=600, seed=seed
    ).history.X
    woken = X[100:][X[100:, 1] == 1, 2:]
    assert len(woken) > 10
    assert (woken == 0).mean() < 0.05


@pytest.mark.parametrize("seed", range(3))
def test_the_first_samples_cover_the_branches(seed):
    bounds = {"a": mc.Choice([0, 1]), "b": mc.Choice([0, 1, 2, 3], when={"a": 1}), "x": (0, 1)}
    X = mc.Optimizer(bounds, n_obj=2, algorithm=mc.Adaptive(), seed=seed).ask(40)
    assert np.bincount(X[X[:, 0] == 1, 1].astype(int)).tolist() == [5] * 4


BRANCHES = {"k": mc.Choice([0, 1, 2])} | {f"v{k}": mc.Real(-1, 1, size=4, when={"k": k}) for k in range(3)}


def bowls(x):
    """Branch 1 has the front, on which the roots of the objectives add up to 1."""
    v = x[1:].reshape(3, 4)[int(x[0])]
    return np.array([((v - centre) ** 2).sum() + 0.3 * (x[0] != 1) for centre in (-0.1, 0.4)])


def bowls_jac(x):
    J, own = np.full((2, 13), np.nan), slice(1 + 4 * int(x[0]), 5 + 4 * int(x[0]))
    J[:, own] = [2 * (x[own] - centre) for centre in (-0.1, 0.4)]
    return J


def lag(result):
    return np.median(np.sqrt(result.F).sum(axis=1) - 1)


def test_refinement_meets_an_equality_within_a_branch():
    def fun(x):
        return bowls(x), [(x[1:].reshape(3, 4)[int(x[0])] ** 2).sum() - 0.3]

    def holds(seed):
        settings = {"n_constraints": 1, "n_equalities": 1, "equality_tol": 1e-9, "algorithm": mc.Adaptive()}
        result = mc.minimize(fun, BRANCHES, **settings, max_evals=600, seed=seed)
        return result.feasible and len(result.F) > 3

    assert usually(holds)


def test_no_child_that_models_try_keeps_a_pinned_value():
    tried = []

    def precheck(X):
        tried.append(X.copy())
        return np.ones(len(X), bool)

    mc.minimize(lambda x: (x[0] + x[1], x[1] - x[0]), SWITCH, precheck=precheck, max_evals=9, seed=1)
    X = np.vstack(tried)
    assert (X[X[:, 1] == 1, 2:] == 0).all(axis=1).mean() < 0.02


def test_derivatives_by_idle_variables_are_ignored():
    def zeros(x):
        return np.nan_to_num(bowls_jac(x))

    one, other = (mc.minimize(bowls, BRANCHES, jac=jac, max_evals=200, seed=1) for jac in (bowls_jac, zeros))
    assert_same_run(one, other)


def test_derivatives_lead_to_the_front_of_the_best_branch():
    def holds(seed):
        return lag(mc.minimize(bowls, BRANCHES, jac=bowls_jac, max_evals=1000, seed=seed)) < 1e-5

    assert usually(holds)


def test_the_default_finds_the_best_branch_from_few_evaluations():
    assert usually(lambda seed: lag(mc.minimize(bowls, BRANCHES, max_evals=80, seed=seed)) < 0.05)


def test_a_model_takes_no_idle_variable_for_an_observation():
    """Where x does not apply, the output is what it would be at its pinned value, 0. Only x above 0.5 is known."""
    bounds = {"on": mc.Choice([0, 1]), "x": mc.Real(0, 1, when={"on": 1}), "u": (0, 1)}
    X = np.array(list(itertools.product([0, 1], [0.6, 0.8, 1], np.linspace(0, 1, 5))))
    X[X[:, 0] == 0, 1] = 0
    X = np.unique(X, axis=0)
    mirrored = np.column_stack([X[:, 0], 1 - X[:, 1], X[:, 2]])
    one, other = (mc.Optimizer(bounds, x0=rows, f0=X[:, 1:2] + X[:, 2:]).result().model() for rows in (X, mirrored))
    assert np.allclose(one.predict([1, 0.1, 0.3]), other.predict([1, 0.9, 0.3]), atol=1e-3)
    assert np.array_equal(one.predict({"on": 0, "u": 0.3}), one.predict([0, 0.7, 0.3]))


def test_importance_counts_a_variable_only_where_it_applies():
    """With f = on * (x - 1/2) + u / 2, the variance is 1/24 + 1/48, and half of 1/24 goes with a new draw of `on`."""
    bounds = {"on": mc.Choice([0, 1]), "x": mc.Real(0, 1, when={"on": 1}), "u": (0, 1)}
    result = mc.minimize(lambda x: x[0] * (x[1] - 0.5) + x[2] / 2, bounds, algorithm=mc.NSGA2(), max_evals=80, seed=1)
    assert np.allclose(result.model().importance, [[1 / 3, 2 / 3, 1 / 3]], atol=0.05)
