"""The repeated design, which finds noise, another function, and workers that disturb each other."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from functions import SQUARE, curve, values_of
from support import assert_same_run, need, slow, unsanitized, without_models

import moea_c as mc

pytestmark = pytest.mark.usefixtures("in_a_scratch_folder")
SEEDS = range(1, 6)


def n_repeats(result):
    """Those of the first design. The search itself may come twice to one on a bound."""
    return result.history.X[1:].tolist().count(result.history.X[0].tolist())


@pytest.mark.parametrize(("budget", "noisy", "repeats"), [(19, None, 0), (20, None, 1), (300, None, 1), (99, False, 0)])
def test_one_design_is_repeated_within_a_budget_of_20_or_more(budget, noisy, repeats):
    calls = []
    result = mc.minimize(lambda x: calls.append(x) or curve(x), SQUARE, max_evals=budget, noisy=noisy, seed=1)
    assert (len(calls), result.n_evals, n_repeats(result), result.counts) == (budget, budget, repeats, None)


def test_a_built_in_problem_needs_no_control():
    assert n_repeats(mc.minimize(mc.problems.get("zdt1"), max_evals=60, history=True, seed=1)) == 0


@pytest.mark.parametrize(("noisy", "numbers"), [(None, [0, 31, 32]), (False, [31, 32])])
def test_resuming_makes_one_uncounted_check(noisy, numbers):
    seen, options = [], {"checkpoint": "run", "noisy": noisy, "seed": 1}
    mc.minimize(curve, SQUARE, max_evals=30, **options)
    result = mc.minimize(lambda x: seen.append(mc.evaluation_number()) or curve(x), SQUARE, max_evals=32, **options)
    assert (seen, len(result.history.X)) == (numbers, 32)


# ---- Noise ----


def noisy_line(seed):
    """No design has a true sum below 1."""
    rng = np.random.default_rng(seed)
    return lambda x: np.array([x[0], 1 - x[0] + x[1] ** 2]) + rng.normal(0, 0.05, 2)


@without_models
def test_noise_is_found_and_the_front_has_honest_values():
    def flattery(seed, noisy):
        result = mc.minimize(noisy_line(seed), [(0, 1), (-1, 1)], max_evals=1000, seed=seed, noisy=noisy)
        assert (result.n_evals, result.success, result.counts is None) == (1000, True, noisy is False)
        return np.mean(1 + result.X[:, 1] ** 2 - result.F.sum(axis=1))

    assert np.mean([flattery(seed, None) for seed in SEEDS]) < np.mean([flattery(seed, False) for seed in SEEDS]) / 2


@without_models
def test_seeded_noise_gives_the_same_run_with_a_checkpoint_and_with_any_budget():
    for seed in SEEDS:
        fun = noisy_line(seed)
        for budget in (30, 150):
            resumed = mc.minimize(fun, SQUARE, max_evals=budget, seed=seed, checkpoint=f"run{seed}")
        assert_same_run(resumed, mc.minimize(noisy_line(seed), SQUARE, max_evals=150, seed=seed))


@pytest.mark.parametrize("first_budget", [10, 40], ids=["on resuming", "before it"])
def test_noise_is_not_taken_for_another_function(first_budget):
    for seed in SEEDS:
        fun = noisy_line(seed)
        for budget in (first_budget, 60):
            result = mc.minimize(fun, SQUARE, max_evals=budget, seed=seed, checkpoint=f"run{seed}")
        assert (result.n_evals, result.counts is None) == (60, False)


def test_noise_is_not_taken_for_workers_that_disturb_each_other():
    with ThreadPoolExecutor(2) as threads:
        for seed in SEEDS:
            assert mc.minimize(noisy_line(seed), SQUARE, max_evals=60, seed=seed, workers=threads).counts is not None


@unsanitized
def test_random_counts_are_seldom_taken_for_another_function():
    def is_refused(seed):
        rng = np.random.default_rng(seed)
        options = {"fun": lambda x: rng.poisson([1 + 3 * x[0], 4 - 3 * x[0]]), "bounds": SQUARE, "seed": seed}
        earlier = mc.minimize(**options, max_evals=19)
        try:
            mc.minimize(**options, x0=earlier, max_evals=30)
        except ValueError:
            return True
        return False

    assert sum(map(is_refused, range(40))) <= 2


def test_counts_that_repeat_are_neither_noise_nor_a_disturbance():
    with ThreadPoolExecutor(2) as threads:
        for seed in SEEDS:
            result = mc.minimize(
                lambda x: (int(3 * x[0]), int(3 - 3 * x[0] + x[1])), SQUARE, max_evals=40, seed=seed, workers=threads
            )
            assert (result.success, result.counts) == (True, None)


# ---- Differences that do not matter ----


def test_jitter_in_the_ninth_digit_goes_on():
    rng = np.random.default_rng(0)
    for seed in SEEDS:
        for budget in (30, 50):
            result = mc.minimize(
                lambda x: curve(x) * rng.normal(1, 3e-9, 2), SQUARE, max_evals=budget, seed=seed, checkpoint=f"{seed}"
            )
        assert (result.n_evals, result.counts) == (50, None)


@pytest.mark.parametrize("n", [1, 3, 30])
@pytest.mark.parametrize("scale", [1, 0.05, 1000])
def test_f0_that_was_rounded_to_three_decimals_goes_on(n, scale):
    def fun(x):
        return np.multiply(curve(x), scale)

    for seed in SEEDS:
        x0 = np.random.default_rng(seed).random((n, 2))
        result = mc.minimize(fun, SQUARE, x0=x0, f0=values_of(fun, x0).round(3), max_evals=30, seed=seed)
        assert (result.n_evals, result.counts) == (30, None)


# ---- Another function ----


def loaded(x, load):
    return x[0], load / x[0]


@pytest.mark.parametrize("first_budget", [3, 100])
@pytest.mark.parametrize("load", [5, 1.05])
def test_other_args_on_resuming_are_refused_and_the_file_untouched(first_budget, load):
    mc.minimize(loaded, [(1, 2)], args=(1,), checkpoint="run", max_evals=first_budget, seed=1)
    before = Path("run").read_bytes()
    with pytest.raises(ValueError, match="not the function that the study.*args.*x0="):
        mc.minimize(loaded, [(1, 2)], args=(load,), checkpoint="run", max_evals=200, seed=1)
    assert Path("run").read_bytes() == before


def test_a_changed_constraint_on_resuming_is_refused():
    options = {"n_constraints": 1, "checkpoint": "run", "seed": 1}
    mc.minimize(lambda x: (curve(x), [x[0] - 0.9]), SQUARE, max_evals=30, **options)
    with pytest.raises(ValueError, match="not the function.*for g1"):
        mc.minimize(lambda x: (curve(x), [x[0] - 0.5]), SQUARE, max_evals=60, **options)


def test_an_earlier_study_of_another_function_is_refused_unless_nothing_is_repeated():
    options = {"x0": mc.minimize(loaded, [(1, 2)], args=(1,), max_evals=30, seed=1), "args": (5,), "max_evals": 30}
    with pytest.raises(ValueError, match="came with x0 are not those of fun"):
        mc.minimize(loaded, [(1, 2)], seed=2, **options)
    assert mc.minimize(loaded, [(1, 2)], seed=2, noisy=False, **options).n_evals == 30


def test_other_output_names_are_refused_before_any_evaluation():
    def fun(x):
        return {"mass": x[0], "sag": 1 / x[0], "cost": 1000 / x[0]}

    mc.minimize(fun, [(1, 2)], obj_names=["mass", "cost"], checkpoint="run", max_evals=10)
    with pytest.raises(ValueError, match="'cost' where these have 'sag'.*x0="):
        mc.minimize(lambda x: pytest.fail("evaluated"), [(1, 2)], obj_names=["mass", "sag"], checkpoint="run")


def solve(budget, load=1, factor=1):
    Path("deck.txt").write_text(f"{load} {{{{t}}}}\n")
    script = f"load, t = map(float, open('deck.txt').read().split()); print(f'mass = {{t}}, sag = {{{factor}*load/t}}')"
    program = mc.Program([sys.executable, "-S", "-c", script], template="deck.txt")
    return mc.minimize(program, {"t": (1, 2)}, obj_names=["mass", "sag"], checkpoint="run", max_evals=budget, seed=1)


@pytest.mark.parametrize(("change", "message"), [({"load": 10}, "deck.txt"), ({"factor": 10}, "command")])
def test_a_changed_template_or_command_is_refused_before_any_evaluation(change, message):
    solve(2)
    with pytest.raises(ValueError, match=f"{message}.* has changed"):
        solve(4, **change)
    assert len(os.listdir("runs")) == 2


def test_a_template_that_is_saved_again_with_the_same_text_resumes():
    solve(2)
    assert solve(3).n_evals == len(os.listdir("runs")) == 3


# ---- Workers ----


def test_workers_that_share_a_file_are_an_error_and_so_is_resuming_their_study():
    lock, both = threading.Lock(), threading.Barrier(2)

    def fun(x):
        with lock:
            Path("input").write_text(repr(float(x[0])))
        try:
            both.wait(0.1)
        except threading.BrokenBarrierError:  # it runs alone
            both.reset()
        with lock:
            value = float(Path("input").read_text())
        return value, 1 - value

    options = {"checkpoint": "run", "max_evals": 60, "seed": 1}
    with ThreadPoolExecutor(2) as threads, pytest.raises(ValueError, match="disturb each other.*share a file"):
        mc.minimize(fun, [(0, 1)], workers=threads, **options)
    with pytest.raises(ValueError, match="an earlier run of this study has shown it"):
        mc.minimize(fun, [(0, 1)], **options)


# ---- Values that are told or given ----


@pytest.mark.parametrize("noisy", [None, True])
def test_a_table_that_is_told_again_adds_no_measurement(noisy):
    optimizer = mc.Optimizer([(0, 1)], 2, noisy=noisy)
    for _ in range(10):
        optimizer.tell([[0.5], [0.5]], [[1.0, 1.0], [1.2, 1.2]])
    result = optimizer.result()
    assert (result.n_evals, result.counts.tolist()) == (2, [2])
    np.testing.assert_allclose([result.F, result.F_error], [[[1.1, 1.1]], [[0.1, 0.1]]])


def test_other_values_for_a_design_are_pooled_and_for_an_id_are_a_correction():
    optimizer = mc.Optimizer([(0, 1)], 2)
    optimizer.tell([0.5], [1, 1])
    optimizer.tell(ids=[1], F=[[10, 10]])
    assert (optimizer.result().F.tolist(), optimizer.result().counts) == ([[10, 10]], None)
    optimizer.tell([0.5], [12, 12])
    assert (optimizer.result().F.tolist(), optimizer.result().counts.tolist()) == ([[11, 11]], [2])


def test_other_values_for_a_design_are_an_error_without_noise():
    optimizer = mc.Optimizer([(0, 1)], 2, noisy=False)
    optimizer.tell([0.5], [1, 1])
    with pytest.raises(ValueError, match="noisy"):
        optimizer.tell([[0.7], [0.5]], [[2, 0], [10, 10]])
    assert optimizer.result().history.F.tolist() == [[1, 1]]


@pytest.mark.parametrize("step", [1, -1])
@without_models
def test_replicates_among_given_rows_are_pooled_in_any_order(step):
    table = need("pandas").DataFrame({"T": [50, 50, 80, 30], "yield": [60, 90, 70, 20], "cost": [2, 2, 3, 1]})[::step]
    options = {"obj_names": ["yield", "cost"], "maximize": [True, False], "x0": table, "f0": table}
    assert sorted(mc.Optimizer({"T": (20, 100)}, **options).result().F.tolist()) == [[20, 1], [75, 2]]
    with pytest.raises(ValueError, match="noisy"):
        mc.Optimizer({"T": (20, 100)}, noisy=False, **options)


@slow
@unsanitized
def test_the_control_does_not_hold_up_refinement():
    """A design that is lost must be given up at once, since no other is in flight."""
    problem = mc.problems.get("zdt1")

    def batches(noisy):
        runs = (
            mc.minimize(lambda X: problem(X), problem.bounds, vectorized=True, noisy=noisy, seed=s) for s in range(20)
        )
        return np.mean([run.n_generations for run in runs])

    assert batches(None) < 1.06 * batches(False)
