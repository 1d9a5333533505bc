"""The driver, in OpenMDAO itself."""

from importlib.metadata import entry_points

import numpy as np
import pytest
from support import need, unsanitized, without_models

import moea_c as mc

pytestmark = [
    without_models,
    unsanitized,
    pytest.mark.filterwarnings("ignore:.*no partials were defined"),
    pytest.mark.filterwarnings("ignore:The following groups have a nonlinear solver"),
    pytest.mark.filterwarnings("ignore:.*Coloring was deactivated"),
    pytest.mark.usefixtures("in_a_scratch_folder"),
]
om = need("openmdao.api")
Driver = need("moea_c.integrations.openmdao").Driver


def problem(*equations, reports=False, **variables):
    prob = om.Problem(reports=reports)
    prob.model.add_subsystem("part", om.ExecComp(list(equations), **variables), promotes=["*"])
    return prob


def run(prob, **options):
    prob.driver = Driver(**{"max_evals": 600, "seed": 1} | options)
    prob.setup()
    prob.run_driver()
    return prob.driver.front


def curve(*equations, **variables):
    prob = problem("f = a", "h = 1 - a + (b - 0.3)**2", *equations, **variables)
    for name in "ab":
        prob.model.add_design_var(name, lower=0, upper=1)
    for name in "fh":
        prob.model.add_objective(name)
    return prob


def test_it_gives_the_run_of_minimize_and_leaves_the_model_at_the_picked_design():
    front = run(prob := curve(reports=True), jac=False)
    expected = mc.minimize(
        lambda x: (x[0], 1 - x[0] + (x[1] - 0.3) ** 2), [(0, 1)] * 2, x0=[[1, 1]], max_evals=600, seed=1
    )
    np.testing.assert_allclose(front.F, expected.F, atol=1e-12)
    row = front.pick()
    assert [prob.get_val(name).item() for name in "abfh"] == [*front.X[row], *front.F[row]]
    assert (prob.driver.result.success, prob.driver.result.model_evals, prob.driver.iter_count) == (True, 601, 601)


def test_bounds_and_limits_may_be_scaled_and_in_other_units_and_the_front_is_in_the_models():
    metres, kelvins = {"units": "m"}, {"units": "degK"}
    prob = problem(
        "gain = a",
        "heat = 273.15 + 100 * a + b",
        "wall = 273.15 + 100 * a + b",
        wall=kelvins,
        a=metres,
        gain=metres,
        heat=kelvins,
        b=kelvins,
    )
    prob.model.add_design_var("a", lower=10, upper=100, units="cm", ref0=80, ref=20)
    prob.model.add_design_var("b", lower=-273.15, upper=-263.15, units="degC", scaler=1e3, adder=4)
    prob.model.add_objective("gain", units="mm", scaler=-1e-3)
    prob.model.add_objective("heat", ref=300)
    prob.model.add_constraint("wall", alias="limit", lower=30, upper=70, units="degC", scaler=-2)
    front = run(prob, invalid_desvar_behavior="ignore", max_evals=2000)
    assert front.maximize == (True, False)
    np.testing.assert_allclose([front.F[:, 1].min(), *front.F[front.F[:, 0].argmax()]], [303.15, 0.7, 343.15], 5e-3)
    np.testing.assert_array_equal(front.X[:, 0], front.F[:, 0])
    np.testing.assert_array_equal(front.G[:, 0], front.F[:, 1])
    assert prob.get_val("a").item() == front.X[front.pick(), 0]


