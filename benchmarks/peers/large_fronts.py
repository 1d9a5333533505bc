"""Reference fronts of the large problems with derivatives, by weighted sums that are solved tightly.

`python -m benchmarks.peers.large_fronts [problem ...]` rewrites their rows of data/large_fronts.csv, and leaves each
front in build/ to be looked at. The fronts of the topology problems are only the best of many local optima.
"""

import itertools

import numpy as np

import moea_c as mc

from ..problems import derivatives, smooth
from ..problems.fronts import LARGE_FRONTS
from ..problems.task import Task, corners
from ..report import chosen
from .slsqp import TIE_BREAK, Settings
from .smooth_fronts import store
from .solvers import HUGE, LBFGSB, OC
from .sweep import sweep_sums

TOLERANCE, ITERATIONS = 1e-7, 300
# Of two objectives: weighted sums, and designs on the line between each two neighbours, which convexity keeps feasible.
CONVEX_COUNTS, HUGE_COUNTS, OTHER_COUNTS = (30, 20), (10, 40), (130, 3)
VOLUMES, FRESH_EVERY, TOPOLOGY_TOLERANCE = np.linspace(0, 1, 151) ** 1.3, 15, 1e-5
LATTICE = 44  # steps in the weights of three objectives


def solver_for(task: Task, start: np.ndarray) -> LBFGSB:
    return LBFGSB(task, start, Settings(tolerance=TOLERANCE, iterations=ITERATIONS, gain=len(start)))


def find_ends(task: Task) -> tuple[Task, list[np.ndarray]]:
    """The task with its corners, and a point for each objective. The first scales are from the centre's slopes."""
    centre = np.full(len(task.bounds), 0.5)
    F, _, J = task.derivatives(task.bounds.mean(axis=1))
    task = task._replace(ideal=F, nadir=F + np.abs(J[: len(F)]) @ np.ptp(task.bounds, axis=1))
    ends = [centre] * len(F)
    for _ in range(2):
        solvers = [solver_for(task, centre) for _ in ends]
        ends = [own.solve_sum(ends[i], own.weights(i) / own.settings.gain) for i, own in enumerate(solvers)]
        ideal, nadir = corners(solvers[0].evaluate(np.array(ends))[:, : len(F)])
        task = task._replace(ideal=ideal, nadir=nadir)
    return task, ends


def halve_gaps(solver: LBFGSB, points: list[np.ndarray], count: int) -> None:
    """Inserts the answer for the weights normal to the chord of greatest area, again and again."""
    F = [solver.values(point)[:2] for point in points]
    for _ in range(count):
        chords = np.abs(np.diff(F, axis=0))
        i = chords.prod(axis=1).argmax()
        points.insert(i + 1, solver.solve_sum((points[i] + points[i + 1]) / 2, chords[i, ::-1] / chords[i].sum()))
        F.insert(i + 1, solver.values(points[i + 1])[:2])


def topologies(task: Task) -> np.ndarray:
    """The objectives found by optimality criteria: from uniform densities, then from each volume's best to the next."""
    centre = np.full(len(task.bounds), 0.5)
    solver = OC(task, centre, Settings(tolerance=TOPOLOGY_TOLERANCE, iterations=ITERATIONS))
    best: dict[float, tuple[float, np.ndarray]] = {}

    def offer(volume: float, start: np.ndarray) -> None:
        point = solver.solve(start, 0, {1: volume})
        if (compliance := solver.values(point)[0]) < best.get(volume, (np.inf,))[0]:
            best[volume] = compliance, point

    for volume in VOLUMES[::FRESH_EVERY]:
        offer(volume, centre)
    for known, volume in (*itertools.pairwise(VOLUMES), *itertools.pairwise(VOLUMES[::-1])):
        offer(volume, best[known][1])
    return solver.objectives()


def reference_front(task: Task) -> tuple[Task, np.ndarray]:
    task, points = find_ends(task)
    solver = solver_for(task, points[0])
    if len(points) == 3:
        sweep_sums(solver, points[-1], LATTICE)
    else:
        solves, blends = HUGE_COUNTS if len(task.bounds) > HUGE else CONVEX_COUNTS if task.convex else OTHER_COUNTS
        halve_gaps(solver, points, solves)
        for left, right in itertools.pairwise(points):
            for share in np.linspace(0, 1, blends, endpoint=False):
                solver.values(left + share * (right - left))
    F = solver.objectives()
    if not task.convex and OC.suits(task):
        F = np.vstack([F, topologies(task)])
    F = F[np.isfinite(F[:, 0])]
    scaled = (F - task.ideal) / (task.nadir - task.ideal)
    ideal, nadir = corners(F[(scaled + TIE_BREAK * scaled.sum(axis=1, keepdims=True)).argmin(axis=0)])
    return task._replace(ideal=ideal, nadir=nadir), F[mc.is_nondominated(F)]


if __name__ == "__main__":
    tasks = derivatives.tuning() | derivatives.kept_out() | derivatives.plain_tuning() | derivatives.plain_kept_out()
    for name in smooth.tuning() | smooth.kept_out():
        del tasks[name]
    for name in chosen(tasks):
        store(LARGE_FRONTS, *reference_front(tasks[name]))
