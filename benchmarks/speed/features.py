"""How the time and the memory of a study's parts grow, at ten times their usual size."""

import contextlib
import tempfile
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import moea_c as mc

from ..report import Rows, table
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


def large_result(pop_size: int, n_obj: int = 2) -> Work:
    """Its archive is nearly full."""
    F = np.abs(np.random.default_rng(0).normal(size=(9 * pop_size, n_obj)))
    optimizer = mc.Optimizer([(0, len(F))], n_obj, algorithm=mc.Adaptive(pop_size), history=False, seed=1)
    optimizer.tell(np.arange(len(F))[:, None], F / np.linalg.norm(F, axis=1, keepdims=True))
    return lambda: optimizer.result().F


def large_result_of_five(pop_size: int) -> Work:
    return large_result(pop_size, 5)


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


def telling_singly(n: int) -> Work:
    """All are pending at once, and come back in any order."""
    optimizer = mc.Optimizer([(0, 1)] * 10, 2, algorithm=mc.NSGA2(), seed=1)
    X, ids = optimizer.ask(n, return_ids=True)
    F, order = bowls(X), np.random.default_rng(0).permutation(n)
    return lambda: [optimizer.tell(ids=ids[row], F=F[row]) for row in order]


def plain_run(evaluations: int, bounds: Any = ((0, 1),) * 10, **options: Any) -> mc.Result:
    options = {"algorithm": mc.NSGA2(), "vectorized": True, "seed": 1} | options
    return mc.minimize(options.pop("fun", bowls), bounds, max_evals=evaluations, **options)


def history(n: int) -> Work:
    return lambda: plain_run(n).history


def going_on(n: int) -> Work:
    earlier = plain_run(n)
    return lambda: plain_run(100, [(0.1, 0.9)] * 10, x0=earlier)


def replacing_rows(n: int) -> Work:
    optimizer = mc.Optimizer([(0, 1)] * 5, 2, algorithm=mc.NSGA2(), seed=1)

    def write(seed: int) -> None:
        X = np.random.default_rng(seed).random((n, 5))
        np.savetxt("lab.csv", np.c_[X, bowls(X)], delimiter=",", header="x1,x2,x3,x4,x5,f1,f2")

    write(1)
    optimizer.read_sheet("lab.csv")
    write(2)
    return lambda: optimizer.read_sheet("lab.csv")


def named_vector(size: int) -> Work:
    loads = np.linspace(0, 1, size)

    def fun(x: np.ndarray) -> dict[str, object]:
        return {"mass": x[0], "sag": 1 - x[0], "stress": loads * x[1]}

    options = {"obj_names": ["mass", "sag"], "constraints": {"stress": (None, 0.3)}, "vectorized": False}
    return lambda: plain_run(300, fun=fun, **options)


