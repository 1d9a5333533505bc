"""Every kind of variable with every algorithm, and each kind's own sampling and variation."""

import itertools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats
from support import LEVELS, assert_same_run, evals, without_models

import moea_c as mc

pytestmark = without_models
BOLTS = [16, 8, 12.5, 10]


def is_order(X):
    return (np.sort(X, axis=1) == np.arange(X.shape[1])).all()


def shift_last(X):
    X[:, -1] = X[:, -1].round(1)
    return X


# The bounds, further arguments, and what must hold for every design.
KINDS = {
    "log": ([mc.Real(1e-12, 1e-4, log=True, size=3)], {}, lambda X: ((X >= 1e-12) & (X <= 1e-4)).all()),
    "step": ([mc.Real(0.5, 2, step=0.05, size=3)], {}, lambda X: np.isin(X, np.arange(50, 201, 5) / 100).all()),
    "integer": (
        [mc.Integer(1, 10**6, log=True), mc.Integer(-3, 40, step=5), mc.Integer(0, 6)],
        {},
        lambda X: (X.round() == X).all() and X[:, 0].min() >= 1 and np.isin(X[:, 1], range(-3, 38, 5)).all(),
    ),
    "choice": ([mc.Choice(["a", None, 3, True], size=6)], {}, lambda X: np.isin(X, range(4)).all()),
    "catalogue": (
        [mc.Choice(BOLTS, size=3), mc.Choice(BOLTS, ordered=True, size=3)],
        {},
        lambda X: np.isin(X, BOLTS).all(),
    ),
    "permutations": ([mc.Permutation(7), mc.Permutation(3)], {}, lambda X: is_order(X[:, :7]) and is_order(X[:, 7:])),
    "linear": (
        [mc.Real(0, 1, size=4)],
        {"linear": ([[1, 1, 1, 1], [1, -1, 0, 0]], [1, 0.1], [1, None])},
        lambda X: X.min() >= 0 and np.abs(X.sum(axis=1) - 1).max() < 1e-14 and (X[:, 0] - X[:, 1] >= 0.1).all(),
    ),
    "all at once": (
        [mc.Permutation(4), mc.Choice(["a", "b", "c"]), mc.Integer(0, 9), mc.Real(0.1, 9, log=True), (0, 1)],
        {"linear": ([0, 0, 0, 0, 0, 1, 1, 0], 7.5, 7.5), "repair": shift_last},
        lambda X: (
            is_order(X[:, :4])
            and np.isin(X[:, 4:6], range(10)).all()
            and np.abs(X[:, 5] + X[:, 6] - 7.5).max() < 1e-11
            and (X[:, 7] == X[:, 7].round(1)).all()
        ),
    ),
}


def sums(X):
    weights = np.arange(1, X.shape[1] + 1)
    return np.column_stack([(X * weights).sum(axis=1), -(np.abs(X) ** 0.5 * weights[::-1]).sum(axis=1)])


@pytest.mark.parametrize("kind", KINDS)
def test_every_algorithm_keeps_the_kind_and_gives_one_result_however_it_is_run(algorithm, kind, tmp_path, monkeypatch):
    bounds, more, holds = KINDS[kind]
    options = more | {"algorithm": replace(algorithm, pop_size=10), "seed": 1, "history": True, "vectorized": True}
    budget = evals(algorithm, 120)
    result = mc.minimize(sums, bounds, max_evals=budget, **options)
    assert result.n_evals == budget
    assert holds(result.history.X)
    np.testing.assert_array_equal(sums(result.X), result.F)
    monkeypatch.setenv("MOEA_C_SIMD", LEVELS[0])
    mc.minimize(sums, bounds, max_evals=budget - 23, checkpoint=tmp_path / "run", **options)
    with ThreadPoolExecutor(1) as thread:
        resumed = mc.minimize(sums, bounds, max_evals=budget, checkpoint=tmp_path / "run", workers=thread, **options)
    assert_same_run(resumed, result)


