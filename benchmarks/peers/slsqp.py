"""SciPy's SLSQP on one objective of a task at a time, with bounds on the others."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from ..problems.task import EQUALITY_TOL, Task

DEFAULT_STEP = float(np.sqrt(np.finfo(float).eps))  # SciPy's
TIE_BREAK = 1e-3  # the weight of the other objectives, without which an answer may be only weakly optimal


class Settings(NamedTuple):
    """The defaults are SciPy's."""

    step: float = DEFAULT_STEP  # of forward differences, in the unit box
    tolerance: float = 1e-6  # in objectives that run from 0 to 1
    iterations: int = 100
    gain: float = 1  # multiplies the objective. SLSQP's first Hessian is the identity, so this sizes its first steps


class Solver:
    """Works in the unit box, with objectives scaled by the task's corners and constraints by their first gradients.

    No design is evaluated twice. The differences are those that SciPy would take, but go out in one batch.
    """

    def __init__(self, task: Task, start: np.ndarray, settings: Settings) -> None:
        self.task, self.settings, self.n_obj = task, settings, len(task.ideal)
        self.outputs: dict[bytes, np.ndarray] = {}  # F and G of each point, in the order of the calls
        self.limits = slice(self.n_obj, self.n_obj + task.n_constraints - task.n_equalities)
        self.equalities = slice(self.limits.stop, None)
        self.offset = np.r_[task.ideal, np.zeros(task.n_constraints)]
        self.scale = np.r_[task.nadir - task.ideal, np.ones(task.n_constraints)]
        self._jacobians: dict[bytes, np.ndarray] = {}
        slopes = np.linalg.norm(self._slopes(start)[self.n_obj :], axis=1)
        self.scale[self.n_obj :] = np.where(slopes > 0, slopes, 1)
        # SLSQP stops when the scaled violation is below its tolerance. That must be feasible for us too.
        tolerance = settings.tolerance * settings.gain
        self.scale[self.equalities] = np.minimum(self.scale[self.equalities], EQUALITY_TOL / tolerance)
        self.offset[self.limits] = -settings.tolerance * self.scale[self.limits]
        self.scale[self.limits] /= settings.gain

    def designs(self, points: np.ndarray) -> np.ndarray:
        low, high = np.transpose(self.task.bounds)
        return low + points * (high - low)

    def called(self) -> np.ndarray:
        """Every design so far, in order."""
        return self.designs(np.frombuffer(b"".join(self.outputs)).reshape(len(self.outputs), -1))

    def evaluate(self, points: np.ndarray) -> np.ndarray:
        """F and G side by side, not scaled."""
        keys = [point.tobytes() for point in points]
        if new := [i for i, key in enumerate(keys) if key not in self.outputs]:
            rows = np.hstack(self.task.evaluate(self.designs(points[new])))
            self.outputs.update(zip((keys[i] for i in new), rows, strict=True))
        return np.array([self.outputs[key] for key in keys])

    def values(self, point: np.ndarray) -> np.ndarray:
        return (self.evaluate(point.clip(0, 1)[None])[0] - self.offset) / self.scale

    def _slopes(self, point: np.ndarray) -> np.ndarray:
        """The Jacobian in the unit box, not scaled."""
        if (key := point.tobytes()) not in self._jacobians:
            steps = np.where(point + self.settings.step > 1, -self.settings.step, self.settings.step)
            rows = self.evaluate(np.vstack([point, point + np.diag(steps)]))
            self._jacobians = {key: (rows[1:] - rows[0]).T / (point + steps - point)}
        return self._jacobians[key]

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        return self._slopes(point.clip(0, 1)) / self.scale[:, None]

    def weights(self, objective: int) -> np.ndarray:
        return self.settings.gain * np.where(np.arange(self.n_obj) == objective, 1, TIE_BREAK)

    def upper_limits(self, caps: dict[int, float] | None) -> tuple[np.ndarray, np.ndarray]:
        """The outputs that have one, and its scaled value."""
        caps = caps or {}
        rows = np.r_[list(caps), self.limits].astype(int)
        return rows, np.r_[list(caps.values()), np.zeros(len(rows) - len(caps))]

    def solve(self, start: np.ndarray, objective: int, caps: dict[int, float] | None = None) -> np.ndarray:
        """The point at which SLSQP stops. `caps` bound other objectives, as scaled."""
        gain, weights = self.settings.gain, self.weights(objective)
        rows, tops = self.upper_limits(caps)
        constraints = [
            {"type": "ineq", "fun": lambda u: tops - self.values(u)[rows], "jac": lambda u: -self.jacobian(u)[rows]},
            {
                "type": "eq",
                "fun": lambda u: self.values(u)[self.equalities],
                "jac": lambda u: self.jacobian(u)[self.equalities],
            },
        ]
        answer = minimize(
            lambda u: weights @ self.values(u)[: self.n_obj],
            start,
            jac=lambda u: weights @ self.jacobian(u)[: self.n_obj],
            method="SLSQP",
            bounds=Bounds(0, 1),
            constraints=constraints,
            options={"ftol": gain * self.settings.tolerance, "maxiter": self.settings.iterations},
        )
        return answer.x.clip(0, 1)
