"""Writes the state of a MOCS whose members lie in a cluster of 18 and one of 2. A member's variable is its number."""

import sys

import numpy as np

import moea_c as mc


def main(path):
    F = np.repeat([(0, 1), (1, 0)], [18, 2], axis=0) + np.random.default_rng(0).normal(0, 1e-3, (20, 2))
    algorithm = mc.MOCS(20, 400, variation=mc.SBX(rate=0, mutation_rate=1, mutation_eta=1e4))
    optimizer = mc.Optimizer([(0, 20)], 2, algorithm=algorithm, x0=np.arange(20.0)[:, None], f0=F, seed=0)
    optimizer.cancel(optimizer.ask())
    optimizer.save(path)


if __name__ == "__main__":
    main(sys.argv[1])
