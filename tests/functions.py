"""Functions to optimise. Child processes import this file, so it leaves pytest out."""

import math

import numpy as np

SQUARE = [(0, 1), (0, 1)]


def curve(x):
    """The front is f2 = 1 - sqrt(f1), where all variables but the first are 0."""
    first, *others = np.asarray(x).tolist()
    g = 1 + 3 * sum(others) / len(others)
    return first, g - math.sqrt(first * g)


def values_of(fun, X):
    return np.array([fun(x) for x in X])
