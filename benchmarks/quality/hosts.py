"""Our sampler in Optuna and our driver in OpenMDAO, beside the hosts' own."""

import time
import warnings
from functools import partial
from typing import Any

import numpy as np
import optuna

import moea_c as mc
from moea_c.integrations.openmdao import Driver
from moea_c.integrations.optuna import Sampler

from ..peers import driver
from ..peers import expensive as peers
from ..problems import expensive, sellar
from ..problems.experiment import Experiment
from ..report import Rows, count, listing, ms, number, numbers, peers_rows, span, table
from ..scoring import at_least, feasible_front, score_designs
from .surrogate import peers_samples

OPTUNAS = ("GPSampler", "TPESampler")
SAMPLER_SEEDS = 11
TRIALS = (100, 1000, 10_000)
TIMED_TRIALS = 20


def sampler_quality() -> Rows:
    theirs, budget, rows = peers_samples(), peers.BUDGETS[-1], []
    for task in expensive.build()["Kept out"]:
        volumes = []
        for seed in range(SAMPLER_SEEDS):
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # noise, of which it is not told
                peers.with_optuna(experiment := Experiment(task, seed), Sampler(seed=seed))
            volumes.append(score_designs(task, experiment.finished(budget)))
        ours, *others = (np.median(v) for v in (volumes, *(theirs[task.name, peer, budget] for peer in OPTUNAS)))
        if ours or max(others):
            rows.append([task.name, *(f"{volume:.4f}" for volume in (ours, *others))])
    return table(["Problem", "Sampler", *OPTUNAS], rows)


def sampler_summary(rows: Rows) -> str:
    winners = [[peer for peer in OPTUNAS if not at_least(number(row["Sampler"]), number(row[peer]))] for row in rows]
    return (
        f"After {peers.BUDGETS[-1]} trials our `Sampler` is at least as good as both `GPSampler` and `TPESampler` on "
        f"{count(not own for own in winners)} kept-out problems. Ahead on the rest: "
        f"{listing(f'`{peer}`' for own in winners for peer in own)}."
    )


def seconds_per_trial(sampler: Any, n_trials: int) -> float:
    """After so many random ones on ZDT1 with 10 variables, and one more in which the sampler reads them."""
    problem = mc.problems.get("zdt1", 10)
    space = {f"x{j}": optuna.distributions.FloatDistribution(0, 1) for j in range(10)}
    study = optuna.create_study(directions=["minimize"] * 2, sampler=sampler)
    X = np.random.default_rng(0).random((n_trials, len(space)))
    for x, f in zip(X.tolist(), problem(X).tolist(), strict=True):
        study.add_trial(optuna.create_trial(params=dict(zip(space, x, strict=True)), distributions=space, values=f))

    def objective(trial: Any) -> list[float]:
        return problem(np.array([[trial.suggest_float(name, 0, 1) for name in space]]))[0].tolist()

    study.optimize(objective, 1)
    start = time.process_time()
    study.optimize(objective, TIMED_TRIALS)
    return (time.process_time() - start) / TIMED_TRIALS


def sampler_time() -> Rows:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    samplers = {
        "`Sampler()`": lambda: Sampler(seed=0),
        "`Sampler(mc.Adaptive())`": lambda: Sampler(mc.Adaptive(), 0),
        "`TPESampler()`": lambda: optuna.samplers.TPESampler(seed=0),
    }
    rows = [[label, *(ms(seconds_per_trial(make(), n)) for n in TRIALS)] for label, make in samplers.items()]
    return table(["Milliseconds per trial, after", *(f"{n:,} trials" for n in TRIALS)], rows)


def time_summary(rows: Rows) -> str:
    ours, _, theirs = (span(numbers([row], *(f"{n:,} trials" for n in TRIALS)), ",.0f") for row in rows)
    return f"After {span(TRIALS, ',')} trials, the next takes {ours} ms, and {theirs} ms with TPE."


def with_our_driver(with_equalities: bool, evaluations: int, seed: int) -> np.ndarray:
    return feasible_front(driver.driven(with_equalities, Driver(max_evals=evaluations, seed=seed)).driver.front)


def driver_quality() -> Rows:
    front, rows = sellar.front(), []
    for row in peers_rows(driver.FILE, "driver"):
        run = partial(with_our_driver, driver.PROBLEMS[row["Problem"]], int(number(row["Evaluations"])))
        rows.append([row["Problem"], row["Evaluations"], f"{driver.median_share(run, front):.1%}", row["pymooDriver"]])
    return table(["Problem", "Evaluations", "Driver", "pymooDriver"], rows)


def driver_summary(rows: Rows) -> str:
    plain, coupled = (next(row for row in rows if row["Problem"] == label) for label in driver.PROBLEMS)
    return (
        f"After {plain['Evaluations']} evaluations of Sellar's problem with a second objective, our `Driver` has "
        f"{plain['Driver']} of the true front's score, and OpenMDAO's `pymooDriver` {plain['pymooDriver']}. With "
        f"equalities in place of the solver, they have {coupled['Driver']} and {coupled['pymooDriver']}."
    )
