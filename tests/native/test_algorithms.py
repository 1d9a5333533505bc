"""One list of tests that every algorithm passes."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import reference
from functions import SQUARE, curve, values_of
from support import LEVELS, assert_same_run, evals, slow, unsanitized, usually, without_models

import moea_c as mc

pytestmark = without_models
ZDT1 = mc.problems.get("zdt1", n_var=5)


def small(algorithm, pop_size=20):
    return replace(algorithm, pop_size=pop_size)


def designs_due(algorithm, count):
    """PDE's children must dominate their parents, so its front advances but does not fill in."""
    return count // 3 if isinstance(algorithm, mc.PDE) else count


def may_stall(algorithm):
    """PAES is a local search, and PDE has only its few non-dominated members as parents."""
    return isinstance(algorithm, mc.PAES | mc.PDE)


def assert_clean_front(result, pop_size):
    F = np.where(result.maximize, -result.F, result.F)
    assert 1 <= len(F) <= pop_size
    assert not reference.dominance(F).any()
    assert len(np.unique(F, axis=0)) == len(F)
    assert (result.F[1:, 0] >= result.F[:-1, 0]).all()


def test_it_finds_the_front(algorithm):
    result = mc.minimize(ZDT1, algorithm=algorithm, max_evals=evals(algorithm, 12_000), seed=1)
    assert_clean_front(result, 100)
    np.testing.assert_array_equal(ZDT1(result.X), result.F)
    assert result.success
    assert result.hypervolume([1.1, 1.1]) > {mc.PAES: 0.7, mc.PDE: 0.5}.get(type(algorithm), 0.84)  # of 0.877


def test_a_seed_gives_the_same_bits_at_every_level(algorithm, monkeypatch):
    for problem in (ZDT1, mc.problems.get("dtlz1", n_obj=3), mc.problems.get("dtlz2", n_obj=5)):
        results = []
        for level in LEVELS:
            monkeypatch.setenv("MOEA_C_SIMD", level)
            results.append(
                mc.minimize(problem, algorithm=small(algorithm, 40), max_evals=evals(algorithm, 2500), seed=5)
            )
            assert_same_run(results[0], results[-1])
    assert not np.array_equal(
        results[0].X, mc.minimize(problem, algorithm=small(algorithm, 40), max_evals=evals(algorithm, 2500), seed=6).X
    )


@pytest.mark.parametrize("budget", [1, 19, 20, 21, 333])
def test_the_budget_is_exact_and_no_evaluation_is_wasted(algorithm, budget):
    calls, budget = [], evals(algorithm, budget)
    result = mc.minimize(
        lambda x: calls.append(x) or curve(x), SQUARE, algorithm=small(algorithm), max_evals=budget, seed=1
    )
    assert len(calls) == result.n_evals == budget
    if budget <= 20:
        assert len(result.F) == mc.is_nondominated(np.unique(values_of(curve, calls), axis=0)).sum()


def test_a_run_does_not_depend_on_its_budget(algorithm):
    budgets = evals(algorithm, 900) * 37 // 100, evals(algorithm, 900)
    short, long = (mc.minimize(ZDT1, algorithm=small(algorithm), max_evals=n, seed=1, history=True) for n in budgets)
    np.testing.assert_array_equal(long.history.X[: budgets[0]], short.history.X)


def test_saving_reading_and_shuffled_partial_tells_change_nothing(algorithm):
    options = {
        "algorithm": small(algorithm),
        "seed": 2,
        "history": True,
        "region": mc.Region(fractions=0.2, warmup=150),
    }
    whole = mc.minimize(ZDT1, max_generations=40, **options)
    optimizer, rng = mc.Optimizer(ZDT1.bounds, 2, **options), np.random.default_rng(0)
    for _ in range(40):
        for part in np.array_split(rng.permutation(optimizer.ask()), 2):
            optimizer = pickle.loads(pickle.dumps(optimizer))
            optimizer.tell(part, ZDT1(part))
            optimizer.result()
    assert_same_run(optimizer.result(), whole)


@slow
@unsanitized
def test_it_converges_with_asynchronous_tells(algorithm):
    def converges(seed):
        optimizer, rng = (mc.Optimizer(ZDT1.bounds, 2, algorithm=small(algorithm), seed=seed), np.random.default_rng(0))
        flight = [x.tobytes() for x in optimizer.ask(32)]
        for finished in rng.integers(32, size=evals(algorithm, 4000)):
            x = np.frombuffer(flight.pop(finished))[None]
            optimizer.tell(x, ZDT1(x))
            new = optimizer.ask(1).tobytes()
            assert new not in flight
            flight.append(new)
        return mc.indicators.gd(optimizer.result().F, ZDT1.pareto_front(300)) < 0.15  # random search: about 1

    assert usually(converges, may_stall(algorithm))


