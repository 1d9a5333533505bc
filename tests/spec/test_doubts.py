"""A precheck's numbers, and constants among the bounds."""

import numpy as np
import pytest
from functions import SQUARE
from support import without_models

import moea_c as mc

pytestmark = without_models


@pytest.mark.parametrize(
    "precheck",
    [
        lambda X: np.where(X[:, 0] > 0.9, 0, 1),
        lambda X: (X[:, 0] > 0.99) * 1.0,
        lambda X: (X[:, 1] - 2, (X[:, 0] > 0.5).astype(int)),
        lambda X: [1] * len(X),
    ],
)
def test_a_precheck_of_only_0_and_1_is_refused_before_any_evaluation(precheck):
    with pytest.raises(ValueError, match="precheck returns only the numbers 0 and 1"):
        mc.minimize(lambda x: pytest.fail("evaluated"), SQUARE, precheck=precheck, seed=1)


@pytest.mark.parametrize(
    ("precheck", "most"),
    [
        (lambda X: np.select([X[:, 0] < 0.2, X[:, 0] < 0.6], [-3, 0], 2), 0.6),
        (lambda X: np.select([X[:, 0] < 0.6, X[:, 0] < 0.98], [0, 1], 2), 0.6),
        (lambda X: np.zeros(len(X)), 1),
    ],
)
def test_whole_margins_are_margins(precheck, most):
    result = mc.minimize(lambda x: -x, SQUARE, x0=[0.5, 0.5], precheck=precheck, max_evals=40, history=True, seed=1)
    assert (result.n_evals, result.history.X[:, 0].max() <= most) == (40, True)


def test_a_constant_among_the_bounds_is_passed_on_as_it_is():
    constants = {"gap": 2, "load": 0.5, "alloy": "steel", "coated": True, "n": np.int64(3)}
    design = mc.minimize(lambda tilt, **_: tilt, constants | {"tilt": (0, 3)}, named=True, max_evals=20).design(0)
    assert [(design[name], type(design[name])) for name in constants] == [
        (2, int),
        (0.5, float),
        ("steel", str),
        (True, bool),
        (3, int),
    ]
    assert mc.Optimizer([2.5, (0, 3)], 1).ask(3)[:, 0].tolist() == [2.5] * 3


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({"low": 0, "high": 1}, "only constants"),
        ((0, 1), "pair per variable"),
        ({"a": None, "b": (0, 1)}, "'a' are None"),
    ],
)
def test_constants_alone_and_none_are_mistakes(bounds, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mc.Optimizer(bounds, 1)
