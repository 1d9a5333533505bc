"""Ctrl-C and SIGTERM never become failed evaluations, and never cost a finished one."""

import contextlib
import ctypes
import os
import signal
import subprocess
import threading
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from support import assert_same_run, posix_only, run_python, wait_until

import moea_c as mc

RUN = {"algorithm": mc.NSGA2(10), "max_evals": 35, "seed": 1, "history": True, "on_error": "skip"}
STOPS = [signal.SIGINT, signal.SIGTERM]


@pytest.fixture(autouse=True)
def usual_handlers():
    before = signal.signal(signal.SIGINT, signal.default_int_handler), signal.signal(signal.SIGTERM, signal.SIG_DFL)
    yield
    for number, handler in zip(STOPS, before, strict=True):
        signal.signal(number, handler)


def send(number):
    """On Windows, os.kill would end the process."""
    os.kill(os.getpid(), number) if os.name == "posix" else signal.raise_signal(number)


def at_call(count, action):
    calls, lock = [], threading.Lock()

    def fun(x):
        with lock:
            calls.append(x)
            is_due = len(calls) == count
        return action() if is_due else curve(x)

    return fun


def assert_resumes_as_unbroken(path):
    assert mc.Optimizer.load(path).result().n_failed == 0
    assert_same_run(mc.minimize(curve, SQUARE, checkpoint=path, **RUN), mc.minimize(curve, SQUARE, **RUN))


def leave(*_):
    raise SystemExit(3)


@pytest.mark.parametrize("threads", [0, 2])
@pytest.mark.parametrize(
    ("number", "handler"), [(signal.SIGINT, None), (signal.SIGTERM, None), (signal.SIGTERM, leave)]
)
def test_a_solver_that_the_same_signal_has_killed_is_not_a_failure(tmp_path, number, handler, threads):
    def killed_solver():
        with contextlib.suppress(KeyboardInterrupt):  # as a bare except does
            send(number)
        raise OSError("no output file")

    fun = at_call(14, killed_solver)
    if handler:
        signal.signal(number, handler)
    with ThreadPoolExecutor(threads or 1) as pool, pytest.raises(SystemExit if handler else KeyboardInterrupt):
        mc.minimize(fun, SQUARE, workers=pool if threads else 1, checkpoint=tmp_path / "run", **RUN)
    assert_resumes_as_unbroken(tmp_path / "run")


@posix_only
@pytest.mark.parametrize("number", STOPS)
def test_a_solver_that_is_signalled_without_us_is_run_again_and_fails_the_second_time(number):
    def stopped_solver():
        subprocess.run(["sh", "-c", f"kill -{int(number)} $$"], check=True)

    assert_same_run(mc.minimize(at_call(14, stopped_solver), SQUARE, **RUN), mc.minimize(curve, SQUARE, **RUN))
    with pytest.warns(RuntimeWarning, match="signal stopped .* twice"):
        assert mc.minimize(lambda x: stopped_solver(), SQUARE, **RUN | {"max_evals": 2}).n_failed == 2


def test_a_slow_failure_waits_for_a_signal_that_is_on_its_way(tmp_path, clock, monkeypatch):
    waits = []
    monkeypatch.setattr(
        "moea_c._evaluation.evaluators.sleep", lambda s: waits.append(s) or signal.raise_signal(STOPS[1])
    )
    fun = at_call(14, lambda: setattr(clock, "now", 3600))
    with pytest.raises(KeyboardInterrupt):
        mc.minimize(fun, SQUARE, checkpoint=tmp_path / "run", **RUN)
    assert waits == [1]
    assert_resumes_as_unbroken(tmp_path / "run")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_compiled_evaluation_that_ends_after_the_signal_is_kept(tmp_path, workers):
    doubles, rows, lock = ctypes.POINTER(ctypes.c_double), [], threading.Lock()

    @ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_size_t] * 4, doubles, doubles, doubles, ctypes.c_void_p)
    def fun(n, n_var, n_obj, n_constraints, X, F, G, _):
        with lock:
            if sum(rows) < 12 <= sum(rows) + n:
                send(signal.SIGTERM)
            rows.append(n)
        for i in range(n):
            F[2 * i], F[2 * i + 1] = curve(X[2 * i : 2 * i + 2])
        return 0

    with pytest.raises(KeyboardInterrupt) as caught:
        mc.minimize(fun, SQUARE, n_obj=2, workers=workers, checkpoint=tmp_path / "run", **RUN)
    assert mc.Optimizer.load(tmp_path / "run").n_evals == caught.value.result.n_evals == sum(rows)
    assert "SIGTERM" in caught.value.result.message
    assert_resumes_as_unbroken(tmp_path / "run")


def test_a_batch_that_survives_the_signal_keeps_its_successes_only(tmp_path):
    def fun(X):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        return [*values_of(curve, X[:4]), *[None] * 6]

    with pytest.raises(KeyboardInterrupt) as caught:
        mc.minimize(fun, SQUARE, vectorized=True, checkpoint=tmp_path / "run", **RUN)
    assert caught.value.result.n_evals == 4
    assert_resumes_as_unbroken(tmp_path / "run")


