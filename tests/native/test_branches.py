"""Adaptive's scouts, on equalities with several branches of solutions."""

import pickle

import pytest
from support import assert_same_run, at_least, benchmark, need, slow, unsanitized

import moea_c as mc


def stated(name):
    need("scipy")
    task, best = benchmark("problems.branches").task(name)
    counts = {"n_constraints": task.n_constraints, "n_equalities": task.n_equalities}
    return task, best, {"bounds": task.bounds, **counts, "algorithm": mc.Adaptive()}


@slow
@unsanitized
@pytest.mark.parametrize("name", ["feeder12", "four_bar6"])
def test_most_runs_end_on_the_useful_branch(name):
    """More than nine in ten do, and hardly any without scouts."""
    task, best, problem = stated(name)
    score = benchmark("scoring").score
    results = (mc.minimize(task.fun, **problem, vectorized=True, max_evals=10_000, seed=seed) for seed in range(8))
    assert at_least(5, (result.feasible and score(task, result.F) > 0.9 * best for result in results))


def test_a_run_resumes_in_the_midst_of_any_scout(tmp_path):
    task, _, problem = stated("four_bar6")
    whole, saved = (mc.Optimizer(n_obj=2, **problem, history=True, seed=1) for _ in range(2))
    file = {"n_obj": 2, **problem, "history": True, "seed": 1, "checkpoint": tmp_path / "run.moea"}
    while whole.n_evals < 4000:
        saved, journalled = pickle.loads(pickle.dumps(saved)), mc.Optimizer(**file)
        for optimizer in (whole, saved, journalled) * 7:
            X = optimizer.ask()
            optimizer.tell(X, *task.fun(X))
    assert_same_run(whole.result(), saved.result())
    assert_same_run(whole.result(), journalled.result())
