"""Writes a state whose archive has dropped some designs and pinned others."""

import sys

import moea_c as mc

PROBLEM = mc.problems.get("mop2")


def go_on(optimizer, evaluations):
    while optimizer.n_evals < evaluations:
        X = optimizer.ask()
        optimizer.tell(X, PROBLEM(X))
    return optimizer


if __name__ == "__main__":
    go_on(mc.Optimizer(PROBLEM.bounds, 2, algorithm=mc.Adaptive(4), history=True, seed=1), 1000).save(sys.argv[1])
