"""Problems on which single runs of the default can go badly wrong. A user gets one run, so most tests ask it of all."""

import csv
import itertools

import numpy as np
import pytest
from support import ROOT, at_least, need, slow, unsanitized, usually, without_models

import moea_c as mc

pytestmark = [without_models, unsanitized]


def scaled_volume(F, ideal, nadir):
    return mc.indicators.hypervolume((F - ideal) / np.subtract(nadir, ideal), np.full(F.shape[1], 1.1))


def as_function(problem):
    """pymoo's formulas, without the cost of its checks."""

    def fun(X):
        problem._evaluate(X, out := {})
        return out["F"], np.reshape(out["G"], (len(X), -1))

    return fun


def test_every_run_finds_mw1_s_narrow_feasible_region():
    fun = as_function(need("pymoo.problems").get_problem("mw1"))
    for seed in range(20):
        optimizer, feasible = mc.Optimizer([(0, 1)] * 15, 2, n_constraints=1, seed=seed), False
        while not feasible:
            F, G = fun(X := optimizer.ask())
            optimizer.tell(X, F, G)
            feasible = (G <= 0).any()
            assert optimizer.n_evals <= 20_000


@slow
@pytest.mark.parametrize(("first", "second", "share"), [(15, 17, 1), (20, 21, 0.999), (1, 15, 0.99)])
def test_two_multimodal_functions_against_the_best_evolutionary_peer(first, second, share):
    """On 1/15 it is only level with MOEA/D-DE, within the spread of the seeds, and 4% ahead of the other peers. On
    20/21 three runs in ten end in a second basin, so the median of a few seeds would be luck."""
    pair = [need("cocoex").BareProblem("bbob", number, 10, instance) for number, instance in [(first, 2), (second, 4)]]

    def fun(X):
        return np.array([[function(x) for function in pair] for x in X])

    ends = fun([function.best_parameter() for function in pair])
    runs = (mc.minimize(fun, [(-5, 5)] * 10, vectorized=True, max_evals=20_000, seed=seed) for seed in range(25))
    rows = csv.DictReader((ROOT / "benchmarks/data/peers.csv").read_text().splitlines())
    name = f"bbob {first}/{second}, 10 var."
    best = max(float(row["20000"]) for row in rows if row["problem"] == name and "CMA" not in row["peer"])
    assert at_least(13, (scaled_volume(run.F, ends.min(axis=0), ends.max(axis=0)) >= share * best for run in runs))


@pytest.mark.parametrize("sign", [1, -1])
def test_no_variable_stays_on_a_bound_when_its_best_value_is_tiny_against_its_range(sign):
    centres = np.array([-10.4, -8, -9.6, -6.4, -8.8]) + np.array([[0], [0.5]])

    def fun(X):
        return ((np.log10(sign * X)[:, None] - centres) ** 2).sum(axis=2)

    bounds = [sorted([sign * 1e-12, sign * 1e-4])] * 5
    for seed in range(20 if sign == 1 else 5):
        result = mc.minimize(fun, bounds, vectorized=True, max_evals=10_000, seed=seed)
        assert scaled_volume(result.F, 0, 1.25) > 0.99 * (1.21 - 1 / 6)


@slow
@pytest.mark.parametrize("share_turned", [0, 0.5])
def test_many_integers_under_a_constraint_that_only_counts(share_turned):
    """A share of the variables run the other way. With half of them, about one run in ten ends infeasible."""
    rng = np.random.default_rng(0)
    needed, turned = rng.integers(0, 11, 150), rng.random(150) < share_turned

    def fun(X):
        amounts = np.where(turned, 10 - X, X)
        return amounts.sum(axis=1, keepdims=True), (amounts < needed).sum(axis=1, keepdims=True)

    def solves(seed):
        result = mc.minimize(
            fun, [mc.Integer(0, 10)] * 150, vectorized=True, n_constraints=1, max_evals=25_000, seed=seed
        )
        return result.feasible and result.F.min() <= 1.01 * needed.sum()

    assert usually(solves)


def on_sphere(divisions, shrink=1.0):
    """Das and Dennis's points for eight objectives."""
    corners = np.eye(8)[list(itertools.combinations_with_replacement(range(8), divisions))]
    points = shrink * corners.mean(axis=1) + (1 - shrink) / 8
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def test_eight_objectives_are_covered_better_than_by_nsga3_s_directions_with_perfect_convergence():
    result = mc.minimize(mc.problems.get("dtlz2", n_obj=8), algorithm=mc.Adaptive(156), max_evals=50_000, seed=0)
    directions, front = np.vstack([on_sphere(3), on_sphere(2, 0.5)]), on_sphere(7)
    assert len(result.F) == len(directions)
    assert mc.indicators.igd_plus(result.F, front) < mc.indicators.igd_plus(directions, front)


def test_ten_batches_of_200_beat_twenty_generations_of_nsga2():
    def median(algorithm):
        runs = [mc.minimize(mc.problems.get("zdt3"), algorithm=algorithm, max_evals=2000, seed=s) for s in range(9)]
        return np.median([run.hypervolume([1.1, 1.1]) for run in runs])

    assert median(mc.Adaptive(batch=200)) > median(mc.NSGA2())


@slow
def test_proven_steps_cross_the_local_fronts_of_dtlz1():
    """Six runs in ten have arrived by then, and under half if descents polish each local front. It takes this many
    seeds to tell the two apart."""
    runs = (mc.minimize(mc.problems.get("dtlz1"), max_evals=5000, seed=seed) for seed in range(301))
    assert at_least(151, (run.F.sum(axis=1).mean() < 0.75 for run in runs))  # 0.5 on the front, 1 on the next
