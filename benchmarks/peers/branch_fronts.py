"""Reference fronts of the problems with several branches, by SLSQP from the start that an expert would give.

`python -m benchmarks.peers.branch_fronts [problem ...]` rewrites their rows of data/branch_fronts.csv.
"""

from ..problems import branches
from ..problems.task import corners
from ..records import replace_rows
from ..report import chosen
from ..scoring import score
from .smooth_fronts import Front

POINTS = 40  # between the ends
RESCALINGS = 2


def reference_front(name: str) -> Front:
    model, start = branches.PROBLEMS[name]()
    front = Front(model.task(name))
    low, high = front.task.bounds.T
    size = abs(front.task.evaluate(start[None])[0][0])
    front.task = front.task._replace(nadir=size + (size < 1))
    for _ in range(RESCALINGS):
        for objective in (0, 1):
            front.add((start - low) / (high - low), objective)
        front.rescale()
    front.fill_edge(0, 1, POINTS)
    front.rescale()
    return front


def main() -> None:
    for name in chosen(branches.PROBLEMS):
        front = reference_front(name)
        ideal, nadir = (" ".join(f"{value:.9g}" for value in point) for point in corners(front.F))
        volume = f"{score(front.task, front.F):.6f}"
        row = {"problem": name, "ideal": ideal, "nadir": nadir, "points": len(front.F), "hypervolume": volume}
        print(*row.values(), sep=", ", flush=True)
        replace_rows(branches.FRONTS, [row])


if __name__ == "__main__":
    main()
