"""A constraint that is a long vector is read whole, and never element by element."""

import tracemalloc

import numpy as np
import pytest
from counting import count_calls

import moea_c as mc

SQUARE = [(0, 1)] * 2
NAMED = {"obj_names": ["a", "b"], "algorithm": mc.NSGA2(10), "seed": 1}
TOO_MANY = 1_000_001


def answer(x, size):
    return {"a": x[0], "b": 1 - x[0], "s": np.full(size, x[1])}


def gradients(size):
    return {"a": [1, 0], "b": [-1, 0], "s": np.tile([0.0, 1.0], (size, 1))}


FUNCTIONS = {
    "plain": answer,
    "in another case": lambda x, size: {key.upper(): value for key, value in answer(x, size).items()},
    "with an extra": lambda x, size: answer(x, size) | {"mesh": "fine"},
    "that fails": lambda x, size: answer(x, size) if mc.evaluation_number() % 2 else {"error": "no mesh"},
    "that skips its solver": lambda x, size: answer(x, size) if mc.evaluation_number() % 2 else {"s": np.ones(size)},
    "with derivatives": lambda x, size: (answer(x, size), gradients(size)),
}


@pytest.mark.parametrize("kind", FUNCTIONS)
@pytest.mark.parametrize("states_size", [False, True])
def test_an_evaluation_takes_no_more_calls_for_a_longer_vector(kind, states_size):
    def calls(size, n):
        limits = {"s": (None, [0.5] * size if states_size else 0.5)}
        options = NAMED | {"constraints": limits, "args": (size,), "max_evals": n, "noisy": False}
        options |= {"jac": True, "algorithm": mc.Adaptive(10)} if kind == "with derivatives" else {}
        return count_calls(lambda: mc.minimize(FUNCTIONS[kind], SQUARE, **options))

    def of_twenty_more(size):
        calls(size, 20)  # which fills the caches
        return calls(size, 40) - calls(size, 20)

    assert of_twenty_more(2000) < 2 * of_twenty_more(10)


def test_one_vector_may_come_whole_beside_one_that_comes_by_element():
    optimizer = mc.Optimizer(SQUARE, constraints={"s": (None, 9), "one": (0, 9), "t": (None, 9)}, **NAMED)
    X = optimizer.ask(3)
    optimizer.tell(X[0], {"a": 1, "b": 3, "t": [4, 5], "s[1]": 2, "s[0]": 1, "one": 3})
    optimizer.tell(X[1], {"a": 2, "b": 2, "T[0]": 4, "T[1]": 6, "S": [1, 2], "one": 3})
    with pytest.raises(ValueError, match=r"lacks \['t\[1\]'\]"):
        optimizer.tell(X[2], {"a": 3, "b": 1, "t[0]": 4, "s": [1, 2], "one": 3})
    with pytest.raises(ValueError, match=r"lacks \['t'\]"):
        optimizer.tell(X[2], {"a": 3, "b": 1, "s": [1, 2], "one": 3})
    result = optimizer.result()
    assert (result.G.tolist(), result.extras) == ([[1, 2, 3, 4, 5], [1, 2, 3, 4, 6]], {})


@pytest.mark.parametrize("states_size", [False, True])
def test_a_vector_past_the_limit_is_refused_before_its_elements_are_named(states_size):
    limits = {"s": (None, np.ones(TOO_MANY) if states_size else 1)}
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="of which 's' has 1,000,001, and the limit is 1,000,000"):
            mc.minimize(answer, SQUARE, args=(TOO_MANY,), constraints=limits, on_error="skip", **NAMED)
        assert tracemalloc.get_traced_memory()[1] < 50 * TOO_MANY  # a name takes 60 bytes
    finally:
        tracemalloc.stop()


def test_derivatives_of_a_vector_that_turns_out_too_long_are_refused_before_they_take_memory():
    def fun(x):
        return {"a": x[0], "b": x[1], "s": x}, {"a": x, "b": x, "s": None}

    with pytest.raises(ValueError, match="must be at most 10000000; got 100000 x 100002"):
        mc.minimize(fun, [(0, 1)] * 100_000, jac=True, obj_names=["a", "b"], constraints={"s": (None, 1)})
