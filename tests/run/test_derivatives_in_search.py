"""Whole runs with derivatives: however they are stated, delivered or interrupted, the search gets the same."""

import shutil
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import support
from data import make_derivatives
from support import TESTS, assert_same_run, local_cluster, need, need_program, posix_only, unsanitized

import moea_c as mc

N = 6
BOUNDS = [(0.1, 2)] * N
WEIGHTS = np.arange(1.0, N + 1)
RUN = {"n_constraints": 1, "max_evals": 120, "seed": 1, "noisy": False}
NAMES = {"obj_names": ["mass", "sag"], "constraint_names": ["gap"]}


def fun(x):
    return ((x * x).sum(-1), (WEIGHTS / x).sum(-1)), x[..., 0] - x[..., 1] - 0.5


def dfun(x):
    return np.stack([2 * x, -WEIGHTS / (x * x), np.broadcast_to(np.eye(N)[0] - np.eye(N)[1], x.shape)], -2)


def both(x):
    return fun(x), dfun(x)


def run(function=both, jac=True, bounds=BOUNDS, **others):
    return mc.minimize(function, bounds, jac=jac, **RUN | others)


def test_derivatives_change_the_run():
    def later_none(x):
        return dfun(x) if mc.evaluation_number() < 8 else None

    assert not np.array_equal(run().history.X, run(fun, later_none).history.X)


@pytest.mark.parametrize(
    "others",
    [
        {"n_obj": 2},
        {"function": fun, "jac": dfun},
        {"vectorized": True},
        {"function": fun, "jac": dfun, "vectorized": True},
        {"function": fun, "jac": lambda x: dict(zip(["mass", "sag", "gap"], dfun(x), strict=True)), **NAMES},
        {
            "function": lambda t: fun(t),
            "jac": lambda t: {"t": dfun(t)},
            "named": True,
            "bounds": {"t": mc.Real(0.1, 2, size=N)},
        },
        {"constraints": {"g1": (None, 0)}},
    ],
)
def test_all_ways_to_state_them_give_the_same_bits(others):
    assert_same_run(run(**others), run())


def test_maximised_objectives_and_lower_limits_keep_the_user_s_signs():
    def turned(x):
        (mass, sag), gap = fun(x)
        return ((mass, -sag), -gap), dfun(x) * [[1], [-1], [-1]]

    result = run(turned, maximize=[False, True], constraints={"g1": (0, None)})
    np.testing.assert_array_equal(result.history.X, run().history.X)


@pytest.mark.parametrize("by_ids", [False, True])
def test_ask_and_tell_give_the_same_bits(by_ids):
    optimizer = mc.Optimizer(BOUNDS, 2, n_constraints=1, seed=1, noisy=False, jac=True)
    for _ in range(RUN["max_evals"]):
        X, ids = optimizer.ask(1, return_ids=True)
        optimizer.tell(None if by_ids else X, *fun(X[0]), ids=ids if by_ids else None, jac=dfun(X))
    np.testing.assert_array_equal(optimizer.result().history.X, run().history.X)


@pytest.mark.parametrize("jac", [True, dfun])
@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_workers_give_the_run_of_their_batch(jac, kind):
    with ThreadPoolExecutor(2) as threads:
        result = run(both if jac is True else fun, jac, workers=threads if kind == "threads" else 2)
    assert_same_run(result, run(algorithm=mc.Adaptive(batch=2)))


@posix_only
@unsanitized
def test_so_does_a_cluster():
    with (
        local_cluster(n_workers=2, processes=False, protocol="tcp") as cluster,
        need("distributed").Client(cluster) as client,
    ):
        assert_same_run(run(fun, dfun, workers=client, max_evals=50), run(algorithm=mc.Adaptive(batch=2), max_evals=50))


@pytest.mark.parametrize("others", [{}, {"algorithm": mc.Adaptive(batch=3)}])
def test_a_run_that_is_killed_anywhere_resumes_to_the_same_bits(tmp_path, others):
    stops = [1, 2, 3, 5, 8, 21, 55, 90]

    def copying(x):
        if (id := mc.evaluation_number()) in stops:
            shutil.copy(tmp_path / "run.moea", tmp_path / f"{id}.moea")
        return both(x)

    unbroken = run(**others)
    assert_same_run(run(copying, checkpoint=tmp_path / "run.moea", **others), unbroken)
    for id in stops:
        assert_same_run(run(checkpoint=tmp_path / f"{id}.moea", **others), unbroken)


def test_a_finished_run_s_file_has_no_journal(tmp_path):
    run(checkpoint=tmp_path / "run.moea")
    data = (tmp_path / "run.moea").read_bytes()
    assert int.from_bytes(data[12:20], "little") == len(data)
    assert zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")


@pytest.mark.parametrize("first", [False, True])
def test_a_study_goes_on_with_or_without_them(tmp_path, first):
    for jac, budget in [(first, 30), (not first, 60)]:
        result = run(
            both if jac else fun, jac, max_evals=budget, checkpoint=tmp_path / "run.moea", algorithm=mc.Adaptive()
        )
    assert result.history.ids.tolist() == list(range(1, 61))


