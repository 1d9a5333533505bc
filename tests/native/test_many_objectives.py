"""Adaptive's local refinement with more than three objectives."""

import pickle

import numpy as np
import pytest
from support import assert_same_run, benchmark, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
SEEDS = range(5)


def in_ball(n_obj):
    """The objectives are the first of n_obj + 4 coordinates. The front is on the unit sphere."""

    def fun(X):
        return X[:, :n_obj], (X**2).sum(axis=1) - 1

    return fun, {"bounds": [(-0.7, 0.7)] * (n_obj + 4), "n_constraints": 1}


def count_probes(n_obj):
    """Designs that differ from the one before by next to nothing, in two variables."""
    fun, problem = in_ball(n_obj)
    X = mc.minimize(fun, **problem, vectorized=True, max_evals=3000, history=True, seed=1).history.X
    steps = np.abs(np.diff(X, axis=0))
    return ((steps.max(axis=1) < 1e-5) & ((steps > 0).sum(axis=1) == 2)).sum()


@slow
@unsanitized
@pytest.mark.parametrize("name", ["jib", "girder"])
def test_structures_are_hardly_heavier_than_slsqp_makes_them(name):
    """Evolution alone leaves 5% and 10%."""
    task = getattr(benchmark("problems.many"), name)().task(name)
    excess = [benchmark("quality.many").excess_masses(task, 8000, seed) for seed in SEEDS]
    assert np.nanmean(excess) < 0.02


@pytest.mark.filterwarnings("ignore:local refinement is off")
def test_there_are_no_probes_above_twelve_objectives():
    assert count_probes(12) > 0
    assert count_probes(13) == 0


def test_reloading_after_every_batch_does_not_change_the_run():
    fun, problem = in_ball(5)
    unbroken, reloaded = (mc.Optimizer(n_obj=5, **problem, history=True, seed=1) for _ in range(2))
    while unbroken.n_evals < 1500:
        for optimizer in (unbroken, reloaded):
            X = optimizer.ask()
            optimizer.tell(X, *fun(X))
        reloaded = pickle.loads(pickle.dumps(reloaded))
    assert_same_run(unbroken.result(), reloaded.result())
