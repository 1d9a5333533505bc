import copy
import pickle
import random
import re
import signal
import subprocess
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from scipy.optimize import Bounds
from support import assert_same_run, environment, evals, posix_only, run_python, without_models

import moea_c as mc
from moea_c._results.report import Reporter

pytestmark = without_models
FEW = {"algorithm": mc.NSGA2(10), "max_evals": 95, "seed": 1}


def test_the_default_is_25000_evaluations_of_adaptive():
    problem = mc.problems.get("zdt1")
    assert_same_run(mc.minimize(problem, seed=1), mc.minimize(problem, algorithm=mc.Adaptive(), max_evals=25e3, seed=1))


@pytest.mark.parametrize(
    "form",
    [
        list,
        np.array,
        lambda f: np.array(f, ">f8"),
        lambda f: np.repeat(f, 2)[::2],
        lambda f: [np.array(v) for v in f],
        lambda f: np.array(f, object),
    ],
)
def test_any_sequence_of_objectives_gives_the_same(form):
    assert_same_run(mc.minimize(lambda x: form(curve(x)), SQUARE, **FEW), mc.minimize(curve, SQUARE, **FEW))


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, np.ndarray.tolist, lambda F: tuple(F.T)])
def test_a_vectorized_function_gives_the_same(form):
    result = mc.minimize(lambda X: form(values_of(curve, X)), SQUARE, vectorized=True, **FEW)
    assert_same_run(result, mc.minimize(curve, SQUARE, **FEW))


def test_vectorized_constraints_and_failed_rows():
    def point(x):
        return None if x[1] > 0.8 else (curve(x), 0.3 - x[0])

    def batch(X):
        return [None if x[1] > 0.8 else curve(x) for x in X], np.where(X[:, 1] > 0.8, np.nan, 0.3 - X[:, 0])

    options = FEW | {"n_constraints": 1}
    assert_same_run(mc.minimize(batch, SQUARE, vectorized=True, **options), mc.minimize(point, SQUARE, **options))


def test_a_built_in_problem_gives_the_same_in_c_and_through_python():
    problem = mc.problems.get("dtlz2")
    assert_same_run(
        mc.minimize(problem, **FEW),
        mc.minimize(lambda x: problem(x), problem.bounds, noisy=False, history=False, **FEW),
    )


@pytest.mark.parametrize("bounds", [np.array(SQUARE), Bounds([0, 0], 1), {"a": (0, 1), "b": [0, 1]}])
def test_every_form_of_bounds_gives_the_same(bounds):
    assert_same_run(mc.minimize(curve, bounds, **FEW), mc.minimize(curve, SQUARE, **FEW))


def test_args_follow_the_design():
    result = mc.minimize(lambda x, a, b: (a * x[0], b - x[0]), [(0, 1)], args=(2, 5), **FEW)
    np.testing.assert_array_equal(result.F, np.hstack([2 * result.X, 5 - result.X]))


def test_learning_n_obj_within_the_first_batch_changes_nothing(algorithm):
    def fun(x):
        return None if mc.evaluation_number() <= n_failing else curve(x)

    n_failing = 0 if isinstance(algorithm, mc.PAES) else 4  # which starts from one design

    def run(n_obj):
        return mc.minimize(
            fun,
            SQUARE,
            n_obj=n_obj,
            algorithm=algorithm,
            max_evals=evals(algorithm, 400),
            seed=3,
            history=True,
        )

    assert_same_run(run(None), run(2))


@pytest.mark.parametrize("vectorized", [False, True])
def test_fun_may_change_or_keep_its_array(vectorized):
    kept = []

    def fun(x):
        f = values_of(curve, x) if vectorized else curve(x.copy())
        x[...] = -len(kept)
        kept.append(x)
        return f

    assert_same_run(mc.minimize(fun, SQUARE, vectorized=vectorized, **FEW), mc.minimize(curve, SQUARE, **FEW))
    assert all((x == -number).all() for number, x in enumerate(kept))


