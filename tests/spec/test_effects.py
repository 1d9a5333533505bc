"""No public setting or argument is ignored. A new one fails here until it is given a value that shows."""

import dataclasses
import inspect
import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import evals, without_models

import moea_c as mc

pytestmark = without_models
OTHER_VALUES = {
    "pop_size": 9,
    "batch": 7,
    "offspring": 7,
    "directions": [[k, 20 - k + k * k] for k in range(20)],
    "neighbors": 5,
    "variation": mc.DE(),
    "mutation": 0.9,
    "crossover": 0.9,
    "base": "current",
    "repair": "clip",
    "selection": "parent",
    "mating": "front",
    "variant": 3,
    "truncation": "clustering",
    "sigma": 0.01,
    "space": "objective",
    "alpha": 3,
    "beta": 0.1,
    "grid": 2,
    "depth": 1,
    "rate": 0.1,
    "eta": 2,
    "mutation_rate": 0.4,
    "mutation_eta": 2,
    "bits": 8,
    "BitString.crossover": "two-point",
    "code": "binary",
}
KINDS = [*mc.Algorithm.__subclasses__(), mc.SBX, mc.DE, mc.BitString]


@pytest.mark.parametrize(("kind", "name"), [(kind, f.name) for kind in KINDS for f in dataclasses.fields(kind)])
def test_each_setting_changes_the_designs_that_are_tried(kind, name):
    def tried(**settings):
        is_algorithm = issubclass(kind, mc.Algorithm)
        algorithm = kind(**{"pop_size": 20} | settings) if is_algorithm else mc.NSGA2(20, variation=kind(**settings))
        problem = mc.problems.get("zdt1", n_var=3)
        return mc.minimize(
            problem, algorithm=algorithm, max_evals=evals(algorithm, 1500), seed=1, history=True
        ).history.X

    value = OTHER_VALUES.get(f"{kind.__name__}.{name}") or OTHER_VALUES[name]
    assert not np.array_equal(tried(**{name: value}), tried())


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, f.name) for kind in mc.Algorithm.__subclasses__() for f in dataclasses.fields(kind)]
)
def test_each_setting_is_saved(kind, name):
    algorithm = kind(**{"pop_size": 20, name: OTHER_VALUES[name]})
    optimizer = mc.Optimizer([(0, 1)] * 3, 2, algorithm=algorithm, seed=1)
    assert pickle.loads(pickle.dumps(optimizer))._study.engine.settings == optimizer._study.engine.settings


def fun(x, shift=0):
    return (x[..., 0] + shift, 4 - x[..., 0] + x[..., 1]), x[..., 1] - 0.5


def by_minimize(**arguments):
    return mc.minimize(**{"fun": fun, "max_evals": 200} | arguments)


def by_optimizer(**arguments):
    optimizer = mc.Optimizer(**{"n_obj": 2} | arguments)
    for _ in range(200):
        x = optimizer.ask(1)[0]
        optimizer.tell(x, *fun(x))
    return optimizer.result()


USUAL = {"bounds": [(0, 4), (0, 4)], "n_constraints": 1, "seed": 1}
KNOWN = {"x0": [1, 0], "f0": [9, 9], "g0": [0], "noisy": False}

# The arguments to start from, and the value that must then change the result.
SHARED = {
    "bounds": ({}, [(0, 4), (0, 3)]),
    "algorithm": ({}, mc.NSGA2()),
    "n_equalities": ({}, 1),
    "equality_tol": ({"n_equalities": 1}, 0.3),
    "maximize": ({}, [True, False]),
    "integrality": ({}, [True, False]),
    "region": ({}, mc.Region([1, None])),
    "x0": ({}, [1, 0]),
    "f0": (KNOWN, [-1, -1]),
    "g0": (KNOWN | {"f0": [-1, -1]}, [1]),
    "seed": ({}, 2),
    "history": ({}, False),
    "obj_names": ({}, ["a", "b"]),
    "constraint_names": ({}, ["c"]),
    "linear": ({}, ([1, 1], 1, 2)),
    "repair": ({}, lambda X: X.round(2)),
    "noisy": ({}, True),
    "constraints": ({}, {"g1": (0.5, None)}),
    "precheck": ({}, lambda X: X[:, 0] > 1),
}
OF_MINIMIZE = {
    "fun": ({}, lambda x: fun(x, 1)),
    "args": ({}, (1,)),
    "max_evals": ({}, 100),
    "max_generations": ({}, 2),
    "max_time": ({}, 0),
    "tol": ({"max_evals": 3000}, 1),
    "callback": ({}, lambda result: True),
}
# These leave the result alone, or refuse the function; each has a test below.
OTHERS = {"n_obj", "n_constraints", "vectorized", "workers", "asynchronous", "on_error", "checkpoint", "progress"}
OTHERS |= {"timeout", "named", "setup"}  # in evaluation/test_processes.py, test_named.py and test_setup.py
OTHERS |= {"jac"}  # in evaluation/test_derivatives.py
OTHERS |= {"estimate", "max_estimates"}  # in native/test_estimate.py


