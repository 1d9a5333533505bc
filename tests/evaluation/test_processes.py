"""Our own worker processes. Functions are defined inside the tests, so that workers need not import this file."""

import ctypes
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from importlib.metadata import requires
from unittest import mock

import numpy as np
import psutil
import pytest
from functions import SQUARE, curve, dies_once, starter, values_of
from support import (
    assert_same_run,
    environment,
    is_running,
    posix_only,
    run,
    run_python,
    slow,
    unsanitized,
    wait_until,
    windows_only,
)

import moea_c as mc
from moea_c._evaluation import processes

pytestmark = unsanitized  # most of the time goes to starting interpreters, which call no C of ours

RUN = {"algorithm": mc.NSGA2(10), "max_evals": 35, "seed": 1, "history": True}


@pytest.mark.parametrize("workers", [2, -1])
def test_processes_take_lambdas_and_give_the_same_bits(workers):
    options = RUN | {"algorithm": mc.NSGA2(200), "max_evals": 950, "args": (3,), "n_constraints": 1}
    fun = lambda x, k: ((x[0], k - x[0] + x[1]), 0.2 - x[0])  # noqa: E731
    assert_same_run(mc.minimize(fun, SQUARE, workers=workers, **options), mc.minimize(fun, SQUARE, **options))


@pytest.mark.parametrize("kind", [KeyError, RuntimeError])
def test_an_exception_in_a_process_arrives_with_its_traceback(kind):
    class Awkward(Exception):
        def __init__(self, code, stage):
            super().__init__(f"code {code} in {stage}")

    def solver(x):
        if x[0] > 0.5:
            raise KeyError("mesh") if kind is KeyError else Awkward(3, "mesh")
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
    with pytest.raises(TypeError, match="Create that object in a function that you pass as setup="):
        mc.minimize(lambda x, lock: x, SQUARE, args=(threading.Lock(),), workers=2)


def test_a_dead_process_costs_only_its_own_evaluation(tmp_path):
    assert_same_run(
        mc.minimize(dies_once, SQUARE, args=(tmp_path,), workers=2, **RUN), mc.minimize(curve, SQUARE, **RUN)
    )
    assert (tmp_path / "log").stat().st_size == 35 + 1


def test_a_design_that_always_kills_its_worker_counts_as_failed():
    deadly = mc.minimize(curve, SQUARE, **RUN).history.X[24]
    with pytest.warns(RuntimeWarning, match="died twice"):
        result = mc.minimize(lambda x: os._exit(1) if (x == deadly).all() else curve(x), SQUARE, workers=2, **RUN)
    assert_same_run(result, mc.minimize(lambda x: None if (x == deadly).all() else curve(x), SQUARE, **RUN))
    assert result.n_failed == 1


@pytest.mark.filterwarnings("ignore:a worker died")
def test_workers_that_only_die_end_the_run(monkeypatch):
    monkeypatch.setattr("moea_c._run.loop._HOPELESS_DEATHS", 2)
    with pytest.raises(RuntimeError, match="every worker died"):
        mc.minimize(lambda x: os._exit(1), SQUARE, workers=2)


@pytest.mark.filterwarnings("ignore:a worker died")
def test_deadly_designs_do_not_end_a_run_that_has_had_an_answer(monkeypatch):
    monkeypatch.setattr("moea_c._run.loop._HOPELESS_DEATHS", 1)
    options = {"x0": [[0, 0], [1, 1]], "max_evals": 2, "timeout": 1000}  # one worker, so they go in order
    result = mc.minimize(lambda x: os._exit(1) if x[0] else x, SQUARE, **options)
    assert (result.n_evals, result.n_failed) == (2, 1)


@slow
def test_workers_that_die_while_they_are_idle_cost_nothing_however_often():
    def kill_the_worker(result):
        pid = int(result.history.F[-1, 0])
        psutil.Process(pid).kill()
        wait_until(lambda: not is_running(pid))

    options = RUN | {"algorithm": mc.NSGA2(2), "max_evals": 10, "timeout": 1000}
    result = mc.minimize(lambda x: os.getpid(), SQUARE, callback=kill_the_worker, **options)
    assert (result.n_evals, result.n_failed, len(set(result.history.F.flat))) == (10, 0, 5)


