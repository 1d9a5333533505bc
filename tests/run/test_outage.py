"""A licence server that goes down, against designs that fail."""

import itertools
import shutil
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from data import make_overtaken
from support import TESTS, assert_same_run, evals, one_of_each_kind, slow, unsanitized, without_models

import moea_c as mc

SQUARE = [(0, 1)] * 2
RUN = {"seed": 1, "on_error": "skip", "history": True}


def curve(x):
    if x[1] > 0.8:
        raise RuntimeError("diverged")
    return x[0], 1 - x[0] + x[1]


class Licensed:
    def __init__(self, licences, fun=curve):
        self.left, self.fun, self.calls = licences, fun, 0

    def __call__(self, x):
        self.calls += 1
        self.left -= 1
        if self.left < 0:
            raise ConnectionError("the licence server is down")
        return self.fun(x)


@pytest.mark.parametrize("after", [20, 33])
@one_of_each_kind
def test_it_stops_soon_says_why_and_resumes_as_the_unbroken_run(algorithm, after, tmp_path):
    options, fun = RUN | {"algorithm": algorithm}, Licensed(after)
    stopped = mc.minimize(fun, SQUARE, checkpoint=tmp_path / "run", max_evals=5000, **options)
    assert not stopped.success
    assert "outage" in stopped.message
    assert "the licence server is down" in stopped.message
    assert fun.calls < after + 45
    assert stopped.n_evals <= after
    assert stopped.n_failed == (stopped.history.X[:, 1] > 0.8).sum()
    assert_same_run(mc.Optimizer.load(tmp_path / "run").result(), stopped)
    again = mc.minimize(fun, SQUARE, checkpoint=tmp_path / "run", max_evals=5000, **options)
    assert (again.success, again.n_evals) == (False, stopped.n_evals)
    budget = evals(algorithm, 250)
    resumed = mc.minimize(curve, SQUARE, checkpoint=tmp_path / "run", max_evals=budget, **options)
    assert_same_run(resumed, mc.minimize(curve, SQUARE, max_evals=budget, **options))


def rows_of(fun):
    def batch(X):
        return [None if fun.left <= 0 else fun(x) for x in X]

    return batch


@pytest.mark.parametrize("kind", [mc.Adaptive(), mc.PAES(), mc.NSGA2()])
@pytest.mark.parametrize("form", ["raises", "None", "NaN rows", "threads"])
def test_without_a_checkpoint_the_result_lacks_those_failures_too(kind, form):
    fun = Licensed(20, lambda x: (x[0], 1 - x[0]))
    with ThreadPoolExecutor(2) as threads:
        call, options = {
            "raises": (fun, {}),
            "None": (lambda x: fun(x) if fun.left else None, {}),
            "NaN rows": (rows_of(fun), {"vectorized": True}),
            "threads": (fun, {"workers": threads, "asynchronous": True}),
        }[form]
        result = mc.minimize(call, SQUARE, algorithm=kind, max_evals=5000, on_error="skip", seed=1, **options)
    assert (result.success, result.n_evals, result.n_failed) == (False, 20, 0)


def test_with_workers_a_slow_success_does_not_vouch_for_the_failures_that_overtook_it(tmp_path):
    def fun(x, is_down):
        number = mc.evaluation_number()
        time.sleep(0.5 * (is_down and number == 21))
        return None if is_down and not 0 < number <= 21 else (x[0], 1 - x[0] + x[1])

    options = RUN | {"algorithm": mc.NSGA2(10), "max_evals": 60}
    stopped = mc.minimize(fun, SQUARE, args=(True,), workers=2, checkpoint=tmp_path / "run", **options)
    assert (stopped.success, stopped.n_evals, stopped.n_failed) == (False, 21, 0)
    resumed = mc.minimize(fun, SQUARE, args=(False,), workers=2, checkpoint=tmp_path / "run", **options)
    assert_same_run(resumed, mc.minimize(fun, SQUARE, args=(False,), **options))


