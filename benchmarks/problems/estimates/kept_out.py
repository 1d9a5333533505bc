"""The problems that were kept out of tuning."""

from functools import cache

import numpy as np

from ..derivatives.elements import Assembly, grid, shape_gradients
from .model import BENDING, CAPACITY, CONDUCTION, Model, across, along, chain, solved

FINE_ARCH, FINE_BOARD, FINE_DUCT = 24, 18, 48


def _arch_axis(X: np.ndarray, n: int) -> np.ndarray:
    """Each element as a complex number. Three sines give the shape."""
    span = np.linspace(0, 1, n + 1)
    return np.diff(span + 1j * X[:, :3] @ np.sin(np.pi * np.outer([1, 2, 3], span)))


def _arch_mass(X: np.ndarray, n: int) -> np.ndarray:
    return (abs(_arch_axis(X, n)) * along(X[:, 3:], n)).sum(axis=1)


def _arch(X: np.ndarray, n: int) -> list[np.ndarray]:
    """A clamped arch with four depths, under drifted snow: its mass, its compliance, and a limit on the thrust."""
    axis, depth = _arch_axis(X, n), along(X[:, 3:], n)
    length, cos, sin = abs(axis), np.cos(np.angle(axis)), np.sin(np.angle(axis))
    stretch, bend = np.zeros((*axis.shape, 2, 6)), np.zeros((*axis.shape, 4, 6))
    for end in (0, 1):
        stretch[..., end, 3 * end], stretch[..., end, 3 * end + 1] = cos, sin
        bend[..., 2 * end, 3 * end], bend[..., 2 * end, 3 * end + 1] = -sin, cos
        bend[..., 2 * end + 1, 3 * end + 2] = length
    stiffness = chain(
        (depth / length)[..., None, None] * (stretch.swapaxes(2, 3) @ CONDUCTION @ stretch)
        + (depth**3 / 12 / length**3)[..., None, None] * (bend.swapaxes(2, 3) @ BENDING @ bend)
    )
    load = np.kron(-2 * np.arange(1, n) / n**2, [0, 1, 0])
    moved = solved(stiffness[:, 3:-3, 3:-3], load)
    return [_arch_mass(X, n), moved @ load, (stiffness[:, 0, 3:-3] * moved).sum(axis=1) / 0.5 - 1]


def _arch_formula(X: np.ndarray) -> list[np.ndarray]:
    """For a parabola under an even load."""
    thrust = 1 / (8 * X[:, 0])
    return [_arch_mass(X, FINE_ARCH), (thrust**2 + 1 / 12) / X[:, 3:].mean(axis=1), thrust / 0.5 - 1]


@cache
def _board_mesh(n: int) -> tuple[Assembly, np.ndarray]:
    nodes, elements = grid(n, n)
    gradients = shape_gradients()
    assembly = Assembly(elements, (gradients.transpose(0, 2, 1) @ gradients).mean(axis=0), nodes[0])
    x, y = np.indices(nodes.shape).reshape(2, -1) / n
    chips = np.array([np.exp(-((x - a) ** 2 + (y - b) ** 2) / 0.03) for a, b in ((0.8, 0.15), (0.55, 0.9))])
    return assembly, chips / chips.sum(axis=1, keepdims=True)


def _copper(X: np.ndarray, n: int) -> np.ndarray:
    return (across(X, (3, 3), (n, n)) ** 2).mean(axis=1) / 0.25 - 1


def _board(X: np.ndarray, n: int) -> list[np.ndarray]:
    """Nine gauges of copper on a board that is cooled at one edge: two chips' own heating, and a limit on the mass."""
    assembly, chips = _board_mesh(n)
    heating = [(assembly.solve(own**2, chips) * chips).sum(axis=1) for own in across(X, (3, 3), (n, n))]
    return [*np.transpose(heating), _copper(X, n)]


WAVE_NUMBERS = (2, 3.5, 5, 6.5)


def _silencer(X: np.ndarray, n: int) -> list[np.ndarray]:
    """A duct with six radii between two pipes of radius 1: its volume, and the share of the sound that passes."""
    area, passed = along(X, n)[..., None, None] ** 2, []
    for k in WAVE_NUMBERS:
        matrices = chain(area * (n * CONDUCTION - k**2 / n * CAPACITY) + 0j)
        matrices[:, [0, -1], [0, -1]] += 1j * k
        passed.append(abs(solved(matrices, 2j * k * np.eye(n + 1)[0])[:, -1]) ** 2)
    return [area.mean(axis=(1, 2, 3)), np.mean(passed, axis=0)]


def _silencer_formula(X: np.ndarray) -> list[np.ndarray]:
    """For a plain expansion chamber."""
    area = (along(X, FINE_DUCT) ** 2).mean(axis=1)
    return [area, np.mean([1 / (1 + ((area - 1 / area) * np.sin(k) / 2) ** 2) for k in WAVE_NUMBERS], axis=0)]


KEPT_OUT = (
    Model(
        "Arch", [(0.1, 0.5), (-0.1, 0.1), (-0.05, 0.05)] + [(0.01, 0.08)] * 4, _arch, (FINE_ARCH, 6), _arch_formula, 1
    ),
    Model(
        "Circuit board",
        [(0.1, 1)] * 9,
        _board,
        (FINE_BOARD, 5),
        lambda X: [np.nan, np.nan, _copper(X, FINE_BOARD)],
        1,
        True,
    ),
    Model("Silencer", [(1, 3)] * 6, _silencer, (FINE_DUCT, 12), _silencer_formula),
)
