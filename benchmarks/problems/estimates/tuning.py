"""The problems that the use of estimates was tuned on."""

from functools import cache

import numpy as np

from ..derivatives.elements import Assembly, grid, in_plane, plane_stress
from .model import BENDING, CAPACITY, CONDUCTION, Model, across, along, chain, solved

FINE_BEAM, FINE_FIN, FINE_PLATE = 30, 40, 8


def _cantilever(X: np.ndarray, n: int) -> list[np.ndarray]:
    """Widths and heights at four stations, under a load at the tip: mass, deflection, and a limit on the stress."""
    width, height = along(X[:, :4], n), along(X[:, 4:], n)
    stiffness = chain((width * height**3 * n**3)[..., None, None] * BENDING)[:, 2:, 2:]
    deflection = solved(stiffness, np.eye(2 * n)[-2])[:, -2]
    stress = (1 - np.arange(n) / n) / (width * height**2)
    return [(width * height).mean(axis=1), deflection, stress.max(axis=1) / 0.4 - 1]


def _cantilever_formula(X: np.ndarray) -> list[np.ndarray]:
    width, height = along(X[:, :4], FINE_BEAM), along(X[:, 4:], FINE_BEAM)
    uniform = 1 / (3 * width.mean(axis=1) * height.mean(axis=1) ** 3)
    return [(width * height).mean(axis=1), uniform, 1 / (X[:, 0] * X[:, 4] ** 2) / 0.4 - 1]


def _fin(X: np.ndarray, n: int) -> list[np.ndarray]:
    """A pin with six radii, which sheds a fixed heat: its volume, and the temperature of its base."""
    radius = along(X, n)[..., None, None]
    temperature = solved(chain(radius**2 * n * CONDUCTION + 3 * radius / n * CAPACITY), np.eye(n + 1)[0])
    return [(radius**2).mean(axis=(1, 2, 3)), temperature[:, 0]]


def _fin_formula(X: np.ndarray) -> list[np.ndarray]:
    radius = X.mean(axis=1)
    return [(along(X, FINE_FIN) ** 2).mean(axis=1), 1 / (np.sqrt(3 * radius**3) * np.tanh(np.sqrt(3 / radius)))]


@cache
def _plate_mesh(rows: int) -> tuple[Assembly, np.ndarray]:
    nodes, elements = grid(2 * rows, rows)
    assembly = Assembly(in_plane(elements), plane_stress(), in_plane(nodes[0]))
    loads, shares = np.zeros((2, assembly.size)), np.r_[0.5, np.ones(rows - 1), 0.5] / rows
    loads[0, 2 * nodes[-1] + 1] = shares
    loads[1, 2 * nodes[-1]] = shares * np.linspace(0, 2, rows + 1)
    return assembly, loads


def _plate_mass(X: np.ndarray, rows: int) -> np.ndarray:
    return across(X, (4, 3), (2 * rows, rows)).mean(axis=1) / 0.45 - 1


def _plate(X: np.ndarray, rows: int) -> list[np.ndarray]:
    """Twelve thicknesses of a clamped plate: its compliance in shear and in uneven tension, and a limit on its mass."""
    assembly, loads = _plate_mesh(rows)
    compliance = [(assembly.solve(own, loads) * loads).sum(axis=1) for own in across(X, (4, 3), (2 * rows, rows))]
    return [*np.transpose(compliance), _plate_mass(X, rows)]


TUNING = (
    Model("Cantilever", [(0.5, 2)] * 4 + [(0.5, 3)] * 4, _cantilever, (FINE_BEAM, 6), _cantilever_formula, 1),
    Model("Pin fin", [(0.1, 1)] * 6, _fin, (FINE_FIN, 5), _fin_formula),
    Model(
        "Plate",
        [(0.05, 1)] * 12,
        _plate,
        (FINE_PLATE, 3),
        lambda X: [np.nan, np.nan, _plate_mass(X, FINE_PLATE)],
        1,
        True,
    ),
)
