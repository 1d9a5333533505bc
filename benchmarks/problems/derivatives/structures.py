"""Sizing and topology of structures in plane stress."""

import numpy as np

from ..smooth.model import STEEL_DENSITY, STEEL_MODULUS
from ..task import Task
from .elements import Assembly, grid, in_plane, plane_stress, simp
from .model import box, with_gradients


def plate(rows: int) -> Task:
    """A steel plate of 2 m by 1 m, clamped at one end and sheared at the other: compliance (J) against mass (kg).

    The variables are the thicknesses (mm) of its square elements.
    """
    nodes, corners = grid(2 * rows, rows)
    assembly = Assembly(in_plane(corners), 1e-3 * STEEL_MODULUS * plane_stress(), in_plane(nodes[0]))
    load = np.zeros(assembly.size)
    load[2 * nodes[-1] + 1] = -50e3 / rows * np.r_[0.5, np.ones(rows - 1), 0.5]
    masses = np.full(len(corners), 1e-3 * STEEL_DENSITY / rows**2)

    def fun(x: np.ndarray) -> tuple[list[float], list[np.ndarray]]:
        compliance, gradient = assembly.compliance(x, load)
        return [compliance, masses @ x], [gradient, masses]

    return with_gradients(f"plate_{len(corners)}", box(1, 20, len(corners)), fun, convex=True)


def mbb_beam() -> Task:
    """Half of a simply supported beam under a central load, by SIMP: compliance against a volume of 20% to 70%.

    The variables are the densities of 60 by 20 elements, before the filter.
    """
    shape = 60, 20
    nodes, corners = grid(*shape)
    assembly = Assembly(in_plane(corners), plane_stress(), np.r_[2 * nodes[0], 2 * nodes[-1, 0] + 1])
    load = np.zeros(assembly.size)
    load[2 * nodes[0, -1] + 1] = -1
    fun = simp(assembly, load, shape, radius=2.4, void=1e-6, volumes=(0.2, 0.7))
    return with_gradients("mbb_beam", box(0, 1, len(corners)), fun)