def test_vectors_with_indices_and_a_limit_for_each_element():
    vectors = {"x": np.full((2, 3), 0.5), "y": np.zeros((2, 3)), "f": np.zeros(2), "sign": np.array([1.0, -1])}
    prob = problem("y = 2 * x", "f = x[0, 1] * sign + x[1, 2] + x[1, 0]", **vectors)
    prob.model.add_design_var(
        "x", indices=[5, 1, 3], flat_indices=True, lower=np.array([0, -2, 0]), upper=np.array([1, 2, 3])
    )
    prob.model.add_objective("f")
    prob.model.add_constraint(
        "y", indices=[1, 5], flat_indices=True, lower=np.array([-1, 0.4]), upper=np.array([3, 1e30])
    )
    prob.model.add_constraint("x", indices=[3], flat_indices=True, equals=0.25)
    front = run(prob, max_evals=1500)
    assert 0.2 <= front.X[:, 0].min() < 0.2001
    assert abs(front.X[:, 2] - 0.25).max() <= 1e-4
    np.testing.assert_allclose([front.X[:, 1].min(), front.X[:, 1].max()], [-0.5, 1.5], atol=0.01)
    assert prob.get_val("x").ravel()[[0, 2, 4]].tolist() == [0.5] * 3
    assert list(front.to_frame())[:7] == ["x[0]", "x[1]", "x[2]", "f[0]", "f[1]", "y[0]", "y[1]"]


@pytest.mark.parametrize("scales", [(1, 1), (1e-7, 1e-6), (1e7, 1e7), (1e-7, 1e7)])
def test_an_equality_holds_within_the_tolerance_of_its_scaled_value(scales):
    prob = curve(f"p = {scales[0]} * (b - a**2)", f"q = {scales[1]} * (c + a * b)")
    prob.model.add_design_var("c", lower=-1, upper=2)
    prob.model.add_constraint("p", equals=0, ref=scales[0])
    prob.model.add_constraint("q", equals=scales[1], ref=scales[1])
    front = run(prob, max_evals=2000)
    assert front.success
    assert abs(front.G / scales - [0, 1]).max() <= 1.0001e-4
    assert (np.ptp(front.F[:, 0]) > 0.7, len(front.F) > 50) == (True, True)


@pytest.mark.parametrize(("kelvins", "is_met"), [(303.15005, True), (303.1502, False), (303.16, False)])
def test_the_tolerance_of_an_equality_is_a_difference_which_a_unit_s_offset_does_not_change(kelvins, is_met):
    prob = problem("f = a", "wall = a", a={"units": "degK"}, wall={"units": "degK"})
    prob.model.add_design_var("a", lower=0, upper=400)
    prob.model.add_objective("f")
    prob.model.add_constraint("wall", equals=30, units="degC")
    assert run(prob, x0=[[kelvins]], max_evals=1).success == is_met


def test_a_positive_scaler_minimises_whatever_the_offset_of_the_unit():
    prob = problem("f = a", a={"units": "degC"}, f={"units": "degC"})
    prob.model.add_design_var("a", lower=0, upper=1)
    prob.model.add_objective("f", units="degK")
    assert run(prob, max_evals=20).maximize == (False,)


class Stack(om.ExplicitComponent):
    def setup(self):
        self.add_discrete_input("plies", 1)
        self.add_discrete_input("bolts", np.array([1, 1]))
        self.add_input("gap", 0.5)
        self.add_output("mass")
        self.add_output("sag")

    def compute(self, inputs, outputs, discrete, _):
        assert (type(discrete["plies"]), discrete["bolts"].dtype.kind) == (int, "i")
        outputs["mass"] = discrete["plies"] + abs(discrete["bolts"] - [2, 5]).sum()
        outputs["sag"] = 1 / discrete["plies"] + inputs["gap"]


def test_integer_variables():
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("stack", Stack(), promotes=["*"])
    prob.model.add_design_var("plies", lower=1, upper=4)
    prob.model.add_design_var("bolts", lower=0, upper=np.array([3, 8]))
    prob.model.add_design_var("gap", lower=0, upper=1)
    prob.model.add_objective("mass")
    prob.model.add_objective("sag")
    front = run(prob, max_evals=1500)
    np.testing.assert_allclose(front.X, [[k, 2, 5, 0] for k in (1, 2, 3, 4)], atol=1e-3)
    assert prob.get_val("bolts").tolist() == [2, 5]


