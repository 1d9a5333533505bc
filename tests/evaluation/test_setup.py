"""`setup=` and `evaluation_number()`, in every kind of worker."""

import contextlib
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from functions import SQUARE, make_model, use_model
from support import need

import moea_c as mc

RUN = {"obj_names": ["a", "b"], "max_evals": 40, "seed": 1, "history": True}


@contextlib.contextmanager
def open_workers(kind):
    if kind == "dask":
        with need("distributed").Client(
            n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None
        ) as c:
            yield c
    elif kind in ("threads", "pool"):
        with ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, get_context("spawn")) as executor:
            yield executor
    else:
        yield kind


@pytest.mark.parametrize("kind", [1, 2, "threads", "pool", "dask"])
def test_each_worker_sets_up_once_a_run_and_knows_the_numbers(kind):
    with open_workers(kind) as workers:
        first, second = (
            mc.minimize(use_model, SQUARE, setup=make_model, workers=workers, args=(1,), **RUN) for _ in "12"
        )
    extras = first.history.extras
    assert len(set(extras["model"])) == len(set(extras["home"])) <= 2
    assert set(extras["model"]).isdisjoint(second.history.extras["model"])
    assert extras["n"].tolist() == list(range(1, 41))
    np.testing.assert_allclose(first.history.F.sum(axis=1), 2)


def test_it_comes_first_with_names_and_with_batches():
    def named(model, shift, u, v):
        return {"a": u * model, "b": v + shift, "n": mc.evaluation_number()}

    for vectorized in (False, True):
        options = {"named": True, "args": (5,), "vectorized": vectorized}
        history = mc.minimize(named, {"u": (0, 1), "v": (0, 1)}, setup=lambda: 3, **RUN | options).history
        np.testing.assert_array_equal(history.F, history.X * [3, 1] + [0, 5])
        assert history.extras["n"].tolist() == list(range(1, 41))


def test_a_worker_that_replaces_another_sets_up_again_outside_the_timeout():
    def slow_model():
        time.sleep(1.5)
        return make_model()

    def fun(model, x):
        time.sleep(3600 * (mc.evaluation_number() == 3))
        return use_model(model, x)

    history = mc.minimize(fun, SQUARE, setup=slow_model, timeout=1, **RUN | {"max_evals": 6}).history
    before, _, lost, after, _, last = history.extras["model"]
    assert (lost, after != before, last) == (None, True, after)


@pytest.mark.parametrize("workers", [1, 2])
def test_its_error_ends_the_run_even_when_errors_are_skipped(workers):
    def no_licence():
        raise ConnectionError("no licence")

    with pytest.raises(ConnectionError, match="no licence") as caught:
        mc.minimize(use_model, SQUARE, setup=no_licence, on_error="skip", workers=workers, **RUN)
    assert caught.value.result.n_evals == 0


def test_it_is_not_called_for_a_run_that_is_over(tmp_path):
    mc.minimize(use_model, SQUARE, setup=make_model, checkpoint=tmp_path / "run", **RUN)
    assert (
        mc.minimize(use_model, SQUARE, setup=lambda: 1 / 0, checkpoint=tmp_path / "run", noisy=False, **RUN).n_evals
        == 40
    )


@pytest.mark.parametrize(
    ("fun", "setup", "message"),
    [
        (lambda x: x, make_model, "cannot be called with the result of setup, a design"),
        (use_model, make_model(), "setup must be a function"),
        (mc.problems.get("zdt1", n_var=2), make_model, "setup needs a Python function"),
    ],
)
def test_a_mistake_is_named(fun, setup, message):
    with pytest.raises(TypeError, match=message):
        mc.minimize(fun, SQUARE, setup=setup, on_error="skip")


@pytest.mark.parametrize("history", [False, None])
def test_numbers_are_the_same_after_resuming(algorithm, history, tmp_path):
    seen = {}

    def fun(x, stop_at):
        if (number := mc.evaluation_number()) == stop_at:
            raise KeyboardInterrupt
        assert number == 0 or seen.setdefault(number, x.tolist()) == x.tolist()
        return x[0], 1 - x[0] + x[1]

    options = {"algorithm": algorithm, "max_evals": 30, "seed": 1}
    for stop_at in (7, 23):
        with pytest.raises(KeyboardInterrupt):
            mc.minimize(fun, SQUARE, args=(stop_at,), checkpoint=tmp_path / "run", history=history, **options)
    mc.minimize(fun, SQUARE, args=(None,), checkpoint=tmp_path / "run", history=history, **options)
    assert list(seen) == list(range(1, 31))
    mc.minimize(fun, SQUARE, args=(None,), history=False, **options)


def test_outside_the_function_there_is_no_number():
    with pytest.raises(RuntimeError, match="only inside the function"):
        mc.evaluation_number()
    with pytest.raises(RuntimeError, match="only inside the function"):
        mc.minimize(lambda x: x, SQUARE, callback=lambda _: mc.evaluation_number())
