"""When `tol` stops a run, and when a front counts as still advancing."""

import numpy as np
import pytest
from support import unsanitized

import moea_c as mc

RUN = {"vectorized": True, "algorithm": mc.Adaptive()}


def bars(n, **limits):
    """Volume against compliance of n bars in series. Returns the result, and its median excess over the true front."""
    load = np.linspace(0.02, 1, n) ** 2

    def fun(X):
        return X.mean(axis=1), (load / X).mean(axis=1)

    front = fun(np.clip(np.geomspace(0.01, 60, 2000)[:, None] * np.sqrt(load), 0.05, 1))
    result = mc.minimize(fun, [(0.05, 1)] * n, **RUN, **limits)
    return result, np.median(result.F[:, 1] / np.interp(result.F[:, 0], *front) - 1)


@unsanitized
@pytest.mark.parametrize(("n", "allowed"), [(250, 0.06), (260, 0.1)], ids=["refined", "evolved"])
def test_tol_stops_near_the_front_of_a_convex_problem_with_many_variables(n, allowed):
    result, excess = bars(n, tol=1e-3, max_evals=300_000, seed=1)
    assert "tol" in result.message
    assert excess < allowed


@unsanitized
@pytest.mark.parametrize("max_evals", [6000, 10_000])
def test_a_front_that_is_far_off_is_still_advancing(max_evals):
    for seed in range(3):
        result, excess = bars(250, max_evals=max_evals, seed=seed)
        assert excess < 0.08 or result.trace.advancing


@unsanitized
def test_tol_soon_stops_an_easy_problem_with_many_variables():
    problem = mc.problems.get("zdt1", n_var=100)
    runs = [mc.minimize(problem, algorithm=mc.Adaptive(), tol=1e-3, seed=seed).n_evals for seed in range(5)]
    assert np.median(runs) < 12_000


@pytest.mark.parametrize("n_obj", [1, 2, 3])
def test_tol_ignores_a_constant_where_the_front_is_a_point(n_obj):
    def evaluations(constant):
        def fun(X):
            F = ((X - 0.3) ** 2).sum(axis=1, keepdims=True) * np.arange(1, n_obj + 1)
            F[:, -1] += constant
            return F

        return np.median([mc.minimize(fun, [(-2, 2)] * 8, **RUN, tol=1e-3, seed=seed).n_evals for seed in range(5)])

    counts = [evaluations(constant) for constant in (0, 1, 1e4)]
    assert max(counts) < min(2 * min(counts), 8000)
