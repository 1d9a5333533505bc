"""The sweep: the loop that the owner of a smooth model would put around a solver for one objective."""

import numpy as np

from ..problems.task import Task
from .slsqp import TIE_BREAK, Settings, Solver
from .solvers import LBFGSB

CAPS = 10  # on the second of two objectives
GRID = 5  # caps on each of the last two of three objectives
MET = 1e-3  # a scaled cap that an answer misses by more than this could not be met


def sweep(task: Task, settings: Settings, seed: int) -> np.ndarray:
    """Every design that it evaluates, in order."""
    start = np.random.default_rng(seed).random(len(task.bounds))
    solver = Solver(task, start, settings)
    sweep_caps(solver, start, CAPS if solver.n_obj == 2 else GRID)
    return solver.called()


def sweep_caps(solver: Solver, point: np.ndarray, count: int) -> None:
    """Solves for each end, then for `count` caps on each objective but the first, always from the last answer."""
    n_obj, ends = solver.n_obj, []
    for objective in reversed(range(n_obj)):
        point = solver.solve(point, objective)
        ends.append(solver.values(point)[:n_obj])
    loosest, tightest = np.max(ends, axis=0), np.min(ends, axis=0)
    if n_obj == 2:
        for cap in np.linspace(loosest[1], tightest[1], count + 2)[1:-1]:
            point = solver.solve(point, 0, {1: cap})
        return
    _, seconds, thirds = np.linspace(loosest, tightest, count, endpoint=False).T
    for second in seconds:
        for third in thirds:
            answer = solver.solve(point, 0, {1: second, 2: third})
            if (solver.values(answer)[1:3] > np.add([second, third], MET)).any():
                break  # the rest of this row is tighter still
            point = answer


def sweep_sums(solver: LBFGSB, point: np.ndarray, count: int) -> None:
    """Solves for weights in `count` even steps, in an order in which each is next to the last, from its answer."""
    if solver.n_obj == 2:
        lattice = [(i, count - i) for i in range(count + 1)]
    else:
        lattice = [(i, j, count - i - j) for i in range(count + 1) for j in range(count - i + 1)[:: (-1) ** i]]
    for weights in np.maximum(np.divide(lattice, count), TIE_BREAK):
        point = solver.solve_sum(point, weights)
