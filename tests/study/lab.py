"""A lab's optimiser and its sheet, for the tests of this folder."""

import copy
import csv
import io
from pathlib import Path

import numpy as np
from support import need

import moea_c as mc

BOUNDS = {"temperature": (20, 120), "hours": mc.Real(0.5, 8, step=0.5), "catalyst": mc.Choice(["nickel", "\xe9tain"])}
HEADER = ["id", "temperature", "hours", "catalyst", "yield", "energy", "status", "operator"]
ROWS = [
    [1, 49.43219876543211, 5.5, "nickel", 0.6123, 1189.2, None, "Zo\xeb"],
    [2, 40.4, 3.5, "\xe9tain", 0.25, 88.9, None, "a; b"],
    [3, 99.81, 7, "nickel", None, None, "failed", None],
    [4, 77.2, 1, "nickel", 0.5, None, None, None],
    [5, 30, 1, "nickel", None, None, "cancelled", None],
    [None, 60.5, 2, "nickel", 0.4, 100.5, None, None],
]
TABLE = [HEADER, *ROWS]


def lab(n=5, **options):
    optimizer = mc.Optimizer(BOUNDS, obj_names=["yield", "energy"], maximize={"yield": True}, **{"seed": 1} | options)
    optimizer.ask(n)
    return optimizer


def save(rows, path="lab.csv", separator=",", decimal=".", encoding="utf-8", **dialect):
    if path.endswith(".xlsx"):
        workbook = need("openpyxl").Workbook()
        for row in rows:
            workbook.active.append(row)
        workbook.save(path)
    else:
        with open(path, "w", encoding=encoding, newline="") as file:
            cells = [[str(c).replace(".", decimal) if isinstance(c, float) else c for c in row] for row in rows]
            csv.writer(file, delimiter=separator, **dialect).writerows(cells)
    return path


def load(path):
    if path.endswith(".xlsx"):
        return list(map(list, need("openpyxl").load_workbook(path).active.iter_rows(values_only=True)))
    return list(csv.reader(io.StringIO(Path(path).read_text("utf-8-sig"), newline="")))


def changed(rows, row, name, value):
    rows = copy.deepcopy(rows)
    rows[row][HEADER.index(name)] = value
    return rows


def having_read(rows, header=HEADER, path="lab.csv", **options):
    optimizer = lab(**options)
    optimizer.read_sheet(save([header, *rows], path))
    return optimizer


def record(optimizer):
    need("pandas")
    return optimizer.result().history.to_frame()


def assert_alike(one, other):
    assert record(one).equals(record(other))
    assert one.n_pending == other.n_pending
    np.testing.assert_array_equal(one.result().F, other.result().F)
    np.testing.assert_array_equal(copy.deepcopy(one).ask(3), copy.deepcopy(other).ask(3))
