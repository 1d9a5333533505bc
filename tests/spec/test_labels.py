"""Every argument with a value per variable, objective or constraint, from everything that can carry labels."""

import pickle
import sqlite3
from collections import namedtuple
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import need, without_models

import moea_c as mc

pytestmark = [without_models, pytest.mark.filterwarnings("error")]

VARIABLES, OBJECTIVES, CONSTRAINTS = ["a", "b", "c"], ["p", "q", "r"], ["u", "v", "w"]
BOUNDS = {"a": (0, 10), "b": (0, 20), "c": (0, 30)}
NAMES = {"obj_names": OBJECTIVES, "constraint_names": CONSTRAINTS}
X = np.array([[1.0, 2, 3], [6, 5, 4], [7, 9, 8]])
F = np.array([[1.0, 8, 30], [2, 4, 20], [3, 9, 10]])
G = -np.array([[1.0, 2, 3], [4, 5, 6], [7, 8, 9]])


def frame_of(columns):
    return pd.DataFrame(columns)


def row_of_sqlite(values):
    database = sqlite3.connect(":memory:")
    database.row_factory = sqlite3.Row
    row = database.execute("select " + ", ".join(f'? as "{k}"' for k in values), list(values.values())).fetchone()
    database.close()
    return row


def data_array(values, dims=("label",)):
    return need("xarray").DataArray(list(values.values()), dims=dims, coords={"label": list(values)})


# Each makes its carrier from a dict: of one value under each label, or of a column.
RECORDS = {
    "dict": dict,
    "Series": pd.Series,
    "namedtuple": lambda values: namedtuple("Record", values)(**values),
    "structured": lambda values: np.array([tuple(values.values())], [(label, float) for label in values])[0],
    "xarray": data_array,
    "Dataset": lambda values: need("xarray").Dataset(values),
    "sqlite": row_of_sqlite,
    "pandas row": lambda values: frame_of([values]),
    "polars row": lambda values: need("polars").DataFrame([values]),
    "pyarrow row": lambda values: need("pyarrow").Table.from_pylist([values]),
}
TABLES = {
    "dict": dict,
    "pandas": frame_of,
    "nullable": lambda columns: frame_of(columns).convert_dtypes(),
    "polars": lambda columns: need("polars").DataFrame(columns),
    "pyarrow": lambda columns: need("pyarrow").table(columns),
    "RecordBatch": lambda columns: need("pyarrow").record_batch(columns),
    "astropy": lambda columns: need("astropy.table").Table(columns),
    "structured": lambda columns: frame_of(columns).to_records(index=False),
    "dicts": lambda columns: frame_of(columns).to_dict("records"),
    "namedtuples": lambda columns: list(frame_of(columns).itertuples(index=False)),
    "itertuples": lambda columns: frame_of(columns).itertuples(index=False),
    "namedtuple": lambda columns: namedtuple("Columns", columns)(**columns),
    "xarray": lambda columns: data_array(columns, ("label", "row")).T,
    "Dataset": lambda columns: frame_of(columns).to_xarray() if need("xarray") else None,
}


def lab(**options):
    return mc.Optimizer(BOUNDS, **NAMES | {"seed": 1, "history": True} | options)


def state(optimizer):
    return pickle.dumps(optimizer)


def told(*tables):
    optimizer = lab()
    optimizer.tell(*tables)
    return state(optimizer)


def answered(answer, **options):
    result = mc.minimize(lambda x: answer(), BOUNDS, **NAMES, max_evals=3, seed=1, history=True, **options)
    return np.hstack(result.history[1:])


@cache
def front():
    return mc.minimize(
        mc.problems.get("dtlz2", 3, 3),
        BOUNDS | dict.fromkeys("abc", (0, 1)),
        obj_names=OBJECTIVES,
        max_evals=200,
        seed=1,
    )


def picked_in_plot(weights):
    ax = front().plot(weights=weights)
    need("matplotlib.pyplot").close(ax.figure)
    return ax.collections[1].get_offsets().data


def again(table):
    """An iterator can be read only once."""
    rows = list(table) if hasattr(table, "__next__") else None
    return lambda: table if rows is None else iter(rows)


def repaired_to(table):
    repair = again(table)
    return lab(algorithm=mc.NSGA2(3), repair=lambda _: repair()).ask()


