"""Evaluations on MPI ranks: rank 0 optimises and the others evaluate. mpi_job.sbatch submits it.

Run it as: mpiexec -n 3 python -m mpi4py.futures mpi_job.py
"""

import numpy as np
from mpi4py.futures import MPIPoolExecutor

import moea_c as mc


def simulate(x: np.ndarray) -> tuple[float, float]:
    return x[0], 1 - np.sqrt(x[0]) + x[1] ** 2


if __name__ == "__main__":
    with MPIPoolExecutor() as ranks:
        result = mc.minimize(simulate, [(0, 1), (-1, 1)], workers=ranks, checkpoint="job.moea", max_evals=40, seed=1)
    result.save("job.result")
    print(result)
