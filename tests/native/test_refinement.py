"""Adaptive's local refinement, its way across infeasible bands, and its leaps to far ends."""

import copy
import itertools
import pickle

import numpy as np
import pytest
from data import make_refinement
from support import TESTS, assert_same_run, at_least, benchmark, need, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
SPHERE = {"bounds": [(-1, 1)] * 8, "n_constraints": 1, "n_equalities": 1}
ANGLES = np.linspace(0, np.pi / 2, 100)
CIRCLE = -2 * np.c_[np.cos(ANGLES), np.sin(ANGLES)]


def sphere(X):
    return np.c_[X[:, :4].sum(axis=1), X[:, 4:8].sum(axis=1)], (X[:, :8] ** 2).sum(axis=1) - 1


def share(result, front=CIRCLE):
    reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    return result.hypervolume(reference) / mc.indicators.hypervolume(front, reference)


def solve(fun=sphere, max_evals=2000, **arguments):
    return mc.minimize(fun, **SPHERE | arguments, vectorized=True, max_evals=max_evals)


# ---- What it finds


@pytest.mark.parametrize("seed", range(10))
def test_an_equality_is_met_along_the_whole_front(seed):
    result = solve(seed=seed)
    assert np.abs((result.X**2).sum(axis=1) - 1).max() <= 1e-4
    assert share(result) > 0.99


@pytest.mark.parametrize("digits", [4, 6])
def test_probes_are_sized_to_printed_digits(digits):
    def printed(X):
        return tuple(np.vectorize(lambda value: float(f"{value:.{digits}g}"))(part) for part in sphere(X))

    assert min(share(solve(printed, seed=seed)) for seed in range(5)) > 0.97


def test_a_tight_tolerance_and_wild_units_are_met():
    def scaled(X):
        F, h = sphere(X / 1e6)
        return F * [1e-9, 1e12], 1e3 * h

    result = solve(scaled, bounds=[(-1e6, 1e6)] * 8, equality_tol=1e-6, max_evals=3000, seed=1)
    assert share(result, CIRCLE * [1e-9, 1e12]) > 0.99


@slow
@unsanitized
@pytest.mark.parametrize("outputs", ["exact", "rounded"])
@pytest.mark.parametrize(("name", "max_evals"), [("chain", 3188), ("cantilever", 13333)])
def test_it_has_the_sweep_s_front_from_as_many_calls(name, max_evals, outputs):
    smooth, peers, loop = map(benchmark, ["problems.smooth", "peers.smooth", "loop"])
    task = smooth.tuning()[name]
    seen = smooth.rounded(task) if outputs == "rounded" else task
    for seed in range(3):
        (volume,) = loop.run(seen, mc.Adaptive(), [max_evals], seed).volumes
        assert volume / smooth.best_known(task) > max(peers.figures(task, peers.SWEEP)[1], 0.97)


def test_a_rotated_ill_conditioned_pair_is_solved():
    """Half of the runs reach this share by 2,000 evaluations, and 19 in 20 by 3,000."""
    rng = np.random.default_rng(0)
    axes, centres = np.linalg.qr(rng.normal(size=(10, 10)))[0] * np.logspace(0, 2.5, 10), rng.uniform(-3, 3, (2, 10))

    def fun(X):
        return np.stack([(((X - centre) @ axes) ** 2).sum(axis=1) for centre in centres], axis=1)

    front = fun(np.linspace(*centres, 100))
    results = (mc.minimize(fun, [(-5, 5)] * 10, vectorized=True, max_evals=3000, seed=seed) for seed in range(9))
    assert at_least(5, (share(result, front) > 0.998 for result in results))


def test_one_objective_is_minimised_on_its_equality():
    result = solve(lambda X: (X.sum(axis=1, keepdims=True), sphere(X)[1]), max_evals=500, seed=1)
    assert result.feasible
    assert result.F[0, 0] == pytest.approx(-np.sqrt(8), abs=1e-3)


