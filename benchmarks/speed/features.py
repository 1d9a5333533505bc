"""How the time and the memory of a study's parts grow, at ten times their usual size."""

import tempfile
from collections.abc import Callable

import numpy as np
import pandas as pd

import moea_c as mc

from ..report import table
from .footprint import measure

Work = Callable[[], object]


def bowls(X: np.ndarray) -> np.ndarray:
    return np.column_stack([((X - centre) ** 2).mean(axis=1) for centre in (0.3, 0.6)])


def the_record(n: int) -> Work:
    def fun(x: np.ndarray) -> dict[str, object]:
        return {"f1": x[0], "f2": 1 - x[0] + x[1], "mesh": "fine", "residual": x[2]}

    def work() -> None:
        result = mc.minimize(
            fun, [(0, 1)] * 10, obj_names=["f1", "f2"], algorithm=mc.Adaptive(), max_evals=n, history=True, seed=1
        )
        result.history.to_frame()
        result.history.to_csv("record.csv")

    return work


def sheet(n: int, path: str) -> Work:
    optimizer = mc.Optimizer([(0, 1)] * 5, 2, algorithm=mc.Adaptive(), seed=1)
    X = optimizer.ask(n)
    optimizer.write_sheet(path)
    is_text = path.endswith(".csv")
    frame = pd.read_csv(path) if is_text else pd.read_excel(path)
    frame[["f1", "f2"]] = bowls(X)
    (frame.to_csv if is_text else frame.to_excel)(path, index=False)

    def work() -> None:
        optimizer.read_sheet(path)
        assert optimizer.n_evals == n
        optimizer.ask(10)
        optimizer.write_sheet(path)

    return work


def csv_sheet(n: int) -> Work:
    return sheet(n, "lab.csv")


def workbook(n: int) -> Work:
    return sheet(n, "lab.xlsx")


def model(evaluations: int, n_var: int = 10) -> Work:
    result = mc.minimize(
        bowls, [(0, 1)] * n_var, vectorized=True, algorithm=mc.Adaptive(), max_evals=evaluations, history=True, seed=1
    )
    return lambda: result.model().importance


def wide_model(n_var: int) -> Work:
    return model(2000, n_var)


def refinement(evaluations: int, n_var: int = 20) -> Work:
    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return bowls(X), (X**2).mean(axis=1) - 0.2 + 0.05 * X[:, 0]

    options = {"n_constraints": 1, "n_equalities": 1, "vectorized": True, "max_evals": evaluations, "seed": 1}
    return lambda: mc.minimize(fun, [(0, 1)] * n_var, algorithm=mc.Adaptive(), **options)


def wide_refinement(n_var: int) -> Work:
    return refinement(20_000, n_var)


def replicates(n: int) -> Work:
    optimizer = mc.Optimizer([(0, 1)] * 5, 2, algorithm=mc.Adaptive(), noisy=True, seed=1)
    F = np.random.default_rng(0).random((n, 2))
    return lambda: (optimizer.tell(np.full((n, 5), 0.5), F), optimizer.result())


def told_file(n: int) -> mc.Optimizer:
    """A study in a file, told a hundred designs at a time."""
    optimizer = mc.Optimizer([(0, 1)] * 10, 2, algorithm=mc.NSGA2(), seed=1, checkpoint="study.moea")
    for _ in range(n // 100):
        X, ids = optimizer.ask(100, return_ids=True)
        optimizer.tell(ids=ids, F=bowls(X))
    return optimizer


def telling(n: int) -> Work:
    return lambda: told_file(n)


def opening(n: int) -> Work:
    told_file(n)
    return lambda: mc.Optimizer.load("study.moea")


def correcting(n: int) -> Work:
    optimizer = told_file(n)
    return lambda: optimizer.tell(ids=[1], F=[[9, 9]])


CASES = [
    ("Asking and telling with a checkpoint; {} evaluations", telling, 50_000),
    ("Opening that file; {} evaluations", opening, 50_000),
    ("A correction, which rebuilds the search; {} evaluations", correcting, 50_000),
    ("A run with extras, its table and its CSV file; {} evaluations", the_record, 10_000),
    ("Reading a CSV sheet and adding to it; {} rows", csv_sheet, 1000),
    ("The same for a workbook; {} rows", workbook, 1000),
    ("`model()`; {} evaluations", model, 2000),
    ("`model()`; {} variables", wide_model, 10),
    ("The default with an equality; {} evaluations", refinement, 20_000),
    ("The same; {} variables", wide_refinement, 20),
    ("Telling one noisy design; {} times", replicates, 10_000),
]


def cost(prepare: Callable[[int], Work], size: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        loading = f"import os; from {__name__} import {prepare.__name__} as prepare"
        return measure("work()", f"{loading}; os.chdir({folder!r}); work = prepare({size})")


def growth() -> str:
    rows = []
    for what, prepare, size in CASES:
        (usual, memory), (tenfold, more) = cost(prepare, size), cost(prepare, 10 * size)
        rows.append(
            [
                what.format(f"{size:,}"),
                f"{usual * 1e3:,.0f} ms, {memory:.0f} MB",
                f"{tenfold / usual:.1f}x, {more:.0f} MB",
            ]
        )
    return table(["What", "Usual size", "Ten times that"], rows)
