"""From the user's derivatives to those that the core is told. What the search makes of them is in tests/run."""

import numpy as np
import pytest
from support import need

import moea_c as mc
from moea_c._native.core import Engine

BOUNDS = {"a": (0, 1), "v": mc.Real(0, 1, size=2), "k": mc.Integer(0, 3), "b": (0, 1)}
NAMED = {"obj_names": ["mass", "sag"], "constraints": {"stress": (None, 9), "mass": (0, None), "gap": (0, None)}}
J = np.arange(1.0, 26).reshape(5, 5) * [1, 1, 1, 0, 1]  # of mass, sag, stress[0], stress[1] and gap
BY_OUTPUT = {"gap": J[4], "stress": J[2:4], "mass": J[0], "sag": J[1]}


def values(x):
    y = x @ J.T
    return {"mass": y[..., 0], "sag": y[..., 1], "stress": y[..., 2:4], "gap": y[..., 4]}


def by_variable(rows):
    return {"b": rows[..., 4], "v": rows[..., 1:3], "a": rows[..., 0]}


class Spy:
    """An engine that wants the derivatives of odd ids, and keeps those that it is told from the search."""

    told = None

    def __init__(self, engine):
        vars(self)["engine"] = engine

    def __getattr__(self, name):
        return getattr(self.engine, name)

    def __setattr__(self, name, value):
        setattr(self.engine, name, value)

    def wants_jac(self, ids):
        return (ids % 2 == 1) & (ids < 1000)

    def tell(self, *rows, **others):
        self.engine.tell(*rows[:8], **others)
        if len(rows) > 8 and rows[8] is not None:
            found = rows[8].reshape(len(rows[1]), -1, self.sizes[0])
            self.told.update(zip(range(1, len(found) + 1) if rows[5] is None else rows[5].tolist(), found, strict=True))


@pytest.fixture
def told(monkeypatch):
    class Maker:
        create = staticmethod(lambda *arguments: Spy(Engine.create(*arguments)))

    monkeypatch.setattr("moea_c._study.opening.Engine", Maker)
    monkeypatch.setattr(Spy, "told", {})
    return Spy.told


def run(fun, jac=True, **others):
    return mc.minimize(fun, BOUNDS, jac=jac, **NAMED | {"max_evals": 6, "seed": 1, "noisy": False} | others)


def assert_told(told, expected=J, ids=(1, 3, 5)):
    assert sorted(id for id, found in told.items() if not np.isnan(found).all()) == list(ids)
    for id in ids:
        np.testing.assert_array_equal(told[id], expected)


