"""Derivatives of the smooth problems, from one vectorised call."""

import numpy as np

from ..task import Task

CONVEX = ("roads", "calibration", "radiotherapy")
# These compute with complex numbers, which rules out the complex step. Their derivatives have about ten digits.
BY_DIFFERENCES = ("linkage", "power_grid", "dampers")
COMPLEX_STEP, STEP = 1e-30, 1e-5  # the latter as a share of each variable's range


def complex_step(task: Task, x: np.ndarray) -> np.ndarray:
    return np.hstack(task.evaluate(x + 1j * COMPLEX_STEP * np.eye(len(x)))).imag.T / COMPLEX_STEP


def central_differences(task: Task, x: np.ndarray) -> np.ndarray:
    """Of the fourth order."""
    steps = STEP * np.ptp(task.bounds, axis=1)
    X = np.vstack([x + multiple * np.diag(steps) for multiple in (-2, -1, 1, 2)])
    far_down, down, up, far_up = np.vsplit(np.hstack(task.evaluate(X)), 4)
    return (8 * (up - down) - (far_up - far_down)).T / (12 * steps)


def differentiated(task: Task) -> Task:
    jacobian = central_differences if task.name in BY_DIFFERENCES else complex_step

    def derivatives(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        F, G = task.evaluate(x[None])
        return F[0], G[0], np.ascontiguousarray(jacobian(task, x))

    return task._replace(derivatives=derivatives, convex=task.name in CONVEX)
