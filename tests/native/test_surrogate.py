"""What Surrogate promises beyond the list that every algorithm passes."""

import os
import pickle
import signal

import numpy as np
import pytest
from functions import SQUARE
from scipy.spatial.distance import pdist
from support import posix_only, slow, unsanitized

import moea_c as mc

CENTRES = np.array([[0.2, 0.7, 0.4, 0.6], [0.8, 0.3, 0.5, 0.1]])
BOX = [(0, 1)] * 4
# The squares of two distances add up to the front (t^2, (1 - t)^2), above which lies so much up to (1.1, 1.1).
WHOLE = 1.21 - 1 / 6


def distances(X):
    return ((X[:, None] - CENTRES) ** 2).sum(axis=2) / ((CENTRES[0] - CENTRES[1]) ** 2).sum()


def search(fun, bounds=BOX, max_evals=40, batch=None, **options):
    options = {"algorithm": mc.Surrogate(batch=batch), "seed": 1} | options
    return mc.minimize(fun, bounds, vectorized=True, max_evals=max_evals, history=True, **options)


def share(X):
    return mc.indicators.hypervolume(distances(X), [1.1, 1.1]) / WHOLE


@unsanitized
def test_forty_evaluations_beat_three_hundred_of_adaptive():
    assert share(search(distances).X) > max(0.98, share(search(distances, max_evals=300, algorithm=mc.Adaptive()).X))


@pytest.mark.parametrize(
    "distort",
    [
        lambda F, X: np.exp(8 * F),
        lambda F, X: F * [1e-300, 1e300],
        lambda F, X: F + 1e9,
        lambda F, X: np.where(X[:, 2:3] > 0.7, 1e30, F),
        lambda F, X: np.where(X[:, 2:3] > 0.7, np.inf, F),
        lambda F, X: np.column_stack([F, np.full(len(F), 7)]),
    ],
    ids=["long tails", "wild scales", "an offset", "a penalty", "infinities", "a constant"],
)
@unsanitized
def test_awkward_outputs_cost_little(distort):
    assert share(search(lambda X: distort(distances(X), X), max_evals=50).X) > 0.93  # random designs reach 0.75


def test_known_designs_train_it_and_near_repeats_do_no_harm():
    X = np.random.default_rng(0).random((30, 4))
    X = np.vstack([X, X[:10] * (1 - 1e-15), X[:10] * (1 - 1e-9)])
    asked = np.vstack(
        [search(distances, max_evals=7, x0=X, f0=distances(X), seed=seed).history.X for seed in range(10)]
    )
    assert np.mean(np.sqrt(distances(asked)).sum(axis=1) < 1.1) > 0.85  # 1 on the Pareto set; random designs have 1.5


@unsanitized
def test_a_batch_spreads_over_the_front_and_so_do_designs_asked_one_by_one():
    X = np.random.default_rng(0).random((40, 4))
    together, apart = (mc.Optimizer(BOX, 2, algorithm=mc.Surrogate(), x0=X, f0=distances(X), seed=1) for _ in range(2))
    batch = together.ask(8)
    np.testing.assert_array_equal(batch, np.vstack([apart.ask() for _ in range(8)]))
    assert share(batch) > 0.88  # one design gives at most 0.7, and the best eight 0.95


@pytest.mark.parametrize("seed", range(4))
@unsanitized
def test_while_nothing_is_feasible_a_batch_looks_in_as_many_places_as_it_has_designs(seed):
    """There is no front for the pending designs to join. Only the lower variance around them keeps the next away."""
    X = np.random.default_rng(seed).random((10, 2))
    G = 2 + np.sin(7 * X[:, :1]) * np.cos(9 * X[:, 1:])
    optimizer = mc.Optimizer(SQUARE, 2, n_constraints=1, algorithm=mc.Surrogate(), x0=X, f0=X, g0=G, seed=seed)
    assert pdist(optimizer.ask(8)).min() > 0.03


