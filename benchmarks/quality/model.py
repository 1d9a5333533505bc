"""The part of `make quality` for `Result.model`: how often the truth lies within two deviations of a prediction."""

from typing import NamedTuple

import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc
from moea_c._results.regression import POOR

from ..peers.positions import designs
from ..problems import expensive
from ..problems.experiment import Experiment
from ..report import Rows, numbers, span, table

SEEDS, FRESH = 3, 400
HISTORIES = {
    "100 random designs": (mc.NSGA2(100), 100),
    "`Surrogate`, 100 evaluations": (mc.Surrogate(), 100),
    "`Adaptive`, 2,000 evaluations": (mc.Adaptive(), 2000),
}


class Check(NamedTuple):
    """Per output, on uniformly random designs whose evaluation succeeds."""

    covered: np.ndarray
    accuracy: np.ndarray  # as the model states it
    explained: np.ndarray  # as it turns out


def check(name: str, algorithm: mc.Algorithm, evaluations: int, seed: int) -> Check:
    task = expensive.tasks()[name]
    experiment = Experiment(task, seed)
    model = mc.minimize(
        experiment.evaluate if task.n_constraints else lambda X: experiment.evaluate(X)[0],
        task.bounds,
        vectorized=True,
        n_constraints=task.n_constraints,
        n_equalities=task.n_equalities,
        noisy=bool(task.noise),
        algorithm=algorithm,
        max_evals=evaluations,
        history=True,
        seed=seed,
    ).model()
    X = designs(task.bounds, np.random.default_rng(seed).random((FRESH, len(task.bounds))))
    truth = np.hstack(task.evaluate(X))
    succeeded = np.isfinite(truth).all(axis=1)
    truth, (mean, std) = truth[succeeded], model.predict(X[succeeded])
    with np.errstate(divide="ignore", invalid="ignore"):
        explained = 1 - ((mean - truth) ** 2).mean(axis=0) / truth.var(axis=0)
    return Check((np.abs(mean - truth) <= 2 * std).mean(axis=0), model.accuracy, explained)


def cells(checks: list[Check]) -> list[str]:
    covered, accuracy, explained = map(np.concatenate, zip(*checks, strict=True))
    trusted = accuracy >= POOR
    shares = covered.mean(), np.quantile(covered, 0.1), trusted.mean(), (explained[trusted] >= POOR).mean()
    return [f"{share:.0%}" for share in shares]


def measure() -> Rows:
    """A model is "rightly" not called poor if it explains as much of the fresh designs' variance as that needs."""
    with ProcessPoolExecutor() as executor:
        jobs = {
            (history, group): [executor.submit(check, task.name, *run, seed) for task in tasks for seed in range(SEEDS)]
            for history, run in HISTORIES.items()
            for group, tasks in expensive.build().items()
        }
        rows = [[*key, *cells([job.result() for job in own])] for key, own in jobs.items()]
    head = ["Within two deviations", "The worst tenth of outputs", "Not called poor", "Of these, rightly"]
    return table(["History", "Problems", *head], rows)


def summary(rows: Rows) -> str:
    covered = span(numbers([row for row in rows if row["Problems"] == "Kept out"], "Within two deviations"), ".0f")
    return (
        f"At fresh designs of the kept-out problems, the truth is within two deviations of `result.model()`'s "
        f"prediction {covered}% of the time; 95% is ideal."
    )
