"""algorithm=None: what it chooses, that a study keeps the choice, and the hand-over from models to Adaptive."""

import pickle
import shutil
import sys
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np
import pytest
from data import make_searches
from functions import SQUARE, curve
from support import TESTS, assert_same_run, unsanitized

import moea_c as mc
from moea_c._native.core import constants
from moea_c._problem.definition import DEFAULT_OPTIONS

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("in_a_scratch_folder")]
HAND_OVER = 24


@pytest.fixture
def early_hand_over(monkeypatch):
    monkeypatch.setitem(DEFAULT_OPTIONS, "model_evals", HAND_OVER)


def settings_of(study="run.moea"):
    return (study if isinstance(study, mc.Optimizer) else mc.Optimizer.load(study))._study.engine.settings


def first_batch(fun=curve, bounds=SQUARE, **options):
    """The settings that a run has chosen."""
    mc.minimize(fun, bounds, max_generations=1, checkpoint="run.moea", seed=1, **options)
    return settings_of()


def run(fun=curve, **options):
    return mc.minimize(fun, SQUARE, **{"max_evals": 40, "seed": 1} | options)


# ---- The choice ----


@pytest.mark.parametrize(("budget", "modelled"), [(50, 500), (1000, 500), (1001, 200), (4999, 200), (5000, 0)])
def test_the_budget_says_how_many_designs_models_choose(budget, modelled):
    assert first_batch(max_evals=budget)["model_evals"] == modelled
    assert settings_of(mc.Optimizer(SQUARE, 2, max_evals=budget))["model_evals"] == modelled


def test_without_a_budget_an_optimizer_has_models_and_minimize_has_none():
    assert settings_of(mc.Optimizer(SQUARE, 2))["model_evals"] == 500
    assert settings_of(mc.Optimizer([(0, 1)] * 70, 2))["model_evals"] == 700
    assert first_batch()["model_evals"] == 0


def test_dear_models_make_a_shorter_start_and_many_equalities_none():
    def modelled(budget, **outputs):
        return settings_of(mc.Optimizer([(0, 1)] * 25, 2, max_evals=budget, **outputs))["model_evals"]

    assert [modelled(budget, n_constraints=28) for budget in (500, 1000, 2000)] == [500, 200, 50]
    assert modelled(2000, n_constraints=100) == 0
    assert [modelled(500, n_constraints=n, n_equalities=n) for n in (12, 13)] == [500, 0]
    assert modelled(500, obj_names=["f", "g"], constraints={"h": (np.zeros(13), np.zeros(13))}) == 0


def test_equalities_that_are_learnt_late_count_too():
    def fun(x):
        return {"f": x[0], "g": x[1], "h": np.arange(13) * x[0]}

    assert first_batch(fun, obj_names=["f", "g"], constraints={"h": (0, 0)}, max_evals=100)["model_evals"] == 0


def test_one_large_ask_is_not_modelled_beyond_the_hand_over(early_hand_over):
    """Models try about a thousand designs for each, and every one goes through the repair."""
    tried = []
    optimizer = mc.Optimizer(SQUARE, 2, repair=lambda X: tried.append(len(X)) or X, seed=1)
    optimizer.tell(X := optimizer.ask(), [curve(x) for x in X])
    optimizer.ask(HAND_OVER)
    tried.clear()
    assert len(optimizer.ask(50)) == 50
    assert sum(tried) < 500


def test_a_program_has_models_with_any_budget():
    program = mc.Program([sys.executable, "-S", "-c", "print('f = {{x1}}\\nh = {{x2}}')"])
    assert first_batch(program, obj_names=["f", "h"], max_evals=10**6)["model_evals"] == 500


def test_it_gives_the_run_of_the_algorithm_that_it_has_chosen():
    assert_same_run(run(max_evals=25), run(max_evals=25, algorithm=mc.Surrogate()))
    assert_same_run(run(max_evals=5000), run(max_evals=5000, algorithm=mc.Adaptive()))


@pytest.mark.parametrize("beyond", [False, True])
@pytest.mark.parametrize("what", ["VARIABLES", "OBJECTIVES", "CONSTRAINTS"])
def test_beyond_a_limit_there_are_no_models(what, beyond):
    sizes = {"VARIABLES": 2, "OBJECTIVES": 2, "CONSTRAINTS": 0}
    sizes[what] = getattr(constants, f"SURROGATE_MAX_{what}") + beyond
    optimizer = mc.Optimizer([(0, 1)] * sizes["VARIABLES"], sizes["OBJECTIVES"], n_constraints=sizes["CONSTRAINTS"])
    assert (settings_of(optimizer)["model_evals"] == 0) == beyond


def many_objectives(x):
    return x[0] + x[1] * np.arange(constants.SURROGATE_MAX_OBJECTIVES + 1)


def long_vector(x):
    return {"f": x[0], "h": 1 - x[0], "stress": x[1] * np.arange(constants.SURROGATE_MAX_CONSTRAINTS + 1)}


