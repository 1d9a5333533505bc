"""Writes the folder 48a72d2. Run it with that release: python tests/data/make_48a72d2.py FOLDER.

Between them the files have every section that the release can write. `expected.json` has what the release itself
reports for each. The tests import the problems from here, to resume them.
"""

import contextlib
import csv
import json
import pickle
import shutil
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import moea_c as mc

# ---- Runs of minimize ----

MAX_EVALS = 24
COPIED_AT = 19  # the evaluation during which a checkpoint is copied, so that the copy ends in journal entries
HISTORY_BEGINS = 8  # for the run "late"
RAISES, HANGS, GIVES_NAN = 3, 5, 6  # evaluations of the run "record"


def curve(x):
    return x[0], 1 - x[0] + x[1]


def beam(x):
    number = mc.evaluation_number()
    if number == RAISES:
        raise RuntimeError("the mesh is tangled at 90°")
    time.sleep(60 * (number == HANGS))
    sag = np.nan if number == GIVES_NAN else 1 - x[0] + x[1]
    return {"Maße": x[0], "挠度": sag, "épure": [x.sum(), 2 * x[1]], "note": f"étape {number}", "nodes": 100 + number}


def joint(leak, shares, alloy, bolt, route):
    return {"cost": leak + bolt, "load": shares[0] + route[0], "slip": leak - 0.5, "label": f"{alloy}-{bolt}"}


def measured(x):
    """Noisy, and without objectives where its constraint is violated."""
    noise = np.random.default_rng(mc.evaluation_number()).normal(0, 0.01, 2)
    return None if x[1] > 0.7 else curve(x) + noise, [x[1] - 0.7]


def is_buildable(X):
    return X.sum(axis=1) < 1.8


def blend(first, second, rng):
    return first + rng.random(first.shape) * (second - first)


SOLVER = "import sys; a = float(sys.argv[1]); print('mass =', a); print('sag =', 1 / a); print('steps = 7')"
COPIER = f"import os, shutil\nif int(os.path.basename(os.getcwd())) == {COPIED_AT}: shutil.copy(*sys.argv[2:])"
PYTHON = [sys.executable, "-S", "-E", "-c"]
SQUARE = [(0, 1)] * 2
RUNS = {
    "plain": {"fun": curve, "bounds": SQUARE, "algorithm": mc.NSGA2(8), "history": False},
    "late": {"fun": curve, "bounds": SQUARE, "algorithm": mc.SPEA2(8, variation=blend), "history": True},
    "record": {
        "fun": beam,
        "bounds": {"épaisseur": (0, 1), "b": (0, 1)},
        "obj_names": ["Maße", "挠度"],
        "constraints": {"épure": (0.1, 1.5), "Maße": (None, 0.9)},
        "x0": [[1.2, 0.5], [0.5, 0.25]],
        "f0": [
            {"Maße": 1.2, "挠度": 0.3, "épure": [1.7, 1], "note": "beyond"},
            {"Maße": 0.5, "挠度": 0.75, "épure": [0.75, 0.5], "note": "within"},
        ],
        "precheck": is_buildable,
        "algorithm": mc.Surrogate(8),
        "on_error": "skip",
    },
    "kinds": {
        "fun": joint,
        "bounds": {
            "leak": mc.Real(1e-6, 1, log=True),
            "shares": mc.Real(0, 1, step=0.05, size=2),
            "alloy": mc.Choice(["étain", None]),
            "bolt": mc.Choice([10, 8], ordered=True),
            "route": mc.Permutation(3),
        },
        "named": True,
        "obj_names": ["cost", "load"],
        "constraint_names": ["slip"],
        "maximize": {"load": True},
        "linear": ([0, 1, 1, 0, 0, 0, 0, 0], 1, 1),
        "repair": np.copy,
        "algorithm": mc.Adaptive(8),
        "history": True,
    },
    "noisy": {"fun": measured, "bounds": SQUARE, "n_constraints": 1, "noisy": True, "algorithm": mc.NSGA2(4)},
    "directions": {
        "fun": curve,
        "bounds": SQUARE,
        "obj_names": ["p", "q"],
        "algorithm": mc.MOEAD(directions={"q": [0, 1, 2, 3], "p": [3, 2, 1, 0]}, neighbors=3),
        "region": mc.Region({"q": 0.9}),
    },
    "grid": {"fun": curve, "bounds": [mc.Integer(0, 9)] * 2, "algorithm": mc.MOCS(8)},
    "program": {
        "fun": mc.Program([*PYTHON, SOLVER, "{{a}}"], folder="runs"),
        "bounds": {"a": (1, 2)},
        "obj_names": ["mass", "sag"],
        "algorithm": mc.NSGA2(8),
    },
}