def test_five_objectives_have_a_front_on_their_equality():
    result = solve(lambda X: (X[:, :5], sphere(X)[1]), max_evals=3000, seed=1)
    assert len(result.F) == 100
    assert np.median(np.linalg.norm(result.F, axis=1)) > 0.99


@pytest.mark.parametrize("chance", [0.05, 0.2])
def test_failed_probes_and_trials_are_survived(chance):
    rng = np.random.default_rng(0)

    def failing(X):
        F, h = sphere(X)
        lost = rng.random(len(X)) < chance
        return np.where(lost[:, None], np.nan, F), np.where(lost, np.nan, h)

    assert share(solve(failing, max_evals=3000, seed=1)) > 0.98


def shares_with_discrete_variables(coupling, max_evals):
    def fun(X):
        F, h = sphere(X[:, :8] - coupling * (X[:, 8:13] - 13).sum(axis=1, keepdims=True))
        return F + 0.02 * np.abs(X[:, 8:13] - 13).sum(axis=1, keepdims=True) + 0.2 * (X[:, 13:] != 2), h

    bounds = [*SPHERE["bounds"], *[mc.Integer(0, 20)] * 5, mc.Choice(["a", "b", "c"])]
    return (share(solve(fun, bounds=bounds, max_evals=max_evals, seed=seed)) for seed in range(21))


@unsanitized
def test_discrete_variables_are_held_in_a_step():
    """Nine runs in ten reach this share."""
    assert at_least(11, (value > 0.98 for value in shares_with_discrete_variables(0, 10_000)))


@slow
@unsanitized
def test_discrete_variables_that_break_the_equality_are_changed_by_mended_children():
    """Four runs in five reach 0.9, and one in three 0.98. Without mending the median is about 0.72."""
    shares, again = itertools.tee(shares_with_discrete_variables(0.01, 20_000))
    assert at_least(11, (value > 0.9 for value in shares))
    assert any(value > 0.98 for value in again)


@pytest.mark.parametrize("way", ["linear", "repair"])
def test_probes_that_are_moved_off_their_axes_still_give_steps(way):
    """With the first two variables tied as x0 = 2 x1, the first objective reaches only -sqrt(3.8)."""

    def repair(X):
        X[:, 1] = (2 * X[:, 0] + X[:, 1]).clip(-2.5, 2.5) / 5
        X[:, 0] = 2 * X[:, 1]
        return X

    tie = {"linear": ([[1, -2, 0, 0, 0, 0, 0, 0]], 0, 0)} if way == "linear" else {"repair": repair}
    result = solve(**tie, history=True, seed=1)
    np.testing.assert_allclose(result.history.X[:, 0], 2 * result.history.X[:, 1], atol=1e-12)
    assert share(result, CIRCLE * [np.sqrt(0.95), 1]) > 0.99


def test_a_log_scale_a_maximum_and_a_region_are_heeded():
    def fun(X):
        F, h = sphere(np.log10(X))
        return F * [1, -1], h

    region = mc.Region(limits=[-1, 1])
    result = solve(fun, bounds=[mc.Real(0.1, 10, log=True)] * 8, maximize=[False, True], region=region, seed=1)
    assert len(result.F) == 100
    assert (np.abs(result.F) >= 1).all()
    assert np.median(np.hypot(*result.F.T)) > 1.999
    assert np.ptp(result.F[:, 0]) > 0.95 * (np.sqrt(3) - 1)


def test_a_rugged_problem_seldom_pays_for_probes():
    """Two probes in a row differ by a tiny step of two variables. In one run in 20 the test lines miss the ripples."""

    def count_probes(result):
        steps = np.abs(np.diff(result.history.X, axis=0))
        return (((steps > 0).sum(axis=1) == 2) & (steps.max(axis=1) < 0.01)).sum()

    rugged = [mc.minimize(mc.problems.get("zdt4"), max_evals=1000, history=True, seed=seed) for seed in range(40)]
    assert sum(count_probes(result) >= 5 for result in rugged) <= 8
    assert count_probes(solve(max_evals=1000, history=True, seed=1)) > 100


