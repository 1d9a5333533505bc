"""Tables of other programs, and cells that stand for no value."""

import io
import re
import zipfile
from pathlib import Path

import pytest
from support import need

import moea_c as mc

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("in_a_scratch_folder")]


def having_read(text, **options):
    optimizer = mc.Optimizer({"width": (-2, 2), "wall height": (0, 2)}, obj_names=["mass"], **options)
    Path("table.dat").write_text(text, "utf-8")
    optimizer.read_sheet("table.dat")
    return optimizer


@pytest.mark.parametrize(
    "text",
    [
        "%eval_id interface  width  wall height  mass \n1     NO_ID    -0.8   1.2   0.96 \n2  NO_ID  0.5  1  7\n",
        "# width wall height mass\n-0.8 1.2 0.96\n0.5 1 7\n",
        "# width,wall height,mass\n-0.8,1.2,0.96\n0.5,1,7\n",
        "Run 3 of 5\n\nWIDTH (m)  Wall height [m]  mass\n---------  ----  ----\n-0,8  1,2  0,96\nDay 2\n0,5  1  7\n",
        "   width  wall height  mass\n0   -0.8          1.2  0.96\n1    0.5          1.0  7.00\n"
        "2    0.1          1.0\n",
        "note       width  cost  wall height  mass\nday shift  -0.8         1.2          0.96\n"
        "           0.5    3     1            7\n           0.1    3     1\n",
        'note width "wall height" mass\n"day shift" -0.8 1.2 0.96\na 0.5 1 7\n',
        'id width "wall height" cost mass\n -0.8 1.2  0.96\n 0.5 1 3 7\n 0.1 1  \n',
        "width,wall height,mass\n\u22120.8,1.2,0.96\n0.5,1,7\n0.1,1,PENDING\n0.2,1,tbd\n",
    ],
)
def test_these_tables_have_the_same_two_evaluations(text):
    history = having_read(text).result().history
    assert (history.X.tolist(), history.F.tolist()) == ([[-0.8, 1.2], [0.5, 1]], [[0.96], [7]])


@pytest.mark.parametrize("row", ["1 1 0.5", "7 1 1 0.5 2"])
def test_spaces_that_do_not_show_which_value_is_which_are_an_error(row):
    with pytest.raises(ValueError, match="row 3 has . values for 4 names"):
        having_read(f"width wall height mass cost\n1 1 1 1\n{row}\n")


def test_a_table_with_spaces_is_not_appended_to():
    optimizer = having_read("id width wall height mass\n")
    optimizer.ask(1)
    with pytest.raises(ValueError, match="set apart by spaces"):
        optimizer.write_sheet("table.dat")


def test_pending_results_in_the_first_rows_are_no_units_and_leave_their_designs_free():
    optimizer = mc.Optimizer({"ligand": mc.Choice(["A", "B", "C"])}, obj_names=["yield", "ee"])
    Path("scope.csv").write_text("ligand,yield,ee,status\nA,PENDING,PENDING,\nC,,,failed\nB,55,70,\n")
    optimizer.read_sheet("scope.csv")
    assert (optimizer.n_evals, optimizer.result().n_failed, optimizer.ask(3).tolist()) == (2, 1, [[0]])


def test_a_truth_value_needs_limits_of_its_own():
    text = "width,wall height,mass,stable\n1,1,1,FALSE\n1,2,2,True\n"
    assert having_read(text, constraints={"stable": (True, True)}).result().F.item() == 2
    with pytest.raises(ValueError, match="'FALSE', not a number.*limits of its own"):
        having_read(text, constraint_names=["stable"])


def as_a_spreadsheet_saves(formula, value):
    """In row 2, D has 12, E is empty, and F has a formula over E."""
    workbook = need("openpyxl").Workbook()
    workbook.active.append(["width", "wall height", "mass", "gross", "tare", "net"])
    workbook.active.append([1, 1, formula, 12, None, "=E2*2"])
    workbook.create_sheet("raw data")["A1"] = 5
    workbook.save(file := io.BytesIO())
    values = iter([value, 0])
    with zipfile.ZipFile(file) as old, zipfile.ZipFile("lab.xlsx", "w") as new:
        for name in old.namelist():
            xml = re.sub(r"</f><v ?(/>|></v>)", lambda _: f"</f><v>{next(values)}</v>", old.read(name).decode())
            new.writestr(name, xml.replace(' fullCalcOnLoad="1"', ""))


@pytest.mark.parametrize(
    ("formula", "value", "counts"),
    [
        ("=D2-E2", 12, False),
        ("=F2+1", 1, False),
        ("=A2*SUM(G2:K2)", 0, False),
        ("='raw data'!$A$2*D2", 0, False),
        ("=Runs[[#This Row],[tare]]+1", 1, False),
        ('=IF(E2="",99,E2)', 99, False),
        ("=D2-12", 0, True),
        ("=AVERAGE(D2:E2)", 12, True),
        ("=AVERAGE(D2,E2)", 12, True),
        ("=IF(A2>0,D2,E2)", 12, True),
        ("='raw data'!A1*rho", 5, True),
    ],
)
def test_a_formula_over_an_empty_cell_is_blank(formula, value, counts):
    as_a_spreadsheet_saves(formula, value)
    optimizer = mc.Optimizer({"width": (-2, 2), "wall height": (0, 2)}, obj_names=["mass"])
    optimizer.read_sheet("lab.xlsx")
    assert optimizer.result().F.ravel().tolist() == [value] * counts
