"""The search with the caller's derivatives, and refinement with too many variables for a dense Hessian."""

import pickle

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from support import assert_same_run, benchmark, slow, unsanitized, usually, without_models

import moea_c as mc

pytestmark = without_models
LINE = np.linspace(0, 1, 100)
BOWLS_FRONT = np.c_[LINE**2, (1 - LINE) ** 2]
ROOT_FRONT, CONCAVE_FRONT = np.c_[LINE**2, 1 - LINE], np.c_[LINE, 1 - LINE**2]


def share(result, front=BOWLS_FRONT):
    reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    return result.hypervolume(reference) / mc.indicators.hypervolume(front, reference)


def differentiated(function):
    """By complex steps. `function` takes a column for each design."""

    def both(x):
        values = np.array(function(x[:, None] + 1e-30j * np.eye(len(x))))
        return values[:, 0].real, values.imag * 1e30

    return both


def bowls(n):
    """Two quadratics with a condition number of 300, whose minima lie anywhere."""
    rng = np.random.default_rng(0)
    minima, weights = rng.uniform(0.1, 0.9, (2, n)), rng.permutation(np.geomspace(1, 300, n))
    weights /= weights @ np.subtract(*minima) ** 2

    def both(x):
        return (x - minima) ** 2 @ weights, 2 * weights * (x - minima)

    return both


def solve(both=None, n=20, max_evals=200, **others):
    return mc.minimize(both or bowls(n), **{"bounds": [(0, 1)] * n, "jac": True} | others, max_evals=max_evals)


def zdt(shape):
    def function(x):
        g = 1 + 9 * ((x[1:] - np.linspace(0.2, 0.7, len(x) - 1)[:, None]) ** 2).sum(axis=0)
        return x[0], g * (1 - (x[0] / g) ** shape)

    return differentiated(function)


# ---- What it finds


@pytest.mark.parametrize("n", [1, 5, 48, 49, 2000])
def test_a_convex_front_takes_few_calls_at_any_size(n):
    assert share(solve(n=n, seed=1)) > 0.99


@unsanitized
@pytest.mark.parametrize("name", ["sphere", "cantilever", "plate_242", "pendulum", "channels"])
def test_so_do_equalities_many_active_limits_and_sizing(name):
    task = benchmark("problems.derivatives").tuning()[name]

    def both(x):
        F, G, J = task.derivatives(x)
        return (F, G) if task.n_constraints else F, J

    sizes = {"n_constraints": task.n_constraints, "n_equalities": task.n_equalities}
    result = solve(both, bounds=task.bounds, **sizes, max_evals=150, seed=1)
    assert benchmark("scoring").share_of_best(task, result.F) > 0.99


def test_a_concave_front_is_filled():
    assert share(solve(zdt(2), seed=1), CONCAVE_FRONT) > 0.99


def test_an_infinite_slope_at_an_end_does_not_spoil_the_curvature():
    assert min(share(solve(zdt(0.5), n=30, max_evals=300, seed=seed), ROOT_FRONT) for seed in range(5)) > 0.999


