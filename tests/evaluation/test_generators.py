"""Random generators that workers have copies of."""

import contextlib
import multiprocessing
import random
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from drawing import (
    N_EVALS,
    Model,
    draws,
    draws_from_the_module,
    draws_from_what_it_loads,
    draws_late,
    draws_many,
    makes_its_own,
    seeds_anew,
    spawns,
)
from support import linux_only, local_cluster, need, posix_only, unsanitized

import moea_c as mc

pytestmark = [unsanitized, pytest.mark.filterwarnings("ignore:a batch of")]


def noise(fun, workers, *args, **options):
    """What fun has returned, in each evaluation of a run."""
    options |= {"algorithm": mc.NSGA2(10), "max_evals": N_EVALS, "seed": 1, "history": True}
    return mc.minimize(fun, [(0, 1)] * 2, args=args, workers=workers, **options).history.F[:, 0]


def refused():
    return pytest.raises(ValueError, match="random generator of which the workers have copies.*default_rng")


def process_pool(size, method="spawn"):
    return ProcessPoolExecutor(size, multiprocessing.get_context(method))


@contextlib.contextmanager
def dask_client(**options):
    with local_cluster(**options) as cluster, need("distributed").Client(cluster) as client:
        yield client


POOLS = {
    "executor": lambda: process_pool(1),
    "Dask's threads": lambda: dask_client(n_workers=1, threads_per_worker=2, processes=False, protocol="tcp"),
}


@pytest.fixture(
    scope="module", params=[pytest.param(name, marks=[posix_only] * name.startswith("Dask")) for name in POOLS]
)
def copying_pool(request):
    with POOLS[request.param]() as pool:
        yield pool


@pytest.mark.parametrize(
    "call",
    [
        (draws, np.random.default_rng(0)),
        (draws, random.Random()),
        (draws_many, np.random.RandomState(0)),
        (spawns, np.random.SeedSequence(0)),
        (Model(np.random.Generator(np.random.Philox())),),
    ],
    ids=["NumPy's", "Python's", "many numbers", "spawning", "deep in a model"],
)
def test_a_generator_that_is_sent_to_the_workers_is_refused(copying_pool, call):
    with refused() as caught:
        noise(call[0], copying_pool, *call[1:])
    assert 0 < caught.value.result.n_evals < N_EVALS


def test_workers_of_our_own_are_watched_too():
    with refused() as caught:
        noise(draws, 2, np.random.default_rng(0))
    assert 0 < caught.value.result.n_evals < N_EVALS
    np.testing.assert_array_equal(noise(seeds_anew, 2, random.Random(0)), noise(seeds_anew, 1, random.Random(0)))


def test_a_generator_that_is_first_drawn_from_late_in_the_run_is_refused():
    with process_pool(1) as pool, refused():
        noise(draws_late, pool, np.random.default_rng(0))


@pytest.mark.parametrize(
    "call",
    [(makes_its_own, np.random.default_rng(0)), (seeds_anew, np.random.RandomState(0)), (seeds_anew, random.Random(0))],
    ids=["unused", "NumPy's seeded anew", "Python's seeded anew"],
)
def test_a_generator_whose_state_does_not_matter_gives_the_values_of_a_serial_run(copying_pool, call):
    np.testing.assert_array_equal(noise(call[0], copying_pool, *call[1:]), noise(call[0], 1, *call[1:]))


@pytest.mark.parametrize("fun", [draws_from_the_module, draws_from_what_it_loads])
def test_a_generator_that_each_process_seeds_alike_is_refused(fun):
    with refused():
        noise(fun, 2)


def test_fun_may_seed_the_global_generator_alike_in_every_call_however_much_it_draws():
    def fun(x):
        np.random.seed(0)  # noqa: NPY002
        return np.random.random(1 if mc.evaluation_number() <= 2 else 9)[0] + x[0]  # noqa: NPY002

    np.testing.assert_array_equal(noise(fun, 2), noise(fun, 1))


def test_numpy_s_global_generator_is_fresh_in_workers_of_our_own():
    assert len(set(noise(lambda x: np.random.random(), 2))) == N_EVALS  # noqa: NPY002


@linux_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_pool_repeats_numpy_s_global_generator_unless_fun_seeds_it(monkeypatch):
    for seeds in (False, True):
        monkeypatch.setitem(globals(), "meeting", multiprocessing.get_context("fork").Barrier(2))
        with process_pool(2, "fork") as pool, contextlib.nullcontext() if seeds else refused():
            np.testing.assert_array_equal(noise(uses_the_global_one, pool, seeds), noise(seeds_anew, 1))


meeting = None  # a barrier, at which the first two evaluations wait, so that two workers have them


def meet():
    if mc.evaluation_number() <= 2:
        meeting.wait(120)


def uses_the_global_one(x, seeds):
    meet()
    return seeds_anew(x) if seeds else draws(x, np.random)


@pytest.fixture
def threads(monkeypatch):
    monkeypatch.setitem(globals(), "meeting", threading.Barrier(2))
    with ThreadPoolExecutor(2) as pool:
        yield pool


def draws_together(generator, x=None):
    meet()
    return generator.random()


def test_threads_that_each_set_up_a_generator_with_one_seed_are_refused(threads):
    with refused():
        noise(draws_together, threads, setup=lambda: np.random.default_rng(0))


def test_threads_may_share_a_generator_or_each_set_up_a_fresh_one(threads):
    shared = np.random.default_rng(0)
    assert len(set(noise(lambda x: draws_together(shared), threads, noisy=False))) == N_EVALS
    assert len(set(noise(draws_together, threads, setup=lambda: shared, noisy=False))) == N_EVALS
    assert len(set(noise(draws_together, threads, setup=np.random.default_rng, noisy=False))) == N_EVALS


def test_a_lone_worker_may_hold_two_generators_with_one_seed():
    def fun(x, generators):
        return generators[mc.evaluation_number() % 2].random()

    twins = [np.random.default_rng(0), np.random.default_rng(0)]
    np.testing.assert_array_equal(noise(fun, 1, twins, timeout=120), noise(fun, 1, twins))


def draws_as_dask_does(x):
    """When it fetches data while an evaluation runs."""
    need("distributed").get_worker().state.rng.random()
    return x[0]


@posix_only
def test_dask_s_own_generator_is_not_the_function_s():
    with dask_client(n_workers=2) as client:
        np.testing.assert_array_equal(noise(draws_as_dask_does, client), noise(lambda x: x[0], 1))