def with_jac(evaluations: int, n_var: int = 100) -> Work:
    def fun(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return bowls(x[None])[0], 2 * (x - [[0.3], [0.6]]) / n_var

    options = {"algorithm": mc.Adaptive(), "vectorized": False, "jac": True}
    return lambda: plain_run(evaluations, [(0, 1)] * n_var, fun=fun, **options)


def wide_jac(n_var: int) -> Work:
    return with_jac(300, n_var)


def conditional(bounds: dict[str, Any]) -> Work:
    def fun(**design: Any) -> tuple[float, float]:
        values = [value for value in design.values() if value is not None]
        return sum(values), sum((1 - value) ** 2 for value in values)

    return lambda: plain_run(500, bounds, fun=fun, named=True, vectorized=False).history.to_frame()


def branches(n: int) -> Work:
    own = {f"x{k}": mc.Real(0, 1, when={"kind": k}) for k in range(n)}
    return conditional({"kind": mc.Choice(range(n)), **own})


def chain(n: int) -> Work:
    """Each switch applies only if the one before is on."""
    switches = {f"on{k}": mc.Integer(0, 1, when={f"on{k - 1}": 1} if k else None) for k in range(n)}
    return conditional({"x": (0, 1), **switches})


def estimating(evaluations: int) -> Work:
    return lambda: plain_run(evaluations, algorithm=None, estimate=lambda X: bowls(X + 0.05))


def on_ranks(n: int) -> Work:
    """On one rank, which sends itself the messages that others would get."""
    from mpi4py import MPI

    options = {"vectorized": False, "workers": mc.Ranks(MPI.COMM_SELF)}
    return lambda: plain_run(n, fun=lambda _, x: bowls(x[None])[0], **options)


def commands(n: int) -> Work:
    """They are called in this process, so Python's start is not counted."""
    told_file(n)
    Path("study.toml").write_text(f'bounds = {[[0, 1]] * 10}\nn_obj = 2\nalgorithm = "nsga2"\nseed = 1\n')
    main = entry_points(group="console_scripts")["moea-c"].load()

    def work() -> None:
        with open("printed", "w") as file, contextlib.redirect_stdout(file):
            for line in ("ask study.toml", f"tell study.toml {n + 1} f1=1 f2=2", "show study.toml"):
                assert main(line.split()) == 0

    return work


def sampling(trials: int, n_var: int = 10) -> Work:
    import optuna

    from moea_c.integrations.optuna import Sampler

    def objective(trial: optuna.Trial) -> list[float]:
        return bowls(np.array([[trial.suggest_float(f"x{j}", 0, 1) for j in range(n_var)]]))[0].tolist()

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(directions=["minimize"] * 2, sampler=Sampler(mc.Adaptive(), seed=1))
    return lambda: study.optimize(objective, trials)


def wide_sampling(n_var: int) -> Work:
    return sampling(100, n_var)


def driving(evaluations: int, n_var: int = 20) -> Work:
    import openmdao.api as om

    from moea_c.integrations.openmdao import Driver

    problem = om.Problem(driver=Driver(algorithm=mc.Adaptive(), max_evals=evaluations, seed=1), reports=False)
    equations = ["f1 = sum((x - 0.3)**2)", "f2 = sum((x - 0.6)**2)"]
    problem.model.add_subsystem("bowls", om.ExecComp(equations, x=np.zeros(n_var)), promotes=["*"])
    problem.model.add_design_var("x", 0, 1)
    for name in ("f1", "f2"):
        problem.model.add_objective(name)
    problem.setup()
    return problem.run_driver


def wide_driving(n_var: int) -> Work:
    return driving(200, n_var)


CASES = [
    ("Asking and telling with a checkpoint; {} evaluations", telling, 50_000),
    ("Opening that file; {} evaluations", opening, 50_000),
    ("A correction, which rebuilds the search; {} evaluations", correcting, 50_000),
    ("Telling designs by their ids, one by one; {} pending", telling_singly, 2000),
    ("`moea-c ask`, `tell` and `show`, once each; {} evaluations", commands, 5000),
    ("A run with its history; {} evaluations", history, 100_000),
    ("An earlier study as `x0`, with narrower bounds; {} evaluations", going_on, 20_000),
    ("A run with extras, its table and its CSV file; {} evaluations", the_record, 10_000),
    ("Reading a CSV sheet and adding to it; {} rows", csv_sheet, 1000),
    ("The same for a workbook; {} rows", workbook, 1000),
    ("Reading a sheet whose rows without ids were all replaced; {} rows", replacing_rows, 1000),
    ("`model()`; {} evaluations", model, 2000),
    ("`model()`; {} variables", wide_model, 10),
    ("The default with an equality; {} evaluations", refinement, 20_000),
    ("The same; {} variables", wide_refinement, 20),
    ("Telling one noisy design; {} times", replicates, 10_000),
    ("A named vector constraint; {} elements", named_vector, 1000),
    ("With `jac`; {} evaluations", with_jac, 500),
    ("Choosing `Adaptive`'s result; {} designs of 2 objectives", large_result, 10_000),
    ("Choosing `Adaptive`'s result; {} designs of 5 objectives", large_result_of_five, 200),
    ("With `jac`; {} variables", wide_jac, 1000),
    ("`when=`, with a variable for each option; {} options", branches, 20),
    ("`when=`, in a chain; {} switches", chain, 20),
    ("With an `estimate`; {} evaluations", estimating, 30),
    ("With `Ranks`; {} evaluations", on_ranks, 2000),
    ("The sampler for Optuna; {} trials", sampling, 500),
    ("The sampler for Optuna; {} parameters", wide_sampling, 30),
    ("The driver for OpenMDAO; {} evaluations", driving, 300),
    ("The driver for OpenMDAO; {} variables", wide_driving, 20),
]


def cost(prepare: Callable[[int], Work], size: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        loading = f"import os; from {__name__} import {prepare.__name__} as prepare"
        return measure("work()", f"{loading}; os.chdir({folder!r}); work = prepare({size})")


def growth() -> Rows:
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
