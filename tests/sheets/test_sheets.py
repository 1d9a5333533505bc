"""`write_sheet` and `read_sheet`."""

import copy
import csv
import datetime
import io
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_same_run, need, posix_only, unsanitized, windows_only

import moea_c as mc

BOUNDS = {"temperature": (20, 120), "hours": mc.Real(0.5, 8, step=0.5), "catalyst": mc.Choice(["nickel", "\xe9tain"])}
HEADER = ["id", "temperature", "hours", "catalyst", "yield", "energy", "status", "operator"]
ROWS = [
    [1, 49.43219876543211, 5.5, "nickel", 0.6123, 1189.2, None, "Zo\xeb"],
    [2, 40.4, 3.5, "\xe9tain", 0.25, 88.9, None, "a; b"],
    [3, 99.81, 7, "nickel", None, None, "failed", None],
    [4, 77.2, 1, "nickel", 0.5, None, None, None],
    [5, 30, 1, "nickel", None, None, "cancelled", None],
    [None, 60.5, 2, "nickel", 0.4, 100.5, None, None],
]


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lab(n=5, **options):
    optimizer = mc.Optimizer(BOUNDS, obj_names=["yield", "energy"], maximize={"yield": True}, **{"seed": 1} | options)
    optimizer.ask(n)
    return optimizer


def save(rows, path="lab.csv", separator=",", decimal=".", encoding="utf-8", **dialect):
    if path.endswith(".xlsx"):
        workbook = need("openpyxl").Workbook()
        for row in rows:
            workbook.active.append(row)
        workbook.save(path)
    else:
        with open(path, "w", encoding=encoding, newline="") as file:
            cells = [[str(c).replace(".", decimal) if isinstance(c, float) else c for c in row] for row in rows]
            csv.writer(file, delimiter=separator, **dialect).writerows(cells)
    return path


def load(path):
    if path.endswith(".xlsx"):
        return list(map(list, need("openpyxl").load_workbook(path).active.iter_rows(values_only=True)))
    return list(csv.reader(io.StringIO(Path(path).read_text("utf-8-sig"), newline="")))


def changed(rows, row, name, value):
    rows = copy.deepcopy(rows)
    rows[row][HEADER.index(name)] = value
    return rows


def having_read(rows, header=HEADER, path="lab.csv", **options):
    optimizer = lab(**options)
    optimizer.read_sheet(save([header, *rows], path))
    return optimizer


def record(optimizer):
    need("pandas")
    return optimizer.result().history.to_frame()


def assert_alike(one, other):
    assert record(one).equals(record(other))
    assert one.n_pending == other.n_pending
    np.testing.assert_array_equal(one.result().F, other.result().F)
    np.testing.assert_array_equal(copy.deepcopy(one).ask(3), copy.deepcopy(other).ask(3))


def test_what_each_kind_of_row_means():
    optimizer = having_read(ROWS)
    frame = record(optimizer)
    assert frame.evaluation.tolist() == [1, 2, 3, 6]
    assert frame.status.tolist() == ["ok", "ok", "failed", "ok"]
    assert frame.temperature.tolist() == [49.43219876543211, 40.4, 99.81, 60.5]
    assert frame.operator[:2].tolist() == ["Zo\xeb", "a; b"]
    assert (optimizer.n_pending, optimizer.n_evals) == (1, 4)


