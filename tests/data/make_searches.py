"""Writes states with the sections of the hand-over, the sidelines, branches, fixed values, guides and trends."""

import sys
from pathlib import Path

import numpy as np

import moea_c as mc


def valley(X):
    return (np.abs(np.cumsum(X - 0.3, axis=1)).sum(axis=1, keepdims=True),)


def pair(X):
    return (np.c_[((X - 0.2) ** 2).sum(axis=1), ((X - 0.8) ** 2).sum(axis=1)],)


def on_sphere(X):
    return *pair(X), (X**2).sum(axis=1, keepdims=True) - 1


# The function, the bounds, the other arguments, what each ask fixes, and the evaluations before the state is saved.
CASES = {
    "modelling": (pair, [(0, 1)] * 2, {"n_obj": 2, "max_evals": 2000}, None, 12),
    "sampling": (valley, [(0, 1)] * 3, {"n_obj": 1, "algorithm": mc.Adaptive(10)}, None, 2000),
    "scouting": (
        on_sphere,
        [(0, 1)] * 3,
        {"n_obj": 2, "n_constraints": 1, "n_equalities": 1, "algorithm": mc.Adaptive(10)},
        {"x3": 0.5},
        150,
    ),
    "guided": (pair, [mc.Integer(0, 1)] * 12, {"n_obj": 2, "algorithm": mc.Adaptive(10)}, None, 200),
    "leaping": (pair, [(0, 1)] * 3, {"n_obj": 2, "algorithm": mc.Adaptive(10, batch=32)}, None, 96),
}


def go_on(optimizer, name, n_evals):
    fun, _, _, fixed, _ = CASES[name]
    while optimizer.n_evals < n_evals:
        X = optimizer.ask(4, fixed=fixed)
        optimizer.tell(X, *fun(X))
    return optimizer


if __name__ == "__main__":
    for name, (_, bounds, options, _, n_evals) in CASES.items():
        optimizer = mc.Optimizer(bounds, **options, history=False, seed=1)
        go_on(optimizer, name, n_evals).save(Path(sys.argv[1], f"{name}.moea"))
