"""When the driver uses a model's total derivatives, and that they are those of the values that it reports."""

import numpy as np
import pytest
from support import need, unsanitized

import moea_c as mc

pytestmark = [
    unsanitized,
    pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.OpenMDAOWarning"),
    pytest.mark.usefixtures("in_a_scratch_folder"),
]
om = need("openmdao.api")
Driver = need("moea_c.integrations.openmdao").Driver


class HandedOverError(Exception):
    pass


@pytest.fixture
def uses_totals(monkeypatch):
    """Runs a driver up to its call of minimize, and compares any derivatives with central differences."""

    def minimize(fun, bounds, jac, **_):
        def values(x):
            return np.hstack(answer) if isinstance(answer := fun(x), tuple) else answer

        if jac:
            is_real = np.concatenate([[isinstance(kind, mc.Real)] * (kind.size or 1) for kind in bounds.values()])
            x = np.where(is_real, np.linspace(0.3, 0.8, len(is_real)), 1)
            steps = 1e-4 * np.eye(len(x))[is_real]
            expected = np.transpose([values(x + step) - values(x - step) for step in steps]) / 2e-4
            for _ in range(2):
                values(x)
                np.testing.assert_allclose(jac(x)[:, is_real], expected, rtol=1e-5, atol=1e-5)
        raise HandedOverError(bool(jac))

    def uses(prob, setup=None, **options):
        prob.driver = Driver(**options)
        prob.setup(**{"force_alloc_complex": True} | (setup or {}))
        prob.set_solver_print(-1)
        with pytest.raises(HandedOverError) as raised:
            prob.run_driver()
        return raised.value.args[0]

    monkeypatch.setattr(mc, "minimize", minimize)
    return uses


class Bare(om.ExplicitComponent):
    def __init__(self, *declared):
        super().__init__()
        self.declared = declared

    def setup(self):
        self.add_input("a")
        self.add_input("b")
        self.add_output("y")
        for wrt, options in self.declared:
            self.declare_partials("y", wrt, **options)

    def compute(self, inputs, outputs):
        outputs["y"] = 2 * inputs["a"] + 3 * inputs["b"]


class Analytic(Bare):
    def compute_partials(self, inputs, partials):
        for wrt, _ in self.declared:
            partials["y", wrt] = {"a": 2, "b": 3}[wrt]


def model_with(*parts, **aside):
    prob = om.Problem(reports=False)
    for k, part in enumerate([*parts, om.ExecComp(["f = y**2", "h = a - y"])]):
        prob.model.add_subsystem(f"part{k}", part, promotes=["*"])
    for name, part in aside.items():
        prob.model.add_subsystem(name, part, promotes_inputs=["a"])
    for name in "ab":
        prob.model.add_design_var(name, lower=0, upper=1)
    for name in "fh":
        prob.model.add_objective(name)
    return prob


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        (lambda: Analytic(("a", {}), ("b", {})), True),
        (lambda: Bare(("*", {"method": "cs"})), True),
        (lambda: Bare(("a", {"val": 2.0}), ("b", {"val": 3.0})), True),
        (lambda: om.ExecComp("y = a * b"), True),
        (lambda: Bare(), False),
        (lambda: Bare(("*", {})), False),
        (lambda: Analytic(("a", {})), False),
        (lambda: Bare(("*", {"method": "fd"})), False),
        (lambda: Bare(("a", {"method": "cs"}), ("b", {"method": "fd"})), False),
    ],
)
@pytest.mark.parametrize("is_submodel", [False, True])
def test_partials_must_be_declared_and_exact(uses_totals, part, expected, is_submodel):
    part = part()
    if is_submodel:
        inner = om.Problem(reports=False)
        inner.model.add_subsystem("inner", part, promotes=["*"])
        part = om.SubmodelComp(inner, inputs=["a", "b"], outputs=["y"])
    assert uses_totals(model_with(part)) is expected


def test_a_component_off_the_paths_needs_none(uses_totals):
    assert uses_totals(model_with(om.ExecComp("y = a * b"), report=Bare()))