class Root(om.ExplicitComponent):
    """As an iterative solver does, it goes on from its last value, and never recovers from NaN."""

    def setup(self):
        self.add_input("a", 0.5)
        self.add_output("root", 1.0)

    def compute(self, inputs, outputs):
        outputs["root"] *= np.sqrt(inputs["a"]) if inputs["a"] >= 0.25 else np.nan
        if np.isnan(outputs["root"]):
            raise om.AnalysisError("no convergence")


def fragile(low=0, high=1):
    prob = problem("h = 1 - a", a=0.2)
    prob.model.add_subsystem("solver", Root(), promotes=["*"])
    prob.model.set_input_defaults("a", 0.2)
    prob.model.add_design_var("a", lower=low, upper=high)
    prob.model.add_objective("root")
    prob.model.add_objective("h")
    return prob


def test_an_analysis_error_is_a_failed_evaluation_and_every_case_is_recorded():
    prob = fragile()
    prob.driver = Driver(seed=1, history=True, algorithm=mc.NSGA2(10), callback=lambda _: None)
    prob.driver.options["max_evals"] = 100
    prob.driver.add_recorder(om.SqliteRecorder("cases.sql"))
    prob.setup()
    prob.run_driver()
    prob.cleanup()
    history = prob.driver.front.history
    is_bad = history.X[:, 0] < 0.25
    assert prob.driver.front.n_failed == is_bad.sum() > 0
    np.testing.assert_array_equal(history.F[~is_bad, 0], np.sqrt(history.X[~is_bad, 0]))
    assert "no convergence" in history.extras["analysis_error"][0]
    cases = om.CaseReader(prob.get_outputs_dir() / "cases.sql").get_cases("driver")
    assert [case["a"].item() for case in cases] == [*history.X[:, 0], prob.get_val("a").item()]
    assert [bool(case.success) for case in cases] == [*~is_bad, True]


def loop(solver, model=None):
    """y = 1 + k z and z = -y, so y = 1 / (1 + k). Iterating converges only for k < 1."""
    model = om.Group() if model is None else model
    model.add_subsystem("up", om.ExecComp("y = 1 + k * z"), promotes=["*"])
    model.add_subsystem("down", om.ExecComp("z = -y"), promotes=["*"])
    model.nonlinear_solver = solver
    return model


def gauss_seidel(maxiter=40, **options):
    return om.NonlinearBlockGS(maxiter=maxiter, iprint=-1, **options)


def within(solver, inner):
    outer = om.Group()
    outer.add_subsystem("inner", inner, promotes=["*"])
    outer.nonlinear_solver, outer.linear_solver = solver, om.DirectSolver()
    return outer


def as_a_submodel(inner):
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("inner", inner, promotes=["*"])
    return om.SubmodelComp(problem=prob, inputs=["k"], outputs=["y"])


class SquareRoot(om.ImplicitComponent):
    """y**2 = 1 - k has no root for k > 1. With `by_root` it is y = sqrt(1 - k), which is NaN there."""

    def __init__(self, solver, linear=None, lower=None, by_root=False):
        super().__init__()
        self.nonlinear_solver, self.linear_solver = solver, linear or om.DirectSolver()
        self.lower, self.by_root = lower, by_root

    def setup(self):
        self.add_input("k", 0.5)
        self.add_output("y", 1.0, lower=self.lower)
        self.declare_partials("y", "y")

    def apply_nonlinear(self, inputs, outputs, residuals):
        y, k = outputs["y"], inputs["k"]
        residuals["y"] = y**2 - 1 + k + (0 * np.sqrt(1 - k + 1e3 * (y == 1)) if self.by_root else 0)

    def linearize(self, inputs, outputs, partials):
        partials["y", "y"] = 2 * outputs["y"]


class ExplicitRoot(om.ExplicitComponent):
    def setup(self):
        self.add_input("k", 0.5)
        self.add_output("y")

    def compute(self, inputs, outputs):
        outputs["y"] = np.sqrt(1 - inputs["k"])


def newton(**options):
    return om.NewtonSolver(**{"solve_subsystems": False, "maxiter": 12, "iprint": -1} | options)


def broyden():
    return om.BroydenSolver(maxiter=20, iprint=-1)


