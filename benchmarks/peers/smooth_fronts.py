"""Reference fronts of the smooth problems, by dense epsilon-constraint sweeps of SLSQP from several starts.

`python -m benchmarks.peers.smooth_fronts [problem ...]` rewrites their rows of data/smooth_fronts.csv, and leaves each
front in build/ to be looked at.
"""

import itertools
from pathlib import Path

import numpy as np
from scipy.stats import qmc

import moea_c as mc

from ..problems import smooth
from ..problems.fronts import SMOOTH_FRONTS
from ..problems.task import Task, corners
from ..records import replace_rows
from ..report import ROOT, chosen
from ..scoring import best_rows, score
from .slsqp import TIE_BREAK, Settings, Solver

LARGE = 60  # variables, above which an iteration is dear, and there are fewer starts and points
EDGE_POINTS = 30  # for each pair of three objectives
INNER_POINTS = 1000  # tried between those edges


class Front:
    """The feasible answers so far, as points of the unit box and their objectives."""

    def __init__(self, task: Task) -> None:
        self.task, self.rng = task, np.random.default_rng(0)
        self.points, self.F = np.empty((0, len(task.bounds))), np.empty((0, len(task.ideal)))
        self.large = len(task.bounds) > LARGE

    def scaled(self) -> np.ndarray:
        return (self.F - self.task.ideal) / (self.task.nadir - self.task.ideal)

    def anywhere(self) -> np.ndarray:
        return self.rng.random(len(self.task.bounds))

    def add(self, start: np.ndarray, objective: int, caps: dict[int, float] | None = None) -> None:
        settings = Settings(tolerance=1e-7, iterations=300, gain=len(start))
        solver = Solver(self.task, start, settings)
        point = solver.solve(start, objective, caps)
        F, G = self.task.evaluate(solver.designs(point[None]))
        if self.task.feasible(F, G)[0]:
            points, F = np.vstack([self.points, point]), np.vstack([self.F, F])
            kept = mc.is_nondominated(F)
            self.points, self.F = points[kept], F[kept]

    def rescale(self) -> None:
        ideal, nadir = corners(self.F)
        self.task = self.task._replace(ideal=ideal, nadir=nadir)

    def find_ends(self) -> None:
        """Scaled first by random designs, and then by the ends themselves."""
        low, high = self.task.bounds.T
        ideal, nadir = np.percentile(self.task.evaluate(self.rng.uniform(low, high, (200, len(low))))[0], [5, 95], 0)
        self.task = self.task._replace(ideal=ideal, nadir=nadir)
        objectives = range(len(ideal))
        for starts in (2, 1) if self.large else (10, 10):
            for objective in objectives:
                for _ in range(starts):
                    self.add(self.anywhere(), objective)
                self.add(self.points[self.F[:, objective].argmin()], objective)
            ends = (self.scaled() + TIE_BREAK * self.scaled().sum(axis=1, keepdims=True)).argmin(axis=0)
            self.points, self.F = self.points[ends], self.F[ends]
            self.rescale()

    def fill_edge(self, first: int, second: int, count: int) -> None:
        """Halves the gap of greatest area, again and again. A gap that stays open counts for less each time."""
        tries: dict[bytes, int] = {}
        for _ in range(count):
            pair = self.scaled()[:, [first, second]]
            rows = np.flatnonzero(mc.is_nondominated(pair))
            rows = rows[pair[rows, 0].argsort()]
            if len(rows) < 2:
                return
            gaps = list(itertools.pairwise(rows))
            keys = [pair[list(gap)].round(4).tobytes() for gap in gaps]
            areas = np.abs(np.diff(pair[rows], axis=0).prod(axis=1)) / [10 ** tries.get(key, 0) for key in keys]
            gap, key = list(gaps[areas.argmax()]), keys[areas.argmax()]
            start = self.points[gap[tries[key] % 2]] if key in tries else self.points[gap].mean(axis=0)
            tries[key] = tries.get(key, 0) + 1
            self.add(start, first, {second: pair[gap, 1].mean()})

    def fill_inside(self) -> None:
        """Caps on the last two of three objectives, wherever a known point meets them."""
        for caps in qmc.Halton(2, seed=0).random(INNER_POINTS) ** 2:  # squared, as fronts bulge towards the ideal
            within = np.flatnonzero((self.scaled()[:, 1:] <= caps).all(axis=1))
            if len(within):
                self.add(self.points[within[self.F[within, 0].argmin()]], 0, dict(enumerate(caps, 1)))

    def challenge(self, count: int) -> None:
        """Tries to beat known points from random starts, in case they are only local optima."""
        for _ in range(count):
            self.add(self.anywhere(), 0, dict(enumerate(self.rng.choice(self.scaled())[1:], 1)))

    def retrace(self) -> None:
        """Solves for each point again from its neighbour's design, both ways, so that a better branch spreads."""
        for direction in (1, -1):
            order = np.argsort(direction * self.F[:, 1])
            for known, wanted in itertools.pairwise(self.scaled()[order]):
                nearest = np.abs(self.scaled() - known).sum(axis=1).argmin()
                self.add(self.points[nearest], 0, {1: wanted[1]})


def reference_front(task: Task) -> Front:
    front = Front(task)
    front.find_ends()
    if len(task.ideal) == 2:
        front.fill_edge(0, 1, 20)
        front.challenge(2 if front.large else 30)
        if not front.large:
            front.retrace()
        front.fill_edge(0, 1, 110 if front.large else 250)
    else:
        for pair in itertools.combinations(range(3), 2):
            front.fill_edge(*pair, EDGE_POINTS)
        front.challenge(30)
        front.rescale()
        front.fill_inside()
    front.rescale()
    return front


def store(path: Path, task: Task, F: np.ndarray) -> None:
    """Rewrites the task's row of the file, and leaves its front in build/."""
    (ROOT / "build").mkdir(exist_ok=True)
    np.savetxt(ROOT / "build" / f"front-{task.name}.txt", F)
    ideal, nadir = (" ".join(f"{value:.9g}" for value in point) for point in (task.ideal, task.nadir))
    volume = score(task, best_rows(task, F))
    row = {"problem": task.name, "ideal": ideal, "nadir": nadir, "points": len(F), "hypervolume": f"{volume:.6f}"}
    print(*row.values(), sep=", ", flush=True)
    replace_rows(path, [row])


def main() -> None:
    models = {model.__name__: model for model in (*smooth.TUNING, *smooth.KEPT_OUT)}
    for name in chosen(models):
        front = reference_front(models[name]().task(name))
        store(SMOOTH_FRONTS, front.task, front.F)


if __name__ == "__main__":
    main()
