"""The finite-element models with estimates, against closed forms."""

import numpy as np
import pytest
from support import benchmark

MODELS = benchmark("problems.estimates").MODELS


@pytest.mark.parametrize(
    ("name", "x"), [("Cantilever", [1.5] * 4 + [2] * 4), ("Pin fin", [0.5] * 6), ("Silencer", [2] * 6)]
)
def test_a_uniform_design_meets_its_handbook_formula(name, x):
    fine, formula = (MODELS[name].outputs(kind, np.array([x], float)) for kind in ("fine", "formula"))
    assert fine == pytest.approx(formula, rel=0.01)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_coarse_mesh_follows_the_fine_one_and_the_formula_has_the_mass(model):
    X = np.random.default_rng(0).uniform(*np.transpose(model.bounds), (40, len(model.bounds)))
    fine, good, formula = (model.outputs(kind, X).T for kind in ("fine", "good", "formula"))
    assert all(np.corrcoef(a, b)[0, 1] > 0.8 for a, b in zip(fine, good, strict=True))
    mass = 2 if model.limits_mass else 0
    assert formula[mass] == pytest.approx(fine[mass], rel=1e-12)
