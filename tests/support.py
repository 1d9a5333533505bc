"""What several test files share."""

import contextlib
import importlib
import itertools
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
import pytest

import moea_c as mc

TESTS = Path(__file__).parent
ROOT = TESTS.parent
LEVELS = ["baseline", "avx2", "avx512"]

ALGORITHMS = {
    "Adaptive": mc.Adaptive(),
    "NSGA2": mc.NSGA2(),
    "NSGA2-DE": mc.NSGA2(offspring=15, variation=mc.DE(0.5, 0.5, repair="reflect")),
    "NSGA2-bits": mc.NSGA2(variation=mc.BitString(bits=20, crossover="two-point")),
    "ParetoDE": mc.ParetoDE(),
    "ParetoDE-parent": mc.ParetoDE(selection="parent", repair="clip"),
    "ParetoDE-front": mc.ParetoDE(mating="front", base="current", repair="midpoint", mutation=0.7),
    "MOCS1": mc.MOCS(variant=1, offspring=10, variation=mc.BitString()),
    "MOCS2": mc.MOCS(),
    "MOCS3": mc.MOCS(variant=3, truncation="clustering"),
    "SharingGA": mc.SharingGA(),
    "SharingGA-objective": mc.SharingGA(space="objective", alpha=2, beta=1.5),
    "SPEA2": mc.SPEA2(),
    "PESA2": mc.PESA2(),
    "PAES": mc.PAES(),
    "PAES-DE": mc.PAES(offspring=3, variation=mc.DE()),
    "NSGA3": mc.NSGA3(),
    "MOEAD": mc.MOEAD(),
    "MOEAD-DE": mc.MOEAD(variation=mc.DE(), offspring=7),
    "PDE": mc.PDE(),
    "Surrogate": mc.Surrogate(),
}
# An algorithm that is not listed joins with its defaults.
ALGORITHMS |= {k.__name__: k() for k in mc.Algorithm.__subclasses__() if k not in map(type, ALGORITHMS.values())}


def evals(algorithm, count):
    """A test's number of evaluations. Surrogate thinks a thousand times longer, and must do as well with far fewer."""
    return min(count, max(count // 50, 50)) if isinstance(algorithm, mc.Surrogate) else count


def at_least(needed, outcomes):
    """Whether so many are true. It stops at the one that decides, so a generator spares the other runs."""
    return needed in itertools.accumulate(map(bool, outcomes))


def usually(holds, may_stall=False):
    """Whether `holds(seed)` for 4 of 7 seeds. What is true of nine runs in ten fails this once in 400 times.

    A search that `may_stall` needs 2 of 14, which is as safe if half of its runs do. What must hold for every seed is
    asserted inside `holds`.
    """
    needed, seeds = (2, 14) if may_stall else (4, 7)
    return at_least(needed, map(holds, range(1, seeds + 1)))


def assert_same_run(a, b):
    for one, other in [((a.X, a.F, a.G), (b.X, b.F, b.G)), (a.population, b.population), (a.history, b.history)]:
        for x, y in zip(one or (), other or (), strict=True):
            np.testing.assert_array_equal(x, y)
    assert (a.n_evals, a.n_generations, a.n_failed) == (b.n_evals, b.n_generations, b.n_failed)


def environment(**variables):
    """For a child process, which can import the test modules."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return os.environ | {"PYTHONPATH": str(TESTS), "PATH": path, "MPLBACKEND": "agg"} | variables


def run(*command, cwd=None, **variables):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment(**variables), capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_python(code, *arguments, **options):
    return run(sys.executable, "-c", code, *arguments, **options)


# These keep the ranks of a test on this machine's loopback interface.
LOCAL_MPI = {"HYDRA_IFACE": "lo", "FI_PROVIDER": "tcp", "FI_TCP_IFACE": "lo", "UCX_TLS": "self,sm"}


@contextlib.contextmanager
def mpi_job(n_ranks, *command):
    """Its printout is in `stdout`. Whatever is left of it at the end is killed."""
    command = [need_program("mpirun"), "-n", str(n_ranks), *map(str, command)]
    variables = environment(**LOCAL_MPI, OPENBLAS_NUM_THREADS="1")
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=variables, text=True, **streams) as job:
        try:
            yield job
        finally:
            processes = [] if job.poll() is not None else psutil.Process(job.pid).children(recursive=True)
            for process in processes:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            job.kill()
            wait_until(lambda: not any(is_running(process.pid) for process in processes))


def run_on_ranks(n_ranks, *command, succeeds=True):
    with mpi_job(n_ranks, *command) as job:
        printed, _ = job.communicate(timeout=120)
    assert (job.returncode == 0) == succeeds, printed
    return printed


def wait_until(condition):
    """The limit is there to end a test that hangs, and is far beyond what a busy machine needs."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def is_running(pid):
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _missing(what):
    """The project's CI sets MOEA_C_REQUIRE_ALL, so that nothing is skipped there."""
    if os.environ.get("MOEA_C_REQUIRE_ALL"):
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}", allow_module_level=True)


def need(module):
    try:
        return importlib.import_module(module)
    except ImportError:
        _missing(module)


def local_cluster(threads_per_worker=1, **options):
    nowhere = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    return need("distributed").LocalCluster(
        host="127.0.0.1", threads_per_worker=threads_per_worker, **nowhere, **options
    )


def benchmark(name):
    """Importing them limits the libraries' threads, which must not reach other tests. A wheel's tests lack them."""
    with mock.patch.dict(os.environ):
        pytest.importorskip("benchmarks")
    return need(f"benchmarks.{name}")


def need_program(name):
    return shutil.which(name, path=environment()["PATH"]) or _missing(name)


# Models take milliseconds per design. With this mark the default chooses at any budget what it does at a large one.
without_models = pytest.mark.without_models
# `make test` leaves these out, and `.ci/run` runs them. It is for statistics over many runs and for stress tests, of a
# behaviour that a quick test touches too.
slow = pytest.mark.slow
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses signals, forks, links, limits or a shell of POSIX")
windows_only = pytest.mark.skipif(os.name != "nt", reason="uses what only Windows has")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's accounts of processes")
in_a_clone = pytest.mark.skipif(not (ROOT / "CMakeLists.txt").exists(), reason="a wheel is tested without some files")
unsanitized = pytest.mark.skipif(
    "ASAN_OPTIONS" in os.environ, reason="too slow under the sanitizers, or at odds with their allocator"
)


def algorithm_cases(names):
    """Sanitizers slow Surrogate thirtyfold. It has a fuzzer and C tests there, and a few of test_surrogate.py."""
    return [pytest.param(name, marks=[unsanitized] * (name == "Surrogate")) for name in names]


# It narrows the fixture `algorithm`, for a test that does not depend on how children are made.
one_of_each_kind = pytest.mark.parametrize(
    "algorithm", algorithm_cases({type(a): name for name, a in reversed(ALGORITHMS.items())}.values()), indirect=True
)
