import errno
import os
import shutil
import subprocess
import sys

import pytest
from functions import SQUARE, curve
from support import assert_same_run, evals, posix_only, run, run_python, slow, unsanitized

import moea_c as mc

RUN = {"algorithm": mc.NSGA2(10), "seed": 1, "history": True}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.moea"


def failing_at(call, calls):
    def fun(x):
        if len(calls) == call:
            raise KeyboardInterrupt
        calls.append(x)
        return curve(x)

    return fun


def test_a_larger_budget_extends_the_run(algorithm, path):
    calls, options = [], RUN | {"algorithm": algorithm}
    most = evals(algorithm, 333)
    for budget in (7, most * 2 // 5, most * 2 // 5, most // 6, most):
        result = mc.minimize(failing_at(-1, calls), SQUARE, max_evals=budget, checkpoint=path, **options)
    assert len(calls) == most + 4  # a check on each resuming
    assert_same_run(result, mc.minimize(curve, SQUARE, max_evals=most, **options))
    assert os.listdir(path.parent) == [path.name]


def test_nine_generations_equal_three_times_three_in_new_processes(path):
    code = """
import sys, moea_c as mc
mc.minimize(mc.problems.get("zdt1"), max_generations=int(sys.argv[2]), seed=1, checkpoint=sys.argv[1])
"""
    for generations in (3, 6, 9):
        run_python(code, path, generations)
    assert_same_run(
        mc.Optimizer.load(path).result(), mc.minimize(mc.problems.get("zdt1"), max_generations=9, seed=1, history=True)
    )


def test_an_interrupted_unseeded_run_resumes_without_repeats(path):
    calls = []
    with pytest.raises(KeyboardInterrupt):
        mc.minimize(failing_at(37, calls), SQUARE, max_evals=99, checkpoint=path)
    result = mc.minimize(failing_at(-1, calls), SQUARE, max_evals=99, checkpoint=path)
    assert len(calls) == 99 + 1  # the check on resuming
    assert_same_run(result, mc.minimize(curve, SQUARE, max_evals=99, seed=result.seed, history=True))


def test_each_evaluation_is_in_the_file_before_the_next_starts(path):
    on_file = []

    def fun(x):
        on_file.append(mc.Optimizer.load(path).n_evals)
        return curve(x)

    mc.minimize(fun, SQUARE, max_evals=35, checkpoint=path, **RUN)
    assert on_file == list(range(35))


def test_the_journal_is_folded_before_it_grows_large(path):
    sizes = []
    mc.minimize(
        mc.problems.get("zdt1"),
        algorithm=mc.NSGA2(),
        checkpoint=path,
        history=False,
        callback=lambda _: sizes.append(path.stat().st_size),
    )
    assert 900_000 < max(sizes) < 1_200_000  # of 12 MB in all


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": [(0, 1), (0, 2)]}, r"bounds of .* are \(0, 1\) there, and \(0, 2\) here"),
        ({"bounds": [(0, 1)] * 3}, "number of variables is 2 there, and 3 here"),
        ({"n_obj": 3}, "number of objectives is 2 there, and 3 here"),
        ({"maximize": True}, "maximize is false there"),
        ({"n_constraints": 1}, "number of constraints is 0 there, and 1 here"),
        ({"integrality": True}, "of another kind"),
        ({"region": mc.Region(fractions=0.5)}, "another region"),
        ({"algorithm": mc.SPEA2(10)}, "its algorithm is .*NSGA.*, and here it is .*SPEA"),
        ({"algorithm": mc.NSGA2(12)}, "pop_size is 10, and here it is 12"),
        ({"seed": 2}, "its seed is 1, and here it is 2"),
        ({"fun": lambda x: (1, 2, 3)}, "3 objectives; expected 2"),
    ],
)
def test_a_different_problem_is_refused_and_the_file_untouched(path, change, message):
    mc.minimize(curve, SQUARE, max_evals=25, checkpoint=path, **RUN)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        mc.minimize(**{"fun": curve, "bounds": SQUARE, "checkpoint": path} | RUN | change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": [mc.Real(1, 2, log=True), mc.Choice(["a", "b"]), mc.Choice([1, 2, 4])]}, "another scale"),
        (
            {"bounds": [(1, 2), mc.Choice(["b", "a"]), mc.Choice([1, 2, 4])]},
            "options of .* are .*a.*b.* there, and .*b.*a.* here",
        ),
        (
            {"bounds": [(1, 2), mc.Choice(["a", "b"]), mc.Choice([1, 3, 4])]},
            "options of .* are .*1, 2, 4.* there, and .*1, 3, 4.* here",
        ),
        ({"bounds": [(1, 2), mc.Choice(["a", "b"]), mc.Choice([1, 2, 4], ordered=True)]}, "another kind"),
        ({"linear": ([1, 0, 1], 0, 5.5)}, "other linear constraints"),
        ({"linear": None}, "other linear constraints"),
        ({"repair": lambda X: X}, "made without a repair"),
        ({"obj_names": ["q", "p"]}, "objectives have 'p' where these have 'q'"),
    ],
)
def test_other_kinds_options_or_linear_constraints_are_refused(path, change, message):
    bounds = [(1, 2), mc.Choice(["a", "b"]), mc.Choice([1, 2, 4])]
    first = {"bounds": bounds, "linear": ([1, 0, 1], 0, 5), "obj_names": ["p", "q"], "checkpoint": path, "max_evals": 5}
    mc.minimize(curve, **first)
    with pytest.raises(ValueError, match=f"{message}.*x0="):
        mc.minimize(curve, **first | change)


