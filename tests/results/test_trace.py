import pickle
from functools import partial

import numpy as np
import pytest
from data import make_trace
from functions import SQUARE, curve
from support import TESTS, evals, need, usually, without_models

import moea_c as mc

pytestmark = without_models
ZDT1 = mc.problems.get("zdt1", n_var=8)


def assert_same_trace(a, b):
    for name, value in vars(a).items():
        np.testing.assert_array_equal(value, getattr(b, name))


def share(F, trace):
    box = np.prod(abs(trace.reference - trace.ideal))
    return mc.indicators.hypervolume(F, trace.reference, maximize=trace.reference < trace.ideal) / box


def test_every_algorithm_s_trace_rises_to_about_its_result(algorithm):
    result = mc.minimize(ZDT1, algorithm=algorithm, max_evals=evals(algorithm, 3003), seed=1)
    trace = result.trace
    assert 5 < len(trace.n_evals) == len(trace.hypervolume) <= 33
    assert trace.n_evals[-1] == result.n_evals
    assert (np.diff(trace.n_evals) > 0).all()
    assert (np.diff(trace.hypervolume) >= 0).all()
    assert trace.hypervolume[-1] == pytest.approx(share(result.F, trace), abs=0.03)


def test_a_short_run_s_trace_is_the_hypervolume_of_its_feasible_history():
    def fun(x):
        return None if x[2] > 0.9 else ((1e3 * x[0], x[0] ** 0.5 - x[1]), 0.3 - x[2])

    options = {"n_constraints": 1, "maximize": [False, True], "max_evals": 103, "history": True, "seed": 1}
    result = mc.minimize(fun, [(0, 1)] * 3, **options)
    _, F, G = result.history
    expected = [share(F[:n][G[:n, 0] <= 0], result.trace) for n in result.trace.n_evals]
    np.testing.assert_allclose(result.trace.hypervolume, expected)
    assert expected[0] < expected[-1]


@pytest.mark.parametrize("G", [(1, -1, 0), (-1, 1, 0), (-1, -1, 0.11), (-1, -1, -0.11)])
@pytest.mark.parametrize("error", [-0.09, 0.09])
def test_a_design_counts_only_if_it_meets_every_inequality_and_equality(G, error):
    optimizer = mc.Optimizer([(0, 9)], 2, n_constraints=3, n_equalities=1, equality_tol=0.1)
    optimizer.tell([[0], [1], [2]], [(0, 1), (1, 0), (0.1, 0.1)], [(-1, -1, error), (0, 0, error), G])
    assert optimizer.result().trace.hypervolume[-1] == pytest.approx(1 - 1 / 1.1**2)


def test_the_sample_of_a_large_population_is_of_its_front():
    rng = np.random.default_rng(0)
    F = rng.permutation(np.vstack([np.linspace((0, 1), (1, 0), 100), 1 + rng.random((900, 2))]))
    optimizer = mc.Optimizer(SQUARE, 2, algorithm=mc.NSGA2(1000), seed=1)
    optimizer.tell(optimizer.ask(), F)
    trace = optimizer.result().trace
    assert trace.hypervolume[-1] == pytest.approx(share(F, trace))


def test_a_long_run_of_a_large_population_has_a_small_trace():
    result = mc.minimize(ZDT1, algorithm=mc.NSGA2(1000, offspring=500), max_evals=200_000, seed=1)
    assert len(result.trace.n_evals) == 33
    assert len(result._samples.F) <= 33 * 128
    assert (result.trace.n_evals[1:] / result.trace.n_evals[:-1]).max() <= 1.5
    assert result.trace.hypervolume[-1] == pytest.approx(share(result.F, result.trace), rel=0.02)


def test_resuming_and_reading_leave_the_trace_as_it_is(tmp_path):
    options = {"bounds": SQUARE, "seed": 1}
    whole = mc.minimize(curve, max_evals=1500, **options)
    for max_evals in (7, 333, 1500):
        parts = mc.minimize(curve, max_evals=max_evals, checkpoint=tmp_path / "run", **options)
    watched = mc.minimize(curve, max_evals=1500, callback=lambda r: r.n_evals < 200 and not r.trace, **options)
    for other in (parts, watched, mc.Optimizer.load(tmp_path / "run").result(), pickle.loads(pickle.dumps(whole))):
        assert_same_trace(whole.trace, other.trace)


@pytest.mark.parametrize("n_obj", [6, 7])
def test_the_estimate_above_five_objectives_is_near_the_exact_value(n_obj):
    result = mc.minimize(mc.problems.get("dtlz2", n_obj=n_obj), algorithm=mc.NSGA2(40), max_evals=40, seed=1)
    assert result.trace.hypervolume[-1] == pytest.approx(share(result.F, result.trace), rel=0.05)


@pytest.mark.filterwarnings("ignore:local refinement is off")
def test_more_objectives_than_an_exact_hypervolume_allows():
    trace = mc.minimize(mc.problems.get("dtlz2", n_obj=40), max_evals=200, seed=1).trace
    assert 0 < trace.hypervolume[0] <= trace.hypervolume[-1] <= 1