def evolved(**options):
    return mc.minimize(lambda x: x, BOUNDS, max_evals=12, seed=1, history=True, **options).history.X


FRAME = pd.DataFrame(F, columns=OBJECTIVES)

# The names, the values in their order, and a use of the argument that depends on that order.
PER_NAME = {
    "integrality": (VARIABLES, [True, False, False], lambda v: state(lab(integrality=v))),
    "x0": (VARIABLES, X[0], lambda v: state(lab(x0=v))),
    "X of tell": (VARIABLES, X[0], lambda v: told(v, F[0], G[0])),
    "decode": (VARIABLES, X[0], lambda v: lab().decode(v)),
    "linear": (VARIABLES, X[0], lambda v: state(lab(linear=(v, None, 9)))),
    "maximize": (OBJECTIVES, [True, False, False], lambda v: state(lab(maximize=v))),
    "limits": (OBJECTIVES, F[0], lambda v: state(lab(region=mc.Region(limits=v)))),
    "fractions": (OBJECTIVES, [0.1, 0.2, 0.3], lambda v: state(lab(region=mc.Region(fractions=v)))),
    "f0": (OBJECTIVES, F[0], lambda v: state(lab(x0=X[0], f0=v, g0=G[0]))),
    "F of tell": (OBJECTIVES, F[0], lambda v: told(X[0], v, G[0])),
    "objectives of fun": (OBJECTIVES, F[0], lambda v: answered(lambda: (v, G[0]))),
    "pick": (OBJECTIVES, [9, 1, 3], lambda v: front().pick(v)),
    "plot": (OBJECTIVES, [9, 1, 3], picked_in_plot),
    "ref of a result": (OBJECTIVES, [1, 2, 3], lambda v: front().hypervolume(v)),
    "ref": (OBJECTIVES, [5, 10, 50], lambda v: mc.indicators.hypervolume(FRAME, v)),
    "maximize of hypervolume": (
        OBJECTIVES,
        [1, 0, 0],
        lambda v: mc.indicators.hypervolume(FRAME, [0, 10, 50], maximize=v),
    ),
    "pareto_rank": (OBJECTIVES, [0, 0, 1], lambda v: mc.pareto_rank(FRAME, v)),
    "is_nondominated": (OBJECTIVES, [0, 0, 1], lambda v: mc.is_nondominated(FRAME, v)),
    "select": (OBJECTIVES, [0, 0, 1], lambda v: mc.select(FRAME, 3, v)),
    "g0": (CONSTRAINTS, G[0], lambda v: state(lab(x0=X[0], f0=F[0], g0=v))),
    "G of tell": (CONSTRAINTS, G[0], lambda v: told(X[0], F[0], v)),
    "constraints of fun": (CONSTRAINTS, G[0], lambda v: answered(lambda: (F[0], v))),
}
PER_ROW = {
    "x0": (VARIABLES, X, lambda t: state(lab(x0=t))),
    "X of tell": (VARIABLES, X, lambda t: told(t, F, G)),
    "to_frame": (VARIABLES, X, lambda t: lab().to_frame(t).to_numpy()),
    "linear": (VARIABLES, X, lambda t: state(lab(linear=(t, None, 90)))),
    "repair": (VARIABLES, X, repaired_to),
    "de_trials": (VARIABLES, np.vstack([X, X / 2]), lambda t: mc.de_trials(t, BOUNDS, seed=1)),
    "a test problem": (["x1", "x2", "x3"], X / 10, lambda t: mc.problems.get("zdt1", 3)(t)),
    "f0": (OBJECTIVES, F, lambda t: state(lab(x0=X, f0=t, g0=G))),
    "F of tell": (OBJECTIVES, F, lambda t: told(X, t, G)),
    "objectives of fun": (OBJECTIVES, F, lambda t: answered(lambda: (t, G), vectorized=True)),
    "NSGA3": (OBJECTIVES, F, lambda t: state(lab(algorithm=mc.NSGA3(directions=t)))),
    "MOEAD": (OBJECTIVES, F, lambda t: state(lab(algorithm=mc.MOEAD(directions=t)))),
    "gd": (OBJECTIVES, F + 1, lambda t: mc.indicators.gd(FRAME, t)),
    "igd": (OBJECTIVES, F + 1, lambda t: mc.indicators.igd(FRAME, t)),
    "igd_plus": (OBJECTIVES, F - 1, lambda t: mc.indicators.igd_plus(FRAME, t)),
    "spread": (["p", "r"], F[:, ::2] + 1, lambda t: mc.indicators.spread(FRAME[["p", "r"]], t)),
    "spacing": (["p", "r"], F[:, ::2] * 2 - 5, lambda t: mc.indicators.spacing_deviation(FRAME[["p", "r"]], t)),
    "g0": (CONSTRAINTS, G, lambda t: state(lab(x0=X, f0=F, g0=t))),
    "G of tell": (CONSTRAINTS, G, lambda t: told(X, F, t)),
    "constraints of fun": (CONSTRAINTS, G, lambda t: answered(lambda: (F, t), vectorized=True)),
}


