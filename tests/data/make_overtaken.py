"""Writes a study in which a design has failed after a later one succeeded, while others are still being evaluated."""

import sys

import moea_c as mc

PROBLEM = {"bounds": [(0, 1)] * 2, "n_obj": 2, "algorithm": mc.NSGA2(10), "noisy": False, "seed": 1}


def fun(x):
    return x[0], 1 - x[0] + x[1]


if __name__ == "__main__":
    optimizer = mc.Optimizer(**PROBLEM)
    X = optimizer.ask(10)
    optimizer.tell(X[5], fun(X[5]))
    optimizer.tell(X[:1], [None])
    optimizer.save(sys.argv[1])
