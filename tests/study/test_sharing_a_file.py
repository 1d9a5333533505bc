"""Processes that are killed, or that write at once, lose no evaluation."""

import os

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from support import assert_same_run, linux_only, run_python, slow, unsanitized

import moea_c as mc

pytestmark = [linux_only, unsanitized]  # they fork, from a process of their own that has no threads

# `work` logs each design whose evaluation it knows to be finished. The log must be on file after every kill.
KILLING = """
import os, random, signal, sys, time, numpy as np, moea_c as mc
from functions import SQUARE, curve
path, log = sys.argv[1], os.open(sys.argv[2], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
{work}
random.seed(0)
for _ in range(25):
    target = os.fstat(log).st_size + 16 * random.randint(1, 12)
    if not (child := os.fork()):
        work()
    while os.fstat(log).st_size < target:
        assert os.waitpid(child, os.WNOHANG) == (0, 0)
        time.sleep(0.0002)
    time.sleep(random.uniform(0, 0.002))
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    finished = set(map(tuple, np.fromfile(sys.argv[2]).reshape(-1, 2)))
    assert finished <= set(map(tuple, mc.Optimizer.load(path).result().history.X))
"""

MINIMIZING = """
def work():
    last = []
    def fun(x):
        os.write(log, b"".join(last))
        last[:] = [x.tobytes()]
        return curve(x)
    mc.minimize(fun, SQUARE, algorithm=mc.NSGA2(10), max_evals=10**9, seed=1, checkpoint=path)
"""

# A correction replaces the file, so the kills also meet that.
TELLING = """
def work():
    optimizer = mc.Optimizer(SQUARE, 2, algorithm=mc.NSGA2(10), seed=1, checkpoint=path)
    while True:
        (x,), ids = optimizer.ask(1, return_ids=True)
        if ids[0] % 5 == 0:
            optimizer.tell(ids=ids, F=[(9, 9)])
        optimizer.tell(ids=ids, F=[curve(x)])
        os.write(log, x.tobytes())
"""

AT_ONCE = """
import os, sys, moea_c as mc
from functions import SQUARE, curve
gate, opener = os.pipe()
for job in range(64):
    if not os.fork():
        os.close(opener)
        os.read(gate, 1)
        optimizer = mc.Optimizer(SQUARE, obj_names=["a", "b"], checkpoint=sys.argv[1])
        X, ids = optimizer.ask(2, return_ids=True)
        for x, id in zip(X, ids):
            optimizer.tell(ids=[id], F=[dict(zip("ab", curve(x)), job=job)])
        os._exit(0)
os.close(opener)
assert [os.wait()[1] for _ in range(64)] == [0] * 64
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.moea"


def test_killing_minimize_at_random_moments_loses_no_finished_evaluation(path):
    run_python(KILLING.format(work=MINIMIZING), path, path.with_name("log"))
    options = {"algorithm": mc.NSGA2(10), "seed": 1, "max_evals": mc.Optimizer.load(path).n_evals + 20}
    assert_same_run(mc.minimize(curve, SQUARE, checkpoint=path, **options), mc.minimize(curve, SQUARE, **options))


def test_killing_an_optimizer_at_random_moments_loses_nothing_that_was_told(path):
    run_python(KILLING.format(work=TELLING), path, path.with_name("log"))
    optimizer = mc.Optimizer.load(path)
    history = optimizer.result().history
    is_uncorrected = history.F[:, 0] == 9
    assert optimizer.n_pending + is_uncorrected.sum() <= 25  # at most one for each kill
    np.testing.assert_array_equal(history.F[~is_uncorrected], values_of(curve, history.X[~is_uncorrected]))


@slow
def test_64_processes_that_make_a_study_and_tell_at_once_lose_nothing(path):
    run_python(AT_ONCE, path)
    optimizer = mc.Optimizer.load(path)
    history = optimizer.result().history
    assert (sorted(history.ids), optimizer.n_pending) == (list(range(1, 129)), 0)
    assert sorted(history.extras["job"]) == sorted([*range(64)] * 2)
    assert len(np.unique(history.X, axis=0)) == 128
    np.testing.assert_array_equal(history.F, values_of(curve, history.X))
    assert os.listdir(path.parent) == [path.name]
