"""Smooth steel structures with many objectives: the mass (kg), and the deflection (mm) under each of several loads."""

import numpy as np
import scipy.optimize

from .smooth.model import STEEL_DENSITY, STEEL_MODULUS, Model, columns
from .task import Task

ALLOWED_STRESS = 160  # MPa
STEP = 1e-7  # of SLSQP's differences, as a share of a range
SLACK = 1e-5  # by which its answer may miss a scaled limit


def _truss(bays: int, depth: float, held: list[int], loads: dict[int, float], areas: tuple[float, float]) -> Model:
    """Cross-braced bays of 2 m. The variables are the bars' areas (cm²), and each bar's stress is limited.

    Node 2i is below node 2i + 1, and node j moves by the freedoms 2j and 2j + 1. Each load (kN) is a case of its own.
    """
    nodes = np.array([(2.0 * i, depth * j) for i in range(bays + 1) for j in range(2)])
    bars = np.array([(2 * i + a, 2 * i + b) for i in range(bays) for a, b in ((0, 2), (1, 3), (0, 3), (1, 2), (2, 3))])
    spans = nodes[bars[:, 1]] - nodes[bars[:, 0]]
    lengths = np.linalg.norm(spans, axis=1)
    incidence = np.eye(len(nodes))[bars[:, 1]] - np.eye(len(nodes))[bars[:, 0]]
    strains = (incidence[:, :, None] * (spans / lengths[:, None] ** 2)[:, None]).reshape(len(bars), -1)
    forces = 1e3 * np.eye(nodes.size)[:, list(loads)] * list(loads.values())
    strains, forces = np.delete(strains, held, axis=1), np.delete(forces, held, axis=0)[None]

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        volumes = 1e-4 * X * lengths
        displacements = np.linalg.solve(STEEL_MODULUS * (strains.T * volumes[:, None]) @ strains, forces)
        deflections = 1e3 * (displacements * np.sign(forces)).sum(axis=1)
        stress = 1e-6 * STEEL_MODULUS * (strains @ displacements).reshape(len(X), -1)
        return columns(STEEL_DENSITY * volumes.sum(axis=1), deflections), np.abs(stress) - ALLOWED_STRESS

    return Model([areas] * len(bars), fun)


def _bending(moments: np.ndarray, length: float, loads: np.ndarray, sizes: list[tuple[float, float]]) -> Model:
    """A beam of equal segments, with the moments of unit loads by segment and case. The loads are in kN.

    The variables are each segment's width and height (m). Each has a limit on its stress and on its aspect.
    """
    allowed_aspect, segments = 8, len(moments)
    flexibility = 1e3 * loads * moments**2 * length / (segments * STEEL_MODULUS)
    peak = 1e3 * np.abs(loads * moments).max(axis=1)

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        width, height = np.hsplit(X, 2)
        mass = STEEL_DENSITY * length * (width * height).mean(axis=1)
        deflections = 1e3 * (12 / (width * height**3)) @ flexibility
        stress = 6e-6 * peak / (width * height**2)
        return columns(mass, deflections), columns(stress - ALLOWED_STRESS, height - allowed_aspect * width)

    return Model([size for size in sizes for _ in range(segments)], fun)


def jib(cases: int = 3) -> Model:
    """20 bars on a wall, with up to nine loads."""
    loads = {17: -60, 7: -250, 18: 200, 9: -120, 13: -80, 8: 250, 12: -200, 6: 200, 15: 70}
    return _truss(4, 1.5, [0, 1, 2, 3], dict(list(loads.items())[:cases]), (1, 35))


def girder() -> Model:
    """12 segments on two supports, with a load at each of five places."""
    length, places = 6.0, np.arange(1.0, 6.0)
    x = np.linspace(0, length, 25)[1::2, None]
    moments = np.minimum(x * (length - places), places * (length - x)) / length
    return _bending(moments, length, np.array([90, 50, 40, 60, 100]), [(0.01, 0.08), (0.05, 0.4)])


def bridge() -> Model:
    """30 bars on two supports, with three loads on the deck and a braking force."""
    return _truss(6, 2.0, [0, 1, 2, 25], {5: -200, 13: -150, 21: -220, 24: 150}, (1, 30))


def mast() -> Model:
    """A cantilever of 8 segments, with a load at each of seven heights."""
    length, places = 8.0, np.arange(2.0, 9.0)
    moments = np.maximum(places - np.arange(0.5, length)[:, None], 0)
    return _bending(moments, length, 200 / places**1.3, [(0.01, 0.1), (0.05, 0.6)])


def tuning() -> list[Task]:
    return [jib().task("jib"), girder().task("girder"), jib(9).task("jib")]


def kept_out() -> list[Task]:
    return [bridge().task("bridge"), mast().task("mast")]


def excess_mass(task: Task, x: np.ndarray) -> float:
    """The share of a feasible design's mass that SLSQP can take off, with no other objective getting worse.

    NaN if its answer misses a limit.
    """
    low, width = task.bounds[:, 0], np.ptp(task.bounds, axis=1)
    own = task.evaluate(x[None])[0]

    def outputs(Z: np.ndarray) -> np.ndarray:
        F, G = task.evaluate(low + Z * width)
        return columns(F / own - 1, G / ALLOWED_STRESS)

    def derivatives(z: np.ndarray) -> np.ndarray:
        Y = outputs(np.vstack([z, z + STEP * np.eye(len(z))]))
        return np.ascontiguousarray((Y[1:] - Y[0]).T / STEP)

    found = scipy.optimize.minimize(
        lambda z: outputs(z[None])[0, 0],
        (x - low) / width,
        jac=lambda z: derivatives(z)[0],
        method="SLSQP",
        bounds=[(0, 1)] * len(x),
        constraints={"type": "ineq", "fun": lambda z: -outputs(z[None])[0, 1:], "jac": lambda z: -derivatives(z)[1:]},
    )
    change = outputs(found.x[None])[0]
    return float(-change[0]) if change[1:].max() <= SLACK else np.nan
