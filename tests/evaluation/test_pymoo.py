"""pymoo problems with runners, objects as options, and type hints. Workers need not import this file."""

import enum
import functools
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from support import assert_same_run, need, unsanitized, without_models

import moea_c as mc

pytestmark = without_models
RUN = {"algorithm": mc.NSGA2(10), "max_evals": 30, "seed": 1, "history": True}


def elementwise(limit=1, **options):
    """It raises for designs beyond the limit, and keeps those that it has seen."""

    class Curve(need("pymoo.core.problem").ElementwiseProblem):
        def _evaluate(self, x, out, **_):
            self.seen = [*self.seen, tuple(x)]
            if x[1] > self.limit:
                raise KeyError("mesh")
            out.update(F=[x[0], 1 - x[0] + x[1]], G=[0.1 - x[0]])

    problem = Curve(n_var=2, n_obj=2, n_ieq_constr=1, xl=0, xu=1, **options)
    problem.seen, problem.limit = [], limit
    return problem


class Runner:
    def __init__(self):
        self.sizes, self.lock = [], threading.Lock()  # which cannot be pickled

    def __call__(self, f, X):
        self.sizes.append(len(X))
        return [f(x) for x in X]


@pytest.fixture
def starmap():
    with ThreadPool(2) as pool:
        yield need("pymoo.parallelization").StarmapParallelization(pool.starmap)


# ---- Runners ----


@pytest.mark.parametrize("journalled", [False, True])
def test_a_runner_gets_whole_batches(tmp_path, journalled):
    problem = elementwise(elementwise_runner=Runner())
    result = mc.minimize(problem, checkpoint=tmp_path / "run" if journalled else None, **RUN)
    assert (problem.elementwise_runner.sizes, len(problem.seen)) == ([10, 10, 10], 30)
    assert_same_run(result, mc.minimize(elementwise(), **RUN))


def test_a_problem_without_a_runner_is_journalled_design_by_design(tmp_path):
    path, on_file = tmp_path / "run", []
    problem = elementwise(callback=lambda *_: on_file.append(mc.Optimizer.load(path).n_evals if path.exists() else 0))
    problem.inner = elementwise(elementwise_runner=Runner())  # whose designs are not ours
    mc.minimize(problem, checkpoint=path, **RUN)
    assert on_file == list(range(30))


@unsanitized
@pytest.mark.parametrize("options", [{"workers": 2}, {"timeout": 1000}])
@pytest.mark.parametrize("kind", ["starmap", "unpicklable", "excluded"])
def test_workers_get_a_copy_with_a_plain_loop(starmap, options, kind):
    runner = Runner() if kind == "unpicklable" else starmap
    excluded = ["elementwise_runner"] if kind == "excluded" else None
    problem = elementwise(elementwise_runner=runner, exclude_from_serialization=excluded)
    before = dict(vars(problem))
    assert_same_run(mc.minimize(problem, **RUN, **options), mc.minimize(elementwise(), **RUN))
    assert vars(problem).keys() == before.keys()
    assert all(value is before[name] for name, value in vars(problem).items())


def test_threads_do_not_use_the_runner_and_a_copy_does_not_close_what_the_problem_holds():
    problem, closed = elementwise(elementwise_runner=Runner()), []
    type(problem).__del__ = lambda _: closed.append(True)
    with ThreadPoolExecutor(2) as threads:
        mc.minimize(problem, workers=threads, **RUN)
    assert problem.elementwise_runner.sizes == []
    mc.minimize(problem, **RUN)
    assert not closed


@unsanitized
@pytest.mark.parametrize("workers", [1, 2])
def test_a_runner_inside_one_of_pymoo_s_wrappers_is_found(starmap, workers):
    wrap, options = need("pymoo.constraints.as_obj").ConstraintsAsObjective, RUN | {"on_error": "skip"}
    result = mc.minimize(wrap(elementwise(0.7, elementwise_runner=starmap)), workers=workers, **options)
    assert_same_run(result, mc.minimize(wrap(elementwise(0.7)), **options))
    assert 0 < result.n_failed < 30


