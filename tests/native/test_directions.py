"""NSGA3 and MOEAD: their reference directions, their scale and their survival."""

import itertools
import pickle
import shutil

import numpy as np
import pytest
import reference
from data import make_directions
from functions import SQUARE, curve
from support import assert_same_run, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
both = pytest.mark.parametrize("kind", [mc.NSGA3, mc.MOEAD])


def unit(rows):
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def lattice(n_obj, steps):
    return (
        np.array(
            [np.bincount(c, minlength=n_obj) for c in itertools.combinations_with_replacement(range(n_obj), steps)]
        )
        / steps
    )


def population(algorithm, F):
    X = np.arange(float(len(F)))
    return mc.Optimizer([(0, 1e4)], algorithm=algorithm, x0=X, f0=F, seed=0).result().population.X[:, 0].astype(int)


@both
@pytest.mark.parametrize(
    ("n_obj", "size"), [(1, 91), (2, 100), (3, 91), (4, 120), (5, 210), (8, 156), (10, 275), (15, 135), (60, 120)]
)
def test_the_population_suits_the_number_of_objectives(kind, n_obj, size):
    assert len(mc.Optimizer(SQUARE, n_obj, algorithm=kind()).ask()) == size


@both
@pytest.mark.parametrize(
    ("name", "rays", "generations", "most"),
    [
        ("dtlz1", lattice(3, 12), 400, 0.01),
        ("dtlz2", lattice(3, 12), 250, 0.005),
        ("dtlz4", lattice(5, 6), 200, 0.02),
        ("dtlz2", np.vstack([lattice(8, 3), lattice(8, 2) / 2 + 1 / 16]), 200, 0.07),
    ],
)
@unsanitized
def test_designs_settle_where_the_lattice_meets_the_front_whatever_the_units(kind, name, rays, generations, most):
    """Deb and Jain's measure. The last generation is cut short, which must not spoil the result."""
    problem, units = mc.problems.get(name, n_obj=rays.shape[1]), 10.0 ** np.arange(rays.shape[1])
    options = {"vectorized": True, "n_obj": len(units), "algorithm": kind(), "max_evals": generations * len(rays) + 50}
    fronts = [mc.minimize(lambda X: problem(X) * units - 3, problem.bounds, seed=s, **options).F for s in range(3)]
    targets = rays / 2 if name == "dtlz1" else unit(rays)
    assert np.median([mc.indicators.igd((F + 3) / units, targets) for F in fronts]) < most


@both
def test_it_follows_the_directions_that_are_given(kind):
    rays = np.array([(1, 0, 0), (0, 5, 0), (0, 0, 1e-300), (1, 1, 1), (2, 1, 1), (1, 3, 2), (1e300, 1e300, 0)])
    algorithm = kind(directions=rays)
    result = mc.minimize(mc.problems.get("dtlz2", n_var=4), algorithm=algorithm, max_evals=8000, seed=1)
    assert len(result.population.F) == len(rays)
    assert mc.indicators.igd(result.F, unit(rays / rays.max(axis=1, keepdims=True))) < 0.03


