"""Writes the state of an Adaptive whose fresh population has just begun, while the old one's children are in flight."""

import sys

import numpy as np

import moea_c as mc


def fun(X):
    """Nothing is feasible, so the archive keeps the nearest miss."""
    return X, 1 + np.abs(X - 0.5).sum(axis=1, keepdims=True)


def main(path):
    optimizer = mc.Optimizer([(0, 1)] * 2, 2, n_constraints=1, algorithm=mc.Adaptive(6), seed=1)
    X = optimizer.ask()
    while optimizer.n_evals < 100 or optimizer.result().population.G.min() < 1.01:
        X, asked = optimizer.ask(), X
        optimizer.tell(asked, *fun(asked))
    optimizer.save(path)


if __name__ == "__main__":
    main(sys.argv[1])