@pytest.mark.parametrize("limit", [0.7, -1])
def test_a_skipped_error_costs_no_other_design_of_the_batch(limit):
    problem = elementwise(limit, elementwise_runner=Runner(), replace_nan_values_by=9)
    result = mc.minimize(problem, on_error="skip", **RUN)
    assert_same_run(result, mc.minimize(elementwise(limit), on_error="skip", **RUN))
    assert max(problem.elementwise_runner.sizes) == 10
    assert len(problem.seen) == result.n_evals
    assert "KeyError: 'mesh'" in result.message


@pytest.mark.parametrize("journalled", [False, True])
def test_an_error_keeps_the_rest_of_its_batch(tmp_path, journalled):
    problem = elementwise(0.7, elementwise_runner=Runner())
    options = RUN | {"checkpoint": tmp_path / "run" if journalled else None}
    with pytest.raises(KeyError, match="mesh") as caught:
        mc.minimize(problem, **options)
    good = [x for x in problem.seen if x[1] <= 0.7]
    assert len(problem.seen) == 10
    history = caught.value.result.history
    assert sorted(map(tuple, history.X)) == sorted(good)
    np.testing.assert_array_equal(history.F[:, 0], history.X[:, 0])
    problem.seen, problem.limit = [], 1
    assert_same_run(mc.minimize(problem, **options), mc.minimize(elementwise(), **RUN))
    assert len(problem.seen) == 30 - journalled * (len(good) - 1)  # with the check on resuming


class StoppingRunner:
    """It works from the end of its batch, and raises in place of the evaluation with that number."""

    def __init__(self, error, number):
        self.error, self.number, self.count = error, number, 0

    def __call__(self, f, X):
        outs = []
        for x in X[::-1]:
            self.count += 1
            if self.count == self.number:
                raise self.error
            outs.append(f(x))
        return outs[::-1]


@pytest.mark.parametrize("error", [KeyboardInterrupt, ConnectionError])
@pytest.mark.parametrize("number", [1, 5, 16])
def test_what_a_runner_has_finished_is_kept_when_its_batch_is_cut_short(tmp_path, error, number):
    problem = elementwise(elementwise_runner=StoppingRunner(error, number))
    options = RUN | {"checkpoint": tmp_path / "run"}
    with pytest.raises(error) as caught:
        mc.minimize(problem, **options)
    history = caught.value.result.history
    assert len(problem.seen) == number - 1
    assert sorted(map(tuple, history.X)) == sorted(problem.seen)
    np.testing.assert_array_equal(history.F[:, 0], history.X[:, 0])
    assert_same_run(mc.minimize(problem, **options), mc.minimize(elementwise(), **RUN))


def test_ctrl_c_within_a_design_of_named_variables_keeps_those_before_it():
    class Interrupted(need("pymoo.core.problem").ElementwiseProblem):
        def _evaluate(self, x, out, **_):
            if len(seen) == 15:
                raise KeyboardInterrupt
            seen.append(x["t"])
            out["F"] = x["t"]

    seen, variables = [], {"t": need("pymoo.core.variable").Real(bounds=(0, 1))}
    with pytest.raises(KeyboardInterrupt) as caught:
        mc.minimize(Interrupted(vars=variables, elementwise_runner=Runner()), **RUN)
    history = caught.value.result.history
    assert history.X[:, 0].tolist() == history.F[:, 0].tolist() == seen


def test_a_skipped_error_of_the_runner_fails_no_design_and_repeats_none():
    problem = elementwise(elementwise_runner=StoppingRunner(ConnectionError, 16))
    assert_same_run(mc.minimize(problem, on_error="skip", **RUN), mc.minimize(elementwise(), **RUN))
    assert len(problem.seen) == 30


@unsanitized
def test_an_error_comes_back_from_a_runner_s_processes():
    loky = need("joblib.externals.loky")
    runner = need("pymoo.parallelization.joblib").JoblibParallelization(2)
    result = mc.minimize(elementwise(0.7, elementwise_runner=runner), on_error="skip", **RUN)
    loky.get_reusable_executor(reuse=True).shutdown()
    assert_same_run(result, mc.minimize(elementwise(0.7), on_error="skip", **RUN))