def assert_read_by_label(names, values, use, carrier):
    """With the labels rotated, and in either case. Read by position, the rotated values would give something else."""
    values = np.asarray(values)
    turned = np.roll(values, 1, axis=-1)
    expected = use(values.tolist())
    assert not np.array_equal(use(turned.tolist()), expected)
    for spell in (str, str.upper):
        np.testing.assert_equal(
            use(carrier(dict(zip(map(spell, np.roll(names, 1).tolist()), turned.T.tolist(), strict=True)))), expected
        )


@pytest.mark.parametrize("carrier", RECORDS)
@pytest.mark.parametrize("argument", PER_NAME)
def test_a_value_per_name_is_read_by_label(argument, carrier):
    assert_read_by_label(*PER_NAME[argument], RECORDS[carrier])


@pytest.mark.parametrize("carrier", TABLES)
@pytest.mark.parametrize("argument", PER_ROW)
def test_a_table_is_read_by_label(argument, carrier):
    assert_read_by_label(*PER_ROW[argument], TABLES[carrier])


@pytest.mark.parametrize("carrier", RECORDS)
@pytest.mark.parametrize("argument", PER_NAME)
def test_values_with_none_of_our_labels_are_refused(argument, carrier):
    _, values, use = PER_NAME[argument]
    with pytest.raises((TypeError, ValueError), match="one"):
        use(RECORDS[carrier](dict(zip(["one", "two", "six"], np.asarray(values).tolist(), strict=True))))


@pytest.mark.parametrize("carrier", ["pandas", "polars", "pyarrow", "astropy", "dicts", "namedtuples", "xarray"])
@pytest.mark.parametrize("argument", PER_ROW)
def test_a_table_with_none_of_our_labels_is_refused(argument, carrier):
    _, values, use = PER_ROW[argument]
    with pytest.raises((TypeError, ValueError), match="one"):
        use(TABLES[carrier](dict(zip(["one", "two", "six"], values.T.tolist(), strict=False))))


NUMBERED = {
    "pandas": pd.DataFrame,
    "pandas from a file": lambda values: pd.DataFrame(values).rename(columns=str),
    "polars": lambda values: need("polars").DataFrame(values),
    "xarray": lambda values: need("xarray").DataArray(values),
    "rows": lambda values: list(map(pd.Series, values)),
}


@pytest.mark.parametrize("carrier", NUMBERED)
@pytest.mark.parametrize("argument", PER_ROW)
def test_a_table_whose_columns_are_only_numbered_is_read_by_position(argument, carrier):
    _, values, use = PER_ROW[argument]
    np.testing.assert_equal(use(NUMBERED[carrier](values)), use(values.tolist()))


def test_labels_are_refused_while_the_problem_has_no_names_and_the_hint_says_how_to_give_them():
    with pytest.raises(ValueError, match="Name them with a dict as bounds"):
        mc.Optimizer([(0, 9)] * 2, 1).tell(pd.DataFrame({"h": [9], "w": [1]}), [1])
    with pytest.raises(ValueError, match="Name them with obj_names"):
        first_answer(namedtuple("Out", "mass sag")(1, 2))


def test_the_index_of_a_single_objective_s_column_labels_its_rows():
    optimizer = mc.Optimizer({"x": (0, 9)}, obj_names=["mass"])
    optimizer.tell(pd.Series([1, 2], ["run A", "run B"]), pd.Series([7, 5], ["run A", "run B"]))
    assert optimizer.result().X.item() == 2


