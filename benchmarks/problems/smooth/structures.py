"""Shapes and structures."""

import numpy as np

from .model import STEEL_DENSITY, STEEL_MODULUS, Model, columns, hypot


def sphere() -> Model:
    """A unit vector in 8 dimensions: the sum of its first four components against that of its last four."""

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return columns(X[:, :4].sum(axis=1), X[:, 4:].sum(axis=1)), columns((X**2).sum(axis=1) - 1)

    return Model([(-1, 1)] * 8, fun, n_equalities=1)


def chain() -> Model:
    """A chain of 8 links of 1 m hangs from two hooks on one level: the height of its centre of mass against the span.

    The variables are the joints' coordinates, with the first hook at the origin. Each link's length is an equality.
    """
    links = 8

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        hook = np.zeros(len(X))
        x, y = columns(hook, X[:, :links]), columns(hook, X[:, links:], hook)
        return columns(y.sum(axis=1) / links, -x[:, -1]), hypot(np.diff(x), np.diff(y)) - 1

    return Model([(0, links)] * links + [(-links / 2, 0)] * (links - 1), fun, n_equalities=links)


def cantilever() -> Model:
    """A steel cantilever of 50 rectangular segments, loaded at its tip: mass (kg) against deflection (mm).

    The variables are each segment's width and height (m). Each has a limit on its stress (MPa) and on its aspect.
    """
    segments, length, load, allowed_stress, allowed_aspect = 50, 5.0, 50e3, 140, 20
    arms = np.linspace(length, 0, segments + 1)
    flexibility = -np.diff(arms**3) * load / (3 * STEEL_MODULUS)

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        width, height = np.hsplit(X, 2)
        mass = STEEL_DENSITY * length * (width * height).mean(axis=1)
        deflection = 1e3 * (12 * flexibility / (width * height**3)).sum(axis=1)
        stress = 6e-6 * load * arms[:-1] / (width * height**2)
        return columns(mass, deflection), columns(stress - allowed_stress, height - allowed_aspect * width)

    return Model([(0.01, 0.08)] * segments + [(0.05, 1.0)] * segments, fun)


def truss() -> Model:
    """A cross-braced steel jib of four bays: mass (kg), and its deflections (mm) under each of two loads.

    The variables are the 20 bars' areas (cm²). Each bar has a limit on its stress (MPa) under each load.
    """
    bays, bay_length, depth, allowed_stress = 4, 2.0, 1.5, 160
    nodes = np.array([(bay_length * i, depth * j) for i in range(bays + 1) for j in range(2)])
    bars = np.array([(2 * i + a, 2 * i + b) for i in range(bays) for a, b in ((0, 2), (1, 3), (0, 3), (1, 2), (2, 3))])
    spans = nodes[bars[:, 1]] - nodes[bars[:, 0]]
    lengths = np.linalg.norm(spans, axis=1)
    incidence = np.eye(len(nodes))[bars[:, 1]] - np.eye(len(nodes))[bars[:, 0]]
    free = incidence[:, 2:]  # the first two nodes are on the wall
    strains = (free[:, :, None] * (spans / lengths[:, None] ** 2)[:, None]).reshape(len(bars), -1)
    loads = np.zeros((len(nodes) - 2, 2, 2))  # node, direction, case
    loads[-2, 1, 0], loads[1, 1, 1] = -60e3, -250e3  # a hook at the tip; a winch on the first bay
    loads = loads.reshape(1, -1, 2)  # NumPy 1 would solve for a stack of vectors without the first axis

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        volumes = 1e-4 * X * lengths
        displacements = np.linalg.solve(STEEL_MODULUS * (strains.T * volumes[:, None]) @ strains, loads)
        deflections = 1e3 * (displacements * loads).sum(axis=1) / np.linalg.norm(loads, axis=1)
        stress = 1e-6 * STEEL_MODULUS * (strains @ displacements).reshape(len(X), -1)
        G = columns(stress - allowed_stress, -stress - allowed_stress)
        return columns(STEEL_DENSITY * volumes.sum(axis=1), deflections), G

    return Model([(1, 35)] * len(bars), fun)
