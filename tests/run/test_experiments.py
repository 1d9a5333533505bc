"""`cancel`, `ask(fixed=)`, and earlier results beyond today's space."""

import pickle

import numpy as np
import pytest
from support import evals, unsanitized

import moea_c as mc

BOX = [(0, 1)] * 4
BOTTOMS = np.array([[0.3, 0.35, 0.6, 0.45], [0.65, 0.6, 0.4, 0.55]])


def bowls(X):
    return ((X[:, None, :4] - BOTTOMS) ** 2).sum(axis=2)


def share(F):
    """Of the true front's hypervolume."""
    front = bowls(np.linspace(*BOTTOMS, 500))
    ref = 1.1 * front.max(axis=0)
    return mc.indicators.hypervolume(F, ref) / mc.indicators.hypervolume(front, ref)


def test_a_cancelled_design_is_not_pending_not_counted_and_not_learnt_from(algorithm):
    optimizer = mc.Optimizer(BOX, 2, algorithm=algorithm, history=True, seed=1)
    rounds = evals(algorithm, 600) // 6
    for _ in range(rounds):
        X = optimizer.ask(6)
        optimizer.tell(X[:3], bowls(X[:3]))
        optimizer.cancel(X[3:].astype(np.float32))
        optimizer = pickle.loads(pickle.dumps(optimizer))
    result = optimizer.result()
    assert (optimizer.n_pending, result.n_evals, result.n_failed) == (0, 3 * rounds, 0)
    assert result.n_generations > 0
    np.testing.assert_array_equal(result.history.F, bowls(result.history.X))


@unsanitized
def test_a_lab_that_cancels_half_its_designs_loses_nothing():
    def run(seed, asked):
        optimizer = mc.Optimizer(BOX, 2, algorithm=mc.Surrogate(), seed=seed)
        for _ in range(16):
            X = optimizer.ask(asked)
            optimizer.tell(X[:3], bowls(X[:3]))
            optimizer.cancel(X[3:])
        return share(optimizer.result().F)

    assert np.median([run(seed, 6) for seed in range(5)]) > np.median([run(seed, 3) for seed in range(5)]) - 0.01


def test_only_pending_designs_can_be_cancelled_and_a_refusal_changes_nothing():
    optimizer = mc.Optimizer([mc.Integer(0, 4)], 1, seed=1)
    X = optimizer.ask(3)
    optimizer.tell(X[:1], X[:1])
    with pytest.raises(ValueError, match=r"X\[1\] is not pending"):
        optimizer.cancel(X[[1, 0]])
    assert optimizer.n_pending == 2
    optimizer.cancel(X[1])
    assert optimizer.n_pending == 1
    assert sorted([*optimizer.ask(9)[:, 0], X[0, 0], X[2, 0]]) == [0, 1, 2, 3, 4]


MIXED = {
    "a": (0, 1),
    "day": mc.Integer(1, 30),
    "oil": mc.Choice(["olive", None]),
    "v": mc.Real(0, 1, size=2),
    "p": mc.Permutation(3),
}


def test_fixed_values_hold_for_that_ask_alone(algorithm):
    optimizer = mc.Optimizer(MIXED, 2, algorithm=algorithm, history=True, seed=1)
    for day in range(1, evals(algorithm, 30) // 3):
        free = optimizer.ask(2)
        X = optimizer.ask(13 if day == 1 else 3, fixed={"Day": day, "oil": None, "v[1]": 0.25, "p": [2, 0, 1]})
        assert X[:, [1, 2, 4, 5, 6, 7]].tolist() == [[day, 1, 0.25, 2, 0, 1]] * (13 if day == 1 else 3)
        assert len(np.unique(X, axis=0)) == len(X)
        assert optimizer.n_pending == len(X) + 2
        both = np.vstack([X, free])
        optimizer.tell(both, both[:, [0, 3]])
        optimizer = pickle.loads(pickle.dumps(optimizer))
    assert len(set(optimizer.result().history.X[:, 4])) > 3


@unsanitized
def test_surrogate_chooses_the_others_to_suit_the_fixed_values():
    X = np.random.default_rng(0).random((40, 2))
    for seed in range(3):
        optimizer = mc.Optimizer(
            {"a": (0, 1), "b": (0, 1)}, 1, algorithm=mc.Surrogate(), seed=seed, x0=X, f0=(X[:, 0] - X[:, 1]) ** 2
        )
        assert abs(optimizer.ask(1, fixed={"b": 0.8})[0, 0] - 0.8) < 0.1


def test_fixed_values_meet_the_linear_constraints_or_are_refused(algorithm):
    optimizer = mc.Optimizer(
        dict.fromkeys("abc", (0, 100)), 2, algorithm=algorithm, linear=([1, 1, 1], 100, 100), seed=1
    )
    for _ in range(3):
        X = optimizer.ask(evals(algorithm, 300) // 5, fixed={"b": 33.3})
        assert (X[:, 1] == 33.3).all()
        np.testing.assert_allclose(X.sum(axis=1), 100, rtol=1e-11)
        optimizer.tell(X, X[:, [0, 2]])
    assert np.ptp(X[:, 0]) > 5
    with pytest.raises(ValueError, match="no design with the fixed values meets the linear"):
        optimizer.ask(1, fixed={"a": 70, "b": 70})


def test_a_fixed_part_of_a_small_space_is_searched_to_its_end():
    optimizer = mc.Optimizer({"a": mc.Integer(0, 4), "b": mc.Integer(0, 400)}, 1, seed=1)
    assert sorted(optimizer.ask(9, fixed={"b": 7}).tolist()) == [[a, 7] for a in range(5)]
    assert len(optimizer.ask(9, fixed={"b": 7})) == 0


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"dya": 7}, "'dya', which is not one of"),
        ({"day": 31}, r"fixed.'day'. is 31, outside the bounds \(1, 30\)"),
        ({"day": 1.5}, "fixed.'day'. is 1.5, but that variable is an integer"),
        ({"day": [1, 2]}, "expected one value, for all the designs"),
        ({"oil": "palm"}, "not one of"),
        ({"p[0]": 1}, "only be fixed as a whole"),
        ({"p": [1, 1, 0]}, "twice"),
    ],
)
def test_a_bad_fixed_value_is_named_and_changes_nothing(fixed, message):
    optimizer = mc.Optimizer(MIXED, 2, seed=1)
    with pytest.raises(ValueError, match=message):
        optimizer.ask(2, fixed=fixed)
    np.testing.assert_array_equal(optimizer.ask(), mc.Optimizer(MIXED, 2, seed=1).ask())


