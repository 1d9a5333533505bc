"""Refinement in a study whose asks fix some variables."""

import pickle

import numpy as np
import pytest
from support import assert_same_run

import moea_c as mc

FREE = [(0, 1)] * 5
STUDY = {"n_obj": 2, "n_constraints": 1, "n_equalities": 1, "algorithm": mc.Adaptive(), "history": True}


def step(optimizer, fixed):
    X = optimizer.ask(8, fixed=fixed)
    assert len(X) == 8
    for name, value in (fixed or {}).items():
        assert (X[:, int(name[1:]) - 1] == value).all()
    h = X[:, 0] * X[:, 1] + np.sin(X[:, 2]) + X[:, 3] ** 2 - 0.9
    optimizer.tell(X, np.c_[((X - 0.2) ** 2).sum(axis=1), ((X - 0.8) ** 2).sum(axis=1)], h[:, None])


def volume(last, turns, seeds=range(5)):
    """The median, where the asks take turns with these fixed values."""
    volumes = []
    for seed in seeds:
        optimizer = mc.Optimizer([*FREE, last], **STUDY, seed=seed)
        for i in range(200):
            step(optimizer, turns[i % len(turns)])
        volumes.append(optimizer.result().hypervolume([2.5, 2.5]))
    return np.median(volumes)


@pytest.mark.parametrize(
    ("variable", "value"), [((0, 1), 0.5), (mc.Real(0.01, 1, log=True), 0.37), (mc.Integer(0, 3), 1)]
)
def test_a_fixed_value_does_as_well_as_equal_bounds(variable, value):
    assert volume(variable, [{"x6": value}]) > 0.99 * volume((value, value), [None])


@pytest.mark.parametrize("repeats", [1, 40])
def test_fixed_values_may_take_turns(repeats):
    turns = [{"x6": value} for value in (0.4, 0.6) for _ in range(repeats)]
    assert volume((0, 1), turns) > 0.99 * volume((0.4, 0.4), [None])


def test_every_continuous_variable_may_be_fixed_at_any_moment():
    optimizer = mc.Optimizer([*FREE, mc.Integer(0, 10**6)], **STUDY, seed=1)
    everything = {f"x{j}": 0.5 for j in range(1, 6)}
    for i in range(400):
        step(optimizer, everything if i % 47 > 20 else None)
    assert optimizer.result().feasible


def test_a_study_with_changing_values_resumes_from_a_state_and_from_a_journal(tmp_path):
    study = {"bounds": [*FREE, (0, 1)], **STUDY, "seed": 2}
    whole, saved = mc.Optimizer(**study), mc.Optimizer(**study)
    for fixed in [{"x6": 0.5}] * 30 + [{"x6": 0.5}, None, {"x1": 0.3}] * 10 + [{"x6": 0.7}] * 30:
        saved, journalled = pickle.loads(pickle.dumps(saved)), mc.Optimizer(**study, checkpoint=tmp_path / "run.moea")
        for optimizer in (whole, saved, journalled):
            step(optimizer, fixed)
    assert_same_run(whole.result(), saved.result())
    assert_same_run(whole.result(), journalled.result())