class InThisThread(Executor):
    """So the signal has been handled by the time that the answer is there."""

    _max_workers = 1

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


@pytest.mark.parametrize("workers", [1, InThisThread()], ids=["serial", "an executor"])
@pytest.mark.parametrize("missing", ["b", "limit"], ids=["an objective", "a constraint"])
def test_the_successes_among_interrupted_failures_keep_their_own_values_and_extras(tmp_path, missing, workers):
    batches, fails = [], np.array([1, 0, 1, 1, 0, 0, 1, 0, 1, 0], bool)

    def fun(X):
        batches.append(X.copy())
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        answer = {"a": X[:, 0], "b": 1 - X[:, 0], "limit": -X[:, 1], "note": 2 * X[:, 1]}
        return answer | {missing: np.where(fails, np.nan, answer[missing])}

    options = RUN | {"obj_names": ["a", "b"], "constraint_names": ["limit"], "vectorized": True}
    with pytest.raises(KeyboardInterrupt) as caught:
        mc.minimize(fun, SQUARE, workers=workers, checkpoint=tmp_path / "run", **options)
    (X,) = batches
    for result in (caught.value.result, mc.Optimizer.load(tmp_path / "run").result()):
        history = result.history
        np.testing.assert_array_equal(history.X, X[~fails])
        np.testing.assert_array_equal(history.F[:, 0], history.X[:, 0])
        np.testing.assert_array_equal(history.G[:, 0], -history.X[:, 1])
        np.testing.assert_array_equal(history.extras["note"], 2 * history.X[:, 1])


def test_our_handlers_are_there_only_during_a_run_on_the_main_thread_and_never_replace_the_user_s():
    def during():
        seen = []
        mc.minimize(lambda x: seen.append(list(map(signal.getsignal, STOPS))) or x, SQUARE, max_evals=1)
        return seen[0]

    usual = list(map(signal.getsignal, STOPS))
    assert not set(during()) & set(usual)
    assert list(map(signal.getsignal, STOPS)) == usual
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(during).result() == usual
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, leave)
    assert during() == [signal.SIG_IGN, leave] == list(map(signal.getsignal, STOPS))


@posix_only
def test_a_process_that_fun_forks_dies_of_sigterm_as_usual():
    code = """
import os, signal, moea_c as mc

def fun(x):
    if not (child := os.fork()):
        signal.raise_signal(signal.SIGTERM)
        os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

print(mc.minimize(fun, [(0, 1)], max_evals=1).F.item())
"""
    assert float(run_python(code)) == -signal.SIGTERM


@posix_only
@pytest.mark.parametrize("victim", ["solver", "worker"])
def test_a_scheduler_that_stops_both_tries_before_it_reaches_us_causes_no_failure(tmp_path, victim):
    tries = tmp_path / "tries"
    tries.touch()

    def fun(x):
        if mc.evaluation_number() == 3:
            tries.write_text(tries.read_text() + "x")
            if victim == "worker":
                os.kill(os.getpid(), signal.SIGTERM)
            raise subprocess.CalledProcessError(-signal.SIGTERM, "solver")
        return x

    def scheduler():
        wait_until(lambda: tries.read_text() == "xx")
        time.sleep(0.4)
        os.kill(os.getpid(), signal.SIGTERM)

    (thread := threading.Thread(target=scheduler)).start()
    with pytest.raises(KeyboardInterrupt) as stopped:
        mc.minimize(fun, [(0, 1)] * 2, workers=2, on_error="skip", checkpoint=tmp_path / "run", timeout=30, max_time=30)
    thread.join()
    assert stopped.value.result.n_failed == 0


@posix_only
@pytest.mark.parametrize("call", ["pareto_rank(F)", "select(F, 90_000)", "indicators.igd(F, F)"])
def test_a_long_kernel_is_left_at_ctrl_c(call):
    """Its thread is still at work afterwards, which a call that had been waited for would not be."""
    code = f"""
import os, signal, threading, numpy as np, moea_c as mc, moocore
F = np.random.default_rng(0).random((600_000, 12))
def interrupt():
    while threading.active_count() < 3:
        pass
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    mc.{call}
except KeyboardInterrupt:
    print(any(thread.name.endswith("(call)") for thread in threading.enumerate()))
"""
    assert run_python(code).strip() == "True"


def test_a_time_limit_that_has_passed_does_not_cut_short_the_choice_of_a_large_front(clock):
    line, sizes = np.linspace(0, 1, 60_000), []

    def look(result):
        clock.now += 100
        sizes.append(len(result.F))

    known = {"x0": line[:, None], "f0": np.column_stack([line, 1 - line]), "noisy": False}
    options = {"algorithm": mc.Adaptive(20_000), "callback": look, "max_time": 50, "seed": 1}
    result = mc.minimize(lambda x: (x[0], 1 - x[0]), [(0, 1)], **known, **options)
    assert sizes == [20_000] == [len(result.F)]
