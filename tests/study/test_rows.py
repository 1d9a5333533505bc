"""What the rows of a sheet mean, as it grows and is corrected."""

import copy
import os
import pickle

import numpy as np
import pytest
from lab import HEADER, ROWS, assert_alike, changed, having_read, lab, load, record, save
from support import assert_same_run, one_of_each_kind, slow, without_models

import moea_c as mc

pytestmark = [without_models, pytest.mark.usefixtures("in_a_scratch_folder")]


def test_what_each_kind_of_row_means():
    optimizer = having_read(ROWS)
    frame = record(optimizer)
    assert frame.evaluation.tolist() == [1, 2, 3, 6]
    assert frame.status.tolist() == ["ok", "ok", "failed", "ok"]
    assert frame.temperature.tolist() == [49.43219876543211, 40.4, 99.81, 60.5]
    assert frame.operator[:2].tolist() == ["Zo\xeb", "a; b"]
    assert (optimizer.n_pending, optimizer.n_evals) == (1, 4)


@pytest.mark.parametrize(("path", "noisy"), [("lab.csv", False), ("lab.csv", True), ("lab.xlsx", False)])
@one_of_each_kind
@slow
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
        (3, "energy", 7),
        (5, "energy", 7),
        (5, "temperature", 110),
        (5, "status", "cancelled"),
    ],
)
def test_a_sheet_that_was_changed_gives_what_it_would_have_given_at_first(row, name, value):
    optimizer, rows = having_read(ROWS), changed(ROWS, row, name, value)
    optimizer.read_sheet(save([HEADER, *rows]))
    fresh = having_read(rows)
    assert record(optimizer).equals(record(fresh))
    assert (optimizer.n_pending, optimizer.result().n_failed) == (fresh.n_pending, fresh.result().n_failed)


@pytest.mark.parametrize(("row", "name"), [(1, "energy"), (2, "status"), (5, "yield")])
@pytest.mark.parametrize("path", ["lab.csv", "lab.xlsx"])
def test_a_blank_withdraws_nothing(row, name, path):
    optimizer = having_read(ROWS)
    optimizer.read_sheet(save([HEADER, *changed(ROWS, row, name, None)], path))
    assert_alike(optimizer, having_read(ROWS))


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
    assert having_read(own).result().counts.tolist() == [2]
    with pytest.raises(ValueError, match="the same design has had"):
        having_read(own, noisy=False)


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
    optimizer = lab(0, algorithm=mc.NSGA2(4), history=False)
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
    rows = [*ROWS, [None, 122, 2, "nickel", 9, 0], [None, 300, 2, "nickel", 9, 0]]
    with pytest.warns(UserWarning, match=r"row 8, column 'temperature' is 122, outside the bounds \(20, 120\). 2 such"):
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
        ("id", "Total", "not an id"),
    ],
)
def test_an_error_names_the_row_the_column_and_the_cause_and_changes_nothing(path, name, value, cause):
    optimizer = lab()
    state = pickle.dumps(optimizer)
    with pytest.raises(ValueError, match=f"cannot read {path}: rows? (2 and )?3, column '{name}' .*{cause}"):
        optimizer.read_sheet(save([HEADER, *changed(ROWS, 1, name, value)], path))
    assert pickle.dumps(optimizer) == state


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


def filled(path):
    """The sheet, with results in each row."""
    header, *rows = load(path)
    return save([header, *([*row[:4], float(row[1]) / 200, float(row[1])] for row in rows)], path)


def test_an_edited_row_keeps_its_id():
    optimizer = lab(2)
    optimizer.write_sheet("lab.csv")
    save(changed(load("lab.csv"), 1, "temperature", 21))
    optimizer.ask(1)
    optimizer.write_sheet("lab.csv")
    assert len(load("lab.csv")) == 4
    optimizer.read_sheet(filled("lab.csv"))
    assert (optimizer.n_pending, optimizer.result().history.X[0, 0]) == (0, 21)


@pytest.mark.parametrize("is_filled", [False, True])
def test_an_optimiser_that_was_not_saved_goes_on_from_its_sheet(is_filled):
    lost = lab(4)
    lost.write_sheet("lab.csv")
    optimizer = lab(0)
    optimizer.read_sheet(filled("lab.csv") if is_filled else "lab.csv")
    assert (optimizer.n_evals, optimizer.n_pending) == ((4, 0) if is_filled else (0, 4))
    X, ids = optimizer.ask(2, return_ids=True)
    assert ids.tolist() == [5, 6]
    assert not {*map(tuple, X)} & {*map(tuple, lost.pending.X)}