@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize(
    ("fun", "options"),
    [(many_objectives, {}), (long_vector, {"obj_names": ["f", "h"], "constraints": {"stress": (None, 90)}})],
)
def test_the_models_go_when_the_first_answer_is_too_large_for_them(fun, options, workers):
    calls = []
    with ThreadPoolExecutor(workers) as pool:
        options = options | {"workers": pool if workers > 1 else 1, "checkpoint": "run.moea", "noisy": False}
        result = run(lambda x: calls.append(x.tolist()) or fun(x), max_evals=60, **options)
    assert sorted(result.history.X.tolist()) == sorted(calls)
    assert (len(calls), settings_of()["model_evals"], settings_of()["batch"]) == (60, 0, constants.AUTO)
    assert run(fun, max_evals=70, **options | {"workers": 1}).n_evals == 70


# ---- Workers ----


@pytest.mark.parametrize("n_obj", [None, 2])
@pytest.mark.parametrize(("workers", "budget", "batch"), [(3, 30, 3), (12, 36, 12), (12, 5000, 12), (10, 5000, None)])
def test_its_batch_fills_the_workers(workers, budget, batch, n_obj):
    named = (mc.Surrogate if budget < 5000 else mc.Adaptive)(batch=batch)
    options = {"max_evals": budget, "max_generations": 3, "n_obj": n_obj}
    with ThreadPoolExecutor(workers) as pool:
        assert_same_run(run(workers=pool, **options), run(algorithm=named, **options))


def test_an_executor_of_unknown_size_gets_batches_of_eight():
    class Opaque(Executor):
        def submit(self, *call):
            return pool.submit(*call)

    with ThreadPoolExecutor(2) as pool:
        assert first_batch(workers=Opaque(), max_evals=50)["batch"] == 8


def test_asynchronous_workers_need_no_batch():
    with ThreadPoolExecutor(4) as pool:
        assert first_batch(workers=pool, asynchronous=True, max_evals=50)["batch"] == constants.AUTO


def test_a_run_that_is_resumed_with_other_workers_fills_these_and_repeats_nothing():
    calls = []
    for workers, budget in [(4, 10), (2, 15), (5, 30)]:
        with ThreadPoolExecutor(workers) as pool:
            options = {"workers": pool, "max_evals": budget, "checkpoint": "run.moea", "noisy": False}
            result = run(lambda x: calls.append(x.tolist()) or curve(x), **options)
        assert settings_of()["batch"] == workers
    assert sorted(result.history.X.tolist()) == sorted(calls)


# ---- Resuming ----


@pytest.mark.parametrize(("first", "then", "modelled"), [(50, 10**6, 500), (2000, 50, 200), (5000, 50, 0)])
def test_a_study_keeps_its_choice_under_another_budget(first, then, modelled):
    first_batch(max_evals=first)
    run(max_evals=then, max_generations=2, checkpoint="run.moea")
    assert settings_of()["model_evals"] == modelled
    assert settings_of(mc.Optimizer(SQUARE, 2, max_evals=then, checkpoint="run.moea"))["model_evals"] == modelled


def test_a_study_keeps_its_choice_even_if_only_the_resumed_run_learns_the_number_of_objectives():
    assert run(lambda x: None, max_evals=3, checkpoint="run.moea").n_failed == 3
    run(max_evals=10**6, max_generations=2, checkpoint="run.moea")
    assert settings_of()["model_evals"] == 500


@pytest.mark.parametrize("named", [mc.Adaptive(), mc.Adaptive(batch=7), mc.Surrogate(batch=3)], ids=repr)
def test_none_resumes_a_named_algorithm_as_that_would_go_on(named):
    run(algorithm=named, max_evals=13, checkpoint="run.moea")
    assert_same_run(run(max_evals=25, checkpoint="run.moea"), run(max_evals=25, algorithm=named))


def test_the_advice_for_idle_workers_names_the_algorithm_that_none_has_resumed():
    run(algorithm=mc.Surrogate(), max_evals=9, checkpoint="run.moea")
    with ThreadPoolExecutor(3) as pool, pytest.warns(UserWarning, match=r"algorithm=mc.Surrogate\(batch=3\)"):
        run(max_evals=14, workers=pool, checkpoint="run.moea")


@pytest.mark.parametrize(
    ("budget", "chosen", "other"), [(50, mc.Surrogate, mc.Adaptive), (5000, mc.Adaptive, mc.Surrogate)]
)
def test_the_chosen_algorithm_may_be_named_on_resuming_and_then_has_its_own_batch(budget, chosen, other):
    first_batch(max_evals=budget)
    with pytest.raises(ValueError, match=f"its algorithm is {chosen.__name__}, and here it is {other.__name__}"):
        run(algorithm=other(), checkpoint="run.moea")
    run(algorithm=chosen(batch=5), max_evals=None, max_generations=2, checkpoint="run.moea")
    assert settings_of()["batch"] == 5


