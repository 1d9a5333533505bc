"""Pairs of MPI ranks that evaluate a design each: a tapered cantilever, for little mass and little sag.

Run it as: mpirun -n 4 python cantilever.py [EVALUATIONS]. After a kill the next start resumes it, with any even number
of ranks.
"""

import sys

import numpy as np
from mpi4py import MPI

import moea_c as mc

N_CELLS = 100_000


def simulate(group: MPI.Intracomm, root: float, tip: float) -> dict[str, float]:
    arm = (np.arange(group.rank, N_CELLS, group.size) + 0.5) / N_CELLS  # this rank's share of the cells
    depth = root * arm + tip * (1 - arm)
    mass, sag = group.allreduce(np.array([depth.sum(), (arm**2 / depth**3).sum()])) / N_CELLS
    return {"mass": mass, "sag": sag}


result = mc.minimize(
    simulate,
    {"root": (1, 5), "tip": (1, 5)},
    named=True,
    obj_names=["mass", "sag"],
    algorithm=mc.NSGA2(20),
    workers=mc.Ranks(per_design=2),
    checkpoint="cantilever.moea",
    max_evals=int(sys.argv[1]) if len(sys.argv) > 1 else 400,
    seed=1,
)
if MPI.COMM_WORLD.rank == 0:  # every rank has the result
    print(result)