def test_bounds_hold_and_a_fixed_variable_is_exact(algorithm):
    bounds = np.array([(0, 1), (2, 2), (-1e-9, 3e-9), (1e15, 1.1e15), (0.1, 0.1), (-8e307, 8e307)])
    result = mc.minimize(
        lambda x: (x[0] - x[2] * 1e8, x[3] / 1e14 - x[0] + x[5] / 1e308),
        bounds,
        algorithm=small(algorithm),
        max_evals=evals(algorithm, 800),
        seed=1,
        history=True,
    )
    assert ((bounds[:, 0] <= result.history.X) & (bounds[:, 1] >= result.history.X)).all()


def test_all_variables_fixed_ends_after_one_evaluation(algorithm):
    result = mc.minimize(curve, [(0.25, 0.25), (0, 0)], algorithm=algorithm)
    assert (result.n_evals, result.X.tolist(), result.success) == (1, [[0.25, 0]], True)


@pytest.mark.parametrize("pop_size", [1, 2, 3, 5, 25])
def test_a_tiny_population_has_that_size_or_names_the_minimum(algorithm, pop_size):
    least = {mc.ParetoDE: 4, mc.PDE: 4, mc.PAES: 1}.get(type(algorithm), 2)
    if pop_size < least:
        with pytest.raises(ValueError, match=f"at least {least}"):
            small(algorithm, pop_size)
    else:
        result = mc.minimize(ZDT1, algorithm=small(algorithm, pop_size), max_evals=evals(algorithm, 3000), seed=1)
        assert len(result.population.X) == pop_size
        assert_clean_front(result, pop_size)


def test_maximize_mirrors_the_run(algorithm):
    options = {"algorithm": small(algorithm), "max_evals": evals(algorithm, 600), "seed": 1}
    plain = mc.minimize(curve, SQUARE, **options)
    mirrored = mc.minimize(lambda x: np.multiply(curve(x), [-1, 1]), SQUARE, maximize=[True, False], **options)
    assert_clean_front(mirrored, 20)
    np.testing.assert_array_equal(mirrored.F[::-1] * [-1, 1], plain.F)


def test_the_units_of_objectives_and_constraints_do_not_matter(algorithm):
    def scaled(factor, seed):
        def fun(x):
            return curve(x) * factor, np.array([x[1] - 0.1, abs(x[0] - 0.5) - 0.1, x[2] - 0.2]) * factor[[0, 1, 0]]

        return mc.minimize(
            fun, [(0, 1)] * 3, n_constraints=3, algorithm=small(algorithm), max_evals=evals(algorithm, 1500), seed=seed
        )

    tiny_and_huge = np.array([2.0**-40, 2.0**40])  # powers of two scale exactly
    for seed in range(30 if isinstance(algorithm, mc.MOEAD) else 1):  # few runs have a lone feasible design for long
        np.testing.assert_array_equal(scaled(tiny_and_huge, seed).X, scaled(np.ones(2), seed).X)


def test_identical_start_rows_are_evaluated_once(algorithm):
    result = mc.minimize(
        curve,
        SQUARE,
        algorithm=small(algorithm),
        x0=[[0.5, 0.5]] * 20,
        max_evals=evals(algorithm, 200),
        seed=1,
        history=True,
    )
    assert result.n_evals == evals(algorithm, 200)
    assert result.history.X[0].tolist() == [0.5, 0.5]
    assert len(np.unique(result.history.X[:19], axis=0)) == 19  # the control comes next


@pytest.mark.parametrize(("bounds", "designs"), [([(0, 1)] * 2, 4), ([(-2, 3), (0, 9), (5, 5), (0.5, 4.5)], 240)])
def test_a_small_discrete_space_is_evaluated_once_and_ends(algorithm, bounds, designs):
    result = mc.minimize(
        lambda x: (x.sum(), -x[0]), bounds, integrality=True, algorithm=small(algorithm), noisy=False, seed=1
    )
    assert result.n_evals == len(np.unique(result.history.X, axis=0)) == designs
    assert result.success
    assert "no new design" in result.message