def test_one_objective_is_solved_to_the_last_digits():
    rosenbrock = differentiated(lambda x: [(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum(axis=0)])
    assert solve(rosenbrock, bounds=[(-1, 2)] * 10, max_evals=400, seed=1).F[0, 0] < 1e-20


def test_three_objectives_reach_the_triangle_of_their_minima():
    corners = np.random.default_rng(0).uniform(0.1, 0.9, (3, 100))
    result = solve(lambda x: (((x - corners) ** 2).sum(axis=1), 2 * (x - corners)), n=100, seed=1)
    shares, residuals, *_ = np.linalg.lstsq(corners.T, result.X.T)
    assert len(result.X) == 100
    assert residuals.max() < 1e-3 * result.F.max()
    assert shares.max(axis=1).min() > 0.9


def test_log_scales_and_wild_units_change_nothing():
    def scaled(x):
        F, J = bowls(20)(np.log10(x) / 6)
        return F * [1e-9, 1e12], J * [[1e-9], [1e12]] / (6 * np.log(10) * x)

    assert share(solve(scaled, bounds=[mc.Real(1, 1e6, log=True)] * 20, seed=1), BOWLS_FRONT * [1e-9, 1e12]) > 0.99


@pytest.mark.parametrize("n", [20, 300])
@pytest.mark.parametrize("jac", [True, False])
def test_steps_keep_to_a_linear_equality(n, jac):
    minima = np.random.default_rng(0).dirichlet(np.full(n, 5), 2) * n / 4
    size = np.sum(np.subtract(*minima) ** 2)

    def both(x):
        F = ((x - minima - 0.1) ** 2).sum(axis=1) / size - n * 0.01 / size
        return (F, 2 * (x - minima - 0.1) / size) if jac else F

    total = LinearConstraint(np.ones(n), n / 4, n / 4)
    assert share(solve(both, n, 100 if jac else 25 * n + 500, jac=jac, linear=total, seed=1)) > 0.98


@pytest.mark.parametrize("region", [mc.Region(limits=[0.25, None]), mc.Region(fractions=[0.75, None])])
def test_a_region_is_filled_to_its_limit(region):
    F = solve(region=region, max_evals=300, seed=1).F
    assert len(F) == 100
    assert 0.23 < F[:, 0].max() < 0.26
    assert np.sqrt(F).sum(axis=1).max() < 1.01


def test_descents_from_children_find_the_discrete_values():
    def function(x):
        k, y = x[:3], x[3:]
        miss = 5 * ((y[1:4] - k / 6) ** 2).sum(axis=0) + 0.05 * ((k.T - [1, 4, 2]) ** 2).sum(axis=1)
        return y[0] ** 2 + miss, (1 - y[0]) ** 2 + miss

    bounds = [mc.Integer(0, 6)] * 3 + [(0, 1)] * 4
    assert usually(lambda seed: share(solve(differentiated(function), bounds=bounds, max_evals=1500, seed=seed)) > 0.99)


def test_scouts_find_a_better_basin():
    def function(x):
        near, far = 0.3 + 3 * ((x[1:] - 0.5) ** 2).sum(axis=0), ((x[1:] - 0.2) ** 2).sum(axis=0)
        trap = np.where(near.real < far.real, near, far)
        return x[0] ** 2 + trap, (1 - x[0]) ** 2 + trap

    def holds(seed):
        return np.sqrt(solve(differentiated(function), n=21, max_evals=160, seed=seed).F).sum(axis=1).min() < 1.05

    assert usually(holds)


def test_it_starts_at_x0():
    x0 = np.linspace(0, 1, 20)
    np.testing.assert_allclose(solve(x0=x0, max_evals=2, seed=1).history.X, [x0, x0], atol=1e-6)


@pytest.mark.parametrize("asked", [None, 8])
def test_descents_side_by_side_fill_a_batch(asked):
    both = bowls(200)
    optimizer = mc.Optimizer([(0, 1)] * 200, 2, jac=True, algorithm=mc.Adaptive(batch=None if asked else 8), seed=1)
    for _ in range(45):
        X = optimizer.ask(asked)
        F, J = zip(*map(both, X), strict=True)
        optimizer.tell(X, np.array(F), jac=np.array(J))
    assert share(optimizer.result()) > 0.99


def test_descents_hold_fixed_values():
    both = bowls(20)
    optimizer = mc.Optimizer({f"x{j}": (0, 1) for j in range(20)}, 2, jac=True, seed=1)
    for _ in range(200):
        (x,) = optimizer.ask(1, fixed={"x3": 0.9})
        optimizer.tell([x], [both(x)[0]], jac=[both(x)[1]])
    assert share(optimizer.result(), solve(bounds=[(0, 1)] * 3 + [(0.9, 0.9)] + [(0, 1)] * 16, seed=1).F) > 0.99


# ---- Flawed answers


def rounded(values, digits):
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values)


