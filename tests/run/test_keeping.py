"""A finished evaluation is never lost."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from support import assert_same_run, linux_only, need, need_program, run, run_python, unsanitized

import moea_c as mc

pytestmark = pytest.mark.usefixtures("in_a_scratch_folder")


def test_every_evaluation_is_kept_by_default():
    calls = []
    result = mc.minimize(lambda x: calls.append(x.tolist()) or curve(x), SQUARE, max_evals=300, seed=1)
    assert (result.history.X.tolist(), result.history.ids.tolist()) == (calls, list(range(1, 301)))
    optimizer = mc.Optimizer(SQUARE, 2, seed=1)
    for _ in range(300):
        (x,) = optimizer.ask(1)
        optimizer.tell(x, curve(x))
    assert len(optimizer.result().history.X) == 300
    assert os.listdir() == []


@unsanitized
def test_long_extras_go_before_any_numbers_do():
    text = "x" * 5_000_000
    result = mc.minimize(lambda x: {"a": x[0], "b": x[0], "log": text}, [(0, 1)], obj_names=["a", "b"], max_evals=25)
    assert len(result.history.X) == 25
    np.testing.assert_array_equal(result.history.F, result.history.X[:, [0, 0]])
    assert result.history.extras["log"][0] == result.extras["log"][0] == text


def test_evaluations_are_on_file_before_any_has_shown_the_number_of_objectives():
    def infeasible(x):
        if mc.evaluation_number() == 15:
            raise KeyboardInterrupt
        return None, [1 + x[0]]

    options = {"n_constraints": 1, "checkpoint": "run", "max_evals": 50, "seed": 1}
    with pytest.raises(KeyboardInterrupt) as caught:
        mc.minimize(infeasible, [(0, 1)], **options)
    assert caught.value.result.n_evals == mc.Optimizer.load("run").n_evals == 14
    paid = caught.value.result.history
    result = mc.minimize(lambda x: (None, [1 + x[0]]) if x in paid.X else ((x[0], -x[0]), [0]), [(0, 1)], **options)
    assert result.F.shape[1] == 2
    np.testing.assert_array_equal(result.history.G[:14], paid.G)


def test_an_evaluation_that_runs_during_an_exception_is_waited_for_and_kept():
    has_begun, has_failed = threading.Event(), threading.Event()

    def fun(x):
        if x[0] == 0:
            has_begun.wait(60)
            has_failed.set()
            raise RuntimeError("mesh")
        has_begun.set()
        has_failed.wait(60)
        time.sleep(0.3)
        return x[0], 1 - x[0]

    with ThreadPoolExecutor(2) as threads, pytest.raises(RuntimeError, match="mesh") as caught:
        mc.minimize(fun, [(0, 1)], n_obj=2, x0=[[0], [0.5]], workers=threads, checkpoint="run", max_evals=2)
    assert caught.value.result.history.X.tolist() == mc.Optimizer.load("run").result().history.X.tolist() == [[0.5]]


def test_an_interrupt_keeps_what_a_pymoo_runner_has_finished():
    done = []

    class Problem(need("pymoo.core.problem").ElementwiseProblem):
        def _evaluate(self, x, out):
            if len(done) == 35:
                raise KeyboardInterrupt
            done.append(x)
            out["F"] = [x[0], 1 - x[0]]

    problem = Problem(n_var=1, n_obj=2, xl=0, xu=1, elementwise_runner=lambda f, X: [f(x) for x in X])
    with pytest.raises(KeyboardInterrupt) as caught:
        mc.minimize(problem, checkpoint="run", max_evals=99)
    assert caught.value.result.n_evals == mc.Optimizer.load("run").n_evals == 35


# ---- Saving ----


def told(n, seed=1):
    optimizer = mc.Optimizer(SQUARE, 2, seed=seed)
    X = optimizer.ask(8)[:n]
    optimizer.tell(X, values_of(curve, X))
    return optimizer


@pytest.mark.parametrize(("n", "seed", "lacking"), [(3, 1, 5), (8, 2, 8)], ids=["stale", "another study"])
def test_a_save_over_a_richer_file_goes_beside_it(n, seed, lacking):
    told(8).save("study.moea")
    before = Path("study.moea").read_bytes()
    with pytest.raises(ValueError, match=f"has {lacking} evaluations that this optimiser lacks") as caught:
        told(n, seed).save("study.moea")
    assert Path("study.moea").read_bytes() == before
    (beside,) = set(os.listdir()) - {"study.moea"}
    assert beside in str(caught.value)
    assert mc.Optimizer.load(beside).n_evals == n


def test_a_save_over_an_earlier_state_replaces_it():
    for n in (3, 8):
        told(n).save("study.moea")
    assert (mc.Optimizer.load("study.moea").n_evals, os.listdir()) == (8, ["study.moea"])


def test_a_result_is_not_saved_over_a_checkpoint():
    result = mc.minimize(curve, SQUARE, checkpoint="job.moea", max_evals=50)
    with pytest.raises(ValueError, match="job.moea"):
        result.save("job.moea")
    assert mc.minimize(curve, SQUARE, checkpoint="job.moea", max_evals=60).n_evals == 60


@linux_only
@unsanitized
def test_without_locks_a_second_run_is_refused_too(tmp_path):
    """A library that is loaded first stands for such a file system."""
    Path("no_locks.c").write_text("#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }\n")
    run(need_program("cc"), "-shared", "-fPIC", "-o", "no_locks.so", "no_locks.c")
    code = """