@pytest.mark.parametrize("n_obj", [2, 3, 5])
@pytest.mark.parametrize("seed", range(8))
def test_nsga3_s_niching_equals_brute_force(n_obj, seed, level):
    """The corners fix the scale. Among equal niches the choice is by chance, so this checks what every choice meets."""
    rng = np.random.default_rng(seed)
    F = np.vstack([np.eye(n_obj), unit(0.02 + rng.random((45, n_obj))) * rng.choice([1, 1.6], (45, 1))])
    F, rays = np.vstack([F, F[-5:]]), unit(rng.random((17, n_obj)))
    size = 30 + seed
    kept = np.isin(np.arange(len(F)), population(mc.NSGA3(size, rays), F))
    rank = reference.rank(F)
    last = np.sort(rank)[size - 1]
    distances = np.linalg.norm(F[:, None] - (F @ rays.T)[..., None] * rays, axis=2)
    niche = distances.argmin(axis=1)
    counts = np.bincount(niche[kept], minlength=len(rays))
    assert (kept.sum(), kept[rank < last].all(), kept[rank > last].any()) == (size, True, False)
    assert counts[niche[kept & (rank == last)]].max() - 1 <= counts[niche[~kept & (rank == last)]].min(initial=size)
    for ray in set(niche[kept]) - set(niche[rank < last]):
        assert distances[kept & (niche == ray), ray].min() == distances[(rank == last) & (niche == ray), ray].min()


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("variation", [None, mc.DE()])
def test_moead_s_children_take_only_places_that_they_improve_and_at_most_two(n_obj, variation):
    rays = unit(lattice(n_obj, 12 // n_obj))

    def values(F):
        along = (F * rays).sum(axis=1)
        if n_obj == 2:
            return (F * (rays[:, ::-1] + 1e-6)).max(axis=1)
        return along + 5 * np.linalg.norm(F - along[:, None] * rays, axis=1)

    rng, taken = np.random.default_rng(0), []
    f0 = np.where(rays.max(axis=1, keepdims=True) == 1, rays, 1.5 * rays)
    algorithm = mc.MOEAD(directions=rays, neighbors=4, variation=variation, offspring=1)
    optimizer = mc.Optimizer(SQUARE, algorithm=algorithm, x0=rng.random((len(rays), 2)), f0=f0, seed=0)
    for length in np.geomspace(1.1, 1, 100):
        before = optimizer.result().population.F
        optimizer.tell(optimizer.ask(), unit(0.02 + rng.random((1, n_obj))) * length)
        after = optimizer.result().population.F
        assert (values(after) <= values(before) + 1e-12).all()
        taken.append((after != before).any(axis=1).sum())
    assert 0 < np.mean(taken) < 1
    members = optimizer.result().population.F
    optimizer.tell(optimizer.ask(), np.zeros((1, n_obj)))  # better than every member
    assert (members != optimizer.result().population.F).any(axis=1).sum() == 2


def test_moead_mates_neighbours():
    pairs, rays = [], lattice(2, 29)

    def variation(first, second, rng):
        pairs.extend(zip(first[:, 0], second[:, 0], strict=True))
        return first + 0.5

    algorithm = mc.MOEAD(directions=rays, neighbors=3, variation=variation)
    mc.Optimizer([(0, 30)], algorithm=algorithm, x0=np.arange(30.0), f0=rays, seed=0).ask()
    first, second = np.array(pairs).T
    assert first.tolist() == list(range(30))
    assert set(np.abs(first - second)) <= {1, 2}


@both
def test_directions_and_neighbours_are_saved_and_a_checkpoint_refuses_others(kind, tmp_path):
    settings = {"directions": lattice(2, 9)} | ({"neighbors": 3} if kind is mc.MOEAD else {})
    run = {"fun": curve, "bounds": SQUARE, "seed": 1, "history": True}
    mc.minimize(**run, algorithm=kind(**settings), max_evals=55, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match="other directions"):
        mc.minimize(**run, algorithm=kind(**settings | {"directions": lattice(2, 9) + 1}), checkpoint=tmp_path / "run")
    resumed = mc.minimize(**run, algorithm=kind(**settings), max_evals=300, checkpoint=tmp_path / "run")
    assert_same_run(resumed, mc.minimize(**run, algorithm=pickle.loads(pickle.dumps(kind(**settings))), max_evals=300))


def test_the_stored_checkpoint_and_result_open_and_the_run_goes_on(tmp_path):
    stored = mc.Result.load(make_directions.FOLDER / "run.result")
    path = shutil.copy(make_directions.FOLDER / "run.moea", tmp_path)
    assert_same_run(mc.Optimizer.load(path).result(), stored)
    later = make_directions.run(path, 2000)
    assert mc.merge([stored, later]).n_evals == 2403
    assert later.hypervolume([1.1, 1.1]) > stored.hypervolume([1.1, 1.1])


@both
@pytest.mark.parametrize("failures", [0, 5])
@pytest.mark.parametrize("n_obj", [2, 5])
def test_a_run_that_learns_n_obj_equals_one_that_knows_it(kind, failures, n_obj):
    def run(**known):
        calls = itertools.count()
        return mc.minimize(
            lambda x: x[:n_obj] if next(calls) >= failures else None,
            [mc.Permutation(3), mc.Real(0, 1, size=2)],
            algorithm=kind(),
            repair=lambda X: X.round(3),
            x0=[[0, 1, 2, 0.5, k / 50] for k in range(40)],
            max_evals=500,
            seed=1,
            history=True,
            **known,
        )

    assert_same_run(run(), run(n_obj=n_obj))


@both
def test_a_run_that_learns_n_obj_late_still_gets_a_design_per_direction(kind):
    def run(**known):
        return mc.minimize(
            lambda x: None if x[0] < 0.99 else x[1:],
            [(0, 1)] * 6,
            algorithm=kind(),
            max_evals=3000,
            seed=1,
            x0=x0,
            **known,
        )

    x0 = [*([k / 200] * 6 for k in range(150)), [1] * 6]
    assert len(run().population.X) == len(run(n_obj=5).population.X)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.NSGA3(directions=12), "two or more rows.*give pop_size"),
        (lambda: mc.NSGA3(directions=[[1, 1], [1]]), "NSGA3: directions"),
        (lambda: mc.NSGA3(directions=[[1, 1]]), "two or more rows"),
        (lambda: mc.NSGA3(directions=[[1, 1, 1], [1, 0, 0]]), "3 columns for 2 objectives"),
        (lambda: mc.NSGA3(directions=[[1, 1], [1, -1]]), r"directions\[1\] must be finite, nowhere negative"),
        (lambda: mc.MOEAD(directions=[[0, 0], [1, 1]]), r"directions\[0\].*not all 0"),
        (lambda: mc.MOEAD(directions=[[np.nan, 1], [1, 1]]), "finite"),
        (lambda: mc.MOEAD(5, np.eye(2)), "one member per direction"),
        (lambda: mc.MOEAD(neighbors=1), "MOEAD: neighbors must be at least 2"),
        (lambda: mc.NSGA3(10_001), "at most 10000"),
    ],
)
def test_bad_directions_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        mc.Optimizer(SQUARE, 2, algorithm=make())
