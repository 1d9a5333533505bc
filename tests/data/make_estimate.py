"""Writes a study with a cheap estimate, and its result, into a folder."""

import sys
from pathlib import Path

import moea_c as mc


def fun(x):
    return [x[0], 1 - x[0] + x[1] ** 2], [0.3 - x[1]]


def estimate(x):
    return [None, 2 - 2 * x[0] + x[1] ** 2], [0.3 - x[1]]


def go_on(optimizer, evaluations):
    while optimizer.n_evals < evaluations:
        x = optimizer.ask(1)[0]
        optimizer.tell(x, *fun(x))
    return optimizer


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    study = mc.Optimizer([(0, 1)] * 2, 2, n_constraints=1, estimate=estimate, seed=1, checkpoint=folder / "study.moea")
    go_on(study, 5).result().save(folder / "result.moea")