def test_successes_do_not_vouch_for_a_long_evaluation_that_fails_after_them():
    is_down = threading.Event()

    def fun(x):
        number = mc.evaluation_number()
        if number > 40:
            is_down.set()
        time.sleep(0.03)  # too long to share a request
        has_failed = is_down.wait(60) if number == 25 else number > 40 or number == 0
        return None if has_failed else (x[0], 1 - x[0] + x[1])

    with ThreadPoolExecutor(2) as threads:
        options = {"algorithm": mc.NSGA2(10), "workers": threads, "asynchronous": True}
        result = mc.minimize(fun, SQUARE, max_evals=200, **options, **RUN)
    assert (result.success, result.n_evals, result.n_failed) == (False, 39, 0)


def test_a_stored_study_knows_that_nothing_vouches_for_a_late_failure(tmp_path):
    shutil.copy(TESTS / "data" / "overtaken" / "study.moea", tmp_path / "run")
    assert mc.Optimizer.load(tmp_path / "run").result().n_failed == 1
    with ThreadPoolExecutor(2) as threads:
        options = {"checkpoint": tmp_path / "run", "workers": threads, "asynchronous": True}
        result = mc.minimize(make_overtaken.fun, max_evals=30, **options, **make_overtaken.PROBLEM)
    assert (result.n_evals, result.n_failed) == (30, 0)


@slow
@unsanitized
def test_a_solver_that_only_hangs_is_an_outage_too():
    def fun(x):
        time.sleep(0 if 0 < mc.evaluation_number() <= 200 else 3600)
        return x

    result = mc.minimize(fun, SQUARE, timeout=0.5, max_evals=5000, seed=1)
    assert (result.n_evals, result.n_failed) == (200, 0)
    assert "outage" in result.message
    assert "The last error was a timeout" in result.message


@slow
@pytest.mark.parametrize("rate", [0.3, 0.6, 0.9])
@pytest.mark.parametrize("has_bad_region", [False, True])
@without_models
def test_random_failures_never_stop_a_run(rate, has_bad_region):
    for seed in range(30):
        rng = np.random.default_rng(seed)

        def fun(x, rng=rng):
            return None if rng.random() < rate or (has_bad_region and x[1] < 0.5) else (x[0], 1 - x[0] + x[1])

        result = mc.minimize(fun, SQUARE, max_evals=1000, seed=seed)
        assert (result.n_evals, result.success) == (1000, True)


def test_an_outage_that_ends_just_before_the_first_check_does_not_count(tmp_path):
    calls = itertools.count(1)
    x0 = np.column_stack([np.linspace(0, 1, 40), np.zeros(40)])
    result = mc.minimize(
        lambda x: None if 31 <= next(calls) <= 35 else curve(x),
        SQUARE,
        x0=x0,
        max_evals=40,
        checkpoint=tmp_path / "run",
        seed=1,
    )
    assert (result.n_evals, result.n_failed) == (40, 0)


def test_a_bad_region_costs_two_checks_which_change_nothing(tmp_path):
    numbers = []

    def fun(x):
        numbers.append(mc.evaluation_number())
        return curve(x)

    x0 = np.column_stack([np.linspace(0, 1, 40), [0.1] * 30 + [0.9] * 9 + [0.1]])
    options = {"x0": x0, "seed": 1, "noisy": False}
    result = mc.minimize(fun, SQUARE, on_error="skip", max_evals=41, checkpoint=tmp_path / "run", **options)
    assert numbers == [*range(1, 36), 0, 0, *range(36, 42)]
    optimizer = mc.Optimizer(SQUARE, 2, **options)
    for count in (40, 1):
        X = optimizer.ask(count)
        optimizer.tell(X, [None if x[1] > 0.8 else curve(x) for x in X])
    assert_same_run(result, optimizer.result())


def test_a_kill_loses_no_failure_of_a_design(tmp_path):
    def fun(x):
        if (number := mc.evaluation_number()) > 1:
            shutil.copy(tmp_path / "run", tmp_path / str(number))
        return curve(x) if x[0] > 0.4 else None

    options = RUN | {"n_obj": 2, "max_evals": 60}
    whole = mc.minimize(fun, SQUARE, checkpoint=tmp_path / "run", **options)
    for number in range(2, 61):
        assert mc.Optimizer.load(tmp_path / str(number)).n_evals == number - 1
    for number in (10, 16, 17, 31):
        shutil.copy(tmp_path / str(number), tmp_path / "killed")
        assert_same_run(mc.minimize(fun, SQUARE, checkpoint=tmp_path / "killed", **options), whole)


