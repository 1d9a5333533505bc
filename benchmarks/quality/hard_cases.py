"""Surrogate with noise, with 200 variables, and on COCO's suite."""

import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from .. import loop
from ..peers import noisy
from ..problems import dirty, expensive
from ..problems.experiment import Experiment
from ..problems.task import Task
from ..report import Rows, number, read_rows, table
from ..scoring import hypervolume
from . import coco

NOISY_SEEDS, WIDE_SEEDS = 99, 3
N_VAR, BATCH, EVALUATIONS = 200, 20, 600


def on_branin_currin(seed: int) -> list[float]:
    task = dirty.branin_currin()
    experiment = Experiment(task, seed)
    result = mc.minimize(
        lambda X: experiment.evaluate(X)[0],
        task.bounds,
        vectorized=True,
        noisy=True,
        region=mc.Region(limits=dirty.BRANIN_CURRIN_REFERENCE),
        algorithm=mc.Surrogate(batch=noisy.BATCH),
        max_evals=noisy.EVALUATIONS,
        seed=seed,
    )
    return [noisy.true_volume(experiment.X), noisy.true_volume(result.X)]


def with_noise() -> Rows:
    """True hypervolumes on BoTorch's tutorial problem, of at most 59.4. BoTorch is told the size of the noise, and
    returns the whole front of its posterior means; Surrogate returns only the part that lies in its region."""
    runs = {"`Surrogate`": list(map(on_branin_currin, range(NOISY_SEEDS)))}
    for row in read_rows(noisy.FILE):
        runs.setdefault(row["peer"], []).append([float(row["evaluated"]), float(row["returned"])])
    rows = (
        [label, len(volumes), *(f"{of(own):.1f}" for own in np.transpose(volumes) for of in (np.median, np.mean))]
        for label, volumes in runs.items()
    )
    return table(
        ["Algorithm", "Seeds", "Evaluated, median", "Evaluated, mean", "Returned, median", "Returned, mean"], rows
    )


def noise_summary(rows: Rows) -> str:
    ours, theirs = (row["Returned, median"] for row in rows)
    return (
        f"On the noisy problem of BoTorch's tutorial, a tuning problem, our returned designs have a hypervolume of "
        f"{ours}, and BoTorch's {theirs}."
    )


def bowls(name: str, n_active: int) -> Task:
    return dirty.bowls(name, np.random.default_rng(0).uniform(0.2, 0.8, (2, n_active)), N_VAR)


def wide_tasks() -> list[Task]:
    shifted = [expensive.shifted(name, N_VAR) for name in ("zdt1", "dtlz2")]
    return [bowls("Two bowls", N_VAR), bowls("Two bowls in 10 of the variables", 10), *shifted]


def wide_volume(number: int, algorithm: mc.Algorithm, evaluations: int, seed: int) -> float:
    """So few evaluations may not reach the usual reference point, so this one is the median of random designs."""
    task = wide_tasks()[number]
    reference = np.median(task.fun(np.random.default_rng(0).random((1000, N_VAR))), axis=0)
    (stage,) = loop.stages(loop.optimizer_for(task, algorithm, seed), lambda X: (task.fun(X),), [evaluations])
    return hypervolume(stage.result.F, task.ideal, reference, 1)


def with_many_variables() -> Rows:
    runs = {
        f"`Surrogate(batch={BATCH})`, {EVALUATIONS}": (mc.Surrogate(batch=BATCH), EVALUATIONS),
        f"`Adaptive`, {2 * EVALUATIONS:,}": (mc.Adaptive(), 2 * EVALUATIONS),
        f"`NSGA2`, {2 * EVALUATIONS:,}": (mc.NSGA2(), 2 * EVALUATIONS),
    }
    with ProcessPoolExecutor() as executor:
        jobs = {
            task.name: [[executor.submit(wide_volume, k, *run, s) for s in range(WIDE_SEEDS)] for run in runs.values()]
            for k, task in enumerate(wide_tasks())
        }
        rows = [
            [name, *(f"{np.median([job.result() for job in own]):.3f}" for own in row)] for name, row in jobs.items()
        ]
    return table(["Problem", *runs], rows)


def on_coco() -> Rows:
    budgets, n_var = coco.BUDGETS[:2], 10
    shares = coco.measure(coco.PAIRS, n_var, 1, budgets, None, mc.Surrogate())
    rows = [
        coco.mean_row(n_var, "`Surrogate`", shares.values()),
        coco.mean_row(n_var, coco.HOLDER, [coco.RECORD[n_var][:2]]),
    ]
    return table(coco.head("Algorithm", budgets), rows)


def coco_summary(rows: Rows) -> str:
    budget = coco.BUDGETS[1]
    ours, theirs = (number(row[f"{budget}n"]) for row in rows)
    return (
        f"On bbob-biobj with {rows[0]['Variables, n']} variables and {budget} evaluations for each, `Surrogate` "
        f"reaches {ours:.1%} of the targets, and {coco.HOLDER} {theirs:.1%}."
    )