FORMS = {
    "array": lambda: J,
    "Fortran order": lambda: np.asfortranarray(J),
    "lists": lambda: J.astype(int).tolist(),
    "rows": lambda: tuple(J),
    "F and G": lambda: (J[:2], J[2:]),
    "F and G by output": lambda: (J[:2], {"gap": J[4], "stress": J[2:4]}),
    "sparse": lambda: need("scipy.sparse").csr_matrix(J),
    "sparse by keys": lambda: need("scipy.sparse").dok_array(J),
    "by output": lambda: BY_OUTPUT | {"an extra": J[0]},
    "by element": lambda: {"stress[1]": J[3], "stress[0]": J[2], "Gap": J[4], "mass": J[0], "sag": J[1]},
    "by both": lambda: {name: by_variable(rows) | {"k": None} for name, rows in BY_OUTPUT.items()},
    "by variable": lambda: by_variable(J),
    "rows by variable": lambda: [by_variable(row) for row in J],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_matrix(told, form):
    given = FORMS[form]()
    run(lambda x: (values(x), given))
    assert_told(told)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", [1, 3])
def test_tell_takes_every_form_too(told, form, n):
    optimizer = mc.Optimizer(BOUNDS, jac=True, **NAMED)
    X, ids = optimizer.ask(n, return_ids=True)
    optimizer.tell(ids=ids, F=values(X), jac=FORMS[form]() if n == 1 else [FORMS[form](), None, J])
    assert_told(told, ids=[1, 3][:n])


def stacked(given, n):
    if isinstance(given, dict):
        return {name: stacked(part, n) for name, part in given.items()}
    return tuple(stacked(part, n) for part in given) if isinstance(given, tuple) else np.stack([given] * n)


@pytest.mark.parametrize("form", ["array", "rows", "F and G", "by output", "by variable"])
@pytest.mark.parametrize("is_apart", [False, True])
def test_a_batch_has_an_axis_for_its_designs(told, form, is_apart):
    def jac(X):
        assert not is_apart or (mc.evaluation_number() % 2).tolist() == [1] * len(X)
        return stacked(FORMS[form](), len(X))

    run(
        values if is_apart else lambda X: (values(X), jac(X)),
        jac if is_apart else True,
        vectorized=True,
        algorithm=mc.Adaptive(batch=6),
    )
    assert_told(told)


def test_jax_gives_them_as_it_gives_the_values(told):
    jax = need("jax")
    run(values, lambda x: jax.jacobian(values)(jax.numpy.asarray(x)))
    assert_told(told)


def test_one_output_may_have_a_flat_gradient_and_the_buffer_may_be_reused(told):
    buffer, expected = np.empty(2), []

    def fun(x):
        buffer[:] = 2 * x
        expected.append(2 * x)
        return x @ x, buffer

    mc.minimize(fun, [(0, 1)] * 2, jac=True, max_evals=12, algorithm=mc.Adaptive(batch=12))
    np.testing.assert_array_equal([told[id][0] for id in range(1, 12, 2)], expected[::2])


def test_jac_is_called_like_fun_straight_after_it_and_only_where_needed(told):
    calls = []

    def fun(state, shift, a, v, k, b):
        calls.append(("fun", state, shift, mc.evaluation_number(), a))
        return values(np.r_[a, v, k, b])

    def jac(state, shift, a, v, k, b):
        calls.append(("jac", state, shift, mc.evaluation_number(), a))
        return J

    run(fun, jac, named=True, args=(7,), setup=lambda: "state")
    a = [call[-1] for call in calls if call[0] == "fun"]
    assert calls == [(who, "state", 7, id, a[id - 1]) for id in range(1, 7) for who in ["fun", "jac"][: 1 + id % 2]]
    assert_told(told)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (J[:4], "no row for 'gap'"),
        (np.vstack([J, J[0]]), r"shape \(6, 5\) for \['mass', 'sag'.*expected \(5, 5\)"),
        ([*J, J[0]], "more rows"),
        (J.ravel(), r"shape \(25,\)"),
        ([*J[:4], J[4, :3]], r"shape \(3,\) for 'gap'"),
        (BY_OUTPUT | {"stress": J[2:4].T}, r"for \['stress\[0\]', 'stress\[1\]'\].*Transpose"),
        ({"mass": J[0], "sagg": J[1], "stress": J[2:4], "gap": J[4]}, "no gradient for 'sag'"),
        (BY_OUTPUT | {"stress[0]": J[2]}, r"more than one gradient for 'stress\[0\]'"),
        (BY_OUTPUT | {"sag": {"a": 1, "bb": 2}}, "for 'sag' has the label 'bb'"),
        (BY_OUTPUT | {"sag": {"v": [1, 2], "v[0]": 2}}, "more than once"),
        (BY_OUTPUT | {"sag": {"v": 1}}, r"'v' in .* for 'sag' has shape \(\)"),
    ],
)
@pytest.mark.parametrize("is_apart", [False, True])
def test_a_wrong_shape_is_named_at_once_and_the_values_are_kept(told, given, message, is_apart):
    with pytest.raises(ValueError, match=message) as raised:
        run(*(values, lambda x: given) if is_apart else [lambda x: (values(x), given)], on_error="skip")
    assert raised.value.result.n_evals == 1


def test_rows_and_columns_that_could_be_in_two_orders_need_labels(told):
    def backwards(x):
        return dict(reversed(values(x).items()))

    with pytest.raises(ValueError, match="'gap' before 'stress'"):
        run(backwards, lambda x: J)
    run(backwards, lambda x: BY_OUTPUT)
    optimizer = mc.Optimizer(BOUNDS, jac=True, **NAMED)
    design = dict(reversed(optimizer.decode(X := optimizer.ask(1))[0].items()))
    with pytest.raises(ValueError, match="X has 'b' before 'k'"):
        optimizer.tell(design, values(X), jac=BY_OUTPUT)
    with pytest.raises(TypeError, match="either axis"):
        optimizer.tell(X, values(X), jac=need("pandas").DataFrame(J, columns=list("abcde")))
    assert optimizer.n_evals == 0
    optimizer.tell(design, values(X), jac=by_variable(J))


