"""A result's names choose the columns of a table, and do all that they did as tuples."""

import copy
import json
import pickle

import numpy as np
import pytest
from support import need

import moea_c as mc


@pytest.fixture(params=["of a run", "unpickled", "merged"])
def result(request):
    def fun(x):
        return {"mass": x[0], "drag": 1 - x[0], "gain": x[1]}

    options = {"obj_names": ["mass", "drag"], "constraints": {"gain": (0.1, None)}, "algorithm": mc.NSGA2(10)}
    result = mc.minimize(fun, {"span": (0, 1), "chord": (0, 1)}, max_evals=20, **options)
    ways = {"of a run": result, "unpickled": pickle.loads(pickle.dumps(result)), "merged": mc.merge([result])}
    return ways[request.param]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_they_choose_columns(result, library):
    need("pandas")
    frame = need(library).DataFrame(result.to_frame().to_dict("list"))
    for names, values in [
        (result.var_names, result.X),
        (result.obj_names, result.F),
        (result.constraint_names, result.G),
        (result.obj_names[:1] + result.constraint_names, np.c_[result.F[:, 0], result.G]),
    ]:
        np.testing.assert_array_equal(frame[names], values)


def test_they_serve_wherever_pandas_takes_a_list(result):
    pd, frame, names = need("pandas"), result.to_frame(), result.obj_names
    assert frame.loc[:, names].equals(pd.DataFrame(result.F, columns=names))
    assert list(frame.drop(columns=names)) == list(frame.set_index(names)) == ["span", "chord", "gain"]
    assert frame.sort_values(names).equals(frame)


def test_they_stand_for_tuples_and_for_lists(result):
    names = result.obj_names
    assert names == ("mass", "drag") == names == ["mass", "drag"]
    assert (names != ("mass", "drag"), names != ("mass",), names == "mass") == (False, True, False)
    assert {("mass", "drag"): 1}[names] == 1
    assert (names[1], names[::-1]) == ("drag", ("drag", "mass"))
    assert ("id",) + names + ("note",) == ["id"] + names + ["note"] == ["id", "mass", "drag", "note"]  # noqa: RUF005
    assert json.loads(json.dumps(names)) == pickle.loads(pickle.dumps(names)) == copy.copy(names) == names
    assert b"moea_c" not in pickle.dumps(names)


def test_they_cannot_be_changed(result):
    names = result.obj_names
    for change in (lambda: names.append("note"), names.sort, names.pop, lambda: names.__setitem__(0, "cost")):
        with pytest.raises(TypeError, match="cannot be changed"):
            change()
    names += ["note"]
    assert (names, result.obj_names) == (["mass", "drag", "note"], ["mass", "drag"])
