"""Writes a file of each saved format, and for each algorithm, into a new folder."""

import json
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np

import moea_c as mc

BOUNDS = {"width": (0, 1), "ribs": (1, 4)}
PROBLEM = {"n_constraints": 1, "integrality": [False, True], "maximize": [False, True], "obj_names": ["cost", "load"]}
PROBLEM |= {"region": mc.Region([4.9, None]), "history": True, "seed": 7}


def fun(x):
    return ((np.nan, np.nan), np.nan) if x[0] > 0.9 else ((x[0] + x[1], x[0] * x[1]), 0.1 - x[0])


def facts(result):
    return {
        "counts": [result.n_evals, result.n_failed, result.seed],
        "history": [
            [None if np.isnan(value) else value for value in row] for row in np.hstack(result.history).tolist()
        ],
        "front": np.hstack([result.X, result.F, result.G]).tolist(),
    }


def running_algorithm(kind):
    return kind(6, offspring=4) if hasattr(kind, "offspring") else kind(6)


def write_running(path, kind):
    """A checkpoint as a kill leaves it: a journal of several batches, the last of which is partly in flight."""
    calls, live = [], path.with_suffix(".live")

    def copying(x):
        if len(calls) == 19:
            shutil.copy(live, path)
        calls.append(x)
        return fun(x)

    mc.minimize(copying, BOUNDS, algorithm=running_algorithm(kind), max_evals=21, checkpoint=live, **PROBLEM)
    live.unlink()
    return facts(mc.Optimizer.load(path).result()) | {"in_flight": calls[19].tolist()}


def public_values():
    """Something of each kind that a user may have pickled."""
    settings = [kind(7) for kind in mc.Algorithm.__subclasses__()]
    settings += [mc.NSGA2(variation=v) for v in (mc.SBX(0.5), mc.DE(0.7), mc.BitString(9))] + [mc.Region([1, None])]
    settings += [mc.Real(1, 2, log=True), mc.Integer(0, 9, size=2), mc.Choice(["a", None]), mc.Permutation(3)]
    functions = [mc.minimize, mc.pareto_rank, mc.indicators.hypervolume, mc.get_include, mc.Result, mc.Optimizer]
    return [*settings, *functions, mc.problems.get("zdt1"), mc.Designs(1, 2, 3), mc.Clusters]


def main(folder):
    folder.mkdir()
    expected = {}
    for kind in mc.Algorithm.__subclasses__():
        optimizer = mc.Optimizer(BOUNDS, 2, algorithm=kind(6), **PROBLEM)
        for _ in range(14):
            x = optimizer.ask(1)[0]
            optimizer.tell(x, *fun(x))
        optimizer.ask(1)  # stays in flight
        optimizer.save(folder / f"{kind.__name__}.moea")
        expected[kind.__name__] = facts(optimizer.result())
        expected[f"{kind.__name__}-running"] = write_running(folder / f"{kind.__name__}-running.moea", kind)
    optimizer.result().save(folder / "result.result")
    (folder / "result.pickle").write_bytes(pickle.dumps(optimizer.result()))
    (folder / "optimizer.pickle").write_bytes(pickle.dumps(optimizer))
    (folder / "values.pickles").write_bytes(pickle.dumps(public_values()))
    expected["result"] = expected["optimizer"] = facts(optimizer.result())

    def copy_with_its_journal(result):
        shutil.copy(folder / "running", folder / "checkpoint.moea")
        expected["checkpoint"] = facts(result)

    mc.minimize(
        fun,
        BOUNDS,
        algorithm=mc.NSGA2(6),
        max_generations=3,
        checkpoint=folder / "running",
        callback=copy_with_its_journal,
        **PROBLEM,
    )
    (folder / "running").unlink()
    (folder / "expected.json").write_text(json.dumps(expected))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