def test_an_integer_beside_a_real(algorithm):
    def fun(x):
        return x[0] + x[1] ** 2, -x[0] + (x[1] - 0.1) ** 2

    result = mc.minimize(
        fun,
        [(-2, 3), (-1, 1)],
        integrality=[True, False],
        algorithm=small(algorithm),
        max_evals=evals(algorithm, 1500),
        seed=1,
        history=True,
    )
    assert set(result.history.X[:, 0]) == {-2, -1, 0, 1, 2, 3}
    assert {-2, 3} <= set(result.X[:, 0])
    np.testing.assert_array_equal(values_of(fun, result.X), result.F)


@pytest.mark.parametrize("fun", [lambda x: (7, 7), lambda x: (x[0], 7, 1 - x[0]), lambda x: np.round(curve(x), 1)])
def test_constant_and_repeated_objectives(algorithm, fun):
    result = mc.minimize(fun, SQUARE, algorithm=small(algorithm), max_evals=evals(algorithm, 500), seed=1)
    assert result.n_evals == evals(algorithm, 500)
    assert_clean_front(result, 20)


@pytest.mark.parametrize("n_obj", [1, 2, 3, 4, 10, 40])
@pytest.mark.filterwarnings("ignore:local refinement is off")
def test_any_number_of_objectives(algorithm, n_obj):
    if isinstance(algorithm, mc.Surrogate) and n_obj > 10:
        with pytest.raises(ValueError, match="at most 10 objectives; got 40"):
            mc.Optimizer(SQUARE, n_obj, algorithm=algorithm)
        return
    centres = np.random.default_rng(0).random((n_obj, 3))

    def converges(seed):
        result = mc.minimize(
            lambda X: ((X[:, None] - centres) ** 2).sum(axis=2),
            [(-2, 2)] * 3,
            vectorized=True,
            algorithm=small(algorithm),
            max_evals=evals(algorithm, 900),
            seed=seed,
        )
        assert result.F.shape[1] == n_obj
        assert_clean_front(result, 20)
        return result.F.min() < 0.5  # a random design has about 5

    assert usually(converges, may_stall(algorithm))


def test_infinite_objectives_are_ordinary_values(algorithm):
    def fun(x):
        return (-np.inf, np.inf) if x[0] < 0.2 else (np.inf, -5) if x[0] > 0.9 else curve(x)

    # SharingGA spreads its members over the design space, so most have the same infinite objectives.
    due = 2 if isinstance(algorithm, mc.SharingGA) else designs_due(algorithm, 5)

    def has_both(seed):
        result = mc.minimize(fun, SQUARE, algorithm=small(algorithm), max_evals=evals(algorithm, 1500), seed=seed)
        assert_clean_front(result, 20)
        assert result.n_failed == 0
        return np.isinf(result.F).any() and np.isfinite(result.F).all(axis=1).sum() >= due

    assert usually(has_both, may_stall=isinstance(algorithm, mc.PESA2))  # it tends to lose the extremes


@pytest.mark.parametrize("failure", [None, np.nan, (0.0, np.nan), [None, 0]])
def test_failures_are_counted_and_stay_off_the_front(algorithm, failure):
    result = mc.minimize(
        lambda x: failure if x[0] > 0.5 else (x[0], 1 - x[0]),
        [(0, 1)],
        algorithm=small(algorithm),
        max_evals=evals(algorithm, 600),
        seed=1,
        history=True,
    )
    assert result.n_failed == (result.history.X > 0.5).sum() > 0
    assert result.X.max() <= 0.5
    assert_clean_front(result, 20)


def test_a_function_that_always_fails_stops_early(algorithm):
    result = mc.minimize(lambda x: 1 / 0, SQUARE, algorithm=algorithm, on_error="skip")
    assert (result.success, len(result.F)) == (False, 0)
    assert result.n_failed == result.n_evals <= 300
    assert "Every evaluation failed" in result.message
    assert "ZeroDivisionError" in result.message


def test_an_impossible_constraint_gives_the_nearest_design(algorithm):
    result = mc.minimize(
        lambda x: ((x[0], -x[0]), 1 + x[0] ** 2),
        [(-1, 1)],
        n_constraints=1,
        algorithm=small(algorithm),
        max_evals=evals(algorithm, 1000),
        seed=1,
    )
    assert (result.success, result.feasible) == (False, False)
    assert "No feasible design" in result.message
    assert np.abs(result.X).max() < 0.02


