"""A design that violates a constraint is infeasible, also if its solver was skipped and other values are missing."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from data import make_skipped
from support import TESTS, assert_same_run, evals, one_of_each_kind, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
BOX = [(0, 1)] * 6
NAMES = {"obj_names": ["a", "b"], "constraint_names": ["ball", "stress"]}


def excess(X):
    """The feasible ball fills 0.03% of the box."""
    return np.linalg.norm(X - [0.6, 0.4, 0.7, 0.3, 0.6, 0.45], axis=-1) - 0.2


def checked(x, missing=None):
    return (missing if excess(x) > 0 else (x[0], x[1] - x[0])), [excess(x)]


def with_infinities(x):
    return checked(x, (np.inf, np.inf))


@pytest.mark.parametrize("n_obj", [2, None])
def test_the_check_leads_every_seed_to_the_ball(n_obj):
    for seed in range(10):
        result = mc.minimize(checked, BOX, n_obj=n_obj, n_constraints=1, max_evals=1000, seed=seed, history=True)
        assert (result.success, result.n_evals, result.n_failed) == (True, 1000, 0)
        X, F, G = result.history
        np.testing.assert_allclose(G[:, 0], excess(X), atol=1e-15)
        np.testing.assert_array_equal(np.isnan(F).all(axis=1), G[:, 0] > 0)


@slow
@pytest.mark.parametrize("noisy", [False, True])
@one_of_each_kind
@unsanitized
def test_every_algorithm_does_as_well_as_with_infinite_objectives(algorithm, noisy):
    options = {"algorithm": replace(algorithm, pop_size=20), "n_constraints": 1, "noisy": noisy}
    options["max_evals"] = evals(algorithm, 1000)
    theirs = np.median([mc.minimize(with_infinities, BOX, seed=seed, **options).G.min() for seed in range(3)])
    for n_obj in (2, None):
        ours = [mc.minimize(checked, BOX, n_obj=n_obj, seed=seed, **options) for seed in range(3)]
        assert [result.n_failed for result in ours] == [0] * 3
        assert np.median([result.G.min() for result in ours]) < max(theirs, 0) + 0.05


def in_a_dict(x):
    if excess(x) > 0:
        return {"ball": excess(x), "why": "no room"}
    return {"a": x[0], "b": x[1] - x[0], "ball": excess(x), "stress": x[2] - 0.7}


def with_nones(x):
    return dict.fromkeys(["a", "b", "stress"]) | in_a_dict(x)


@pytest.mark.parametrize(
    ("fun", "vectorized"),
    [
        (in_a_dict, False),
        (lambda x: (None, [excess(x), None]) if excess(x) > 0 else in_a_dict(x), False),
        (lambda X: pd.DataFrame(map(in_a_dict, X), columns=["a", "b", "ball", "stress"]), True),
        (lambda X: list(map(with_nones, X)), True),
        (
            lambda X: (None, np.c_[excess(X), X[:, 0] * np.nan]) if excess(X).max() > 0 else list(map(in_a_dict, X)),
            True,
        ),
    ],
)
def test_the_solver_s_own_constraints_may_be_missing_too_in_any_form(fun, vectorized):
    options = NAMES | {"max_evals": 500, "seed": 1}
    result = mc.minimize(fun, BOX, vectorized=vectorized, **options)
    assert (result.success, result.n_failed) == (True, 0)
    np.testing.assert_array_equal(result.X, mc.minimize(with_nones, BOX, **options).X)


def test_without_a_violation_a_missing_value_is_a_failure():
    optimizer = mc.Optimizer([(0, 9)], 2, n_constraints=2, n_equalities=1, maximize=[True, False])
    optimizer.tell([1, 2, 3], [None] * 3, [[-1, 0], [np.nan, 5e-5], [np.nan, np.nan]])
    assert (optimizer.result().n_failed, len(optimizer.result().X)) == (3, 0)
    optimizer.tell([4, 5, 6], [None] * 3, [[-1, -3], [0, -2], [np.nan, -1]])
    result = pickle.loads(pickle.dumps(optimizer)).result()
    assert (result.n_failed, result.X.item(), result.feasible) == (3, 5, False)
    assert np.isnan(result.F).all()


@pytest.mark.parametrize("seed", range(10))
def test_a_solver_that_only_fails_still_stops_the_run(tmp_path, seed):
    options = {"n_obj": 2, "n_constraints": 1, "seed": seed}
    whole = mc.minimize(lambda x: (None, [excess(x)]), BOX, checkpoint=tmp_path / "whole", **options)
    assert ("only fails" in whole.message, whole.n_failed >= 20, whole.n_evals < 2000) == (True, True, True)
    for budget in (whole.n_evals - 50, None):
        resumed = mc.minimize(
            lambda x: (None, [excess(x)]), BOX, max_evals=budget, checkpoint=tmp_path / "run", **options
        )
    assert_same_run(resumed, whole)


def test_a_result_without_any_objective_can_be_shown_and_saved():
    result = mc.minimize(checked, BOX, n_constraints=1, max_evals=30, seed=1)
    assert result.message.startswith("No feasible design was found")
    assert all("No feasible" in text for text in (repr(result), result._repr_html_(), result.explore().html))
    assert (result.pick(), result.trace.hypervolume.max(), result.hypervolume([1])) == (0, 0, 0)
    assert_same_run(pickle.loads(pickle.dumps(result)), result)


@pytest.mark.parametrize("n_obj", [1, 3])
@pytest.mark.parametrize("method", [None, mc.NSGA2(10), mc.NSGA3(), mc.PAES()], ids=repr)
@pytest.mark.filterwarnings("ignore:a batch of 1 design")
@unsanitized
def test_a_run_that_learns_n_obj_late_depends_neither_on_workers_nor_on_its_budget(method, n_obj, tmp_path):
    def fun(x):
        calls.append(x.tobytes())
        return (None if excess(x) > 0.1 else x[:n_obj]), [excess(x) - 0.1]

    calls = []
    options = {"algorithm": method, "n_constraints": 1, "seed": 1, "history": True, "x0": [[0] * 6, [1] * 6]}
    options["repair"] = lambda X: X.round(3)
    whole = mc.minimize(fun, BOX, max_evals=900, **options)
    assert [x.tobytes() for x in whole.history.X] == calls
    learnt_at = 1 + np.flatnonzero(whole.history.G[:, 0] <= 0)[0]
    with ThreadPoolExecutor(3) as threads:
        assert_same_run(mc.minimize(fun, BOX, max_evals=900, workers=threads, **options), whole)
    for budget in (learnt_at, 900):
        resumed = mc.minimize(fun, BOX, max_evals=budget, checkpoint=tmp_path / "run", **options)
    assert_same_run(resumed, whole)


@pytest.mark.parametrize(("name", "failed"), [("as-failures", 8), ("counted-apart", 0)])
def test_a_stored_state_with_such_designs_opens_and_goes_on(name, failed):
    optimizer = mc.Optimizer.load(TESTS / "data" / "skipped" / f"{name}.moea")
    assert (optimizer.n_evals, optimizer.result().n_failed) == (10, failed)
    make_skipped.go_on(optimizer, 20)
    result = pickle.loads(pickle.dumps(optimizer)).result()
    assert (result.success, result.n_failed) == (True, failed)
