import pickle
import pickletools
import typing

import pytest
from data.make_files import public_values
from functions import SQUARE, curve
from support import TESTS, without_models

import moea_c as mc

pytestmark = without_models


@pytest.mark.parametrize("path", sorted(TESTS.glob("data/v*/values.pickles")), ids=lambda path: path.parent.name)
def test_stored_settings_classes_and_functions_load(path):
    stored, current = pickle.loads(path.read_bytes()), public_values()
    assert len(stored) >= 21
    assert all(value in current for value in stored)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_new_pickles_name_no_private_module(protocol):
    values = [getattr(mc, name) for name in mc.__all__ if callable(getattr(mc, name))]
    values += [*public_values(), mc.Optimizer(SQUARE, 2), mc.minimize(curve, SQUARE, max_evals=5)]
    data = pickle.dumps(values, protocol)
    texts = [argument for _, argument, _ in pickletools.genops(data) if isinstance(argument, str)]
    modules = {text.split()[0] for text in texts if text.startswith("moea_c")}
    assert modules == {"moea_c", "moea_c.indicators", "moea_c.problems"}
    assert pickle.loads(data)[-1].n_evals == 5


def test_the_fields_of_public_classes_have_types_that_resolve():
    for kind in (mc.NSGA2, mc.DE, mc.Region, mc.Result, mc.Designs, mc.Clusters):
        assert typing.get_type_hints(kind)
