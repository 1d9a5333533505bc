"""The record of a run."""

import copy
import dataclasses
import pickle
import time

import numpy as np
import pytest
from functions import die
from support import ALGORITHMS, assert_same_run, evals, need, slow, unsanitized, without_models

import moea_c as mc
from moea_c.__main__ import main

pytestmark = without_models
BOUNDS = {"a": (0, 1), "kind": mc.Choice(["=x", "y"])}
PROBLEM = {"obj_names": ["f", "h"], "constraints": {"g": (0.2, None)}, "on_error": "skip", "seed": 1}
GIVEN = {"x0": [{"a": 0.5, "kind": "y"}], "f0": [{"f": 9, "h": 9, "g": 1, "note": "old"}]}


def fails_in_many_ways(x):
    number = mc.evaluation_number()
    if number == 2:
        raise RuntimeError("the mesh is tangled")
    if number in (3, 4, 6):
        return {3: None, 4: {"why": "diverged", "steps": 7}, 6: {"f": 1, "h": np.nan, "g": 1}}[number]
    return {"f": x[0], "h": 1 - x[0], "g": 0.1 if number == 5 else 0.3, "note": f"run {number}"}


def table(result):
    need("pandas")
    return result.history.to_frame()


@pytest.mark.parametrize("workers", [1, 2])
def test_each_evaluation_has_its_number_status_error_and_extras(workers):
    result = mc.minimize(fails_in_many_ways, BOUNDS, **PROBLEM, **GIVEN, max_evals=12, history=True, workers=workers)
    frame = table(result)
    assert list(frame) == [
        "evaluation",
        "a",
        "kind",
        "f",
        "h",
        "g",
        "note",
        "why",
        "steps",
        "status",
        "error",
        "seconds",
    ]
    assert frame.evaluation.tolist() == list(range(13))
    assert frame.status.tolist()[:8] == ["given", "ok", "failed", "failed", "failed", "infeasible", "failed", "ok"]
    errors = ["", "", "RuntimeError: the mesh is tangled", "no values", "no values", "", "no value for h", ""]
    assert frame.error.tolist()[:8] == errors
    assert (frame.why[4], frame.steps[4], frame.note[0], frame.note[7]) == ("diverged", 7, "old", "run 7")
    assert (frame.seconds[1:] >= 0).all()
    np.testing.assert_array_equal(result.history.X[:, 0], frame.a[1:])
    assert set(result.history.extras) == {"note", "why", "steps"}


def test_it_survives_interrupts_saving_pickling_and_merging(algorithm, tmp_path):
    def interrupted(x):
        if mc.evaluation_number() == 9:
            raise KeyboardInterrupt
        return fails_in_many_ways(x)

    options = PROBLEM | GIVEN | {"noisy": False, "max_evals": 25, "algorithm": algorithm}
    with pytest.raises(KeyboardInterrupt) as caught:
        mc.minimize(interrupted, BOUNDS, checkpoint=tmp_path / "run", **options)
    result = mc.minimize(fails_in_many_ways, BOUNDS, checkpoint=tmp_path / "run", **options)
    assert "the mesh is tangled" in result.message
    frame, unbroken = table(result), table(mc.minimize(fails_in_many_ways, BOUNDS, history=True, **options))
    assert frame.drop(columns="seconds").equals(unbroken.drop(columns="seconds"))
    assert frame.seconds[1:9].tolist() == table(caught.value.result).seconds[1:].tolist()
    for other in (pickle.loads(pickle.dumps(result)), mc.Optimizer.load(tmp_path / "run").result()):
        assert table(other).equals(frame)
    assert pickle.loads(pickle.dumps(copy.deepcopy(result.history))).to_frame().equals(frame)
    assert b"_results" not in pickle.dumps(result.history)
    merged = table(mc.merge([result, result]))
    assert merged.evaluation.tolist() == [0, 0, *range(1, 51)]
    assert merged.error[28] == "RuntimeError: the mesh is tangled"


def test_the_journal_alone_has_it_all(tmp_path):
    def fun(x):
        if mc.evaluation_number() == 8:
            frames.append(table(mc.Optimizer.load(tmp_path / "run").result()))
        return fails_in_many_ways(x)

    frames = []
    result = mc.minimize(fun, BOUNDS, **PROBLEM, max_evals=9, checkpoint=tmp_path / "run")
    assert frames[0].equals(table(result)[:7])


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_seconds_are_those_of_each_evaluation(vectorized):
    def fun(x):
        time.sleep(0.1 if vectorized or mc.evaluation_number() == 2 else 0)
        return x

    seconds = table(mc.minimize(fun, [(0, 1)] * 2, vectorized=vectorized, max_evals=10, history=True)).seconds
    assert seconds.sum() >= 0.1
    assert seconds.nunique() == 1 if vectorized else seconds.idxmax() == 1


