"""Slow functions: what workers and threads gain, and what checkpoints cost.

The times include starting and stopping the processes, each of which imports NumPy. That is nearly all of the loss.
"""

import os
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import moea_c as mc

from ..report import Rows, table
from ..timing import race

BOUNDS = [(0, 1)] * 5


def threads(n_var: int, n_obj: int, n_constraints: int, evaluations: int) -> list[str]:
    def run(count: int, seed: int) -> np.ndarray:
        centres = np.random.default_rng(seed).random((n_obj + n_constraints, n_var))

        def bowls(X: np.ndarray) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
            values = ((X[:, None] - centres) ** 2).mean(axis=2) + 0.02 * np.sin(5 * X @ centres.T)
            return (values[:, :n_obj], values[:, n_obj:] - 0.22) if n_constraints else values

        options = {"n_constraints": n_constraints, "vectorized": True, "max_evals": evaluations, "progress": False}
        with mock.patch.dict(os.environ, OMP_NUM_THREADS=str(count)):
            return mc.minimize(bowls, [(0, 1)] * n_var, algorithm=mc.Surrogate(), seed=seed, **options).history.X

    one, two = race({"one": partial(run, 1), "two": partial(run, 2)}, int, 9, patience=60).values()
    np.testing.assert_array_equal(one.answers, two.answers)
    sizes = f"{n_var} var., {n_obj} obj., {n_constraints} constraints, {evaluations} evaluations"
    return [f"`Surrogate` on 2 threads against 1; {sizes}", f"{one.seconds / two.seconds:.2f}x as fast"]


def large_population(name: str) -> list[str]:
    def run(count: int, seed: int) -> np.ndarray:
        with mock.patch.dict(os.environ, OMP_NUM_THREADS=str(count)):
            options = {"algorithm": mc.NSGA2(100_000), "max_generations": 30, "progress": False}
            return mc.minimize(mc.problems.get(name), seed=seed, **options).F

    one, two = race({"one": partial(run, 1), "two": partial(run, 2)}, int, 5, patience=60).values()
    np.testing.assert_array_equal(np.vstack(one.answers), np.vstack(two.answers))
    what = f"`NSGA2` on 2 threads against 1; {name.upper()}, 100,000 x 30"
    return [what, f"{one.seconds / two.seconds:.2f}x as fast"]


def workers() -> Rows:
    def computes(x: np.ndarray) -> tuple[float, float]:
        """20 ms of this process's own CPU time, so that sharing a core cannot pass for speed."""
        end = time.thread_time() + 0.02
        while time.thread_time() < end:
            pass
        return x[0], 1 - x[0] + x[1]

    def timed(**options: object) -> tuple[float, mc.Result]:
        start = time.perf_counter()
        result = mc.minimize(computes, BOUNDS, algorithm=mc.NSGA2(), max_evals=1000, seed=1, progress=False, **options)
        return time.perf_counter() - start, result

    serial, expected = timed()
    parallel, shared = timed(workers=2)
    with tempfile.TemporaryDirectory() as folder:
        journalled, saved = timed(checkpoint=Path(folder, "run.moea"))
    np.testing.assert_array_equal([shared.F, saved.F], [expected.F] * 2)

    def sleeps(x: np.ndarray) -> tuple[list[float], float]:
        """From 0.2 to 2 s. The time slept comes back as a constraint that is always met."""
        start = time.perf_counter()
        time.sleep(0.2 * 10 ** np.random.default_rng().random())
        return [x[0], 1 - x[0] + x[1]], start - time.perf_counter()

    start = time.perf_counter()
    result = mc.minimize(
        sleeps,
        BOUNDS,
        algorithm=mc.Adaptive(),
        n_constraints=1,
        workers=32,
        asynchronous=True,
        max_evals=4000,
        history=True,
        progress=False,
    )
    busy = -result.history.G.sum() / 32 / (time.perf_counter() - start)
    return table(
        ["What", "Result"],
        [
            ["2 processes against 1; 1,000 evaluations of 20 ms of CPU", f"{serial / parallel:.2f}x as fast"],
            ["32 asynchronous processes; 4,000 sleeps of 0.2 to 2 s", f"{busy:.1%} busy"],
            ["A checkpoint; 1,000 evaluations of 20 ms", f"{journalled / serial - 1:+.1%} time"],
            *(threads(*sizes) for sizes in [(10, 2, 8, 200), (30, 2, 8, 200), (10, 5, 5, 200), (3, 2, 0, 60)]),
            *map(large_population, ["zdt1", "dtlz2"]),
        ],
    )
