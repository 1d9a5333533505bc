import numpy as np
import pytest
from numpy import cos, exp, pi, sin, sqrt
from support import need, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models


def sample(problem, n=70):
    low, high = problem.bounds.T
    X = np.vstack([low, high, np.random.default_rng(0).uniform(low, high, (n, problem.n_var))])
    return X.round() if problem.integrality else X


@pytest.mark.parametrize(
    ("name", "sizes"),
    [(f"zdt{i}", {}) for i in (1, 2, 3, 4, 6)]
    + [(f"dtlz{i}", {"n_var": n_obj + 6, "n_obj": n_obj}) for i in range(1, 8) for n_obj in (2, 3, 6)],
)
def test_values_equal_pymoo_s(name, sizes, level):
    ours, theirs = mc.problems.get(name, **sizes), need("pymoo.problems").get_problem(name, **sizes)
    np.testing.assert_array_equal(ours.bounds.T, theirs.bounds())
    np.testing.assert_allclose(ours(sample(ours)), theirs.evaluate(sample(ours)), rtol=1e-11, atol=1e-12)


def test_zdt5_and_kursawe_equal_pymoo_s():
    get = need("pymoo.problems").get_problem
    for name, theirs in [("zdt5", get("zdt5", normalize=False)), ("mop4", get("kursawe"))]:
        ours = mc.problems.get(name)
        np.testing.assert_allclose(ours(sample(ours)), theirs.evaluate(sample(ours)))


def poloni(x, y):
    return np.array(
        [0.5 * sin(x) - 2 * cos(x) + sin(y) - 1.5 * cos(y), 1.5 * sin(x) - cos(x) + 2 * sin(y) - 0.5 * cos(y)]
    )


def mop5(x, y):
    r = x * x + y * y
    return (r / 2 + sin(r), (3 * x - 2 * y + 4) ** 2 / 8 + (x - y + 1) ** 2 / 27 + 15, 1 / (r + 1) - 1.1 * exp(-r))


def mop6(x, y):
    g = 1 + 10 * y
    return x, g * (1 - (x / g) ** 2 - x / g * sin(8 * pi * x))


def mop7(x, y):
    return (
        (x - 2) ** 2 / 2 + (y + 1) ** 2 / 13 + 3,
        (x + y - 3) ** 2 / 36 + (-x + y + 2) ** 2 / 8 - 17,
        (x + 2 * y - 1) ** 2 / 175 + (2 * y - x) ** 2 / 17 - 13,
    )


FORMULAS = {
    "mop1": lambda x: (x[0] ** 2, (x[0] - 2) ** 2),
    "mop2": lambda x: [1 - exp(-((x + sign / sqrt(3)) ** 2).sum()) for sign in (-1, 1)],
    "mop3": lambda x: (1 + ((poloni(1, 2) - poloni(*x)) ** 2).sum(), (x[0] + 3) ** 2 + (x[1] + 1) ** 2),
    "mop5": lambda x: mop5(*x),
    "mop6": lambda x: mop6(*x),
    "mop7": lambda x: mop7(*x),
    "sph-4": lambda x: ((x - np.eye(4, 20)) ** 2).sum(axis=1),
    "qv": lambda x: [(y**2 - 10 * cos(2 * pi * y) + 10).mean() ** 0.25 for y in (x, x - 1.5)],
    "kur": lambda x: ((-10 * exp(-0.2 * np.hypot(x[1:], x[:-1]))).sum(), (abs(x) ** 0.8 + 5 * sin(x) ** 3).sum()),
    "borges1": lambda x: (x[0] + x[1] + 1, x[0] ** 2 + 2 * x[1] - 1),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_values_equal_the_papers_formulas(name):
    problem = mc.problems.get(name)
    for x in np.vstack([sample(problem), sample(problem) / problem.bounds.max()]):
        np.testing.assert_allclose(problem(x), FORMULAS[name](x), rtol=1e-11, atol=1e-13)


def test_the_triangle_s_heights_are_twice_the_paper_s_limits():
    corners = mc.problems.get("borges2")([(9, 2), (1, 6), (5, 9)])
    np.testing.assert_allclose(corners, np.diag([4.000, 2.480, 2.236]) * 2, atol=2e-3)


@slow
@pytest.mark.parametrize("name", mc.problems.names())
@unsanitized
def test_the_true_front_is_never_beaten_and_is_approached(name):
    problem = mc.problems.get(name, n_var={"kur": 5, "qv": 2, "sph": 3, "zdt5": 35}.get(name))
    front = problem.pareto_front(600)
    assert len(front) == (31 if name == "zdt5" else 600)
    assert mc.is_nondominated(front).all()
    found = mc.minimize(problem, max_evals=60_000, seed=1).F
    extent = np.ptp(front, axis=0)
    beaten_by = ((front[:, None] - found) / extent).min(axis=2).max()
    assert beaten_by < {"qv": 5e-3, "kur": 5e-3}.get(name, 1e-4 if name.startswith("mop") else 1e-7)  # as documented
    assert mc.indicators.igd_plus(found / extent, front / extent) < 0.06


def test_the_front_of_mop5_follows_its_valley_far_from_the_centre():
    problem = mc.problems.get("mop5")
    front, far = problem.pareto_front(), problem([-6, -7])  # where 3x - 2y + 4 = 0
    assert (np.abs(front - far) / np.ptp(front, axis=0)).max(axis=1).min() < 0.01


@pytest.mark.parametrize("name", ["dtlz1", "dtlz2", "dtlz7", "sph"])
@pytest.mark.parametrize(("n", "n_obj"), [(1, 3), (50, 2), (300, 5), (100, 20)])
def test_fronts_of_any_size(name, n, n_obj):
    front = mc.problems.get(name, n_obj=n_obj).pareto_front(n)
    assert front.shape == (n, n_obj)
    assert mc.is_nondominated(front).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.problems.get("zdt9"), "'zdt1'.*got 'zdt9'"),
        (lambda: mc.problems.get("zdt1", n_obj=3), "n_obj of zdt1 must be at most 2"),
        (lambda: mc.problems.get("dtlz2", n_var=2), "n_var of dtlz2 must be at least 3"),
        (lambda: mc.problems.get("zdt5", n_var=41), "groups of 5"),
        (lambda: mc.problems.Problem("mop3", 1, 2), "at least 2"),
        (lambda: mc.problems.get("zdt1")(np.zeros((3, 5))), r"expected \(n, 30\)"),
        (lambda: mc.minimize(mc.problems.get("zdt1"), [(0, 1)]), "bounds has 1 variable,"),
        (lambda: mc.minimize(mc.problems.get("zdt1"), n_obj=3), "n_obj=2"),
        (lambda: mc.problems.get("dtlz5", n_obj=4).pareto_front(), "only known"),
    ],
)
def test_bad_sizes_are_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