def test_a_timeout_and_a_dead_worker_are_told_apart():
    def fun(x):
        time.sleep(3600 * (mc.evaluation_number() == 2))
        return die() if mc.evaluation_number() == 4 else x

    with pytest.warns(RuntimeWarning, match="died twice"):
        frame = table(mc.minimize(fun, [(0, 1)] * 2, timeout=1, max_evals=5, history=True))
    assert frame.status.tolist() == ["ok", "timeout", "ok", "failed", "ok"]
    assert (frame.error[1], frame.seconds[1], frame.error[3]) == ("timed out after 1 s", 1, "a worker died twice")


def test_a_list_of_answers_may_hold_nothing_but_failures_that_say_why():
    def fun(X):
        return [{"why": "diverged"} if x[0] > 0.5 else {"f": x[0], "h": -x[0]} for x in X]

    options = {"obj_names": ["f", "h"], "algorithm": mc.PAES(), "x0": [[0.1], [0.9]], "max_evals": 30, "seed": 1}
    result = mc.minimize(fun, [(0, 1)], vectorized=True, **options)
    assert (result.history.extras["why"] == "diverged").sum() == result.n_failed > 0
    optimizer = mc.Optimizer([(0, 1)], obj_names=["f", "h"])
    optimizer.tell(optimizer.ask(2), [{"why": "spilt"}, {"why": "burnt"}])
    assert optimizer.result().history.extras["why"].tolist() == ["spilt", "burnt"]


def test_a_failure_may_say_why_in_every_form():
    def one(x):
        return {"why": "diverged"} if x[0] > 0.7 else {"f": x[0], "h": 1 - x[0]}

    def whole_batch(X):
        return {"why": "diverged"} if (X[:, 0] > 0.7).any() else {"f": X[:, 0], "h": 1 - X[:, 0]}

    options = {"obj_names": ["f", "h"], "max_evals": 30, "history": True, "seed": 1}
    expected = mc.minimize(one, [(0, 1)] * 2, **options)
    assert (expected.history.extras["why"] == "diverged").sum() == expected.n_failed > 0
    for fun in (whole_batch, lambda X: list(map(one, X))):
        result = mc.minimize(fun, [(0, 1)] * 2, vectorized=True, **options)
        assert_same_run(result, expected)
        assert result.history.extras["why"].tolist() == expected.history.extras["why"].tolist()
    unnamed = mc.minimize(
        lambda x: one(x) if x[0] > 0.7 else (x[0], 1 - x[0]), [(0, 1)] * 2, **options | {"obj_names": None}
    )
    assert_same_run(unnamed, expected)
    optimizer = mc.Optimizer([(0, 1)] * 2, obj_names=["f", "h"], history=True)
    optimizer.tell(optimizer.ask(1)[0], {"why": "spilt"})
    assert table(optimizer.result()).why.tolist() == ["spilt"]
    with pytest.raises(TypeError, match="none of obj_names"):
        mc.minimize(lambda x: {"eff": 1, "aitch": 2}, [(0, 1)], **options)


def test_names_that_clash_with_its_own_columns_stay_apart():
    result = mc.minimize(
        lambda x: {"error": 1, "status": "mine"}, {"seconds": (0, 1)}, obj_names=["error"], history=True, max_evals=1
    )
    assert table(result).iloc[0][["error", "error_", "status", "status_"]].tolist() == [1, "", "ok", "mine"]


def test_the_command_line_writes_the_same_table_and_text_stays_text(tmp_path, capsys):
    result = mc.minimize(fails_in_many_ways, BOUNDS, **PROBLEM, max_evals=20, checkpoint=tmp_path / "run")
    result.history.to_csv(tmp_path / "a.csv")
    assert main([str(tmp_path / "run"), "--history", str(tmp_path / "b.csv")]) == 0
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
    assert set(need("pandas").read_csv(tmp_path / "a.csv").kind) == {"'=x", "y"}
    assert main([str(tmp_path / "run"), "--history", str(tmp_path / "run")]) == 1
    mc.minimize(lambda x: x, [(0, 1)], max_evals=3, history=False).save(tmp_path / "none")
    assert main([str(tmp_path / "none"), "--history", str(tmp_path / "c.csv")]) == 1
    assert "holds no history" in capsys.readouterr().err


