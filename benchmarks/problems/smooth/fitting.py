"""Models fitted to measurements."""

import numpy as np

from .model import Model, columns, hypot, rms


def relaxation() -> Model:
    """A Prony series of four terms for a polymer: its error in a relaxation test against that in a vibration test.

    The variables are the terms' moduli (MPa) and the decimal logarithms of their times (s). The two specimens differ,
    so no series fits both. The errors are root mean squares (MPa). Sums of exponentials are ill-conditioned.
    """
    times, frequencies = np.geomspace(0.02, 50, 20), np.geomspace(0.05, 100, 20)

    def relaxing(moduli: np.ndarray, decades: np.ndarray) -> np.ndarray:
        return (moduli[..., None] * np.exp(-times / 10 ** decades[..., None])).sum(axis=-2)

    def storing(moduli: np.ndarray, decades: np.ndarray) -> np.ndarray:
        return (moduli[..., None] / (1 + (frequencies * 10 ** decades[..., None]) ** -2)).sum(axis=-2)

    rng = np.random.default_rng(3)
    relaxed = relaxing(np.array([420, 260, 150, 90]), np.array([-1.2, -0.4, 0.5, 1.6])) + rng.normal(0, 1, 20)
    stored = storing(np.array([380, 330, 120, 110]), np.array([-1.4, -0.5, 0.6, 1.4])) + rng.normal(0, 1, 20)

    def fun(X: np.ndarray) -> np.ndarray:
        terms = np.hsplit(X, 2)
        return columns(rms(relaxing(*terms) - relaxed), rms(storing(*terms) - stored))

    return Model([(0, 1000)] * 4 + [(-2, 2.5)] * 4, fun)


def calibration() -> Model:
    """A polynomial of degree 7 for a sensor's readings: its error (K) against its curvature (K/V²).

    The variables are the coefficients of the plain powers, which are nearly dependent on the range of 0 to 1 V. Both
    objectives are root mean squares. The curvature has a small floor added in quadrature, to be smooth for a line.
    """
    degree, floor = 7, 20
    volts = np.linspace(0, 1, 40)
    measured = 20 + 60 * volts + 9 * np.sin(5 * volts) + np.random.default_rng(5).normal(0, 0.3, len(volts))
    powers = np.vander(volts, degree + 1, increasing=True).T
    curvatures = np.polynomial.polynomial.polyval(volts, np.polynomial.polynomial.polyder(np.eye(degree + 1), 2))

    def fun(X: np.ndarray) -> np.ndarray:
        return columns(rms(X @ powers - measured), hypot(rms(X @ curvatures), floor))

    return Model([(-100, 150), (-100, 300)] + [(-1500, 1000)] * (degree - 1), fun)
