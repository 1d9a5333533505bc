"""The user's own `repair` and `variation`."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from support import assert_same_run, without_models

import moea_c as mc

pytestmark = without_models
RUN = {"noisy": False, "max_evals": 150, "seed": 1, "history": True}


def to_shares(X):
    return (X + 1e-9) / (X + 1e-9).sum(axis=1, keepdims=True)


def blend(first, second, rng):
    return np.clip(
        first + rng.normal(0.5, 0.5, first.shape) * (second - first) + rng.normal(0, 0.02, first.shape), 0, 1
    )


def test_the_repaired_design_is_the_one_evaluated_and_reported_and_repeats_are_dropped_afterwards(algorithm):
    calls = []
    options = {"algorithm": replace(algorithm, pop_size=10), "repair": lambda X: X.round(0), "x0": [0.3, 0.8]}
    result = mc.minimize(lambda x: calls.append(x.tolist()) or curve(x), SQUARE, **options, **RUN)
    assert calls == result.history.X.tolist()
    assert (calls[0], sorted(calls)) == ([0, 1], [[0, 0], [0, 1], [1, 0], [1, 1]])


@pytest.mark.parametrize("kind", [kind for kind in mc.Algorithm.__subclasses__() if hasattr(kind, "variation")])
def test_a_variation_breeds_from_the_population_with_numbers_that_follow_from_the_seed(kind):
    parents, children = [], []

    def watched(first, second, rng):
        parents.extend(np.vstack([first, second]).tolist())
        children.extend((made := blend(first, second, rng)).tolist())
        return made

    result = mc.minimize(curve, SQUARE, algorithm=kind(10, variation=watched), **RUN)
    tried = result.history.X.tolist()
    assert all(parent in tried for parent in parents)
    assert all(x in children for x in tried[10:])
    assert_same_run(result, mc.minimize(curve, SQUARE, algorithm=kind(10, variation=blend), **RUN))


def failing_once(function, call, error):
    calls = itertools.count()

    def failing(*arguments):
        if next(calls) == call:
            raise error
        return function(*arguments)

    return failing


@pytest.mark.parametrize("error", [KeyError("mesh"), KeyboardInterrupt()])
@pytest.mark.parametrize("which", ["repair", "variation"])
def test_an_exception_reaches_the_caller_and_the_run_resumes_as_if_unbroken(which, error, tmp_path):
    def run(repair=to_shares, variation=blend, **options):
        algorithm = mc.NSGA2(10, variation=variation)
        return mc.minimize(curve, SQUARE, algorithm=algorithm, repair=repair, on_error="skip", **RUN, **options)

    with pytest.raises(type(error)) as caught:
        run(
            **{which: failing_once({"repair": to_shares, "variation": blend}[which], 4, error)},
            checkpoint=tmp_path / "a",
        )
    assert caught.value.result.n_evals == mc.Optimizer.load(tmp_path / "a").n_evals >= 30
    assert_same_run(run(checkpoint=tmp_path / "a"), run())


def test_an_ask_that_fails_in_a_later_batch_changes_nothing(algorithm):
    def make(repair):
        bounds, x0 = [mc.Integer(0, 999, size=3)], np.arange(30).reshape(10, 3)
        return mc.Optimizer(
            bounds, 2, algorithm=replace(algorithm, pop_size=10), repair=repair, x0=x0, f0=x0[:, :2], seed=1
        )

    optimizer = make(failing_once(np.copy, 2, KeyError()))
    with pytest.raises(KeyError):
        optimizer.ask(60)
    np.testing.assert_array_equal(optimizer.ask(60), make(np.copy).ask(60))


@pytest.mark.parametrize("name", ["repair", "variation"])
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X: X.T[:1], " returned shape"),
        (lambda X: None, " returned None"),
        (lambda X: X + 2, r"'s result\[0, 0\] is .* outside the bounds"),
        (lambda X: X * np.nan, r"'s result\[0, 0\] is -?nan"),
        (lambda X: X.astype(str), "'s result must be real numbers"),
    ],
)
def test_a_bad_result_is_an_error_that_names_the_function(name, spoil, message):
    options = {"repair": spoil} if name == "repair" else {"algorithm": mc.NSGA2(10, variation=lambda a, b, _: spoil(a))}
    with pytest.raises((TypeError, ValueError), match=name + message):
        mc.minimize(curve, SQUARE, **options)


def test_a_repair_that_does_not_repeat_itself_is_called_once_per_design():
    rng = np.random.default_rng(0)
    result = mc.minimize(curve, SQUARE, repair=lambda X: rng.random(X.shape), x0=[0, 0], **RUN)
    assert (result.n_evals, result.n_generations) == (150, 12)
    np.testing.assert_array_equal(result.history.X, np.random.default_rng(0).random((150, 2)))


def test_a_file_needs_its_functions_again_and_a_pickle_carries_them(tmp_path):
    optimizer = mc.Optimizer(SQUARE, 2, algorithm=mc.NSGA2(10, variation=blend), repair=to_shares, seed=1)
    X = optimizer.ask()
    optimizer.tell(X, values_of(curve, X))
    optimizer.save(tmp_path / "state")
    for given, missing in [({"repair": to_shares}, "variation"), ({"variation": blend}, "repair")]:
        with pytest.raises(ValueError, match=f"needs its {missing} function"):
            mc.Optimizer.load(tmp_path / "state", **given).ask()
    copies = [
        pickle.loads(pickle.dumps(optimizer)),
        mc.Optimizer.load(tmp_path / "state", repair=to_shares, variation=blend),
    ]
    expected = optimizer.ask()
    for copy in copies:
        np.testing.assert_array_equal(copy.ask(), expected)


def test_a_repair_may_read_its_optimiser_but_not_change_it():
    optimizer = mc.Optimizer(SQUARE, 2, repair=lambda X: optimizer.ask(1 + optimizer.n_evals))
    with pytest.raises(ValueError, match="must not change or save"):
        optimizer.ask()
    assert optimizer.n_pending == 0
