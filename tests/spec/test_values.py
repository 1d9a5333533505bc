"""Other libraries' numbers, tables that were read wrongly, and extras."""

import io
import itertools
import pickle
from decimal import Decimal
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from functions import SQUARE
from support import TESTS, need, run_python, unsanitized, without_models

import moea_c as mc

pytestmark = [without_models, pytest.mark.filterwarnings("error")]
RUN = {"obj_names": ["a", "b"], "max_evals": 30, "seed": 1, "history": True}


def jax_array(value, dtype=None):
    return need("jax.numpy").array(value, dtype)


MISSING = {
    "NA": lambda: pd.NA,
    "NaT": lambda: pd.NaT,
    "masked": lambda: np.ma.masked,
    "Decimal": lambda: Decimal("nan"),
    "array": lambda: np.array(np.nan),
    "float32": lambda: np.float32("nan"),
    "pyarrow": lambda: need("pyarrow").scalar(None, "float64"),
    "xarray": lambda: need("xarray").DataArray(np.nan),
    "pint": lambda: need("pint").Quantity(np.nan, ""),
}
HALVES = {
    "Decimal": lambda: Decimal("0.5"),
    "pyarrow": lambda: need("pyarrow").scalar(0.5),
    "xarray": lambda: need("xarray").DataArray(0.5),
    "pint": lambda: need("pint").Quantity(50, "percent"),
    "astropy": lambda: need("astropy.units").Quantity(500, "mm / m"),
}


def assert_is_a_failure(missing):
    for answer, vectorized in [
        (lambda x: missing, False),
        (lambda x: (x[0], missing), False),
        (lambda x: {"a": missing, "b": 1}, False),
        (lambda X: missing, True),
        (lambda X: [missing] * len(X), True),
        (lambda X: pd.DataFrame({"a": X[:, 0], "b": pd.Series([missing] * len(X), dtype=object)}), True),
    ]:
        assert mc.minimize(answer, SQUARE, vectorized=vectorized, **RUN).n_failed == 30
    optimizer = mc.Optimizer(SQUARE, 2)
    optimizer.tell([0, 0], missing)
    optimizer.tell([[0, 1], [1, 0], [1, 1]], [missing, [1, missing], [1, 2]])
    assert (optimizer.result().n_failed, optimizer.result().F.tolist()) == (3, [[1, 2]])


def assert_is_a_number(half):
    for answer in ({"a": half, "b": half, "note": half}, (half, half), [half, 0.5]):
        result = mc.minimize(lambda x, answer=answer: answer, SQUARE, **RUN)
        assert result.F.tolist() == [[0.5, 0.5]]
        if isinstance(answer, dict):
            np.testing.assert_array_equal(result.extras["note"], [0.5], strict=True)
    assert mc.Optimizer([mc.Real(0, half)], 1, x0=[half]).ask(1).item() == 0.5


@pytest.mark.parametrize("kind", MISSING)
def test_a_missing_value_is_a_failure(kind):
    assert_is_a_failure(MISSING[kind]())


@pytest.mark.parametrize("kind", HALVES)
def test_another_library_s_scalar_is_a_number(kind):
    assert_is_a_number(HALVES[kind]())


@unsanitized
def test_jax_s_arrays_are_numbers():
    """In a process of its own, since its threads would make every later fork warn."""
    if find_spec("jax") is None:
        need("jax")
    run_python(
        "import sys; sys.path.append(sys.argv[1]); from test_values import *; assert_is_a_failure(jax_array(np.nan)); "
        "assert_is_a_number(jax_array(0.5)); assert_is_a_number(jax_array(0.5, 'bfloat16'))",
        TESTS / "spec",
    )


