import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from support import assert_same_run, evals, without_models

import moea_c as mc

pytestmark = without_models


def make(**options):
    return mc.Optimizer(SQUARE, 2, **{"algorithm": mc.NSGA2(10), "seed": 1} | options)


def advance(optimizer, generations):
    for _ in range(generations):
        X = optimizer.ask()
        optimizer.tell(X, values_of(curve, X))
    return optimizer


def test_ask_and_tell_equal_minimize():
    assert_same_run(
        advance(make(), 9).result(),
        mc.minimize(curve, SQUARE, algorithm=mc.NSGA2(10), max_generations=9, seed=1, noisy=False),
    )


def test_asks_can_be_cut_up_and_can_run_ahead():
    optimizer = make()
    parts = [optimizer.ask(3), optimizer.ask(0), optimizer.ask(), optimizer.ask(25)]
    assert [len(part) for part in parts] == [3, 0, 7, 25]
    np.testing.assert_array_equal(np.vstack(parts), make().ask(35))
    assert len(np.unique(np.vstack(parts), axis=0)) == 35


def test_a_design_that_was_never_asked_for_reaches_the_front_and_breeds():
    optimizer = advance(make(), 2)
    optimizer.tell([0.123, 0.456], [-1, -1])
    assert optimizer.result().X.tolist() == [[0.123, 0.456]]
    assert np.isin(optimizer.ask(50), [0.123, 0.456]).any()
    assert optimizer.n_evals == 21


def test_a_tell_far_larger_than_the_population_keeps_the_best(algorithm):
    X = np.random.default_rng(0).random((3000, 2))
    optimizer = mc.Optimizer(SQUARE, 1, algorithm=algorithm, seed=1)
    optimizer.tell(X, X.sum(axis=1))
    assert optimizer.result().F.item() == X.sum(axis=1).min()


def test_recall_hands_out_what_was_not_told():
    optimizer = make()
    X = optimizer.ask()
    optimizer.tell(X[::2], values_of(curve, X[::2]))
    optimizer.recall()
    np.testing.assert_array_equal(optimizer.ask(), X[1::2])


def test_tell_leaves_its_input_alone_and_takes_none_as_failure():
    optimizer = make(maximize=True)
    X, F = optimizer.ask(2), [[1.0, 2.0], [None, None]]
    before = X.copy()
    optimizer.tell(X, F)
    np.testing.assert_array_equal(X, before)
    assert (optimizer.result().F.tolist(), optimizer.result().n_failed) == ([[1, 2]], 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda o, X: o.tell(X, np.ones((9, 2))), r"F has shape \(9, 2\); expected \(10, 2\)"),
        (lambda o, X: o.tell(X, np.ones((2, 10))), r"F has shape \(2, 10\)"),
        (lambda o, X: o.tell(X.T, X), r"X has shape \(2, 10\)"),
        (lambda o, X: o.tell(X, X, X), "no constraints"),
        (lambda o, X: o.tell(np.vstack([X[:9], [0, np.nan]]), X), r"X\[9, 1\] is nan"),
        (lambda o, X: o.ask(-1), "n must be at least 0"),
        (lambda o, X: o.ask(10**12), "n must be at most"),
    ],
)
def test_a_refused_call_changes_nothing(call, message):
    optimizer = advance(make(), 2)
    X = optimizer.ask()
    before = pickle.dumps(optimizer)
    with pytest.raises(ValueError, match=message):
        call(optimizer, X)
    assert pickle.dumps(optimizer) == before


def test_constraints_must_be_told():
    optimizer = make(n_constraints=1)
    with pytest.raises(ValueError, match="G is missing"):
        optimizer.tell([0, 0], [0, 0])


def test_forgotten_objectives_are_not_a_failed_evaluation():
    optimizer = mc.Optimizer([(0, 1)], 1)
    (x,) = optimizer.ask(1)
    with pytest.raises(TypeError, match="F is missing"):
        optimizer.tell(x)
    assert optimizer.n_pending == 1
    optimizer.tell(x, None)
    assert optimizer.result().n_failed == 1


def test_copies_and_files_go_on_alike(tmp_path):
    optimizer = advance(mc.Optimizer({"a": (0, 1), "b": (0, 1)}, 2, seed=1, obj_names=["p", "q"]), 5)
    optimizer.save(tmp_path / "state")
    copies = [copy.deepcopy(optimizer), copy.copy(optimizer), mc.Optimizer.load(tmp_path / "state")]
    expected = advance(optimizer, 30).result()
    for other in copies:
        assert_same_run(advance(other, 30).result(), expected)
        assert (other.result().var_names, other.result().obj_names) == (("a", "b"), ("p", "q"))
    assert (tmp_path / "state").read_bytes() in pickle.dumps(mc.Optimizer.load(tmp_path / "state"))


def test_one_optimizer_can_be_shared_by_threads():
    problem = mc.problems.get("zdt1")
    optimizer = mc.Optimizer(problem.bounds, 2, algorithm=mc.NSGA2(200), seed=1, history=True)

    def work(_):
        for _ in range(40):
            X = optimizer.ask(70)
            optimizer.tell(X, problem(X))
            optimizer.result()

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(work, range(4)))
    history = optimizer.result().history
    assert len(history.X) == 4 * 40 * 70
    np.testing.assert_array_equal(problem(history.X), history.F)


def test_separate_runs_on_separate_threads_do_not_disturb_each_other(algorithm):
    def work(_):
        return mc.minimize(mc.problems.get("dtlz2"), algorithm=algorithm, max_evals=evals(algorithm, 3000), seed=1)

    with ThreadPoolExecutor(3) as threads:
        for result in threads.map(work, range(3)):
            assert_same_run(result, work(0))


def test_a_failure_needs_no_constraints():
    optimizer = mc.Optimizer(SQUARE, 2, n_constraints=2)
    _, ids = optimizer.ask(2, return_ids=True)
    optimizer.tell(ids=ids[1], F=None)
    assert (optimizer.result().n_failed, optimizer.pending.ids.tolist()) == (1, [1])
