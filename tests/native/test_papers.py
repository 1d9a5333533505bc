"""What the papers claim, on fewer seeds than `make reproduce` uses."""

import numpy as np
import pytest
import reference
from scipy import stats
from support import TESTS, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models


def runs(problem, algorithm, seeds=10, **options):
    return [mc.minimize(problem, algorithm=algorithm, seed=seed, **options) for seed in range(seeds)]


@slow
@pytest.mark.parametrize(("name", "printed"), [("mop2", 0.361), ("mop3", 0.445), ("mop4", 0.387), ("zdt6", 0.365)])
@unsanitized
def test_nsga2_spreads_as_in_deb_s_table_and_better_than_paes(name, printed):
    problem = mc.problems.get(name)
    front = problem.pareto_front()
    nsga2, paes = (
        np.mean([mc.indicators.spacing_deviation(result.F, front) for result in runs(problem, algorithm)])
        for algorithm in (mc.NSGA2(), mc.PAES(variation=mc.BitString(mutation_rate=0.01, code="binary")))
    )
    assert nsga2 < min(1.15 * printed, paes)


@slow
@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("mop1", 0.0024544),
        ("mop2", 0.0003246),
        ("mop3", 0.0026627),
        ("mop4", 0.0314712),
        ("mop6", 0.0034270),
        ("zdt1", 0.0006151),
        ("zdt2", 0.0006516),
        ("zdt3", 0.0005631),
        ("zdt4", 0.6182576),
        ("zdt6", 0.0238862),
    ],
)
@unsanitized
def test_pareto_de_converges_as_in_madavan_s_table(name, printed):
    problem = mc.problems.get(name, n_var=2 if name == "mop2" else None)
    front = problem.pareto_front(20_000)
    distances = [mc.indicators.gd(result.F, front) for result in runs(problem, mc.ParetoDE(), seeds=15)]
    assert np.median(distances) < 3 * printed  # a stray design in one run can multiply the mean


@pytest.mark.parametrize("side", ["internal", "external"])
@pytest.mark.parametrize(
    ("name", "limits", "algorithm", "evals"),
    [
        ("borges1", [-3, -2], mc.SharingGA(60, 0.2, variation=mc.BitString(10, "two-point", 0.85, 0.033)), 2000),
        pytest.param(
            "borges2",
            [4, 2.48, 2.236],
            mc.SharingGA(100, 0.4, variation=mc.BitString(20, "two-point", 0.85, 0.01)),
            30_000,
            marks=unsanitized,
        ),
    ],
)
def test_the_sharing_ga_fills_the_wanted_side(name, limits, algorithm, evals, side):
    problem = mc.problems.get(name)
    front = problem.pareto_front(2000)
    part = front[(front <= limits).all(axis=1) == (side == "internal")]
    for result in runs(problem, algorithm, 3, region=mc.Region(limits, side=side), max_evals=evals):
        assert ((limits >= result.population.F).all(axis=1) == (side == "internal")).mean() >= 0.9
        assert mc.indicators.igd(result.F / np.ptp(front, axis=0), part / np.ptp(front, axis=0)) < 0.06


@unsanitized
def test_mating_within_the_front_speeds_up_the_selection_of_child_against_parent():
    problem = mc.problems.get("zdt1")
    front, everyone = (
        np.mean([mc.indicators.gd(result.F, problem.pareto_front()) for result in runs(problem, algorithm, 3)])
        for algorithm in (mc.ParetoDE(selection="parent", mating=mating) for mating in ("front", "all"))
    )
    assert front < min(0.0025, everyone / 2)


def test_every_member_is_a_target_and_only_the_front_gives_the_other_vectors():
    x0 = np.column_stack([np.arange(10.0), np.r_[np.zeros(4), np.arange(100, 700, 100)]])
    f0 = np.column_stack([x0[:, 0], -x0[:, 0] + x0[:, 1]])
    algorithm = mc.ParetoDE(10, crossover=1, base="current", mating="front")
    trials = mc.Optimizer([(-9, 19), (-1000, 1000)], algorithm=algorithm, x0=x0, f0=f0, seed=0).ask()
    assert sorted(trials[:, 1]) == sorted(x0[:, 1])  # the front's differences are 0 there


