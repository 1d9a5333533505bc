"""The sampler, on parameters that are conditional, dependent, added or removed."""

import itertools
import pickle

import numpy as np
import pytest
from support import need, unsanitized

import moea_c as mc

pytestmark = [unsanitized, pytest.mark.filterwarnings("error::UserWarning")]
optuna, Sampler = need("optuna"), need("moea_c.integrations.optuna").Sampler
optuna.logging.set_verbosity(optuna.logging.ERROR)


def study_of(objective, n, algorithm=None, **options):
    study = optuna.create_study(sampler=Sampler(algorithm, 1), **options)
    study.optimize(objective, n, catch=[ZeroDivisionError])
    return study


def n_distinct(trials):
    return len({frozenset(trial.params.items()) for trial in trials})


def conditions(study):
    """With the index of each option or whole number."""
    variables = study.sampler._trials.space.variables
    return {name: variable.when for name, variable in variables.items() if variable.when}


def bowl(trial, names, centre=0.3):
    return sum((trial.suggest_float(name, 0, 1) - centre) ** 2 for name in names)


def branches(trial):
    kind = trial.suggest_categorical("kind", ["a", "b"])
    return bowl(trial, [f"{kind}{i}" for i in range(3)]) + (kind == "b")


def nested(trial):
    """It has 1 + 3 + 2 * (1 + 3) = 12 designs."""
    model = trial.suggest_categorical("model", ["mean", "tree", "svc"])
    if model == "tree":
        return trial.suggest_int("depth", 1, 3)
    if model == "svc":
        scaled = trial.suggest_categorical("scaled", [False, True])
        is_poly = trial.suggest_categorical("kernel", ["rbf", "poly"]) == "poly"
        return scaled + (trial.suggest_int("degree", 2, 4) if is_poly else 0)
    return 9


def layers(trial):
    """It has 2 + 4 + 8 = 14 designs."""
    return sum(trial.suggest_int(f"width{i}", 1, 2) for i in range(trial.suggest_int("n", 1, 3)))


def triangle(trial):
    """It has 21 designs."""
    n = trial.suggest_int("n", 1, 6)
    return n - trial.suggest_int("k", 1, n) / 2


def either(trial):
    """It has 1 + 3 * 3 = 10 designs."""
    a, b = trial.suggest_int("a", 0, 1), trial.suggest_int("b", 0, 1)
    return trial.suggest_int("c", 1, 3) if a or b else 0


def test_conditional_parameters_are_searched():
    assert study_of(branches, 80).best_value < 1e-3


@pytest.mark.parametrize("algorithm", [None, mc.Adaptive()], ids=["Surrogate", "Adaptive"])
@pytest.mark.parametrize(("objective", "size"), [(nested, 12), (layers, 14), (triangle, 21), (either, 10)])
def test_no_design_is_repeated_while_new_ones_are_left(objective, size, algorithm):
    trials = study_of(objective, size + 3, algorithm).trials
    assert n_distinct(trials[:size]) == size
    assert all(trial.state.name == "COMPLETE" for trial in trials)


def test_the_conditions_are_those_of_the_objective():
    svc = {"model": {2}}
    expected = {"depth": {"model": {1}}, "scaled": svc, "kernel": svc, "degree": {"kernel": {1}}}
    assert conditions(study_of(nested, 13)) == expected
    assert conditions(study_of(layers, 15)) == {"width1": {"n": {1, 2}}, "width2": {"n": {2}}}


def test_a_condition_on_two_parameters_is_found():
    def objective(trial):
        a, b, _ = (trial.suggest_categorical(name, [0, 1]) for name in "abc")
        return trial.suggest_int("d", 0, 1) if a and b else 2

    assert conditions(study_of(objective, 11)) == {"d": {"a": {1}, "b": {1}}}


def test_a_parameter_with_a_condition_on_a_float_is_searched():
    def objective(trial):
        value = bowl(trial, "a", 0.7)
        return value + (bowl(trial, "bc") if trial.params["a"] > 0.4 else 0.5)

    assert study_of(objective, 80).best_value < 1e-3


def test_ranges_that_depend_on_other_parameters_are_searched():
    def objective(trial):
        low = trial.suggest_float("low", 0, 1)
        middle = trial.suggest_float("middle", low, 2)
        high = trial.suggest_float("high", middle + 0.1, 10, log=True)
        return (low - 0.3) ** 2 + (middle - 0.8) ** 2 + np.log(high / 2) ** 2

    study = study_of(objective, 70)
    assert study.best_value < 1e-3
    assert all(trial.params["low"] <= trial.params["middle"] < trial.params["high"] for trial in study.trials)


@pytest.mark.parametrize("n_old", [1, 40])
@pytest.mark.parametrize("offset", [-1, 1], ids=["better", "worse"])
def test_an_added_parameter_is_searched_however_good_the_older_trials_were(n_old, offset):
    study = study_of(lambda trial: bowl(trial, "a") + offset, n_old)
    study.optimize(lambda trial: bowl(trial, "abcd"), 70)
    assert min(trial.value for trial in study.trials[n_old:]) < 1e-3


def test_the_others_are_searched_after_a_parameter_is_removed():
    study = study_of(lambda trial: bowl(trial, "abcd"), 20)
    study.optimize(lambda trial: bowl(trial, "abc", 0.6), 60)
    assert min(trial.value for trial in study.trials[20:]) < 1e-3


