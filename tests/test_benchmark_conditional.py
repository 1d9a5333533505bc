"""The conditional problems, as `minimize` and Optuna see them."""

import numpy as np
import pytest
from support import benchmark, need

import moea_c as mc

optuna = need("optuna")
conditional, peers = map(benchmark, ("problems.conditional", "peers.conditional"))
PROBLEMS = conditional.tuning() | conditional.kept_out()


@pytest.fixture(params=PROBLEMS)
def problem(request):
    if PROBLEMS[request.param].outputs.__module__ == conditional.pipelines.__name__:
        pytest.importorskip("sklearn")
    return PROBLEMS[request.param]


def test_optuna_gets_the_designs_and_outputs_that_minimize_does(problem):
    watched, evaluated = peers.recorded(problem)
    options = {"n_constraints": problem.n_constraints, "algorithm": mc.NSGA2(), "max_evals": 20, "seed": 1}
    mc.minimize(watched.fun, problem.bounds, named=True, **options)
    study = optuna.create_study(directions=["minimize"] * 2, sampler=optuna.samplers.RandomSampler(1))
    for design, outputs in evaluated:
        study.enqueue_trial(params := {name: value for name, value in design.items() if value is not None})
        study.optimize(problem.objective, 1)
        trial = study.trials[-1]
        assert trial.params == params
        assert len(outputs) == 2 + problem.n_constraints
        assert np.isfinite(outputs).all()
        assert [*trial.values, *trial.constraints.values()] == list(outputs)


@pytest.mark.parametrize("name", PROBLEMS)
def test_tpe_s_figures_are_stored(name):
    for budget in peers.BUDGETS:
        assert len(peers.best_tpe(PROBLEMS[name], budget)) == peers.SEEDS


def test_repeats_are_counted_and_infeasible_designs_are_not_scored():
    wall = PROBLEMS["wall"]
    good, bad = ({"layers": 1}, [60, 0.3, 0, 0, 0]), ({"layers": 2}, [40, 0.1, 0, 1, 0])
    assert peers.figures(wall, [bad]) == (0, 0)
    assert peers.figures(wall, [good, bad, good]) == (peers.figures(wall, [good]).share, 1)