def test_a_function_that_cannot_be_loaded_in_a_worker_is_an_error_even_if_errors_are_skipped():
    class Licence:
        def __reduce__(self):
            return open, ("no licence here",)

    with pytest.raises(FileNotFoundError, match="no licence here"):
        mc.minimize(lambda x, _: x, SQUARE, args=(Licence(),), workers=2, on_error="skip")


# ---- Timeouts ----


@pytest.mark.parametrize(("workers", "vectorized"), [(1, False), (2, True)])
def test_a_timeout_kills_the_evaluation_and_all_that_it_started(tmp_path, workers, vectorized):
    """Only the design that never ends may time out, so the others get a limit that no busy machine reaches."""
    hung = mc.minimize(curve, SQUARE, **RUN).history.X[3]

    def fun(x):
        if (x == hung).all():
            (tmp_path / f"hung-{os.getpid()}").touch()
            # One that its parent has abandoned; one in a session of its own that ignores SIGTERM; and a child.
            # Windows has no sessions, so there only its environment gives the first away.
            subprocess.run(starter(tmp_path), env={"PATH": os.environ["PATH"]} if os.name == "posix" else None)
            subprocess.run(starter(tmp_path, before="signal.signal(15, signal.SIG_IGN)"), start_new_session=True)
            subprocess.run(starter(tmp_path, after="child.wait()"))
        return values_of(curve, x) if vectorized else curve(x)

    with expiring_when(lambda pid: (tmp_path / f"hung-{pid}").exists() and len(pids_in(tmp_path)) == 3):
        result = mc.minimize(fun, SQUARE, vectorized=vectorized, workers=workers, timeout=1000, **RUN)
    assert_same_run(result, mc.minimize(lambda x: None if (x == hung).all() else curve(x), SQUARE, **RUN))
    assert "1 evaluation timed out" in result.message
    assert not any(map(is_running, pids_in(tmp_path)))


def test_a_timeout_leaves_the_other_workers_and_their_solvers_at_work(tmp_path):
    """Design 0 times out while 1 is running. That ends only after 2, which has to wait for the place of 0."""

    def fun(x):
        number = int(x[0])
        with open(tmp_path / "calls", "a") as calls:
            print(number, file=calls)
        (tmp_path / f"{number}-{os.getpid()}").touch()
        waits = "open('solving', 'w')\nwhile not os.path.exists('released'): time.sleep(0.01)"
        script = ["time.sleep(999)", waits, "open('released', 'w')"][number]
        return subprocess.run([sys.executable, "-S", "-c", f"import os, time\n{script}"], cwd=tmp_path).returncode

    with expiring_when(lambda pid: (tmp_path / f"0-{pid}").exists() and (tmp_path / "solving").exists()):
        result = mc.minimize(fun, [(0, 2)], x0=[[0], [1], [2]], workers=2, timeout=1000, **RUN | {"max_evals": 3})
    assert sorted((tmp_path / "calls").read_text().split()) == ["0", "1", "2"]
    np.testing.assert_array_equal(result.history.F[:, 0], [np.nan, 0, 0])


def pids_in(folder):
    return (folder / "pids").read_text().split() if (folder / "pids").exists() else []


def expiring_when(condition):
    """Lets a worker's deadline pass as soon as the condition holds for its process id."""

    def receive(worker, seconds=math.inf):
        while seconds < math.inf and not worker.connection.poll(0.005):
            if condition(worker.process.pid):
                return usual(worker, 0)
        return usual(worker, seconds)

    usual = processes._Worker.receive
    return mock.patch.object(processes._Worker, "receive", receive)


def test_a_timeout_ends_native_code_that_holds_the_gil_and_does_not_count_the_start():
    class SlowToLoad:
        def __reduce__(self):
            return time.sleep, (0.3,)

    began = time.monotonic()
    result = mc.minimize(
        lambda x, _: sum(range(10**18)), SQUARE, args=(SlowToLoad(),), n_obj=2, timeout=0.2, max_evals=2
    )
    assert time.monotonic() - began > 2 * (0.3 + 0.2)
    assert (result.n_failed, "2 evaluations timed out" in result.message) == (2, True)


def test_a_timeout_runs_even_a_built_in_problem_in_one_other_process():
    pids = mc.minimize(lambda x: os.getpid(), SQUARE, timeout=1000, **RUN).history.F
    assert len({os.getpid(), *pids.flat}) == 2
    problem = mc.problems.get("zdt1")
    assert_same_run(mc.minimize(problem, timeout=1000, **RUN), mc.minimize(problem, **RUN))