import os, moea_c as mc
from functions import SQUARE, curve

def fun(x):
    if mc.evaluation_number() == 10:
        assert os.path.exists("run.held")
        try:
            mc.minimize(curve, SQUARE, checkpoint="run", max_evals=200, seed=1)
        except RuntimeError as error:
            print(error)
    return curve(x)

mc.minimize(fun, SQUARE, checkpoint="run", max_evals=20, seed=1)
"""
    assert "in use by another run" in run_python(code, LD_PRELOAD=str(tmp_path / "no_locks.so"))
    assert_same_run(mc.Optimizer.load("run").result(), mc.minimize(curve, SQUARE, max_evals=20, seed=1))
    assert list(tmp_path.glob("run.*")) == []


# ---- A Program's own study ----


def solve(budget, high=1, top=1, **options):
    script = f"print('a = {{{{x}}}}, b =', {top} - {{{{x}}}}); print(file=open({os.path.abspath('calls')!r}, 'a'))"
    program = mc.Program([sys.executable, "-S", "-c", script])
    return mc.minimize(program, {"x": (0, high)}, obj_names=["a", "b"], max_evals=budget, **options)


@pytest.mark.parametrize("seed", [1, None])
def test_the_same_script_again_resumes_the_study_of_a_program(seed):
    first, second = solve(3, seed=seed), solve(5, seed=seed)
    np.testing.assert_array_equal(second.history.X[:3], first.history.X)
    assert len(Path("calls").read_text()) == 5 + 1  # the check on resuming
    assert sorted(os.listdir("runs")) == [*(f"{number:06d}" for number in range(1, 6)), "study.moea"]


@pytest.mark.parametrize("change", [{"seed": 2}, {"high": 2}, {"top": 2}], ids=["seed", "problem", "solver"])
def test_another_study_of_a_program_starts_beside_the_first(change):
    first = solve(2, seed=1)
    with pytest.warns(UserWarning, match="folders of another run"):
        other = solve(1, **{"seed": 1} | change)
    assert (other.n_evals, len(list(Path("runs").glob("*.moea")))) == (1, 2)
    assert other.history.extras["folder"][0] not in first.history.extras["folder"]
    assert_same_run(solve(2, seed=1), first)
    assert len(Path("calls").read_text()) == 3 + 1
