"""The sampler, in Optuna itself."""

import math
import pickle
import warnings

import numpy as np
import pytest
from counting import count_calls
from support import evals, need, unsanitized

import moea_c as mc

pytestmark = [unsanitized, pytest.mark.filterwarnings("error::UserWarning")]
optuna, cases = need("optuna"), need("optuna.testing.pytest_samplers")
Sampler = need("moea_c.integrations.optuna").Sampler
optuna.logging.set_verbosity(optuna.logging.ERROR)


@pytest.mark.filterwarnings("ignore::UserWarning:optuna")
class TestOptunasOwnCases(
    cases.BasicSamplerTestCase, cases.RelativeSamplerTestCase, cases.MultiObjectiveSamplerTestCase
):
    @pytest.fixture
    def sampler(self):
        return lambda: Sampler(seed=1)


@pytest.fixture
def told(monkeypatch):
    """The rows that the sampler tells its optimisers, as (x, f, g)."""
    rows, tell = [], mc.Optimizer.tell

    def spy(self, X, F, G=None):
        rows.extend(zip(X, F, [()] * len(X) if G is None else G, strict=True))
        tell(self, X, F, G)

    monkeypatch.setattr(mc.Optimizer, "tell", spy)
    return rows


def bowl(trial):
    return sum((trial.suggest_float(name, 0, 1) - 0.3) ** 2 for name in "abcd")


def curve(trial):
    a, b = trial.suggest_float("a", 0, 1), trial.suggest_float("b", 0, 1)
    return a, 1 - a + (b - 0.3) ** 2


def study_of(objective, n, directions=("minimize",), seed=1, algorithm=None, **options):
    study = optuna.create_study(directions=directions, sampler=Sampler(algorithm, seed), **options)
    study.optimize(objective, n, catch=[ZeroDivisionError])
    return study


def table(trials):
    return np.array([list(trial.params.values()) for trial in trials])


def test_every_kind_of_parameter_is_searched():
    def objective(trial):
        rate, width = trial.suggest_float("rate", 1e-6, 1, log=True), trial.suggest_float("Rate", 0.1, 2.1, step=0.1)
        n, k = trial.suggest_int("n[0]", 1, 10_000, log=True), trial.suggest_int("", -5, 25, step=5)
        kind = trial.suggest_categorical("kind", [None, "a", 2.5, math.nan])
        trial.suggest_int("single", 3, 3)
        return -(
            math.log10(rate * 1e4) ** 2
            + (width - 0.3) ** 2
            + math.log10(n / 30) ** 2
            + abs(k - 10) / 5
            + (kind is not None)
        )

    best = study_of(objective, 80, ["maximize"]).best_params
    assert (best["Rate"], best[""], best["kind"]) == (0.3, 10, None)
    assert (best["rate"], best["n[0]"]) == pytest.approx((1e-4, 30), rel=0.3)


def test_it_gives_the_run_of_ask_and_tell_with_every_algorithm_and_either_direction(algorithm):
    study = study_of(curve, evals(algorithm, 150), ["minimize", "maximize"], algorithm=algorithm)
    first, *others = study.trials
    seed = study.sampler._seed(others[0])
    optimizer = mc.Optimizer([(0, 1)] * 2, 2, algorithm=algorithm, maximize=[False, True], seed=seed)
    optimizer.tell(table([first]), [first.values])
    for trial in others:
        np.testing.assert_array_equal(X := optimizer.ask(1), table([trial]))
        optimizer.tell(X, [trial.values])


def test_a_seed_repeats_a_study_also_after_pickling_and_in_a_sampler_that_has_served_another():
    first, other = study_of(bowl, 15), study_of(bowl, 15, seed=2)
    assert not np.isin(table(first.trials), table(other.trials))[0].any()
    for sampler in (pickle.loads(pickle.dumps(first.sampler)), first.sampler):
        again = optuna.create_study(sampler=sampler, study_name=first.study_name)
        again.optimize(bowl, 15)
        np.testing.assert_array_equal(table(again.trials), table(first.trials))


