"""The result of Adaptive and Surrogate against all that they have evaluated."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from data import make_dropped
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import TESTS, assert_same_run, slow, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
KINDS = [(0, 1), mc.Real(1e-3, 1, log=True), mc.Real(0, 1, step=0.01), mc.Integer(0, 3), mc.Choice([0.7, 0.1, 0.4])]

# Each is a function of the squared distances from one centre per objective.
SHAPES = {
    "smooth": lambda squares: squares,
    "decades": lambda squares: 10 ** (6 * np.sqrt(squares)),
    "rippled": lambda squares: squares + 0.05 * np.sin(60 * squares[:, ::-1]),
    "ties": lambda squares: squares.round(1),
    "failing": lambda squares: np.where(np.sin(1e4 * squares) > 0.95, np.nan, squares),
}


@dataclass
class Study:
    """A problem, and the way in which it is run."""

    bounds: list
    maximize: list
    shape: str
    constraint: str | None
    n_known: int
    held_back: int  # so many designs stay in flight, and come back in any order
    seed: int

    def evaluate(self, X):
        centres = np.random.default_rng(self.seed).random((len(self.maximize), len(self.bounds)))
        F = SHAPES[self.shape](((X[:, None] - centres) ** 2).sum(axis=2)) * self.signs
        return F, (X[:, :1] ** 2 + X[:, 1:2] - 0.8 if self.constraint else None)

    @property
    def signs(self):
        return np.where(self.maximize, -1, 1)

    def run(self, algorithm, n_evals, reload_every=None):
        """The result, and the minimised objectives of all the feasible designs that were told."""
        counts = {"n_constraints": int(bool(self.constraint)), "n_equalities": int(self.constraint == "equality")}
        problem = {"bounds": self.bounds, "n_obj": len(self.maximize), "maximize": self.maximize, **counts}
        told, rng = [np.empty((0, len(self.bounds)))], np.random.default_rng(self.seed)
        optimizer = mc.Optimizer(**problem, equality_tol=1e-3, algorithm=algorithm, seed=self.seed)
        if self.n_known:
            told.append(mc.Optimizer(**problem, seed=self.seed + 1).ask(self.n_known))
            optimizer.tell(told[-1], *self.evaluate(told[-1]))
        waiting = told[0]
        while optimizer.n_evals < n_evals + self.n_known:
            waiting, X = np.split(rng.permutation(np.vstack([waiting, optimizer.ask()])), [self.held_back])
            if len(X):
                optimizer.tell(X, *self.evaluate(X))
            told.append(X)
            if reload_every and len(told) % reload_every == 0:
                optimizer = pickle.loads(pickle.dumps(optimizer))
        F, G = self.evaluate(np.vstack(told))
        met = True if G is None else np.abs(G[:, 0]) <= 1e-3 if self.constraint == "equality" else G[:, 0] <= 0
        return optimizer.result(), (F * self.signs)[met & np.isfinite(F).all(axis=1)]


studies = st.builds(
    Study,
    bounds=st.lists(st.sampled_from(KINDS), max_size=4).map(lambda more: [(0, 1), (0, 1), *more]),
    maximize=st.integers(1, 8).flatmap(lambda n_obj: st.lists(st.booleans(), min_size=n_obj, max_size=n_obj)),
    shape=st.sampled_from(list(SHAPES)),
    constraint=st.sampled_from([None, "inequality", "equality"]),
    n_known=st.sampled_from([0, 5, 300]),
    held_back=st.sampled_from([0, 3]),
    seed=st.integers(0, 2**32),
)


def assert_best_of(evaluated, F):
    """Both are minimised."""
    np.testing.assert_array_equal(F.min(axis=0), evaluated.min(axis=0))
    for row in F:
        assert not ((evaluated <= row).all(axis=1) & (evaluated < row).any(axis=1)).any()


def check(study, algorithm, n_evals):
    result, feasible = study.run(algorithm, n_evals)
    assert result.feasible == (len(feasible) > 0)
    if result.feasible:
        assert_best_of(feasible, result.F * study.signs)


@slow
@settings(max_examples=150)
@given(studies, st.sampled_from([8, 20, 100]), st.sampled_from([None, 7, 64]), st.sampled_from([200, 1500, 6000]))
def test_adaptive_returns_each_objective_s_best_and_no_dominated_design(study, pop_size, batch, n_evals):
    check(study, mc.Adaptive(pop_size, batch=batch), n_evals)


@unsanitized
@settings(max_examples=12)
@example(Study([(0, 1)] * 2, [False, True, False], "decades", None, n_known=2000, held_back=0, seed=1), 8, 8)
@given(studies, st.sampled_from([8, 100]), st.sampled_from([1, 8]))
def test_surrogate_does_too(study, pop_size, batch):
    check(study, mc.Surrogate(pop_size, batch=batch), 40)


@slow
@settings(max_examples=30)
@given(studies, st.sampled_from([8, 20]))
def test_reloading_changes_neither_the_run_nor_what_keeps_designs_out_of_its_result(study, pop_size):
    whole, _ = study.run(mc.Adaptive(pop_size), 2000)
    reloaded, _ = study.run(mc.Adaptive(pop_size), 2000, reload_every=17)
    assert_same_run(whole, reloaded)


@pytest.mark.parametrize("seed", range(3))
def test_the_least_of_an_objective_that_spans_twelve_decades_is_returned(seed):
    def leakage_and_cost(x):
        return 10 ** (-12 * x[0]) * (1 + x[1]), x[0] + x[1] ** 2

    result = mc.minimize(leakage_and_cost, [(0, 1)] * 2, history=True, seed=seed)
    assert_best_of(result.history.F, result.F)


def test_no_probe_dominates_a_returned_design():
    def bowls(X):
        return ((X[:, None] - [[0.2] * 4, [0.7] * 4, [0, 1, 0, 1]]) ** 2).sum(axis=2)

    for seed in range(150):
        result = mc.minimize(bowls, [(0, 1)] * 4, vectorized=True, max_evals=200, history=True, seed=seed)
        assert_best_of(result.history.F, result.F)


def test_a_checkpoint_remembers_the_designs_that_left_the_archive(tmp_path):
    run = {"fun": mc.problems.get("mop2"), "algorithm": mc.Adaptive(10), "history": True, "seed": 1}
    for max_evals in range(4000, 20_001, 4000):
        resumed = mc.minimize(**run, max_evals=max_evals, checkpoint=tmp_path / "run.moea")
        assert_best_of(resumed.history.F, resumed.F)
    assert_same_run(mc.minimize(**run, max_evals=20_000), resumed)


def test_a_stored_state_with_dropped_designs_goes_on():
    optimizer = mc.Optimizer.load(TESTS / "data" / "dropped" / "pinned.moea")
    result = make_dropped.go_on(optimizer, 3000).result()
    assert_best_of(result.history.F, result.F)


@slow
@unsanitized
def test_a_long_run_keeps_its_edges_though_dropped_designs_dominate_most_newcomers_there():
    """Without the archive's pins the distance grows by a fifth."""
    problem = mc.problems.get("dtlz2")

    def distance(max_evals):
        results = [mc.minimize(problem, max_evals=max_evals, seed=seed) for seed in range(5)]
        return np.median([mc.indicators.igd_plus(result.F, problem.pareto_front(2000)) for result in results])

    assert distance(300_000) < 1.05 * distance(25_000)


