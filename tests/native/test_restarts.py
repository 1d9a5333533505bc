"""Adaptive's fresh populations lose nothing, and keep every promise of a run."""

import pickle
import shutil
from collections import deque

import numpy as np
import pytest
from data import make_restarts
from functions import SQUARE
from support import TESTS, assert_same_run, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
CUBE = [(0, 1)] * 4


def bowl(X):
    """Its front is the line from (0, 1) to (1, 0)."""
    return np.column_stack([X[:, 0], 1 - X[:, 0]]) + 10 * ((X[:, 1:] - 0.4) ** 2).sum(axis=1, keepdims=True)


def lag(F):
    return np.median(F.sum(axis=1)) - 1


def fresh_starts(**options):
    """The evaluations at which the population fell back from the front, and the result."""
    lags, sizes = {}, set()

    def watch(result):
        lags[result.n_evals] = lag(result.population.F)
        sizes.add(len(result.population.F))

    result = mc.minimize(bowl, CUBE, vectorized=True, seed=1, callback=watch, **options)
    assert min(sizes) > 0
    return [
        n for n, before in zip(list(lags)[1:], lags.values(), strict=False) if before < 0.01 < 0.3 < lags[n]
    ], result


@unsanitized
def test_a_stalled_population_is_replaced_ever_more_rarely_and_the_front_stays():
    starts, result = fresh_starts(algorithm=mc.Adaptive(40, 20), max_evals=25_000)
    assert 2 <= len(starts) <= 3
    assert (np.divide(starts[1:], starts[:-1]) > 2).all()
    during = mc.minimize(bowl, CUBE, vectorized=True, seed=1, algorithm=mc.Adaptive(40, 20), max_evals=starts[0] + 40)
    assert lag(during.population.F) > 0.1
    assert max(lag(result.F), lag(during.F)) < 1e-6


@unsanitized
@pytest.mark.parametrize("options", [{"region": mc.Region(fractions=0.2)}, {"noisy": True}])
def test_there_is_no_fresh_population_with_a_region_or_noise(options):
    assert fresh_starts(algorithm=mc.Adaptive(20), max_evals=6000, **options)[0] == []


@pytest.mark.parametrize(("surviving", "is_rugged"), [(0.05, True), (0.15, False)])
def test_a_front_that_still_creeps_on_is_left_for_a_broad_population_if_few_children_survive(surviving, is_rugged):
    """The values ignore the designs: so many children are a little ahead of all before, and the others far behind."""
    optimizer, rng = mc.Optimizer(CUBE, 2, algorithm=mc.Adaptive(batch=20), seed=1), np.random.default_rng(0)
    sizes = []
    while optimizer.n_evals < 3000:
        X = optimizer.ask()
        place, is_behind = rng.random(len(X)), np.arange(len(X)) >= surviving * len(X)
        F = np.column_stack([place, 1 - place]) + 10 * is_behind[:, None] * (optimizer.n_evals > 0)
        optimizer.tell(X, F - 2e-5 * optimizer.n_evals)
        sizes.append(len(optimizer.result().population.F))
    assert (np.diff(sizes) < 0).sum() == is_rugged  # a population only grows, until a fresh one takes its place
    assert (60 in sizes) == is_rugged


def test_tol_does_not_take_a_fresh_population_for_a_front_at_rest():
    starts, result = fresh_starts(algorithm=mc.Adaptive(40, 20), max_evals=None, tol=1e-7)
    assert starts
    assert lag(result.population.F) < 0.01


@slow
@pytest.mark.parametrize("in_flight", [0, 5])
def test_saving_at_any_moment_changes_nothing(in_flight):
    plain, broken = (mc.Optimizer(CUBE, 2, algorithm=mc.Adaptive(10), history=False, seed=1) for _ in range(2))
    flying, worst = deque(), 0
    while plain.n_evals < 14_000:
        flying.append(plain.ask(7))
        np.testing.assert_array_equal(flying[-1], broken.ask(7))
        if len(flying) > in_flight:
            F = bowl(X := flying.popleft())
            plain.tell(X, F)
            broken.tell(X, F)
            worst = max(worst, lag(F) * (plain.n_evals > 1000))
        broken = pickle.loads(pickle.dumps(broken))
    assert worst > 2  # it did start afresh
    assert pickle.dumps(plain) == pickle.dumps(broken)


def test_a_journal_is_replayed_across_restarts(tmp_path):
    options = {"vectorized": True, "seed": 1, "algorithm": mc.Adaptive(40, 40)}

    def copy_when_fresh(result):
        return result.n_evals > 1000 and lag(result.population.F) > 0.3 and shutil.copy(tmp_path / "a", tmp_path / "b")

    assert mc.minimize(bowl, CUBE, checkpoint=tmp_path / "a", callback=copy_when_fresh, **options).n_evals < 10_000
    resumed = mc.minimize(bowl, CUBE, checkpoint=tmp_path / "b", max_evals=12_000, **options)
    assert_same_run(resumed, mc.minimize(bowl, CUBE, max_evals=12_000, history=True, **options))


def test_a_late_answer_from_the_old_population_reaches_the_result_and_not_the_fresh_population():
    optimizer, late = mc.Optimizer(CUBE, 2, algorithm=mc.Adaptive(10), seed=1), None
    while optimizer.n_evals < 1000 or lag(optimizer.result().population.F) < 0.3:
        optimizer.tell(X := optimizer.ask(), bowl(X))
        if optimizer.n_evals >= 500 and late is None:
            late = optimizer.ask(1)
            optimizer.tell(X := optimizer.ask(4), bowl(X))
    optimizer.tell(late, [[-1, -1]])
    for _ in range(3):
        optimizer.tell(X := optimizer.ask(), bowl(X))
    result = optimizer.result()
    np.testing.assert_array_equal(result.X, late)
    assert result.population.F.min() >= 0


def test_while_nothing_is_feasible_the_result_keeps_the_nearest_miss():
    optimizer, least, worst = mc.Optimizer(SQUARE, 2, n_constraints=1, algorithm=mc.Adaptive(6), seed=2), np.inf, 0
    while optimizer.n_evals < 12_000:
        F, G = make_restarts.fun(X := optimizer.ask())
        optimizer.tell(X, F, G)
        least, result = min(least, G.min()), optimizer.result()
        worst = max(worst, result.population.G.min() * (optimizer.n_evals > 1000))
        assert result.G.max() == pytest.approx(least, rel=1e-15)
    assert worst > 1.01  # it did start afresh


def test_a_stored_state_in_the_midst_of_a_restart_opens_whole_and_goes_on():
    optimizer = mc.Optimizer.load(TESTS / "data" / "restarts" / "run.moea")
    assert optimizer.result().G.max() < 1.001 < optimizer.result().population.G.min()
    assert optimizer.n_pending == 3
    optimizer.recall()
    for _ in range(5):
        optimizer.tell(X := optimizer.ask(), *make_restarts.fun(X))
    assert optimizer.result().G.max() < 1.001
    optimizer.tell([[1, 1]], [[1, 1]], [[-1]])
    for _ in range(50):
        optimizer.tell(X := optimizer.ask(), *make_restarts.fun(X))
    np.testing.assert_array_equal(optimizer.result().X, [[1, 1]])