# ---- Nothing is left behind ----

BUSY = """
import os, pathlib, signal, subprocess, sys, moea_c as mc
signal.signal(signal.SIGINT, signal.default_int_handler)
folder = pathlib.Path(sys.argv[1])

def fun(x):
    if x[0] > 0.8:
        command = [sys.executable, "-S", "-c", "import time; time.sleep(999)"]
        solver = subprocess.Popen(command, start_new_session=bool(x[0] == 1))
        with open(folder / "pids", "a") as file:
            print(os.getpid(), solver.pid, file=file)
        sum(range(10**18))  # holds the GIL
    while x[0] == 0.5 and not (folder / "pids").exists():
        pass
    return sys.exit(1) if x[0] == 0.5 else x

x0 = [[0.1, 0.2], [0.9, 0], [float(sys.argv[2]), 0]]
try:
    mc.minimize(fun, [(0, 1)] * 2, x0=x0, workers=2, checkpoint=folder / "run")
except BaseException as error:
    print(type(error).__name__, error.result.n_evals)
    raise
"""


@posix_only
@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.kill, "SIGTERM", None), (os.kill, "SIGKILL", -9), ("killpg", "SIGINT", -2), ("killpg", "SIGKILL", -9)],
)
@slow
def test_no_worker_and_no_solver_outlives_a_signal(tmp_path, send, number, status):
    command = [sys.executable, "-c", BUSY, tmp_path, "1"]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE, start_new_session=True) as process:
        wait_until(lambda: len(pids_in(tmp_path)) == 4)
        family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
        (os.killpg if send == "killpg" else send)(process.pid, getattr(signal, number))
        wait_until(lambda: not any(map(is_running, family)))
        output = process.communicate(timeout=120)[0].split()
    assert process.returncode == status or (status is None and process.returncode != 0)
    assert mc.Optimizer.load(tmp_path / "run").n_evals == 1
    assert output[1:] == ([] if number == "SIGKILL" else [b"1"])
    assert number == "SIGKILL" or sorted(os.listdir(tmp_path)) == ["pids", "run"]


@windows_only
def test_no_worker_and_no_solver_outlives_a_run_that_the_task_manager_ends(tmp_path):
    with subprocess.Popen([sys.executable, "-c", BUSY, tmp_path, "1"], env=environment()) as process:
        wait_until(lambda: len(pids_in(tmp_path)) == 4)
        process.kill()
    wait_until(lambda: not any(map(is_running, pids_in(tmp_path))))
    assert mc.minimize(np.copy, SQUARE, checkpoint=tmp_path / "run", max_evals=5).n_evals == 5


@windows_only
def test_ctrl_c_in_a_console_ends_the_run_with_its_workers_and_solvers_and_fails_no_design(tmp_path):
    typist = """
import ctypes, os, pathlib, signal, sys, threading, time
ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)  # a test runner may pass on that Ctrl-C is ignored

def press():
    while not (pids := pathlib.Path(sys.argv[1], "pids")).exists() or len(pids.read_text().split()) < 4:
        time.sleep(0.01)
    os.kill(0, signal.CTRL_C_EVENT)

threading.Thread(target=press, daemon=True).start()
"""
    command, own_console = [sys.executable, "-c", typist + BUSY, tmp_path, "1"], subprocess.CREATE_NO_WINDOW
    done = subprocess.run(command, env=environment(), capture_output=True, timeout=120, creationflags=own_console)
    assert done.stdout.split() == [b"KeyboardInterrupt", b"1"]
    assert not any(map(is_running, pids_in(tmp_path)))
    assert mc.Optimizer.load(tmp_path / "run").n_evals == 1


def test_an_exit_ends_a_busy_worker_and_its_solver_with_no_program_on_the_path(tmp_path):
    """psutil is hidden unless a plain install brings it, since loky cannot kill a worker without it or pgrep."""
    is_required = any(line.startswith("psutil") and "extra" not in line for line in requires("moea-c"))
    code = BUSY if is_required else "import sys; sys.modules['psutil'] = None" + BUSY
    done = subprocess.run(
        [sys.executable, "-c", code, tmp_path, "0.5"], env=environment(PATH=""), capture_output=True, timeout=120
    )
    assert done.stdout.split() == [b"SystemExit", b"1"]
    assert not any(map(is_running, pids_in(tmp_path)))


