import numpy as np
import pandas as pd
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import LEVELS, slow

import moea_c as mc

inf = np.inf
VALUES = st.sampled_from([-inf, -1.5, -0.0, 0.0, 1.0, 1 + 2**-52, 2.0, 3.0, 1e9, inf])
TABLES = arrays(float, st.tuples(st.integers(1, 70), st.integers(1, 6)), elements=VALUES, fill=st.nothing())

# Both sides of each threshold: insertion sort, the mask's filter, the sweep for three objectives, one block of
# bitsets, two blocks, more tiers in the sweep's trees, and wider radix digits.
SIZES = [1, 2, 12, 13, 63, 64, 256, 257, 512, 513, 1024, 1025, 2048, 2049, 4096, 4097]


def shapes(rng, n, m):
    cloud = rng.random((n, m))
    yield cloud
    yield cloud / cloud.sum(axis=1, keepdims=True)
    yield rng.integers(0, 3 if m > 3 else 20, (n, m)).astype(float)
    yield rng.permutation(n)[:, None] + rng.normal(0, 3, (n, m))  # hundreds of small fronts
    yield np.where(cloud < 0.03, [[-inf], [1e300]][n % 2], 1 + rng.integers(0, 4000, (n, m)) * 2.0**-52)


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("m", [1, 2, 3, 4, 7])
def test_ranks_and_mask_equal_brute_force_at_every_level(n, m, monkeypatch):
    for F in shapes(np.random.default_rng(n + m), n, m):
        expected = reference.rank(F)
        for level in LEVELS:
            monkeypatch.setenv("MOEA_C_SIMD", level)
            np.testing.assert_array_equal(mc.pareto_rank(F), expected)
            np.testing.assert_array_equal(mc.is_nondominated(F), expected == 0)
            k = n // 3
            np.testing.assert_array_equal(expected[mc.select(F, k)], np.sort(expected)[:k])


@pytest.mark.parametrize("n", [16384, 16385, 32768, 32769, 300_000])
@pytest.mark.parametrize("m", [2, 3])
def test_large_tables_rank_as_moocore_does(n, m, monkeypatch):
    import moocore

    rng = np.random.default_rng(n)
    F = rng.random((n, m))
    F[:, -1] += 30 * (1 - F[:, :-1]).sum(axis=1) * (n > 40_000)  # few fronts, or moocore takes long
    F = F.round(4)
    rank, mask = moocore.pareto_rank(F), moocore.is_nondominated(F, keep_weakly=True)
    for level in LEVELS:
        monkeypatch.setenv("MOEA_C_SIMD", level)
        np.testing.assert_array_equal(mc.pareto_rank(F), rank)
        np.testing.assert_array_equal(mc.is_nondominated(F), mask)


@pytest.mark.parametrize("m", [4, 7])
@pytest.mark.parametrize("drift", [0, 3, 300], ids=["few fronts", "many", "nearly a chain"])
def test_thousands_of_rows_of_many_objectives_rank_as_by_brute_force(m, drift, monkeypatch):
    rng = np.random.default_rng(m)
    F = rng.random((2600, m)) + drift * rng.random((2600, 1))
    F[::2] *= m / 2 / F[::2].sum(axis=1, keepdims=True) if drift == 0 else 1
    F = F[np.argsort(F[:, 0])]
    rank = np.zeros(len(F), int)
    for row in range(len(F)):
        rank[row] = 1 + rank[:row][(F[:row] <= F[row]).all(axis=1)].max(initial=-1)
    for level in LEVELS:
        monkeypatch.setenv("MOEA_C_SIMD", level)
        np.testing.assert_array_equal(mc.pareto_rank(F), rank)
        np.testing.assert_array_equal(rank[mc.select(F, 2000)], np.sort(rank)[:2000])


