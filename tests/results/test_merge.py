import pickle

import numpy as np
import pytest
import reference
from functions import SQUARE, curve
from support import TESTS, assert_same_run, without_models

import moea_c as mc

pytestmark = without_models


def run(fun=curve, bounds=SQUARE, **options):
    return mc.minimize(fun, bounds, **{"max_evals": 300, "seed": 1} | options)


@pytest.mark.parametrize("maximize", [False, [True, False]])
def test_the_merged_front_is_that_of_all_rows_once_each(maximize):
    results = [run(lambda x: np.round(curve(x), 2), seed=seed, maximize=maximize, history=True) for seed in (1, 2, 1)]
    merged = mc.merge(iter(results))
    F = np.unique(np.vstack([result.F for result in results]), axis=0)
    np.testing.assert_array_equal(merged.F, F[reference.rank(np.where(maximize, -F, F)) == 0])
    np.testing.assert_array_equal([np.round(curve(x), 2) for x in merged.X], merged.F)
    assert (merged.n_evals, len(merged.history.X), merged.success, merged.seed) == (900, 900, True, 1)
    assert_same_run(pickle.loads(pickle.dumps(merged)), merged)


@pytest.mark.parametrize("n_obj", [2, 3, 7])
def test_a_size_keeps_a_good_part(n_obj):
    problem = mc.problems.get("dtlz2", n_obj=n_obj)
    results = [mc.minimize(problem, max_evals=3000, seed=seed) for seed in range(3)]
    whole, part = mc.merge(results), mc.merge(results, size=20)
    assert len(part.F) == 20
    assert set(map(tuple, part.F)) < set(map(tuple, whole.F))
    others = [np.random.default_rng(seed).permutation(whole.F)[:20] for seed in range(10)]
    assert part.hypervolume([1.1] * n_obj) > max(mc.indicators.hypervolume(F, [1.1] * n_obj) for F in others)
    np.testing.assert_array_equal(mc.merge(results, size=1).F, whole.F[[whole.pick()]])
    np.testing.assert_array_equal(mc.merge(results, size=10**6).F, whole.F)


def test_names_options_and_extras_stay_with_their_rows():
    def fun(size, alloy):
        return {"cost": size, "risk": 1 - size + (alloy == "tin"), "folder": f"={size}"} | (
            {"big": 1} if size > 0.9 else {}
        )

    options = {"named": True, "obj_names": ["cost", "risk"]}
    bounds = {"size": (0, 1), "alloy": mc.Choice(["tin", "steel"])}
    merged = mc.merge([run(fun, bounds, region=mc.Region(limits), **options) for limits in ([0.5, None], [None, 0.5])])
    assert merged.extras["folder"].tolist() == [f"={size}" for size in merged.X[:, 0]]
    assert np.array_equal(merged.extras["big"] == 1, merged.X[:, 0] > 0.9)
    assert (merged.design(-1)["alloy"], merged.limits) == ("steel", None)


def test_feasible_designs_go_first_then_the_least_violation_and_failed_runs_only_count():
    def told(x, g):
        return run(lambda x: (curve(x), g), x0=x, max_evals=1, n_constraints=1, n_equalities=1)

    far, near, fine = told([0.1, 0], -2), told([0.2, 0.5], 1), told([0.3, 0.9], 0)
    failed = run(lambda x: None, n_constraints=1, n_equalities=1, max_evals=5)
    assert mc.merge([far, failed, fine, near]).X.tolist() == fine.X.tolist()
    nearest = mc.merge([failed, far, near])
    assert (nearest.X.tolist(), nearest.feasible, nearest.success) == (near.X.tolist(), False, False)
    assert (nearest.n_evals, nearest.n_failed, "No feasible" in nearest.message) == (7, 5, True)
    assert len(mc.merge([failed, failed]).F) == 0


