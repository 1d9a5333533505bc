import multiprocessing
import pickle
import threading
import time
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from support import assert_same_run, evals, one_of_each_kind

import moea_c as mc

RUN = {"algorithm": mc.NSGA2(10), "max_evals": 95, "seed": 1, "history": True}


def uneven(x):
    time.sleep(0.0005 * x[1])
    return None if x[0] > 0.9 else curve(x)


@one_of_each_kind
def test_threads_give_the_bits_of_a_serial_run(algorithm):
    options = {"algorithm": algorithm, "max_evals": evals(algorithm, 250), "seed": 1, "history": True}
    with ThreadPoolExecutor(3) as threads, warnings.catch_warnings(action="ignore"):
        assert_same_run(mc.minimize(uneven, SQUARE, workers=threads, **options), mc.minimize(uneven, SQUARE, **options))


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


@pytest.mark.parametrize(
    ("algorithm", "line"),
    [
        (mc.Adaptive(), "mc.Adaptive(batch=12)"),
        (mc.NSGA2(10, variation=mc.DE(0.5)), "mc.NSGA2(pop_size=10, offspring=12, variation=mc.DE(mutation=0.5))"),
        (mc.ParetoDE(8, repair="clip"), "mc.ParetoDE(pop_size=12, repair='clip')"),
    ],
)
def test_a_batch_too_small_for_the_workers_warns_at_once_with_the_line_that_mends_it(algorithm, line):
    warned_before = []

    def fun(x):
        warned_before.append(len(caught))
        return curve(x)

    with ThreadPoolExecutor(12) as threads:
        with pytest.warns(UserWarning, match="too small for 12 workers") as caught:
            mc.minimize(fun, SQUARE, workers=threads, **RUN | {"algorithm": algorithm})
        with warnings.catch_warnings(action="error"):
            mc.minimize(curve, SQUARE, workers=threads, **RUN | {"algorithm": eval(line)})
    assert [warning.filename for warning in caught] == [__file__]
    assert f"\n    algorithm={line}\n" in str(caught[0].message)
    assert min(warned_before) == 1


@one_of_each_kind
def test_asynchronous_workers_are_all_busy_from_the_first_design(algorithm):
    everyone = threading.Barrier(64)
    with ThreadPoolExecutor(64) as threads:
        result = mc.minimize(
            lambda x: (everyone.wait(120), curve(x))[1],
            SQUARE,
            algorithm=algorithm,
            workers=threads,
            asynchronous=True,
            max_evals=128,
        )
    assert result.n_evals == 128


@one_of_each_kind
def test_asynchronous_workers_do_not_wait_for_a_slow_one(algorithm):
    calls, others_done, budget = [], threading.Event(), evals(algorithm, 500)

    def fun(x):
        calls.append(x)
        if calls[0] is x:
            assert others_done.wait(120)
        if len(calls) >= 0.8 * budget:
            others_done.set()
        return curve(x)

    with ThreadPoolExecutor(4) as threads:
        result = mc.minimize(
            fun, SQUARE, algorithm=algorithm, workers=threads, asynchronous=True, max_evals=budget, seed=1
        )
    assert result.n_evals == len(calls) == budget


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


def test_a_vectorized_function_may_reuse_its_buffers_before_its_answer_is_read():
    F, G = np.empty((10, 2)), np.empty((10, 1))

    def fun(X):
        F[: len(X)], G[: len(X), 0] = values_of(curve, X), 0.5 - X[:, 1]
        return F[: len(X)], G[: len(X)]

    history = mc.minimize(fun, SQUARE, vectorized=True, n_constraints=1, workers=Immediate(), **RUN).history
    np.testing.assert_array_equal(history.F, values_of(curve, history.X))
    np.testing.assert_array_equal(history.G[:, 0], 0.5 - history.X[:, 1])


class PlainPickling(Immediate):
    """Answers come back through the standard pickler, as MPI's do."""

    def submit(self, function, *arguments):
        return super().submit(lambda: pickle.loads(pickle.dumps(function(*arguments))))


def test_an_exception_of_a_local_class_survives_an_executor_s_own_pickler():
    class MeshError(Exception):
        pass

    def fun(x):
        raise MeshError("tangled")

    with pytest.raises(MeshError, match="tangled"):
        mc.minimize(fun, SQUARE, workers=PlainPickling(), **RUN)


def test_running_evaluations_are_waited_for_even_if_the_workers_cannot_be_wound_down(monkeypatch):
    attempts, has_failed = [], threading.Event()

    def refuse(self, futures):
        attempts.append(has_failed.set())
        raise KeyboardInterrupt if len(attempts) > 1000 else OSError("the cluster is gone")

    def fun(x):
        if x[0] == 0:
            raise RuntimeError("mesh")
        assert has_failed.wait(120)
        return x[0], 1 - x[0]

    monkeypatch.setattr("moea_c._evaluation.workers.Workers.wind_down", refuse)
    with ThreadPoolExecutor(2) as threads, pytest.raises((RuntimeError, KeyboardInterrupt)) as caught:
        mc.minimize(fun, [(0, 1)], n_obj=2, x0=[[0], [0.5]], workers=threads)
    assert (caught.type, caught.value.result.n_evals) == (RuntimeError, 1)