TABLE = [HEADER, *ROWS]
FORMS = {
    "semicolons and commas": (TABLE, {"separator": ";", "decimal": ","}),
    "quoted commas": (TABLE, {"decimal": ","}),
    "a byte-order mark": (TABLE, {"encoding": "utf-8-sig"}),
    "cp1252": (TABLE, {"encoding": "cp1252", "separator": ";"}),
    "UTF-16": (TABLE, {"encoding": "utf-16", "separator": "\t"}),
    "UTF-16 without a mark": (TABLE, {"encoding": "utf-16-be"}),
    "old line ends": (TABLE, {"lineterminator": "\r", "quoting": csv.QUOTE_ALL}),
    "titles": ([["sep=,"], ["Trial; yield, 2"], [], ["id", 7], HEADER, ["", "C", "h", "", "%", "kJ"], *ROWS], {}),
    "gaps": ([HEADER, [], *ROWS[:2], [None] * 8, ["Tuesday"], HEADER, [" "], *ROWS[2:], [None] * 8], {}),
    "case": (
        [
            [*(f" {name.upper()} " for name in HEADER[:-1]), "operator"],
            *changed(changed(ROWS, 0, "catalyst", " Nickel"), 2, "status", "FAILED"),
        ],
        {},
    ),
    "units": ([["ID", "Temperature (\xb0C)", "hours [h]", *HEADER[3:]], *ROWS], {}),
    "order": ([HEADER[::-1], *(row[::-1] for row in ROWS[::-1])], {}),
    "an index": ([["", *HEADER], *([k, *row] for k, row in enumerate(ROWS))], {}),
    "thousands": ([HEADER, *changed(ROWS, 0, "energy", "1,189.2")], {}),
    "spaced thousands": ([HEADER, *changed(ROWS, 0, "energy", "1\xa0189,2")], {"separator": ";", "decimal": ","}),
    "a workbook": (TABLE, {"path": "lab.xlsx"}),
    "an offset workbook": ([["Trial"], [], *([None, *row] for row in TABLE)], {"path": "lab.xlsx"}),
    "numbers as text": (
        [[c if c is None else str(c).replace(".", ",") for c in row] for row in TABLE],
        {"path": "lab.xlsx"},
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.filterwarnings("ignore:.*with another design")
def test_each_dialect_gives_the_result_of_a_clean_file_and_is_kept_in_appending(form):
    rows, options = FORMS[form]
    optimizer, clean = lab(), having_read(ROWS)
    optimizer.read_sheet(path := save(rows, **options))
    assert_alike(optimizer, clean)
    state, before = pickle.dumps(optimizer), Path(path).read_bytes()
    optimizer.read_sheet(path)
    optimizer.write_sheet(path)
    assert (pickle.dumps(optimizer), Path(path).read_bytes()) == (state, before)
    X = optimizer.ask(6, fixed={"catalyst": "\xe9tain"})
    optimizer.write_sheet(path)
    if path.endswith(".csv"):
        added = (
            Path(path)
            .read_bytes()
            .removeprefix(before)
            .decode(options.get("encoding", "utf-8").replace("16", "16-le").replace("-le-be", "-be"))
        )
        cells = list(csv.reader(io.StringIO(added, newline=""), delimiter=options.get("separator", ",")))
        assert len(cells) == 6
        assert {"7", "\xe9tain", str(X[0, 0]).replace(".", options.get("decimal", "."))} <= set(cells[0])
    else:
        assert [cell for cell in load(path)[-6] if cell is not None] == [7, X[0, 0], X[0, 1], "\xe9tain"]
    optimizer.read_sheet(path)
    assert (optimizer.n_pending, optimizer.n_evals) == (7, 4)


@pytest.mark.parametrize("path", ["lab.csv", "lab.xlsx"])
@pytest.mark.parametrize("noisy", [False, True])
def test_a_sheet_that_grows_for_days_gives_the_run_of_ask_and_tell(algorithm, path, noisy):
    def measure(x):
        return [round(x[0] * x[1], 6), round(130 - x[0] + x[2], 6)]

    optimizer, twin = (lab(0, algorithm=algorithm, noisy=noisy, history=h) for h in (None, True))
    for _ in range(3):
        X = optimizer.ask(5)
        optimizer.write_sheet(path)
        optimizer = pickle.loads(pickle.dumps(optimizer))
        rows = load(path)
        for row, x in zip(rows[-5:], X, strict=True):
            row[4:6] = measure(x)
        optimizer.read_sheet(save(rows, path))
        twin.tell(twin.ask(5), list(map(measure, X)))
    assert_same_run(optimizer.result(), twin.result())


def studied(algorithm, typed):
    """Thirty experiments, of which the second was typed so, and has been through survival."""
    optimizer, rows = lab(0, algorithm=algorithm), [HEADER]
    for number, design in enumerate(optimizer.decode(X := optimizer.ask(30)), 1):
        rows.append([number, *design.values(), X[number - 1, 0] / 2, 55.14 + X[number - 1, :2].prod()])
    right = copy.deepcopy(rows)
    rows[2][4] = typed
    optimizer.read_sheet(save(rows))
    return optimizer, right


@pytest.mark.parametrize(
    "kind", [mc.Adaptive(10), mc.NSGA2(10), mc.Surrogate(), mc.MOEAD(10), mc.PAES(), mc.SharingGA(10)]
)
def test_a_corrected_value_leaves_no_trace(kind):
    (one, right), (other, _) = studied(kind, 551.4), studied(kind, 0.001)
    assert one.result().F.max(axis=0)[0] == 551.4
    for optimizer in (one, other):
        optimizer.read_sheet(save(right))
    assert_alike(one, other)
    result = one.result()
    assert (result.n_evals, result.n_failed) == (30, 0)
    np.testing.assert_array_equal(result.history.F, [row[4:6] for row in right[1:]])
    assert {*map(tuple, result.F)} <= {*map(tuple, result.history.F)}
    assert max(result.population.F[:, 0].max(), result.trace.ideal[0]) <= 60


def test_a_correction_works_with_every_algorithm_and_keeps_what_is_pending(algorithm):
    optimizer, right = studied(algorithm, 551.4)
    optimizer.tell(X := optimizer.ask(120 if not isinstance(algorithm, mc.Surrogate) else 2), X[:, :2] / [3, 0.01])
    pending, count = optimizer.ask(3), optimizer.n_evals
    optimizer.read_sheet(save(right))
    optimizer = pickle.loads(pickle.dumps(optimizer))
    assert optimizer.result().F[:, 0].max() <= 60
    optimizer.tell(pending, pending[:, :2])
    assert (optimizer.n_pending, record(optimizer).evaluation.tolist()) == (0, list(range(1, count + 4)))
    assert not {*map(tuple, optimizer.ask(5))} & {*map(tuple, optimizer.result().history.X)}


@pytest.mark.parametrize(
    ("row", "name", "value"),
    [
        (0, "yield", 0.1),
        (0, "temperature", 50),
        (0, "operator", None),
        (1, "status", "failed"),
        (1, "status", "cancelled"),
        (1, "energy", None),
        (2, "status", None),
        (3, "energy", 7),
        (5, "energy", 7),
        (5, "temperature", 110),
        (5, "status", "cancelled"),
        (5, "yield", None),
    ],
)
def test_a_sheet_that_was_changed_gives_what_it_would_have_given_at_first(row, name, value):
    optimizer, rows = having_read(ROWS), changed(ROWS, row, name, value)
    optimizer.read_sheet(save([HEADER, *rows]))
    fresh = having_read(rows)
    assert record(optimizer).equals(record(fresh))
    assert (optimizer.n_pending, optimizer.result().n_failed) == (fresh.n_pending, fresh.result().n_failed)


def test_a_cancelled_design_may_be_done_after_all():
    optimizer = having_read(ROWS)
    optimizer.read_sheet(save([HEADER, *ROWS[:4], [5, 30, 1, "nickel", 0.9, 1], ROWS[5]]))
    assert record(optimizer).evaluation.tolist() == [1, 2, 3, 5, 6]


def test_a_row_that_is_blank_in_another_sheet_or_deleted_stays_told():
    optimizer = having_read(ROWS)
    optimizer.read_sheet(save([HEADER, ROWS[0][:4]], "tuesday.csv"))
    optimizer.read_sheet(save([HEADER, ROWS[1]]))
    assert_alike(optimizer, having_read(ROWS))


def test_rows_without_ids_are_known_again_when_rounded_and_may_be_replicates():
    own = [[None, 60.123456, 2, "nickel", 0.412345, 100.54321], [None, 60.123456, 2, "nickel", 0.45, 101]]
    optimizer = having_read(own, noisy=True)
    optimizer.read_sheet(
        save([HEADER, *([c if not isinstance(c, float) else round(c, 2) for c in row] for row in own)])
    )
    assert (optimizer.n_evals, optimizer.result().counts.tolist()) == (2, [2])
    with pytest.warns(UserWarning, match="with other values.*noisy=True"):
        having_read(own)


@pytest.mark.parametrize("is_given", [False, True])
def test_a_row_that_was_known_before_the_sheet_counts_once_and_can_be_corrected(is_given):
    x, f = [60, 2, 0], [551.4, 9]
    optimizer = lab(0, history=True, **{"x0": x, "f0": f} if is_given else {})
    if not is_given:
        optimizer.tell(x, f)
    for typed in (551.4, 55.14):
        optimizer.read_sheet(save([HEADER, [None, 60, 2, "nickel", typed, 9]]))
        assert (optimizer.result().F.tolist(), optimizer.n_evals) == ([[typed, 9]], 1 - is_given)


def test_a_row_whose_id_was_lost_settles_its_design():
    optimizer = lab(0)
    design = optimizer.decode(optimizer.ask(1))[0]
    save([HEADER, [1, *design.values()], [None, round(design["temperature"], 2), *list(design.values())[1:], 0.5, 9]])
    for _ in range(2):
        optimizer.read_sheet("lab.csv")
        assert (optimizer.n_pending, record(optimizer).evaluation.tolist()) == (0, [1])


def test_a_correction_keeps_what_was_told_before_there_was_a_history():
    optimizer = lab(0, algorithm=mc.NSGA2(4))
    optimizer.tell(optimizer.ask(4), [[0.9, 5], [0.1, 1], [0, 9], [np.nan, 1]])
    optimizer.ask(1)
    for typed in (99, 0.5):
        optimizer.read_sheet(save([HEADER, [5, 30, 1, "nickel", typed, 3]]))
    result = optimizer.result()
    assert (result.F.tolist(), result.n_evals, result.n_failed) == ([[0.1, 1], [0.5, 3], [0.9, 5]], 5, 1)


def test_what_was_really_done_may_lie_a_little_beyond_the_space():
    optimizer = mc.Optimizer(dict.fromkeys("abc", (0, 60)), obj_names=["f"], linear=([1, 1, 1], 100, 100), seed=1)
    optimizer.ask(3)
    done = [[33.3, 33.3, 33.3], [60.3, 20.1, 20.1], [-0.1, 50, 50], [33.4, 33.4, 33.4]]
    rows = [[*"abcf", "id"], *([*x, 9 - k, k + 1 if k < 3 else None] for k, x in enumerate(done))]
    for _ in range(2):
        optimizer.read_sheet(save(rows))
        assert (optimizer.n_pending, optimizer.result().history.X.tolist()) == (0, done)
    state = pickle.dumps(optimizer)
    optimizer.read_sheet("lab.csv")
    assert pickle.dumps(optimizer) == state
    X = optimizer.ask(200)
    np.testing.assert_allclose(X.sum(axis=1), 100)
    assert 0 <= X.min() <= X.max() <= 60
    assert optimizer.result().model().predict(X[0])[0].shape == (1, 1)
    rows[1][0] = 3.33
    with pytest.raises(ValueError, match="row 2, the variables do not meet linear constraint 0, by more than a slip"):
        optimizer.read_sheet(save(rows))


def test_earlier_results_beyond_the_bounds_never_reach_the_front():
    rows = [*ROWS, [None, 121, 2, "nickel", 9, 0], [None, 300, 2, "nickel", 9, 0]]
    with pytest.warns(UserWarning, match=r"row 8, column 'temperature' is 121, outside the bounds \(20, 120\). 2 such"):
        optimizer = having_read(rows, algorithm=mc.Surrogate())
    optimizer.read_sheet(save([HEADER, *changed(rows, 6, "yield", 8)]))
    assert record(optimizer)["yield"][record(optimizer).status == "given"].tolist() == [8, 9]
    assert optimizer.result().F[:, 0].max() < 1
    optimizer.read_sheet(save([HEADER, *changed(changed(rows, 6, "yield", 8), 7, "temperature", 30)]))
    assert (optimizer.result().F.tolist(), optimizer.n_evals) == ([[9, 0]], 5)


@pytest.mark.parametrize("path", ["lab.csv", "lab.xlsx"])
@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("energy", "1,189", "could be a decimal sign or could group thousands"),
        ("energy", "88 kJ", "without a unit"),
        ("energy", "2\xb2", "not a number"),
        ("yield", "25%", "a percent sign"),
        ("yield", "#DIV/0!", "a spreadsheet's error"),
        ("yield", "n/a", "write failed or cancelled"),
        ("yield", "=A1*2", "formula"),
        ("temperature", None, "is empty"),
        ("temperature", 404, r"outside the bounds \(20, 120\), by more than a slip"),
        ("catalyst", "iron", "not one of"),
        ("catalyst", 1, "not one of"),
        ("status", "faild", "Write failed, cancelled or ok"),
        ("id", 1, "both 1"),
        ("id", 77, "has not handed out"),
        ("id", "Total", "not an id"),
    ],
)
def test_an_error_names_the_row_the_column_and_the_cause_and_changes_nothing(path, name, value, cause):
    optimizer = lab()
    state = pickle.dumps(optimizer)
    with pytest.raises(ValueError, match=f"cannot read {path}: rows? (2 and )?3, column '{name}' .*{cause}"):
        optimizer.read_sheet(save([HEADER, *changed(ROWS, 1, name, value)], path))
    assert pickle.dumps(optimizer) == state


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "it is empty"),
        (b"a,b\n1,2\n", "none of its first rows has the names"),
        (b"id,temp,hours,catalyst,yield,energy\n", r"row 1 lacks the columns \['temperature'\]"),
        (b"id,temperature,hours,catalyst,yield,energy,Yield\n", "'yield' twice"),
        (b"id,temperature,hours,catalyst,yield,energy\n1,40,3,nickel,0,61,\n", "row 2 has 7 cells.*decimal comma"),
        (
            b'id,temperature,hours,catalyst,yield,energy,note\n1,40,3,nickel,1,2,"oops\n2,40,3,nickel,1,2\n',
            "row 2 has a stray",
        ),
        (b"id;temperature;hours;catalyst;yield;energy\n1;40,5;3;nickel;0,5;1.189\n", "point could be a decimal sign"),
        (b"\xff\xfei\x00d", "does not go on so"),
        (b"PK\x03\x04 and no more", "not an .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "an .xls workbook"),
        (b"," * 20_000_001, "the limit for a sheet is 20,000,000"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_file_that_is_no_sheet_is_explained_and_left_alone(data, message):
    need("openpyxl")
    Path("lab.csv").write_bytes(data)
    with pytest.raises(ValueError, match=message):
        lab().read_sheet("lab.csv")
    if data and b"1.189" not in data:
        with pytest.raises(ValueError, match=message):
            lab().write_sheet("lab.csv")
        assert Path("lab.csv").read_bytes() == data


@unsanitized
def test_a_workbook_that_unpacks_to_too_much_is_refused():
    need("openpyxl")
    with zipfile.ZipFile("lab.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(100_000_001))
    with pytest.raises(ValueError, match="unpacks to 100,000,001 bytes"):
        lab().read_sheet("lab.xlsx")


@given(st.lists(st.sampled_from([*"015,;.\t\n\"' -e\x00\xe9", "nickel", "failed", "40"]), max_size=25))
def test_no_text_raises_anything_but_a_value_error(tmp_path_factory, pieces):
    path = tmp_path_factory.mktemp("sheet") / "lab.csv"
    path.write_text(",".join(HEADER) + "\n1,40,3,nickel," + "".join(pieces), "utf-8")
    optimizer = lab()
    try:
        optimizer.read_sheet(path)
    except ValueError:
        assert optimizer.n_evals == 0
    else:
        assert optimizer.n_evals + optimizer.n_pending == 5


@pytest.mark.parametrize("path", ["lab.csv", "lab.xlsx"])
def test_text_stays_text_and_every_kind_comes_back(path):
    options = ["=1+1", "007", "1-2", "a;=b", "<b>&", "TRUE", None, False, 2.5, " x\ny"]
    bounds = {"=id": mc.Choice(options), "id": mc.Integer(0, 9), "p": mc.Permutation(3), "on": mc.Choice([False, True])}
    optimizer = mc.Optimizer(bounds, obj_names=["status"], constraints={"s": (None, 1)}, seed=1)
    X = optimizer.ask(40)
    optimizer.write_sheet(path)
    rows = load(path)
    if path.endswith(".xlsx"):
        assert "f" not in {cell.data_type for row in need("openpyxl").load_workbook(path).active for cell in row}
        rows = [[f"'{c}" if str(c).startswith("=") else c for c in row] for row in rows]
    else:
        assert not any(cell.startswith("=") or ";=" in cell for row in rows for cell in row)
    assert rows[0] == ["id_", "'=id", "id", "p[0]", "p[1]", "p[2]", "on", "status", "s", "status_"]
    optimizer.read_sheet(save([[*rows[0][:8], "s[0]", "s[1]"], *([*row[:7], 1, 2, 3] for row in rows[1:])], path))
    np.testing.assert_array_equal(optimizer.result().history.X, X)
    assert optimizer.result().G.tolist() == [[2, 3]]


def test_appending_keeps_charts_formats_and_the_values_of_formulas():
    openpyxl = need("openpyxl")
    workbook = openpyxl.load_workbook(save([HEADER, *changed(ROWS[:2], 0, "energy", "=1000+189.2")], "made.xlsx"))
    workbook.active.add_chart(need("openpyxl.chart").BarChart())
    workbook.active["B4"].number_format = workbook.active["B900"].number_format = "0.0"
    workbook.create_sheet("notes", 0)["A1"] = datetime.date(2026, 1, 2)
    workbook.save("made.xlsx")
    with zipfile.ZipFile("made.xlsx") as made, zipfile.ZipFile("lab.xlsx", "w") as computed:
        parts = {
            name: made.read(name).replace(b"189.2</f><v />", b"189.2</f><v>1189.2</v>") for name in made.namelist()
        }
        parts = {name: data.replace(b"189.2</f><v></v>", b"189.2</f><v>1189.2</v>") for name, data in parts.items()}
        for name, data in parts.items():
            computed.writestr(name, data)
    optimizer = lab()
    optimizer.write_sheet("lab.xlsx")
    with zipfile.ZipFile("lab.xlsx") as after:
        assert [name for name in parts if after.read(name) != parts[name]] == ["xl/worksheets/sheet2.xml"]
    sheet = openpyxl.load_workbook("lab.xlsx").worksheets[1]
    assert ([cell.value for cell in sheet["A"][:7]], sheet["B4"].number_format) == (["id", 1, 2, 3, 4, 5, None], "0.0")
    optimizer.read_sheet("lab.xlsx")
    assert optimizer.result().history.F[0, 1] == 1189.2


def test_new_rows_pass_over_merged_cells_and_take_the_formats_that_were_prepared():
    openpyxl = need("openpyxl")
    workbook = openpyxl.load_workbook(save([HEADER], "lab.xlsx"))
    sheet = workbook.active
    sheet.merge_cells("A3:E4")
    sheet.column_dimensions["B"].number_format, sheet.row_dimensions[2].height = "0.00", 40
    sheet["K2"].number_format = "0%"
    workbook.save("lab.xlsx")
    lab(2).write_sheet("lab.xlsx")
    sheet = openpyxl.load_workbook("lab.xlsx").active
    assert [(row[0], row[3] is None) for row in sheet.values][1:] == [
        (1, False),
        (None, True),
        (None, True),
        (2, False),
    ]
    assert (sheet["B5"].number_format, sheet["K2"].number_format, sheet.row_dimensions[2].height) == ("0.00", "0%", 40)


@pytest.mark.parametrize("holder", ["~$lab.csv", ".~lock.lab.csv#", "Windows"])
def test_a_file_that_another_program_holds_is_named_and_left_alone(holder, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    before = Path(save([HEADER, ROWS[0]])).read_bytes()
    if holder == "Windows":
        monkeypatch.setattr(os, "replace", refuse)
    else:
        Path(holder).touch()
    with pytest.raises(PermissionError, match="lab.csv is open in another program"):
        lab().write_sheet("lab.csv")
    assert Path("lab.csv").read_bytes() == before
    assert set(os.listdir()) <= {"lab.csv", holder}


@windows_only
@pytest.mark.filterwarnings("ignore:.*with another design")
def test_a_file_that_is_really_open_can_be_read_but_not_added_to():
    optimizer = lab(7)
    with open(save([HEADER, *ROWS]), "rb"):
        optimizer.read_sheet("lab.csv")
        with pytest.raises(PermissionError, match="lab.csv is open in another program"):
            optimizer.write_sheet("lab.csv")
    optimizer.write_sheet("lab.csv")
    assert (os.listdir(), len(load("lab.csv"))) == (["lab.csv"], 9)


def test_a_sheet_with_later_ids_is_not_added_to():
    with pytest.raises(ValueError, match="row 6, column 'id' is 5, which this optimiser has not handed out"):
        lab(2).write_sheet(save([HEADER, *ROWS]))


@posix_only
def test_a_pipe_is_refused_and_not_waited_for():
    os.mkfifo("lab.csv")
    for call in (lab().read_sheet, lab().write_sheet):
        with pytest.raises(ValueError, match="not a regular file"):
            call("lab.csv")


OWN = [None, 60.5, 2, "nickel", 0.4, 100.5, None, None]


def test_each_days_file_of_the_same_name_is_a_sheet_of_its_own():
    optimizer = lab(noisy=True)
    for day, value in [("mon", 0.4), ("tue", 0.5), ("wed", 0.6)]:
        os.mkdir(day)
        optimizer.read_sheet(save([HEADER, *changed([OWN], 0, "yield", value)], f"{day}/results.csv"))
    assert optimizer.result().history.F[:, 0].tolist() == [0.4, 0.5, 0.6]


def test_another_design_with_the_results_of_a_deleted_row_is_no_correction():
    optimizer = having_read([OWN])
    optimizer.read_sheet(save([HEADER, [None, 110, 7, *OWN[3:]]]))
    assert optimizer.result().history.X[:, 0].tolist() == [60.5, 110]


def test_a_replicate_does_not_replace_a_deleted_row_that_had_an_id():
    optimizer = having_read(ROWS[:2], noisy=True)
    optimizer.read_sheet(save([HEADER, ROWS[0], [None, *ROWS[1][1:4], 0.3, 90]]))
    assert optimizer.result().history.F[:, 0].tolist() == [0.6123, 0.25, 0.3]


@pytest.mark.parametrize(("name", "value"), [("energy", 10.05), ("temperature", 65), ("status", "cancelled")])
def test_a_row_without_an_id_can_be_corrected_in_a_sheet_that_keeps_being_renamed(name, value):
    optimizer, rows = having_read(ROWS[:5]), changed(ROWS, 5, "yield", 0.41)
    optimizer.read_sheet(save([HEADER, *rows], "lab (1).csv"))
    optimizer.read_sheet(save([HEADER, *changed(rows, 5, name, value)], "lab (2).csv"))
    np.testing.assert_array_equal(
        optimizer.result().history.F, having_read(changed(rows, 5, name, value)).result().history.F
    )


def test_a_row_that_is_as_it_was_told_can_be_cancelled_from_any_sheet():
    optimizer = having_read([OWN])
    optimizer.read_sheet(save([HEADER, *changed([OWN], 0, "status", "cancelled")], "other.csv"))
    assert optimizer.result().n_evals == 0


def test_a_row_with_an_id_and_no_variables_is_the_design_that_was_asked_for():
    optimizer = lab(0)
    X = optimizer.ask(2)
    optimizer.read_sheet(save([HEADER, [1, None, None, None, None, None, "failed"], [2, None, None, None, 0.5, 9]]))
    np.testing.assert_array_equal(optimizer.result().history.X, X)
    assert optimizer.result().n_failed == 1


def test_units_may_stand_anywhere_above_the_first_row_but_not_in_it():
    above = [[], [None, "set", "set", None, "measured", "measured"], [None, "K", "h", None, "1/s", "1000 kJ"]]
    assert_same_run(having_read([*above, *ROWS]).result(), having_read(ROWS).result())
    with pytest.raises(ValueError, match="row 2"):
        having_read([[None, "25 C", "2 h", "nickel", "5 kg", "3 kJ"]])


def test_an_id_that_stands_for_another_design_is_pointed_out_but_not_an_edited_row():
    optimizer = lab(2)
    optimizer.write_sheet("lab.csv")
    with pytest.warns(UserWarning, match="row 2 has the id 1 with another design"):
        lab(2, seed=2).write_sheet("lab.csv")
    save(changed(load("lab.csv"), 1, "temperature", 21))
    optimizer.ask(1)
    optimizer.write_sheet("lab.csv")
    assert len(load("lab.csv")) == 4


def test_a_row_that_has_lost_its_id_and_some_digits_counts_once():
    optimizer = having_read(ROWS[:2], noisy=True)
    optimizer.read_sheet(save([HEADER, [None, 49.43, 5.5, "nickel", 0.61, 1189]]))
    assert optimizer.result().n_evals == 2


@pytest.mark.filterwarnings("error")
def test_a_warning_that_is_raised_changes_nothing():
    optimizer = lab()
    with pytest.raises(UserWarning, match="evaluated before"):
        optimizer.read_sheet(save([HEADER, OWN, *changed([OWN], 0, "yield", 0.9)]))
    assert optimizer.result().n_evals == 0