@pytest.mark.parametrize("carrier", TABLES)
def test_one_table_may_hold_everything(carrier):
    columns = dict(zip(VARIABLES + OBJECTIVES + CONSTRAINTS, np.hstack([X, F, G]).T.tolist(), strict=True))
    table = again(TABLES[carrier]({label.upper(): columns[label] for label in reversed(columns)}))
    assert told(table()) == told(X, F, G)
    assert state(lab(x0=table(), f0=table())) == state(lab(x0=X, f0=F, g0=G))
    outputs = again(TABLES[carrier]({label: columns[label] for label in reversed(OBJECTIVES + CONSTRAINTS)}))
    np.testing.assert_array_equal(answered(outputs, vectorized=True), np.hstack([F, G]))


def test_joined_tables_may_repeat_any_label_but_ours():
    assert told(X, pd.concat([pd.DataFrame(F[:, :2]), pd.DataFrame(F[:, 2:])], axis=1), G) == told(X, F, G)
    runs = pd.DataFrame({"run": [7, 8, 9]})
    assert told(X, pd.concat([runs, FRAME, runs], axis=1), G) == told(X, FRAME.join(runs), G)
    with pytest.raises(ValueError, match="'p' more than once"):
        told(X, pd.concat([FRAME, FRAME.p], axis=1), G)


def test_a_table_may_have_our_names_along_its_other_axis():
    turned = FRAME[["r", "p", "q"]].T
    assert told(X, turned, G) == told(X, need("xarray").DataArray(turned), G) == told(X, F, G)


def test_a_variation_s_table_is_read_by_label():
    def children(first, second, rng):
        return (first + second) / 2

    def as_table(*parents):
        return pd.DataFrame(children(*parents), columns=VARIABLES)[["c", "a", "b"]]

    runs = [evolved(algorithm=mc.NSGA2(4, variation=variation)) for variation in (children, as_table)]
    np.testing.assert_array_equal(*runs)


# ---- Spelling ----


def study(**options):
    return mc.Optimizer({"temp": (0, 9), "time": (0, 9)}, obj_names=["yield", "energy"], history=True, **options)


def read(optimizer, *tables):
    optimizer.tell(*tables)
    return np.hstack(optimizer.result().history[:2]).tolist()


@pytest.mark.parametrize(
    "labels",
    [
        ["Time", "Temp", "Energy", "Yield"],
        [" time", "TEMP ", "\xa0energy", "Yield\t"],
        ["\ufefftime", "'Temp", "ENERGY", "yield"],
    ],
)
def test_case_and_outer_spaces_do_not_matter(labels):
    table, optimizer = pd.DataFrame([[2, 1, 4, 3]], columns=labels), study()
    assert read(study(), table.iloc[:, :2], table.iloc[:, 2:]) == read(optimizer, table) == [[1, 2, 3, 4]]
    assert not optimizer.result().extras


def test_names_that_differ_only_in_case_are_matched_to_the_letter():
    def optimizer():
        return mc.Optimizer({"T": (0, 9), "x": (0, 9)}, obj_names=["t", "y"], history=True)

    assert read(optimizer(), pd.DataFrame({"t ": [3], "Y": [4], "X": [2], " T": [1]})) == [[1, 2, 3, 4]]
    with pytest.raises(ValueError, match=r"lacks \['t'\]"):
        optimizer().tell(pd.DataFrame({"T": [1], "x": [2], "y": [4]}))


def test_a_label_to_the_letter_goes_first_and_two_others_are_an_error():
    optimizer = study()
    assert read(optimizer, [1, 2], {"Yield": 9, "yield": 3, "energy": 4, "Temp": 7}) == [[1, 2, 3, 4]]
    assert {key: column.item() for key, column in optimizer.result().extras.items()} == {"Yield": 9, "Temp": 7}
    with pytest.raises(ValueError, match="'yield' more than once"):
        optimizer.tell([1, 2], {"Yield": 9, "YIELD": 3, "energy": 4})


def test_options_are_matched_whatever_their_case_unless_two_differ_only_so():
    optimizer = mc.Optimizer({"metal": mc.Choice(["nickel", "copper", "Co", "CO"])}, 1)
    decoded = optimizer.decode({"metal": ["COPPER", " Nickel ", "CO", "Co "]})
    assert [design["metal"] for design in decoded] == ["copper", "nickel", "CO", "Co"]
    with pytest.raises(ValueError, match="'co', which could be more than one"):
        optimizer.decode({"metal": "co"})