@unsanitized
def test_a_generator_that_a_runner_copies_is_refused_and_one_that_its_threads_share_is_not(starmap):
    class Noisy(need("pymoo.core.problem").ElementwiseProblem):
        def _evaluate(self, x, out, **_):
            out["F"] = self.generator.random()

    def run(runner):
        problem = Noisy(n_var=2, xl=0, xu=1, elementwise_runner=runner)
        problem.generator = np.random.default_rng(0)
        return mc.minimize(problem, **RUN)

    need("joblib")
    assert len(set(run(starmap).history.F[:, 0])) == 30
    with pytest.raises(ValueError, match="random generator of which the workers have copies"):
        run(need("pymoo.parallelization.joblib").JoblibParallelization(2))
    need("joblib.externals.loky").get_reusable_executor(reuse=True).shutdown()


# ---- Options ----


class Metal(enum.StrEnum):
    TIN, ZINC = "tin", "zinc"


def choosing(options):
    """Its objective is the place of the very object that it was given."""

    class Pick(need("pymoo.core.problem").ElementwiseProblem):
        def _evaluate(self, x, out, **_):
            out["F"] = [[option is x["c"] for option in options].index(True), x["t"]]

    variable = need("pymoo.core.variable")
    return Pick(vars={"c": variable.Choice(options=options), "t": variable.Real(bounds=(0, 1))}, n_obj=2)


@pytest.mark.parametrize(
    ("options", "X"),
    [
        ([math.sin, lambda x: x, functools.partial(max, 0)], [0, 1, 2]),
        ([(8, 8), [16], {"a": 1}, np.ones(2), object(), b"x", 1j], range(7)),
        ([1.0, math.inf, math.nan], [0, 1, 2]),
        ([5, 2**60 + 1], [0, 1]),
        ([5, 5.0, 7], [0, 1, 2]),
        (["a", "b", "a"], [0, 1, 0]),
        ([5, 2.5, np.float32(0.1)], [5, 2.5, float(np.float32(0.1))]),
        ([Metal.TIN, None, True, 1], [0, 1, 2, 3]),
    ],
)
def test_the_problem_gets_the_option_itself(options, X):
    history = mc.minimize(choosing(options), **RUN | {"algorithm": mc.NSGA2(60), "max_evals": 60}).history
    assert set(history.F[:, 0]) == {[other is option for other in options].index(True) for option in options}
    for x, place in zip(history.X[:, 0], history.F[:, 0].astype(int), strict=True):
        assert x == X[place] or options[int(x)] is options[place]


def test_a_checkpoint_knows_objects_by_their_names_and_places(tmp_path):
    options = RUN | {"checkpoint": tmp_path / "run"}
    result = mc.minimize(choosing([math.sin, object(), (8, 8), math.inf]), **options)
    assert result.design(0)["c"] == "0: sin"
    assert mc.minimize(choosing([math.sin, object(), (8, 8), math.inf]), **options | {"max_evals": 40}).n_evals == 40
    with pytest.raises(ValueError, match="the options of 'c' are"):
        mc.minimize(choosing([math.sin, object(), (8, 9), math.inf]), **options)


def test_options_without_an_order_are_refused():
    with pytest.raises(TypeError, match="fixed order"):
        mc.minimize(choosing({math.sin, math.cos}))


# ---- Type hints ----


@pytest.mark.parametrize(
    ("vtype", "options", "kind"),
    [
        (np.float32, {}, "f"),
        (np.float16, {}, "f"),
        (np.int8, {}, "i"),
        (np.uint8, {}, "i"),
        (int, {"integrality": False}, "f"),
        (int, {"bounds": [mc.Choice([0.5, 2]), (0, 3)]}, "f"),
        (int, {"bounds": [mc.Choice([5, 2]), (0, 3)]}, "i"),
        (bool, {}, "b"),
        (bool, {"integrality": False}, "f"),
        (bool, {"bounds": [(-1, 3)] * 2}, "i"),
        (bool, {"bounds": [mc.Choice([0, 5])] * 2}, "i"),
    ],
)
def test_the_stored_design_is_the_one_that_was_evaluated(vtype, options, kind):
    class Echo(need("pymoo.core.problem").Problem):
        def _evaluate(self, X, out, **_):
            assert X.dtype.kind == kind
            out["F"] = X

    history = mc.minimize(Echo(n_var=2, n_obj=2, xl=-300, xu=300, vtype=vtype), **RUN, **options).history
    np.testing.assert_array_equal(history.X, history.F)
