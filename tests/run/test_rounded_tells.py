import io

import numpy as np
import pandas as pd
import pytest
from support import without_models

import moea_c as mc

pytestmark = without_models
ROUNDINGS = {
    "six decimals": lambda X: X.round(6),
    "two decimals": lambda X: X.round(2),
    "float32": lambda X: X.astype(np.float32),
    "five digits": lambda X: np.vectorize(lambda x: float(f"{x:.5g}"))(X),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_rounded_designs_settle_theirs_in_any_order_and_stay_within_bounds(rounding):
    optimizer, rng = mc.Optimizer([(0, np.pi)] * 3, 2, seed=1, history=True), np.random.default_rng(0)
    told = []
    for _ in range(100):
        for X in np.array_split(ROUNDINGS[rounding](rng.permutation(optimizer.ask())), 2):
            optimizer.tell(X, np.column_stack([X[:, 0] - X[:, 1], -X[:, 0] - X[:, 2]]))
            told.extend(np.minimum(X, np.pi, dtype=float).tolist())
        assert optimizer.n_pending == 0
    result = optimizer.result()
    assert sorted(result.history.X.tolist()) == sorted(told)
    assert result.n_generations == 100


def test_every_kind_survives_single_precision_and_a_linear_equality_does_too():
    bounds = [mc.Real(1e-12, 1e-4, log=True), mc.Real(0.1, 2, step=0.05), mc.Choice([0.1, 1 / 3]), (0, 1), (0, 1)]
    optimizer = mc.Optimizer(bounds, 1, linear=([0, 0, 0, 1, 1], 1, 1), seed=1, history=True)
    X = optimizer.ask()
    optimizer.tell(np.hstack([X[:, :3].astype(np.float32), X[:, 3:].round(3) + 0]), X[:, 0])
    assert optimizer.n_pending == 0
    np.testing.assert_array_equal(optimizer.result().history.X[:, 1:3], X[:, 1:3])


@pytest.mark.parametrize(("n", "discrete"), [(3, []), (40, [mc.Real(0.5, 8, step=0.5), mc.Choice(["a", "b"])])])
def test_one_decimal_of_a_single_continuous_variable_is_enough(n, discrete):
    """Designs that wait unasked, or that differ in a discrete variable, cannot be confused with the told one."""
    for seed in range(10):
        optimizer = mc.Optimizer([(20, 120), *discrete], 1, seed=seed)
        X = optimizer.ask(n)
        optimizer.tell(X.round(1), X[:, 0])
        assert optimizer.n_pending == 0


def test_the_nearest_of_two_pending_designs_is_the_one_that_is_settled():
    optimizer = mc.Optimizer([(0, 1)] * 2, 1, x0=[[0.123456789, 0.003], [0.123456789, 1e-9]])
    optimizer.ask(2)
    optimizer.tell([0.123457, 0], 1)
    optimizer.recall()
    assert optimizer.ask(1).tolist() == [[0.123456789, 0.003]]


def test_a_design_that_waits_unasked_does_not_take_the_place_of_a_pending_one_that_is_as_near():
    optimizer = mc.Optimizer([(0, 1)] * 2, 1, x0=[[0.1234, 0.2001], [0.7001, 0.7], [0.1234, 0.2002]])
    optimizer.tell(optimizer.ask(2)[::-1].round(3), [1, 2])
    assert optimizer.n_pending == 0


@pytest.mark.parametrize(
    ("bounds", "asked", "told"),
    [
        ([(0, 1)] * 2, [0.5, 0.25], [0.5004, 0.25]),  # it has more digits, not fewer
        ([(0, 1)] * 2, [0.52, 0.25], [0.5, 0.25]),
        ([(0, 1)] * 2, [0.123456789, 0.25], [0.123556789, 0.25]),
        ([(1000, 1000.001)], [1000.0001], [1000.0002]),
        ([mc.Real(1e-12, 1, log=True)], [3e-12], [1e-12]),
        ([mc.Integer(0, 10**9), (0, 1)], [500_000_001, 0.5], [500_000_000, 0.5]),
    ],
)
def test_a_really_different_design_settles_nothing(bounds, asked, told):
    optimizer = mc.Optimizer(bounds, 1, x0=asked)
    optimizer.ask(1)
    optimizer.tell(told, 1)
    assert (optimizer.n_evals, optimizer.n_pending) == (1, 1)


@pytest.mark.parametrize(
    ("bounds", "told", "message"),
    [
        ([mc.Real(1e-9, 1, log=True)], 0, "outside the bounds"),
        ([mc.Integer(0, 9)], 3.01, "is an integer"),
        ([mc.Choice([8, 10])], 9, "not one of that variable's options"),
        ([mc.Permutation(3)], [0, 1, 1], "permutation has twice"),
    ],
)
def test_a_value_that_rounding_does_not_explain_is_refused(bounds, told, message):
    with pytest.raises(ValueError, match=message):
        mc.Optimizer(bounds, 1).tell(told, 1)


def test_every_option_comes_back_from_a_csv_file():
    options = [
        ["304", "316L", "007"],
        ["None", "x"],
        [None, "auto", 2.5],
        [True, False],
        ["=A1", " a;b", "é"],
        [3, 0.1],
    ]
    bounds = {f"={k}": mc.Choice(choice) for k, choice in enumerate(options)} | {
        "order": mc.Permutation(3),
        "t": (0, 1),
    }
    optimizer = mc.Optimizer(bounds, obj_names=["y"], seed=1, history=True)
    X = optimizer.ask()
    table = pd.read_csv(io.StringIO(optimizer.to_frame(X).to_csv(index=False, float_format="%.6f")))
    optimizer.tell(table.assign(y=1).iloc[::-1, ::-1])
    assert optimizer.n_pending == 0
    np.testing.assert_allclose(optimizer.result().history.X, X, atol=1e-6)