@pytest.mark.parametrize(
    "values",
    [
        pd.DataFrame({"yield_pc": [3], "energy_kWh": [4]}),
        pd.DataFrame({"Yield": [3], "kWh": [4]}),
        namedtuple("Out", "gain energy")(3, 4),
    ],
)
def test_labels_that_are_only_like_ours_or_partly_ours_are_refused(values):
    with pytest.raises(ValueError, match="Label it with those names"):
        study().tell([1, 2], values)


def oven(x, shape=()):
    return {"T": 300 + 100 * x[0], "cost": 1 - x[0], "t": np.full(shape, 1000 * x[0])}


OVEN = {"bounds": [(0, 1)], "obj_names": ["T", "cost"], "constraints": {"t": (None, 500)}, "seed": 1}


@pytest.mark.parametrize("shape", [(), (2,)])
def test_a_limit_goes_to_the_output_of_exactly_its_name(shape, tmp_path):
    for max_evals in (100, 200):
        result = mc.minimize(oven, **OVEN, args=[shape], max_evals=max_evals, checkpoint=tmp_path / "run")
        np.testing.assert_array_equal(result.G[:, 0], 1000 * result.X[:, 0])
        assert 400 < result.G.max() <= 500
        assert "T" not in result.to_frame().attrs["limits"]


def test_an_optimizer_learns_that_too_but_cannot_know_it_for_a_new_sheet(tmp_path):
    optimizer = pickle.loads(state(mc.Optimizer(**OVEN)))
    with pytest.raises(ValueError, match="'t' of constraints could be the objective 'T'"):
        optimizer.write_sheet(tmp_path / "lab.csv")
    optimizer.tell([0.4, 0.6], [oven([0.4]), oven([0.6])])
    assert optimizer.result().X.tolist() == [[0.4]]


def test_the_columns_that_itertuples_renames_are_explained():
    with pytest.raises(ValueError, match="itertuples renames"):
        study().tell([1, 2], pd.DataFrame({"energy": [4], "yield": [3]}).itertuples(index=False))


# ---- Settings ----


def test_a_setting_may_leave_out_the_names_that_keep_their_default():
    short = lab(maximize={"q": True}, integrality={"C": True}, region=mc.Region({"r": 5}))
    assert state(short) == state(lab(maximize=[0, 1, 0], integrality=[0, 0, 1], region=mc.Region([None, None, 5])))
    assert state(lab(region=mc.Region(pd.Series({"r": 5, "p": None})))) == state(lab(region=mc.Region({"r": 5})))


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: lab(maximize={"q": True, "s": True}), r"maximize has some.*'s'"),
        (lambda: lab(region=mc.Region(dict.fromkeys("pqru", 1))), "'u', which is not one of the objectives"),
        (lambda: front().pick({"p": 1, "qq": 1}), r"weights has some.*lacks \['q', 'r'\]"),
        (lambda: mc.pareto_rank(F, {"p": True}), "the objectives have no names"),
        (lambda: mc.Optimizer(BOUNDS, maximize={"p": True}), r"the objectives are \['f1'\]"),
    ],
)
def test_a_setting_whose_labels_do_not_fit_is_refused(use, message):
    with pytest.raises((TypeError, ValueError), match=message):
        use()


def test_a_setting_keeps_its_labels_when_it_is_copied_or_pickled():
    region, algorithm = mc.Region({"r": 5, "p": 1}), mc.NSGA3(directions=FRAME[["r", "p", "q"]])
    expected = state(lab(region=mc.Region([1, None, 5], warmup=1), algorithm=mc.NSGA3(9, F)))
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        data = pickle.dumps([replace(region, warmup=1), replace(algorithm, pop_size=9)], protocol)
        assert b"moea_c." not in data
        assert state(lab(**dict(zip(["region", "algorithm"], pickle.loads(data), strict=True)))) == expected
    assert region == mc.Region({"r": 5, "p": 1}) != mc.Region({"q": 5, "p": 1})
    assert "limits={'r': 5.0, 'p': 1.0}" in repr(region)


# ---- The answers of a function ----


def first_answer(answer, **options):
    return np.hstack(mc.minimize(lambda x: answer, [(0, 1)], max_evals=1, history=True, **options).history[1:]).tolist()


