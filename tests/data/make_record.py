"""Writes the files of a study with a full record: python tests/data/make_record.py FOLDER.

It has limits on a vector, a precheck, a given design beyond the bounds, a failure and a timeout. The checkpoint ends in
a journal.
"""

import pickle
import shutil
import sys
import time
import warnings
from pathlib import Path

import moea_c as mc

PROBLEM = {
    "bounds": {"a": (0, 1), "b": (0, 1)},
    "obj_names": ["f", "h"],
    "constraints": {"stress": (0.1, 1.5), "f": (None, 0.9)},
    "precheck": lambda X: X.sum(axis=1) < 1.8,
    "algorithm": mc.Surrogate(),
    "on_error": "skip",
    "seed": 1,
}
GIVEN = {"x0": [[1.2, 0.5]], "f0": [{"f": 0, "h": 0, "stress": [1, 1], "note": "earlier"}]}


def fun(x, folder=None):
    number = mc.evaluation_number()
    if number == 2:
        raise RuntimeError("the mesh is tangled")
    time.sleep(60 * (number == 4))
    if number == 12 and folder:
        shutil.copy(folder / "whole.moea", folder / "record.moea")
    return {"f": x[0], "h": 1 - x[0] + x[1], "stress": [x.sum(), 2 * x[1]], "note": f"run {number}"}


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir()
    with warnings.catch_warnings(action="ignore"):
        result = mc.minimize(
            fun, **PROBLEM, **GIVEN, args=(folder,), checkpoint=folder / "whole.moea", timeout=2, max_evals=12
        )
    (folder / "whole.moea").unlink()
    result.save(folder / "record.result")
    result.history.to_csv(folder / "record.csv")
    (folder / "history.pickle").write_bytes(pickle.dumps(result.history))