@slow
@posix_only
@pytest.mark.parametrize("how", ["program", "fork"])
def test_a_death_is_seen_while_a_background_program_lives_on(tmp_path, how):
    def fun(x):
        if x[0] == 0.5 and not (tmp_path / "pids").exists():
            if how == "program":
                os.system(f"sleep 999 & echo $! > {tmp_path}/pids")
            elif child := ctypes.PyDLL(None).fork():  # unknown to Python, so it keeps every descriptor
                (tmp_path / "pids").write_text(str(child))
            else:
                time.sleep(999)
            os._exit(1)
        return curve(x)

    assert mc.minimize(fun, SQUARE, x0=[0.5, 0.5], workers=2, **RUN).n_failed == 0
    assert not any(map(is_running, pids_in(tmp_path)))


def test_a_run_that_ends_well_leaves_background_programs_alone(tmp_path):
    mc.minimize(lambda x: subprocess.run(starter(tmp_path)).returncode, SQUARE, max_evals=1, workers=2)
    (pid,) = pids_in(tmp_path)
    assert is_running(pid)
    psutil.Process(int(pid)).kill()


# ---- What a worker's function meets ----


@pytest.mark.parametrize(
    ("given", "expected"),
    [({}, [3, 3, 3]), ({"MKL_NUM_THREADS": "5"}, [3, 3, 5]), ({"OMP_NUM_THREADS": "5"}, [5, 0, 0])],
)
def test_each_worker_gets_a_share_of_the_cores_unless_the_user_has_chosen(monkeypatch, given, expected):
    names = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"]
    monkeypatch.setattr("loky.cpu_count", lambda: 7)
    for name in names:
        monkeypatch.delenv(name, raising=False)
    for name, value in given.items():
        monkeypatch.setenv(name, value)
    result = mc.minimize(lambda x: [float(os.environ.get(name, 0)) for name in names], SQUARE, max_evals=1, workers=2)
    assert result.F.tolist() == [expected]


@slow
@posix_only
def test_eight_workers_run_on_64_descriptors_and_more_say_which_limit_to_raise():
    code = """
import resource, moea_c as mc
resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
print(mc.minimize(sum, [(0, 1)], max_evals=8, workers=8).n_evals)
try:
    mc.minimize(sum, [(0, 1)], workers=40)
except OSError as error:
    print(error)
"""
    ran, refused = run_python(code).splitlines()
    assert (ran, "ulimit -n" in refused) == ("8", True)


@pytest.mark.parametrize("method", ["spawn", *(["fork"] * (sys.platform == "linux"))])
def test_fun_may_use_a_pool_on_a_function_of_the_script(tmp_path, method):
    (tmp_path / "script.py").write_text(f"""
import multiprocessing, moea_c as mc

def load_case(value):
    return 2 * value

def fun(x):
    with multiprocessing.Pool(1) as pool:
        return pool.map(load_case, x.tolist())

if __name__ == "__main__":
    multiprocessing.set_start_method("{method}")
    print(*mc.minimize(fun, [(0, 1)] * 2, x0=[0.25, 0.5], max_evals=1, workers=2).F[0])
""")
    assert run(sys.executable, tmp_path / "script.py").split() == ["0.5", "1.0"]


def test_the_hint_for_a_model_that_cannot_be_pickled_gives_each_worker_its_own(tmp_path):
    (tmp_path / "script.py").write_text("""
import os, threading, time, types, moea_c as mc

def build():
    return types.SimpleNamespace(lock=threading.Lock(), made=int.from_bytes(os.urandom(4)))

model = build()

def fun(model, x):
    model.x = x
    time.sleep(0.005)
    return *model.x, model.made

for options in ({"workers": 2}, {"timeout": 1000}):
    try:
        mc.minimize(lambda x: fun(model, x), [(0, 1)] * 2, **options)
    except TypeError as error:
        assert "setup=" in str(error) and "ThreadPool" not in str(error), error
history = mc.minimize(fun, [(0, 1)] * 2, setup=build, workers=2, max_evals=40, noisy=False).history
assert (history.X == history.F[:, :2]).all() and len(set(history.F[:, 2])) <= 2
""")
    run(sys.executable, tmp_path / "script.py")