def test_every_algorithm_finds_the_best_options_and_order(algorithm):
    def misfits(X):
        return (X[:, :4] != [2, 0, 4, 1]).sum(axis=1) + np.abs(X[:, 4:] - np.arange(8)).sum(axis=1)

    bounds = [mc.Choice(list("abcde"), size=4), mc.Permutation(8)]
    options = {"algorithm": replace(algorithm, pop_size=20), "max_evals": 10_000, "seed": 1, "vectorized": True}
    options["callback"] = lambda result: result.F.item() == 0  # MOCS-3 picks its parents blindly, and takes longest
    assert mc.minimize(misfits, bounds, **options).F.item() == 0  # one design in 25 million


def first_designs(bounds, n=6000):
    return mc.Optimizer([*bounds, (0, 1)], 1, algorithm=mc.NSGA2(n), seed=1).ask()[:, :-1]


def test_a_log_scale_is_sampled_evenly_by_decade():
    real, whole = first_designs([mc.Real(1e-12, 1e-4, log=True), mc.Integer(1, 1000, log=True)]).T
    assert stats.kstest(np.log10(real), "uniform", (-12, 8)).pvalue > 1e-3
    assert (whole == 1).mean() == pytest.approx(np.log(3) / np.log(2001), abs=0.02)


def test_a_log_scale_finds_an_optimum_many_decades_down():
    target = np.array([-10.4, -8, -9.6, -6.4, -8.8])
    bounds = [mc.Real(1e-12, 1e-4, log=True, size=5)]
    result = mc.minimize(
        lambda X: ((np.log10(X) - target) ** 2).sum(1), bounds, vectorized=True, max_evals=2000, seed=1
    )
    np.testing.assert_allclose(np.log10(result.X[0]), target, atol=0.02)


@pytest.mark.parametrize(
    ("low", "high", "step"),
    [
        ("0.1", "1", "0.1"),
        ("-0.3", "0.35", "0.1"),
        ("1e-9", "2e-8", "1e-9"),
        ("1000.01", "1000.2", "0.03"),
        ("2", "2", "1"),
    ],
)
def test_steps_are_the_decimals_that_a_person_would_type(low, high, step):
    count = int((Decimal(high) - Decimal(low)) / Decimal(step)) + 1
    result = mc.minimize(sum, [mc.Real(float(low), float(high), step=float(step))], noisy=False)
    assert sorted(result.history.X.flat) == [float(Decimal(low) + k * Decimal(step)) for k in range(count)]


def test_steps_that_are_no_decimals_still_reach_their_end():
    for parts in range(1, 30):
        X = mc.minimize(sum, [mc.Real(0, math.pi, step=math.pi / parts)], noisy=False).history.X
        np.testing.assert_allclose(np.sort(X.ravel()), np.linspace(0, math.pi, parts + 1), atol=1e-15)


def test_permutations_are_sampled_evenly():
    _, counts = np.unique(first_designs([mc.Permutation(4)]), axis=0, return_counts=True)
    assert len(counts) == 24
    assert stats.chisquare(counts).pvalue > 1e-3


def test_an_unordered_choice_is_never_interpolated(algorithm):
    """Options next to the parents' or between them are no likelier than those far away."""
    x0 = np.random.default_rng(0).choice([3.0, 5.0], (20, 10))
    options = {"algorithm": replace(algorithm, pop_size=20), "x0": x0, "f0": np.c_[np.arange(20), -np.arange(20)]}
    X = mc.Optimizer([mc.Choice(list("abcdefghij"), size=10)], 2, seed=1, **options).ask(evals(algorithm, 2000))
    counts = np.delete(np.bincount(X.astype(int).ravel(), minlength=10), [3, 5])
    assert counts.min() > len(X) / 40
    assert stats.chisquare(counts).pvalue > 1e-4


def test_an_ordered_choice_moves_to_its_neighbours_in_the_list():
    bounds = [mc.Choice([5, 900, 1, 70, 30, 2, 400], ordered=True, size=20)]
    x0 = np.full((2, 20), 70.0)
    x0[1, 0] = 1
    X = mc.Optimizer(bounds, 2, algorithm=mc.NSGA2(2, 300), x0=x0, f0=[[0, 1], [1, 0]], seed=1).ask()[:, 1:]
    assert np.isin(X[X != 70], [1, 30]).mean() > 0.8


