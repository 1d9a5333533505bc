"""Writes a checkpoint and a result with conditional variables: python tests/data/make_conditions.py FOLDER."""

import sys
from pathlib import Path

import moea_c as mc

BOUNDS = {
    "stages": mc.Integer(1, 3),
    "gear": mc.Choice(["spur", "worm"], when={"stages": range(2, 4)}),
    "lead": mc.Real(1, 9, when={"gear": "worm"}),
}
PROBLEM = {"bounds": BOUNDS, "named": True, "algorithm": mc.NSGA2(pop_size=6), "seed": 1}


def fun(stages, gear, lead):
    return stages + (lead or 0), 1 / (stages + (gear == "spur") + 2 * (lead or 0))


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir()
    result = mc.minimize(fun, **PROBLEM, max_evals=12, checkpoint=folder / "conditions.moea")
    result.save(folder / "conditions.result")
    result.to_csv(folder / "conditions.csv")