def test_constraints_are_learnt_also_if_only_some_trials_set_them():
    def objective(trial):
        value, a, b = bowl(trial), trial.params["a"], trial.params["b"]
        trial.set_constraint("a", 0.6 - a)
        if trial.number > 5 and b < 0.5:
            trial.set_constraint("b", 0.5 - b)
        return value

    study = study_of(objective, 70)
    assert study.best_value == pytest.approx(0.3**2 + 0.2**2, abs=0.02)


@pytest.mark.parametrize(("tol", "n_equalities"), [(1e-5, 1), (0.2, 0)])
def test_two_constraints_that_leave_a_narrow_band_are_an_equality(tol, n_equalities, told):
    def objective(trial):
        value, h = bowl(trial), sum(x**2 for x in trial.params.values()) - 1
        for name, g in {"above": h - tol, "always": -1e-9, "other": -trial.params["a"], "below": -h - tol}.items():
            trial.set_constraint(name, g)
        return value

    study = study_of(objective, 60)
    assert study.best_value == pytest.approx(4 * ((1 - tol) ** 0.5 / 2 - 0.3) ** 2, rel=0.02)
    assert len(study.sampler._trials.constraints.layout()[1]) == n_equalities
    for x, _, g in told[-20:] * n_equalities:
        assert abs(g[-1]) == pytest.approx(abs((x**2).sum() - 1) / tol, abs=1e-6)


@pytest.mark.parametrize("error", [ZeroDivisionError, optuna.TrialPruned])
def test_it_learns_from_trials_that_failed_or_were_pruned_before_they_had_all_parameters(error):
    def objective(trial):
        if (a := trial.suggest_float("a", 0, 1)) < 0.5:
            raise error
        return a + trial.suggest_float("b", 0, 1)

    study = study_of(objective, 60)
    assert study.best_value < 0.51
    learnt = study.sampler._search._optimizer.result()
    trials = study.trials[:-1]
    first = [trial.state.name for trial in trials].index("COMPLETE") if error is ZeroDivisionError else 0
    n_failed = sum(trial.state.name != "COMPLETE" for trial in trials[first:])
    n_retries = 6 * (error is ZeroDivisionError)  # a tenth of the study; a design that fails again is not told again
    assert n_failed - n_retries <= learnt.n_failed <= n_failed


def test_enqueued_values_are_the_ones_that_it_learns_from_and_the_others_suit_them(told):
    def objective(trial):
        a, b = trial.suggest_float("a", 0, 1), trial.suggest_float("b", 0, 1)
        return a, 1 - a + (a - b) ** 2

    study = study_of(objective, 2, ["minimize"] * 2)
    for a in np.random.default_rng(1).random(30):
        study.enqueue_trial({"a": a})
    for params in [{"a": 7}, {"a": 0.5, "b": 0.5}, {"a": 0.5, "b": 0.5}, {"a": 0.8}]:
        study.enqueue_trial(params)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Fixed parameter")
        study.optimize(objective, 34)
    assert np.median(abs(np.diff(table(study.trials[15:32])))) < 0.03  # some explore
    assert study.sampler._search._optimizer.n_pending == 1
    assert all(x[0] == f[0] for x, f, _ in told)


def test_a_parameter_that_trials_have_for_no_visible_reason_does_not_disturb_the_others():
    def objective(trial):
        value = bowl(trial)
        return value + (0 * trial.suggest_float("extra", 0, 1) if trial.number % 2 == 0 else 0)

    assert study_of(objective, 60).best_value < 1e-3


def test_a_wide_band_stays_two_inequalities_though_some_values_are_huge():
    def objective(trial):
        width = trial.suggest_float("width", 1, 1e5, log=True)
        trial.set_constraint("low", 10 - width), trial.set_constraint("high", width - 200)
        return -math.log10(width) + trial.suggest_float("y", -5, 5) ** 2

    assert min(study_of(objective, 50, seed=seed).best_params["width"] for seed in range(5)) > 198