def test_a_namedtuple_of_two_is_a_pair_only_with_the_fields_f_and_g():
    assert first_answer(namedtuple("Out", "G F")(-1, [5, 6]), n_constraints=1) == [[5, 6, -1]]
    assert first_answer(namedtuple("Out", "u p")(-1, 5), obj_names=["p"], constraint_names=["u"]) == [[5, -1]]
    assert first_answer(namedtuple("Out", "f g")(-1, 5), obj_names=["g"], constraint_names=["f"]) == [[5, -1]]
    with pytest.raises(ValueError, match="has the labels"):
        first_answer(namedtuple("Out", "stress mass")(-1, 5), n_constraints=1)


def test_our_default_names_are_matched_before_their_number_is_known():
    assert first_answer(namedtuple("Out", "f2 f1")(6, 5)) == first_answer({"F2": 6, "F1": 5}) == [[5, 6]]


def test_failed_rows_among_records_leave_the_others_their_labels():
    out = namedtuple("Out", "energy gain")
    optimizer = mc.Optimizer([(0, 9)], obj_names=["gain", "energy"], history=True)
    optimizer.tell([1, 2, 3, 4], [np.nan, out(4, 3), (np.nan, np.nan), None])
    np.testing.assert_array_equal(optimizer.result().F, [[3, 4]])
    assert optimizer.result().n_failed == 3


# ---- Rows ----


def frames():
    return pd.DataFrame(X, columns=VARIABLES), FRAME, pd.DataFrame(G, columns=CONSTRAINTS)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda x, f, g: told(x, f[::-1], g), "X and F have the same index"),
        (lambda x, f, g: told(X, f, g[::-1]), "F and G have the same index"),
        (lambda x, f, g: lab(x0=x[::-1], f0=f, g0=G), "x0 and f0 have the same index"),
        (lambda x, f, g: told(X, {"p": f.p, "q": f.q[::-1], "r": f.r}, G), "the columns of F have the same index"),
        (lambda x, f, g: told(x, f[::-1].to_xarray() if need("xarray") else None, G), "X and F have the same index"),
        (lambda x, f, g: told(X, x.join(f)[::-1].reset_index(drop=True), G), "X and F have the same designs"),
        (lambda x, f, g: told(x.assign(run=[7, 8, 9]), f.assign(run=[9, 8, 7]), G), "the same values of 'run'"),
        (lambda x, f, g: answered(lambda: (f[::-1], G), vectorized=True), "fun's answer have the same index"),
        (lambda x, f, g: lab(linear=(x, None, f.r[::-1])), "A of linear and its high have the same index"),
    ],
)
def test_rows_in_another_order_are_refused(use, message):
    with pytest.raises(ValueError, match=f"{message}.* in another order"):
        use(*frames())


def test_an_answer_that_holds_the_designs_in_another_order_is_refused():
    def fun(X):
        return pd.DataFrame({"x": X[:, 0], "cost": X[:, 0]}).sort_values("cost", ignore_index=True)

    with pytest.raises(ValueError, match="fun's answer have the same variables in another order"):
        mc.minimize(fun, {"x": (0, 1)}, vectorized=True, obj_names=["cost"], seed=1)


def test_the_hint_on_rows_pairs_them_and_other_indexes_are_no_cause_for_an_error():
    x, f, g = frames()
    assert told(x, f[::-1].reset_index(drop=True), g) == told(X, F[::-1], G)
    assert told(x, f[::-1].loc[x.index], g) == told(x.set_axis([1, 2, 3]), f, g) == told(X, F, G)
    assert told(x[::-1], f[::-1], g[::-1]) == told(X[::-1], F[::-1], G[::-1])


def test_names_and_options_come_back_from_a_csv_file_that_has_made_them_safe(tmp_path):
    bounds = {"=a;=b": mc.Choice(["x;-y", "'x", "x", "@z"]), "-t": (0, 1)}
    options = {"bounds": bounds, "obj_names": ["p|+q", "'r"], "seed": 1}
    result = mc.minimize(lambda x: (x.sum(), -x.sum()), max_evals=40, **options)
    result.to_csv(tmp_path / "front.csv")
    table = pd.read_csv(tmp_path / "front.csv")
    np.testing.assert_allclose(mc.Optimizer(x0=table, f0=table, **options).result().X, result.X)