def test_a_parameter_that_is_added_to_an_exhausted_space_opens_all_of_it():
    study = study_of(lambda trial: trial.suggest_int("a", 0, 3), 4)
    study.optimize(lambda trial: trial.suggest_int("a", 0, 3) + trial.suggest_int("b", 0, 2), 12)
    assert n_distinct(study.trials) == 16


def test_conditions_outlast_an_edit_of_the_range_that_they_name():
    study = study_of(layers, 14)
    study.optimize(
        lambda trial: sum(trial.suggest_int(f"width{i}", 1, 2) for i in range(trial.suggest_int("n", 1, 2))), 2
    )
    assert conditions(study) == {"width1": {"n": {1}}}


def test_a_branch_that_is_pruned_at_once_is_tried_once():
    def objective(trial):
        if trial.suggest_categorical("kind", list("abc")) == "b":
            raise optuna.TrialPruned
        return bowl(trial, "xy")

    assert sum(trial.params["kind"] == "b" for trial in study_of(objective, 40).trials) <= 1


def test_a_trial_that_fails_early_is_no_evidence_of_a_condition():
    def objective(trial):
        if trial.number % 5 == 3:
            trial.suggest_categorical("kind", ["a", "b"])
            raise ZeroDivisionError
        return branches(trial)

    study = study_of(objective, 40)
    assert conditions(study) == {f"{kind}{i}": {"kind": {k}} for k, kind in enumerate("ab") for i in range(3)}


def test_enqueued_values_are_kept_whether_or_not_they_apply():
    study = study_of(branches, 12)
    for params in [{"a1": 0.9}, {"kind": "b", "a1": 0.9}, {"kind": "b", "b2": 0.9}]:
        study.enqueue_trial(params)
    study.optimize(branches, 4)
    assert study.trials[14].params["b2"] == 0.9
    optimizer = study.sampler._search._optimizer
    assert (optimizer.n_evals, optimizer.n_pending) == (15, 1)


def test_constraints_that_only_one_branch_sets_are_met():
    def objective(trial):
        value = branches(trial)
        if trial.params["kind"] == "a":
            trial.set_constraint("least", 0.5 - trial.params["a0"])
        return value

    assert study_of(objective, 80).best_value == pytest.approx(0.2**2, abs=0.005)


def test_a_study_that_is_resumed_for_every_trial_repeats_nothing(database):
    stored = {"storage": database, "study_name": "nested"}
    study = study_of(nested, 1, **stored)
    for _ in range(11):
        study = optuna.load_study(sampler=pickle.loads(pickle.dumps(study.sampler)), **stored)
        study.optimize(nested, 1)
    assert n_distinct(study.trials) == 12
    assert conditions(study)["kernel"] == {"model": {2}}


@pytest.mark.parametrize("n_samplers", [1, 3])
@pytest.mark.parametrize(("objective", "size"), [(nested, 12), (layers, 14), (triangle, 21)])
def test_trials_that_run_together_repeat_nothing(objective, size, n_samplers):
    stored = {"storage": optuna.storages.InMemoryStorage(), "study_name": "shared"}
    optuna.create_study(**stored)
    studies = itertools.cycle([optuna.load_study(sampler=Sampler(seed=1), **stored) for _ in range(n_samplers)])
    running = []
    for study in itertools.islice(studies, size):
        trial = study.ask()
        running.append((trial.number, objective(trial)))
        if len(running) == 3:
            study.tell(*running.pop(0))
    assert n_distinct(study.trials) == size


def test_threads_search_a_conditional_space():
    study = optuna.create_study(sampler=Sampler())
    study.optimize(branches, 100, n_jobs=4)
    assert n_distinct(study.trials) == 100
    assert study.best_value < 0.01


def test_the_optimiser_is_not_made_anew_once_the_space_is_known():
    def objective(trial):
        return nested(trial) + trial.suggest_float("y", 0, 1 + bowl(trial, "x"))

    study = study_of(objective, 300, mc.Adaptive())
    searches = set()
    study.optimize(objective, 200, callbacks=[lambda *_: searches.add(study.sampler._search)])
    assert len(searches) <= 3


def test_a_rare_condition_on_a_float_is_not_taken_for_an_edit():
    study = optuna.create_study(sampler=Sampler(seed=1))
    for a in [*np.linspace(0, 0.8, 20), 0.95, *np.linspace(0.5, 0.81, 13)]:
        study.enqueue_trial({"a": a})
    study.optimize(lambda trial: bowl(trial, "a") + (bowl(trial, "b") if trial.params["a"] > 0.9 else 0), 34)
    assert study.sampler._search._optimizer.result().F[0, 0] == min(trial.value for trial in study.trials[:20])


def test_an_edit_is_known_though_later_trials_are_pruned_early_or_come_from_a_worker_with_the_old_objective():
    def edited(trial):
        value = bowl(trial, "a")
        if trial.number % 3 == 0:
            raise optuna.TrialPruned
        return value + (0 if trial.number == 23 else bowl(trial, "b"))

    study = study_of(lambda trial: bowl(trial, "a"), 20)
    study.optimize(edited, 45)
    assert study.sampler._trials.space.versions == {20: 0, 0: 1}
