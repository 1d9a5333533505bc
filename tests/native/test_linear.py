"""Linear constraints, against SciPy's linear programming and against enumeration."""

import itertools

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.optimize import LinearConstraint, linprog
from support import assert_same_run, slow, without_models

import moea_c as mc

pytestmark = without_models


def assert_inside(X, A, low, high):
    error = 2e-12 * (np.abs(X) @ np.abs(A).T)
    assert (low - error <= X @ A.T).all()
    assert (high + error >= X @ A.T).all()


def designs(bounds, linear, evaluations=400, **options):
    rng = np.random.default_rng(0)

    def fun(X):
        return X @ rng.normal(size=(X.shape[1], 2))

    return mc.minimize(
        fun, bounds, linear=linear, vectorized=True, max_evals=evaluations, noisy=False, **options
    ).history.X


def polytope(seed):
    """Small whole coefficients and limits, so that many are degenerate: flat, a single point, or only just empty."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(1, 6)
    A = rng.integers(-2, 3, (m, n)).astype(float)
    low = A @ rng.integers(0, 4, n) + rng.integers(-1, 2, m)
    high = low + rng.choice([0, 0, 1, 3, np.inf], m)
    return A, np.where(rng.random(m) < 0.2, -np.inf, low), high


@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=slow) for first in range(100, 600, 100))])
def test_a_polytope_is_refused_if_and_only_if_it_is_empty_and_otherwise_holds_every_design(first):
    outcomes = set()
    for seed in range(first, first + 100):
        A, low, high = polytope(seed)
        units = 10.0 ** np.random.default_rng(seed).integers(-6, 7, A.shape[1]) if seed % 2 else np.ones(A.shape[1])
        bounds, limits = np.outer(units, [0, 3]), np.r_[high, -low]
        finite = np.isfinite(limits)
        solved = linprog(np.zeros(A.shape[1]), np.vstack([A, -A])[finite], limits[finite], bounds=(0, 3))
        outcomes.add(solved.status)
        if solved.status == 2:
            with pytest.raises(ValueError, match="no design within the bounds"):
                designs(bounds, (A / units, low, high))
            continue
        X = designs(bounds, (A / units, low, high), 80, seed=seed)
        assert len(X) >= 1, seed
        assert ((X >= 0) & (bounds[:, 1] >= X)).all()
        assert_inside(X, A / units, low, high)
    assert outcomes == {0, 2}


@pytest.mark.parametrize("first", range(0, 200, 100))
def test_with_integers_exactly_the_designs_that_fit_are_evaluated(first):
    for seed in range(first, first + 100):
        A, low, high = polytope(seed)
        if A.shape[1] > 4:
            continue
        everyone = np.array(list(itertools.product(range(4), repeat=A.shape[1])))
        fitting = everyone[((everyone @ A.T >= low) & (everyone @ A.T <= high)).all(axis=1)]
        bounds = [mc.Integer(0, 3, size=A.shape[1])]
        if len(fitting):
            assert sorted(designs(bounds, (A, low, high), seed=seed).tolist()) == fitting.tolist()
        else:
            with pytest.raises(ValueError, match="infeasible"):
                designs(bounds, (A, low, high))


def first_sample(bounds, linear):
    return mc.Optimizer(bounds, 1, algorithm=mc.NSGA2(1000), linear=linear, seed=1).ask()


def test_the_first_sample_of_shares_that_sum_to_one_is_uniform():
    X = first_sample([(0, 1)] * 20, (np.ones(20), 1, 1))
    assert np.abs(X.sum(axis=1) - 1).max() < 1e-14
    assert stats.kstest(X[:, 3], "beta", (1, 19)).pvalue > 1e-3


def test_the_first_sample_of_a_rising_chain_is_nearly_uniform():
    X = first_sample([(0, 1)] * 15, (np.diff(np.eye(15), axis=0), 0.02, None))
    assert np.diff(X).min() >= 0.02
    uniform = np.sort(np.random.default_rng(0).uniform(0, 0.72, (5000, 15))) + 0.02 * np.arange(15)
    np.testing.assert_allclose(X.mean(axis=0), uniform.mean(axis=0), atol=0.03)
    np.testing.assert_allclose(X.std(axis=0), uniform.std(axis=0), rtol=0.2)


def test_children_reach_a_face_without_all_landing_on_it():
    options = {"linear": ([1, 1, 1], 1.5, None), "history": True, "max_evals": 2000, "seed": 1}
    result = mc.minimize(lambda X: X, [(0, 1)] * 3, vectorized=True, **options)
    slack = result.history.X.sum(axis=1) - 1.5
    assert slack.min() >= 0
    assert 0.1 < (slack < 1e-9).mean() < 0.7
    assert np.median(result.X.sum(axis=1)) < 1.501


def test_a_portfolio_reaches_the_exact_frontier():
    """With independent assets, the best weights for a given price of risk have a closed form."""
    rng = np.random.default_rng(0)
    variance, gain = rng.uniform(0.01, 0.09, 20), rng.uniform(0.02, 0.15, 20)

    def fun(X):
        return np.column_stack([X**2 @ variance, -X @ gain])

    weights = np.maximum(gain - (gain.max() - np.geomspace(1e-5, 1e3, 3000))[:, None], 0) / variance
    front = fun(weights / weights.sum(axis=1, keepdims=True))
    result = mc.minimize(fun, [(0, 1)] * 20, linear=(np.ones(20), 1, 1), vectorized=True, max_evals=10_000, seed=1)
    corner = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    assert result.hypervolume(corner) > 0.98 * mc.indicators.hypervolume(front, corner)


def test_equalities_that_share_variables_hold_and_their_optimum_is_approached():
    """A transport problem, whose last equality follows from the others."""
    rng = np.random.default_rng(0)
    A = np.vstack([np.kron(np.eye(4), np.ones(5)), np.kron(np.ones(4), np.eye(5))])
    totals, cost = A @ rng.uniform(1, 9, 20), rng.uniform(1, 9, 20)
    options = {"linear": (A, totals, totals), "max_evals": 6000, "history": True, "seed": 1}
    result = mc.minimize(lambda X: X @ cost, [(0, 50)] * 20, vectorized=True, **options)
    assert_inside(result.history.X, A, totals, totals)
    assert result.F.item() < 1.01 * linprog(cost, A_eq=A, b_eq=totals).fun


ASSIGNMENT = np.vstack([np.kron(np.eye(6), np.ones(6)), np.kron(np.ones(6), np.eye(6))])
SWITCHES = np.vstack(
    [np.c_[np.eye(8), -0.6 * np.eye(8)], np.r_[np.ones(8), np.zeros(8)], np.r_[np.zeros(8), np.ones(8)]]
)


@pytest.mark.parametrize(
    ("bounds", "A", "low", "high"),
    [
        ([mc.Integer(0, 1, size=200)], np.ones((1, 200)), 7, 7),
        ([mc.Integer(0, 1, size=36)], ASSIGNMENT, 1, 1),
        ([mc.Integer(0, 500, size=4)], np.array([[3, 5, 7, 11]]), 1000, 1000),
        ([mc.Real(0, 1, step=0.05, size=8)], np.ones((1, 8)), 1, 1),
        ([mc.Choice([8, 10, 12, 16, 20, 25], size=9)], np.ones((1, 9)), 130, 132),
        ([mc.Permutation(9)], np.eye(9)[:2] - np.eye(9)[1:3], 1, np.inf),
        ([mc.Real(0, 1, size=8), mc.Integer(0, 1, size=8)], SWITCHES, np.r_[[-9] * 8, 1, 0], np.r_[[0] * 8, 1, 3]),
        ([mc.Real(0, 1e9, size=3)], np.ones((1, 3)), -np.inf, 1e-3),
    ],
)
def test_hard_constraints_on_discrete_or_widely_bounded_variables_do_not_end_the_run(bounds, A, low, high):
    X = designs(bounds, (A, low, high), seed=1)
    assert len(np.unique(X, axis=0)) > 390
    assert_inside(X, A, low, high)


def test_every_form_of_linear_gives_the_same():
    def run(linear):
        return mc.minimize(lambda x: x, dict.fromkeys("abc", (0, 1)), linear=linear, max_evals=60, seed=1, history=True)

    A = np.array([[1.0, 1, 1], [1, -1, 0], [0, 1, 2]])
    expected = run((A, [1, 0, -np.inf], [1, np.inf, 1]))
    for form in [
        [A.tolist(), [1, 0, None], [1, None, 1]],
        LinearConstraint(sparse.csr_array(A), [1, 0, -np.inf], [1, np.inf, 1]),
        [(A[0], 1, 1), LinearConstraint(A[1], 0), ({"c": 2, "b": 1, "a": 0}, None, 1)],
    ]:
        assert_same_run(run(form), expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"linear": np.ones((1, 2))}, r"must be \(A, low, high\)"),
        ({"linear": ([1, 1, 1], 0, 1)}, r"shape \(3,\); expected \(n, 2\)"),
        ({"linear": ([1, 1], [0, 0], 1)}, "low of linear has shape"),
        ({"linear": ([1, 1], 2, 1)}, "low <= high"),
        ({"linear": ([1, 1], np.nan, 1)}, "low <= high"),
        ({"linear": ([1, np.inf], 0, 1)}, "finite"),
        ({"linear": ([0, 0], 1, 2)}, "infeasible"),
        ({"linear": ([1, 1], 1, 1), "x0": [0.5, 0.6]}, r"x0\[0\] does not meet linear constraint 0"),
        ({"linear": ([1, 1], 1, 1), "repair": lambda X: X / 2}, "repair's results do not meet the linear"),
    ],
)
def test_bad_constraints_are_refused_before_any_evaluation(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mc.minimize(lambda x: pytest.fail("evaluated"), [(0, 1)] * 2, **options)


@pytest.mark.parametrize("repaired", [[0.25, 0.25], [0.75, 0.75]], ids=["below", "above"])
@pytest.mark.parametrize("row", [0, 1, 70])
def test_a_repair_that_breaks_the_constraints_for_one_start_design_is_refused(row, repaired):
    x0 = np.linspace((0, 1), (1, 0), 71)

    def repair(X):
        return np.where(np.isclose(X, x0[row]).all(axis=1, keepdims=True), repaired, X)

    with pytest.raises(ValueError, match=rf"repair's result for x0\[{row}\] does not meet linear constraint 0"):
        mc.minimize(lambda x: pytest.fail("evaluated"), [(0, 1)] * 2, linear=([1, 1], 1, 1), x0=x0, repair=repair)


@pytest.mark.parametrize(
    ("coefficient", "bounds"), [(1e-101, (0, 1)), (-1e101, (0, 1)), (1, (0, 1e101)), (1, (-1e101, 0))]
)
def test_sizes_whose_squares_could_overflow_are_refused(coefficient, bounds):
    with pytest.raises(ValueError, match="rescale variable 1"):
        mc.Optimizer([(0, 1), bounds], 1, linear=([1, coefficient], None, 1))


def test_mending_a_rounded_design_keeps_its_zeros_and_its_traces_on_a_log_scale():
    bounds = [(0, 1), (0, 1), (0, 1), mc.Real(1e-12, 1, log=True)]
    (x,) = mc.Optimizer(bounds, 1, linear=(np.ones(4), 1, 1), x0=[0.333333, 0.666666, 0, 1e-9], seed=1).ask(1)
    assert x.sum() == pytest.approx(1, abs=1e-14)
    np.testing.assert_allclose(x, [1 / 3, 2 / 3, 0, 1e-9], rtol=1e-5)


@pytest.mark.parametrize("gap", [0, 1e-12, 1e-9, 1e-5])
def test_two_inequalities_may_stand_for_an_equality(gap):
    A, high = np.array([np.ones(5), -np.ones(5)]), np.array([1 + gap, gap - 1])
    X = designs([(0, 1)] * 5, (A, None, high), seed=1)
    assert len(X) == 400
    assert_inside(X, A, -np.inf, high)
