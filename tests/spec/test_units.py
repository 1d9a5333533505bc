"""A name keeps its first unit."""

import copy
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from functions import SQUARE
from support import need, unsanitized, without_models

import moea_c as mc

pytestmark = [without_models, pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("in_a_scratch_folder")]
RUN = {"obj_names": ["a", "b"], "max_evals": 30, "seed": 1, "history": True}


@pytest.fixture(params=["pint", "astropy.units"])
def quantity(request):
    return need(request.param).Quantity


@pytest.mark.parametrize(
    ("form", "vectorized"),
    [
        (lambda ratio: {"a": ratio, "b": 1}, False),
        (lambda ratio: (ratio, 1), False),
        (lambda ratio: [ratio.reshape(1), 1], False),
        (lambda ratio: {"a": ratio, "b": np.ones(len(ratio))}, True),
        (lambda ratio: (ratio, np.ones(len(ratio))), True),
        (lambda ratio: [[one, 1] for one in ratio], True),
        (lambda ratio: ratio[:, None] * np.ones(2), True),
    ],
)
def test_units_that_cancel_are_converted(quantity, form, vectorized):
    def fun(x):
        return form(quantity(np.full(x.shape[:-1], 100.0), "MPa") / quantity(0.15, "GPa"))

    assert mc.minimize(fun, SQUARE, vectorized=vectorized, **RUN).F[0, 0] == pytest.approx(2 / 3)


def compact(quantity, kilograms):
    return quantity(1000 * kilograms, "g") if np.ravel(kilograms)[0] < 0.5 else quantity(kilograms, "kg")


@pytest.mark.parametrize("form", ["dict", "tuple", "tuple without names"])
@pytest.mark.parametrize("way", ["point", "vectorized", "threads"])
def test_an_output_is_converted_to_its_first_unit(quantity, form, way):
    def fun(x):
        values = compact(quantity, x[..., 0]), quantity(x[..., 1], "m")
        return dict(zip("ab", values, strict=True)) if form == "dict" else values

    run = RUN | {"max_evals": 90, "obj_names": None if form == "tuple without names" else ["a", "b"]}
    with ThreadPoolExecutor(1) as thread:
        options = {"workers": thread} if way == "threads" else {"vectorized": way == "vectorized"}
        result = mc.minimize(fun, SQUARE, x0=[0.25, 0.5], **run | options)
    assert result.history.X[:, 0].max() > 0.5
    np.testing.assert_allclose(result.history.F, result.history.X * [1000, 1], rtol=1e-14)
    assert f"{result.obj_names[0]} (g): " in repr(result)


@unsanitized
def test_worker_processes_agree_on_the_unit():
    quantity = need("astropy.units").Quantity
    result = mc.minimize(
        lambda x: {"a": compact(quantity, x[0]), "b": x[1]},
        SQUARE,
        constraints={"a": (None, quantity(2000, "mg"))},
        workers=2,
        **RUN,
    )
    np.testing.assert_allclose(result.history.F, result.history.X * [1e6, 1], rtol=1e-14)


def test_a_bare_number_among_quantities_is_in_the_first_unit(quantity):
    answers = iter([quantity(900, "g"), 700.0, 800.0, quantity(1.5, "kg")])
    result = mc.minimize(lambda x: next(answers), SQUARE, max_evals=4, history=True)
    assert result.history.F.ravel().tolist() == [900, 700, 800, 1500]


def test_a_limit_s_unit_counts_as_first(quantity):
    def fun(x):
        return {"a": x[0], "b": -x[0], "stress": quantity(np.array([0.3, 0.1]) / x[0], "GPa")}

    result = mc.minimize(fun, [(0.5, 2)], constraints={"stress": (None, quantity(200, "MPa"))}, **RUN)
    assert result.X.min() >= 1.5
    np.testing.assert_allclose(result.G, [300, 100] / result.X)


def test_a_unit_with_an_offset_and_one_on_a_log_scale():
    quantity = need("pint").Quantity
    optimizer = mc.Optimizer(SQUARE, obj_names=["heat", "power"])
    optimizer.tell([0, 0], [quantity(30, "degC"), quantity(3, "dBm")])
    optimizer.tell([0, 1], [quantity(50, "degF"), quantity(6, "dBm")])
    np.testing.assert_allclose(optimizer.result().F, [[10, 6], [30, 3]])
    with pytest.raises(ValueError, match="'power' has the unit 'mW', and had the unit 'dBm'"):
        optimizer.tell([1, 1], [quantity(0, "degC"), quantity(1, "mW")])


def test_a_unit_of_another_dimension_is_an_error(quantity):
    with pytest.raises(ValueError, match="'a' has the unit 'mm', and had the unit 'kg' before") as caught:
        mc.minimize(lambda x: (quantity(1, "kg" if x[0] == 0 else "mm"), 1), SQUARE, x0=[0, 0], **RUN)
    assert caught.value.result.n_evals == 1


@pytest.mark.parametrize("kind", [lambda *sides: sides, mc.Real])
def test_a_variable_has_the_unit_of_its_bounds(quantity, kind):
    bounds = {"gap": kind(quantity(5, "mm"), quantity(2, "cm"))}
    optimizer = mc.Optimizer(bounds, 1, x0={"gap": quantity(1.5, "cm")})
    assert optimizer.ask(1).item() == pytest.approx(15)
    assert optimizer.ask(1, fixed={"gap": quantity(0.01, "m")}).item() == pytest.approx(10)
    optimizer.tell([quantity(0.02, "m")], 1)
    assert optimizer.result().X.item() == pytest.approx(20)