@unsanitized
def test_it_does_not_stay_at_one_end_of_a_concave_front():
    def concave(X):
        g = 1 + 9 * np.abs(X[:, 1:] - [0.3, 0.6, 0.45, 0.7, 0.25]).mean(axis=1)
        return np.column_stack([X[:, 0], g - X[:, 0] ** 2 / g])

    late = [search(concave, [(0, 1)] * 6, 50, seed=seed).history.X[20:, 0] for seed in range(8)]
    assert (np.array(late) < 0.05).mean() < 0.4


@slow
@unsanitized
def test_it_tries_again_the_values_of_a_variable_that_only_bad_designs_had():
    """On this front a run soon falls to the end where the first variable is 0."""

    def concave(X):
        g = 1 + 9 * np.abs(X[:, 1:] - [0.21, 0.38, 0.38, 0.31, 0.74, 0.78, 0.51]).mean(axis=1)
        return np.column_stack([X[:, 0], g - X[:, 0] ** 2 / g])

    farthest = [search(concave, [(0, 1)] * 8, 60, seed=seed).history.X[20:, 0].max() for seed in range(80)]
    assert np.mean(np.array(farthest) > 0.5) > 0.85  # 0.75 without leaps


@unsanitized
def test_it_leaps_to_whole_options():
    def fun(X):
        return distances(np.c_[X[:, :3], np.zeros(len(X))]) + 0.01 * X[:, 3:]

    for seed in range(3):
        assert set(search(fun, [*BOX[:3], mc.Choice(list("abc"))], 80, seed=seed).history.X[:, 3]) == {0, 1, 2}


@unsanitized
def test_failures_teach_it_where_not_to_go():
    result = search(lambda X: np.where(X[:, :1] > 0.5, np.nan, distances(X)), max_evals=60)
    assert np.isnan(result.history.F[30:, 0]).mean() < 0.25  # half of the box fails, and half of the Pareto set
    assert result.X[:, 0].max() > 0.47


@pytest.mark.parametrize("shape", [lambda g: g, lambda g: np.maximum(g, 0)], ids=["signed", "zero if met"])
@unsanitized
def test_it_finds_a_small_feasible_region_and_follows_its_edge(shape):
    def fun(X):
        return X[:, :2], shape(((X - 0.7) ** 2).sum(axis=1) - 0.15**2)  # a four-hundredth of the box

    result = search(fun, max_evals=60, n_constraints=1)
    assert result.feasible
    assert result.F.sum(axis=1).min() < 1.4 - 0.8 * 0.15 * np.sqrt(2)


@unsanitized
def test_the_models_see_the_repaired_designs():
    def normalised(X):
        return (X + 1e-9) / (X + 1e-9).sum(axis=1, keepdims=True)

    target = np.array([0.1, 0.2, 0.3, 0.4])
    result = search(lambda X: ((X - target) ** 2).sum(axis=1), repair=normalised)
    np.testing.assert_allclose(result.X[0], target, atol=0.005)


@unsanitized
def test_where_models_predict_badly_it_keeps_up_with_adaptive():
    """Where each city stands in a tour says next to nothing about the tour's length."""
    places = np.random.default_rng(0).random((12, 2))

    def length(X):
        route = places[X.astype(int)]
        return np.linalg.norm(route - np.roll(route, 1, axis=1), axis=2).sum(axis=1)

    ours, default = (
        np.mean([search(length, [mc.Permutation(12)], 120, algorithm=kind(), seed=seed).F for seed in range(3)])
        for kind in (mc.Surrogate, mc.Adaptive)
    )
    assert ours < default


