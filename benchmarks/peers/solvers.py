"""Solvers that are given derivatives: SciPy's SLSQP and L-BFGS-B, NLopt's MMA, CasADi's IPOPT, optimality criteria."""

from typing import Any

import numpy as np
from scipy.optimize import Bounds, brentq, minimize

from ..problems.task import Task
from .slsqp import Settings, Solver

HUGE = 10_000  # variables, above which only L-BFGS-B is quick enough, and it takes seconds for a solve


class OutOfCallsError(Exception):
    pass


class SLSQP(Solver):
    """A call is one design with its derivatives, and a repeat is free. Designs are not kept, as they may be huge."""

    def __init__(self, task: Task, start: np.ndarray, settings: Settings, budget: float = np.inf) -> None:
        self.budget, self.low, self.span = budget, task.bounds[:, 0].copy(), np.ptp(task.bounds, axis=1)
        self._latest: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
        self._calls: dict[int, np.ndarray] = {}
        super().__init__(task, start, settings)

    def _call(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._latest is None or not np.array_equal(point, self._latest[0]):
            if len(self._calls) >= self.budget:
                raise OutOfCallsError
            F, G, J = self.task.derivatives(self.low + point * self.span)
            self._latest = point.copy(), np.concatenate([F, G]), J * self.span
            self._calls[hash(point.tobytes())] = self._latest[1]
        return self._latest[1:]

    def evaluate(self, points: np.ndarray) -> np.ndarray:
        return np.array([self._call(point)[0] for point in points])

    def _slopes(self, point: np.ndarray) -> np.ndarray:
        return self._call(point)[1]

    def objectives(self) -> np.ndarray:
        """Of every call so far, in order; infinite where it was infeasible."""
        F, G = np.hsplit(np.array(list(self._calls.values())), [self.n_obj])
        return np.where(self.task.feasible(F, G)[:, None], F, np.inf)


class LBFGSB(SLSQP):
    """Minimises weighted sums. Constraints go into an augmented Lagrangian, whose multipliers pass to the next sum."""

    ROUNDS, FIRST_PENALTY, STIFFENING, ENOUGH_PROGRESS = 12, 100, 4, 0.5
    multipliers: np.ndarray | float = 0

    def __init__(self, task: Task, start: np.ndarray, settings: Settings, budget: float = np.inf) -> None:
        super().__init__(task, start, settings, budget)
        self.offset[self.limits] /= 10 * settings.tolerance**0.5  # the margin, as points are less exact than values

    def solve_sum(self, start: np.ndarray, weights: np.ndarray) -> np.ndarray:
        n_obj, gain, tolerance = self.n_obj, self.settings.gain, self.settings.tolerance
        floors = np.where(np.arange(n_obj, len(self.scale)) < self.limits.stop, 0, -np.inf)
        squares = (self.jacobian(start)[n_obj:] ** 2).sum(axis=1)
        penalties = self.FIRST_PENALTY / len(start) / np.where(squares > 0, squares, gain**2)

        def forces(values: np.ndarray) -> np.ndarray:
            return np.maximum(self.multipliers + penalties * values[n_obj:], floors)

        def merit(point: np.ndarray) -> tuple[float, np.ndarray]:
            """With 1 added, so that SciPy's relative tolerance acts as an absolute one."""
            values = self.values(point)
            pull = forces(values)
            value = 1 + weights @ values[:n_obj] + ((pull**2 - self.multipliers**2) / (2 * penalties)).sum()
            return gain * value, gain * np.concatenate([weights, pull]) / self.scale @ self._slopes(point.clip(0, 1))

        options = {"ftol": tolerance, "gtol": 0, "maxiter": self.settings.iterations}
        point, missed = start, np.inf
        for _ in range(self.ROUNDS):
            point = minimize(merit, point, jac=True, method="L-BFGS-B", bounds=Bounds(0, 1), options=options).x
            pull, before = forces(self.values(point)), missed
            missed = np.abs(pull - self.multipliers) / penalties
            self.multipliers = pull
            F, G = np.hsplit(self.evaluate(point.clip(0, 1)[None]), [n_obj])
            if self.task.feasible(F, G)[0] and np.abs(pull) @ missed < tolerance**0.5 / 100:
                break
            penalties[missed > self.ENOUGH_PROGRESS * before] *= self.STIFFENING
        return point


class MMA(SLSQP):
    """Takes no equalities."""

    DUAL_TOLERANCE = 1e-10

    def solve(self, start: np.ndarray, objective: int, caps: dict[int, float] | None = None) -> np.ndarray:
        import nlopt

        gain, weights = self.settings.gain, self.weights(objective)
        rows, tops = self.upper_limits(caps)
        factors = np.where(rows < self.n_obj, gain, 1)  # the limits have the gain already
        last = [start]

        def value(point: np.ndarray, gradient: np.ndarray) -> float:
            last[0] = point.copy()
            if gradient.size:
                gradient[:] = weights @ self.jacobian(point)[: self.n_obj]
            return weights @ self.values(point)[: self.n_obj]

        def excess(out: np.ndarray, point: np.ndarray, gradients: np.ndarray) -> None:
            out[:] = factors * (self.values(point)[rows] - tops)
            if gradients.size:
                gradients[:] = factors[:, None] * self.jacobian(point)[rows]

        solver = nlopt.opt(nlopt.LD_MMA, len(start))
        solver.set_lower_bounds(0)
        solver.set_upper_bounds(1)
        solver.set_min_objective(value)
        if len(rows):
            solver.add_inequality_mconstraint(excess, np.full(len(rows), gain * self.settings.tolerance))
        solver.set_ftol_abs(gain * self.settings.tolerance)
        solver.set_maxeval(self.settings.iterations)
        solver.set_param("dual_ftol_rel", self.DUAL_TOLERANCE)
        try:
            return solver.optimize(start.clip(0, 1))
        except nlopt.RoundoffLimited:
            return last[0]


class OC(SLSQP):
    """The optimality criteria method of structural design, for a compliance against a volume."""

    MOVE, FLOOR, LOG_RANGE = 0.2, 1e-3, 40  # the first two in the unit box; a factor could not raise a variable from 0

    @staticmethod
    def suits(task: Task) -> bool:
        """Whether the first of two objectives falls with each variable, and all else is linear."""
        low, high = task.bounds.T
        one, other = (task.derivatives(low + share * (high - low))[2] for share in (0.3, 0.6))
        return (
            len(task.ideal) == 2 and (one[0] <= 0).all() and (one[1] > 0).all() and np.array_equal(one[1:], other[1:])
        )

    def step(self, point: np.ndarray, volume: float) -> np.ndarray:
        gains, costs = self.jacobian(point)[:2]
        origin, room = self.low / self.span, volume - self.values(point)[1]
        wishes = (origin + np.maximum(point, self.FLOOR)) * np.sqrt(np.abs(gains) / costs)
        lowest, highest = (point - self.MOVE).clip(0), (point + self.MOVE).clip(max=1)

        def moved(log_factor: float) -> np.ndarray:
            return (wishes * np.exp(log_factor) - origin).clip(lowest, highest)

        def excess(log_factor: float) -> float:
            return costs @ (moved(log_factor) - point) - room

        if excess(-self.LOG_RANGE) >= 0 or excess(self.LOG_RANGE) <= 0:
            return highest if room > 0 else lowest
        return moved(brentq(excess, -self.LOG_RANGE, self.LOG_RANGE))

    def solve(self, start: np.ndarray, objective: int, caps: dict[int, float] | None = None) -> np.ndarray:
        """The volumes of the ends are those of the task's corners."""
        point, volume = start, caps[1] if caps else 1 - objective
        for _ in range(self.settings.iterations):
            before, point = self.values(point)[:2], self.step(point, volume)
            if np.abs(self.values(point)[:2] - before).max() < self.settings.tolerance:
                break
        return point


class IPOPT(SLSQP):
    """With a limited-memory Hessian. A solve with caps starts from the last one's multipliers, and a small barrier."""

    HISTORY = 12

    def __init__(self, task: Task, start: np.ndarray, settings: Settings, budget: float = np.inf) -> None:
        import casadi

        super().__init__(task, start, settings)
        self.most_calls, self.duals = budget, {}
        n_var, n_out = len(start), len(self.scale)
        self.slopes = _callback("slopes", [(n_var, 1), (n_out, 1)], (n_out, n_var), self.jacobian)
        self.model = _callback("outputs", [(n_var, 1)], (n_out, 1), self.values, self.slopes)
        point, weights = casadi.MX.sym("point", n_var), casadi.MX.sym("weights", self.n_obj)
        outputs = self.model(point)
        problem = {"x": point, "p": weights, "f": casadi.dot(weights, outputs[: self.n_obj]), "g": outputs}
        tolerance = settings.tolerance * settings.gain
        cold = {
            "hessian_approximation": "limited-memory",
            "limited_memory_max_history": self.HISTORY,
            "nlp_scaling_method": "none",
            "max_iter": settings.iterations,
            "tol": 1e3 * tolerance,
            "dual_inf_tol": np.inf,
            "constr_viol_tol": tolerance,
            "compl_inf_tol": 10 * tolerance / n_var,
            "bound_relax_factor": 0,
            "print_level": 0,
            "sb": "yes",
        }
        pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
        warm = cold | {"warm_start_init_point": "yes"} | {f"warm_start_{push}": 1e-4 for push in pushes}
        self.cold, self.warm = (
            casadi.nlpsol("sweep", "ipopt", problem, {"ipopt": own, "print_time": False, "calc_lam_p": False})
            for own in (cold, warm)
        )

    def solve(self, start: np.ndarray, objective: int, caps: dict[int, float] | None = None) -> np.ndarray:
        if len(self._calls) >= self.most_calls:  # here, as CasADi does not pass on a callback's exception
            raise OutOfCallsError
        rows, tops = self.upper_limits(caps)
        lower, upper = np.full((2, len(self.scale)), [[-np.inf], [np.inf]])
        upper[rows] = tops
        lower[self.equalities] = upper[self.equalities] = 0
        given = {"x0": start, "p": self.weights(objective), "lbx": 0, "ubx": 1, "lbg": lower, "ubg": upper}
        answer = self.warm(**given, **self.duals) if caps else self.cold(**given)
        self.duals = {"lam_x0": answer["lam_x"], "lam_g0": answer["lam_g"]}
        return answer["x"].full()[:, 0].clip(0, 1)


def _callback(name: str, inputs: list[tuple[int, int]], output: tuple[int, int], fun: Any, jacobian: Any = None) -> Any:
    """`fun` of the first input, as a function of CasADi with dense arrays of these shapes."""
    import casadi

    def evaluate(_: Any, arguments: Any, results: Any) -> int:
        np.frombuffer(results[0])[:] = fun(np.frombuffer(arguments[0])).ravel(order="F")
        return 0

    def differentiate(_: Any, own_name: str, input_names: Any, output_names: Any, options: Any) -> Any:
        symbols = jacobian.mx_in()
        return casadi.Function(own_name, symbols, [jacobian(*symbols)], input_names, output_names, options)

    methods = {
        "get_n_in": lambda _: len(inputs),
        "get_sparsity_in": lambda _, i: casadi.Sparsity.dense(*inputs[i]),
        "get_sparsity_out": lambda _, i: casadi.Sparsity.dense(*output),
        "has_eval_buffer": lambda _: True,
        "eval_buffer": evaluate,
        "has_jacobian": lambda _: jacobian is not None,
        "get_jacobian": differentiate,
    }
    function = type(name, (casadi.Callback,), methods)()
    function.construct(name, {})
    return function
