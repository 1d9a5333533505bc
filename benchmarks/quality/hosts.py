"""Our sampler in Optuna and our driver in OpenMDAO, beside the hosts' own. It rewrites docs/migrating.md's figures."""

import time
import warnings
from collections import defaultdict
from typing import Any

import numpy as np
import openmdao.api as om
import optuna

import moea_c as mc
from moea_c.integrations.openmdao import Driver
from moea_c.integrations.optuna import Sampler

from ..peers import expensive as peers
from ..problems import expensive, sellar
from ..problems.experiment import Experiment
from ..report import machine, ms, publish, stored, table
from ..scoring import at_least, feasible_front, hypervolume, score_designs
from .surrogate import peers_samples

OPTUNAS = ("GPSampler", "TPESampler")
SAMPLER_SEEDS, DRIVER_SEEDS = 11, 5
TRIALS = (100, 1000, 10_000)
TIMED_TRIALS = 20
EVALUATIONS = (500, 2000, 10_000)
POP_SIZES = (20, 50, 100)  # of pymoo's NSGA-II, of which the best median counts


def sampler_quality() -> str:
    theirs, budget, rows, n_level = peers_samples(), peers.BUDGETS[-1], [], 0
    for task in expensive.build()["Kept out"]:
        volumes = []
        for seed in range(SAMPLER_SEEDS):
            peers.with_optuna(experiment := Experiment(task, seed), Sampler(seed=seed))
            volumes.append(score_designs(task, experiment.finished(budget)))
        ours, *others = (np.median(v) for v in (volumes, *(theirs[task.name, peer, budget] for peer in OPTUNAS)))
        if ours or max(others):
            rows.append([task.name, *(f"{volume:.4f}" for volume in (ours, *others))])
            n_level += at_least(ours, max(others))
    link = stored("sampler", ["Problem", "Sampler", *OPTUNAS], rows)
    return f"After {budget} trials it matches or beats both on {n_level} of {len(rows)} problems. {link}"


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


def sampler_time() -> str:
    samplers = {
        "`Sampler()`": lambda: Sampler(seed=0),
        "`Sampler(mc.Adaptive())`": lambda: Sampler(mc.Adaptive(), 0),
        "`TPESampler()`": lambda: optuna.samplers.TPESampler(seed=0),
    }
    rows = [[label, *(ms(seconds_per_trial(make(), n)) for n in TRIALS)] for label, make in samplers.items()]
    return table(["Milliseconds per trial, after", *(f"{n:,} trials" for n in TRIALS)], rows)


def driven(with_equalities: bool, driver: Any) -> Any:
    problem = sellar.model(with_equalities)
    problem.driver = driver
    problem.setup()
    problem.run_driver()
    return problem


def with_pymoo(with_equalities: bool, evaluations: int, seed: int, pop_size: int) -> np.ndarray:
    driver = om.pymooDriver(optimizer="NSGA2", disp=False)
    driver.alg_settings["pop_size"] = pop_size
    driver.run_settings |= {"seed": seed, "termination": ("n_eval", evaluations)}
    driven(with_equalities, driver)
    return np.empty((0, 2)) if driver.pareto["F_raw"] is None else driver.pareto["F_raw"]


def driver_quality() -> str:
    front, rows = sellar.front(), []
    ends = front.min(axis=0), front.max(axis=0)
    for label, with_equalities in {"Sellar": False, "Sellar, with two equalities": True}.items():
        for n in EVALUATIONS:
            shares = defaultdict(list)
            for seed in range(DRIVER_SEEDS):
                fronts = {size: with_pymoo(with_equalities, n, seed, size) for size in POP_SIZES}
                fronts[0] = feasible_front(driven(with_equalities, Driver(max_evals=n, seed=seed)).driver.front)
                for key, F in fronts.items():
                    shares[key].append(hypervolume(F, *ends) / hypervolume(front, *ends))
            theirs = max(np.median(shares[size]) for size in POP_SIZES)
            rows.append([label, f"{n:,}", f"{np.median(shares[0]):.1%}", f"{theirs:.1%}"])
    return table(["Problem", "Evaluations", "`Driver`", "`pymooDriver`"], rows) + "\n\n" + machine("openmdao", "pymoo")


def main() -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # noise, which a sampler is not told of
        publish("migrating.md", "sampler", "\n\n".join([sampler_quality(), sampler_time(), machine("optuna")]))
    publish("migrating.md", "driver", driver_quality())