@slow
@pytest.mark.parametrize(("n", "m"), [(49152, 4), (49153, 4), (65_537, 8), (34_001, 9), (70_003, 5)])
def test_many_rows_of_many_objectives_meet_the_definition_of_a_rank(n, m, monkeypatch):
    """Both sides of the limits of divide and conquer. Each value is often tied, and n rows are distinct."""
    rng = np.random.default_rng(n)
    cloud, numbers = rng.random((n, m)), rng.permutation(n)
    for F in (cloud, cloud / cloud.sum(axis=1, keepdims=True) * m / 2, cloud + numbers[:, None] / 3000):
        F = np.floor(F * 30)
        F[:, -1] += numbers / n
        F = np.vstack([F, F[:99]])
        rank, columns = mc.pareto_rank(F), F.T.copy()
        for row in [*rng.integers(n, size=150), rank.argmax()]:
            no_worse = np.flatnonzero((columns <= F[row, :, None]).all(axis=0))
            assert rank[row] == 1 + rank[no_worse[(F[no_worse] != F[row]).any(axis=1)]].max(initial=-1)
        monkeypatch.setenv("MOEA_C_SIMD", rng.choice(LEVELS))
        np.testing.assert_array_equal(mc.is_nondominated(F), rank == 0)
        np.testing.assert_array_equal(rank[mc.select(F, n // 3)], np.sort(rank)[: n // 3])


@pytest.mark.parametrize("n", [256, 257, 4096, 4097])
@pytest.mark.parametrize("m", [2, 3])
def test_a_first_front_that_is_just_enough_or_one_short(n, m, level):
    rng = np.random.default_rng(n)
    F = rng.integers(0, 90 if m == 3 else 9000, (3 * n, m)).astype(float)
    F[:, -1] = rng.integers(0, 3, 3 * n) ** 3 - F[:, :-1].sum(axis=1)
    F = rng.permutation(np.unique(F, axis=0))[:n]
    expected = reference.rank(F)
    np.testing.assert_array_equal(mc.is_nondominated(F), expected == 0)
    first = (expected == 0).sum()
    for k in (first - 1, first, first + 1):
        np.testing.assert_array_equal(expected[mc.select(F, k)], np.sort(expected)[:k])
    assert not mc.pareto_rank(F[expected == 0]).any()


@pytest.mark.parametrize("fronts", [250, 256, 300])
def test_wide_fronts_behind_many_narrow_ones(fronts, level):
    """The sweep keeps the first 256 fronts in another form than the rest."""
    rng = np.random.default_rng(fronts)
    chain = np.arange(-fronts, 0.0)[:, None].repeat(3, axis=1)
    y = rng.random(2500)
    F = np.vstack([chain, np.column_stack([rng.random(2500), y, 1 - y + rng.random(2500) * 0.2])])
    F = F.round(2)
    expected = reference.rank(F)
    assert expected.max() > 257
    np.testing.assert_array_equal(mc.pareto_rank(F), expected)
    np.testing.assert_array_equal(expected[mc.select(F, 1500)], np.sort(expected)[:1500])


@given(TABLES)
def test_tables_full_of_ties_rank_as_by_brute_force(level, F):
    np.testing.assert_array_equal(mc.pareto_rank(F), reference.rank(F))
    np.testing.assert_array_equal(mc.is_nondominated(F), reference.rank(F) == 0)


@given(TABLES, st.booleans())
def test_crowding_equals_brute_force(level, F, normalize):
    np.testing.assert_allclose(mc.crowding_distance(F, normalize), reference.crowding(F, normalize), atol=1e-12)


def assert_best_selected(F, k):
    ranks, distance = reference.rank(F), np.zeros(len(F))
    for front in np.unique(ranks):
        distance[ranks == front] = reference.crowding(F[ranks == front])
    chosen = mc.select(F, k)
    best = np.lexsort((-distance, ranks))[:k]
    assert len(set(chosen)) == k
    np.testing.assert_array_equal(ranks[chosen], ranks[best])
    np.testing.assert_allclose(distance[chosen], distance[best], atol=1e-12)


@given(TABLES, st.floats(0, 1))
def test_select_goes_by_rank_then_crowding(level, F, share):
    assert_best_selected(F, round(share * len(F)))


@pytest.mark.parametrize(("n", "m"), [(200, 2), (200, 3), (700, 2), (700, 5), (2100, 3)])
def test_select_on_larger_tables(n, m, level):
    for F in list(shapes(np.random.default_rng(1), n, m))[:3]:
        assert_best_selected(F, n // 2)


@pytest.mark.parametrize(("n", "m"), [(400, 5), (400, 1), (100, 40), (600, 40), (0, 3)])
def test_three_valued_tables(n, m):
    F = np.random.default_rng(0).integers(0, 3, (n, m))
    np.testing.assert_array_equal(mc.pareto_rank(F), reference.rank(F))


def test_no_rows_give_empty_answers():
    for F in ([], np.empty((0, 3))):
        assert mc.pareto_rank(F).shape == mc.is_nondominated(F).shape == (0,)
        assert mc.crowding_distance(F).shape == mc.select(F, 0).shape == (0,)


def test_negative_zero_equals_zero():
    assert mc.pareto_rank([[0.0, 1], [-0.0, 1], [0.0, 2]]).tolist() == [0, 0, 1]


def test_infinities_are_ordinary_values():
    assert mc.pareto_rank([(0, 0), (0, inf), (inf, 0), (inf, inf)]).tolist() == [0, 1, 1, 2]


def test_a_constant_objective_adds_no_crowding():
    F = np.array([(0, 3, 7), (1, 2, 7), (2, 1, 7), (3, 0, 7)])
    for seed in range(6):
        order = np.random.default_rng(seed).permutation(4)
        np.testing.assert_allclose(mc.crowding_distance(F[order]), np.array([inf, 4 / 3, 4 / 3, inf])[order])


def test_crowding_of_huge_values_does_not_overflow():
    F = np.array([(-1, 1), (-0.5, 0.5), (0.5, -0.5), (1, -1)]) * 1.7e308
    np.testing.assert_allclose(mc.crowding_distance(F), [inf, 1.5, 1.5, inf])


def test_select_prefers_distinct_rows():
    F = np.array([(0, 1)] * 5 + [(1, 0)] * 5 + [(0.5, 0.5)])
    assert sorted(F[mc.select(F, 3), 0]) == [0, 0.5, 1]


@pytest.mark.parametrize("maximize", [True, [True, False, True]])
def test_maximize_negates(maximize):
    F = np.random.default_rng(0).random((80, 3))
    negated = np.where(maximize, -F, F)
    np.testing.assert_array_equal(mc.pareto_rank(F, maximize), reference.rank(negated))
    np.testing.assert_array_equal(mc.is_nondominated(F, maximize), reference.rank(negated) == 0)
    np.testing.assert_array_equal(mc.select(F, 9, maximize), mc.select(negated, 9))


def read_only(F):
    return np.broadcast_to(F, F.shape)


def unaligned(F):
    return np.frombuffer(b"\0" + F.tobytes(), offset=1).reshape(F.shape)


@pytest.mark.parametrize(
    "form",
    [
        np.float32,
        np.int16,
        np.asfortranarray,
        lambda F: F.repeat(2, axis=1)[:, ::2],
        read_only,
        unaligned,
        lambda F: F.astype(">f8"),
        np.ndarray.tolist,
        pd.DataFrame,
        lambda F: F.astype(object),
    ],
)
def test_any_array_like_gives_the_same(form):
    F = np.random.default_rng(0).integers(0, 9, (50, 3)).astype(float)
    before = F.copy()
    for kernel in (
        mc.pareto_rank,
        mc.is_nondominated,
        mc.crowding_distance,
        lambda F: mc.select(F, 7),
        lambda F: mc.xmeans(F, seed=0).labels,
        lambda F: mc.de_trials(F, [(0, 9)] * 3, seed=0),
    ):
        np.testing.assert_array_equal(kernel(form(F)), kernel(F))
    np.testing.assert_array_equal(F, before)


@pytest.mark.parametrize(
    "kernel", [mc.pareto_rank, mc.is_nondominated, mc.crowding_distance, lambda F: mc.select(F, 1), mc.xmeans]
)
def test_a_nan_is_refused_with_its_row(kernel):
    F = np.ones((9, 2))
    F[6, 1] = np.nan
    with pytest.raises(ValueError, match="row 6"):
        kernel(F)
    with pytest.raises(ValueError, match="row 6"):
        kernel(np.ma.masked_array(np.ones((9, 2)), np.isnan(F)))


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: mc.pareto_rank([1, 2, 3]), ValueError, "one row or one column"),
        (lambda: mc.pareto_rank(np.ones((2, 2, 2))), ValueError, r"\(2, 2, 2\)"),
        (lambda: mc.pareto_rank([[1, 2], [3]]), ValueError, "rows of one length"),
        (lambda: mc.pareto_rank([["1", "2"]]), TypeError, "real numbers"),
        (lambda: mc.pareto_rank([[1j, 2]]), TypeError, "real numbers"),
        (lambda: mc.pareto_rank(np.ones((2, 0))), ValueError, "between 1 and 1000; got 0"),
        (lambda: mc.pareto_rank(np.ones((2, 1001))), ValueError, "between 1 and 1000; got 1001"),
        (lambda: mc.pareto_rank([[1, 2]], [True]), ValueError, "one per objective"),
        (lambda: mc.pareto_rank([[1, 2]], [1, -1]), TypeError, "maximize"),
        (lambda: mc.select([[1, 2]], 2), ValueError, "k must be between 0 and 1; got 2"),
        (lambda: mc.select([[1, 2]], -1), ValueError, "k must be at least 0"),
    ],
)
def test_bad_input_is_explained(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_the_vector_level_can_be_capped(monkeypatch):
    monkeypatch.setenv("MOEA_C_SIMD", "baseline")
    assert mc.build_info()["simd"] in ("baseline", "neon")
    monkeypatch.setenv("MOEA_C_SIMD", "avx3")
    for call in (mc.build_info, lambda: mc.pareto_rank([[1]])):
        with pytest.raises(ValueError, match="MOEA_C_SIMD"):
            call()
