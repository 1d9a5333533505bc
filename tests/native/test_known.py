"""Known designs, from x0 with f0 or told without being asked for, are knowledge and not progress."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support import evals, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
ZDT1 = mc.problems.get("zdt1", n_var=10)


def given(X, F, bounds=ZDT1.bounds, **options):
    return mc.Optimizer(bounds, 2, x0=X, f0=F, **options)


def told(X, F, bounds=ZDT1.bounds, **options):
    optimizer = mc.Optimizer(bounds, 2, **options)
    optimizer.tell(X, F)
    return optimizer


both_ways = pytest.mark.parametrize("start", [given, told])


def random_rows(n, seed=0):
    X = np.random.default_rng(seed).random((n, 10))
    return X, ZDT1(X)


def go_on(optimizer, n, fun=ZDT1):
    end = optimizer.n_evals + n
    while optimizer.n_evals < end:
        X = optimizer.ask()
        optimizer.tell(X, fun(X))
    return optimizer


@both_ways
def test_a_fresh_optimizer_never_hands_out_a_design_of_its_table(algorithm, start):
    X = np.empty((0, 10))
    for _ in range(30 if isinstance(algorithm, mc.Surrogate) else 80):
        X = np.vstack([X, start(X, ZDT1(X), algorithm=replace(algorithm, pop_size=10), seed=1).ask(1)])
    assert len(np.unique(X, axis=0)) == len(X)


@both_ways
@pytest.mark.parametrize("method", [mc.Adaptive(), pytest.param(mc.Surrogate(), marks=unsanitized)], ids=repr)
def test_the_designs_of_an_earlier_run_do_not_come_back_though_they_are_dropped(method, start):
    """Its children lie on the bounds and on each other's values, so a later run would breed many again."""
    problem, options = mc.problems.get("zdt1", n_var=2), {"algorithm": replace(method, pop_size=10), "seed": 1}
    X, F, _ = mc.minimize(problem, max_evals=evals(method, 300), history=True, **options).history
    X, first = np.unique(X, axis=0, return_index=True)
    optimizer = pickle.loads(pickle.dumps(start(X, F[first] + 1, problem.bounds, history=True, **options)))
    new = go_on(optimizer, evals(method, 300), problem).result().history.X[len(X) * (start is told) :]
    assert not (new[:, None] == X).all(axis=2).any()


@slow
@both_ways
@unsanitized
def test_rounds_from_a_growing_table_do_as_well_as_one_optimizer(start):
    """On a few stepped variables, since local refinement and guides need one optimiser that lives on."""
    problem, volumes, bounds = mc.problems.get("zdt1", n_var=9), [], [mc.Real(0, 1, step=1e-4)] * 9
    for seed in range(21):
        X = np.empty((0, 9))
        for _ in range(30):
            X = np.vstack([X, start(X, problem(X), bounds, seed=seed).ask(10)])
        whole = mc.minimize(problem, bounds, max_evals=300, seed=seed)
        volumes.append([mc.indicators.hypervolume(problem(X), [1.1, 3]), whole.hypervolume([1.1, 3])])
    rounds, one = np.median(volumes, axis=0)
    assert rounds > 0.9 * one


@pytest.mark.parametrize("pop_size", [20, 100])
def test_tol_needs_two_windows_of_new_evaluations_however_many_rows_are_known(pop_size):
    X, F = random_rows(10_000)
    result = mc.minimize(ZDT1, x0=X, f0=F, algorithm=mc.NSGA2(pop_size), tol=1e9, seed=1)
    assert result.n_evals == max(20 * pop_size, 1000)


@both_ways
def test_known_rows_do_not_hurt(start):
    """Both come within a few ten-thousandths of the best volume, and which is ahead there is chance."""

    def volume(optimizer):
        return go_on(optimizer, 500).result().hypervolume([1.1, 1.1])

    warm = [volume(start(*random_rows(10_000, seed), seed=seed)) for seed in range(9)]
    cold = [volume(mc.Optimizer(ZDT1.bounds, 2, seed=seed)) for seed in range(9)]
    assert np.median(warm) >= 0.998 * np.median(cold)


@both_ways
@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.filterwarnings("ignore:a design was told again with exactly")
def test_known_rows_neither_grow_the_population_nor_stall_it(start, noisy):
    X, F = random_rows(10_000)
    X, F = np.vstack([X, X[:3000]]), np.vstack([F, F[:3000]])
    optimizer = pickle.loads(pickle.dumps(start(X, F, seed=1, noisy=noisy)))
    best = optimizer.result().population.F[:, 1].max()
    assert len(optimizer.ask()) == 10
    optimizer.recall()
    population = go_on(optimizer, 100).result().population
    assert len(population.F) == 20
    assert population.F[:, 1].max() <= best


def test_rows_that_are_told_during_a_restart_reach_the_front_and_leave_the_fresh_population_alone():
    def bowl(X):
        return ((X[:, :, None] - [0.3, 0.6]) ** 2).sum(axis=1)

    optimizer = mc.Optimizer([(0, 1)] * 4, 2, seed=1)
    go_on(optimizer, 1000, bowl)
    while optimizer.result().population.F.max() < 0.5:
        go_on(optimizer, 1, bowl)
    optimizer.tell([0.1] * 4, [-1, -1])
    result = go_on(optimizer, 50, bowl).result()
    assert result.F.tolist() == [[-1, -1]]
    assert result.population.F.min() >= 0


def test_no_start_design_is_mistaken_for_a_visited_one():
    """The filter of visited designs takes a few in a thousand for old ones when it is nearly full."""
    X = np.unique(np.random.default_rng(0).integers(0, 1000, (100_000, 3)), axis=0).astype(float)
    bounds, line = [mc.Integer(0, 999)] * 3, np.arange(len(X))[:, None] * [1, -1]
    assert len(given(X, line, bounds, algorithm=mc.NSGA2(len(X))).result().X) == len(X)
    np.testing.assert_array_equal(mc.Optimizer(bounds, 2, x0=X).ask(len(X)), X)
