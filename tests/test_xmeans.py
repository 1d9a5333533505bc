import itertools

import numpy as np
import pytest
import reference

import moea_c as mc


def blobs(centres, rng, size=60):
    return np.vstack([centre + rng.normal(size=(size, len(centre))) for centre in centres])


def scattered(k, dim, rng):
    centres = []
    while len(centres) < k:
        centre = rng.uniform(0, 30 * k ** (1 / dim), dim)
        if all(np.linalg.norm(centre - other) > 12 for other in centres):
            centres.append(centre)
    return centres


def hits(k, make):
    return sum(len(mc.xmeans(make(np.random.default_rng(seed)), seed=seed).centers) == k for seed in range(10))


@pytest.mark.parametrize("k", [1, 2, 3, 5, 8, 13, 20])
@pytest.mark.parametrize("dim", [2, 3, 5, 10])
@pytest.mark.parametrize("size", [25, 300])
def test_it_finds_the_number_of_blobs(k, dim, size):
    assert hits(k, lambda rng: blobs(scattered(k, dim, rng), rng, size)) >= 9


@pytest.mark.parametrize(
    "shape", [(2, 2), (3, 3), (4, 4), (4, 5), (20, 1), (2, 2, 2), (3, 3, 2), (2, 2, 2, 2), (10, 10)]
)
def test_it_finds_the_blobs_of_a_grid(shape):
    centres = 10 * np.array(list(itertools.product(*map(range, shape))))
    assert hits(len(centres), lambda rng: blobs(centres, rng)) >= 9


def test_equal_points_one_gaussian_and_two():
    rng = np.random.default_rng(0)
    sets = [np.ones((10, 2)), [[3.0]], rng.normal(size=(500, 1)), blobs([[0, 0], [20, 0]], rng), [[0], [1]] * 9]
    assert [len(mc.xmeans(points, seed=0).centers) for points in sets] == [1, 1, 1, 2, 2]


@pytest.mark.parametrize("n", [7, 63, 64, 65, 700])
@pytest.mark.parametrize("k", [None, 3, 7])
def test_labels_centres_and_bic_equal_brute_force(n, k, level):
    points = np.random.default_rng(n).random((n, 3)).round(2) * [100, 40, 1] + 1e4
    found = mc.xmeans(points, k or 1, k, seed=1)
    assert len(found.centers) == (k or len(found.centers))
    for label, centre in enumerate(found.centers):
        np.testing.assert_allclose(centre, points[found.labels == label].mean(axis=0))
    distances = np.linalg.norm(points[:, None] - found.centers, axis=2)
    np.testing.assert_allclose(distances[np.arange(n), found.labels], distances.min(axis=1), atol=1e-9)
    if len(found.centers) < n:
        assert found.bic == pytest.approx(reference.bic(points, found.labels))


def test_k_stays_within_its_limits():
    points = blobs(15 * np.eye(6), np.random.default_rng(0))
    assert [len(mc.xmeans(points, *limits, seed=0).centers) for limits in [(1, 4), (9, None), (2, 10**6)]] == [4, 9, 6]


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_scale_does_not_matter(scale):
    points = blobs(15 * np.eye(3), np.random.default_rng(0))
    np.testing.assert_array_equal(mc.xmeans(points * scale, seed=0).labels, mc.xmeans(points, seed=0).labels)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.empty((0, 2)),), "number of points"),
        (([[0], [np.inf]],), "row 1"),
        (([[0], [1]], 3), "k_min"),
        (([[0], [1]], 2, 1), "k_max"),
        (([[0], [0], [1]], 3), "only 2 of the points are distinct"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        mc.xmeans(*arguments)
