"""The dialects and workbooks that `read_sheet` reads, and that `write_sheet` leaves as they are."""

import csv
import datetime
import io
import os
import pickle
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lab import HEADER, ROWS, TABLE, assert_alike, changed, having_read, lab, load, save
from support import assert_same_run, need, posix_only, unsanitized, windows_only

import moea_c as mc

pytestmark = pytest.mark.usefixtures("in_a_scratch_folder")


FORMS = {
    "semicolons and commas": (TABLE, {"separator": ";", "decimal": ","}),
    "quoted commas": (TABLE, {"decimal": ","}),
    "a byte-order mark": (TABLE, {"encoding": "utf-8-sig"}),
    "cp1252": (TABLE, {"encoding": "cp1252", "separator": ";"}),
    "UTF-16": (TABLE, {"encoding": "utf-16", "separator": "\t"}),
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
            Path(path).read_bytes().removeprefix(before).decode(options.get("encoding", "utf-8").replace("16", "16-le"))
        )
        cells = list(csv.reader(io.StringIO(added, newline=""), delimiter=options.get("separator", ",")))
        assert len(cells) == 6
        assert {"7", "\xe9tain", str(X[0, 0]).replace(".", options.get("decimal", "."))} <= set(cells[0])
    else:
        assert [cell for cell in load(path)[-6] if cell is not None] == [7, X[0, 0], X[0, 1], "\xe9tain"]
    optimizer.read_sheet(path)
    assert (optimizer.n_pending, optimizer.n_evals) == (7, 4)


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
        (",".join(HEADER).encode("utf-16-be"), "UTF-16 without a byte-order mark"),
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


@pytest.mark.parametrize("options", [["a", " a"], ["", None], ["None", None], [1, "1"], [True, "True"], ["=x", "'=x"]])
def test_options_that_a_cell_cannot_tell_apart_are_refused(options):
    optimizer = mc.Optimizer({"kind": mc.Choice(["other", *options])}, obj_names=["f"], seed=1)
    optimizer.ask(3)
    said = re.escape(f"the options {options[0]!r} and {options[1]!r} of 'kind' look alike in a sheet")
    with pytest.raises(ValueError, match=said):
        optimizer.write_sheet("lab.csv")
    with pytest.raises(ValueError, match=said):
        optimizer.read_sheet(save([["kind", "f"], ["other", 1]]))


def test_appending_keeps_charts_formats_and_the_values_of_formulas():
    openpyxl = need("openpyxl")
    optimizer = lab()
    designs = optimizer.decode(optimizer.pending.X[:2])
    rows = [[row[0], *design.values(), *row[4:]] for row, design in zip(ROWS, designs, strict=False)]
    workbook = openpyxl.load_workbook(save([HEADER, *changed(rows, 0, "energy", "=1000+189.2")], "made.xlsx"))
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
    optimizer.write_sheet("lab.xlsx")
    with zipfile.ZipFile("lab.xlsx") as after:
        assert [name for name in parts if after.read(name) != parts[name]] == ["xl/worksheets/sheet2.xml"]
    sheet = openpyxl.load_workbook("lab.xlsx").worksheets[1]
    assert ([cell.value for cell in sheet["A"][:7]], sheet["B4"].number_format) == (["id", 1, 2, 3, 4, 5, None], "0.0")
    optimizer.read_sheet("lab.xlsx")
    assert optimizer.result().history.F[0, 1] == 1189.2


def with_saved_values(rows, values, calculation):
    """A workbook whose formulas have these values, and which says that of their calculation."""
    values = iter(values)
    with zipfile.ZipFile(save(rows, "made.xlsx")) as made, zipfile.ZipFile("lab.xlsx", "w") as saved:
        for name in made.namelist():
            data = re.sub(rb"</f><v( ?/|></v)>", lambda _: b"</f><v>%d</v>" % next(values), made.read(name))
            saved.writestr(name, re.sub(rb"<calcPr.*?>", calculation, data))
    return "lab.xlsx"


def test_the_zeros_that_xlsxwriter_saves_with_formulas_are_no_results():
    rows = [HEADER, *changed(changed(ROWS[:2], 0, "energy", "=B2-B2"), 1, "energy", "=C3*2")]
    to_be_done = b'<calcPr calcId="124519" fullCalcOnLoad="1"/>'
    with pytest.raises(ValueError, match="row 2, column 'energy' is a formula whose value the file lacks"):
        lab().read_sheet(with_saved_values(rows, [0, 0], to_be_done))
    for values, calculation in ([0, 7], to_be_done), ([0, 0], b'<calcPr calcId="124519"/>'), ([0, 0], b""):
        (optimizer := lab()).read_sheet(with_saved_values(rows, values, calculation))
        assert optimizer.result().history.F[:, 1].tolist() == values


def test_a_carriage_return_in_a_workbook_is_read_as_one():
    rows = changed(changed(ROWS, 0, "operator", "one_x000D_\ntwo"), 1, "energy", "88.9_x000D_\n")
    assert_alike(having_read(rows, path="lab.xlsx"), having_read(changed(ROWS, 0, "operator", "one\r\ntwo")))


def test_text_that_looks_like_excels_code_for_a_character_stays_text():
    """Excel reads _x1200_ as the character U+1200, and _x005F_ as an underscore."""
    options = ["plate_x1200_y800", "_x000D_", "_x005F_x0041_"]
    optimizer = mc.Optimizer({"at_x0100_": mc.Choice(options), "b": (0, 1)}, obj_names=["f"], seed=1)
    X = optimizer.ask(12)
    optimizer.write_sheet("lab.xlsx")
    head, *rows = load("lab.xlsx")
    as_in_excel = [re.sub("_x([0-9A-F]{4})_", lambda code: chr(int(code[1], 16)), row[1]) for row in [head, *rows]]
    assert as_in_excel == ["at_x0100_", *(options[int(x)] for x in X[:, 0])]
    workbook = need("openpyxl").load_workbook("lab.xlsx")
    for cell in workbook.active["D"][1:]:
        cell.value = 1
    workbook.save("lab.xlsx")
    optimizer.read_sheet("lab.xlsx")
    np.testing.assert_array_equal(optimizer.result().history.X, X)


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


@posix_only
def test_a_pipe_is_refused_and_not_waited_for():
    os.mkfifo("lab.csv")
    for call in (lab().read_sheet, lab().write_sheet):
        with pytest.raises(ValueError, match="not a regular file"):
            call("lab.csv")


def test_units_may_stand_anywhere_above_the_first_row_but_not_in_it():
    above = [[], [None, "set", "set", None, "measured", "measured"], [None, "K", "h", None, "1/s", "1000 kJ"]]
    assert_same_run(having_read([*above, *ROWS]).result(), having_read(ROWS).result())
    with pytest.raises(ValueError, match="row 2"):
        having_read([[None, "25 C", "2 h", "nickel", "5 kg", "3 kJ"]])
