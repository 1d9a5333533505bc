"""The files of release 48a72d2 open whole, and their studies go on. That release's own reports are the reference."""

import json
import pickle
import shutil
import struct

import numpy as np
import pytest
from data import make_48a72d2 as stored
from support import TESTS, need

import moea_c as mc

FOLDER = TESTS / "data" / "48a72d2"


def read_expected():
    """The release's front moved a measured design onto the bounds and steps. Its history has it as it was done."""
    reports = json.loads((FOLDER / "expected.json").read_text())
    for report in (reports[f"{sheet}.moea"] for sheet in stored.SHEETS):
        history, arrays = report["history"], report["arrays"]
        for part in ("", "population."):
            X, F = np.reshape(arrays[f"{part}X"], (-1, 3)), np.array(arrays[f"{part}F"], float).reshape(-1, 2)
            for energy, *done in zip(history["energy"], history["température"], history["hours"], strict=True):
                X[F[:, 1] == energy, :2] = done
            arrays[f"{part}X"] = X.ravel().tolist()
        report["front"] |= {"température": arrays["X"][0::3], "hours": arrays["X"][1::3]}
    return reports


EXPECTED = read_expected()
STATES = [name for name in EXPECTED if name.endswith(".moea")]
RESULTS = [name for name in EXPECTED if name.endswith(".result")]

# The sections that the release's docs/formats.md lists.
STATE_SECTIONS = {
    *("problem", "options", "note", "counters", "designs", "history", "visited", "movement", "algorithm", "kinds"),
    *("linear", "limits", "noisy", "directions", "known", "skipped", "moves", "steps", "restarts", "relaxation"),
    *("refinement", "clusters", "evaluated", "estimates", "remembered", "filters", "callbacks", "extras", "precheck"),
    *("beyond", "numbers", "record", "further extras", "trace"),
}
JOURNAL_SECTIONS = {"bred", "algorithm", "asked", "extras", "seconds", "told"}
RESULT_SECTIONS = {
    *(f"{part}.{array}" for part in ("front", "population", "history", "given") for array in "XFG"),
    *("facts", "names", "problem", "space", "extras", "stamps", "errors", "trace", "progress", "limits"),
    *("F_error", "G_error", "counts"),
}
FRAME_HEAD, SECTION_HEAD, ENTRY_HEAD, CHECKSUM = map(struct.Struct, ["<8sIQ", "<16sIQ", "<IQI", "<I"])


@pytest.fixture(autouse=True)
def copies(tmp_path, monkeypatch):
    """Every test works in a copy of the folder."""
    need("pandas")
    monkeypatch.chdir(folder := shutil.copytree(FOLDER, tmp_path / "study"))
    return folder


def section_names(data):
    while data:
        name, _, length = SECTION_HEAD.unpack_from(data)
        yield name.rstrip(b"\0").decode()
        data = data[SECTION_HEAD.size + length :]


def sections_of(name):
    """The names of the sections in a file's frame, and in its journal."""
    data = (FOLDER / name).read_bytes()
    end = FRAME_HEAD.unpack_from(data)[2]
    frame, journal = set(section_names(data[FRAME_HEAD.size : end - CHECKSUM.size])), set()
    while end < len(data):
        start, length = end + ENTRY_HEAD.size, ENTRY_HEAD.unpack_from(data, end)[1]
        journal.update(section_names(data[start : start + length]))
        end = start + length + CHECKSUM.size
    return frame, journal


def assert_has_all_of(report, expected):
    """A later release may report more, such as further columns."""
    for part, values in expected.items():
        assert {key: report[part].get(key) for key in values} == values, part


def rows_of(history, names):
    return list(zip(*(history[name] for name in names), strict=True))


def test_the_files_have_every_section():
    frames, journals = zip(*map(sections_of, STATES), strict=True)
    assert set().union(*frames) == STATE_SECTIONS
    assert set().union(*journals) == JOURNAL_SECTIONS
    assert set().union(*(sections_of(name)[0] for name in RESULTS)) == RESULT_SECTIONS
    assert all("told" in sections_of(f"{name}-running.moea")[1] for name in stored.RUNS)


@pytest.mark.parametrize("name", STATES)
def test_a_state_opens_whole_and_is_saved_whole(name, copies):
    stored.load(copies / name).save(again := copies.parent / name)
    for path in (copies / name, again):
        assert_has_all_of(stored.report_of_optimizer(stored.load(path)), EXPECTED[name])


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_opens_whole_and_is_saved_whole(name):
    mc.Result.load(name).save("again")
    for path in (name, "again"):
        assert_has_all_of(stored.report_of_result(mc.Result.load(path)), EXPECTED[name])