@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt, StopIteration])
def test_an_exception_reaches_the_caller_with_its_traceback_and_the_front(kind):
    calls = []

    def fails_on_the_seventh(x):
        if len(calls) == 6:
            raise kind("boom")
        calls.append(x)
        return curve(x)

    with pytest.raises(kind, match="boom") as caught:
        mc.minimize(fails_on_the_seventh, SQUARE, **FEW)
    assert traceback.extract_tb(caught.tb)[-1].name == "fails_on_the_seventh"
    assert caught.value.result.n_evals == 6
    assert len(caught.value.result.F) == mc.is_nondominated(values_of(curve, calls)).sum()
    assert pickle.loads(pickle.dumps(caught.value)).result.n_evals == 6


def test_an_exception_keeps_a_result_attribute_of_its_own():
    class Failed(Exception):
        result = "mine"

    def fun(x):
        raise Failed

    with pytest.raises(Failed) as caught:
        mc.minimize(fun, SQUARE)
    assert (caught.value.result, caught.value.moea_result.n_evals) == ("mine", 0)


@pytest.mark.parametrize("vectorized", [False, True])
def test_skip_counts_errors_but_lets_ctrl_c_through(vectorized):
    first, *_, last = mc.minimize(curve, SQUARE, history=True, **FEW).history.X[:10]

    def fun(x):
        if first[0] in x or last[0] in x:
            raise OSError("no licence") if first[0] in x else KeyboardInterrupt
        return values_of(curve, x) if vectorized else curve(x)

    with pytest.raises(KeyboardInterrupt) as caught:
        mc.minimize(fun, SQUARE, vectorized=vectorized, on_error="skip", **FEW)
    assert caught.value.result.n_failed == 1
    assert "OSError: no licence" in caught.value.result.message


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("way", [lambda: 1 / 0, lambda: None])
def test_a_batch_that_fails_as_a_whole_loses_only_its_bad_designs(way, workers):
    options = FEW | {"on_error": "skip", "history": True}
    with ThreadPoolExecutor(workers) as threads:
        result = mc.minimize(
            lambda X: way() if (X[:, 1] > 0.7).any() else values_of(curve, X),
            SQUARE,
            vectorized=True,
            workers=1 if workers == 1 else threads,
            **options,
        )
    assert_same_run(result, mc.minimize(lambda x: None if x[1] > 0.7 else curve(x), SQUARE, **options))
    assert result.n_failed > 2


def test_a_batch_in_which_each_row_is_said_to_have_failed_is_not_tried_again():
    sizes = []
    result = mc.minimize(lambda X: sizes.append(len(X)) or [None] * len(X), SQUARE, vectorized=True, **FEW)
    assert sum(sizes) == result.n_failed == 95


@pytest.mark.parametrize("change_at", [3, 10])
def test_a_changing_number_of_objectives_is_an_error_that_names_both(change_at):
    calls = []
    with pytest.raises(ValueError, match="returned 2 objectives; expected 3") as caught:
        mc.minimize(
            lambda x: calls.append(x) or [1.0] * (3 if len(calls) <= change_at else 2), SQUARE, on_error="skip", **FEW
        )
    assert len(calls) - 1 == caught.value.result.n_evals == change_at