@pytest.mark.parametrize("unit", [1e-200, 1, 1e300])
def test_one_objective_in_any_unit(unit):
    def run(max_evals, seed=1):
        return mc.minimize(lambda x: unit * (x @ x), [(-1, 2)] * 4, max_evals=max_evals, seed=seed).trace

    assert usually(lambda seed: run(150, seed).advancing, may_stall=True)
    late = run(1500)
    assert not late.advancing
    assert late.hypervolume[[0, -1]] == pytest.approx([1 / 11, 1])


@pytest.mark.parametrize(
    "fun", [lambda x: None, lambda x: (1, 1), lambda x: (x[0], np.inf), lambda x: (-np.inf if x[1] > 0.5 else 0, x[0])]
)
@pytest.mark.parametrize("max_evals", [0, 90])
def test_runs_without_a_proper_front_have_a_trace_too(fun, max_evals):
    trace = mc.minimize(fun, SQUARE, max_evals=max_evals, seed=1).trace
    assert trace.n_evals[-1] == max_evals
    assert ((trace.hypervolume >= 0) & (trace.hypervolume <= 1)).all()


def test_nothing_counts_before_a_design_is_feasible():
    result = mc.minimize(lambda x: (x[:2], x[2:].sum() - 0.1), [(0, 1)] * 8, n_constraints=1, max_evals=900, seed=1)
    assert result.trace.hypervolume[0] == 0 < result.trace.hypervolume[-1]
    early = mc.minimize(lambda x: (x[:2], x[2:].sum() - 0.1), [(0, 1)] * 8, n_constraints=1, max_evals=50, seed=1)
    assert not early.trace.hypervolume.any()
    assert "advancing" not in early.message


@pytest.mark.parametrize("algorithm", [mc.Adaptive(), mc.NSGA2()], ids=repr)
def test_the_message_says_when_the_budget_ended_a_run_that_was_advancing(algorithm):
    def run(seed=1, **limits):
        return mc.minimize(ZDT1, algorithm=algorithm, seed=seed, **limits)

    def says_so(limit, seed):
        advice = ". The front was still advancing, so more evaluations should improve it."
        return run(seed, **limit).message.endswith(advice)

    for limit in ({"max_evals": 300}, {"max_generations": 1}, {"max_generations": 10}):
        assert usually(partial(says_so, limit))
    assert run(max_evals=30_000).message == "Stopped at max_evals=30000."
    assert run(callback=lambda result: result.n_evals > 300).message == "Stopped by the callback."


@pytest.mark.parametrize(("last_gain", "advancing"), [(0.7, False), (0.85, True)])
def test_a_front_is_advancing_if_it_has_gained_in_the_last_fifth_of_the_run(last_gain, advancing):
    optimizer = mc.Optimizer(SQUARE, 2, algorithm=mc.NSGA2(20), seed=1)
    while optimizer.n_evals < 2000:
        optimizer.tell(optimizer.ask(), np.linspace((0, 1), (1, 0), 20) - min(optimizer.n_evals / 2000, last_gain))
    assert optimizer.result().trace.advancing is advancing


def test_a_fresh_population_that_catches_up_is_no_advance():
    optimizer, verdicts = mc.Optimizer(ZDT1.bounds, 2, seed=1), set()
    while optimizer.n_evals < 12_000:
        X = optimizer.ask()
        optimizer.tell(X, ZDT1(X))
        if optimizer.n_evals > 2500 and (result := optimizer.result()).population.F[:, 1].min() > 0.1:
            verdicts.add(result.trace.advancing)
    assert verdicts == {False}


def test_a_merged_result_and_those_of_release_0_1_have_the_last_point():
    runs = [mc.minimize(ZDT1, max_evals=500, seed=seed) for seed in (1, 2)]
    for result in (mc.merge(runs), mc.Result.load(TESTS / "data/v1/result.result")):
        assert (result.trace.n_evals.tolist(), result.trace.advancing) == ([result.n_evals], None)
        assert result.trace.hypervolume[0] == pytest.approx(share(result.F, result.trace))
    assert mc.Optimizer.load(TESTS / "data/v1/NSGA2.moea").result().trace.advancing is None


def test_stored_traces_keep_opening():
    saved = mc.Result.load(make_trace.FOLDER / "run.result").trace
    assert saved.n_evals.tolist() == [8, 16, 24, 32, 40, 48, 50]
    assert_same_trace(saved, mc.Optimizer.load(make_trace.FOLDER / "run.moea").result().trace)


def test_the_plot_shows_the_trace():
    pyplot = need("matplotlib.pyplot")
    result = mc.minimize(ZDT1, max_evals=3000, seed=1)
    given = pyplot.figure().add_subplot()
    assert result.plot_progress(given) is given
    for ax in (given, result.plot_progress()):
        np.testing.assert_array_equal(ax.lines[0].get_data(), [result.trace.n_evals, result.trace.hypervolume])
    pyplot.close("all")