def test_a_trial_that_succeeds_at_its_second_try_is_learnt_from():
    def objective(trial):
        value = bowl(trial)
        if trial.number % 2:
            trial.study.enqueue_trial(trial.params)
            raise ZeroDivisionError
        return value

    assert study_of(objective, 80).best_value < 1e-3


@pytest.mark.parametrize("algorithm", [None, mc.Adaptive()], ids=["Surrogate", "Adaptive"])
@pytest.mark.parametrize(("n_accidents", "works_up_to"), [(1, 200), (2, 200), (1, 100)])
def test_the_optimum_gets_another_try_after_an_accident(algorithm, n_accidents, works_up_to):
    def objective(trial):
        n = trial.suggest_int("n", 0, 200)
        n_tries = sum(other.params["n"] == n for other in trial.study.get_trials(deepcopy=False))
        if n > works_up_to or (n == 77 and n_tries <= n_accidents):
            raise ZeroDivisionError
        return abs(n - 77)

    study = study_of(objective, 150, algorithm=algorithm)
    assert study.best_params == {"n": 77}
    assert (table(study.trials) == 77).sum() == n_accidents + 1


def test_of_the_failures_in_a_resumed_study_the_one_nearest_to_the_front_is_tried_first():
    def objective(trial):
        kind, rate = trial.suggest_categorical("kind", list("abc")), trial.suggest_float("rate", 1e-6, 1, log=True)
        return 1 / (kind == "b" and rate == 1e-3)

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler())
    for kind, rate in [("a", 1e-3), ("b", 1e-6), ("b", 1e-3), ("b", 1e-2), ("b", 1)]:
        study.enqueue_trial({"kind": kind, "rate": rate})
    study.optimize(objective, 5, catch=[ZeroDivisionError])
    study.sampler = Sampler()
    study.optimize(objective, 1, catch=[ZeroDivisionError])
    assert study.trials[-1].params == {"kind": "b", "rate": 1e-2}


@pytest.mark.parametrize(("error", "n_repeats"), [(ZeroDivisionError, range(1, 11)), (optuna.TrialPruned, [0])])
def test_designs_that_always_fail_are_repeated_in_a_tenth_of_the_trials_at_most_and_pruned_ones_never(error, n_repeats):
    def objective(trial):
        if (value := bowl(trial)) < 0.2:
            raise error
        return value

    counts = np.unique(table(study_of(objective, 100, algorithm=mc.Adaptive()).trials), axis=0, return_counts=True)[1]
    assert 100 - len(counts) in n_repeats
    assert counts.max() <= 3


def test_running_trials_do_not_all_retry_one_failure():
    study = study_of(bowl, 40, algorithm=mc.Adaptive())
    trials = [study.ask()]
    bowl(trials[0])
    study.tell(trials[0], state=optuna.trial.TrialState.FAIL)
    for _ in range(3):
        trials.append(study.ask())
        bowl(trials[-1])
    assert [trial.params == trials[0].params for trial in trials[1:]] == [True, False, False]


def sized(n_var=1, n_obj=1, n_constraints=0):
    def objective(trial):
        x = [trial.suggest_float(f"x{i}", 0, 1) for i in range(n_var)]
        for i in range(n_constraints if trial.number > 3 else 0):
            trial.set_constraint(f"c{i}", x[0] - 2 - i)
        return [np.mean(x) + i for i in range(n_obj)]

    return objective


@pytest.mark.parametrize("size", [{"n_var": 301}, {"n_obj": 11}, {"n_constraints": 101}], ids=str)
def test_a_study_beyond_surrogate_s_limits_is_searched_unless_surrogate_was_named(size):
    directions = ["minimize"] * size.get("n_obj", 1)
    study = study_of(sized(**size), 12, directions)
    study.sampler = pickle.loads(pickle.dumps(study.sampler))
    study.optimize(sized(**size), 8)
    assert [trial.state.name for trial in study.trials] == ["COMPLETE"] * 20
    assert study.sampler._search._optimizer.n_evals == 19
    with pytest.raises(ValueError, match="Surrogate takes at most"):
        study_of(sized(**size), 12, directions, algorithm=mc.Surrogate())