@pytest.mark.parametrize(
    ("fun", "options", "kind", "message"),
    [
        (lambda X: X.T, {"vectorized": True}, ValueError, r"shape \(2, 10\) for 10 designs.*Transpose"),
        (lambda X: X[0], {"vectorized": True}, ValueError, r"shape \(2,\)"),
        (lambda X: (X, X), {"vectorized": True}, ValueError, "set n_constraints"),
        (lambda X: list(X.T), {"vectorized": True, "algorithm": mc.NSGA2(2)}, ValueError, "rows or columns"),
        (lambda x: (x, x), {}, ValueError, "set n_constraints"),
        (lambda x: (x, 1.0), {}, ValueError, "set n_constraints"),
        (lambda x: x, {"n_constraints": 1}, ValueError, r"pair \(objectives, constraints\)"),
        (lambda x: (x, x), {"n_constraints": 3}, ValueError, "2 constraints; expected 3"),
        (lambda x: (), {}, ValueError, "0 objectives"),
        (lambda x: "1.5", {}, TypeError, "real numbers"),
        (lambda x: {"mass": 1}, {}, TypeError, "real numbers"),
        (lambda x: x + 1j, {}, TypeError, "real numbers"),
        (curve, {"n_obj": 3}, ValueError, "2 objectives; expected 3"),
        (curve, {"maximize": [True] * 3}, ValueError, "2 objectives; expected 3"),
    ],
)
def test_a_wrong_answer_is_explained(fun, options, kind, message):
    with pytest.raises(kind, match=message):
        mc.minimize(fun, SQUARE, **FEW | options)


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"bounds": None}, TypeError, "bounds are required"),
        ({"bounds": (0, 1)}, ValueError, "pair per variable"),
        ({"bounds": []}, ValueError, "pair per variable"),
        ({"bounds": ([0, 0, 0], [1, 1, 1])}, ValueError, "transpose"),
        ({"bounds": [(0, 1), (3, 2)]}, ValueError, r"variable 1 must have low <= high; got \(3, 2\)"),
        ({"bounds": [(0, np.inf)]}, ValueError, "finite"),
        ({"bounds": [(0, None)]}, ValueError, "finite"),
        ({"bounds": [(-1e308, 1e308)]}, ValueError, "finite width"),
        ({"bounds": {1: (0, 1)}}, TypeError, "keys of bounds"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, ValueError, "whole number"),
        ({"integrality": [True]}, ValueError, "one per variable"),
        ({"x0": [0.5, 1.5]}, ValueError, r"x0\[0, 1\] is 1.5, outside the bounds \(0, 1\)"),
        ({"x0": [0.5, 1], "integrality": True}, ValueError, "is an integer"),
        ({"x0": [0.5] * 3}, ValueError, r"x0 has shape \(3,\)"),
        ({"f0": [1, 2]}, ValueError, "f0 needs x0"),
        ({"x0": [0, 0], "f0": [[1, 2]] * 2}, ValueError, r"f0 has shape \(2, 2\)"),
        ({"x0": [0, 0], "f0": [1, 2], "n_constraints": 1}, ValueError, "g0 is missing"),
        ({"n_obj": 0}, ValueError, "n_obj must be at least 1"),
        ({"n_obj": 1001}, ValueError, "n_obj must be at most 1000"),
        ({"n_equalities": 1}, ValueError, "at most n_constraints"),
        ({"equality_tol": -1}, ValueError, "equality_tol"),
        ({"n_obj": 2, "region": mc.Region([1, 2, 3])}, ValueError, "3 values for 2 objectives"),
        ({"region": [1, 2]}, TypeError, "mc.Region"),
        ({"algorithm": mc.NSGA2}, TypeError, r"mc.NSGA2\(\)"),
        ({"max_evals": -1}, ValueError, "max_evals"),
        ({"max_evals": 1.5}, TypeError, "max_evals"),
        ({"max_time": np.nan}, ValueError, "max_time"),
        ({"tol": 0}, ValueError, "never met"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": "1"}, TypeError, "seed"),
        ({"args": 3}, TypeError, "args"),
        ({"workers": 0}, ValueError, "workers"),
        ({"workers": "all"}, TypeError, "workers"),
        ({"timeout": 0}, ValueError, "timeout must be a positive"),
        ({"timeout": "1h"}, TypeError, "timeout"),
        ({"timeout": 5, "workers": ThreadPoolExecutor(2)}, ValueError, "cannot kill.*number of processes"),
        ({"on_error": "ignore"}, ValueError, "'raise', 'skip'"),
        ({"callback": 3}, TypeError, "callback"),
        ({"checkpoint": 3}, TypeError, "path"),
        ({"obj_names": ["a", "a"]}, ValueError, "differ"),
        ({"fun": 3}, TypeError, "fun must be callable"),
    ],
)
def test_a_bad_argument_is_refused_before_any_evaluation(options, kind, message):
    with pytest.raises(kind, match=message):
        mc.minimize(**{"fun": lambda x: pytest.fail("evaluated"), "bounds": SQUARE} | options)