@pytest.mark.parametrize("reads_first", [False, True])
def test_designs_whose_ids_the_sheet_has_used_are_written_under_new_ones(reads_first):
    lost, optimizer = lab(0), lab(0)
    old = lost.ask(4, fixed={"catalyst": "nickel"})
    lost.write_sheet("lab.csv")
    new = optimizer.ask(4, fixed={"catalyst": "\xe9tain"})
    optimizer.write_sheet("lab.csv")
    assert [row[0] for row in load("lab.csv")[1:]] == list("12345678")
    assert optimizer.pending.ids.tolist() == [5, 6, 7, 8]
    for path in ["lab.csv"] * reads_first + [filled("lab.csv")] * 2:
        optimizer.read_sheet(path)
    assert (optimizer.n_pending, optimizer.n_evals) == (0, 8)
    assert {*map(tuple, optimizer.result().history.X)} == {*map(tuple, [*old, *new])}


@pytest.mark.parametrize("seed", range(2, 12))
@pytest.mark.parametrize("order", [("may.csv", "june.csv"), ("june.csv", "may.csv")])
def test_the_sheet_of_another_study_replaces_no_evaluation(seed, order):
    lab(3).write_sheet("may.csv")
    optimizer = lab(3, seed=seed)
    optimizer.write_sheet("june.csv")
    for path in 2 * list(map(filled, order)):
        optimizer.read_sheet(path)
    assert (optimizer.n_evals, optimizer.n_pending) == (6, 0)


def test_a_row_that_has_lost_its_id_and_some_digits_counts_once():
    optimizer = having_read(ROWS[:2], noisy=True)
    optimizer.read_sheet(save([HEADER, [None, 49.43, 5.5, "nickel", 0.61, 1189]]))
    assert optimizer.result().n_evals == 2


@pytest.mark.filterwarnings("error")
def test_a_warning_that_is_raised_changes_nothing():
    optimizer = lab()
    with pytest.raises(UserWarning, match="outside the bounds"):
        optimizer.read_sheet(save([HEADER, OWN, *changed([OWN], 0, "temperature", 300)]))
    assert optimizer.result().n_evals == 0


CORRECTIONS = [(0, "energy", 118.92), (0, "temperature", 50), (0, "status", "cancelled"), (5, "yield", 0.45)]


@pytest.mark.parametrize("copy_name", ["copy.csv", "lab.xlsx"])
@pytest.mark.parametrize("reads_the_copy_first", [False, True])
@pytest.mark.parametrize(("row", "name", "value"), [*CORRECTIONS, (1, "status", "failed")])
def test_an_old_copy_of_a_sheet_undoes_no_correction(row, name, value, reads_the_copy_first, copy_name):
    optimizer = having_read(ROWS, path=copy_name if reads_the_copy_first else "lab.csv")
    optimizer.read_sheet(save([HEADER, *changed(ROWS, row, name, value)]))
    optimizer = pickle.loads(state := pickle.dumps(optimizer))
    with pytest.raises(ValueError, match=f"row {row + 2} has what .* before it was corrected.*an old copy"):
        optimizer.read_sheet(save([HEADER, *ROWS], copy_name))
    assert pickle.dumps(optimizer) == state


def test_an_old_copy_does_not_cancel_what_was_done_after_all():
    optimizer = having_read(ROWS)
    optimizer.read_sheet(save([HEADER, [5, 30, 1, "nickel", 0.9, 1]]))
    with pytest.raises(ValueError, match="row 6 .*an old copy"):
        optimizer.read_sheet(save([HEADER, *ROWS], "copy.csv"))


def test_a_sheet_does_not_undo_a_correction_that_was_told():
    optimizer = having_read(ROWS)
    optimizer.tell(ids=[1], F=[[0.6123, 118.92]])
    with pytest.raises(ValueError, match="row 2 .*an old copy"):
        optimizer.read_sheet("lab.csv")
    optimizer.read_sheet(save([HEADER, *changed(ROWS, 0, "energy", 118.92)]))
    assert optimizer.result().history.F[0, 1] == 118.92


@pytest.mark.parametrize(("row", "name", "value"), CORRECTIONS)
def test_the_sheet_that_made_a_correction_can_take_it_back(row, name, value):
    optimizer = having_read(ROWS)
    for rows in (changed(ROWS, row, name, value), ROWS):
        optimizer.read_sheet(save([HEADER, *rows]))
    assert record(optimizer).equals(record(having_read(ROWS)))