def test_pde_breeds_from_the_front_and_admits_only_a_child_that_dominates_its_parent():
    x0 = np.column_stack([np.arange(8.0), np.r_[np.zeros(4), 1, 2, 3, 4], np.arange(8.0)])
    f0 = np.column_stack([x0[:, 0], -x0[:, 0] + 10 * x0[:, 1]])
    optimizer = mc.Optimizer([(-99, 99)] * 3, algorithm=mc.PDE(8, crossover=0), x0=x0, f0=f0, seed=0)
    trials = optimizer.ask(3)
    assert (trials[:, 1] == 0).all()
    parents = [next(i for i in range(4) if i in trial[[0, 2]]) for trial in trials]
    F = f0[parents] + [(-0.25, 0), (-0.5, 0.125), (0, 0)]
    optimizer.tell(trials, F)
    optimizer.tell(rest := optimizer.ask(), np.full((len(rest), 2), 50))
    members = optimizer.result().population.X.tolist()
    assert [trial in members for trial in [*trials.tolist(), *rest.tolist()]] == [True] + [False] * 7


def limit_errors(name, fraction, algorithm, seeds=5, max_evals=25_000, warmup=0):
    problem = mc.problems.get(name)
    front, region = problem.pareto_front(), mc.Region(fractions=fraction, warmup=warmup)
    extent = np.ptp(front, axis=0)
    limits = np.array([result.limits for result in runs(problem, algorithm, seeds, region=region, max_evals=max_evals)])
    return (np.abs(limits - (front.max(axis=0) - fraction * extent)) / extent).max(axis=1)


@slow
@pytest.mark.parametrize(("name", "fraction"), [("borges2", 0.5), ("dtlz1", 0.3), ("zdt3", 0.3), ("zdt4", 0.3)])
@pytest.mark.parametrize("algorithm", [None, mc.NSGA2()], ids=["default", "NSGA2"])
@unsanitized
def test_limits_from_fractions_are_within_five_percent(name, fraction, algorithm):
    """In nine runs of ten. docs/papers.md has the rates of the misses, which are below 3%, and their causes."""
    assert (limit_errors(name, fraction, algorithm, 20) > 0.05).sum() <= 2


@pytest.mark.parametrize("warmup", [0, 10_000])
@unsanitized
def test_the_sharing_ga_finds_the_limits_of_its_second_problem(warmup):
    algorithm = mc.SharingGA(100, 0.3, variation=mc.BitString(20, "two-point", 0.85, 0.01))
    assert limit_errors("borges2", 0.5, algorithm, 2, 30_000, warmup).max() < 0.05


def test_a_design_that_is_best_by_a_hair_and_poor_in_the_rest_holds_no_extreme():
    F = np.array([(0, 1, 1), (1, 0, 1), (1, 1, 0), (0.5, 0.5, 0.5), (-1e-6, 0.999, 300), (200, -1e-6, 0.999)])
    optimizer = mc.Optimizer([(0, 9)], x0=np.arange(6.0), f0=F, region=mc.Region(fractions=0.25))
    np.testing.assert_allclose(optimizer.result().limits, 0.75)


def test_a_sound_end_is_not_taken_for_lopsided_on_the_scale_of_one_that_is():
    F = np.array([(0, 54), (1e-6, 1), (0.09, 0.7), (1, 0)])
    optimizer = mc.Optimizer([(0, 9)], x0=np.arange(4.0), f0=F, region=mc.Region(fractions=0.25))
    np.testing.assert_allclose(optimizer.result().limits, 0.75, atol=1e-5)


def test_nsga2_covers_a_region_of_zdt1_from_end_to_end():
    for result in runs(mc.problems.get("zdt1"), mc.NSGA2(), region=mc.Region([0.4, 0.6])):
        assert len(result.F) >= 90
        assert (result.F <= [0.4, 0.6]).all()
        assert np.diff(np.r_[0.16, result.F[:, 0], 0.4]).max() < 0.015


def survivors(algorithm, F, X=None, **options):
    X = np.arange(len(F))[:, None] if X is None else X
    optimizer = mc.Optimizer([(0, 1000)] * X.shape[1], F.shape[1], algorithm=algorithm, x0=X, f0=F, seed=0, **options)
    return optimizer.result().population


def spea2_by_the_book(F, k):
    def distances(rows):
        scaled = (F[rows] - F[rows].min(axis=0)) / np.ptp(F[rows], axis=0)
        return np.linalg.norm(scaled[:, None] - scaled, axis=2)

    dominates = reference.dominance(F)
    raw = dominates.sum(axis=1) @ dominates
    front = np.flatnonzero(raw == 0)
    if len(front) <= k:
        return np.argsort(raw + 1 / (np.sort(distances(np.arange(len(F))))[:, int(len(F) ** 0.5)] + 2))[:k]
    apart, left = distances(front), list(range(len(front)))
    while len(left) > k:
        left.remove(min(left, key=lambda i: sorted(apart[i, left])))
    return front[left]