def test_probes_stay_out_of_the_population():
    twins = []

    def count_twins(result):
        X = result.population.X
        twins.append(np.tril(np.abs(X[:, None] - X).max(axis=2) < 1e-6, -1).sum())

    solve(max_evals=500, callback=count_twins, seed=1)
    assert max(twins) <= 2


def test_a_narrow_valley_is_learnt_and_not_taken_for_noise():
    smooth, loop = map(benchmark, ["problems.smooth", "loop"])
    task = smooth.tuning()["calibration"]
    volumes = [loop.run(task, mc.Adaptive(), [4000], seed).volumes[0] for seed in range(5)]
    assert np.median(volumes) > 0.985 * smooth.best_known(task)


def test_the_result_is_not_made_of_probes_and_none_dominates_it():
    result = solve(max_evals=500, history=True, seed=2)
    assert np.sort(np.hypot(*np.diff(result.F, axis=0).T))[len(result.F) // 4] > 1e-3
    feasible = result.history.F[np.abs(result.history.G[:, 0]) <= 1e-4]
    assert not (feasible[:, None] < result.F).all(axis=2).any()


def test_tol_does_not_stop_a_descent_that_has_no_feasible_design_yet():
    def fun(X):
        return np.c_[X[:, :75].sum(axis=1), X[:, 75:].sum(axis=1)], (X**2).sum(axis=1) - 1

    result = solve(fun, bounds=[(-1, 1)] * 150, max_evals=None, tol=1e-3, seed=1)
    assert share(result, CIRCLE * np.sqrt(75) / 2) > 0.99


@slow
def test_tol_does_not_stop_a_run_whose_front_waits_for_a_long_descent():
    """The front is x0's while the first descent is probing. A stop there would leave a share of 0.001."""

    def fun(X):
        return np.c_[X[:, :125].sum(axis=1), X[:, 125:].sum(axis=1)], (X**2).sum(axis=1) - 1

    small = {"algorithm": mc.Adaptive(50), "x0": np.eye(250)[:1]}
    result = solve(fun, bounds=[(-1, 1)] * 250, **small, max_evals=None, tol=1e-2, seed=1)
    assert share(result, CIRCLE * np.sqrt(125) / 2) > 0.9


# ---- What always holds


def test_cuts_orders_and_reloads_do_not_change_the_run():
    whole = solve(max_evals=1200, noisy=False, seed=3)
    optimizer, rng = mc.Optimizer(n_obj=2, **SPHERE, history=True, seed=3), np.random.default_rng(0)
    while optimizer.n_evals < 1200:
        X = optimizer.ask()[: 1200 - optimizer.n_evals]
        for part in np.array_split(rng.permutation(X), 2):
            optimizer = pickle.loads(pickle.dumps(optimizer))
            optimizer.tell(part, *sphere(part))
    assert_same_run(whole, optimizer.result())


def test_a_checkpoint_resumes_in_the_midst_of_any_job(tmp_path):
    for max_evals in range(90, 901, 27):
        resumed = solve(max_evals=max_evals, checkpoint=tmp_path / "run.moea", history=True, seed=4)
    assert_same_run(solve(max_evals=900, history=True, seed=4), resumed)


@pytest.mark.parametrize("in_flight", [4, 30])
def test_answers_may_come_late_and_in_any_order(in_flight):
    optimizer, rng = mc.Optimizer(n_obj=2, **SPHERE, seed=1), np.random.default_rng(0)
    waiting = list(optimizer.ask(in_flight))
    while optimizer.n_evals < 2000 + 200 * in_flight:
        X = waiting.pop(rng.integers(in_flight))[None]
        optimizer.tell(X, *sphere(X))
        waiting += list(optimizer.ask(1))
    assert share(optimizer.result()) > 0.99


def test_a_design_in_flight_is_not_asked_for_again():
    """This repair would hide the repeat."""
    rng = np.random.default_rng(0)
    optimizer = mc.Optimizer(n_obj=2, **SPHERE, repair=lambda X: X * (1 - 1e-9 * rng.random(X.shape)), seed=1)
    while optimizer.n_evals < 400:
        X, more = optimizer.ask(), optimizer.ask(1)
        assert np.abs(X - more).max(axis=1).min() > 2e-9
        optimizer.tell(X := np.vstack([X, more]), *sphere(X))


def test_designs_that_are_never_told_do_not_block_it():
    optimizer, rng = mc.Optimizer(n_obj=2, **SPHERE, seed=1), np.random.default_rng(0)
    while optimizer.n_evals < 4000:
        X = optimizer.ask()
        X = X[rng.random(len(X)) > 0.01]
        optimizer.tell(X, *sphere(X))
    assert share(optimizer.result()) > 0.98


@pytest.mark.parametrize("batch", [1, 64])
def test_a_batch_of_the_caller_s_keeps_its_size(batch):
    optimizer = mc.Optimizer(n_obj=2, **SPHERE, algorithm=mc.Adaptive(batch=batch), seed=1)
    make_refinement.go_on(optimizer, sphere, 1)
    while optimizer.n_evals < 2000 + 100 * batch:
        X = optimizer.ask()
        assert len(X) == batch
        optimizer.tell(X, *sphere(X))


@pytest.mark.parametrize("batch", [1, 64])
def test_refinement_works_within_a_batch_of_the_caller_s(batch):
    """With 64, four runs in five reach this share."""
    results = (solve(algorithm=mc.Adaptive(batch=batch), max_evals=2000 + 100 * batch, seed=seed) for seed in range(21))
    assert at_least(11, (share(result) > 0.99 for result in results))


def test_a_failed_ask_hands_out_the_same_probes_again():
    failing = False

    def repair(X):
        if failing:
            raise OSError("no licence")
        return X

    optimizer = mc.Optimizer(n_obj=2, **SPHERE, repair=repair, seed=1)
    twin = copy.deepcopy(make_refinement.go_on(optimizer, sphere, 105))
    failing = True
    with pytest.raises(OSError, match="no licence"):
        optimizer.ask()
    failing = False
    np.testing.assert_array_equal(optimizer.ask(), twin.ask())


def test_stored_states_go_on():
    descending, pushing = (
        mc.Optimizer.load(TESTS / "data" / "refinement" / f"{name}.moea") for name in ("descending", "pushing")
    )
    result = make_refinement.go_on(descending, make_refinement.on_sphere, 1000).result()
    assert np.hypot(*result.F.T).min() > 0.999 * np.sqrt(2)
    assert (pushing.result().population.G > 0).mean() > 0.5
    assert pushing.result().F.sum(axis=1).min() >= 2
    assert make_refinement.go_on(pushing, make_refinement.behind_band, 30_000).result().F.sum(axis=1).min() <= 1.2


# ---- Bands and far ends


@slow
@unsanitized
@pytest.mark.parametrize("name", ["C1-DTLZ3", "DC2-DTLZ1", "DC2-DTLZ3", "DC3-DTLZ1", "DC3-DTLZ3"])
def test_infeasible_bands_are_crossed_in_nine_runs_of_ten(name):
    need("pymoo")
    bands = benchmark("problems.bands")
    task = bands.task(name)
    arguments = {"n_constraints": task.n_constraints, "vectorized": True, "max_evals": bands.EVALUATIONS}
    results = (mc.minimize(task.fun, task.bounds, **arguments, seed=seed) for seed in range(10))
    assert at_least(9, (result.feasible and bands.distance(name, result.F) <= bands.ON_FRONT for result in results))


@unsanitized
def test_the_far_end_of_a_water_network_is_found_unaided():
    task = benchmark("problems.water").task()
    result = mc.minimize(task.fun, task.bounds, n_constraints=1, vectorized=True, max_evals=5000, seed=1)
    assert np.ptp(result.F[:, 0]) > 0.95 * (task.nadir[0] - task.ideal[0])
