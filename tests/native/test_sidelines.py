"""Adaptive's evolution strategy and its blends."""

import pickle

import numpy as np
import pytest
from support import LEVELS, assert_same_run, slow, usually

import moea_c as mc

N = 10
BOX = [(-5, 5)] * N
_RNG = np.random.default_rng(0)
ROTATION, CENTRE = np.linalg.qr(_RNG.normal(size=(N, N)))[0], _RNG.uniform(-3, 3, N)
LONG_RUN = 25_000  # evaluations, after which a front gets both


def rippled_ellipsoid(X):
    Z = (X - CENTRE) @ ROTATION
    return (Z * (1 + 0.05 * np.sin(10 * np.log(np.abs(Z) + 1e-300)))) ** 2 @ np.geomspace(1, 1e6, N)


def ackley(X):
    Z = 6 * (X - CENTRE) @ ROTATION
    return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt((Z**2).mean(1))) - np.exp(np.cos(2 * np.pi * Z).mean(1))


def separable_rastrigin(X):
    return ((X - CENTRE) ** 2 + 10 - 10 * np.cos(2 * np.pi * (X - CENTRE))).sum(1)


def bowls(X):
    return ((X - CENTRE) ** 2).sum(1), ((X + CENTRE) ** 2).sum(1)


def run(fun, bounds=BOX, algorithm=None, **options):
    return mc.minimize(fun, bounds, vectorized=True, algorithm=algorithm or mc.Adaptive(), noisy=False, **options)


@pytest.mark.parametrize("fun", [rippled_ellipsoid, ackley, separable_rastrigin])
def test_a_rough_problem_with_one_objective_is_solved(fun):
    assert usually(lambda seed: run(fun, max_evals=30_000, seed=seed).F[0, 0] < 1e-6)


def test_large_batches_learn_the_coupling_too():
    wide = mc.Adaptive(batch=64)
    assert usually(lambda seed: run(rippled_ellipsoid, algorithm=wide, max_evals=50_000, seed=seed).F[0, 0] < 1e-6)


def test_tol_waits_for_the_first_run():
    assert usually(lambda seed: run(rippled_ellipsoid, tol=1e-3, seed=seed).F[0, 0] < 1e-3)


@slow
def test_it_works_beside_discrete_variables_constraints_and_failures():
    def fun(X):
        F = rippled_ellipsoid(X[:, 1:]) + (X[:, 0] - 2) ** 2
        return np.where(X[:, 1] < CENTRE[0] - 1, np.nan, F)[:, None], X[:, 2:3] - CENTRE[1] - 0.5

    def holds(seed):
        result = run(fun, [mc.Integer(0, 5), *BOX], n_constraints=1, max_evals=40_000, seed=seed)
        return result.F[0, 0] < 1e-6

    assert usually(holds)


def test_a_long_run_evaluates_designs_ever_nearer_to_the_pareto_set():
    """That set is the line through the two centres."""

    def lowest_tenth(X):
        return np.quantile(np.linalg.norm(X - np.outer(X @ CENTRE, CENTRE) / (CENTRE @ CENTRE), axis=1), 0.1)

    def holds(seed):
        X = run(bowls, max_evals=3 * LONG_RUN, seed=seed).history.X
        return lowest_tenth(X[LONG_RUN:]) < lowest_tenth(X[:LONG_RUN]) / 2

    assert usually(holds)


@pytest.mark.parametrize("seed", [1, 2])
def test_no_design_of_a_long_run_dominates_the_result(seed):
    result = run(lambda X: (ackley(X), bowls(X)[1]), max_evals=2 * LONG_RUN, seed=seed)
    assert mc.is_nondominated(np.vstack([result.F, result.history.F]))[: len(result.F)].all()


CASES = [(rippled_ellipsoid, 1, 0), (lambda X: np.column_stack(bowls(X)), 2, LONG_RUN)]


@pytest.mark.parametrize(("fun", "n_obj", "start"), CASES)
@pytest.mark.parametrize("batch", [None, 7])
def test_a_copy_goes_on_as_the_original_does(fun, n_obj, start, batch):
    straight, copied = (
        mc.Optimizer(BOX, n_obj, algorithm=mc.Adaptive(batch=batch), seed=1, history=False) for _ in "ab"
    )
    for optimizer in (straight, copied):
        while optimizer.n_evals < start:
            optimizer.tell(X := optimizer.ask(), fun(X).reshape(len(X), -1))
    while straight.n_evals < start + 5000:
        copied = pickle.loads(pickle.dumps(copied))
        X = straight.ask(47)
        np.testing.assert_array_equal(copied.ask(47), X)
        for optimizer in (straight, copied):
            optimizer.tell(X, fun(X).reshape(len(X), -1))


@pytest.mark.parametrize(("fun", "n_obj", "start"), CASES)
def test_every_vector_level_gives_the_same_run(fun, n_obj, start, monkeypatch):
    runs = []
    for level in LEVELS:
        monkeypatch.setenv("MOEA_C_SIMD", level)
        runs.append(run(fun, max_evals=start + 5000, seed=1))
    for other in runs[1:]:
        assert_same_run(runs[0], other)


def test_a_journal_replays_the_strategy(tmp_path):
    shared, alone = (
        mc.Optimizer(BOX, 1, algorithm=mc.Adaptive(), seed=1, checkpoint=path) for path in (tmp_path / "run", None)
    )
    while alone.n_evals < 4000:
        for optimizer in (shared, alone):
            optimizer.tell(X := optimizer.ask(97), rippled_ellipsoid(X)[:, None])
        np.testing.assert_array_equal(
            mc.Optimizer.load(tmp_path / "run").ask(5), pickle.loads(pickle.dumps(alone)).ask(5)
        )


def test_a_run_ends_when_rounding_leaves_it_no_new_design():
    """Or samples from all over the space would take its place for good."""

    for seed in range(10):
        result = run(
            lambda X: ((X - CENTRE[:2]) ** 2).sum(1), BOX[:2], repair=lambda X: X.round(3), max_evals=8000, seed=seed
        )
        assert np.quantile(result.history.F[-3000:], 0.25) < 0.5