def test_another_built_in_problem_is_refused(path):
    mc.minimize(mc.problems.get("zdt1"), max_evals=5, checkpoint=path)
    with pytest.raises(ValueError, match="its problem is zdt1, and here it is zdt2"):
        mc.minimize(mc.problems.get("zdt2"), checkpoint=path)


@pytest.mark.parametrize("content", [b"", b"my thesis", b"MOEA-C\r\n" + bytes(99)])
def test_a_foreign_or_damaged_file_is_refused_and_untouched(path, content):
    path.write_bytes(content)
    with pytest.raises(ValueError, match="cannot load .*run.moea"):
        mc.minimize(curve, SQUARE, checkpoint=path)
    assert path.read_bytes() == content


def test_a_path_that_cannot_be_written_fails_before_any_evaluation(path):
    with pytest.raises(FileNotFoundError, match="deeper"):
        mc.minimize(lambda x: pytest.fail("evaluated"), SQUARE, checkpoint=path / "deeper")


def test_a_second_run_on_the_path_is_refused_even_after_the_folder_was_copied(path, tmp_path_factory):
    code = """
import sys, moea_c as mc
try:
    mc.minimize(sum, [(0, 1)] * 2, algorithm=mc.NSGA2(10), checkpoint=sys.argv[1])
except RuntimeError as error:
    print(error)
"""

    def try_again(_):
        shutil.copytree(path.parent, tmp_path_factory.mktemp("copy") / "case")
        before = path.read_bytes()
        with pytest.raises(RuntimeError, match="in use by another run"):
            mc.minimize(curve, SQUARE, checkpoint=path, **RUN)
        assert "in use by another run" in run_python(code, path)
        assert path.read_bytes() == before
        return True

    assert "callback" in mc.minimize(curve, SQUARE, checkpoint=path, callback=try_again, **RUN).message


