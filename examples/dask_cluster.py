"""Evaluations of uneven length on a Dask cluster. For a real one, give Client its scheduler's address."""

import time

import numpy as np
from dask.distributed import Client

import moea_c as mc


def simulate(x: np.ndarray) -> tuple[float, float]:
    time.sleep(0.02 * x[0])
    return x[0], 1 - np.sqrt(x[0]) + x[1] ** 2


if __name__ == "__main__":
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        print(mc.minimize(simulate, [(0, 1), (-1, 1)], workers=client, asynchronous=True, max_evals=40))
