"""What the search makes of a cheap estimate."""

import csv
import pickle

import numpy as np
import pytest
from data import make_estimate
from support import TESTS, assert_same_run, slow, unsanitized

import moea_c as mc

BOUNDS = [(0, 1)] * 6
CENTRES = np.array([[0.2, 0.3, 0.7, 0.4, 0.6, 0.3], [0.8, 0.6, 0.3, 0.5, 0.2, 0.7]])


def fine(X):
    """Two narrow, turned bowls."""
    gaps = X[..., None, :] - CENTRES
    return np.sqrt((np.cumsum(gaps, axis=-1) ** 2).sum(axis=-1) + 0.01)


def coarse(X):
    return 1.3 * fine(X) + 0.1 * X[..., :2] + 2


def mass(X):
    return (X**2).sum(axis=-1, keepdims=True) - 1.2


def limited(X):
    return fine(X), mass(X)


def run(fun=fine, **settings):
    return mc.minimize(fun, BOUNDS, **{"vectorized": True, "n_obj": 2, "max_evals": 15, "seed": 1} | settings)


def volume(**settings):
    return np.median([run(seed=seed, **settings).hypervolume([1.1, 1.1]) for seed in range(5)])


class Counted:
    def __init__(self, function):
        self.function, self.designs = function, []

    def __call__(self, X):
        self.designs += map(tuple, np.atleast_2d(X))
        return self.function(X)


@unsanitized
def test_a_rough_estimate_saves_more_than_half_of_the_evaluations():
    assert volume(estimate=coarse) > 0.17 > volume(max_evals=30)


@unsanitized
def test_the_first_designs_already_span_the_front():
    worse_ends = [run(estimate=fine, max_evals=6, seed=seed).F.min(axis=0).max() for seed in range(11)]
    assert np.median(worse_ends) < 0.24  # both are at 0.1


def test_an_estimate_that_fails_in_places_still_helps():
    assert volume(estimate=lambda X: np.where(X[:, :1] * 1e6 % 1 < 0.3, np.nan, coarse(X))) > 0.16


def test_a_useless_estimate_drops_out():
    def useless(X):
        return np.sin(1e4 * X[:, :2])

    early, late = (run(estimate=useless, max_evals=count) for count in (30, 50))
    assert late.n_estimates - early.n_estimates < 20 * 18  # half of what a useful one is asked for
    assert max(late.agreement.values()) < 0.75


@slow
def test_some_designs_are_chosen_without_an_estimate_that_is_only_rough():
    def rough(x):
        return fine(x) + 0.15 * np.sin(7 * x[:2])

    def unaided(seed):
        optimizer, counts = mc.Optimizer(BOUNDS, 2, estimate=rough, seed=seed), [0]
        for _ in range(30):
            X = optimizer.ask(1)
            optimizer.tell(X, fine(X))
            counts.append(optimizer.result().n_estimates)
        return np.mean(np.diff(counts[10:]) <= 2)

    assert 0.05 < np.mean([unaided(seed) for seed in range(5)]) < 0.6


def test_only_the_functions_values_reach_the_result():
    result = run(estimate=coarse)
    assert result.n_evals == len(result.history.X) == 15
    assert np.array_equal(result.F, fine(result.X))
    assert min(result.agreement.values()) > 0.8


@pytest.mark.parametrize("algorithm", [None, mc.Surrogate(batch=8)])
def test_no_evaluation_goes_to_a_design_that_an_exact_constraint_rules_out(algorithm):
    result = run(limited, n_constraints=1, estimate=lambda X: (None, mass(X)), algorithm=algorithm, max_evals=32)
    assert (result.history.G <= 0).all()
    assert result.G.max() > -0.1


def test_an_exact_constraint_holds_even_if_no_model_could_learn_it():
    def erratic(X):
        return X[:, :1] * 1e6 % 1 - 0.15

    result = run(lambda X: (fine(X), erratic(X)), n_constraints=1, estimate=lambda X: (None, erratic(X)), max_evals=30)
    assert (result.history.G <= 0).all()