def test_known_designs_are_neither_evaluated_nor_counted():
    x0 = np.column_stack([np.linspace(0, 1, 25), np.zeros(25)])
    for known in (x0[::6], x0):
        result = mc.minimize(curve, SQUARE, x0=known, f0=values_of(curve, known) - 5, noisy=False, **FEW)
        assert result.n_evals == len(result.history.X) == 95
        assert not (result.history.X[:, None] == result.X).all(axis=2).any()
        assert result.F.max() <= -4


def test_start_designs_are_evaluated_first_even_if_they_outnumber_the_population():
    x0 = np.random.default_rng(0).random((35, 2))
    np.testing.assert_array_equal(mc.minimize(curve, SQUARE, x0=x0, history=True, **FEW).history.X[:35], x0)


@pytest.mark.parametrize("fun", [curve, mc.problems.get("zdt1", n_var=2)])
def test_the_callback_sees_each_generation_and_can_stop_the_run(fun):
    seen = []
    result = mc.minimize(fun, SQUARE, callback=lambda r: seen.append(r) or r.n_generations == 4, history=True, **FEW)
    assert [(r.n_generations, r.n_evals, len(r.history.X)) for r in seen] == [(g, 10 * g, 10 * g) for g in (1, 2, 3, 4)]
    assert "callback" in result.message
    assert_same_run(result, mc.minimize(fun, SQUARE, max_generations=4, history=True, **FEW))


@pytest.mark.parametrize("read", [lambda r: r, vars, pickle.dumps, copy.copy, lambda r: r.F])
def test_a_callback_s_result_is_that_of_its_generation_whenever_it_is_read(read):
    kept = []
    mc.minimize(curve, SQUARE, callback=lambda r: kept.append((r, read(r))), history=True, **FEW)
    for generation, (result, _) in enumerate(kept[:9], 1):
        assert type(result) is mc.Result
        assert_same_run(result, mc.minimize(curve, SQUARE, max_generations=generation, history=True, **FEW))
    assert len(kept) >= 9


def test_a_callback_that_reads_only_counters_pays_for_no_front():
    seen = []
    with mock.patch.object(Reporter, "result", autospec=True, side_effect=Reporter.result) as reading:
        mc.minimize(curve, SQUARE, callback=lambda r: seen.append((r.n_evals, r.n_generations, r.n_failed)), **FEW)
    assert (seen[:2], reading.call_count) == ([(10, 1, 0), (20, 2, 0)], 1)


def test_max_time_stops_within_a_batch(clock):
    def fun(x):
        clock.now += 1
        time.sleep(0.11)  # longer than a chunk, after which the clock is read
        return curve(x)

    result = mc.minimize(fun, SQUARE, n_obj=2, algorithm=mc.NSGA2(5000), max_time=2.5)
    assert result.n_evals == 3
    assert result.message.startswith("Stopped at max_time=2.5. The front was still advancing")


@pytest.mark.parametrize(
    "way", [{}, {"callback": lambda _: False}, {"workers": 2}, {"workers": 2, "asynchronous": True}]
)
@pytest.mark.parametrize("method", [mc.NSGA2(10), mc.Surrogate(batch=10)], ids=["NSGA2", "Surrogate"])
def test_no_evaluation_starts_once_breeding_has_passed_max_time(clock, method, way):
    def slow_repair(X):
        clock.now += 1000 * (len(starts) >= 10)
        return X

    starts = []
    with ThreadPoolExecutor(2) as threads:
        options = way | {"workers": threads} if "workers" in way else way
        result = mc.minimize(
            lambda x: starts.append(clock.now) or curve(x),
            SQUARE,
            algorithm=method,
            repair=slow_repair,
            max_time=999,
            **options,
        )
    assert result.message.startswith("Stopped at max_time=999.")
    assert result.n_evals == len(starts) >= 10
    assert max(starts) == 0 or "asynchronous" in way  # where a request may be on its way


