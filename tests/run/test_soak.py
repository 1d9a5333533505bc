"""Runs with solver programs, interrupted at random moments in every way. `make soak` does 100 rounds."""

import contextlib
import os
import random
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from support import assert_same_run, environment, is_running, posix_only, slow, unsanitized, wait_until

import moea_c as mc
from moea_c._evaluation.program.placeholders import Format

pytestmark = [posix_only, unsanitized]
SETTINGS = {"algorithm": mc.NSGA2(6), "seed": 1, "history": True, "on_error": "skip", "obj_names": ["f", "h"]}
WAYS = ["SIGINT to the group", "SIGTERM to the group", "SIGTERM to all", "SIGKILL to the parent", "SIGKILL to a worker"]
OUTAGE = "the licence server goes down"

JOB = f"""
import os, signal, subprocess, sys, moea_c as mc
from concurrent.futures import ThreadPoolExecutor
from moea_c import NSGA2
signal.signal(signal.SIGINT, signal.default_int_handler)

SOLVER = '''
echo $PPID >> $1/started; sleep 0.05; test -e $1/down && exit 9
awk "BEGIN {{ exit $3 > 0.8 }}" && echo "a = $2" && echo "b = $3"
'''
COMMAND = ["sh", "-c", SOLVER, "solver", os.getcwd()]

def fun(x):
    printed = subprocess.run([*COMMAND, *map(str, x)], check=True, capture_output=True).stdout.split()
    return answer(float(printed[2]), float(printed[5]))

def answer(a, b):
    return {{"f": a, "h": 1 - a + b}}

def read(folder):
    return answer(*map(float, (folder / "stdout.txt").read_text().split()[2::3]))

program = mc.Program([*COMMAND, "{{{{x1}}}}", "{{{{x2}}}}"], read=read)
workers = {{"threads": ThreadPoolExecutor(2), "processes": 2, "none": 1}}[sys.argv[1]]
result = mc.minimize(program if sys.argv[3] == "Program" else fun, [(0, 1)] * 2, workers=workers, checkpoint="run",
                     **{SETTINGS} | {{"max_evals": int(sys.argv[2])}})
sys.exit(3 if "outage" in result.message else 0)
"""


def members(folder):
    """Whatever runs in the job's folder, whoever its parent now is."""
    found = psutil.process_iter(["cwd"])
    return [
        process for process in found if (process.info["cwd"] or "").startswith(str(folder)) and is_running(process.pid)
    ]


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


@slow
@pytest.mark.parametrize("round_", range(int(os.environ.get("MOEA_C_SOAK_ROUNDS", 2))))
def test_an_interrupted_job_ends_as_an_unbroken_one_and_leaves_nothing_running(tmp_path, round_):
    rng, folder, started = random.Random(round_), tmp_path.resolve(), tmp_path / "started"
    kind = ["Program", "function"][round_ % 2]
    started.touch()

    def count():
        return len(started.read_text().split())

    def start(workers, budget):
        quiet = {"stderr": subprocess.DEVNULL, "start_new_session": True}
        command = [sys.executable, "-c", JOB, workers, str(budget), kind]
        return subprocess.Popen(command, cwd=folder, env=environment(), **quiet)

    in_outage, ways = 0, rng.sample(WAYS, len(WAYS))
    ways.insert(rng.randint(2, len(ways)), OUTAGE)
    for way in ways:
        to_worker = way == "SIGKILL to a worker"
        target = count() + (rng.randint(1, 8) if way != OUTAGE else 12)
        workers = rng.choice(["processes", "threads", *["none"] * (kind == "Program")])
        with start("processes" if to_worker else workers, target + 3 if to_worker else 10**6) as job:
            wait_until(lambda: count() >= target or job.poll() is not None)  # noqa: B023
            time.sleep(rng.uniform(0, 0.07))
            if way == OUTAGE:
                (folder / "down").touch()
                assert job.wait(120) == 3
                (folder / "down").unlink()
                in_outage = count() - target
            else:
                interrupt(way, job, folder, rng)
                assert (job.wait(120) == 0) == to_worker
        wait_until(lambda: not members(folder))
    budget = count() + 5
    assert start("threads", budget).wait(120) == 0

    result = mc.Optimizer.load(folder / "run").result()
    as_written = np.vectorize(Format("").rounded) if kind == "Program" else None
    unbroken = mc.minimize(
        lambda x: None if x[1] > 0.8 else (x[0], 1 - x[0] + x[1]),
        [(0, 1)] * 2,
        repair=as_written,
        **SETTINGS | {"max_evals": budget},
    )
    record = result.history.to_frame()
    assert not len(lost := record[(record.status != "ok") & (record.x2 <= 0.8)]), (ways, lost.to_dict("records"))
    assert_same_run(result, unbroken)
    # Those in flight, those that a scheduler's signal lets start again, and on resuming a check and three retries.
    assert count() <= budget + (4 + 1 + 3) * len(ways) + in_outage
    if kind == "Program":
        names = [f"runs/{number:06d}" for number in range(1, budget + 1)]
        found = set(os.listdir(folder / "runs")) - {"check"}  # it stays if a failure was tried again, and failed again
        assert result.history.extras["folder"].tolist() == names == sorted(f"runs/{name}" for name in found)
        for name, (a, b) in zip(names, result.history.X.tolist(), strict=True):
            assert (folder / name / "stdout.txt").read_text() == ("" if b > 0.8 else f"a = {a}\nb = {b}\n")
