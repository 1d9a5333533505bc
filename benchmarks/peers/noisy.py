"""BoTorch on noisy BraninCurrin, as in its tutorial. The figures are kept in data/noisy_peers.csv.

pip install --group bayesian
python -m benchmarks.peers.noisy
"""

import warnings
from importlib.metadata import version

import numpy as np

import moea_c as mc

from ..problems.dirty import BRANIN_CURRIN_REFERENCE, branin_currin
from ..problems.experiment import Experiment
from ..report import DATA, append_row, read_rows

FILE = DATA / "noisy_peers.csv"
EVALUATIONS, BATCH, SEEDS = 86, 4, 9


def true_volume(X: np.ndarray) -> float:
    return mc.indicators.hypervolume(branin_currin().evaluate(X)[0], BRANIN_CURRIN_REFERENCE)


def add_row(seed: int) -> None:
    from .qlognehvi import Study

    experiment = Experiment(branin_currin(), seed)
    study = Study(experiment, seed)
    study.run(EVALUATIONS, BATCH)
    volumes = {"evaluated": f"{true_volume(experiment.X):.3f}", "returned": f"{true_volume(study.returned()):.3f}"}
    append_row(FILE, {"peer": "qLogNEHVI", "version": f"botorch {version('botorch')}", "seed": seed, **volumes})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for seed in range(len(read_rows(FILE)), SEEDS):
        add_row(seed)