def test_a_repair_that_undoes_a_fixed_value_is_named():
    with pytest.raises(ValueError, match="do not have the fixed values"):
        mc.Optimizer({"a": (0, 1), "b": (0, 1)}, 1, repair=lambda X: X.round(1)).ask(2, fixed={"a": 0.55})


def test_exact_repeats_in_a_tell_change_nothing():
    for noisy in (False, True):
        optimizer = mc.Optimizer(BOX, 2, noisy=noisy, seed=1)
        optimizer.tell(X := optimizer.ask(6), bowls(X))
        optimizer.tell(X, bowls(X))
        assert optimizer.n_evals == 6


@pytest.mark.parametrize("noisy", [False, True])
def test_results_beyond_the_space_are_kept_and_never_reach_the_front(algorithm, noisy, tmp_path):
    bounds = [(0.4, 1), mc.Real(0.4, 1, step=0.1), mc.Real(0.1, 1, log=True), (0, 1)]
    X = np.array(
        [
            [0.1, 0.5, 0.5, 0.5],
            [0.5, 0.1, 0.5, 0.5],
            [0.5, 0.55, 0.01, 0.5],
            [1e9, 0.5, 0.5, 0],
            [1, 1, 1, 1],
            [0.5] * 4,
        ]
    )
    options = {"x0": X, "f0": [[-1, -1]] * 5 + [[9, 9]], "linear": ([1, 0, 0, 1], None, 1.9), "noisy": noisy}
    for budget in (12, 30):
        with pytest.warns(
            UserWarning, match=r"row 0 of x0, 'x1' is 0.1, outside the bounds \(0.4, 1\). 5 such designs"
        ):
            result = mc.minimize(
                bowls,
                bounds,
                vectorized=True,
                algorithm=algorithm,
                max_evals=budget,
                checkpoint=tmp_path / "a",
                seed=1,
                **options,
            )
    assert (result.F > -0.5).all()
    assert (result.population.F > -0.5).all()
    mc.Optimizer(bounds, 2).decode(result.history.X)  # which refuses any value that a variable does not take
    assert (result.history.X[:, :2] >= 0.4).all()
    result.history.to_csv(tmp_path / "all.csv")
    assert (tmp_path / "all.csv").read_text().count("given") == 6


@pytest.mark.parametrize("x0", [[np.nan, 1], [0.5, 1.5], [0, 1]])
def test_what_no_wider_bounds_would_allow_is_still_refused(x0):
    with pytest.raises(ValueError, match=r"x0\[0, "):
        mc.Optimizer([mc.Real(0.1, 1, log=True), mc.Integer(0, 3)], x0=x0, f0=[1, 2])


@unsanitized
@pytest.mark.filterwarnings("ignore:in row")
def test_results_beyond_narrower_bounds_train_the_models():
    narrow = [(0.25, 0.7)] * 4

    def run(seed, keeps_all):
        X = np.random.default_rng(seed).random((40, 4))
        X = X if keeps_all else X[((X >= 0.25) & (X <= 0.7)).all(axis=1)]
        known = {"x0": X, "f0": bowls(X)} if len(X) else {}
        return mc.minimize(bowls, narrow, vectorized=True, algorithm=mc.Surrogate(), max_evals=10, seed=seed, **known)

    with_all, without = ([share(run(seed, keeps).F) for seed in range(7)] for keeps in (True, False))
    assert np.median(with_all) > np.median(without) + 0.05, (with_all, without)
    fresh = np.random.default_rng(9).uniform(0.25, 0.7, (50, 4))
    assert abs(run(0, True).model().predict(fresh)[0] - bowls(fresh)).max() < 0.02