def test_the_pickles_open_whole(copies):
    optimizer, result, history, settings = (
        pickle.loads((copies / f"{name}.pickle").read_bytes())
        for name in ("optimizer", "result", "history", "settings")
    )
    assert_has_all_of(stored.report_of_optimizer(optimizer), EXPECTED["lab.csv.moea"])
    assert_has_all_of(stored.report_of_result(result), EXPECTED["record.result"])
    table = {"history": stored.columns(history.to_frame())}
    assert_has_all_of(table, {"history": EXPECTED["record.result"]["history"]})
    assert settings == stored.SETTINGS


@pytest.mark.filterwarnings("ignore:.*outside the bounds")
@pytest.mark.parametrize("ending", [".moea", "-running.moea"])
@pytest.mark.parametrize("name", stored.RUNS)
def test_a_checkpoint_resumes_with_all_its_evaluations(name, ending):
    before, budget = EXPECTED[name + ending], stored.MAX_EVALS + 8
    result = stored.run(name, name + ending, budget)
    assert (result.n_evals, result.n_failed) == (budget, before["facts"]["n_failed"])
    assert mc.Optimizer.load(name + ending).n_evals == budget
    if history := before["history"]:
        rows = rows_of(stored.report_of_result(result)["history"], history)
        assert [row for row in rows_of(history, history) if row not in rows] == []
        assert len(rows) == len(history["status"]) + budget - before["facts"]["n_evals"]
        assert [x for x in before["pending"]["X"] if x not in result.history.X.tolist()] == []


def test_the_study_of_that_release_s_default_goes_on_with_none_as_it_would_by_itself():
    outputs = {"obj_names": ["yield", "energy"], "maximize": {"yield": True}}
    expected = mc.Optimizer.load("lab.csv.moea")
    resumed = mc.Optimizer(stored.LAB_BOUNDS, **outputs, checkpoint=shutil.copy("lab.csv.moea", "copy.moea"))
    assert resumed.n_evals == expected.n_evals > 0
    np.testing.assert_array_equal(resumed.ask(), expected.ask())


def test_a_saved_descent_goes_on():
    optimizer = mc.Optimizer.load("descent.moea")
    X = np.array(EXPECTED["descent.moea"]["pending"]["X"])
    assert len(X) == optimizer.n_pending > 0
    for _ in range(20):
        optimizer.tell(X, *stored.on_sphere(X))
        assert optimizer.n_pending == 0
        X = optimizer.ask()
    assert optimizer.result().feasible


@pytest.fixture(params=stored.SHEETS)
def sheet(request, copies):
    need("openpyxl")
    return copies / request.param


def test_a_lab_s_sheet_changes_nothing_when_it_is_read_or_written_again(sheet):
    lab, rows = mc.Optimizer.load(f"{sheet}.moea"), stored.read_rows(sheet)
    lab.read_sheet(sheet)
    lab.write_sheet(sheet)
    assert stored.read_rows(sheet) == rows
    assert_has_all_of(stored.report_of_optimizer(lab), EXPECTED[f"{sheet.name}.moea"])


def test_filling_in_a_lab_s_pending_rows_settles_them(sheet):
    lab, rows = mc.Optimizer.load(f"{sheet}.moea"), stored.read_rows(sheet)
    before, pending = lab.n_evals, [row for row in rows if "energy" not in row and "status" not in row]
    assert len(pending) == lab.n_pending == 4
    for row in pending:
        row |= {"yield": 0.7, "energy": 200 + int(row["id"])}
    stored.write_rows(sheet, rows)
    lab.read_sheet(sheet)
    assert (lab.n_evals, lab.n_pending) == (before + len(pending), 0)
    energies = lab.result().history.to_frame().set_index("evaluation")["energy"]
    assert [energies[int(row["id"])] for row in pending] == [row["energy"] for row in pending]

    lab.ask(1)
    lab.write_sheet(sheet)
    *old, new = (int(row["id"]) for row in stored.read_rows(sheet) if "id" in row)
    assert new > max(old)


def test_a_lab_s_old_rows_can_be_corrected(sheet):
    lab, rows = mc.Optimizer.load(f"{sheet}.moea"), stored.read_rows(sheet)
    before, own = lab.n_evals, next(row for row in rows if "id" not in row)
    rows[0]["energy"], own["energy"] = 118.92, 10.05
    stored.write_rows(sheet, rows)
    lab.read_sheet(sheet)
    energies = set(lab.result().history.to_frame()["energy"])
    assert lab.n_evals == before
    assert energies >= {118.92, 10.05}
    assert energies.isdisjoint({stored.ENTRIES[1]["energy"], stored.OWN_ROWS[0]["energy"]})
