"""Following the hint of an error or a warning gives what was meant."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from functions import SQUARE
from support import without_models

import moea_c as mc

pytestmark = without_models


def message_of(call, *arguments, **options):
    with pytest.raises((TypeError, ValueError)) as caught:
        call(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "entry", [range(1, 10), (0, 10, 0.5), (1, 100, "log"), np.arange(9.0), ["lead", "tin"], ["1e-3", 1], {1, 2}]
)
@pytest.mark.parametrize("other", [(0, 1), mc.Real(0, 1)])
def test_the_hint_on_bounds_that_are_no_pair_names_the_variable_and_shows_each_reading(entry, other):
    message = message_of(mc.Optimizer, {"a": entry, "b": other}, 1)
    assert "the bounds of 'a' must be a (low, high) pair of numbers" in message
    assert re.findall(r"mc\.(\w+)", message) == ["Choice", "Real", "Integer"]


def test_text_that_could_have_a_thousands_point_is_not_just_to_be_converted():
    table = pd.read_csv(io.StringIO("x1;f1\n0,5;1.200\n"), sep=";", decimal=",")
    assert "thousandfold" in message_of(mc.Optimizer([(0, 1)], 1).tell, table)


def test_the_hints_on_constraints_say_what_one_is():
    assert "met where it is at most 0" in message_of(mc.minimize, lambda x: (x, x), SQUARE)
    assert "constraint_names" in message_of(mc.minimize, lambda x: {"mass": 1, "stress": 2}, SQUARE)


def test_two_values_for_one_design_are_pooled_or_corrected_as_the_hint_says():
    strict, pooling = mc.Optimizer([(0, 9)], 1, noisy=False), mc.Optimizer([(0, 9)], 1, noisy=None)
    for optimizer in (strict, pooling):
        optimizer.tell([1, 2], [5.0, 50.0])
    assert re.search(r"noisy=None.* mean.* tell it with its id", message_of(strict.tell, 1, 55.0))
    strict.tell(ids=1, F=55.0)
    pooling.tell(1, 55.0)
    assert (strict.result().F.item(), pooling.result().F.item()) == (50, 30)


@pytest.mark.parametrize(
    ("wrong", "hint", "mended"),
    [
        ({"bounds": [[0, 0, 0], [1, 2, 3]]}, "transpose it", {"bounds": np.transpose([[0, 0, 0], [1, 2, 3]])}),
        ({"fun": lambda X: X.T, "vectorized": True}, "Transpose it", {"fun": lambda X: X.T.T}),
        ({"fun": lambda X: X.T, "vectorized": True}, "a tuple of columns", {"fun": lambda X: tuple(X.T)}),
        ({"fun": lambda x: (x[0], x[1:])}, "join them in one array", {"fun": lambda x: np.r_[x[0], x[1:]]}),
        ({"fun": lambda a, b, c: (a, b, c)}, "named=True", {"named": True}),
        ({"fun": lambda x: dict(zip("pqr", x, strict=True))}, "obj_names", {"obj_names": list("pqr")}),
    ],
)
def test_a_mended_call_gives_the_run_that_was_meant(wrong, hint, mended):
    meant = {"fun": lambda x: x, "bounds": {"a": (0, 1), "b": (0, 2), "c": (0, 3)}, "max_evals": 60, "seed": 1}
    assert hint in message_of(mc.minimize, **meant | wrong)
    np.testing.assert_array_equal(mc.minimize(**meant | wrong | mended).F, mc.minimize(**meant).F)