def test_a_constraint_whose_estimate_is_wrong_rules_out_nothing():
    assert run(limited, n_constraints=1, estimate=lambda X: (None, mass(X) + 0.6), max_evals=30).G.max() > -0.3


def test_a_run_goes_on_where_everything_is_ruled_out():
    result = run(lambda X: (fine(X), mass(X) + 2), n_constraints=1, estimate=lambda X: (None, mass(X) + 2), max_evals=6)
    assert (result.n_evals, result.feasible) == (6, False)


def test_an_exact_equality_is_met_early():
    result = run(limited, n_constraints=1, n_equalities=1, estimate=lambda X: (coarse(X), mass(X)))
    assert np.count_nonzero(abs(result.history.G) <= 1e-4) >= 5


def test_maximising_mirrors_minimising():
    mirrored = run(lambda X: -fine(X), estimate=lambda X: -coarse(X), maximize=True, max_evals=6)
    assert np.array_equal(mirrored.history.X, run(estimate=coarse, max_evals=6).history.X)


def test_signs_and_limits_apply_to_the_estimate():
    def answer(X):
        F = fine(X)
        return {"gain": -F[:, 0], "loss": F[:, 1], "room": 5 - mass(X)[:, 0]}

    limits = {"room": (5, None), "gain": (-0.8, None)}
    result = run(answer, estimate=answer, obj_names=["gain", "loss"], maximize=[True, False], constraints=limits)
    assert (result.history.G >= 5).all()
    assert (result.history.F[:, 0] >= -0.8).all()
    assert result.agreement == {"gain": 1, "loss": 1, "room": 1}
    assert result.F[:, 0].max() > -0.45


@pytest.mark.parametrize("most", [0, 1, 7, 150, None])
def test_the_allowance_is_never_exceeded(most):
    estimate = Counted(lambda X: (coarse(X), mass(X)))
    result = run(limited, n_constraints=1, estimate=estimate, max_estimates=most, max_evals=10)
    assert result.n_evals == 10
    assert len(estimate.designs) == result.n_estimates <= (2000 if most is None else most)


def test_a_total_is_spread_over_the_run():
    early, late = (run(estimate=coarse, max_estimates=200, max_evals=count).n_estimates for count in (15, 25))
    assert 100 < early < late < 200


def test_each_evaluated_design_is_estimated_once_and_so_are_earlier_ones():
    earlier, estimate = run(max_evals=10), Counted(coarse)
    result = run(estimate=estimate, x0=earlier, max_evals=8, seed=2, noisy=False)
    assert {estimate.designs.count(tuple(x)) for x in [*earlier.history.X, *result.history.X]} == {1}


def test_a_resumed_run_equals_an_unbroken_one(tmp_path):
    settings = {"n_constraints": 1, "estimate": lambda X: (coarse(X), mass(X)), "max_estimates": 400}
    for count in (1, 6, 12):
        resumed = run(limited, checkpoint=tmp_path / "run", max_evals=count, **settings)
    whole = run(limited, max_evals=12, **settings)
    assert_same_run(resumed, whole)
    assert resumed.n_estimates == whole.n_estimates


def test_the_journal_has_all_that_an_ask_has_estimated(tmp_path):
    optimizer = mc.Optimizer(BOUNDS, 2, estimate=coarse, seed=1, checkpoint=tmp_path / "study")
    for _ in range(6):
        X = optimizer.ask(2)
        optimizer.tell(X, fine(X))
    copies = mc.Optimizer.load(tmp_path / "study", estimate=coarse), pickle.loads(pickle.dumps(optimizer))
    expected = optimizer.ask(2)
    for copy in copies:
        assert np.array_equal(copy.ask(2), expected)
        assert copy.result().n_estimates == optimizer.result().n_estimates
    with pytest.raises(ValueError, match="needs its estimate function"):
        mc.Optimizer.load(tmp_path / "study").ask()