def run(name, checkpoint, max_evals, **changes):
    return mc.minimize(**RUNS[name] | changes, seed=1, checkpoint=checkpoint, max_evals=max_evals)


def load(path):
    """A saved optimiser or a checkpoint, with the functions that its run had."""
    problem = RUNS.get(path.stem.removesuffix("-running"), {})
    functions = {key: problem[key] for key in ("repair", "precheck") if key in problem}
    return mc.Optimizer.load(path, **functions, variation=blend if problem is RUNS["late"] else None)


def copying(fun, checkpoint, copy):
    """The function, or the program, with a copy of the checkpoint made in mid-run."""
    if isinstance(fun, mc.Program):
        return mc.Program([*PYTHON, f"{SOLVER}\n{COPIER}", "{{a}}", str(checkpoint), str(copy)], folder="runs")

    def copier(*design, **named):
        if mc.evaluation_number() == COPIED_AT:
            shutil.copy(checkpoint, copy)
        return fun(*design, **named)

    return copier


def write_runs(folder):
    for name, problem in RUNS.items():
        checkpoint = folder / f"{name}.moea"
        if name == "late":
            run(name, checkpoint, HISTORY_BEGINS, history=False)
        fun = copying(problem["fun"], checkpoint, folder / f"{name}-running.moea")
        result = run(name, checkpoint, MAX_EVALS, fun=fun, timeout=5 if name == "record" else None)
        result.save(folder / f"{name}.result")
    shutil.rmtree("runs")


# ---- Optimisers ----


def on_sphere(X):
    return np.c_[X[:, :2].sum(axis=1), X[:, 2:].sum(axis=1)], (X**2).sum(axis=1) - 1


def write_descent(folder):
    """Adaptive in the midst of a local search, with designs in flight and no history."""
    optimizer = mc.Optimizer([(-1, 1)] * 4, 2, n_constraints=1, n_equalities=1, algorithm=mc.Adaptive(10), seed=1)
    while optimizer.n_evals < 230:
        X = optimizer.ask()
        optimizer.tell(X, *on_sphere(X))
    optimizer.ask(2)
    optimizer.save(folder / "descent.moea")


LAB_BOUNDS = {"température": (20, 120), "hours": mc.Real(0.5, 8, step=0.5), "catalyst": mc.Choice(["nickel", "étain"])}
SHEETS = ["lab.csv", "lab.xlsx"]
# What the lab has entered, by id. It has not touched the row 7.
ENTRIES = {
    1: {"yield": 0.61, "energy": 1189.2, "operator": "Zoë"},
    2: {"yield": 0.25, "energy": 88.9},
    3: {"status": "failed"},
    4: {"status": "cancelled"},
    5: {"température": 121.5, "yield": 0.9, "energy": 1500},  # measured beyond the bound
    6: {"yield": 0.5},  # half done, and so pending
    8: {"hours": 2.2, "yield": 0.3, "energy": 95},  # measured between two steps
}
OWN_ROWS = [
    {"température": 60.5, "hours": 2, "catalyst": "nickel", "yield": 0.4, "energy": 100.5},
    {"température": 150, "hours": 2, "catalyst": "étain", "yield": 0.99, "energy": 50},  # far beyond the bound
]


