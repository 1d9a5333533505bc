"""Linear finite elements whose stiffness is proportional to a factor for each element."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded
from scipy.spatial import KDTree

POISSON = 0.3
PENALTY = 3  # SIMP's exponent
CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


class Assembly:
    """`dofs` has a row for each element, and `matrices` is the stiffness matrix of each, or one for all."""

    def __init__(self, dofs: np.ndarray, matrices: np.ndarray, fixed: np.ndarray) -> None:
        self.dofs, self.matrices, self.size = dofs, matrices, dofs.max() + 1
        self.free = ~np.isin(np.arange(self.size), fixed)
        owner, row, column, value = np.broadcast_arrays(
            np.arange(len(dofs))[:, None, None], dofs[:, :, None], dofs[:, None], matrices
        )
        kept = (row >= column) & self.free[row] & self.free[column]
        width = np.ptp(dofs, axis=1).max() + 1
        places = (column * width + row - column)[kept]  # in LAPACK's storage of the lower band
        self.band = sparse.csc_array((value[kept], (places, owner[kept])), shape=(self.size * width, len(dofs)))

    def solve(self, factors: np.ndarray, loads: np.ndarray) -> np.ndarray:
        """The displacements. There may be a row of loads for each of several cases."""
        band = (self.band @ factors).reshape(self.size, -1).T
        band[0, ~self.free] = 1
        return solveh_banded(band, (loads * self.free).T, lower=True, overwrite_ab=True, check_finite=False).T

    def gradient(self, adjoint: np.ndarray, displacements: np.ndarray) -> np.ndarray:
        """By the factors, of `weights @ displacements`, where `adjoint` solves for the weights as loads."""
        return -np.einsum("...i,...ij,...j->...", adjoint[self.dofs], self.matrices, displacements[self.dofs])

    def compliance(self, factors: np.ndarray, load: np.ndarray) -> tuple[float, np.ndarray]:
        displacements = self.solve(factors, load)
        return load @ displacements, self.gradient(displacements, displacements)


def grid(columns: int, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Of squares: the nodes' numbers by column and row, and each element's corners."""
    nodes = np.arange((columns + 1) * (rows + 1)).reshape(columns + 1, rows + 1)
    return nodes, np.column_stack([nodes[i : i + columns, j : j + rows].ravel() for i, j in CORNERS])


def in_plane(nodes: np.ndarray) -> np.ndarray:
    """The two degrees of freedom of each node, side by side along the last axis."""
    return (2 * nodes[..., None] + [0, 1]).reshape(*nodes.shape[:-1], -1)


def shape_gradients() -> np.ndarray:
    """Of a bilinear unit square. Axes: Gauss point, direction, corner."""
    signs = 2 * CORNERS.T - 1
    points = np.array(list(itertools.product([-(3**-0.5), 3**-0.5], repeat=2)))
    return signs * (1 + signs * points[:, :, None])[:, ::-1] / 2


def plane_stress() -> np.ndarray:
    """The stiffness matrix of a square of unit modulus and thickness."""
    strains, gradients = np.zeros((4, 3, 8)), shape_gradients()
    strains[:, 0, ::2] = strains[:, 2, 1::2] = gradients[:, 0]
    strains[:, 1, 1::2] = strains[:, 2, ::2] = gradients[:, 1]
    material = np.array([[1, POISSON, 0], [POISSON, 1, 0], [0, 0, (1 - POISSON) / 2]]) / (1 - POISSON**2)
    return (strains.transpose(0, 2, 1) @ material @ strains).mean(axis=0)


def simp(
    assembly: Assembly,
    load: np.ndarray,
    shape: tuple[int, int],
    radius: float,
    void: float,
    volumes: tuple[float, float],
) -> Callable[[np.ndarray], tuple[list[float], list[np.ndarray]]]:
    """Compliance and volume fraction of filtered densities, and the two constraints that keep it within `volumes`.

    The filter is a cone of `radius` elements, and `void` is the stiffness of an empty element.
    """
    centres = KDTree(np.indices(shape).reshape(2, -1).T)
    pairs = centres.sparse_distance_matrix(centres, radius, output_type="ndarray")
    cone = radius - pairs["v"]
    blur = sparse.csr_array((cone / np.bincount(pairs["i"], cone)[pairs["i"]], (pairs["i"], pairs["j"])))
    shares = blur.mean(axis=0)

    def fun(x: np.ndarray) -> tuple[list[float], list[np.ndarray]]:
        density, volume = blur @ x, shares @ x
        compliance, slopes = assembly.compliance(void + (1 - void) * density**PENALTY, load)
        gradient = blur.T @ (slopes * (1 - void) * PENALTY * density ** (PENALTY - 1))
        return [compliance, volume, volumes[0] - volume, volume - volumes[1]], [gradient, shares, -shares, shares]

    return fun
