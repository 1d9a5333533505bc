"""Mechanisms and trajectories."""

import numpy as np
from scipy.integrate import trapezoid

from .model import GRAVITY, Model, columns, defects, rms


def crane() -> Model:
    """A gantry crane moves a hanging load 6 m, from rest to rest: the time (s) against the motor's heat (kJ).

    Direct collocation on 10 intervals. The variables are the time, the trolley's acceleration at each node, and its
    position and speed and the rope's angle and rate at the inner nodes. The 40 defects are equalities.
    """
    intervals, distance, rope = 10, 6.0, 4.0
    heating = 2.5  # kW at 1 m/s²

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        time, push = X[:, 0], X[:, 1 : intervals + 2]
        states = np.zeros((len(X), 4, intervals + 1), X.dtype)
        states[:, :, 1:-1] = X[:, intervals + 2 :].reshape(len(X), 4, -1)
        states[:, 0, -1] = distance
        _, speed, angle, rate = states.transpose(1, 0, 2)
        rates = np.stack([speed, push, rate, -(GRAVITY * np.sin(angle) + push * np.cos(angle)) / rope], axis=1)
        heat = heating * time * trapezoid(push**2, dx=1 / intervals)
        return columns(time, heat), defects(states, rates, time)

    ranges = [(0, distance), (-0.5, 3), (-0.6, 0.6), (-1, 1)]
    bounds = [(3, 9)] + [(-2, 2)] * (intervals + 1) + [own for own in ranges for _ in range(intervals - 1)]
    return Model(bounds, fun, n_equalities=4 * intervals)


def linkage() -> Model:
    """A four-bar linkage whose rocker follows the logarithm of its crank's angle: error against poor transmission.

    The variables are the lengths (mm) of crank, coupler and rocker, and the angles at which crank and rocker start.
    The objectives are root mean squares over the stroke: of the error (degrees), and of the transmission angle's
    cosine, which is also limited at both ends. Very different linkages have nearly the same error: a curved valley.
    """
    ground, allowed_cosine = 100, np.cos(np.radians(20))
    stroke = np.linspace(0, 1, 15)
    turn, wanted = np.radians(90) * stroke, np.radians(60) * np.log2(1 + stroke)

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        crank, coupler, rocker, crank_start, rocker_start = X.T[:, :, None]
        pin = crank * np.exp(1j * (np.radians(crank_start) + turn)) - ground  # from the rocker's pivot
        diagonal = np.abs(pin)
        transmission = (coupler**2 + rocker**2 - diagonal**2) / (2 * coupler * rocker)
        opening = (rocker**2 + diagonal**2 - coupler**2) / (2 * rocker * diagonal)
        angle = np.pi + np.angle(-pin) - np.arccos(np.clip(opening, -1, 1))  # clipped only where it cannot be assembled
        error = np.degrees(angle - wanted) - rocker_start
        G = columns(transmission[:, 0] - allowed_cosine, -transmission[:, -1] - allowed_cosine)
        return columns(rms(error), rms(transmission)), G

    return Model([(25, 90), (50, 200), (30, 150), (10, 85), (20, 140)], fun)
