"""Adaptive's guides find what blind variation misses, and keep every promise of a run."""

import pickle
import shutil
import struct
import zlib

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from support import assert_same_run

import moea_c as mc

RNG = np.random.default_rng(0)
PROFITS, WEIGHTS = RNG.uniform(10, 100, (200, 2)), RNG.uniform(10, 100, 200)
CAPACITY, ITEMS = WEIGHTS.sum() / 2, [mc.Integer(0, 1, size=200)]
COSTS, OPTIMUM = RNG.random((30, 30)), RNG.uniform(0.2, 0.8, 20)
SEEDS = range(3)


def solve(fun, bounds, max_evals, seed=0, batch=None, **options):
    algorithm = mc.Adaptive(batch=batch)
    return mc.minimize(fun, bounds, algorithm=algorithm, max_evals=max_evals, vectorized=True, seed=seed, **options)


def median_best(*arguments, **options):
    return np.median([solve(*arguments, seed=seed, **options).F.min(axis=0) for seed in SEEDS], axis=0)


def most_profit(profits):
    """If an item may be packed in part."""
    order = np.argsort(-profits / WEIGHTS)
    return np.interp(CAPACITY, WEIGHTS[order].cumsum(), profits[order].cumsum())


def test_both_ends_of_a_knapsacks_front_are_reached():
    best = median_best(lambda X: (-X @ PROFITS, X @ WEIGHTS - CAPACITY), ITEMS, 8000, n_constraints=1)
    assert (-best > 0.98 * np.array([most_profit(own) for own in PROFITS.T])).all()


def test_guides_heed_a_linear_constraint():
    best = median_best(lambda X: -X @ PROFITS[:, :1], ITEMS, 3000, linear=(WEIGHTS[None], -np.inf, CAPACITY))
    assert -best > 0.992 * most_profit(PROFITS[:, 0])


def test_the_edges_of_a_tour_are_learnt():
    """One tour has only edges of length 1, and all others are longer."""
    rng = np.random.default_rng(0)
    halves, planted = rng.random((60, 60)), np.random.default_rng(0).permutation(60)
    lengths = 1 + halves + halves.T
    lengths[planted, np.roll(planted, 1)] = lengths[np.roll(planted, 1), planted] = 1

    def length(X):
        return lengths[X.astype(int), np.roll(X.astype(int), 1, axis=1)].sum(axis=1, keepdims=True)

    assert median_best(length, [mc.Permutation(60)], 6000) < 1.1 * 60


def test_the_places_of_an_assignment_are_learnt():
    best = median_best(lambda X: COSTS[np.arange(30), X.astype(int)].sum(1, keepdims=True), [mc.Permutation(30)], 8000)
    assert best < 1.5 * COSTS[linear_sum_assignment(COSTS)].sum()


def funnel(X):
    return np.column_stack([X[:, 0], 1 - X[:, 0]]) + np.abs(X[:, 1:] - OPTIMUM).mean(axis=1, keepdims=True)


def test_the_gains_of_a_large_batch_add_up():
    lags = [np.median(solve(funnel, [(0, 1)] * 21, 2000, seed, batch=200).F.sum(axis=1)) - 1 for seed in SEEDS]
    assert np.median(lags) < 0.03


# ---- With every guide at once ----

MIXED = [
    mc.Permutation(12),
    mc.Integer(0, 1, size=6),
    mc.Choice(list("abc"), size=3),
    mc.Integer(-500, 500, size=3),
    mc.Real(0, 1, size=3),
]


def mixed(X):
    """Some designs fail, and some have an objective that is huge or infinite."""
    F = np.column_stack([np.abs(np.diff(X[:, :12])).sum(axis=1), (X[:, :12] * np.arange(12)).sum(axis=1) / 10])
    F += (np.sin(X[:, 12:, None] + np.arange(30).reshape(15, 2))).sum(axis=1)
    for rest, value in enumerate([np.nan, np.inf, 1e300]):
        F[(X[:, 21] + X[:, 0]) % 40 == rest, 0] = value
    return F, X[:, 12:18].sum(axis=1) - 4


def solve_mixed(max_evals, batch=40, **options):
    return solve(mixed, MIXED, max_evals, batch=batch, n_constraints=1, history=True, **options)


def test_every_vector_level_gives_the_same_run(level, monkeypatch):
    result = solve_mixed(1500)
    monkeypatch.delenv("MOEA_C_SIMD")
    assert_same_run(result, solve_mixed(1500))


@pytest.mark.parametrize("batch", [None, 40])
def test_a_saved_state_resumes_to_the_same_run(batch, tmp_path):
    for max_evals in range(150, 1501, 270):
        resumed = solve_mixed(max_evals, batch, checkpoint=tmp_path / "run")
    assert_same_run(resumed, solve_mixed(1500, batch))


def test_a_journal_resumes_to_the_same_run(tmp_path):
    def copy(result):
        return result.n_evals > 700 and shutil.copy(tmp_path / "a", tmp_path / "b")

    solve_mixed(1500, checkpoint=tmp_path / "a", callback=copy)
    assert_same_run(solve_mixed(1500, checkpoint=tmp_path / "b"), solve_mixed(1500))


def test_a_study_may_change_between_large_and_small_batches(tmp_path):
    for max_evals, batch in [(400, 40), (600, 10), (1000, 100), (1400, 40)]:
        assert solve_mixed(max_evals, batch, checkpoint=tmp_path / "run").n_evals == max_evals


def test_a_pickle_continues_alike_when_answers_come_late():
    def advance(optimizer, waiting):
        for _ in range(40):
            optimizer.tell(waiting[:7], *mixed(waiting[:7]))
            waiting = np.vstack([waiting[7:], optimizer.ask(7)])
        return waiting

    optimizer = mc.Optimizer(MIXED, 2, n_constraints=1, algorithm=mc.Adaptive(batch=40), seed=0)
    waiting = advance(optimizer, optimizer.ask(60))
    twin = pickle.loads(pickle.dumps(optimizer))
    np.testing.assert_array_equal(advance(twin, waiting), advance(optimizer, waiting))


@pytest.mark.parametrize("section", [b"guidance", b"trends"])
def test_a_model_that_holds_no_number_is_refused(section, tmp_path):
    optimizer = mc.Optimizer(MIXED, 2, n_constraints=1, algorithm=mc.Adaptive(batch=40), seed=0)
    for _ in range(5):
        optimizer.tell(X := optimizer.ask(), *mixed(X))
    optimizer.save(path := tmp_path / "run")
    data = bytearray(path.read_bytes())
    start, head = data.index(section.ljust(16, b"\0")), struct.Struct("<16sIQ")
    last = start + head.size + head.unpack_from(data, start)[2] - 8

    def load_with(value):
        struct.pack_into("<d", data, last, value)
        path.write_bytes(data[:-4] + struct.pack("<I", zlib.crc32(data[:-4])))
        return mc.Optimizer.load(path)

    assert load_with(0.5).n_evals == optimizer.n_evals
    with pytest.raises(ValueError, match="inconsistent"):
        load_with(np.nan)