def evaluated_at(system, ks):
    """The values of y at these designs, and the `success` that a recorder has for each."""
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("system", system, promotes=["*"])
    prob.model.add_design_var("k", lower=0, upper=5)
    prob.model.add_objective("y")
    prob.driver = Driver(x0=np.c_[ks], max_evals=len(ks), history=True, seed=1)
    prob.driver.add_recorder(om.SqliteRecorder("cases.sql"))
    prob.setup()
    prob.run_driver()
    prob.cleanup()
    front, cases = prob.driver.front, om.CaseReader(prob.get_outputs_dir() / "cases.sql").get_cases("driver")
    y = front.history.F[:, 0]
    assert [bool(case.success) for case in cases] == [*~np.isnan(y), True]
    assert (front.n_failed, prob.get_val("y").item()) == (np.isnan(y).sum(), np.nanmin(y))
    return y


KS = np.array([0.1, 3, 0.2, 2, 4, 0.3])
LOOPS = {
    "Gauss-Seidel": lambda: loop(gauss_seidel()),
    "Jacobi": lambda: loop(om.NonlinearBlockJac(maxiter=60, iprint=-1)),
    "nested": lambda: within(om.NonlinearRunOnce(), loop(gauss_seidel())),
    "submodel": lambda: as_a_submodel(loop(gauss_seidel())),
    "restarting": lambda: loop(gauss_seidel(err_on_non_converge=True, restart_from_successful=True)),
    "inexact inner solver": lambda: within(gauss_seidel(rtol=1e-7), loop(gauss_seidel(2, atol=0.0, rtol=0.0))),
}
ROOTS = {
    "Newton": lambda: SquareRoot(newton()),
    "Newton, singular at a bound": lambda: SquareRoot(newton(), lower=0),
    "Newton, stuck inside a solver that converges": lambda: within(gauss_seidel(), SquareRoot(newton(), lower=1e-3)),
    "Broyden": lambda: within(broyden(), SquareRoot(None)),
    "Broyden, with NaN": lambda: within(broyden(), SquareRoot(None, by_root=True)),
    "Brent": lambda: within(om.BrentSolver(state_target="y", upper_bound=2.0, iprint=-1), SquareRoot(None)),
    "NaN": lambda: ExplicitRoot(),
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", LOOPS | ROOTS)
def test_a_design_without_a_converged_solution_is_a_failure_and_spoils_no_other(name):
    solution = 1 / (1 + KS) if name in LOOPS else np.sqrt(abs(1 - KS))
    np.testing.assert_allclose(evaluated_at((LOOPS | ROOTS)[name](), KS), np.where(KS < 1, solution, np.nan), 1e-6)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_linear_solver_that_has_overflowed_spoils_no_other_design():
    model = loop(newton())
    model.linear_solver = om.LinearBlockGS(maxiter=80, iprint=-1)
    np.testing.assert_allclose(evaluated_at(model, KS), np.where(KS < 1, 1 / (1 + KS), np.nan), 1e-6)


def test_inner_solvers_need_not_converge_if_newton_s_method_does():
    model = within(newton(solve_subsystems=True, max_sub_solves=0), loop(gauss_seidel(3)))
    np.testing.assert_allclose(evaluated_at(model, KS), 1 / (1 + KS))
    model = loop(newton(maxiter=40))
    model.linear_solver = om.LinearBlockGS(maxiter=3, iprint=-1)
    np.testing.assert_allclose(evaluated_at(model, KS[KS < 1]), 1 / (1 + KS[KS < 1]))


def test_an_error_that_a_solver_swallows_is_a_failure_unless_a_later_iteration_recovers():
    class Limited(om.ExplicitComponent):
        def setup(self):
            self.add_input("k")
            self.add_input("z")
            self.add_output("y", 0.0)

        def compute(self, inputs, outputs):
            if inputs["z"] * inputs["k"] > 1 or self.iter_count == 1:
                raise om.AnalysisError("beyond the table")
            outputs["y"] = 1 + inputs["z"] / 2

    model = om.Group()
    model.add_subsystem("follower", om.ExecComp("z = (z0 + y) / 2", z0=0.0, y=0.0), promotes=["*"])
    model.add_subsystem("limited", Limited(), promotes=["*"])
    model.nonlinear_solver = gauss_seidel()
    np.testing.assert_allclose(evaluated_at(model, KS), np.where(KS < 1, 4 / 3, np.nan))


def test_an_inner_error_is_no_failure_if_newton_s_method_converges_without_that_solve(monkeypatch):
    def gives_up(*_):
        raise om.AnalysisError("no first guess")

    monkeypatch.setattr(SquareRoot, "solve_nonlinear", gives_up)
    model = within(newton(solve_subsystems=True, max_sub_solves=0), SquareRoot(None))
    np.testing.assert_allclose(evaluated_at(model, KS[KS < 1]), np.sqrt(1 - KS[KS < 1]))


def test_a_nan_is_a_failure_beside_a_violated_constraint_too():
    prob = curve("g = a - 0.5", "k = 2 * a")
    prob.model.add_subsystem("root", ExplicitRoot(), promotes=["*"])
    prob.model.add_constraint("g", upper=0)
    prob.model.add_constraint("y", upper=1)
    with np.errstate(invalid="ignore"):
        front = run(prob, x0=[[0.2, 0], [0.8, 0]], max_evals=2, history=True)
    assert (front.n_failed, front.history.extras["analysis_error"][1]) == (1, "NaN in y")


def test_after_a_run_the_solvers_are_as_lenient_as_the_user_made_them():
    prob = om.Problem(loop(gauss_seidel()), reports=False)
    prob.model.add_design_var("k", lower=0, upper=2)
    prob.model.add_objective("y")
    with pytest.raises(ZeroDivisionError):
        run(prob, algorithm=mc.NSGA2(10), callback=lambda _: 1 / 0)
    prob.set_val("k", 2)
    prob.run_model()
    assert abs(prob.get_val("y")) > 1e6
    assert not prob.model.nonlinear_solver.options["err_on_non_converge"]


def test_when_all_fails_it_says_so_and_leaves_the_model_as_it_was():
    front = run(prob := fragile(high=0.24), max_evals=20)
    assert (len(front.X), prob.driver.result.success, prob.get_val("a").item(), prob.get_val("root").item()) == (
        0,
        False,
        0.2,
        1,
    )


def test_another_error_ends_the_run_with_the_front_so_far_and_a_checkpoint_resumes_it(monkeypatch):
    whole, compute, calls = run(fragile(), max_evals=90), Root.compute, iter(range(40))
    with monkeypatch.context() as patch:
        patch.setattr(Root, "compute", lambda *arguments: ([0][next(calls) // 39], compute(*arguments)))
        with pytest.raises(IndexError):
            run(prob := fragile(), checkpoint="run")
    assert prob.driver.front.n_evals == 39
    np.testing.assert_array_equal(run(fragile(), checkpoint="run", max_evals=90).X, whole.X)


def test_one_objective_with_the_parts_before_and_after_the_search_run_once():
    prob = om.Problem(reports=False, group_by_pre_opt_post=True)
    for name, equation in [
        ("pre", "target = 0.2 * s"),
        ("main", "f = (a - target)**2"),
        ("post", "twice = 2 * a + 0 * f"),
    ]:
        prob.model.add_subsystem(name, om.ExecComp(equation), promotes=["*"])
    prob.model.add_design_var("a", lower=0, upper=1)
    prob.model.add_objective("f")
    run(prob, algorithm=mc.Surrogate(), max_evals=25)
    assert prob.get_val("twice").item() == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("grouped", [False, True])
def test_a_component_without_derivatives_is_run_for_every_design(grouped):
    prob = om.Problem(reports=False, group_by_pre_opt_post=grouped)
    prob.model.add_subsystem("first", om.ExecComp("a = 1 - x"), promotes=["*"])
    prob.model.add_subsystem("solver", Root(), promotes=["*"])
    prob.model.add_subsystem("last", om.ExecComp("f = root + 0 * x"), promotes=["*"])
    prob.model.add_design_var("x", lower=0, upper=0.7)
    prob.model.add_objective("f")
    history = run(prob, max_evals=20, history=True, invalid_desvar_behavior="ignore").history
    np.testing.assert_array_equal(history.F, np.sqrt(1 - history.X))


@pytest.mark.parametrize("indices", [[1], om.slicer[:, 1], ([0, 1], [2, 0]), [-1]], ids=str)
def test_indices_that_are_not_flat_mean_what_they_do_in_numpy(indices):
    prob = problem("y = x", "f = -sum(x)", x=np.zeros((2, 3)), y=np.zeros((2, 3)))
    prob.model.add_design_var("x", indices=indices, lower=0, upper=1)
    prob.model.add_constraint("y", indices=indices, upper=0.2)
    prob.model.add_objective("f")
    run(prob)
    (expected := np.zeros((2, 3)))[indices] = 0.2
    np.testing.assert_allclose(prob.get_val("y"), expected, atol=1e-3)


@pytest.mark.parametrize("integrality", [{"b": True}, [False, True]])
def test_a_design_variable_may_be_an_objective_or_a_constraint_and_marked_as_whole(integrality):
    prob = problem("gain = a - (b - 1.4)**2", "h = 0 * a")
    prob.model.add_design_var("a", lower=0, upper=3)
    prob.model.add_design_var("b", lower=0, upper=3)
    prob.model.add_objective("a")
    prob.model.add_objective("gain", scaler=-1)
    prob.model.add_objective("h")
    prob.model.add_constraint("b", lower=1.5)
    front = run(prob, integrality=integrality, maximize={"h": True})
    assert (front.maximize, set(front.X[:, 1])) == ((False, True, True), {2})
    assert list(front.to_frame()) == ["a", "b", "a (objective)", "gain", "h", "b (constraint)"]


def test_a_skipped_error_is_no_success_for_a_recorder(monkeypatch):
    monkeypatch.setattr(Root, "compute", lambda _, inputs, outputs: 1 / int(inputs["a"].item() > 0.5))
    prob = fragile()
    prob.driver = Driver(on_error="skip", max_evals=10, seed=1)
    prob.driver.add_recorder(om.SqliteRecorder("cases.sql"))
    prob.setup()
    prob.run_driver()
    prob.cleanup()
    cases = om.CaseReader(prob.get_outputs_dir() / "cases.sql").get_cases("driver")
    assert {(case["a"].item() > 0.5, case.success) for case in cases} == {(False, 0), (True, 1)}


def test_a_mistake_is_named():
    with pytest.raises(TypeError, match="no option 'workers': the model runs in this process"):
        Driver(workers=2)
    with pytest.raises(KeyError, match="max_eval"):
        Driver(workers=1, max_eval=2)
    with pytest.raises(ValueError, match="'a' needs a finite lower and upper"):
        run(fragile(high=None))


def test_a_version_without_the_private_names_is_refused(monkeypatch):
    monkeypatch.delattr(need("openmdao.core.driver").Driver, "_run_solve_nonlinear")
    with pytest.raises(RuntimeError, match="lacks _run_solve_nonlinear.*run with OpenMDAO 3"):
        Driver()
    monkeypatch.setattr("openmdao.__version__", "3.43.1-dev")
    with pytest.raises(RuntimeError, match="too old"):
        Driver()


def test_it_is_registered():
    assert entry_points(group="openmdao_driver")["moea_c"].load() is Driver


def test_the_default_tolerance_of_an_equality_follows_a_small_target():
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("c", om.ExecComp(["f = x", "gap = 1e-5 * x"]), promotes=["*"])
    prob.model.add_design_var("x", lower=0, upper=1)
    prob.model.add_objective("f")
    prob.model.add_constraint("gap", equals=5e-6)
    prob.driver = Driver(max_evals=400, seed=1)
    prob.setup()
    prob.set_val("x", 0.5)
    prob.run_driver()
    assert prob.driver.front.X.item() == pytest.approx(0.5, rel=1e-4)
