import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from support import assert_same_run, environment, linux_only, need, posix_only, unsanitized, wait_until

import moea_c as mc

RUN = {"algorithm": mc.NSGA2(10), "max_evals": 95, "seed": 1, "history": True}


def uneven(x):
    time.sleep(0.002 * x[1])
    return None if x[0] > 0.9 else curve(x)


def test_threads_give_the_bits_of_a_serial_run(algorithm):
    options = {"algorithm": algorithm, "max_evals": 250, "seed": 1, "history": True}
    with ThreadPoolExecutor(3) as threads, warnings.catch_warnings(action="ignore"):
        assert_same_run(mc.minimize(uneven, SQUARE, workers=threads, **options), mc.minimize(uneven, SQUARE, **options))


@pytest.mark.parametrize("workers", [2, -1])
def test_processes_take_lambdas_and_give_the_same_bits(workers):
    options = RUN | {"algorithm": mc.NSGA2(200), "max_evals": 950, "args": (3,), "n_constraints": 1}
    fun = lambda x, k: ((x[0], k - x[0] + x[1]), 0.2 - x[0])  # noqa: E731
    assert_same_run(mc.minimize(fun, SQUARE, workers=workers, **options), mc.minimize(fun, SQUARE, **options))


@pytest.mark.parametrize("fun", [curve, mc.problems.get("zdt1", n_var=2)])
def test_a_process_pool_stays_open_and_gives_the_same_bits(fun):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same_run(mc.minimize(fun, SQUARE, workers=pool, **RUN), mc.minimize(fun, SQUARE, **RUN))
        assert pool.submit(abs, -1).result() == 1


class Counting(Executor):
    """An executor that does not say how large it is."""

    def __init__(self):
        self.inner, self.requests = ThreadPoolExecutor(2), 0

    def submit(self, *call):
        self.requests += 1
        return self.inner.submit(*call)


def test_any_executor_will_do():
    executor = Counting()
    assert_same_run(mc.minimize(curve, SQUARE, workers=executor, **RUN), mc.minimize(curve, SQUARE, **RUN))
    assert executor.requests > 0


def test_cheap_designs_go_in_chunks(clock):
    executor = Counting()
    executor._max_workers = 2
    mc.minimize(lambda x: (x[0], x[1]), SQUARE, algorithm=mc.NSGA2(500), max_evals=5000, workers=executor)
    assert executor.requests < 500


def test_a_vectorized_batch_is_shared_out():
    sizes = []
    with ThreadPoolExecutor(2) as threads:
        result = mc.minimize(
            lambda X: sizes.append(len(X)) or values_of(curve, X), SQUARE, vectorized=True, workers=threads, **RUN
        )
    assert_same_run(result, mc.minimize(curve, SQUARE, **RUN))
    assert sizes[:4] == [5] * 4


def test_a_batch_too_small_for_the_workers_warns_once():
    with ThreadPoolExecutor(12) as threads, pytest.warns(UserWarning, match="10 designs is too small for 12") as caught:
        mc.minimize(curve, SQUARE, workers=threads, **RUN)
    assert [warning.filename for warning in caught] == [__file__]


def test_asynchronous_workers_do_not_wait_for_a_slow_one(algorithm):
    calls, others_done = [], threading.Event()

    def fun(x):
        calls.append(x)
        if calls[0] is x:
            assert others_done.wait(120)
        if len(calls) == 400:
            others_done.set()
        return curve(x)

    with ThreadPoolExecutor(4) as threads:
        result = mc.minimize(
            fun, SQUARE, algorithm=algorithm, workers=threads, asynchronous=True, max_evals=500, seed=1
        )
    assert result.n_evals == len(calls) == 500


def test_asynchronous_workers_end_with_a_small_space():
    with ThreadPoolExecutor(8) as threads:
        result = mc.minimize(uneven, [(0, 1)] * 3, integrality=True, workers=threads, asynchronous=True)
    assert result.n_evals == 8


def test_a_stop_waits_for_the_evaluations_that_have_begun(clock):
    calls, all_begun = [], threading.Barrier(4, lambda: setattr(clock, "now", 2))

    def fun(x):
        calls.append(x)
        all_begun.wait(120)
        return curve(x)

    with ThreadPoolExecutor(4) as threads:
        result = mc.minimize(fun, SQUARE, workers=threads, max_time=1)
    assert result.n_evals == len(calls) == 4


class Immediate(Executor):
    """Four workers whose answers are all there before the first is read."""

    _max_workers = 4

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def test_an_exception_keeps_the_answers_that_other_workers_have_finished(tmp_path):
    calls = []
    with pytest.raises(ZeroDivisionError) as caught:
        mc.minimize(
            lambda x: calls.append(x) or (curve(x) if len(calls) > 1 else 1 / 0),
            SQUARE,
            workers=Immediate(),
            checkpoint=tmp_path / "run",
            **RUN,
        )
    np.testing.assert_array_equal(caught.value.result.history.X, calls[1:])
    assert mc.Optimizer.load(tmp_path / "run").n_evals == len(calls) - 1 == 3


