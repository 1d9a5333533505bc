"""pycma's IPOP-CMA-ES on COCO's bbob suite. `python -m benchmarks.peers.bbob` rewrites data/bbob_peers.csv."""

from collections.abc import Callable
from importlib.metadata import version

import cma
import numpy as np

from ..problems.bbob import N_VAR, shares
from ..report import DATA, write_rows

FILE = DATA / "bbob_peers.csv"
IPOP_SIGMA, IPOP_START, IPOP_RESTARTS = 2, 4, 9  # as in its COCO experiments


def ipop(fun: Callable[[np.ndarray], float], seed: int) -> None:
    rng = np.random.default_rng(seed)
    options = {"seed": seed, "verbose": -9}
    cma.fmin2(fun, lambda: rng.uniform(-IPOP_START, IPOP_START, N_VAR), IPOP_SIGMA, options, restarts=IPOP_RESTARTS)


if __name__ == "__main__":
    write_rows(FILE, [{"Algorithm": f"IPOP-CMA-ES, cma {version('cma')}"} | shares(ipop)])
