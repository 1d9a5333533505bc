"""BoTorch's qLogNEHVI, with the models, the first sample and the settings of its tutorials on several objectives.

It is told the true reference point, and the size of any noise. Constraints have models of their own. Failed rows are
left out of all models, and a further one learns from the labels -1 and 1 where they are, as a constraint.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
from botorch.acquisition.multi_objective.objective import IdentityMCMultiOutputObjective
from botorch.exceptions import ModelFittingError
from botorch.fit import fit_gpytorch_mll
from botorch.models import MixedSingleTaskGP, ModelListGP, SingleTaskGP
from botorch.optim import optimize_acqf, optimize_acqf_mixed_alternating
from botorch.sampling import SobolQMCNormalSampler
from gpytorch.mlls import ExactMarginalLogLikelihood

import moea_c as mc

from ..problems.experiment import Experiment
from ..problems.task import EQUALITY_TOL
from ..scoring import REFERENCE
from .positions import designs, levels

SAMPLES = 128
SEARCH = {"num_restarts": 10, "raw_samples": 512}
OPTIONS = {"batch_limit": 10, "maxiter": 200}  # the tutorials take five restarts at a time, which is only slower


class Study:
    """Inputs are shares of each range, or the number of an option. Objectives are negated, since BoTorch maximises."""

    def __init__(self, experiment: Experiment, seed: int) -> None:
        torch.manual_seed(seed)
        self.noise = dict(enumerate(experiment.task.noise))
        self.experiment, self.task = experiment, experiment.task
        self.n_obj, n_var = len(self.task.ideal), len(self.task.bounds)
        counts = {j: len(grid) for j, kind in enumerate(self.task.bounds) if (grid := levels(kind)) is not None}
        unordered = [j for j, kind in enumerate(self.task.bounds) if isinstance(kind, mc.Choice) and not kind.ordered]
        self.options = {j: list(range(counts[j])) for j in unordered}
        self.steps = {j: np.linspace(0, 1, count).tolist() for j, count in counts.items() if j not in unordered}
        self.upper = np.array([counts[j] - 1 if j in unordered else 1 for j in range(n_var)], float)
        self.inputs, self.outputs = np.empty((0, n_var)), np.empty((0, self.n_obj + self.task.n_constraints))
        self.sobol = torch.quasirandom.SobolEngine(n_var, scramble=True, seed=seed)
        self.evaluate(self.sample(2 * (n_var + 1)))

    def sample(self, count: int) -> np.ndarray:
        inputs = self.sobol.draw(count, dtype=torch.float64).numpy()
        for j, grid in (self.options | self.steps).items():
            inputs[:, j] = np.take(grid, (inputs[:, j] * len(grid)).astype(int))
        return inputs

    def evaluate(self, inputs: np.ndarray) -> None:
        F, G = self.experiment.evaluate(designs(self.task.bounds, inputs / self.upper))
        self.inputs, self.outputs = np.vstack([self.inputs, inputs]), np.vstack([self.outputs, np.hstack([-F, G])])

    def succeeded(self) -> np.ndarray:
        return np.isfinite(self.outputs).all(axis=1)

    def fit_one(self, inputs: np.ndarray, values: np.ndarray, noise: float = 0) -> Any:
        x, y = torch.tensor(inputs), torch.tensor(values[:, None])
        variance = torch.full_like(y, noise**2) if noise else None
        gp = MixedSingleTaskGP(x, y, list(self.options), variance) if self.options else SingleTaskGP(x, y, variance)
        try:
            fit_gpytorch_mll(ExactMarginalLogLikelihood(gp.likelihood, gp))
        except ModelFittingError:  # it keeps the prior's hyperparameters
            gp.eval()
        return gp

    def fit(self) -> Any:
        ok = self.succeeded()
        models = [self.fit_one(self.inputs[ok], y, self.noise.get(k, 0)) for k, y in enumerate(self.outputs[ok].T)]
        if not ok.all() and not self.task.loss:  # its best user knows when failures say nothing about the design
            models.append(self.fit_one(self.inputs, 1.0 - 2 * ok))
        return ModelListGP(*models)

    def constraints(self, n_outputs: int) -> list[Callable[[Any], Any]]:
        """Each in units of its spread, since BoTorch smooths them all with one temperature."""
        end = self.outputs.shape[1]
        spreads = [*self.outputs[self.succeeded()].std(axis=0), 1]

        def limit(k: int, sign: int, room: float) -> Callable[[Any], Any]:
            return lambda samples: (sign * samples[..., k] - room) / (spreads[k] or 1)

        equalities = range(end - self.task.n_equalities, end)
        limits = [limit(k, 1, 0) for k in range(self.n_obj, n_outputs) if k not in equalities]
        return limits + [limit(k, sign, EQUALITY_TOL) for k in equalities for sign in (1, -1)]

    def propose(self, batch: int) -> np.ndarray:
        if self.succeeded().sum() < 2:
            return self.sample(batch)
        model = self.fit()
        acquisition = qLogNoisyExpectedHypervolumeImprovement(
            model,
            ref_point=(-self.task.ideal - REFERENCE * (self.task.nadir - self.task.ideal)).tolist(),
            X_baseline=torch.tensor(self.inputs[self.succeeded()]),
            prune_baseline=True,
            sampler=SobolQMCNormalSampler(torch.Size([SAMPLES])),
            objective=IdentityMCMultiOutputObjective(list(range(self.n_obj))),
            constraints=self.constraints(model.num_outputs) or None,
        )
        box = torch.tensor(np.array([0 * self.upper, self.upper]))
        if self.options or self.steps:
            found, _ = optimize_acqf_mixed_alternating(acquisition, box, self.steps, self.options, q=batch, **SEARCH)
        else:
            found, _ = optimize_acqf(acquisition, box, q=batch, options=OPTIONS, sequential=True, **SEARCH)
        return found.detach().numpy()

    def run(self, evaluations: int, batch: int = 1) -> None:
        while len(self.inputs) < evaluations:
            self.evaluate(self.propose(batch))

    def returned(self) -> np.ndarray:
        """The evaluated designs whose posterior means are non-dominated."""
        means = self.fit().posterior(torch.tensor(self.inputs)).mean.detach().numpy()
        return self.experiment.X[mc.is_nondominated(-means[:, : self.n_obj])]
