"""Writes directions/: a checkpoint of MOEAD with directions of its own, and its result."""

from pathlib import Path

import moea_c as mc

FOLDER = Path(__file__).parent / "directions"
ALGORITHM = mc.MOEAD(directions=[[k, 7 - k] for k in range(8)], neighbors=4)


def run(checkpoint, max_evals):
    problem = mc.problems.get("zdt1", n_var=3)
    return mc.minimize(problem, algorithm=ALGORITHM, max_evals=max_evals, seed=1, checkpoint=checkpoint)


if __name__ == "__main__":
    FOLDER.mkdir()
    run(FOLDER / "run.moea", 403).save(FOLDER / "run.result")