@posix_only
def test_a_forked_process_does_not_keep_the_lock_of_a_killed_run(path):
    code = """
import os, sys, moea_c as mc

def fun(x):
    if os.fork():
        os._exit(0)
    print(flush=True)
    sys.stdin.read()
    os._exit(0)

mc.minimize(fun, [(0, 1)] * 2, checkpoint=sys.argv[1])
"""
    with subprocess.Popen([sys.executable, "-c", code, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.wait()
        assert mc.minimize(curve, SQUARE, max_evals=5, checkpoint=path).n_evals == 5


def test_nothing_is_appended_after_a_torn_entry(path):
    mc.minimize(curve, SQUARE, max_evals=15, checkpoint=path, **RUN)
    path.write_bytes(path.read_bytes() + b"\x03\0\0")
    on_file = []

    def fun(x):
        on_file.append(mc.Optimizer.load(path).n_evals)
        return curve(x)

    result = mc.minimize(fun, SQUARE, max_evals=30, checkpoint=path, **RUN)
    assert on_file == [15, *range(15, 30)]
    assert_same_run(result, mc.minimize(curve, SQUARE, max_evals=30, **RUN))


def test_the_function_is_never_stored_or_copied(path):
    class Simulator:
        def __reduce_ex__(self, protocol):
            pytest.fail("copied")

        __call__ = staticmethod(curve)

    assert mc.minimize(Simulator(), SQUARE, max_evals=30, checkpoint=path).n_evals == 30


def test_fun_may_change_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case").mkdir()
    mc.minimize(lambda x: os.chdir(tmp_path / "case") or curve(x), SQUARE, max_evals=9, checkpoint="run")
    assert mc.Optimizer.load(tmp_path / "run").n_evals == 9


def test_a_run_that_only_failed_gets_a_new_chance(path):
    assert not mc.minimize(lambda x: None, SQUARE, n_obj=2, checkpoint=path, **RUN).success
    resumed = mc.minimize(curve, SQUARE, max_evals=300, checkpoint=path, **RUN)
    assert_same_run(resumed, mc.minimize(curve, SQUARE, max_evals=300, **RUN))


@posix_only
@pytest.mark.parametrize("room", [1000, 6000, 9001])
def test_a_full_disk_leaves_the_last_good_state(path, room):
    """A limit on file size makes writes fail part of the way through, as a full disk does."""
    mc.minimize(curve, SQUARE, max_evals=15, checkpoint=path, **RUN)
    code = f"""
import resource, signal, sys, moea_c as mc
from functions import SQUARE, curve
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))
try:
    mc.minimize(curve, SQUARE, algorithm=mc.NSGA2(10), checkpoint=sys.argv[1])
except OSError as error:
    print(error.errno, error.result.n_evals, error.filename)
"""
    code, evaluated, name = run_python(code, path).split()
    assert (int(code), name) == (errno.EFBIG, os.path.realpath(path))
    assert int(evaluated) - 1 <= mc.Optimizer.load(path).n_evals <= int(evaluated)
    assert os.listdir(path.parent) == [path.name]
    resumed = mc.minimize(curve, SQUARE, max_evals=400, checkpoint=path, **RUN)
    assert_same_run(resumed, mc.minimize(curve, SQUARE, max_evals=400, **RUN))


KILLED = """
import multiprocessing, os, random, sys, time, moea_c as mc
from concurrent.futures import ThreadPoolExecutor
from functions import curve
path, log, workers = sys.argv[1], os.open(sys.argv[2], os.O_WRONLY | os.O_APPEND | os.O_CREAT), int(sys.argv[3])

def fun(x):
    os.write(log, b"e")
    time.sleep(0.002 if workers == 1 else 0.051)  # too slow to go in chunks
    return curve(x)

def run(evaluations):
    mc.minimize(fun, [(0, 1)] * 3, max_evals=evaluations, seed=1, history=True, checkpoint=path,
                workers=1 if workers == 1 else ThreadPoolExecutor(workers))

if __name__ == "__main__":
    random.seed(0)
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    for _ in range(20):
        target = os.fstat(log).st_size + random.randint(2, 9)
        (child := context.Process(target=run, args=[1000])).start()
        while os.fstat(log).st_size < target and child.is_alive():
            time.sleep(0.0005)
        time.sleep(random.uniform(0, 0.004))
        child.kill()
        child.join()
        assert child.exitcode < 0
    run(os.fstat(log).st_size + 10)
"""


@slow
@pytest.mark.parametrize("workers", [1, 4])
@unsanitized
def test_a_run_killed_twenty_times_ends_as_an_unbroken_one(path, workers):
    log = path.with_name("log")
    (script := path.with_name("killed.py")).write_text(KILLED)
    run(sys.executable, script, path, log, workers)
    result = mc.Optimizer.load(path).result()
    algorithm = mc.Surrogate(batch=None if workers == 1 else workers)
    assert_same_run(result, mc.minimize(curve, [(0, 1)] * 3, algorithm=algorithm, max_evals=result.n_evals, seed=1))
    assert 30 <= result.n_evals <= log.stat().st_size <= result.n_evals + 20 * (workers + 1)  # in flight, and checks