def test_it_is_kept_by_default_but_for_test_problems(tmp_path):
    def kept(fun, **options):
        return mc.minimize(fun, [(0, 1)] * 2, max_evals=3, **options).history is not None

    problem = mc.problems.get("zdt1", n_var=2)
    assert kept(lambda x: x)
    assert not kept(lambda x: x, checkpoint=tmp_path / "a", history=False)
    assert not kept(problem)
    assert kept(problem, checkpoint=tmp_path / "b")
    assert kept(problem, algorithm=mc.Surrogate())
    assert mc.Optimizer([(0, 1)], 1).result().history is not None


@slow
@unsanitized
def test_the_default_keeps_fewer_rows_if_they_are_wide():
    wide = mc.problems.get("zdt1", n_var=998)
    options = {"vectorized": True, "algorithm": mc.NSGA2(1000), "seed": 1}
    result = mc.minimize(lambda X: wide(X), wide.bounds, max_evals=33_500, **options)
    assert len(result.history.ids) == 32_000
    assert "The history has 32,000 of the evaluations; history=True keeps all." in result.message


@slow
@unsanitized
def test_the_default_stops_at_its_stated_size_and_says_so(tmp_path):
    n_var, most = 2, 1_000_000
    options = {"algorithm": mc.NSGA2(1000), "checkpoint": tmp_path / "run", "seed": 1}
    result = mc.minimize(mc.problems.get("zdt1", n_var=n_var), max_evals=most + 1500, **options)
    assert len(result.history.X) == most
    assert f"The history has {most:,} of the evaluations; history=True keeps all." in result.message
    whole = mc.minimize(mc.problems.get("zdt1", n_var=n_var), max_evals=most + 2000, history=True, **options)
    assert table(whole).evaluation.tolist()[most - 1 :] == [most, *range(most + 1501, most + 2001)]


def test_history_may_be_switched_on_in_resuming_and_is_never_lost(tmp_path):
    def run(budget, history):
        return mc.minimize(
            lambda x: x, [(0, 1)] * 2, max_evals=budget, history=history, checkpoint=tmp_path / "a", seed=1
        )

    assert run(40, False).history is None
    assert table(run(50, True)).evaluation.tolist() == list(range(41, 51))
    result = run(60, False)
    assert table(result).evaluation.tolist() == list(range(41, 61))
    np.testing.assert_array_equal(result.X, mc.minimize(lambda x: x, [(0, 1)] * 2, max_evals=60, seed=1).X)


@pytest.mark.parametrize(
    "algorithm", [a for a in ALGORITHMS.values() if {"batch", "offspring"} & set(vars(a))], ids=repr
)
def test_the_batch_may_change_in_resuming(algorithm, tmp_path):
    name = "batch" if hasattr(algorithm, "batch") else "offspring"
    sizes, budget = [], 0
    for batch in (2, 250, 4):
        budget += evals(algorithm, 300) if batch != 250 or name != "batch" else 20
        kind = dataclasses.replace(algorithm, **{name: min(batch, evals(algorithm, 250) // 4)})
        options = {
            "algorithm": kind,
            "checkpoint": tmp_path / "run",
            "max_evals": budget,
            "vectorized": True,
            "noisy": False,
            "seed": 1,
        }
        result = mc.minimize(
            lambda X: sizes.append(len(X)) or (X[:, 0], 1 - X[:, 0] + X[:, 1]), [(0, 1)] * 2, **options
        )
    assert result.n_evals == sum(sizes) == len(result.history.X) == budget
    assert sizes[-2] == 4


def test_a_noisy_surrogates_extras_survive_loading():
    rng = np.random.default_rng(0)
    optimizer = mc.Optimizer([(0, 1)] * 2, obj_names=["f", "h"], algorithm=mc.Surrogate(), noisy=True, seed=1)
    for _ in range(4):
        X = optimizer.ask(5)
        optimizer.tell(X, {"f": X[:, 0] + rng.normal(0, 0.01, 5), "h": 1 - X[:, 0], "copy": X[:, 1]})
    result = pickle.loads(pickle.dumps(optimizer)).result()
    np.testing.assert_array_equal(result.extras["copy"], result.X[:, 1])
