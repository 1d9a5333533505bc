"""The examples in which groups of MPI ranks evaluate designs together."""

import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, mpi_job, need, need_program, posix_only, run, run_on_ranks, unsanitized, wait_until

import moea_c as mc

pytestmark = [posix_only, unsanitized, pytest.mark.usefixtures("in_a_scratch_folder")]
EXAMPLES, STUDY = ROOT / "examples" / "mpi", Path("cantilever.moea")


def in_c():
    need_program("cmake")
    options = f"-Dmoea_DIR={mc.get_cmake_dir()}", f"-DMPI_C_COMPILER={need_program('mpicc')}"
    run("cmake", "-S", EXAMPLES, "-B", "build", *options)
    run("cmake", "--build", "build")
    return lambda max_evals: ("build/cantilever", 2, max_evals, STUDY)


def in_python():
    need("mpi4py")
    return lambda max_evals: (sys.executable, EXAMPLES / "cantilever.py", max_evals)


def so_far():
    return mc.Optimizer.load(STUDY).result()


@pytest.mark.parametrize("language", [in_c, in_python])
def test_a_job_that_is_killed_resumes_on_fewer_ranks_and_makes_the_designs_of_a_serial_run(language):
    command = language()
    with mpi_job(4, *command(10**6)):
        wait_until(lambda: STUDY.exists() and mc.Optimizer.load(STUDY).n_evals >= 25)
    max_evals = so_far().n_evals + 30
    run_on_ranks(2, *command(max_evals))

    history = so_far().history
    arm = (np.arange(1000) + 0.5) / 1000
    depths = history.X @ [arm, 1 - arm]
    np.testing.assert_allclose(history.F, np.c_[depths.mean(1), (arm**2 / depths**3).mean(1)], rtol=1e-4)
    values = {x.tobytes(): f for x, f in zip(history.X, history.F, strict=True)}
    serial = mc.minimize(
        lambda x: values[x.tobytes()], [(1, 5)] * 2, algorithm=mc.NSGA2(20), max_evals=max_evals, seed=1
    )
    np.testing.assert_array_equal(history.X, serial.history.X)
