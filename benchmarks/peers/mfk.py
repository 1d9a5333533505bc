"""SMT's multi-fidelity kriging in a loop. `python -m benchmarks.peers.mfk` adds the figures that are missing.

The coarse model gets as many calls as ours makes. Most go into a search for its own front, so that the kriging is
accurate where it matters, and the first fine designs come from that front. Each later pair is what adds most
hypervolume on the front of the kriging's means.
"""

import warnings
from importlib.metadata import version
from typing import Any

import numpy as np
from scipy.stats import qmc

import moea_c as mc

from ..problems.estimates import KEPT_OUT, Model
from ..problems.estimates.model import FEW_EVALS, coarse_front, reference, spread_rows
from ..problems.task import corners
from ..report import DATA, append_row, read_rows
from ..scoring import hypervolume, score_designs

PATH = DATA / "mfk.csv"
SEEDS = 3
SAMPLES, OF_FRONT = 50, 40  # coarse designs that the kriging is trained on
FIRST_SAMPLES, FIRST_OF_FRONT, BATCH = 2, 6, 2  # fine ones
SEARCH_EVALS = 3000  # on the kriging
REACH = 1.5  # of the reference point, in ranges of the predicted front


def _fit(model: Model, coarse: np.ndarray, fine: np.ndarray, krigings: list[Any]) -> None:
    """Each fit starts from the last one's length scales."""
    for kriging, low, high in zip(
        krigings, model.outputs("good", coarse).T, model.outputs("fine", fine).T, strict=True
    ):
        kriging.set_training_values(coarse, low, name=0)
        kriging.set_training_values(fine, high)
        kriging.train()
        kriging.options["theta0"] = np.array(kriging.optimal_theta[0])


def _next_designs(
    model: Model, krigings: list[Any], fine: np.ndarray, start: np.ndarray, seed: int
) -> list[np.ndarray]:
    def means(X: np.ndarray) -> Any:
        F, G = np.hsplit(np.hstack([kriging.predict_values(X) for kriging in krigings]), [2])
        return (F, G) if model.n_constraints else F

    found = mc.minimize(
        means,
        model.bounds,
        n_constraints=model.n_constraints,
        vectorized=True,
        algorithm=mc.NSGA2(),
        x0=start,
        max_evals=SEARCH_EVALS,
        seed=seed,
        noisy=False,
    )
    F, G = np.hsplit(model.outputs("fine", fine), [2])
    known, (ideal, nadir), designs = F[(G <= 0).all(axis=1)], corners(found.F), []
    rows = [row for row, x in enumerate(found.X) if not (x == fine).all(axis=1).any()]
    for _ in range(BATCH):
        best = max(rows, key=lambda row: hypervolume(np.vstack([known, found.F[row]]), ideal, nadir + 1e-12, REACH))
        known = np.vstack([known, found.F[best]])
        designs.append(found.X[best])
        rows.remove(best)
    return designs


def run(model: Model, seed: int) -> np.ndarray:
    """The designs that the fine model is given."""
    from smt.applications import MFK

    samples = qmc.scale(qmc.LatinHypercube(len(model.bounds), rng=seed).random(SAMPLES), *np.transpose(model.bounds))
    front = spread_rows(coarse_front(model, seed), OF_FRONT)
    fine = np.vstack([samples[:FIRST_SAMPLES], spread_rows(front, FIRST_OF_FRONT)])
    krigings = [
        MFK(theta0=[0.1] * len(model.bounds), n_start=1, nugget=1e-8, hyper_opt="Cobyla", print_global=False, seed=seed)
        for _ in range(2 + model.n_constraints)
    ]
    while len(fine) < FEW_EVALS:
        _fit(model, np.unique(np.vstack([samples, front, fine]), axis=0), fine, krigings)
        fine = np.vstack([fine, *_next_designs(model, krigings, fine, front, seed)])
    return fine


def main() -> None:
    warnings.simplefilter("ignore")
    done = {(row["problem"], int(row["seed"])) for row in read_rows(PATH)}
    for seed in range(SEEDS):
        for model in (model for model in KEPT_OUT if (model.name, seed) not in done):
            volume = score_designs(reference(model)[0], run(model, seed))
            append_row(
                PATH, {"problem": model.name, "seed": seed, "hypervolume": f"{volume:.5f}", "smt": version("smt")}
            )


if __name__ == "__main__":
    main()