def test_infeasible_results_are_compared_as_one_run_would():
    def told(*rows, **options):
        optimizer = mc.Optimizer([(0, 9)], 2, n_constraints=2, n_equalities=1, **options)
        for x, *values in rows:
            optimizer.tell([x], values[:2], values[2:])
        return pickle.loads(pickle.dumps(optimizer.result()))

    assert mc.merge([told((1, 1, 1, 0.5, 9e-5)), told((2, 0, 0, 1, 0))]).X.item() == 1
    rng = np.random.default_rng(0)
    for tolerance in [0, 1e-4, 0.3] * 20:
        G = rng.choice([-1, 0, 1e-5, 0.2, 0.5, 1, np.inf], (6, 2))
        G[:, 0] = np.where(abs(G[:, 1]) <= tolerance, abs(G[:, 0]) + 0.1, G[:, 0])
        rows = np.column_stack([np.arange(6), rng.choice([0, 1, 2, np.nan], (6, 2)), G])
        merged = mc.merge(told(row, equality_tol=tolerance) for row in rows)
        np.testing.assert_array_equal(merged.X, told(*rows, equality_tol=tolerance).X)


@pytest.mark.parametrize("noisy", [False, True])
def test_the_history_of_a_run_without_objectives_is_kept(noisy):
    options = {"max_evals": 5, "history": True, "n_constraints": 1, "noisy": noisy}
    failed, skipped = (run(lambda x, g=g: (None, g), seed=seed, **options) for seed, g in ((2, None), (3, 0.5)))
    infeasible, fine = (run(lambda x, g=g: (curve(x), g), **options) for g in (1, -1))
    for results in ([failed, fine], [failed, failed], [skipped, failed, infeasible], [fine, skipped]):
        history = mc.merge(results).history
        np.testing.assert_array_equal(history.X, np.vstack([result.history.X for result in results]))
        assert np.isnan(history.F).all(axis=1).sum() == 5 * sum(r is failed or r is skipped for r in results)
    nearest = mc.merge([skipped, infeasible])
    assert (nearest.G.tolist(), nearest.obj_names) == ([[0.5]], ("f1", "f2"))


def test_a_noisy_design_keeps_its_surest_estimate_and_not_its_luckiest():
    def measured(F):
        optimizer = mc.Optimizer(SQUARE, 2, noisy=True)
        optimizer.tell([[0.5, 0.5]] * len(F), F)
        return optimizer.result()

    merged = mc.merge([measured([[0, 0]]), measured([[1, 1], [3, 3]])])
    assert (merged.F.tolist(), merged.counts.tolist(), merged.F_error.tolist()) == ([[2, 2]], [2], [[1, 1]])


@pytest.mark.parametrize(
    ("other", "part"),
    [
        ({"bounds": [(0, 1), (0, 2)]}, "bounds"),
        ({"bounds": [(0, 1), mc.Real(0, 1, step=0.5)]}, "steps"),
        ({"bounds": {"a": (0, 1), "b": (0, 1)}}, "variables"),
        ({"integrality": [False, True]}, "variables"),
        ({"linear": ([1, 1], 0, 1)}, "linear constraints"),
        ({"maximize": True}, "maximize"),
        ({"obj_names": ["u", "v"]}, "objectives"),
        ({"fun": lambda x: (*x, 1)}, "objectives"),
        ({"fun": lambda x: (x, 0), "n_constraints": 1}, "constraints"),
        ({"noisy": True}, "noise"),
        ({"fun": lambda x: np.multiply(curve(x), 2)}, "one design different objectives"),
    ],
)
def test_results_of_different_problems_are_refused_after_saving_too(other, part):
    with pytest.raises(ValueError, match=f"different problems.*{part}"):
        mc.merge([run(), pickle.loads(pickle.dumps(run(**other)))])


def test_two_test_problems_of_one_shape_are_refused():
    with pytest.raises(ValueError, match="results 0 and 1.*function"):
        mc.merge(run(mc.problems.get(name), None) for name in ("zdt1", "zdt2"))


def test_the_first_release_s_results_merge():
    for path in (paths := sorted((TESTS / "data" / "v1").glob("*.result"))):
        result = mc.Result.load(path)
        np.testing.assert_array_equal(mc.merge([result, result]).F, result.F)
    assert paths


@pytest.mark.parametrize(("results", "size"), [([], None), (run(), None), ([np.eye(2)], None), ([run()], 0)])
def test_bad_arguments_are_named(results, size):
    with pytest.raises((TypeError, ValueError), match="results|size"):
        mc.merge(results, size)
