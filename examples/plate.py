"""A thickness for each of a plate's 3,200 elements: the least mass against the least sag, with derivatives.

A steel plate of 2 m by 1 m is clamped on the left, and carries 50 kN on the right. One solve gives the sag and, as this
problem is its own adjoint, its derivative by every thickness.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import solveh_banded

import moea_c as mc

COLUMNS, ROWS, SIDE = 80, 40, 0.025  # square elements, and their side in m
MODULUS, POISSON, DENSITY, LOAD = 200e9, 0.3, 7850, 50e3  # SI units
THINNEST, THICKEST = 1, 20  # mm
CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def element_stiffness() -> np.ndarray:
    """Of a bilinear square in plane stress, per mm of thickness, from four Gauss points."""
    material = MODULUS / (1 - POISSON**2) * np.array([[1, POISSON, 0], [POISSON, 1, 0], [0, 0, (1 - POISSON) / 2]])
    signs, matrix = 2 * CORNERS - 1, np.zeros((8, 8))
    for point in signs / np.sqrt(3):
        dx, dy = (signs * (1 + signs * point)[:, ::-1] / 2).T
        strains = np.array([np.kron(dx, [1, 0]), np.kron(dy, [0, 1]), np.kron(dy, [1, 0]) + np.kron(dx, [0, 1])])
        matrix += strains.T @ material @ strains / 4
    return 1e-3 * matrix


STIFFNESS = element_stiffness()
MASSES = np.full(COLUMNS * ROWS, 1e-3 * DENSITY * SIDE**2)  # kg per mm

# Each node moves in x and y. The first column of nodes is clamped, and the last shares the load.
NODES = np.arange((COLUMNS + 1) * (ROWS + 1)).reshape(COLUMNS + 1, ROWS + 1)
DOFS = np.column_stack([2 * NODES[i : i + COLUMNS, j : j + ROWS].ravel() + k for i, j in CORNERS for k in (0, 1)])
CLAMPED, BAND = 2 * (ROWS + 1), np.ptp(DOFS[0]) + 1
FORCES = np.zeros(2 * NODES.size)
FORCES[2 * NODES[-1] + 1] = -LOAD / (ROWS + 1)

# Where each entry of each element's matrix goes in the lower band of the whole matrix.
ROW, COLUMN = np.nonzero(DOFS[0][:, None] >= DOFS[0])
PLACES = (DOFS[:, COLUMN] * BAND + DOFS[:, ROW] - DOFS[:, COLUMN]).ravel()


def plate(thickness: np.ndarray) -> tuple[list[float], np.ndarray]:
    """The mass (kg) and the sag of the loaded edge (mm), and a row of derivatives for each."""
    band = np.bincount(PLACES, np.outer(thickness, STIFFNESS[ROW, COLUMN]).ravel(), BAND * len(FORCES))
    moves = np.zeros(len(FORCES))
    moves[CLAMPED:] = solveh_banded(band.reshape(-1, BAND)[CLAMPED:].T, FORCES[CLAMPED:], lower=True)
    energies = (moves[DOFS] @ STIFFNESS * moves[DOFS]).sum(axis=1)
    return [MASSES @ thickness, 1e3 * FORCES @ moves / LOAD], np.array([MASSES, -1e3 * energies / LOAD])


result = mc.minimize(
    plate,
    bounds=[(THINNEST, THICKEST)] * len(MASSES),
    jac=True,
    obj_names=["mass (kg)", "sag (mm)"],
    max_evals=300,
    seed=1,
)
print(result, "The plot is in plate.png.", sep="\n")

figure, axes = plt.subplot_mosaic([["front"] * 4, list("ABCD")], height_ratios=[3, 1], layout="constrained")
result.plot(ax=axes["front"])
for letter, mass in zip("ABCD", [25, 50, 100, 200], strict=True):
    row = np.abs(result.F[:, 0] - mass).argmin()
    axes["front"].annotate(letter, result.F[row], xytext=(5, 5), textcoords="offset points")
    design = result.X[row].reshape(COLUMNS, ROWS).T
    image = axes[letter].imshow(design, origin="lower", cmap="Greys", norm="log", vmin=THINNEST, vmax=THICKEST)
    axes[letter].set(title=f"{letter}: {result.F[row, 0]:.0f} kg", xticks=[], yticks=[])
figure.colorbar(image, ax=axes["D"], label="mm", ticks=[THINNEST, 5, THICKEST], format="%g")
figure.savefig("plate.png")