def read_rows(path):
    """A dict for each row of a sheet, without its empty cells."""
    if path.suffix == ".xlsx":
        import openpyxl

        header, *rows = openpyxl.load_workbook(path).active.iter_rows(values_only=True)
    else:
        header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    return [{name: cell for name, cell in zip(header, row, strict=True) if cell not in (None, "")} for row in rows]


def write_rows(path, rows):
    header = ["id", *LAB_BOUNDS, "yield", "energy", "status", "operator"]
    table = [header, *([row.get(name) for name in header] for row in rows)]
    if path.suffix == ".xlsx":
        import openpyxl

        workbook = openpyxl.Workbook()
        for row in table:
            workbook.active.append(row)
        workbook.save(path)
    else:
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(table)


def write_lab(sheet):
    """The sheet ends in two rows that the optimiser has appended since it was last read."""
    lab = mc.Optimizer(LAB_BOUNDS, obj_names=["yield", "energy"], maximize={"yield": True}, seed=1)
    lab.ask(8)
    lab.write_sheet(sheet)
    write_rows(sheet, [row | ENTRIES.get(int(row["id"]), {}) for row in read_rows(sheet)] + OWN_ROWS)
    lab.read_sheet(sheet)
    lab.ask(2)
    lab.write_sheet(sheet)
    lab.save(f"{sheet}.moea")


# ---- Pickles ----

SETTINGS = [RUNS["directions"]["region"], RUNS["directions"]["algorithm"], RUNS["kinds"]["bounds"]]


def write_pickles(folder):
    result = mc.Result.load(folder / "record.result")
    lab = mc.Optimizer.load(folder / "lab.csv.moea")
    for name, value in {"optimizer": lab, "result": result, "history": result.history, "settings": SETTINGS}.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value))


# ---- What a release reports ----


def columns(table):
    """Plain lists, with None for each missing value."""
    return {name: [None if cell != cell else cell for cell in np.asarray(table[name]).tolist()] for name in table}


def report_of_result(result):
    arrays = {name: getattr(result, name) for name in ("X", "F", "G", "F_error", "G_error", "counts", "limits")}
    arrays |= {f"population.{name}": getattr(result.population, name) for name in "XFG"}
    facts = ["n_evals", "n_failed", "n_generations", "seed", "feasible", "var_names", "obj_names", "constraint_names"]
    return {
        "facts": json.loads(json.dumps({name: getattr(result, name) for name in [*facts, "maximize"]})),
        "arrays": columns({name: np.ravel(values) for name, values in arrays.items() if values is not None}),
        "trace": columns({"n_evals": result.trace.n_evals, "hypervolume": result.trace.hypervolume}),
        "front": columns(result.to_frame()),
        "history": {} if result.history is None else columns(result.history.to_frame()),
    }


def report_of_optimizer(optimizer):
    """It recalls the pending designs, to see them."""
    report, n_pending = report_of_result(optimizer.result()), optimizer.n_pending
    optimizer.recall()
    return report | {"pending": {"X": optimizer.ask(n_pending).tolist()}}


def main(folder):
    folder.mkdir()
    with contextlib.chdir(folder), warnings.catch_warnings(action="ignore"):
        write_runs(folder)
        write_descent(folder)
        for sheet in SHEETS:
            write_lab(Path(sheet))
        write_pickles(folder)
    reports = {path.name: report_of_optimizer(load(path)) for path in sorted(folder.glob("*.moea"))}
    reports |= {path.name: report_of_result(mc.Result.load(path)) for path in sorted(folder.glob("*.result"))}
    lines = (f"{json.dumps(name)}: {json.dumps(report)}" for name, report in reports.items())
    (folder / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
