"""Optimal control by single shooting, with the discrete adjoint."""

import math

import numpy as np
from scipy.linalg.lapack import dtbtrs

from ..task import Task
from .model import box, with_gradients

STEPS = 1000


def adjoints(transitions: np.ndarray, partials: np.ndarray) -> np.ndarray:
    """The total derivatives of outputs by the state after each step, from the partial ones. Axes: output, step, state.

    `transitions[k]` is the Jacobian of step k by the state before it. The recursion is one banded triangular solve.
    """
    steps, size, _ = transitions.shape
    band = np.zeros((2 * size, steps, size))
    for new, old in np.ndindex(size, size):
        band[size + new - old, :-1, old] = -transitions[1:, new, old]
    totals, _ = dtbtrs(band.reshape(2 * size, -1), partials.reshape(len(partials), -1).T, "L", "T", "U")
    return totals.T.reshape(partials.shape)


def pendulum() -> Task:
    """A damped pendulum follows a swing too fast for its motor: the mean squares of its error and of the torque.

    The variables are the torques in 1,000 steps of the semi-implicit Euler method. Two equalities bring it to rest at
    an angle. Time is in units of the natural period over 2π.
    """
    step, damping, last_angle = 12 / STEPS, 0.3, 0.7
    times = step * np.arange(1, STEPS + 1)
    wanted = 0.4 + 0.8 * np.sin(0.6 * times) + 0.35 * np.sin(2.1 * times)
    kept = 1 - step * damping

    def fun(torques: np.ndarray) -> tuple[list[float], np.ndarray]:
        angle, rate, path = 0.0, 0.0, [0.0]
        for torque in torques.tolist():
            rate = kept * rate + step * (torque - math.sin(angle))
            angle += step * rate
            path.append(angle)
        angles = np.array(path)
        errors = angles[1:] - wanted
        transitions, partials = np.empty((STEPS, 2, 2)), np.zeros((4, STEPS, 2))
        transitions[:, 1, 0], transitions[:, 1, 1] = -step * np.cos(angles[:-1]), kept
        transitions[:, 0] = [1, 0] + step * transitions[:, 1]
        partials[0, :, 0], partials[2:, -1] = 2 * errors / STEPS, np.eye(2)
        jacobian = adjoints(transitions, partials) @ [step**2, step]
        jacobian[1] = 2 * torques / STEPS
        return [errors @ errors / STEPS, torques @ torques / STEPS, angle - last_angle, rate], jacobian

    return with_gradients("pendulum", box(-0.8, 1.3, STEPS), fun, n_equalities=2)
