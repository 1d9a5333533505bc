import dataclasses
import pickle

import numpy as np
import pytest
from functions import SQUARE, curve
from support import assert_same_run, run_python

import moea_c as mc
from moea_c._native.core import Engine


@pytest.mark.parametrize(
    ("make", "kind", "message"),
    [
        (lambda: mc.NSGA2(pop_size=1), ValueError, "NSGA2: pop_size must be at least 2.*got 1"),
        (lambda: mc.ParetoDE(pop_size=3), ValueError, "pop_size must be at least 4"),
        (lambda: mc.NSGA2(pop_size=10**9), ValueError, "at most 10000000"),
        (lambda: mc.NSGA2(pop_size=10**30), ValueError, "pop_size must be at most"),
        (lambda: mc.NSGA2(pop_size=2.5), TypeError, "whole number; got 2.5"),
        (lambda: mc.NSGA2(pop_size=None), TypeError, "pop_size"),
        (lambda: mc.NSGA2(offspring=0), ValueError, "offspring must be at least 1"),
        (lambda: mc.NSGA2(offspring=-1), ValueError, "offspring must be positive"),
        (lambda: mc.NSGA2(variation="sbx"), TypeError, "variation must be"),
        (lambda: mc.NSGA2(popsize=5), TypeError, "popsize"),
        (lambda: mc.ParetoDE(mutation=2.5), ValueError, "mutation must be at least 0 and at most 2; got 2.5"),
        (lambda: mc.ParetoDE(repair="wrap"), ValueError, "'resample', 'clip', 'reflect', 'midpoint'; got 'wrap'"),
        (lambda: mc.MOCS(variant=4), ValueError, "variant must be at least 1 and at most 3"),
        (lambda: mc.SharingGA(sigma=0), ValueError, "sigma"),
        (lambda: mc.SBX(rate=np.nan), ValueError, "SBX: rate"),
        (lambda: mc.SBX(eta="20"), TypeError, "eta must be a number"),
        (lambda: mc.BitString(bits=64), ValueError, "bits"),
        (lambda: mc.Real(0, 1, log=True), ValueError, "above 0.*log scale.*smallest value that matters"),
        (lambda: mc.Real(2, 1), ValueError, "Real: bounds must have low <= high"),
        (lambda: mc.Real(0, 1, step=0), ValueError, "step must be positive"),
        (lambda: mc.Real(0, 1, step=1e-17), ValueError, "lost in rounding"),
        (lambda: mc.Real(0, 1, size=0), ValueError, "size must be at least 1"),
        (lambda: mc.Integer(0, 9, step=0.5), ValueError, "step must be a positive whole number"),
        (lambda: mc.Choice([]), ValueError, "at least 1"),
        (lambda: mc.Choice("steel"), TypeError, "must be a list"),
        (lambda: mc.Choice({"a", "b"}), TypeError, "fixed order"),
        (lambda: mc.Choice([1, 1.0]), ValueError, "must differ"),
        (lambda: mc.Choice([1, np.nan]), ValueError, "finite"),
        (lambda: mc.Choice([sum, max]), TypeError, "strings, numbers, bools or None"),
        (lambda: mc.Permutation(10**7), ValueError, "at most 1000000"),
        (lambda: mc.NSGA2(variation=mc.SBX), TypeError, "variation must be"),
        (lambda: mc.Region(), ValueError, "either limits or fractions"),
        (lambda: mc.Region(limits=[1], fractions=0.5), ValueError, "not both"),
        (lambda: mc.Region(limits=[None, None]), ValueError, "not all None"),
        (lambda: mc.Region(limits=[np.nan, 1]), ValueError, "finite"),
        (lambda: mc.Region(limits=3), TypeError, "per objective"),
        (lambda: mc.Region(fractions=1.5), ValueError, "between 0 and 1"),
        (lambda: mc.Region(fractions=0.5, side="in"), ValueError, "'internal', 'external'"),
        (lambda: mc.Region(fractions=0.5, warmup=-1), ValueError, "warmup"),
    ],
)
def test_a_bad_setting_is_refused_at_once(make, kind, message):
    with pytest.raises(kind, match=message):
        make()


def test_settings_are_frozen_values(algorithm):
    with pytest.raises(dataclasses.FrozenInstanceError):
        algorithm.pop_size = 5
    copy = pickle.loads(pickle.dumps(algorithm))
    assert (copy, hash(copy)) == (algorithm, hash(algorithm))


def test_the_defaults_in_python_are_those_of_the_c_core():
    lower, upper = np.zeros(1), np.ones(1)
    problem = {"lower": lower, "upper": upper, "n_obj": 1, "n_constraints": 0, "n_equalities": 0, "equality_tol": 0}
    problem |= {"integrality": None, "maximize": None, "region": 0, "limits": None, "side": 0, "warmup": 0}
    for kind in [*mc.Algorithm.__subclasses__(), mc.SBX, mc.DE, mc.BitString]:
        in_c = Engine.create(problem, kind._fixed).settings
        stated = kind()._options()
        assert in_c | stated == in_c | ({"pop_size": -1} if getattr(kind, "pop_size", 0) is None else {})


# ---- Subclasses ----


def test_an_algorithm_of_the_user_s_own_is_refused():
    """In a process of its own, since other tests go through the subclasses of Algorithm."""
    printed = run_python(
        "import moea_c as mc\nclass Swarm(mc.Algorithm): pass\n"
        "try: mc.minimize(lambda x: x, [(0, 1)], algorithm=Swarm(), max_evals=9)\n"
        "except TypeError as error: print(error)"
    )
    assert "Swarm is not an algorithm that moea-c has" in printed


@dataclasses.dataclass(frozen=True)
class GentleSBX(mc.SBX):
    eta: float = 5


@dataclasses.dataclass(frozen=True)
class WithDefaults(mc.SPEA2):
    pop_size: int = 6
    offspring: int | None = 4
    variation: object = GentleSBX()


class WithInit(mc.SPEA2):
    def __init__(self):
        super().__init__(6, 4, mc.SBX(eta=5))


@pytest.mark.parametrize("kind", [WithDefaults, WithInit])
def test_a_subclass_that_presets_fields_runs_with_them(kind):
    def run(algorithm):
        return mc.minimize(curve, SQUARE, algorithm=algorithm, max_evals=30, seed=1, history=True)

    assert_same_run(run(kind()), run(mc.SPEA2(6, 4, mc.SBX(eta=5))))


class WithMethod(mc.NSGA2):
    def survive(self, population):
        return population


@dataclasses.dataclass(frozen=True)
class WithField(mc.NSGA2):
    elitism: float = 0.1


class WithAttribute(mc.NSGA2):
    pop_size = 6


class WithCrossover(mc.SBX):
    def cross(self, first, second):
        return first


@pytest.mark.parametrize(
    ("kind", "name"),
    [(WithMethod, "survive"), (WithField, "elitism"), (WithAttribute, "pop_size"), (WithCrossover, "cross")],
)
def test_a_subclass_with_something_that_would_have_no_effect_is_refused(kind, name):
    with pytest.raises(TypeError, match=f"{kind.__name__}.{name} would have no effect"):
        kind()