def test_none_does_not_resume_a_published_algorithm():
    run(algorithm=mc.NSGA2(), checkpoint="run.moea")
    with pytest.raises(ValueError, match="its algorithm is NSGA.*, and here it is the default"):
        run(checkpoint="run.moea")


# ---- The hand-over ----


def noisy_curve(x):
    return curve(x) + np.random.default_rng(mc.evaluation_number()).normal(0, 0.01, 2)


def with_equalities(x):
    return curve(x[:2]), x[2:] ** 2 - 0.2 - 0.3 * x[0] * x[1:4]


PROBLEMS = {
    "plain": {"fun": curve, "bounds": SQUARE},
    "x0": {
        "fun": curve,
        "bounds": SQUARE,
        "x0": [[0.5, 0.5], [0.1, 0.9]],
        "f0": [curve([0.5, 0.5]), curve([0.1, 0.9])],
    },
    "failures": {"fun": lambda x: None if 0.4 < x[0] < 0.6 else curve(x), "bounds": SQUARE},
    "noise": {"fun": noisy_curve, "bounds": SQUARE, "noisy": True},
    "noise that is found": {"fun": noisy_curve, "bounds": SQUARE},
    "equalities": {"fun": with_equalities, "bounds": [(0, 1)] * 5, "n_constraints": 3, "n_equalities": 3},
}


@pytest.mark.usefixtures("early_hand_over")
def test_models_choose_single_designs_and_adaptive_then_takes_batches():
    optimizer, sizes = mc.Optimizer(SQUARE, 2, seed=1), []
    while optimizer.n_evals < HAND_OVER:
        sizes.append(len(X := optimizer.ask()))
        optimizer.tell(X, [curve(x) for x in X])
    assert sizes == [8] + [1] * (HAND_OVER - 8)
    assert len(optimizer.ask()) > 1


@unsanitized
def test_surrogate_hands_over_after_500_designs():
    options = {"algorithm": mc.Surrogate(), "seed": 1, "noisy": False, "checkpoint": "run.moea"}
    assert mc.minimize(lambda x: (x[0], 1 - x[0]), [(0, 1)], max_evals=500, **options).n_generations == 1 + 492
    assert mc.minimize(lambda x: (x[0], 1 - x[0]), [(0, 1)], max_evals=600, **options).n_generations < 550


@pytest.mark.usefixtures("early_hand_over")
@pytest.mark.parametrize("name", PROBLEMS)
@unsanitized
def test_a_run_that_is_resumed_around_the_hand_over_equals_an_unbroken_one(name):
    """A file that is copied during a run has a journal. One that an interrupt leaves is a state."""
    options = PROBLEMS[name] | {"max_evals": 2 * HAND_OVER, "seed": 1}
    fun, stops = options.pop("fun"), [HAND_OVER - 2, HAND_OVER, HAND_OVER + 1, HAND_OVER + 2, HAND_OVER + 9]

    def copying(x):
        if mc.evaluation_number() in stops:
            shutil.copy("whole.moea", f"{mc.evaluation_number()}.moea")
        return fun(x)

    whole = mc.minimize(copying, checkpoint="whole.moea", **options)
    for stop in stops:
        assert_same_run(mc.minimize(fun, checkpoint=f"{stop}.moea", **options), whole)

    def interrupted(x):
        if mc.evaluation_number() in stops[:1]:
            del stops[0]
            raise KeyboardInterrupt
        return fun(x)

    while stops:
        with pytest.raises(KeyboardInterrupt):
            mc.minimize(interrupted, checkpoint="broken.moea", **options)
    assert_same_run(mc.minimize(fun, checkpoint="broken.moea", **options), whole)


@pytest.mark.usefixtures("early_hand_over")
def test_designs_that_are_pending_at_the_hand_over_survive_a_pickle_and_a_journal():
    whole, copy = mc.Optimizer(SQUARE, 2, seed=1, checkpoint="run.moea"), mc.Optimizer(SQUARE, 2, seed=1)
    whole.ask(3), copy.ask(3)
    while whole.n_evals < 2 * HAND_OVER:
        for optimizer in (whole, copy):
            optimizer.ask(1)
            optimizer.tell(x := optimizer.pending.X[0], curve(x))
        copy = pickle.loads(pickle.dumps(copy))
    assert_same_run(copy.result(), whole.result())
    np.testing.assert_array_equal(mc.Optimizer.load(shutil.copy("run.moea", "copy.moea")).ask(5), copy.ask(5))


@pytest.mark.parametrize("name", make_searches.CASES)
def test_a_stored_state_of_each_search_goes_on(name):
    optimizer = mc.Optimizer.load(TESTS / "data" / "searches" / f"{name}.moea")
    before = optimizer.result()
    assert before.n_evals == -(-make_searches.CASES[name][-1] // 4) * 4
    after = make_searches.go_on(optimizer, name, before.n_evals + 20).result()
    assert after.n_evals == before.n_evals + 20
    assert not before.feasible or (after.F.min(axis=0) <= before.F.min(axis=0)).all()