@pytest.mark.parametrize("answer", [[1.0, 2.0, 3.0], (1.0, 2.0), ((1.0, 2.0), 0.0, np.ones((3, 3))), np.ones(2)])
def test_an_answer_without_derivatives_is_not_recorded(answer, tmp_path):
    with pytest.raises((TypeError, ValueError), match="ith jac=True") as raised:
        mc.minimize(lambda x: answer, [(0, 1)] * 3, jac=True, on_error="skip", checkpoint=tmp_path / "run.moea")
    assert raised.value.result.n_evals == 0


@pytest.mark.parametrize(
    ("answer", "others"),
    [
        (((1.0, 2.0), np.ones((2, 3))), {}),
        (((1.0, 2.0, 0.0), np.ones((3, 3))), {"constraints": {"g": (None, 0)}}),
        (({"f": 1.0, "g": 0.0}, np.ones((2, 3))), {"obj_names": ["f"], "constraints": {"g": (None, 0)}}),
        (
            ({"f": 1.0, "g": 0.0}, {"f": np.ones(3), "g": np.ones(3)}),
            {"obj_names": ["f"], "constraints": {"g": (0, 1)}},
        ),
    ],
)
def test_derivatives_without_jac_are_not_read_as_outputs(answer, others):
    with pytest.raises(ValueError, match="pass jac=True"):
        mc.minimize(lambda x: answer, [(0, 1)] * 3, max_evals=3, **others)


@pytest.mark.parametrize("failure", [None, (None, None), {"error": "no mesh"}])
def test_a_failed_design_needs_none(told, failure):
    result = run(lambda x: failure if mc.evaluation_number() == 3 else (values(x), J))
    assert result.n_failed == 1
    assert_told(told, ids=(1, 5))


def fails_at(ids, error=ZeroDivisionError):
    def jac(x):
        if np.isin(mc.evaluation_number(), ids).any():
            raise error("no adjoint")
        return np.broadcast_to(J, (*x.shape[:-1], 5, 5))

    return jac


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_exception_in_jac_loses_no_values(told, vectorized):
    with pytest.raises(ZeroDivisionError) as raised:
        run(values, fails_at([3]), vectorized=vectorized)
    assert raised.value.result.n_evals >= 3
    assert raised.value.result.n_failed == 0


def test_it_may_be_skipped(told):
    result = run(values, fails_at([3]), on_error="skip")
    assert (result.n_evals, result.n_failed) == (6, 0)
    assert_told(told, ids=(1, 5))


def test_an_interrupt_in_jac_leaves_the_design_to_be_evaluated_again(told):
    with pytest.raises(KeyboardInterrupt) as raised:
        run(values, fails_at([3], KeyboardInterrupt))
    assert raised.value.result.n_evals == 2


@pytest.mark.parametrize(("jac", "cause"), [(fails_at(range(99)), "no adjoint"), (lambda x: None, "None or NaN")])
def test_a_run_that_never_gets_any_says_so(told, jac, cause):
    with pytest.raises(ValueError, match=f"no derivatives.*{cause}") as raised:
        run(values, jac, on_error="skip", max_evals=500)
    assert raised.value.result.n_failed == 0
    with pytest.warns(RuntimeWarning, match=cause):
        run(values, jac, on_error="skip")


def test_what_cannot_work_is_refused():
    with pytest.raises(TypeError, match="needs a Python function"):
        mc.minimize(mc.problems.get("zdt1"), jac=True)
    with pytest.raises(TypeError, match="finite differences"):
        run(values, "2-point")
    with pytest.raises(TypeError, match="jac cannot be called"):
        run(values, lambda: J)
    with pytest.raises(ValueError, match="NSGA2 has no use for derivatives"):
        run(values, algorithm=mc.NSGA2())
    with pytest.raises(ValueError, match="at most 10000000; got 10000 x 1001"):
        mc.Optimizer([(0, 1)] * 10_000, 2, n_constraints=999, jac=True)
    optimizer = mc.Optimizer([(0, 1)], 1)
    with pytest.raises(ValueError, match="not made with jac=True"):
        optimizer.tell(optimizer.ask(1), [1], jac=[1])
