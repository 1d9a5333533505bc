"""Surrogate's models and large populations, on the threads that the package hands the core."""

import time

import numpy as np
import psutil
import pytest
from support import linux_only, unsanitized

import moea_c as mc
from moea_c._native import core

CENTRES = np.random.default_rng(0).random((10, 3))
BOX = [(0, 1)] * 3


@pytest.fixture(autouse=True)
def four_cores(monkeypatch):
    monkeypatch.setattr("loky.cpu_count", lambda: 4)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


def ten_outputs(X):
    squares = ((X[:, None] - CENTRES) ** 2).sum(axis=2)
    return np.where(X[:, :1] > 0.9, np.nan, squares[:, :2]), squares[:, 2:] - 0.8


def run(fun=ten_outputs, max_evals=24, **options):
    algorithm = mc.Surrogate(batch=4)
    return mc.minimize(
        fun, BOX, n_constraints=8, vectorized=True, algorithm=algorithm, max_evals=max_evals, seed=1, **options
    )


@pytest.mark.parametrize("options", [{}, {"noisy": True}, {"n_equalities": 1}], ids=str)
@unsanitized
def test_the_number_of_threads_changes_no_bit(options, monkeypatch):
    histories = []
    for count in "124":
        monkeypatch.setenv("OMP_NUM_THREADS", count)
        histories.append(run(max_evals=40, **options).history.X)
    np.testing.assert_array_equal(histories[1:], [histories[0]] * 2)


def waves(X):
    """With ties in the first objective, and infinite values."""
    F = np.column_stack([np.round(X[:, 0], 3), np.sin(9 * X[:, 1]) - X[:, 0], X[:, 2] - X[:, 1]])
    return np.where(X > 0.99, np.inf, F)


LARGE = {
    "plain": (BOX, mc.NSGA2(41_000)),
    "coded": ([mc.Real(1e-3, 1, log=True), (0, 1), mc.Choice([0.1, 0.5, 0.7])], mc.MOCS(21_000)),
    "all children are repeats": (BOX, mc.NSGA2(21_000, variation=mc.SBX(rate=0, mutation_rate=0))),
}


@pytest.mark.parametrize(("bounds", "algorithm"), LARGE.values(), ids=LARGE)
def test_nor_does_it_with_a_large_population(bounds, algorithm, monkeypatch):
    results = []
    for count in "124":
        monkeypatch.setenv("OMP_NUM_THREADS", count)
        results.append(mc.minimize(waves, bounds, vectorized=True, algorithm=algorithm, max_generations=3, seed=1))
    for other in results[1:]:
        np.testing.assert_array_equal(other.history.X, results[0].history.X)
        np.testing.assert_array_equal(other.X, results[0].X)


@pytest.mark.parametrize(
    ("said", "count"), [("1", 1), (" 2 ", 2), ("3,1", 3), ("64", 4), ("", 4), ("0", 4), ("-1", 4), ("all", 4)]
)
def test_omp_num_threads_limits_them(said, count, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", said)
    assert core.count_threads() == count


def test_so_does_loky_s_count_which_knows_a_container_s_quota(monkeypatch):
    monkeypatch.setattr("loky.cpu_count", lambda: 3)
    assert core.count_threads() == 3


def thread_ids():
    return {thread.id for thread in psutil.Process().threads()}


def started_by(action):
    """The most threads that the process has gained at once while the core thinks."""
    before, counts = thread_ids(), [0]

    def precheck(X):
        counts.append(len(thread_ids() - before))
        return np.ones(len(X), bool)

    action(precheck)
    return max(counts)


@linux_only
def test_they_are_used_unless_that_is_forbidden_or_the_case_is_small(monkeypatch):
    assert started_by(lambda precheck: run(precheck=precheck, max_evals=16)) >= 1
    small = {"vectorized": True, "algorithm": mc.Surrogate(), "max_evals": 16}
    assert started_by(lambda precheck: mc.minimize(lambda X: X[:, :2], BOX, precheck=precheck, **small)) == 0
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert started_by(lambda precheck: run(precheck=precheck, max_evals=16)) == 0


@linux_only
def test_none_stays_for_the_function_or_after_an_error():
    before = thread_ids()

    def wait_until_they_are_gone():
        deadline = time.monotonic() + 30
        while thread_ids() - before:
            assert time.monotonic() < deadline
            time.sleep(0.001)

    def fun(X):
        wait_until_they_are_gone()
        return ten_outputs(X)

    def precheck(X):
        if thread_ids() - before:
            raise LookupError
        return np.ones(len(X), bool)

    assert run(fun, 16).n_evals == 16
    with pytest.raises(LookupError):
        run(precheck=precheck)
    wait_until_they_are_gone()