def test_ranges_with_more_values_than_a_float_can_count():
    def objective(trial):
        n, k = trial.suggest_int("n", 0, 2**63 - 1), trial.suggest_int("k", 1, 2**63 - 1, log=True)
        return -n / 2**63 - math.log2(k) / 63 + trial.suggest_float("x", 0, 1e6, step=1e-12) / 1e6

    assert study_of(objective, 25).best_value < -1.99


def test_a_range_that_was_narrowed_is_searched_beside_one_that_keeps_changing():
    def objective(trial):
        high = 1 if trial.number < 10 else 0.6
        trial.suggest_float("dependent", 0, trial.number + 1)
        return sum((trial.suggest_float(name, 0, high) - 0.3) ** 2 for name in "abcd")

    assert study_of(objective, 50).best_value < 1e-3


def test_a_small_space_is_tried_whole_before_anything_is_repeated():
    study = study_of(lambda trial: trial.suggest_int("a", 0, 3) + trial.suggest_int("b", 0, 2) + trial.number / 100, 20)
    assert len(np.unique(table(study.trials[:12]), axis=0)) == 12


def test_it_learns_from_a_stored_study_that_another_sampler_has_filled(database):
    stored = {"storage": database, "study_name": "bowl"}
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(1), **stored)
    study.optimize(bowl, 40)
    before = study.best_value
    for _ in range(5):
        (study := optuna.load_study(sampler=Sampler(seed=1), **stored)).optimize(bowl, 1)
    assert study.best_value < before / 5


def test_samplers_that_share_a_study_and_a_seed_take_each_others_running_trials_as_pending():
    stored = {"storage": optuna.storages.InMemoryStorage(), "study_name": "curve"}
    study_of(curve, 12, ["minimize"] * 2, **stored)
    studies = [optuna.load_study(sampler=Sampler(seed=1), **stored) for _ in range(6)]
    trials = []
    for study in studies:
        trials.append(study.ask())
        curve(trials[-1])
    assert np.diff(np.sort(table(trials)[:, 0])).min() > 0.01
    for study, trial in zip(studies, trials, strict=True):
        study.tell(trial, curve(trial))
    studies[-1].optimize(curve, 2)
    optimizer = studies[-1].sampler._search._optimizer
    assert (optimizer.n_evals, optimizer.n_pending) == (19, 1)


def test_threads_share_a_sampler():
    study = optuna.create_study(sampler=Sampler())
    study.optimize(bowl, 80, n_jobs=4)
    assert len(np.unique(table(study.trials), axis=0)) == 80
    assert study.best_value < 0.01


def test_a_pruner_that_shows_it_only_some_trials():
    def objective(trial):
        value = bowl(trial)
        for step in range(9):
            trial.report(value, step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return value

    assert study_of(objective, 80, pruner=optuna.pruners.HyperbandPruner(1, 9), study_name="fixed").best_value < 0.01


@pytest.mark.parametrize("arguments", [{"algorithm": "NSGA2"}, {"algorithm": mc.NSGA2}, {"seed": -1}, {"seed": 0.5}])
def test_a_wrong_argument_is_named_at_once(arguments):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(arguments))} must be"):
        Sampler(**arguments)


def test_a_trial_takes_no_more_calls_in_a_long_study_though_an_early_one_never_ends():
    def calls(n):
        study = study_of(bowl, 20, algorithm=mc.NSGA2(pop_size=10))
        study.ask()
        study.optimize(bowl, n)
        return count_calls(lambda: study.optimize(bowl, 10))

    assert calls(600) < 1.2 * calls(20)


def test_constraints_are_not_compared_in_all_pairs():
    def calls(n):
        def objective(trial):
            value = bowl(trial)
            for k in range(n):
                trial.set_constraint(f"g{k}", value * k - 1)
            return value

        return count_calls(lambda: study_of(objective, 3, algorithm=mc.NSGA2()))

    assert calls(800) < 12 * calls(100)