@pytest.mark.parametrize(
    "table",
    [
        lambda columns: pd.DataFrame(columns).convert_dtypes(),
        lambda columns: need("pyarrow").table(columns),
        lambda columns: need("pyarrow").table(columns).to_pandas(types_mapper=pd.ArrowDtype),
        lambda columns: need("polars").DataFrame(columns),
        lambda columns: need("astropy.table").Table(
            pd.DataFrame(columns).fillna(9).to_records(index=False), masked=True
        ),
    ],
)
def test_an_empty_cell_is_a_failure_or_a_missing_extra(table):
    told = table({"x": [1, 2, 3], "b": [5, None, 4], "a": [1, 0, 2], "runs": [None, 1, 2]})
    if hasattr(told, "masked"):
        told["b"].mask, told["runs"].mask = [False, True, False], [True, False, False]
    optimizer = mc.Optimizer({"x": (0, 9)}, obj_names=["a", "b"])
    optimizer.tell(told)
    result = optimizer.result()
    assert (result.n_failed, result.F.tolist()) == (1, [[1, 5], [2, 4]])
    np.testing.assert_array_equal(result.extras["runs"], [np.nan, 2])


# ---- Tables that were read wrongly ----

SHEET = "temp,cost\n1.5,{}\n2.5,{}\n"


@pytest.mark.parametrize(
    ("text", "message", "mend"),
    [
        ("temp;cost\n1.5;12\n2.5;8916.2\n", r"\['temp;cost'\].*sep=", {"sep": ";"}),
        ("Temp;Cost\n1,5;12,0\n2,5;8916,2\n", r"\['Temp;Cost'\].*sep=", {"sep": ";", "decimal": ","}),
        ("Monday,\n" + SHEET.format(12, 8916.2), "'Monday'.*header=", {"header": 1}),
        ("Monday\n" + SHEET.format(12, 8916.2), "'Monday'.*header=", {"header": 1}),
        (SHEET.format(12, '"8,916.2"'), "'cost' from F .* row 1 .* '8,916.2'.*thousands=", {"thousands": ","}),
        (SHEET.format(12, '"8916,2"'), "row 1 .* '8916,2'.*decimal=", None),
        (SHEET.format(12, '"8,916"'), "row 1 .* '8,916'.*differ a thousandfold", None),
        (SHEET.format(12, "#DIV/0!"), "'cost' from F .* row 1 .* '#DIV/0!'.*nothing for a failed evaluation", None),
        (SHEET.format(12, "9 kEUR"), "row 1 .* '9 kEUR'.*without a unit", None),
        (SHEET.format(12, "9;3"), "row 1 .* '9;3'.*sep=", None),
        (SHEET.format("-", 3), "row 0 .* '-'.*nothing for a failed evaluation", None),
        ("temp,cost\nK,EUR\n1.5,12\n", "'temp' in X .* row 0 .* 'K'.*row of names or units", None),
    ],
)
def test_a_table_that_was_read_wrongly_is_explained_and_the_hint_mends_it(text, message, mend):
    optimizer = mc.Optimizer({"temp": (0, 9)}, obj_names=["cost"], history=True)
    with pytest.raises((TypeError, ValueError), match=message):
        optimizer.tell(pd.read_csv(io.StringIO(text)))
    assert optimizer.n_evals == 0
    if mend:
        optimizer.tell(pd.read_csv(io.StringIO(text), **mend))
        assert np.hstack(optimizer.result().history[:2]).tolist() == [[1.5, 12], [2.5, 8916.2]]


@pytest.mark.parametrize(
    "use",
    [
        lambda table: mc.Optimizer(SQUARE, 1).tell(table, [1, 2]),
        lambda table: mc.Optimizer(SQUARE, 1, x0=table),
        lambda table: mc.Optimizer([(0, 9)], x0=[1, 2], f0=table),
        lambda table: mc.indicators.hypervolume(table, [9, 9]),
    ],
)
def test_a_bad_cell_is_named_in_a_table_that_is_read_by_position(use):
    with pytest.raises(TypeError, match=r"(?=.*row 1).*'#REF!'.*nothing for a failed evaluation"):
        use(pd.read_csv(io.StringIO(SHEET.format(1, "#REF!")), header=None, skiprows=1))


