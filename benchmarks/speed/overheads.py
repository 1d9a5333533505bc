"""What callbacks, large populations and calls from Python add to a run."""

from collections.abc import Callable
from functools import partial

import numpy as np

import moea_c as mc

from ..report import Rows, ms, table, times
from ..timing import race
from .runs import DTLZ2, ZDT1, ours, with_genoxide


def callback() -> list[str]:
    def run(seed: int, callback: Callable[[mc.Result], bool] | None = None) -> np.ndarray:
        return mc.minimize(ZDT1.problem, seed=seed, callback=callback, progress=False).F

    timed = race({"with": partial(run, callback=lambda result: result.n_failed > 0), "without": run}, int, 31)
    np.testing.assert_array_equal(timed["with"].answers[0], timed["without"].answers[0])
    ratio = timed["with"].seconds / timed["without"].seconds
    return ["The default on ZDT1, with a callback that reads a counter", f"{ratio:.2f}x the time without"]


def large_population() -> list[str]:
    w = DTLZ2._replace(pop_size=3000, generations=40)
    timed = race({"Adaptive": ours(w, mc.Adaptive(w.pop_size)), "NSGA2": ours(w)}, int, 7, patience=10)
    adaptive, nsga2 = (timed[name].seconds for name in timed)
    return [
        "`Adaptive(pop_size=3000)` on DTLZ2, 3 objectives, 120,000 evaluations",
        f"{ms(adaptive)} ms, {times(adaptive / nsga2)} the time of `NSGA2`",
    ]


def ask_and_tell() -> list[list[str]]:
    def run(algorithm: mc.Algorithm, values: list[np.ndarray]) -> None:
        optimizer = mc.Optimizer(ZDT1.problem.bounds, 2, algorithm=algorithm, seed=1)
        for F in values:
            optimizer.tell(optimizer.ask(1), F)

    n = 10_000
    entrants = {kind.__name__: partial(run, kind()) for kind in (mc.NSGA2, mc.Adaptive)}
    timed = race(entrants, lambda seed: list(np.random.default_rng(seed).random((n, 1, 2))), 21)
    return [[f"`ask(1)` and `tell` with `{name}`", f"{t.seconds / n * 1e6:.1f} µs a pair"] for name, t in timed.items()]


def per_point() -> list[str]:
    def fun(x: np.ndarray) -> tuple[float, float]:
        return x[0], 1 - x[0] + x[1]

    n = ZDT1.pop_size * ZDT1.generations
    points = list(np.random.default_rng(0).random((n, ZDT1.n_var)))

    def alone(_: int) -> None:
        for x in points:
            fun(x)

    timed = race({"moea-c": ours(ZDT1, fun=fun), "genoxide": with_genoxide(ZDT1, fun=fun), "alone": alone}, int, 21)
    own, theirs = ((timed[name].seconds - timed["alone"].seconds) / n * 1e6 for name in ("moea-c", "genoxide"))
    return ["NSGA-II's own time per call of a per-point function", f"{own:.2f} µs; genoxide's is {theirs:.2f} µs"]


def fixed_cost() -> list[list[str]]:
    problem = mc.problems.get("zdt1", 5)
    call = partial(mc.minimize, max_evals=1)

    def fun(x: np.ndarray) -> tuple[float, float]:
        return x[0], 1 - x[0] + x[1]

    entrants = {
        "a built-in function": lambda seed: call(problem, seed=seed),
        "a Python function and `n_obj`": lambda seed: call(fun, problem.bounds, n_obj=2, seed=seed),
        "a Python function": lambda seed: call(fun, problem.bounds, seed=seed),
    }
    timed = race(entrants, int, 2000)
    return [[f"`minimize` for one evaluation of {name}", f"{t.seconds * 1e3:.2f} ms"] for name, t in timed.items()]


def overheads() -> Rows:
    return table(["What", "Cost"], [callback(), large_population(), *ask_and_tell(), per_point(), *fixed_cost()])