def test_it_forgets_old_designs_but_not_the_front():
    def optimizer_after(count):
        X = np.random.default_rng(0).random((count, 4))
        X[:11] = np.linspace(*CENTRES, 11)
        return mc.Optimizer(BOX, 2, algorithm=mc.Surrogate(), x0=X, f0=distances(X), seed=1, history=False)

    optimizer = optimizer_after(6000)
    assert len(pickle.dumps(optimizer_after(40_000))) < 1.2 * len(pickle.dumps(optimizer_after(20_000)))
    new = optimizer.ask(6)
    np.testing.assert_array_equal(new, pickle.loads(pickle.dumps(optimizer_after(6000))).ask(6))
    assert np.median(np.sqrt(distances(new)).sum(axis=1)) < 1.01


@unsanitized
def test_it_does_not_search_again_a_part_of_the_front_that_only_its_oldest_designs_cover():
    def places_on_front(seed):
        X = np.random.default_rng(seed).random((4000, 4))
        X[:60] = CENTRES[0] + np.linspace(0, 0.7, 60)[:, None] * (CENTRES[1] - CENTRES[0])
        optimizer = mc.Optimizer(BOX, 2, algorithm=mc.Surrogate(), x0=X, f0=distances(X), seed=seed)
        return np.sqrt(distances(optimizer.ask(8))[:, 0])

    assert (np.array([places_on_front(seed) for seed in range(4)]) > 0.7).mean() > 0.6  # 0.3 if they spread evenly


@pytest.mark.parametrize(
    ("n_var", "n_obj", "n_constraints", "refusal"),
    [(301, 2, 0, "300 variables; got 301"), (2, 11, 0, "10 objectives; got 11"), (2, 2, 101, "100 constraints")],
)
def test_past_its_limits_it_refuses(n_var, n_obj, n_constraints, refusal):
    with pytest.raises(ValueError, match=f"Surrogate takes at most {refusal}.*Adaptive"):
        mc.Optimizer([(0, 1)] * n_var, n_obj, n_constraints=n_constraints, algorithm=mc.Surrogate())


def test_a_first_answer_with_too_many_objectives_is_refused():
    with pytest.raises(ValueError, match="at most 10 objectives"):
        mc.minimize(lambda x: np.arange(11.0), SQUARE, algorithm=mc.Surrogate())


@unsanitized
def test_it_works_at_all_its_limits_at_once():
    mixing = np.random.default_rng(0).normal(size=(300, 110))

    def fun(X):
        Y = X @ mixing
        return Y[:, :10], Y[:, 10:] - 25

    result = search(fun, [(0, 1)] * 300, 10, n_constraints=100)
    assert result.success
    assert (result.history.G[8:] <= 0).all()


# ---- A long ask can be interrupted ----


def slow_optimizer():
    X = np.random.default_rng(0).random((20, 4))
    return mc.Optimizer(BOX, 2, algorithm=mc.Surrogate(), x0=X, f0=distances(X), seed=1, history=True)


@pytest.fixture
def soon():
    """Runs a handler once this process has worked a little longer. An ask that is not interrupted takes hours."""

    def arm(handler):
        signal.signal(signal.SIGVTALRM, handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield arm
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGINT, before)


@posix_only
def test_a_signal_ends_a_long_ask_which_then_has_changed_nothing_and_its_handler_may_save(soon):
    optimizer, saved = slow_optimizer(), []

    def handler(*_):
        saved.append(pickle.dumps(optimizer))
        raise KeyboardInterrupt

    soon(handler)
    with pytest.raises(KeyboardInterrupt):
        optimizer.ask(10**6)
    expected = slow_optimizer().ask(3)
    np.testing.assert_array_equal(optimizer.ask(3), expected)
    assert pickle.loads(saved[0]).ask(1).shape == (1, 4)


@posix_only
@unsanitized
def test_ctrl_c_ends_minimize_while_it_thinks(soon):
    def callback(_):
        soon(lambda *_: os.kill(os.getpid(), signal.SIGINT))

    X = np.random.default_rng(0).random((9_999, 4))  # given rows do not count towards the hand-over
    with pytest.raises(KeyboardInterrupt) as caught:
        search(distances, max_evals=10**6, batch=10_000, x0=X, f0=distances(X), callback=callback)
    assert caught.value.result.n_evals == 1