@unsanitized
def test_a_result_too_large_for_the_choice_by_directions_has_each_objective_s_best():
    centres = np.random.default_rng(0).random((6, 6))

    def decades(X):
        return SHAPES["decades"](((X[:, None] - centres) ** 2).sum(axis=2))

    large = mc.Adaptive(501)
    result = mc.minimize(decades, [(0, 1)] * 6, vectorized=True, algorithm=large, history=True, seed=1)
    assert len(result.F) == 501
    assert_best_of(result.history.F, result.F)


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_a_result_too_large_for_the_indicator_is_no_worse_than_a_smaller_one(n_obj):
    F = np.abs(np.random.default_rng(n_obj).normal(size=(2500, n_obj)))
    F /= np.linalg.norm(F, axis=1, keepdims=True)
    volumes = []
    for size in (250, 260) if n_obj == 5 else (1000, 1040):
        optimizer = mc.Optimizer([(0, len(F))], n_obj=n_obj, algorithm=mc.Adaptive(pop_size=size), seed=1)
        optimizer.tell(np.arange(len(F))[:, None], F)
        chosen = optimizer.result().F
        assert len(np.unique(chosen, axis=0)) == size
        np.testing.assert_array_equal(chosen.min(axis=0), F.min(axis=0))
        volumes.append(mc.indicators.hypervolume(chosen, [1.1] * n_obj))
    assert volumes[1] > volumes[0]