@pytest.mark.parametrize("seed", range(20))
def test_spea2_s_survivors_equal_brute_force(seed, level):
    rng = np.random.default_rng(seed)
    F = rng.random((40, 2 + seed % 3))
    F = F / F.sum(axis=1, keepdims=True) if seed % 2 else F
    assert set(survivors(mc.SPEA2(20), F).X[:, 0]) == set(spea2_by_the_book(F, 20))


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2], [2, 1, 0], [2, 0, 1], [0, 2, 1], [1, 2, 0]])
def test_spea2_drops_the_point_between(order):
    F = np.array([(0, 10), (1, 9), (10, 0)])[order]
    assert sorted(survivors(mc.SPEA2(2), F).F[:, 0]) == [0, 10]


@pytest.mark.parametrize("limits", [None, [0.6, 0.7]])
@pytest.mark.parametrize("seed", range(10))
def test_the_sharing_ga_s_survivors_equal_brute_force(seed, limits):
    rng = np.random.default_rng(seed)
    X, F, sigma, alpha, beta = rng.random((30, 2)), rng.random((30, 2)), 0.7, 2, 1.5
    ranges = np.ptp(F[reference.rank(F) == 0], axis=0)
    excess = np.maximum(F - (limits or np.inf), 0) / np.where(ranges > 0, ranges, np.ptp(F, axis=0))
    penalty = np.sqrt(((excess > 0) + excess**2).sum(axis=1))
    alive = list(range(15))
    for child in range(15, 30):
        alive.append(child)
        sharing = np.maximum(1 - (np.linalg.norm(X[alive, None] - X[alive], axis=2) / sigma) ** alpha, 0).sum(axis=1)
        fitness = (1 + reference.dominance(F[alive]).sum(axis=0)) ** beta * (1 + sharing)
        del alive[np.argmax(fitness * (1 + fitness.max() * penalty[alive]))]
    algorithm = mc.SharingGA(15, sigma, alpha=alpha, beta=beta)
    np.testing.assert_array_equal(survivors(algorithm, F, X, region=limits and mc.Region(limits)).X, X[alive])


def clumps(*sizes):
    """Tight groups along one front."""
    t = np.concatenate([place + np.random.default_rng(size).normal(0, 1e-3, size) for place, size in enumerate(sizes)])
    return np.column_stack([t, -t])


@pytest.mark.parametrize(
    ("algorithm", "share"),
    [(mc.MOCS(variant=1), 0.5), (mc.MOCS(), 0.75), (mc.MOCS(variant=3), 0.75), (mc.PESA2(), 0.75)],
)
def test_mating_by_region_favours_the_sparse_one(algorithm, share):
    F = np.repeat([(0, 1), (1, 0)], [90, 10], axis=0) + np.random.default_rng(0).normal(0, 1e-3, (100, 2))
    x0 = np.arange(100.0)[:, None].repeat(20, axis=1)
    barely_moved = mc.SBX(rate=0, mutation_rate=1, mutation_eta=1e4)
    algorithm = type(algorithm)(**vars(algorithm) | {"offspring": 4000, "variation": barely_moved})
    children = mc.Optimizer([(0, 100)] * 20, 2, algorithm=algorithm, x0=x0, f0=F, seed=0).ask()
    assert (children[:, 0] > 89.5).mean() == pytest.approx(share, abs=0.03)


def test_a_stored_mocs_knows_its_clusters():
    children = mc.Optimizer.load(TESTS / "data" / "clusters" / "run.moea").ask()
    assert (children > 17.5).mean() == pytest.approx(0.75, abs=0.07)


def test_mocs_sees_a_new_sparse_region_at_once():
    rng = np.random.default_rng(0)
    algorithm = mc.MOCS(100, 4000, variation=mc.SBX(rate=0, mutation_rate=1, mutation_eta=1e4))
    x0, f0 = np.arange(90.0)[:, None], rng.normal((0, 1), 1e-3, (90, 2))
    optimizer = mc.Optimizer([(0, 100)], 2, algorithm=algorithm, x0=x0, f0=f0, seed=0)
    optimizer.cancel(optimizer.ask())
    optimizer.tell(np.arange(90.0, 100)[:, None], rng.normal((1, 0), 1e-3, (10, 2)))
    assert (optimizer.ask() > 89.5).mean() == pytest.approx(0.75, abs=0.03)