def summary(result):
    return result.X.tolist(), result.F.tolist(), result.obj_names + result.constraint_names, result.history is None


def test_no_argument_is_left_out():
    assert set(inspect.signature(mc.minimize).parameters) == {*SHARED, *OF_MINIMIZE, *OTHERS}
    assert set(inspect.signature(mc.Optimizer).parameters) == {
        *SHARED,
        "n_obj",
        "n_constraints",
        "checkpoint",
        "max_evals",
        "jac",
        "estimate",
        "max_estimates",
    }
    assert {field.name for field in dataclasses.fields(mc.Region)} == set(REGIONS)


def test_both_ways_in_have_the_same_defaults():
    ours, theirs = (inspect.signature(way).parameters for way in (mc.Optimizer, mc.minimize))
    assert all(ours[name] == theirs[name] for name in ours.keys() - {"bounds", "n_obj", "jac", "estimate"})
    assert all(ours[name].default is theirs[name].default for name in ("jac", "estimate"))


@pytest.mark.parametrize(
    ("way", "name"), [(by_minimize, name) for name in SHARED | OF_MINIMIZE] + [(by_optimizer, name) for name in SHARED]
)
def test_each_argument_changes_the_result(way, name):
    others, value = (SHARED | OF_MINIMIZE)[name]
    assert summary(way(**USUAL | others | {name: value})) != summary(way(**USUAL | others))


REGIONS = {
    "limits": (mc.Region([1, None]), [2, None]),
    "fractions": (mc.Region(fractions=0.1), 0.3),
    "side": (mc.Region([1, None]), "external"),
    "warmup": (mc.Region([1, None]), 100),
}


@pytest.mark.parametrize("name", REGIONS)
def test_each_setting_of_a_region_changes_the_result(name):
    region, value = REGIONS[name]
    changed = dataclasses.replace(region, **{name: value})
    assert summary(by_minimize(**USUAL, region=changed)) != summary(by_minimize(**USUAL, region=region))


@pytest.mark.parametrize("way", [by_minimize, by_optimizer])
@pytest.mark.parametrize("name", ["n_obj", "n_constraints"])
def test_a_count_that_the_function_does_not_meet_is_refused(way, name):
    with pytest.raises(ValueError, match="expected.* 3"):
        way(**USUAL | {name: 3})


def test_the_arguments_that_say_how_to_run_are_obeyed(tmp_path, capsys):
    seen = set()

    def spy(x):
        seen.add((x.ndim, threading.current_thread() is threading.main_thread()))
        return fun(x)

    with ThreadPoolExecutor(2) as threads:
        by_minimize(**USUAL, fun=spy, vectorized=True, workers=threads, checkpoint=tmp_path / "run", progress=True)
    assert (seen, os.listdir(tmp_path)) == ({(2, False)}, ["run"])
    assert "200 evaluations" in capsys.readouterr().err
    assert by_minimize(**USUAL, fun=lambda x: 1 / 0, on_error="skip").n_failed == 200


def test_asynchronous_asks_before_the_batch_is_back():
    calls, second_batch_begun = [], threading.Event()

    def waits(x):
        calls.append(x)
        if len(calls) > 4:
            second_batch_begun.set()
        assert calls[0] is not x or second_batch_begun.wait(120)
        return fun(x)

    with ThreadPoolExecutor(2) as threads:
        assert by_minimize(**USUAL, fun=waits, algorithm=mc.NSGA2(4), workers=threads, asynchronous=True).success