class Awkward(Exception):
    def __init__(self, code, stage):
        super().__init__(f"code {code} in {stage}")


@pytest.mark.parametrize(
    ("error", "kind"), [(lambda: KeyError("mesh"), KeyError), (lambda: Awkward(3, "mesh"), RuntimeError)]
)
def test_an_exception_in_a_process_arrives_with_its_traceback(error, kind):
    def solver(x):
        if x[0] > 0.5:
            raise error()
        return curve(x)

    with pytest.raises(kind, match="mesh") as caught:
        mc.minimize(solver, SQUARE, workers=2, **RUN)
    assert "in solver" in "".join(caught.value.__notes__)
    assert isinstance(caught.value.result, mc.Result)
    assert not multiprocessing.active_children()


def test_skipped_errors_in_processes_equal_those_in_a_serial_run():
    def fun(x):
        return curve(x) if x[0] < 0.7 else 1 / 0

    options = RUN | {"on_error": "skip"}
    assert_same_run(mc.minimize(fun, SQUARE, workers=2, **options), mc.minimize(fun, SQUARE, **options))


def test_a_function_that_cannot_be_pickled_is_explained():
    with pytest.raises(TypeError, match="ThreadPoolExecutor"):
        mc.minimize(lambda x, lock: x, SQUARE, args=(threading.Lock(),), workers=2)


def dies_once(x, folder):
    """Logs each call. The first one after 30 kills its process."""
    with open(folder / "log", "ab") as log:
        log.write(b"e")
        if log.tell() >= 30:
            try:
                (folder / "died").touch(exist_ok=False)
            except FileExistsError:
                pass
            else:
                log.flush()
                os.kill(os.getpid(), signal.SIGKILL)
    time.sleep(0.051)  # too slow to go in chunks
    return curve(x)


@posix_only
def test_a_dead_process_costs_only_its_own_evaluation(tmp_path):
    assert_same_run(
        mc.minimize(dies_once, SQUARE, args=(tmp_path,), workers=3, **RUN), mc.minimize(curve, SQUARE, **RUN)
    )
    assert (tmp_path / "log").stat().st_size == 95 + 1


def test_a_design_that_always_kills_its_worker_counts_as_failed():
    deadly = mc.minimize(curve, SQUARE, **RUN).history.X[44]
    with pytest.warns(RuntimeWarning, match="died twice"):
        result = mc.minimize(lambda x: os._exit(1) if (x == deadly).all() else curve(x), SQUARE, workers=2, **RUN)
    assert_same_run(result, mc.minimize(lambda x: None if (x == deadly).all() else curve(x), SQUARE, **RUN))
    assert result.n_failed == 1


@pytest.mark.filterwarnings("ignore:a worker died")
@unsanitized
def test_workers_that_only_die_end_the_run():
    with pytest.raises(RuntimeError, match="every worker died"):
        mc.minimize(lambda x: os._exit(1), SQUARE, workers=2)


SLOW = """
import os, pathlib, signal, sys, time, moea_c as mc
signal.signal(signal.SIGINT, signal.default_int_handler)
folder = pathlib.Path(sys.argv[1])

def fun(x):
    if x[0] > 0.8:
        (folder / f"{os.getpid()}.pid").touch()
        time.sleep(1000)
    return x

try:
    mc.minimize(fun, [(0, 1)] * 2, x0=[[0.1, 0.2], [0.9, 0], [0.2, 0.1], [1, 0]], workers=2, checkpoint=folder / "run")
except KeyboardInterrupt as error:
    print(error.result.n_evals)
"""


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@linux_only
@pytest.mark.parametrize("how", ["terminal", "interrupt", "kill"])
def test_no_worker_outlives_ctrl_c_or_a_kill(tmp_path, how):
    command = [sys.executable, "-c", SLOW, tmp_path]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE, start_new_session=True) as process:
        wait_until(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
        (os.killpg if how == "terminal" else os.kill)(process.pid, signal.SIGKILL if how == "kill" else signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    wait_until(lambda: not any(is_running(path.stem) for path in tmp_path.glob("*.pid")))
    saved = mc.Optimizer.load(tmp_path / "run").n_evals
    assert saved >= 1
    assert how == "kill" or int(output) == saved


@posix_only
@unsanitized
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_bits(tmp_path, monkeypatch):
    distributed = need("distributed")
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client:
        result = mc.minimize(dies_once, SQUARE, args=(tmp_path,), workers=client, **RUN)
        assert mc.minimize(uneven, SQUARE, workers=client, asynchronous=True, **RUN).n_evals == 95
    assert (tmp_path / "died").exists()
    assert_same_run(result, mc.minimize(curve, SQUARE, **RUN))
    np.testing.assert_array_less((tmp_path / "log").stat().st_size, 99)
