"""The default beside the better of Adaptive and Surrogate, on the expensive problems that were kept out of tuning."""

import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from ..problems import expensive
from ..report import Rows, numbers, table
from .surrogate import run

BUDGETS, SEEDS = (50, 100, 250, 600, 2000), range(5)


def measure() -> Rows:
    """A named algorithm does not depend on its budget, so one run serves for all."""
    runs = {
        "The default": [(None, (budget,)) for budget in BUDGETS],
        "`Surrogate`": [(mc.Surrogate(), BUDGETS)],
        "`Adaptive`": [(mc.Adaptive(), BUDGETS)],
    }
    with ProcessPoolExecutor() as executor:
        jobs = [
            [[executor.submit(run, name, *part, seed) for part in parts] for seed in SEEDS]
            for parts in runs.values()
            for name in expensive.kept_out()
        ]
        volumes = [[np.hstack([job.result().volumes for job in parts]) for parts in seeds] for seeds in jobs]
    medians = np.median(volumes, axis=1).reshape(len(runs), -1, len(BUDGETS))
    best = medians[1:].max(axis=0)
    shares = np.divide(medians, best, out=np.ones_like(medians), where=best > 0)
    rows = [[label, *(f"{share:.1%}" for share in own.mean(axis=0))] for label, own in zip(runs, shares, strict=True)]
    rows.append(["The default's worst problem", *(f"{share:.1%}" for share in shares[0].min(axis=0))])
    head = ["Evaluations", *(f"{budget:,}" for budget in BUDGETS)]
    return table(head, rows)


def summary(rows: Rows) -> str:
    mean, worst = (min(numbers([row], *(f"{budget:,}" for budget in BUDGETS))) for row in (rows[0], rows[-1]))
    return (
        f"From {BUDGETS[0]} to {BUDGETS[-1]:,} evaluations, the default has on average at least {mean:.1f}% of the "
        f"score of the better of `Surrogate` and `Adaptive`, and {worst:.1f}% on its worst kept-out problem."
    )