@pytest.mark.parametrize(("row", "name"), list(enumerate(["mass", "sag", "gap"])))
@pytest.mark.parametrize("factor", [-1, 10])
def test_a_wrong_row_is_named_and_the_mended_run_resumes(tmp_path, row, name, factor):
    def wrong(x):
        J = dfun(x)
        J[row] *= factor
        return J

    with pytest.raises(ValueError, match=f"the derivatives of '{name}' are wrong") as raised:
        run(fun, wrong, checkpoint=tmp_path / "run.moea", **NAMES)
    so_far = raised.value.result.history.X
    assert 0 < len(so_far) <= 10
    result = run(fun, dfun, checkpoint=tmp_path / "run.moea", **NAMES)
    np.testing.assert_array_equal(result.history.X[: len(so_far)], so_far)
    assert result.n_evals == RUN["max_evals"]


def test_stored_studies_go_on_with_what_they_knew_of_the_derivatives():
    folder = TESTS / "data" / "derivatives"
    running = mc.Optimizer.load(folder / "running.moea")
    assert (running.n_evals, running.n_pending) == (30, 0)
    result = make_derivatives.go_on(running, 150).result()
    # On the front, x is proportional to the cube roots of the weights until it meets a bound.
    inside = ((result.X > 0.11) & (result.X < 1.99)).all(axis=1)
    scaled = result.X[inside] / np.cbrt(make_derivatives.WEIGHTS)
    assert np.median(scaled.max(axis=1) / scaled.min(axis=1)) < 1.01
    with pytest.raises(ValueError, match="the derivatives of f2 are wrong"):
        mc.Optimizer.load(folder / "wrong.moea").ask(1)


def test_a_square_matrix_that_is_transposed_is_found():
    matrix = np.array([[1.0, 5.0], [-3.0, -2.0]])
    with pytest.raises(ValueError, match="transposed"):
        mc.minimize(lambda x: (matrix @ x, matrix.T), [(0, 1)] * 2, jac=True, max_evals=50)


def test_log_scales_equalities_start_designs_and_extras_pass_the_check():
    def labelled(x):
        (mass, sag), gap = fun(x)
        return {"mass": mass, "sag": sag, "gap": gap, "first": x[0]}, dfun(x)

    result = run(labelled, bounds=[mc.Real(0.1, 2, log=True)] * N, n_equalities=1, x0=np.ones(N), noisy=None, **NAMES)
    assert result.success
    np.testing.assert_array_equal(result.extras["first"], result.X[:, 0])


IN_C = r"""
#include <moea.h>
#include <stdio.h>

enum { N = 6, EVALS = 120 };

static int both(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                const uint8_t *wanted, double *J, void *user_data)
{
    for (size_t i = 0; i < n; i++, X += N, F += 2, J += 3 * N) {
        F[0] = F[1] = 0;
        G[i] = X[0] - X[1] - 0.5;
        for (int j = 0; j < N; j++) {
            F[0] += X[j] * X[j], F[1] += (j + 1) / X[j];
            if (wanted[i])
                J[j] = 2 * X[j], J[N + j] = -(j + 1) / (X[j] * X[j]), J[2 * N + j] = (j == 0) - (j == 1);
        }
    }
    return 0;
}

int main(void)
{
    double lower[N] = {0.1, 0.1, 0.1, 0.1, 0.1, 0.1}, upper[N] = {2, 2, 2, 2, 2, 2}, X[EVALS * N];
    moea_problem problem;
    moea_options options;
    moea_budget budget;
    moea_optimizer *optimizer;
    size_t count;
    moea_problem_init(&problem, sizeof problem);
    moea_options_init(&options, sizeof options, MOEA_DEFAULT);
    moea_budget_init(&budget, sizeof budget);
    problem.n_var = N, problem.n_obj = 2, problem.n_constraints = 1, problem.lower = lower, problem.upper = upper;
    problem.jac = 1, problem.noisy = 0, options.seed = 1, budget.max_evals = EVALS;
    if (moea_create(&problem, &options, &optimizer, NULL) || moea_run_jac(optimizer, both, NULL, &budget, NULL) ||
        moea_get_history(optimizer, EVALS, X, NULL, NULL, &count))
        return 1;
    for (size_t i = 0; i < count * N; i++)
        printf("%.17g\n", X[i]);
    return 0;
}
"""


@posix_only
@unsanitized
def test_c_gives_the_bits_of_python(tmp_path):
    (tmp_path / "run.c").write_text(IN_C)
    flags = ["-ffp-contract=off", "-I", mc.get_include(), "-L", mc.get_library_dir(), "-lmoea", "-lm"]
    support.run(need_program("cc"), "run.c", *flags, cwd=tmp_path)
    assert list(map(float, support.run(tmp_path / "a.out").split())) == run().history.X.ravel().tolist()