@pytest.mark.parametrize(("bounds", "count"), [([mc.Permutation(3), mc.Permutation(4), mc.Choice([7, 2])], 288)])
def test_a_small_space_of_any_kinds_is_evaluated_once_and_ends(algorithm, bounds, count):
    result = mc.minimize(sums, bounds, algorithm=replace(algorithm, pop_size=10), vectorized=True, noisy=False, seed=1)
    assert result.n_evals == len(np.unique(result.history.X, axis=0)) == count


@pytest.mark.parametrize("bounds", [[mc.Integer(0, 1, size=21)], [mc.Integer(0, 40, size=4)], [mc.Permutation(10)]])
@pytest.mark.parametrize("algorithm", [mc.Adaptive(), mc.NSGA2()])
def test_a_large_discrete_space_has_no_repeats(bounds, algorithm):
    result = mc.minimize(sums, bounds, algorithm=algorithm, vectorized=True, noisy=False, max_evals=12_000, seed=1)
    assert len(np.unique(result.history.X, axis=0)) == 12_000


def test_the_memory_of_visited_designs_is_bounded_and_is_saved():
    optimizer = mc.Optimizer([mc.Integer(0, 10**4, size=2)], 1, algorithm=mc.NSGA2(2, 20_000), seed=1, history=False)
    sizes, seen = [], []
    for _ in range(3):
        seen.append(optimizer.ask(70_000))
        optimizer.tell(seen[-1], np.full(70_000, np.nan))
        sizes.append(len(state := pickle.dumps(optimizer)))
        optimizer = pickle.loads(state)
    assert len(np.unique(np.vstack(seen) @ [1, 1e5])) == 210_000  # chance alone would repeat 200
    assert max(sizes) < 11e6


# ---- Adaptive learns what a permutation stands for ----

PLACES = np.random.default_rng(0).random((30, 2))
DISTANCES = np.linalg.norm(PLACES[:, None] - PLACES, axis=2)


def tour_length(X):
    route = X.astype(int)
    return DISTANCES[route, np.roll(route, 1, axis=1)].sum(axis=1)


def two_opt():
    route = np.arange(30)
    while True:
        moves = [np.r_[route[:i], route[i:j][::-1], route[j:]] for i, j in itertools.combinations(range(31), 2)]
        best = moves[tour_length(np.array(moves)).argmin()]
        if tour_length(best[None]) > tour_length(route[None]) - 1e-12:
            return tour_length(route[None]).item()
        route = best


def test_adaptive_matches_two_opt_on_a_tour_and_smith_s_rule_on_a_schedule():
    def best(fun):
        runs = (mc.minimize(fun, [mc.Permutation(30)], vectorized=True, max_evals=5000, seed=s) for s in range(3))
        return np.median([run.F.item() for run in runs])

    def weighted_completion(X):
        hours, weight = PLACES[X.astype(int)].transpose(2, 0, 1)
        return (hours.cumsum(axis=1) * weight).sum(axis=1)

    assert best(tour_length) < 1.03 * two_opt()
    assert best(weighted_completion) < 1.002 * weighted_completion(np.argsort(PLACES[:, 0] / PLACES[:, 1])[None])


def test_a_bound_for_each_column_gives_the_run_of_separate_variables(algorithm):
    def run(bounds):
        optimizer = mc.Optimizer(bounds, 2, algorithm=algorithm, seed=1)
        return optimizer.ask(30)

    joined = [mc.Real([1, 10], np.array([2, 500]), log=True, size=2), mc.Integer(0, (3, 9, 0), size=3)]
    apart = [mc.Real(1, 2, log=True), mc.Real(10, 500, log=True), *(mc.Integer(0, high) for high in (3, 9, 0))]
    np.testing.assert_array_equal(run(joined), run(apart))
    assert {joined[0]} == {mc.Real((1, 10), [2, 500], log=True, size=2)}


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: mc.Real([0, 1], 2), TypeError, "low must be a number, or with size="),
        (lambda: mc.Real(0, [1, 2], size=3), ValueError, r"high has shape \(2,\); expected one number, or size=3"),
        (lambda: mc.Integer([0, 5], 3, size=2), ValueError, "bounds of column 1 must have low <= high"),
        (lambda: mc.Real([1, 0], 3, size=2, log=True), ValueError, "column 1 must be above 0"),
    ],
)
def test_bad_bounds_of_a_column_are_named(make, error, message):
    with pytest.raises(error, match=message):
        make()