def test_mocs_comes_to_see_a_structure_that_a_few_splits_would_not_show():
    """Clumps of ten and of three at the corners of a 4-D cube. They replace half of the members at a time."""
    rng = np.random.default_rng(0)
    corners = np.indices([2] * 4).reshape(4, -1).T
    places = rng.permutation(corners.repeat(np.where(corners.sum(axis=1) % 2, 3, 10), axis=0))
    n, F = len(places), places + rng.normal(0, 1e-2, places.shape)
    algorithm = mc.MOCS(n, n, variation=mc.SBX(rate=0, mutation_rate=1, mutation_eta=1e6))
    x0, shares = np.arange(float(n))[:, None], []
    optimizer = mc.Optimizer([(0, n)], 5, algorithm=algorithm, x0=x0, f0=rng.normal(50, 1e-3, (n, 5)), seed=0)
    for turn in range(200):
        optimizer.cancel(children := optimizer.ask())
        shares.append((places[children[:, 0].round().astype(int)].sum(axis=1) % 2).mean())
        rows = slice(turn % 2, n, 2)
        optimizer.tell(x0[rows] + (turn + 1) / 1000, np.c_[F, -F.sum(axis=1)][rows] - turn * 1e-9)
    assert np.mean(shares[170:]) == pytest.approx(0.75, abs=0.05)


def test_mocs_removes_repeats_and_can_truncate_by_clusters():
    assert len(survivors(mc.MOCS(4), np.array([(0, 1)] * 5 + [(1, 0)] * 3)).F) == 2
    kept = survivors(mc.MOCS(6, 30, truncation="clustering"), clumps(1, 12, 2, 9, 5, 1)).F
    assert sorted(kept[:, 0].round()) == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("algorithm", [mc.PESA2(12, 30), mc.PAES(12, offspring=30)])
def test_a_grid_evicts_from_the_fullest_cell(algorithm):
    kept = survivors(algorithm, clumps(25, 3, 2)).F
    assert np.bincount(kept[:, 0].round().astype(int)).tolist() == [7, 3, 2]


@pytest.mark.parametrize(("selection", "kept"), [("elitist", [0, 1, 2, 3]), ("parent", [0, 1, 3, 9])])
def test_pareto_de_s_child_faces_everyone_or_only_its_parent(selection, kept):
    x0 = np.random.default_rng(0).random((4, 3))
    algorithm = mc.ParetoDE(4, selection=selection)
    optimizer = mc.Optimizer([(-9, 9)] * 3, 1, algorithm=algorithm, x0=x0, f0=[0, 1, 8, 9], seed=0)
    parents = optimizer.result().population.F[:, 0]
    optimizer.tell(optimizer.ask(), [{0: 2, 1: 4, 8: 3, 9: 10}[value] for value in parents])
    assert sorted(optimizer.result().population.F[:, 0]) == kept


@pytest.mark.parametrize(("variant", "share"), [(1, 0.75), (2, 0.75), (3, 0.5)])
def test_mocs_holds_a_tournament_within_the_cluster_except_in_variant_3(variant, share):
    """The better half of a cluster wins three tournaments in four."""
    noise = np.random.default_rng(0).normal(0, 1e-3, (100, 2))
    F = np.repeat([(0, 1), (1, 0)], 50, axis=0) + noise
    better = np.concatenate([stats.rankdata(reference.rank(F)[half]) <= 25 for half in (slice(50), slice(50, None))])
    algorithm = mc.MOCS(100, 4000, variant, variation=mc.SBX(rate=0, mutation_rate=1, mutation_eta=1e4))
    x0 = np.arange(100.0)[:, None].repeat(20, axis=1)
    children = mc.Optimizer([(0, 100)] * 20, 2, algorithm=algorithm, x0=x0, f0=F, seed=0).ask()
    assert better[children[:, 0].round().astype(int)].mean() == pytest.approx(share, abs=0.06)


@pytest.mark.parametrize("seed", range(3))
def test_a_cluster_is_represented_by_its_member_farthest_from_the_others(seed):
    F = np.random.default_rng(seed).permutation(clumps(1, 12, 7, 9, 5, 1))
    inner = np.sort(F[:, 0])[1:-1]
    remoteness = np.abs(inner[:, None] - inner).sum(axis=1)
    expected = [inner[np.argmax(remoteness * (inner.round() == place))] for place in (1, 2, 3, 4)]
    assert sorted(survivors(mc.MOCS(6, 40, truncation="clustering"), F).F[:, 0])[1:-1] == expected


@pytest.mark.parametrize("spread", [0.1, 0.42, 0.5], ids=["at once", "after some tries", "never"])
def test_a_long_trial_is_whole_whenever_it_comes_within_bounds(spread, level):
    x0 = 0.5 + np.random.default_rng(0).uniform(-spread, spread, (200, 150))
    algorithm = mc.ParetoDE(200, mutation=0.4, crossover=1, repair="resample")
    X = mc.Optimizer([(0, 1)] * 150, 1, algorithm=algorithm, x0=x0, f0=np.zeros(200), seed=1).ask()
    assert len(np.unique(X[:, -1])) == len(X) == 200
    assert not np.isin(X, x0).any()
    assert 0 < X.min() < X.max() < 1
