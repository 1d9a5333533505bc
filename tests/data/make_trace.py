"""Writes trace/: a checkpoint and a result that hold samples of the front."""

from pathlib import Path

import moea_c as mc

FOLDER = Path(__file__).parent / "trace"

if __name__ == "__main__":
    FOLDER.mkdir()
    problem = mc.problems.get("zdt1", n_var=2)
    result = mc.minimize(problem, algorithm=mc.NSGA2(8), max_evals=50, seed=1, checkpoint=FOLDER / "run.moea")
    result.save(FOLDER / "run.result")