@pytest.mark.parametrize("method", ["cs", "fd"])
@pytest.mark.parametrize("is_whole_model", [False, True])
def test_a_group_may_approximate_them_by_complex_step(uses_totals, method, is_whole_model):
    group = om.Group()
    group.add_subsystem("bare", Bare(), promotes=["*"])
    prob = model_with(group)
    (prob.model if is_whole_model else group).approx_totals(method)
    assert uses_totals(prob) is (method == "cs")


@pytest.mark.parametrize("is_implicit", [False, True])
@pytest.mark.parametrize("has_solver", [False, True])
def test_feedback_and_implicit_components_need_a_linear_solver(uses_totals, is_implicit, has_solver):
    group = om.Group()
    if is_implicit:
        group.add_subsystem("root", om.BalanceComp("y", lhs_name="a", rhs_name="z"), promotes=["*"])
    else:
        group.add_subsystem("one", om.ExecComp("y = a + 0.3 * z"), promotes=["*"])
    group.add_subsystem("other", om.ExecComp("z = b + 0.5 * y"), promotes=["*"])
    group.nonlinear_solver = om.NewtonSolver(solve_subsystems=False, atol=1e-13, rtol=1e-13)
    group.nonlinear_solver.linear_solver = om.DirectSolver()
    if has_solver:
        group.linear_solver = om.DirectSolver()
    prob = model_with(group)
    prob.model.set_input_defaults("a", 1.0)
    assert uses_totals(prob, {"force_alloc_complex": False}) is has_solver


@pytest.mark.parametrize("is_linear", [False, True])
@pytest.mark.parametrize("integrality", [None, {"k": True}])
def test_scaling_units_indices_and_order_are_those_of_the_values(uses_totals, is_linear, integrality):
    prob = om.Problem(reports=False)
    vector = {"shape": 3, "units": "m"}
    part = om.ExecComp(
        ["f = sum(v**2) * k", "heat = 300 + v[0] * t", "w = v * t + k"],
        v=vector,
        w=vector,
        heat={"units": "degK"},
        t={"units": "s"},
    )
    prob.model.add_subsystem("part", part, promotes=["*"])
    prob.model.add_constraint("w", indices=[2, 0], upper=900, units="cm", scaler=7, linear=is_linear)
    prob.model.add_constraint("w", indices=[1], lower=0, alias="middle")
    prob.model.add_design_var("t", lower=0, upper=1, units="min", ref=5)
    prob.model.add_design_var("k", lower=0, upper=3)
    prob.model.add_design_var("v", indices=[2, 0], lower=0, upper=1000, units="mm", adder=2, scaler=-3)
    prob.model.add_objective("heat", units="degF", scaler=-2)
    prob.model.add_objective("f", ref=10)
    assert uses_totals(prob, integrality=integrality)


@pytest.mark.parametrize(("indices", "expected"), [([1], False), (om.slicer[:, 1], True), (([0, 1], [2, 0]), True)])
def test_indices_that_are_not_flat_give_right_ones_or_none(uses_totals, indices, expected):
    prob = om.Problem(reports=False)
    part = om.ExecComp(["y = x**2", "f = sum(x**3)"], x=np.zeros((2, 3)), y=np.zeros((2, 3)))
    prob.model.add_subsystem("part", part, promotes=["*"])
    prob.model.add_design_var("x", indices=indices, lower=0, upper=1)
    prob.model.add_constraint("y", indices=indices, upper=0.2)
    prob.model.add_objective("f")
    assert uses_totals(prob) is expected


def test_the_options_decide_too(uses_totals):
    def model():
        return model_with(om.ExecComp("y = a * b"))

    for options in ({"jac": False}, {"algorithm": mc.NSGA2()}, {"noisy": True}, {"setup": {"derivatives": False}}):
        assert not uses_totals(model(), **options)
    assert uses_totals(model_with(Bare(("*", {"method": "fd"}))), jac=True)


@pytest.mark.parametrize("jac", [True, False])
def test_the_driver_s_result_counts_them(jac):
    prob = model_with(om.ExecComp("y = a * b"))
    prob.driver = Driver(algorithm=mc.Adaptive(10), max_evals=30, jac=jac, seed=1)
    prob.setup()
    result = prob.run_driver()
    assert (result.deriv_evals > 0, result.deriv_time > 0) == (jac, jac)
