"""Each operator against its definition: by enumeration, or by its distribution in closed form."""

import itertools

import numpy as np
import pytest
from scipy import stats

import moea_c as mc

REPAIRS = {
    "clip": lambda x, bound, target: bound,
    "reflect": lambda x, bound, target: np.clip(2 * bound - x, 0, 1),
    "midpoint": lambda x, bound, target: (bound + target) / 2,
}


@pytest.mark.parametrize("base", ["random", "current"])
@pytest.mark.parametrize("repair", ["resample", *REPAIRS])
def test_each_de_trial_is_one_that_the_formula_allows(base, repair, level):
    X = np.random.default_rng(0).random((6, 19))
    scale = 0.2 if repair == "resample" else 1.4
    trials = mc.de_trials(X, [(0, 1)] * 19, scale, 0.5, base, repair, seed=1)
    assert trials.min() >= 0
    assert trials.max() <= 1
    for i, trial in enumerate(trials):
        changed = trial != X[i]
        mutants = np.array(
            [
                X[a if base == "random" else i] + scale * (X[b] - X[c])
                for a, b, c in itertools.permutations(set(range(6)) - {i}, 3)
            ]
        )
        bound = np.clip(mutants, 0, 1)
        if repair != "resample":
            mutants = np.where(mutants == bound, mutants, REPAIRS[repair](mutants, bound, X[i]))
        assert changed.any()
        assert np.isclose(mutants[:, changed], trial[changed], rtol=0, atol=1e-14).all(axis=1).any()


@pytest.mark.parametrize("crossover", [0, 0.3, 1])
def test_de_crosses_at_its_rate_and_at_least_once(crossover):
    X = np.random.default_rng(0).random((2000, 10))
    changed = (mc.de_trials(X, [(-9, 9)] * 10, crossover=crossover, seed=0) != X).sum(axis=1)
    assert changed.min() >= 1
    assert changed.mean() == pytest.approx(1 + 9 * crossover, rel=0.03)


def test_resampling_ends_with_hundreds_of_variables_at_their_bounds():
    X = np.random.default_rng(0).integers(0, 2, (20, 800))
    trials = mc.de_trials(X, [(0, 1)] * 800, 2, 1, seed=0)
    assert (trials.min(), trials.max()) == (0, 1)


def test_de_trials_refuses_bad_input():
    with pytest.raises(ValueError, match="between 4 and"):
        mc.de_trials(np.zeros((3, 1)), [(0, 1)])
    with pytest.raises(ValueError, match=r"X\[0, 0\] is 2, outside"):
        mc.de_trials(np.full((4, 1), 2), [(0, 1)])


def children(parents, variation, bounds, count=400):
    """Children of one parent or of two equally good ones, each of which has one value in all its variables."""
    f0 = [[0, 1], [1, 0] if len(parents) == 2 else [None, None]]  # a failed design wins no tournament
    x0 = np.array([*parents, bounds[0][1]][:2], float)[:, None].repeat(len(bounds), axis=1)
    return mc.Optimizer(bounds, 2, algorithm=mc.NSGA2(2, count, variation), x0=x0, f0=f0, seed=3).ask()


@pytest.mark.parametrize("eta", [0, 2, 20])
def test_sbx_spreads_as_its_bounded_distribution_says(eta, level):
    low, high = 0.05, 0.4
    X = children([low, high], mc.SBX(rate=1, eta=eta, mutation_rate=0), [(0, 1)] * 51)
    crossed = X[(low != X) & (high != X)]
    assert crossed.size / X.size == pytest.approx(0.5, abs=0.02)
    middle, half = (low + high) / 2, (high - low) / 2

    def cdf(beta):
        return np.where(beta <= 1, beta ** (eta + 1) / 2, 1 - np.maximum(beta, 1) ** -(eta + 1.0) / 2)

    for spread, most in [
        (middle - crossed[crossed < middle], middle),
        (crossed[crossed > middle] - middle, 1 - middle),
    ]:
        assert stats.kstest(cdf(spread / half) / cdf(most / half), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("eta", [0, 20])
@pytest.mark.parametrize("rate", [0.05, 1])
def test_polynomial_mutation_follows_its_bounded_distribution(eta, rate, level):
    X = children([2.5], mc.SBX(mutation_rate=rate, mutation_eta=eta), [(2, 12)] * 200)
    step = (X[X != 2.5] - 2.5) / 10
    assert step.size / X.size == pytest.approx(rate, rel=0.05)
    assert (step > 0).mean() == pytest.approx(0.5, abs=0.03)
    for size, room in [(-step[step < 0], 0.05), (step[step > 0], 0.95)]:
        assert stats.kstest((1 - (1 - size) ** (eta + 1)) / (1 - (1 - room) ** (eta + 1)), "uniform").pvalue > 1e-3


def test_pairs_are_crossed_at_the_rate():
    X = children([0.2, 0.7], mc.SBX(rate=0.6, mutation_rate=0.1, mutation_eta=1e4), [(0, 1)] * 200, 4000)
    mixed = (X < 0.45).any(axis=1) & (X > 0.45).any(axis=1)
    assert mixed.mean() == pytest.approx(0.6 * 0.5, abs=0.03)  # half of the pairs are one parent twice


def as_bits(X, bits, code):
    np.testing.assert_allclose(X, X.round(), atol=1e-9)
    numbers = X.round().astype(int)
    return ((numbers ^ numbers >> 1 if code == "gray" else numbers)[..., None] >> np.arange(bits)[::-1] & 1).reshape(
        len(X), -1
    )


@pytest.mark.parametrize(("code", "all_ones"), [("binary", 0b11111111), ("gray", 0b10101010)])
def test_two_point_crossover_swaps_one_stretch_of_bits(code, all_ones):
    X = children([0, all_ones], mc.BitString(8, "two-point", rate=1, mutation_rate=0, code=code), [(0, 255)] * 9, 100)
    assert {2} <= set(np.abs(np.diff(as_bits(X, 8, code))).sum(axis=1)) <= {1, 2}  # 1 if it ends at the last bit


def test_uniform_crossover_takes_each_bit_from_either_parent():
    bits = as_bits(
        children([0, 255], mc.BitString(8, rate=1, mutation_rate=0, code="binary"), [(0, 255)] * 9), 8, "binary"
    )
    assert np.abs(np.diff(bits)).mean() == pytest.approx(0.5, abs=0.02)


def test_bits_flip_at_the_rate(level):
    bits = as_bits(children([0], mc.BitString(10, mutation_rate=0.1), [(0, 1023)] * 20, 3000), 10, "gray")
    np.testing.assert_allclose(bits.mean(axis=0), 0.1, atol=0.025)


def test_tournaments_are_between_two_different_members():
    x0 = np.arange(4.0)[:, None].repeat(40, axis=1)
    algorithm = mc.NSGA2(4, 6000, mc.SBX(rate=0, mutation_rate=0.5, mutation_eta=1e4))
    X = mc.Optimizer([(0, 3)] * 40, 1, algorithm=algorithm, x0=x0, f0=x0[:, :1], seed=0).ask()
    wins = np.bincount(X[:, 0].round().astype(int), minlength=4) / 6000
    np.testing.assert_allclose(wins, [3 / 6, 2 / 6, 1 / 6, 0], atol=0.02)
