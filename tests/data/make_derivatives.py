"""Writes two studies with derivatives into a folder: one in mid-run, and one that has just found them wrong."""

import sys
from pathlib import Path

import numpy as np

import moea_c as mc

WEIGHTS = np.arange(1.0, 5)


def fun(x):
    return (x * x).sum(), (WEIGHTS / x).sum()


def jac(x):
    return np.stack([2 * x, -WEIGHTS / (x * x)])


def start(**options):
    return mc.Optimizer([(0.1, 2)] * len(WEIGHTS), 2, jac=True, noisy=False, seed=1, **options)


def go_on(optimizer, evaluations, derivatives=jac):
    while optimizer.n_evals < evaluations:
        x = optimizer.ask(1)[0]
        optimizer.tell(x, fun(x), jac=derivatives(x))
    return optimizer


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    running = go_on(start(checkpoint=folder / "running.moea"), 30)
    running.ask(1)
    running.recall()
    wrong = start()
    try:
        while True:
            go_on(wrong, wrong.n_evals + 1, lambda x: jac(x) * [[1], [-1]]).save(folder / "wrong.moea")
    except ValueError as error:
        print(error)
