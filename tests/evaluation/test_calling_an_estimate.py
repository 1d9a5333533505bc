"""How `estimate` is called, and its answers read."""

import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import moea_c as mc

BOUNDS = {"a": (0, 1), "b": (0, 1)}
NAMES = {"named": True, "obj_names": ["cost", "sag"]}


def fun(a, b):
    return {"cost": a + b, "sag": (1 - a) ** 2 + b}


def run(estimate, fun=fun, bounds=BOUNDS, **settings):
    return mc.minimize(fun, bounds, estimate=estimate, **NAMES | {"max_evals": 6, "seed": 1} | settings)


def known(result):
    return {name: share for name, share in result.agreement.items() if not np.isnan(share)}


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    "estimate",
    [lambda a, b: {"cost": a + b}, lambda a, b: {"Cost": a + b, "sag": None}, lambda a, b: (a + b, a * np.nan)],
)
def test_it_may_give_some_of_the_outputs(estimate, vectorized):
    assert known(run(estimate, vectorized=vectorized)) == {"cost": 1}


def test_the_number_of_objectives_may_be_learnt():
    def plain(x):
        return [x[0], 1 - x[0] + x[1]], [x[1] - 0.5]

    result = mc.minimize(
        plain, [(0, 1)] * 2, n_constraints=1, estimate=lambda x: ([x[0], None], plain(x)[1]), max_evals=6
    )
    assert known(result) == {"f1": 1, "g1": 1}
    assert (result.history.G <= 0).all()


def test_the_size_of_a_vector_may_be_learnt():
    def stresses(a, b):
        return {"stress": [a, b, a * b]}

    result = run(stresses, lambda a, b: fun(a, b) | stresses(a, b), constraints={"stress": (None, 0.6)}, max_evals=12)
    assert known(result) == {f"stress[{k}]": 1 for k in range(3)}
    assert (result.history.G[2:] <= 0.6).all()


def test_it_gets_the_result_of_setup_the_args_and_every_kind_of_variable():
    def both(mesh, load, size, ribs, alloy, order):
        assert (mesh, load, sorted(order)) == ("mesh", 3, [0, 1, 2, 3])
        return {"cost": size * ribs + (alloy == "steel"), "sag": load / size / ribs + list(order).index(0)}

    bounds = {"size": mc.Real(0.1, 10, log=True), "ribs": mc.Integer(1, 5), "alloy": mc.Choice(["steel", "tin"])}
    result = run(both, both, bounds | {"order": mc.Permutation(4)}, setup=lambda: "mesh", args=(3,))
    assert known(result) == {"cost": 1, "sag": 1}


def test_it_stays_in_this_process():
    processes = set()
    assert known(run(lambda a, b: processes.add(os.getpid()) or fun(a, b), workers=2)) == {"cost": 1, "sag": 1}
    assert processes == {os.getpid()}


def test_it_works_with_asynchronous_workers():
    with ThreadPoolExecutor(3) as threads:
        assert known(run(fun, workers=threads, asynchronous=True, max_evals=12)) == {"cost": 1, "sag": 1}


def test_it_works_with_a_program(tmp_path):
    code = "a, b = {{a}}, {{b}}; print('cost =', a + b); print('sag =', (1 - a) ** 2 + b)"
    assert known(
        run(lambda a, b: {"cost": a + b}, mc.Program([sys.executable, "-S", "-c", code], folder=tmp_path))
    ) == {"cost": 1}


def test_one_that_raises_costs_nothing_but_itself():
    result = run(lambda a, b: fun(a, b) if a * 1e6 % 1 > 0.2 else 1 / 0, max_evals=10)
    assert (result.n_evals, result.n_failed, known(result)) == (10, 0, {"cost": 1, "sag": 1})


def test_ctrl_c_stops_the_run():
    def interrupted(a, b):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        run(interrupted)
    assert caught.value.result.n_evals == 1


@pytest.mark.parametrize(
    ("estimate", "words"),
    [
        (lambda a, b: 1 / 0, "no usable value.*ZeroDivisionError"),
        (lambda a, b: None, "no usable value"),
        (lambda a, b: [a, b, a], "no usable value.*3 objectives"),
        (lambda a, b: {"costs": a + b}, r"\['costs'\], which are ignored"),
        (lambda a, b: {"cost": a + b, "sagg": b}, r"\['sagg'\], which are ignored"),
    ],
)
def test_an_estimate_that_is_lost_is_reported(estimate, words):
    with pytest.warns(RuntimeWarning, match=words) as caught:
        assert run(estimate).n_evals == 6
    assert len(caught) == 1


def test_one_that_cannot_be_called_is_refused_at_once():
    with pytest.raises(TypeError, match="estimate gets"):
        run(lambda x: x)
    with pytest.raises(TypeError, match="estimate must be a function"):
        run(3)


def test_the_result_shows_saves_and_merges_the_estimates():
    result = run(lambda a, b: {"cost": -a - b})
    assert f"{result.n_estimates} estimates; agreement: cost 0%" in repr(result)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert mc.merge([result, result]).n_estimates == 2 * result.n_estimates
    assert "estimates" not in repr(run(None))
