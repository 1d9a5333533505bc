"""Runs with solver programs, interrupted at random moments in every way. `make soak` does 100 rounds."""

import contextlib
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest
from support import assert_same_run, environment, is_running, posix_only, unsanitized, wait_until

import moea_c as mc

pytestmark = [posix_only, unsanitized]
SETTINGS = {"algorithm": mc.NSGA2(6), "seed": 1, "history": True, "on_error": "skip"}
WAYS = ["SIGINT to the group", "SIGTERM to the group", "SIGTERM to all", "SIGKILL to the parent", "SIGKILL to a worker"]

JOB = f"""
import os, signal, subprocess, sys, moea_c as mc
from concurrent.futures import ThreadPoolExecutor
from moea_c import NSGA2
signal.signal(signal.SIGINT, signal.default_int_handler)

def fun(x):
    solver = f"echo $PPID >> started; sleep 0.05; test {{int(x[1] > 0.8)}} = 0 && echo {{x[0]:.17g}} {{x[1]:.17g}}"
    a, b = map(float, subprocess.run(["sh", "-c", solver], check=True, capture_output=True).stdout.split())
    return a, 1 - a + b

mc.minimize(fun, [(0, 1)] * 2, workers=ThreadPoolExecutor(2) if sys.argv[1] == "threads" else 2, checkpoint="run",
            **{SETTINGS} | {{"max_evals": int(sys.argv[2])}})
"""


def members(folder):
    """Whatever runs in the job's folder, whoever its parent now is."""
    found = psutil.process_iter(["cwd"])
    return [process for process in found if process.info["cwd"] == str(folder) and is_running(process.pid)]


def interrupt(way, job, folder, rng):
    if way == "SIGKILL to a worker":
        with contextlib.suppress(ProcessLookupError):
            os.kill(int((folder / "started").read_text().split()[-1]), signal.SIGKILL)
    elif way == "SIGTERM to all":  # as a scheduler does, in no order
        everyone = members(folder)
        for process in rng.sample(everyone, len(everyone)):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.terminate()
    else:
        (os.killpg if "group" in way else os.kill)(job.pid, getattr(signal, way.split()[0]))


@pytest.mark.parametrize("round_", range(int(os.environ.get("MOEA_C_SOAK_ROUNDS", 1))))
def test_an_interrupted_job_ends_as_an_unbroken_one_and_leaves_nothing_running(tmp_path, round_):
    rng, folder, started = random.Random(round_), tmp_path.resolve(), tmp_path / "started"
    started.touch()

    def count():
        return len(started.read_text().split())

    def start(workers, budget):
        quiet = {"stderr": subprocess.DEVNULL, "start_new_session": True}
        return subprocess.Popen(
            [sys.executable, "-c", JOB, workers, str(budget)], cwd=folder, env=environment(), **quiet
        )

    for way in rng.sample(WAYS, len(WAYS)):
        to_worker = way == "SIGKILL to a worker"
        target = count() + rng.randint(1, 8)
        with start(
            "processes" if to_worker else rng.choice(["processes", "threads"]), target + 3 if to_worker else 10**6
        ) as job:
            wait_until(lambda: count() >= target or job.poll() is not None)  # noqa: B023
            time.sleep(rng.uniform(0, 0.07))
            interrupt(way, job, folder, rng)
            assert (job.wait(120) == 0) == to_worker
        wait_until(lambda: not members(folder))
    budget = count() + 5
    assert start("threads", budget).wait(120) == 0

    result = mc.Optimizer.load(folder / "run").result()
    unbroken = mc.minimize(
        lambda x: None if x[1] > 0.8 else (x[0], 1 - x[0] + x[1]), [(0, 1)] * 2, **SETTINGS | {"max_evals": budget}
    )
    assert_same_run(result, unbroken)
    assert count() <= budget + 4 * len(WAYS)  # those in flight, and those that a scheduler's signal lets start again