def test_a_stored_study_and_its_result_have_their_estimates():
    folder = TESTS / "data" / "estimate"
    optimizer = mc.Optimizer.load(folder / "study.moea", estimate=make_estimate.estimate)
    stored, read = mc.Result.load(folder / "result.moea"), optimizer.result()
    assert stored.n_estimates == read.n_estimates > 64
    np.testing.assert_equal(stored.agreement, read.agreement)
    assert read.agreement["g1"] == 1
    assert (make_estimate.go_on(optimizer, 10).result().history.G <= 0).all()


def test_it_works_with_a_sheet(tmp_path):
    optimizer, sheet = mc.Optimizer(BOUNDS, 2, estimate=coarse, seed=1), tmp_path / "lab.csv"
    for _ in range(3):
        X = optimizer.ask(2)
        optimizer.write_sheet(sheet)
        with sheet.open(newline="") as file:
            rows = list(csv.DictReader(file))
        for row, (f1, f2) in zip(rows[-2:], fine(X), strict=True):
            row |= {"f1": f1, "f2": f2}
        with sheet.open("w", newline="") as file:
            csv.writer(file).writerows([rows[0].keys(), *(row.values() for row in rows)])
        optimizer.read_sheet(sheet)
    assert optimizer.n_evals == 6
    assert min(optimizer.result().agreement.values()) > 0.6


def test_a_correction_keeps_the_estimates():
    estimate = Counted(coarse)
    optimizer = mc.Optimizer(BOUNDS, 2, estimate=estimate, seed=1)
    for _ in range(5):
        X, ids = optimizer.ask(1, return_ids=True)
        optimizer.tell(X, fine(X))
    optimizer.ask()
    optimizer.tell(ids=ids, F=fine(X) + 0.01)
    optimizer.ask()
    assert estimate.designs.count(tuple(X[0])) == 1
    assert optimizer.result().n_estimates == len(estimate.designs)


def test_a_checkpoint_may_gain_and_lose_an_estimate(tmp_path):
    run(checkpoint=tmp_path / "run", max_evals=5000, callback=lambda result: True)
    assert run(checkpoint=tmp_path / "run", max_evals=45, estimate=coarse).n_estimates > 45
    assert run(checkpoint=tmp_path / "run", max_evals=48).agreement == {}


def test_an_estimate_that_comes_after_the_hand_over_is_named(tmp_path):
    run(checkpoint=tmp_path / "run.moea", max_evals=5000)
    with pytest.warns(RuntimeWarning, match="the estimate is not used"):
        assert run(checkpoint=tmp_path / "run.moea", max_evals=5050, estimate=coarse).n_estimates == 0


def test_a_checkpoint_that_has_only_failures_may_gain_an_estimate(tmp_path):
    run(lambda X: None, n_obj=None, checkpoint=tmp_path / "run", max_evals=2)
    assert run(checkpoint=tmp_path / "run", max_evals=12, estimate=coarse).n_estimates > 12


def test_it_works_with_noise():
    rng = np.random.default_rng(1)
    result = run(lambda X: fine(X) + rng.normal(0, 0.02, (len(X), 2)), estimate=coarse, noisy=True, max_evals=25)
    assert mc.indicators.hypervolume(fine(result.X), [1.1, 1.1]) > volume(max_evals=25)


def test_the_default_uses_models_whatever_the_budget():
    assert run(estimate=coarse, max_evals=10**6, callback=lambda result: result.n_evals > 3).n_estimates > 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"algorithm": mc.Adaptive()}, "Adaptive has no use for an estimate"),
        ({"algorithm": mc.NSGA2()}, "has no use for an estimate"),
        ({"jac": True}, "Leave out one of the two"),
        ({"n_obj": 11}, "at most 10 objectives.*estimate"),
        ({"n_constraints": 13, "n_equalities": 13}, "at most 12 equalities"),
        ({"estimate": None, "max_estimates": 5}, "needs an estimate"),
        ({"max_estimates": -1}, "max_estimates"),
    ],
)
def test_what_cannot_use_it_refuses_it(settings, words):
    with pytest.raises(ValueError, match=words):
        run(**{"estimate": coarse} | settings)