def test_an_interrupt_during_the_checks_does_not_make_the_failures_count(tmp_path):
    def fun(x):
        if licensed.calls == 28:
            raise KeyboardInterrupt
        return licensed(x)

    licensed = Licensed(20, lambda x: x)
    with pytest.raises(KeyboardInterrupt):
        mc.minimize(fun, SQUARE, max_evals=60, checkpoint=tmp_path / "run", **RUN)
    resumed = mc.minimize(lambda x: x, SQUARE, max_evals=60, checkpoint=tmp_path / "run", **RUN)
    assert_same_run(resumed, mc.minimize(lambda x: x, SQUARE, max_evals=60, **RUN))


def test_when_nothing_has_succeeded_a_slow_solver_gets_an_early_warning(clock):
    def fun(x):
        clock.now += 4
        raise ConnectionError("down")

    with pytest.warns(
        RuntimeWarning, match="no evaluation has succeeded yet. The first error was ConnectionError"
    ) as said:
        result = mc.minimize(fun, SQUARE, n_obj=2, **RUN)
    assert (len(said), result.n_failed, result.success) == (1, 200, False)


@slow
@unsanitized
def test_a_solver_that_prints_a_violation_as_it_dies_is_in_an_outage_too(tmp_path):
    script = """import os, sys
if os.path.exists(sys.argv[1]) and os.path.basename(os.getcwd()) > "000020":
    print("gain = 0"), print("no licence", file=sys.stderr)
else:
    print("f = {{x1}}, h = {{x2}}, gain = 80")"""
    (down := tmp_path / "down").touch()
    solver = mc.Program([sys.executable, "-S", "-c", script, str(down)], folder=tmp_path / "runs")
    options = {"obj_names": ["f", "h"], "constraints": {"gain": (75, None)}, "seed": 1, "max_evals": 60}
    stopped = mc.minimize(solver, SQUARE, checkpoint=tmp_path / "run", **options)
    assert (stopped.success, stopped.n_evals) == (False, 20)
    assert "no licence" in stopped.message
    down.unlink()
    resumed = mc.minimize(solver, SQUARE, checkpoint=tmp_path / "run", **options)
    unbroken = mc.Program(solver.command, folder=tmp_path / "unbroken")
    assert_same_run(resumed, mc.minimize(unbroken, SQUARE, **options))


@pytest.mark.parametrize("down", [range(1, 99), range(3, 14), range(27, 99)], ids=["all", "early", "at the end"])
def test_failures_that_no_success_vouches_for_do_not_spend_the_budget(down, tmp_path):
    def run(down):
        calls = itertools.count(1)

        def fun(x):
            return None if next(calls) in down else (x[0], 1 - x[0] + x[1])

        return mc.minimize(fun, SQUARE, n_obj=2, checkpoint=tmp_path / "run", max_evals=30, seed=1)

    first, second = run(down), run(())
    assert (second.n_evals, second.n_failed, second.success) == (30, 0, True)
    assert first.n_failed == 0 or 30 in down


def test_a_given_design_serves_as_the_check(tmp_path):
    options = RUN | {"x0": [[0.5, 0.5]], "f0": [[0.5, 1]], "max_evals": 150}
    stopped = mc.minimize(Licensed(0), SQUARE, checkpoint=tmp_path / "run", **options)
    assert (stopped.success, stopped.n_evals) == (False, 0)
    assert "outage" in stopped.message
    resumed = mc.minimize(curve, SQUARE, checkpoint=tmp_path / "run", **options)
    assert_same_run(resumed, mc.minimize(curve, SQUARE, **options))


def test_given_designs_do_not_make_a_success_of_a_run_that_only_failed():
    result = mc.minimize(Licensed(0), SQUARE, x0=[[0.5, 0.5]], f0=[[0.5, 1]], max_evals=10, **RUN)
    assert (result.success, len(result.X)) == (False, 1)
    assert "Every evaluation failed" in result.message
