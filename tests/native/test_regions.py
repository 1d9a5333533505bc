"""Which designs the limits of Region(fractions=...) are taken from, and which are kept for that."""

from dataclasses import replace

import numpy as np
import pytest
from functions import SQUARE
from support import evals, without_models

import moea_c as mc

pytestmark = without_models
LINE = np.linspace((0, 1), (1, 0), 41)
BESIDE_THE_LINE = [[(-5, np.inf)], [(np.inf, -5)], [(-np.inf, 5)], [(-np.inf, np.inf), (np.inf, -np.inf)]]
DOMINATING_AN_END = [[(-np.inf, 0.5)], [(-np.inf, -np.inf)]]


def start(F, maximize=False, **options):
    X = np.linspace(0, 1, len(F))[:, None]
    sign = np.where(maximize, -1, 1)
    options = {"region": mc.Region(fractions=0.25), "maximize": maximize, "seed": 1} | options
    return mc.Optimizer([(0, 1)], x0=X, f0=sign * F, **options), sign


# ---- Infinite values ----


@pytest.mark.parametrize("maximize", [[False, False], [True, False], [True, True]], ids=["min", "mixed", "max"])
@pytest.mark.parametrize("rows", BESIDE_THE_LINE + DOMINATING_AN_END, ids=str)
def test_the_limits_come_from_the_finite_designs(rows, maximize):
    optimizer, sign = start(np.vstack([rows, LINE]), maximize)
    assert optimizer.result().limits.tolist() == (0.75 * sign).tolist()


@pytest.mark.parametrize("maximize", [[False, False], [True, False]], ids=["min", "mixed"])
@pytest.mark.parametrize("cases", [BESIDE_THE_LINE, DOMINATING_AN_END], ids=["beside", "dominating"])
def test_the_finite_ends_are_kept_in_spite_of_an_infinite_design(algorithm, cases, maximize):
    for rows in cases:
        for F in (np.vstack([rows, LINE]), np.vstack([LINE, rows])):
            optimizer, sign = start(F, maximize, algorithm=replace(algorithm, pop_size=10))
            result = optimizer.result()
            assert {(0, 1), (1, 0)} <= set(map(tuple, (sign * result.population.F).tolist())), rows
            assert result.limits.tolist() == (0.75 * sign).tolist()


@pytest.mark.parametrize("infinity", [np.inf, -np.inf])
def test_the_limits_do_not_creep_inwards_in_a_run_that_meets_infinities(algorithm, infinity):
    def fun(X):
        F = np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])
        F[X[:, 1] > 0.8] = infinity, -infinity
        return F

    options = {"algorithm": replace(algorithm, pop_size=40), "max_evals": evals(algorithm, 4000), "seed": 1}
    result = mc.minimize(fun, SQUARE, vectorized=True, region=mc.Region(fractions=0.3), **options)
    np.testing.assert_allclose(result.limits, 0.7, atol=0.05)


@pytest.mark.parametrize("infinity", [np.inf, -np.inf])
def test_an_objective_that_is_never_finite_has_no_limit_and_leaves_the_others_theirs(infinity):
    F = np.column_stack([np.vstack([(-5, np.inf), LINE]), np.full(42, infinity)])
    result = start(F, algorithm=mc.NSGA2(10))[0].result()
    assert result.limits.tolist() == [0.75, 0.75, np.inf]
    assert result.success


# ---- Lopsided designs ----


@pytest.mark.parametrize("corner", range(3))
@pytest.mark.parametrize("far", [100, 1e4])
def test_one_far_off_design_does_not_shrink_the_front_to_its_corner(far, corner):
    """On the scale that it sets, the true corner beside it is nearly the ideal point, and beats all the rest."""
    for seed in range(100):
        rng = np.random.default_rng(seed)
        corners = np.tile(np.eye(3), (2, 1)) + 10 ** rng.uniform(-12, -4, (6, 3))
        F = np.vstack([rng.dirichlet([3, 3, 3], 30), corners, far * np.eye(3)[corner]])
        np.testing.assert_allclose(start(F)[0].result().limits, 0.75, atol=0.001, err_msg=f"seed {seed}")
