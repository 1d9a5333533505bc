"""The problems with derivatives, against differences and closed forms."""

import numpy as np
import pytest
from support import benchmark, unsanitized

derivatives, elements = map(benchmark, ("problems.derivatives", "problems.derivatives.elements"))
peers, scoring, solvers = map(benchmark, ("peers.derivatives", "scoring", "peers.solvers"))

SWEPT = derivatives.tuning() | derivatives.kept_out()
TASKS = SWEPT | derivatives.plain_tuning() | derivatives.plain_kept_out()
CONVEX = {name: task for name, task in TASKS.items() if task.convex}


def random_designs(task, count):
    low, high = task.bounds.T
    return low + (high - low) * np.random.default_rng(0).uniform(0.05, 0.95, (count, len(low)))


def outputs(task, X):
    return np.hstack(task.evaluate(X))


@pytest.mark.parametrize("task", TASKS.values(), ids=TASKS)
def test_the_jacobian_agrees_with_differences(task):
    x, *others = random_designs(task, 4)
    F, G, J = task.derivatives(x)
    np.testing.assert_allclose(np.r_[F, G], outputs(task, x[None])[0], rtol=1e-12)
    assert J.shape == (len(task.ideal) + task.n_constraints, len(x))
    steps = 1e-5 * (others - x)
    differences = (outputs(task, x + steps) - outputs(task, x - steps)) / 2
    assert (np.abs(differences - steps @ J.T) <= 1e-6 * np.abs(steps) @ np.abs(J.T) + 1e-11).all()


@pytest.mark.parametrize("task", CONVEX.values(), ids=CONVEX)
def test_a_convex_problem_lies_above_its_tangents(task):
    x, *others = random_designs(task, 6)
    F, G, J = task.derivatives(x)
    assert (outputs(task, np.array(others)) >= np.r_[F, G] + (others - x) @ J.T - 1e-9).all()


def test_a_third_of_the_problems_are_kept_out():
    assert 2 * len(derivatives.kept_out()) >= len(derivatives.tuning())


def test_a_strip_in_tension_stretches_as_hookes_law_says():
    nodes, corners = elements.grid(5, 2)
    assembly = elements.Assembly(elements.in_plane(corners), elements.plane_stress(), np.r_[2 * nodes[0], 1])
    load = np.zeros(assembly.size)
    load[2 * nodes[-1]] = 0.5, 1, 0.5
    displacements = assembly.solve(np.full(len(corners), 4.0), load)
    np.testing.assert_allclose(displacements[-2:], [5 / 4, -2 * elements.POISSON / 4])


def test_the_coupled_problems_condition_number_is_near_1000():
    task = derivatives.convex.coupled(300)
    hessian = np.array([task.derivatives(x)[2][0] for x in np.eye(300)]) - task.derivatives(np.zeros(300))[2][0]
    assert 500 < np.linalg.cond(hessian) < 2000


@pytest.mark.parametrize("task", SWEPT.values(), ids=SWEPT)
def test_the_best_sweep_comes_near_the_reference_front_but_does_not_beat_it(task):
    assert 0.9 < peers.best_sweep(task).share <= 1


def test_the_calls_to_a_share_are_those_of_the_first_rows_that_have_it():
    task, angles = TASKS["sphere"], np.random.default_rng(0).uniform(0, np.pi / 2, 300)
    F = -2 * np.column_stack([np.cos(angles), np.sin(angles)])
    F[::3] = np.inf
    for share in (0.3, 0.9, 0.997):
        calls = scoring.calls_to(task, F, share)
        assert scoring.share_of_best(task, F[: calls - 1]) < share <= scoring.share_of_best(task, F[:calls])
    assert scoring.calls_to(task, F, 1.001) == np.inf


@unsanitized
@pytest.mark.parametrize("solver", ["SLSQP", "MMA", "IPOPT", "OC", "LBFGSB"])
def test_every_solver_sweeps_the_small_plate(solver):
    pytest.importorskip({"MMA": "nlopt", "IPOPT": "casadi"}.get(solver, "scipy"))
    task, peer = TASKS["plate_32"], peers.Peer(solver, getattr(solvers, solver), [], [])
    assert scoring.share_of_best(task, peers.sweep(task, peer, peers.Choice(10, 1e-5, 30), None)) > 0.98


def test_a_repeated_design_is_no_new_call():
    solver = solvers.SLSQP(TASKS["plate_32"], np.zeros(32), peers.Settings())
    solver.evaluate(np.outer([1, 0, 1, 0.5], np.ones(32)))
    assert len(solver.objectives()) == 3
