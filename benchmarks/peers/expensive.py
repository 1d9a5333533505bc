"""The peers on expensive problems. The model-guided ones take hours, and are kept in data/expensive_peers.csv.

    pip install --group bayesian
    OMP_NUM_THREADS=1 python -m benchmarks.peers.expensive

It adds the rows that the file lacks, and may be stopped and started again. Peers' names as arguments limit it to those.
"""

import itertools
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np

import moea_c as mc

from ..problems import expensive
from ..problems.experiment import Experiment
from ..problems.task import EQUALITY_TOL, Task
from ..report import DATA, append_row, processor, read_rows
from ..scoring import score_designs
from .positions import value_of

FILE = DATA / "expensive_peers.csv"
BUDGETS = (50, 100)
FIELDS = ["problem", "peer", "version", "seed", *map(str, BUDGETS), "cpu_seconds", "processor"]
BELFEGOR_SECONDS = 300  # of CPU time; it gets no figure for a budget that it has not reached by then


def suggest(trial: Any, name: str, kind: Any) -> float:
    if isinstance(kind, mc.Choice):
        last = len(kind.options) - 1
        index = trial.suggest_int(name, 0, last) if kind.ordered else trial.suggest_categorical(name, range(last + 1))
        return value_of(kind, index)
    if isinstance(kind, mc.Integer):
        return trial.suggest_int(name, kind.low, kind.high)
    return trial.suggest_float(name, kind.low, kind.high, log=kind.log, step=kind.step)


def with_optuna(experiment: Experiment, sampler: Any) -> int:
    """An equality is two constraints, and a failure is a failed trial."""
    import optuna

    task = experiment.task
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    directions = ["minimize"] * len(task.ideal)
    study = optuna.create_study(directions=directions, sampler=sampler)
    for _ in range(BUDGETS[-1]):
        trial = study.ask()
        x = [suggest(trial, f"x{j}", kind) for j, kind in enumerate(task.bounds)]
        (f,), (g,) = experiment.evaluate(np.array([x], float))
        if np.isfinite([*f, *g]).all():
            limits, h = np.split(g, [task.n_constraints - task.n_equalities])
            for j, value in enumerate([*limits, *(h - EQUALITY_TOL), *(-h - EQUALITY_TOL)]):
                trial.set_constraint(f"g{j}", value)
            study.tell(trial, f.tolist())
        else:
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
    return BUDGETS[-1]


def with_optunas(name: str, experiment: Experiment, seed: int) -> int:
    import optuna

    return with_optuna(experiment, getattr(optuna.samplers, name)(seed=seed))


def with_botorch(experiment: Experiment, seed: int) -> int:
    from .qlognehvi import Study

    Study(experiment, seed).run(BUDGETS[-1])
    return BUDGETS[-1]


def egobox_variable(kind: Any) -> tuple[Any, Callable[[float], float]]:
    """Its specification, and the way from egobox's number to ours."""
    from egobox import XSpec, XType

    if isinstance(kind, mc.Choice):
        count = len(kind.options)
        spec = XSpec(XType.INT, [0, count - 1]) if kind.ordered else XSpec(XType.ENUM, [count])
        return spec, lambda index: value_of(kind, round(index))
    if isinstance(kind, mc.Integer):
        return XSpec(XType.INT, [kind.low, kind.high]), round
    if kind.step:
        return XSpec(XType.INT, [0, round((kind.high - kind.low) / kind.step)]), lambda k: kind.low + k * kind.step
    if kind.log:
        return XSpec(XType.FLOAT, np.log([kind.low, kind.high]).tolist()), np.exp
    return XSpec(XType.FLOAT, [kind.low, kind.high]), float


def with_belfegor(experiment: Experiment, seed: int) -> int:
    """It models where evaluations fail, unless that is by chance. If it stops early because it finds no new design, the
    designs so far stand for the later budgets too."""
    import egobox

    task = experiment.task
    specs, readers = zip(*map(egobox_variable, task.bounds), strict=True)

    def fun(rows: np.ndarray) -> np.ndarray:
        if time.process_time() > deadline:
            raise TimeoutError
        X = [[read(value) for read, value in zip(readers, row, strict=True)] for row in rows]
        Y = np.hstack(experiment.evaluate(np.array(X, float)))
        return np.where(np.isfinite(Y), Y, np.nan)

    first = max(10, len(specs) + 1)
    limits = [egobox.CstrSpec.leq(0)] * (task.n_constraints - task.n_equalities)
    optimizer = egobox.Belfegor(
        list(specs),
        n_obj=len(task.ideal),
        cstr_specs=limits + [egobox.CstrSpec.eq(0, tol=EQUALITY_TOL)] * task.n_equalities or None,
        failsafe_strategy=egobox.FailsafeStrategy.REJECTION if task.loss else egobox.FailsafeStrategy.VIABILITY,
        n_doe=first,
        seed=seed,
    )
    deadline = time.process_time() + BELFEGOR_SECONDS
    try:
        optimizer.minimize(fun, max_iters=BUDGETS[-1] - first, stop_on_error=True)
    except BaseException as error:  # a panic in Rust is no Exception
        if isinstance(error, KeyboardInterrupt):
            raise
        return len(experiment.X)
    return BUDGETS[-1] if time.process_time() < deadline else len(experiment.X)


# The package, the seeds, and the run, which returns the budget that it has reached.
PEERS: dict[str, tuple[str, int, Callable[[Experiment, int], int]]] = {
    "TPESampler": ("optuna", 5, partial(with_optunas, "TPESampler")),
    "GPSampler": ("optuna", 3, partial(with_optunas, "GPSampler")),
    "Belfegor": ("egobox", 3, with_belfegor),
    "qLogNEHVI": ("botorch", 3, with_botorch),
}


def read() -> list[dict[str, str]]:
    return read_rows(FILE)


def add_row(task: Task, peer: str, seed: int) -> None:
    package, _, run = PEERS[peer]
    experiment, start = Experiment(task, seed), time.process_time()
    reached = run(experiment, seed)
    seconds = time.process_time() - start
    volumes = [f"{score_designs(task, experiment.finished(n)):.5f}" if reached >= n else "" for n in BUDGETS]
    row = [task.name, peer, f"{package} {version(package)}", seed, *volumes, f"{seconds:.1f}", processor()]
    append_row(FILE, dict(zip(FIELDS, row, strict=True)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for tasks in reversed(expensive.build().values()):  # the kept-out problems first
        for seed in range(max(seeds for _, seeds, _ in PEERS.values())):
            for peer, task in itertools.product(sys.argv[1:] or PEERS, tasks):
                done = {(row["problem"], row["peer"], int(row["seed"])) for row in read()}
                if seed < PEERS[peer][1] and (task.name, peer, seed) not in done:
                    add_row(task, peer, seed)