def test_the_first_unit_is_saved_and_a_call_that_raises_sets_none(quantity):
    optimizer = mc.Optimizer({"angle": (0, 180)}, obj_names=["a"])
    with pytest.raises(ValueError, match="rows|shape"):
        optimizer.tell([[1], [2]], [quantity(1, "kg")] * 3)
    optimizer.tell({"angle": 90, "a": quantity(900, "g"), "load": quantity(2.0, "N")})
    optimizer.save("state")
    optimizer = mc.Optimizer.load("state")
    optimizer.tell({"angle": 45, "a": quantity(1.5, "kg")})
    result = optimizer.result()
    assert (result.F.item(), result.extras["load"].item()) == (900, str(quantity(2.0, "N")))


def test_a_checkpoint_keeps_the_unit_even_if_it_is_learnt_late(quantity):
    answers = iter([None, quantity(900, "g"), quantity(1.5, "kg")])

    def copy_and_stop(x):
        if mc.evaluation_number() == 3:
            shutil.copy("run", "as killed")
        return next(answers)

    mc.minimize(copy_and_stop, SQUARE, n_obj=1, max_evals=3, checkpoint="run")
    result = mc.minimize(lambda x: quantity(1.5, "kg"), SQUARE, max_evals=3, checkpoint="as killed", noisy=False)
    np.testing.assert_array_equal(result.history.F.ravel(), [np.nan, 900, 1500])


def test_a_limit_in_another_unit_is_another_problem(quantity):
    def run(unit, **options):
        return mc.minimize(tuple, SQUARE, constraints={"a": (None, quantity(2, unit))}, **RUN, **options)

    first = run("MPa", checkpoint="run")
    with pytest.raises(ValueError, match="the unit of 'a' is 'MPa' there, and 'GPa' here"):
        run("GPa", checkpoint="run")
    with pytest.raises(ValueError, match="differ in their unit of a"):
        mc.merge([first, run("GPa")])


def test_the_columns_of_an_astropy_table_have_units():
    table = need("astropy.table").Table
    optimizer = mc.Optimizer({"x": (0, 9)}, obj_names=["mass"])
    optimizer.tell(table({"x": [1], "mass": [900]}, units={"mass": "g"}))
    optimizer.tell(table({"x": [2], "mass": [1.5]}, units={"mass": "kg"}))
    assert optimizer.result().X.item() == 1


def test_a_ranking_converts_each_column(quantity):
    assert mc.pareto_rank([[quantity(1, "kg"), 0], [quantity(500, "g"), 0]]).tolist() == [1, 0]


@pytest.mark.parametrize(
    "call",
    [
        lambda mass: mc.Region(limits=[mass, None]),
        lambda mass: mc.indicators.hypervolume([[1, 1]], [mass, 2]),
        lambda mass: mc.Optimizer(SQUARE, 1, linear=([1, 1], None, mass)),
        lambda mass: mc.minimize(sum, SQUARE, timeout=mass),
    ],
)
def test_where_no_name_keeps_a_unit_a_quantity_is_refused(quantity, call):
    with pytest.raises(TypeError, match="has the unit 'kg', and takes only bare numbers"):
        call(quantity(2, "kg"))


# ---- Typed units ----


def read(optimizer, text):
    Path("lab.csv").write_text(text)
    optimizer.read_sheet("lab.csv")


@pytest.mark.parametrize(
    "text",
    [
        "x,mass (kg)\n2,1.5\n",
        "x,MASS [kg]\n2,1.5\n",
        "x,mass\nmm,kg\n2,1.5\n",
        "x,mass\n,(kg)\n2,1.5\n",
        "x,mass (g)\n1,900\n,kg\n2,1.5\n",
    ],
)
def test_a_sheet_in_another_unit_is_an_error(text):
    optimizer = mc.Optimizer({"x": (0, 9)}, obj_names=["mass"])
    read(optimizer, "x,mass (g)\n1,900\n")
    with pytest.raises(ValueError, match="in row .*'mass' has the unit 'kg', and had the unit 'g' before"):
        read(copy.deepcopy(optimizer), text)


def test_a_sheet_may_repeat_the_unit_or_leave_it_out_and_an_empty_one_sets_none():
    optimizer = mc.Optimizer({"x": (0, 9)}, obj_names=["mass"])
    for text in ["x,mass (kg)\n", "x,mass (g)\n1,900\n", "x,mass\n,[g]\nDay 2,\n2,800\n", "x,mass\n3,700\n"]:
        read(optimizer, text)
    assert optimizer.n_evals == 3


def test_a_new_sheet_shows_the_units(quantity):
    optimizer = mc.Optimizer({"gap": (quantity(0, "mm"), quantity(1, "cm"))}, obj_names=["mass"])
    optimizer.write_sheet("new.csv")
    assert Path("new.csv").read_text() == "id,gap [mm],mass,status\n"
    with pytest.raises(ValueError, match="'gap' has the unit 'cm'"):
        read(optimizer, "gap (cm),mass\n0.5,1\n")
