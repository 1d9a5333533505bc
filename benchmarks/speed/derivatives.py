"""Our own time per call with derivatives, and peak memory, beside SciPy's L-BFGS-B."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

import moea_c as mc

from ..problems.derivatives.convex import coupled
from ..problems.task import Task
from ..report import Rows, ms, number, ratios, span, table, times
from .footprint import measure

SIZES, CALLS = (1000, 10_000, 100_000), 300

Function = Callable[[np.ndarray], Any]


def ours(task: Task, timed: Callable[[Function], Function]) -> None:
    fun = timed(lambda x: task.derivatives(x)[::2])
    mc.minimize(fun, task.bounds, n_obj=2, jac=True, max_evals=CALLS, seed=1, progress=False)


def scipys(task: Task, timed: Callable[[Function], Function]) -> None:
    """One weighted sum, for as many calls, or until rounding stops it."""
    fun = timed(lambda x: tuple(part.sum(axis=0) for part in task.derivatives(x)[::2]))
    options = {"maxfun": CALLS, "ftol": 0, "gtol": 0}
    minimize(fun, task.bounds.mean(axis=1), jac=True, method="L-BFGS-B", bounds=Bounds(*task.bounds.T), options=options)


def own_seconds(solver: Callable[..., None], task: Task) -> float:
    """The mean CPU time between the end of a call and the start of the next. So setting up is not counted."""
    starts, ends = [], []

    def timed(fun: Function) -> Function:
        def call(x: np.ndarray) -> Any:
            starts.append(time.process_time())
            answer = fun(x)
            ends.append(time.process_time())
            return answer

        return call

    solver(task, timed)
    return float(np.subtract(starts[1:], ends[:-1]).mean())


def megabytes(solver: Callable[..., None], n_var: int) -> float:
    setup = f"from benchmarks.speed.derivatives import coupled, {solver.__name__}; task = coupled({n_var})"
    return measure(f"{solver.__name__}(task, lambda fun: fun)", setup)[1]


def per_call() -> Rows:
    rows = []
    for n_var in SIZES:
        own, theirs = (own_seconds(solver, coupled(n_var)) for solver in (ours, scipys))
        memory = (f"{megabytes(solver, n_var):,.1f}" for solver in (ours, scipys))
        rows.append([f"{n_var:,}", ms(own), ms(theirs), times(own / theirs), *memory])
    head = ["Variables", "moea-c, ms per call", "L-BFGS-B, ms per call", "Ratio", "moea-c, MB", "L-BFGS-B, MB"]
    return table(head, rows)


def summary(rows: Rows) -> str:
    last = rows[-1]
    return (
        f"Outside the function, a call takes {span(ratios(rows, 'Ratio'))} times as long as with L-BFGS-B. With "
        f"{last['Variables']} variables we need {number(last['moea-c, MB']):,.0f} MB, mostly for evaluated designs, "
        f"and it needs {number(last['L-BFGS-B, MB']):,.0f} MB."
    )