def test_inequalities_and_equalities_are_met(algorithm):
    result = mc.minimize(
        lambda x: ((x[0], x[1]), (0.2 - x[0], x[0] + x[1] - 1)),
        SQUARE,
        n_constraints=2,
        n_equalities=1,
        equality_tol=0.01,
        algorithm=small(algorithm),
        max_evals=evals(algorithm, 3000),
        seed=1,
    )
    assert result.success
    assert len(result.X) >= 5
    assert (result.G[:, 0] <= 0).all()
    assert (np.abs(result.X.sum(axis=1) - 1) <= 0.01 + 1e-12).all()


@slow
@pytest.mark.parametrize("side", ["internal", "external"])
def test_a_region_works_with_constraints_and_maximised_objectives(algorithm, side):
    def wanted(F):
        return ((F[:, 0] <= 0.4) & (F[:, 1] >= -0.6)) == (side == "internal")

    due = 3 if isinstance(algorithm, mc.PDE) else 15  # its front does not fill in

    def fills_it(seed):
        result = mc.minimize(
            lambda x: (np.multiply(curve(x), [1, -1]), 0.05 - x[0]),
            SQUARE,
            n_constraints=1,
            maximize=[False, True],
            region=mc.Region([0.4, -0.6], side=side),
            algorithm=small(algorithm, 40),
            max_evals=evals(algorithm, 5000),
            seed=seed,
        )
        assert result.success == wanted(result.F).all()
        assert result.X[:, 0].min() >= 0.05
        return wanted(result.population.F).mean() >= 0.9 and len(result.F) >= due

    assert usually(fills_it, may_stall(algorithm))


@slow
def test_fractions_keep_the_extremes_in_the_population_and_out_of_the_front(algorithm):
    region = mc.Region(fractions=0.3, warmup=evals(algorithm, 2000))

    def finds_the_limits(seed):
        result = mc.minimize(
            lambda x: (x[0], 1 - x[0] + x[1]),
            SQUARE,
            region=region,
            algorithm=small(algorithm, 40),
            max_evals=evals(algorithm, 6000),
            seed=seed,
        )
        assert result.success == (result.limits >= result.F).all()
        has_ends = (result.population.F.min(axis=0) < 0.15).all() and np.allclose(result.limits, 0.7, atol=0.05)
        inside = (result.limits >= result.population.F).all(axis=1).mean()
        return has_ends and (inside >= 0.8 or isinstance(algorithm, mc.PDE))  # it is slow to move its members

    assert usually(finds_the_limits, may_stall(algorithm))


def test_a_warmup_is_spent_outside_the_region(algorithm):
    def share_inside(evaluations, seed):
        region = mc.Region([0.7, 0.7], warmup=evals(algorithm, 3000) // 3)
        options = {"region": region, "algorithm": small(algorithm), "max_evals": evaluations, "seed": seed}
        result = mc.minimize(lambda x: (x[0], 1 - x[0] + x[1]), SQUARE, **options)
        return (result.population.F <= 0.7).all(axis=1).mean()

    assert usually(lambda seed: share_inside(evals(algorithm, 3000) * 3 // 10, seed) <= 0.1)
    assert usually(lambda seed: share_inside(evals(algorithm, 3000), seed) >= 0.9, may_stall(algorithm))


def test_a_run_that_ends_within_its_warmup_says_so(algorithm):
    options = {"algorithm": small(algorithm), "max_evals": 30, "seed": 1}
    result = mc.minimize(curve, SQUARE, region=mc.Region(fractions=0.1, warmup=30), **options)
    assert not result.success
    assert "warmup takes the first 30 evaluations" in result.message
    assert "warmup" not in mc.minimize(curve, SQUARE, region=mc.Region(fractions=0.1, warmup=29), **options).message


def test_an_unreachable_region_gives_the_nearest_designs(algorithm):
    def comes_near(seed):
        result = mc.minimize(
            curve,
            SQUARE,
            region=mc.Region([None, -1]),
            algorithm=small(algorithm),
            max_evals=evals(algorithm, 2000),
            seed=seed,
        )
        assert (result.success, result.feasible) == (False, True)
        assert "region" in result.message
        return result.F[:, 1].max() < 0.2

    assert usually(comes_near, may_stall(algorithm))


def test_tol_stops_a_converged_run(algorithm):
    """Surrogate gets a small population, whose shorter windows save time."""
    algorithm = small(algorithm) if isinstance(algorithm, mc.Surrogate) else algorithm
    result = mc.minimize(mc.problems.get("zdt1", n_var=2), algorithm=algorithm, tol=1e-3, max_evals=50_000, seed=1)
    assert "tol" in result.message
    assert 1000 <= result.n_evals < 20_000