FLAWS = {
    "three digits": lambda F, J, rng: (rounded(F, 6), rounded(J, 3)),
    "few digits in the values": lambda F, J, rng: (rounded(F, 3), J),
    "a tenth too large": lambda F, J, rng: (F, 1.1 * J),
    "errors of a fifth": lambda F, J, rng: (F, J * rng.normal(1, 0.2, J.shape)),
    "some NaN": lambda F, J, rng: (F, np.where(rng.random(J.shape) < 0.02, np.nan, J)),
    "no adjoint now and then": lambda F, J, rng: (F, J * (np.nan if rng.random() < 0.1 else 1)),
    "failures": lambda F, J, rng: (F * (np.nan if rng.random() < 0.1 else 1), J),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_flawed_derivatives_still_work(flaw):
    both, rng = bowls(20), np.random.default_rng(1)
    assert share(solve(lambda x: FLAWS[flaw](*both(x), rng), max_evals=300, noisy=False, seed=1)) > 0.98


@pytest.mark.parametrize("n", [3, 30, 1000])
@pytest.mark.parametrize("factor", [-1, 0, 2.5])
@pytest.mark.parametrize("start", [None, 1.0])
def test_wrong_derivatives_are_found_at_any_size_and_at_a_corner(n, factor, start):
    def wrong(x):
        return (x.sum(), (1 / x).sum()), [np.ones(n), -factor / x**2]

    with pytest.raises(ValueError, match="the derivatives of f2 are wrong"):
        solve(wrong, bounds=[(0.1, 1)] * n, x0=start and np.full(n, start), max_evals=10, seed=1)


def test_a_wrong_sign_is_found_where_the_gradient_vanishes():
    with pytest.raises(ValueError, match="the derivatives of f2 are wrong"):
        solve(lambda x: ((x.sum(), x @ x), [np.ones(20), -2 * x]), bounds=[(-1, 1)] * 20, max_evals=10, seed=1)


@pytest.mark.parametrize("seed", range(5))
def test_kinks_ripples_and_stationary_points_pass_the_check(seed):
    def both(x):
        d = x - 0.5
        return (np.abs(d).sum(), d @ d, np.sin(3e4 * x).sum()), [np.sign(d), 2 * d, 3e4 * np.cos(3e4 * x)]

    assert solve(both, n=5, x0=np.full(5, 0.5), max_evals=20, seed=seed).n_evals == 20


@pytest.mark.parametrize("seed", range(5))
def test_so_do_values_that_are_rougher_than_any_of_its_steps(seed):
    def both(x):
        return [x.sum() + np.sin(1e9 * x @ x)], [np.ones(5)]

    assert solve(both, n=5, max_evals=10, noisy=False, seed=seed).n_evals == 10


def test_an_objective_with_kinks_is_solved():
    def both(x):
        worst = np.abs(x - 0.3).argmax()
        return [np.abs(x - 0.3).max()], [np.sign(x - 0.3) * (np.arange(len(x)) == worst)]

    assert solve(both, n=10, max_evals=2000, seed=1).F[0, 0] < 1e-3


# ---- The state


@pytest.mark.parametrize(("n", "batch"), [(5, None), (60, None), (60, 3)])
def test_a_run_that_is_reloaded_after_each_tell_has_the_same_bits(n, batch):
    def run(reload):
        bounds = [(0, 1)] * (n - 1) + [mc.Integer(0, 1)]
        optimizer = mc.Optimizer(bounds, 2, n_constraints=1, jac=True, algorithm=mc.Adaptive(batch=batch), seed=1)
        for _ in range(400):
            (x,) = optimizer.ask(1)
            F, J = both(x)
            optimizer.tell([x], [F], [[x @ x - 0.3 * n]], jac=[[*J, 2 * x]])
            optimizer = reload(optimizer)
        return optimizer.result()

    both = bowls(n)
    assert_same_run(run(lambda optimizer: pickle.loads(pickle.dumps(optimizer))), run(lambda optimizer: optimizer))


def test_a_checkpoint_keeps_few_jacobians(tmp_path):
    n, n_constraints, both = 500, 100, bowls(500)
    rows = np.random.default_rng(0).random((n_constraints, n))

    def constrained(x):
        F, J = both(x)
        return (F, rows @ x - n), np.vstack([J, rows])

    solve(constrained, n, n_constraints=n_constraints, checkpoint=tmp_path / "run.moea", seed=1)
    designs = 200 * (n + n_constraints)
    assert (tmp_path / "run.moea").stat().st_size < 8 * (2.5 * designs + 3 * n * n_constraints)


# ---- Without derivatives


@slow
@pytest.mark.parametrize("n", [260, 1000])
def test_refinement_goes_on_beyond_256_variables(n):
    both = bowls(n)
    assert share(solve(lambda x: both(x)[0], n, 60 * n, jac=False, history=False, seed=1)) > 0.98


def test_so_does_its_saved_state():
    def run(reload):
        optimizer = mc.Optimizer([(0, 1)] * 300, 2, algorithm=mc.Adaptive(), history=False, seed=1)
        for step in range(200):
            X = optimizer.ask()
            optimizer.tell(X, [both(x)[0] for x in X])
            optimizer = reload(optimizer) if step % 10 == 0 else optimizer
        return optimizer.result()

    both = bowls(300)
    assert_same_run(run(lambda optimizer: pickle.loads(pickle.dumps(optimizer))), run(lambda optimizer: optimizer))


@pytest.mark.parametrize(("n_var", "n_obj", "limit"), [(10_001, 2, "10,000 variables"), (20, 13, "12 objectives")])
def test_a_limit_that_switches_refinement_off_is_named_once(n_var, n_obj, limit):
    bounds = [(0, 1)] * n_var
    with pytest.warns(RuntimeWarning, match=f"refinement is off.*{limit}") as caught:
        mc.minimize(lambda x: x[:n_obj], bounds, max_evals=60)
    assert len(caught) == 1
    with pytest.warns(RuntimeWarning, match=limit):
        mc.Optimizer(bounds, n_obj).ask()


def test_derivatives_that_noise_leaves_unused_are_named():
    with pytest.warns(RuntimeWarning, match="noisy, so its derivatives are not used"):
        solve(noisy=True, max_evals=30)
