"""PAES and SharingGA keep their counts up to date, child by child. Here all is counted from scratch at every step."""

import numpy as np
import pytest
import reference
from support import slow

import moea_c as mc


def tied_rows(rng, n, n_obj):
    """Near a front, with repeats. A prime number of steps keeps them off the borders of the cells."""
    F = rng.random((n, n_obj))
    return np.round(37 * F / F.sum(axis=1, keepdims=True) + rng.integers(2, size=(n, 1)))


def crowds(F, cells):
    cell = np.minimum((F - F.min(axis=0)) / np.maximum(np.ptp(F, axis=0), 1e-9) * cells, cells - 1).astype(int)
    return (cell[:, None] == cell).all(axis=2).sum(axis=1)


@pytest.mark.parametrize("n_obj", [2, 3, 5])
@pytest.mark.parametrize("seed", range(4))
def test_paes_follows_its_rules(seed, n_obj, level):
    rng, size = np.random.default_rng(seed), [4, 9, 17, 21][seed]
    F = tied_rows(rng, 300, n_obj)
    optimizer = mc.Optimizer([(0, len(F))], n_obj, algorithm=mc.PAES(size, depth=2), seed=seed)
    archive, current, n_evicted = [], None, 0
    for mutant, f in enumerate(F):
        optimizer.tell([[mutant]], [f])
        members = optimizer.result().population.X[:, 0].astype(int).tolist()
        if not reference.dominance(F[[*archive, mutant]])[:, -1].any():
            before, archive = archive, [*(row for row in archive if (F[row] < f).any()), mutant]
            crowd = dict(zip(archive, crowds(F[archive], 4), strict=True))
            evicted = None
            if len(archive) > size:
                (evicted,) = set(archive) - set(members)
                fullest = {row for row in archive if crowd[row] == max(crowd.values())} - {current}
                assert evicted in ({mutant} if mutant in fullest or not fullest else fullest)
                n_evicted += 1
            if len(archive) <= len(before) or not before or (evicted != mutant and crowd[mutant] <= crowd[current]):
                current = mutant
            archive = [row for row in archive if row != evicted]
        assert (members[0], sorted(members[: len(archive)])) == (current, archive)
        assert len(set(members)) == min(size, mutant + 1)
    assert n_evicted > 10


def assert_drops_worst_members(X, F, size, sigma, space="design"):
    n_var, n_obj = X.shape[1], F.shape[1]
    places = X if space == "design" else F
    optimizer = mc.Optimizer(
        [(0, 12)] * n_var, n_obj, algorithm=mc.SharingGA(size, sigma, space=space), x0=X[:size], f0=F[:size]
    )
    alive = list(range(size))
    for child in range(size, len(X)):
        optimizer.tell(X[[child]], F[[child]])
        optimizer.cancel(optimizer.ask())  # which ranks it
        kept = optimizer.result().population.X[:, 0]
        (dropped,) = [row for row in [*alive, child] if X[row, 0] not in kept]
        rows = [row for row in [*alive, child] if not np.isnan(F[row, 0])]
        shares = np.maximum(1 - np.linalg.norm(places[rows, None] - places[rows], axis=2) / sigma, 0)
        fitness = dict(
            zip(rows, (1 + reference.dominance(F[rows]).sum(axis=0)) * (1 + shares.sum(axis=1)), strict=True)
        )
        assert dropped not in rows if len(rows) <= size else fitness[dropped] > max(fitness.values()) - 1e-5
        alive = [row for row in [*alive, child] if row != dropped]


@pytest.mark.parametrize("space", ["design", "objective"])
@pytest.mark.parametrize(("size", "n_var", "n_obj"), [(5, 1, 2), (15, 3, 3), (16, 9, 2), (33, 2, 4)])
def test_the_sharing_ga_drops_a_worst_member(size, n_var, n_obj, space, level):
    rng = np.random.default_rng(size)
    X, F = rng.random((200, n_var)) * 12, tied_rows(rng, 200, n_obj)
    F[rng.random(len(F)) < 0.15] = np.nan
    assert_drops_worst_members(X, F, size, 9, space)


@slow
@pytest.mark.parametrize(("size", "sigma"), [(40, 1), (64, 0.5), (70, 2), (70, 5)])
def test_it_misses_no_neighbour_among_designs_along_a_line(size, sigma, level):
    """There the triangle inequality is tight, and rules out most members. No row dominates, so only shares count."""
    rng = np.random.default_rng(size)
    along = rng.permutation(400) / 400 * 12
    X, F = along[:, None].repeat(9, axis=1), np.c_[along, -along]
    X[::3, 1:] = np.round(X[::3, 1:] * 4) / 4
    F[rng.random(len(F)) < 0.05] = np.nan
    assert_drops_worst_members(X, F, size, sigma)