@pytest.mark.parametrize("compiled", [False, True])
def test_max_time_ends_a_long_ask_and_the_run_resumes_unchanged(clock, compiled, tmp_path):
    def counting(X):
        clock.now += blocks.append(len(X)) or len(blocks) > 10
        return X

    blocks, problem = [], mc.problems.get("zdt1", n_var=5)
    fun, options = problem if compiled else lambda x: problem(x), {"algorithm": mc.Surrogate(batch=200), "seed": 1}
    options |= {"bounds": problem.bounds, "repair": counting}
    assert mc.minimize(fun, max_time=1, **options).n_evals == 200
    assert len(blocks) < 1000  # each of the 200 designs would take a dozen or more
    options["algorithm"] = mc.Surrogate(batch=8)
    blocks.clear()
    assert mc.minimize(fun, max_time=1, checkpoint=tmp_path / "run", **options).n_evals == 8
    resumed = mc.minimize(fun, max_evals=16, checkpoint=tmp_path / "run", **options)
    assert_same_run(resumed, mc.minimize(fun, max_evals=16, **options))


def test_a_request_that_waits_in_a_queue_past_max_time_is_not_evaluated():
    with ThreadPoolExecutor(1) as busy:
        busy.submit(time.sleep, 0.3)
        result = mc.minimize(lambda x: pytest.fail("evaluated"), SQUARE, workers=busy, max_time=0.01)
    assert (result.n_evals, "max_time" in result.message) == (0, True)


def test_a_budget_of_nothing():
    result = mc.minimize(curve, SQUARE, max_evals=0)
    assert (result.n_evals, result.success, len(result.X)) == (0, False, 0)


def test_tol_ends_a_run_with_nothing_feasible():
    assert "tol" in mc.minimize(lambda x: (x, 1 + x[0]), SQUARE, n_constraints=1, tol=1e-4, seed=1).message


@pytest.mark.parametrize(("name", "n_obj"), [("zdt4", 2), ("dtlz2", 4)])
def test_a_smaller_tol_gives_a_better_front(name, n_obj):
    """Refinement finishes ZDT1, and DTLZ2 with three objectives, before any tol can stop it."""
    problem = mc.problems.get(name, n_obj=n_obj)
    rough, fine = (mc.minimize(problem, tol=tol, seed=1) for tol in (1e-2, 1e-5))
    assert rough.n_evals < fine.n_evals < 500_000
    assert rough.hypervolume([1.1] * problem.n_obj) < fine.hypervolume([1.1] * problem.n_obj)


@pytest.mark.parametrize("seed", [None, np.random.default_rng(4)])
def test_the_result_s_seed_repeats_the_run(seed):
    first = mc.minimize(curve, SQUARE, max_evals=100, seed=seed)
    assert_same_run(first, mc.minimize(curve, SQUARE, max_evals=100, seed=first.seed))
    assert first.seed != mc.minimize(curve, SQUARE, max_evals=1, seed=seed).seed


def test_a_seed_gives_the_same_bits_in_another_process_and_leaves_global_generators_alone():
    before = pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002
    here = mc.minimize(mc.problems.get("zdt3"), max_evals=5000, seed=7).X.tobytes().hex()
    mc.minimize(curve, SQUARE, max_evals=50)
    assert pickle.dumps((random.getstate(), np.random.get_state())) == before  # noqa: NPY002
    code = "import moea_c as mc; print(mc.minimize(mc.problems.get('zdt3'), max_evals=5000, seed=7).X.tobytes().hex())"
    assert run_python(code).strip() == here


@posix_only
def test_a_built_in_problem_answers_ctrl_c():
    code = """
import signal, moea_c as mc
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    mc.minimize(mc.problems.get("zdt1"), max_evals=10**12, progress=True)
except KeyboardInterrupt as error:
    print(len(error.result.F))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], env=environment(), text=True, **pipes) as process:
        next(line for line in process.stderr if re.search("front [1-9]", line))
        process.send_signal(signal.SIGINT)
        assert int(process.communicate(timeout=120)[0]) > 0