def test_input_without_end_is_refused(monkeypatch):
    monkeypatch.setattr("moea_c._native.core.constants.MAX_POPULATION", 1000)
    nested = [1.0]
    nested.append(nested)
    with pytest.raises(ValueError, match="rows of one length"):
        mc.pareto_rank(nested)
    with pytest.raises(ValueError, match="at most 1,000 rows"):
        mc.Optimizer([(0, 1)], 1).tell(itertools.repeat(0.5), itertools.repeat(0.5))


# ---- Extras ----


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("extras", "message"),
    [
        (lambda: {"log": "x" * 50_000_000}, "'log'.*50,000,000 characters, and the limit .* is 10,000,000"),
        (lambda: {"log": b"x" * 11_000_000}, "'log'.*limit"),
        (lambda: {"log": "x" * 6_000_000, "more": "x" * 5_000_000}, "'log'.*limit for all extras"),
        (lambda: {"log": {"a": 1}}, "'log'.*number or text"),
    ],
)
def test_an_extra_that_is_refused_ends_the_run_at_once_and_loses_no_evaluation(extras, message, vectorized):
    def fun(x):
        calls.extend(np.atleast_2d(x))
        return {"a": x[..., 0], "b": x[..., 1]} | extras()

    calls = []
    with pytest.raises((TypeError, ValueError), match=message) as caught:
        mc.minimize(fun, SQUARE, vectorized=vectorized, on_error="skip", algorithm=mc.NSGA2(2), **RUN)
    np.testing.assert_array_equal(caught.value.result.history.F, calls)
    assert len(calls) == 1 + vectorized
    optimizer = mc.Optimizer(SQUARE, obj_names=["a", "b"])
    before = pickle.dumps(optimizer)
    with pytest.raises((TypeError, ValueError), match=message):
        optimizer.tell([0, 0], [{"a": 0, "b": 0} | extras()])
    assert pickle.dumps(optimizer) == before


def test_a_time_keeps_its_zone():
    optimizer = mc.Optimizer({"x": (0, 9)}, obj_names=["a"])
    optimizer.tell(pd.DataFrame({"x": [1], "a": [2], "at": [pd.Timestamp("2020-01-01 10:00+01:00")]}))
    assert optimizer.result().extras["at"].tolist() == ["2020-01-01 10:00:00+01:00"]


def test_a_long_log_is_kept():
    log = "iteration 1: residual 0.5\n" * 200_000
    assert mc.minimize(lambda x: {"a": 1, "b": 1, "log": log}, SQUARE, **RUN | {"max_evals": 2}).extras["log"][0] == log


def extra_in(table):
    optimizer = mc.Optimizer({"x": (0, 1)}, obj_names=["f"])
    optimizer.tell(table)
    return optimizer.result().history.extras["note"].tolist()


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_categories_time_zones_and_durations_are_kept_as_a_table_has_them(library):
    pa = need("pyarrow")
    convert = {"pandas": pa.Table.to_pandas, "polars": need("polars").DataFrame, "pyarrow": lambda table: table}[
        library
    ]

    def kept(column):
        return extra_in(convert(pa.table({"x": [0.1, 0.2], "f": [1, 2], "note": column})))

    first, second = kept(pa.array(["steel", None]).dictionary_encode())
    assert (first, pd.isna(second)) == ("steel", True)
    assert kept(pa.array([0, None], pa.timestamp("ms", "Asia/Tokyo"))) == ["1970-01-01 09:00:00+09:00", None]
    assert kept(pa.array([1500, None], pa.duration("ms"))) == ["1500 milliseconds", None]


def test_a_null_among_categories_is_not_taken_for_an_option():
    pa = need("pyarrow")
    table = pa.table({"alloy": pa.array(["tin", None]).dictionary_encode(), "f": [1, 1]})
    with pytest.raises(ValueError, match="'alloy' in X is None"):
        mc.Optimizer({"alloy": mc.Choice(["tin", "lead"])}, obj_names=["f"]).tell(table)
