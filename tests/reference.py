"""Brute-force references, written from the definitions."""

import numpy as np


def dominance(F):
    """[i, j] tells whether row i dominates row j."""
    F = np.asarray(F, float)
    no_worse = np.ones((len(F), len(F)), bool)
    for column in F.T:
        no_worse &= column[:, None] <= column
    return no_worse & ~no_worse.T


def rank(F):
    """One above the highest rank among a row's dominators, which all come before it in lexicographic order."""
    F = np.asarray(F, float)
    codes = np.column_stack([np.unique(values, return_inverse=True)[1] for values in F.T]).astype(np.int16)
    rows, row_of = np.unique(codes, axis=0, return_inverse=True)
    columns, levels = rows.T.copy(), np.zeros(len(rows), np.int16)
    for i in range(len(rows)):
        levels[i] = 1 + (levels[:i] * (columns[:, :i] <= columns[:, i, None]).all(axis=0)).max(initial=0)
    return levels[row_of.ravel()].astype(int) - 1


def crowding(F, normalize=True):
    """On the distinct rows, with ties in lexicographic order; later repeats get 0."""
    F = np.asarray(F, float)
    first = {}
    for index, row in enumerate(map(tuple, F)):
        first.setdefault(row, index)
    rows = [first[row] for row in sorted(first)]
    distance = np.zeros(len(F))
    for column in F.T:
        order = sorted(rows, key=lambda row: column[row])
        if column[order[0]] == column[order[-1]]:
            continue
        finite = column[np.isfinite(column)]
        if len(finite) and np.ptp(finite) > 0:
            values = np.clip(column[order], finite.min(), finite.max())
            distance[order[1:-1]] += (values[2:] - values[:-2]) / (np.ptp(finite) if normalize else 1)
        distance[[order[0], order[-1]]] = np.inf
    if len(rows) == 1:
        distance[rows] = np.inf
    return distance


def hypervolume(F, ref):
    """By the cells of the grid through all coordinates."""
    F = np.minimum(F, ref)
    edges = [np.unique(np.r_[column, limit]) for column, limit in zip(F.T, ref, strict=True)]
    corners = np.stack(np.meshgrid(*(e[:-1] for e in edges), indexing="ij"), -1)
    volumes = np.prod(np.meshgrid(*map(np.diff, edges), indexing="ij"), axis=0)
    return volumes[(corners[..., None, :] >= F).all(-1).any(-1)].sum()


def bic(points, labels):
    n, dim = points.shape
    sizes = np.bincount(labels)
    k = len(sizes)
    sse = sum(((points[labels == c] - points[labels == c].mean(axis=0)) ** 2).sum() for c in range(k))
    variance = sse / (dim * (n - k))
    likelihood = (sizes * np.log(sizes / n)).sum() - n * dim / 2 * np.log(2 * np.pi * variance) - dim * (n - k) / 2
    return likelihood - k * (dim + 1) / 2 * np.log(n)
