"""The two coupled disciplines of Sellar, Batill and Renaud (1996) in OpenMDAO, with a second objective of ours.

The first is theirs, and the second maximises y2. Their bounds are kept, though the front has z2 on one.
"""

from typing import Any

import numpy as np
import openmdao.api as om
from scipy.optimize import minimize

Y1_LEAST, Y2_MOST = 3.16, 24.0
FRONT_POINTS = 200


def model(with_equalities: bool) -> Any:
    """With equalities, the optimiser guesses y1 and y2 and must make them agree, in place of a solver."""
    problem = om.Problem(reports=False)
    group = problem.model
    y1, y2 = ("y1_guess", "y2_guess") if with_equalities else ("y1", "y2")
    equations = [f"y1 = z1**2 + z2 + x - 0.2 * {y2}", f"y2 = abs({y1})**0.5 + z1 + z2"]
    equations += ["f = x**2 + z2 + y1 + exp(-y2)", "minus_y2 = -y2"]
    equations += ["gap1 = y1 - y1_guess", "gap2 = y2 - y2_guess"] * with_equalities
    for place, equation in enumerate(equations):
        group.add_subsystem(f"part{place}", om.ExecComp(equation), promotes=["*"])
    for name, (lower, upper) in {"z1": (-10, 10), "z2": (0, 10), "x": (0, 10)}.items():
        group.add_design_var(name, lower=lower, upper=upper)
    group.add_objective("f")
    group.add_objective("minus_y2")
    group.add_constraint("y1", lower=Y1_LEAST)
    group.add_constraint("y2", upper=Y2_MOST)
    if with_equalities:
        group.add_design_var("y1_guess", lower=0, upper=100)
        group.add_design_var("y2_guess", lower=0, upper=30)
        group.add_constraint("gap1", equals=0)
        group.add_constraint("gap2", equals=0)
    else:
        group.nonlinear_solver = om.NonlinearBlockGS(maxiter=50, atol=1e-12, rtol=1e-12, iprint=-1)
    return problem


def front() -> np.ndarray:
    """By SLSQP over y1, z1 and x, for given values of y2."""

    def least_f(y2: float) -> float:
        def z2(v: np.ndarray) -> float:
            return y2 - v[0] ** 0.5 - v[1]

        constraints = [
            {"type": "eq", "fun": lambda v: v[1] ** 2 + z2(v) + v[2] - 0.2 * y2 - v[0]},
            {"type": "ineq", "fun": lambda v: [z2(v), 10 - z2(v)]},
        ]
        bounds = [(Y1_LEAST, 200), (-10, 10), (0, 10)]
        starts = ([10 + y2, z1, 0.5] for z1 in (-2, 0, 2, 6))
        runs = (minimize(lambda v: v[2] ** 2 + z2(v) + v[0], v, bounds=bounds, constraints=constraints) for v in starts)
        return min(run.fun for run in runs if run.success) + np.exp(-y2)

    F = np.array([[least_f(y2), -y2] for y2 in np.linspace(3, Y2_MOST, FRONT_POINTS)])
    return F[F[:, 0].argmin() :]
