"""`moea-c ask` and `moea-c tell`."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from commanding import PLAIN, SOLVER, solve, start, study, write_study
from support import posix_only, slow

import moea_c as mc

pytestmark = posix_only


def ids(answer):
    return [int(row[0]) for row in answer.rows]


def test_the_budget_counts_pending_designs_which_can_be_handed_out_again(moea):
    write_study()
    first = moea("ask beam.toml -n 4")
    assert [float(row[1].removeprefix("depth=")) for row in first.rows] == study().pending.X[:, 0].tolist()
    assert moea("ask beam.toml --pending").out == first.out
    moea("tell beam.toml 1 --failed")
    assert ids(moea("ask beam.toml --pending -n 4")) == [2, 3, 4, 5]
    assert ids(moea("ask beam.toml -n 4")) == [6]
    assert moea("ask beam.toml", 3).out == ""
    for id in ids(moea("ask beam.toml --pending")):
        moea(f"tell beam.toml {id} --failed")
    assert "6 are told, and 0 pending" in moea("ask beam.toml --pending", 3).err


def test_a_space_that_is_used_up_counts_as_spent(moea):
    write_study(PLAIN.replace("[1, 4]", '{kind = "integer", low = 1, high = 2}'))
    assert ids(moea("ask beam.toml -n 5")) == [1, 2]
    moea("ask beam.toml", 3)


def test_of_two_asks_that_see_the_same_room_only_one_gets_it(moea, monkeypatch):
    ask = mc.Optimizer.ask
    monkeypatch.setattr(mc.Optimizer, "ask", lambda self, n, **options: (ask(self, 4), ask(self, n, **options))[1])
    write_study()
    assert ids(moea("ask beam.toml -n 4")) == [5, 6]
    assert study().n_pending == 6


def test_a_tell_survives_another_that_shows_the_size_of_a_vector(moea, monkeypatch):
    def after_another(self, **arguments):
        monkeypatch.setattr(mc.Optimizer, "tell", tell)
        moea("tell beam.toml 1 mass=1 sag=2 'stress=3 4'")
        tell(self, **arguments)

    write_study()
    moea("ask beam.toml -n 2")
    tell = mc.Optimizer.tell
    monkeypatch.setattr(mc.Optimizer, "tell", after_another)
    moea("tell beam.toml 2 mass=2 sag=1 'stress=5 6'")
    assert study().result().history.G.tolist() == [[3, 4], [5, 6]]


@slow
def test_many_jobs_at_once(moea):
    write_study(PLAIN.replace("= 6", "= 5"), SOLVER)
    asks = [start("ask", "beam.toml", "-n", "2") for _ in range(4)]
    rows = [row.split("\t") for job in asks for row in job.communicate(timeout=100)[0].splitlines()]
    assert sorted(job.returncode for job in asks) == [0, 0, 0, 3]
    assert [solve(int(id)) for id, _ in rows] == [0] * 5
    tells = [start("tell", "beam.toml", id) for id, _ in rows]
    assert [job.communicate(timeout=100) for job in tells] == [("", "")] * 5
    history = study().result().history
    assert len(history.X) == 5
    np.testing.assert_array_equal(history.F[:, 0], history.X[:, 0])  # which the placeholder has rounded


def test_values_are_told_once_and_corrected_and_text_stays_text(moea):
    write_study(PLAIN.replace("120", "[120, 130]"))
    moea("ask beam.toml")
    for rest in ["mass=1 sag=-2 'stress=3 4' job=007 cores=8"] * 2 + ["--failed"]:
        moea(f"tell beam.toml 1 {rest}")
    history = study().result().history
    assert (history.F.tolist(), history.G.tolist()) == ([[1, -2]], [[3, 4]])
    assert (history.extras["job"][0], history.extras["cores"][0]) == ("007", 8)
    moea("tell beam.toml 1 mass=1.50 sag=-2 stress[0]=3 stress[1]=4")
    assert study().result().history.F.tolist() == [[1.5, -2]]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("2 --failed", "has not been handed out"),
        ("1", "no folder to read"),
        ("1 mass=1,5 sag=1 stress=1", "mass must be a number"),
        ("1 mass=1 sag=1 stres=1", "no value for stress"),
        ("1 mass=1 mass=2", "twice"),
        ("1 1.5", "not name=value"),
        ("1 --failed mass=1", "either"),
    ],
)
def test_a_wrong_tell_changes_nothing(moea, rest, message):
    write_study()
    assert "does not exist" in moea(f"tell beam.toml {rest}", 1).err
    moea("ask beam.toml")
    assert message in moea(f"tell beam.toml {rest}", 1).err
    assert study().n_pending == 1


@pytest.mark.parametrize("keep", ["all", "failed"])
def test_a_folder_is_told_only_once_its_solver_has_finished(moea, keep):
    write_study(solver=SOLVER, program=f'keep = "{keep}"')
    moea("ask beam.toml")
    assert "no result yet" in moea("tell beam.toml 1", 4).err
    solve(1)
    for code, expected in [("", 4), ("143", 4), ("0", 0)]:
        assert study().n_evals == 0
        Path("runs/000001/moea-c.exit").write_text(code)
        moea("tell beam.toml 1", expected)
    moea("tell beam.toml 1")
    moea("tell beam.toml 1 --failed")
    assert (study().n_evals, study().result().n_failed, Path("runs/000001").exists()) == (1, 0, keep == "all")


@pytest.mark.parametrize(
    ("ending", "program", "cause"),
    [
        ("exit 7", "", "exit code 7"),
        ("echo 'did not converge'", "", "the solver says"),
        ("echo tangled >&2", 'fail_if = "tangled"', "fail_if='tangled' matches"),
        ("echo 'sag = nan'", "", "sag is"),
        (": >stdout.txt", "", "there is no output"),
    ],
)
def test_a_failure_is_recorded_with_its_cause_until_the_solver_is_run_again(moea, ending, program, cause):
    write_study(solver=SOLVER + ending, program=program)
    moea("ask beam.toml")
    solve(1)
    assert cause in moea("tell beam.toml 1").err
    assert cause in study().result().history.to_frame().error[0]
    Path("runs/000001/solver.sh").write_text("echo mass=1; echo sag=1; echo stress=1")
    solve(1)
    moea("tell beam.toml 1")
    assert (study().n_evals, study().result().n_failed) == (1, 0)


def test_a_solver_that_the_user_starts_is_read_too(moea):
    write_study(solver=SOLVER, program='fail_if = "tangled"')
    moea("ask beam.toml -n 3")
    Path("runs/000001/results.json").write_text('{"mass": "1 kg", "sag": 2, "stress": 3}')
    Path("runs/000002/stdout.txt").write_text("tangled")
    Path("runs/000003/results.json").write_text('{"mass": "1 t", ')
    moea("tell beam.toml 3", 4)
    Path("runs/000003/results.json").write_text('{"mass": "1 t", "sag": 2, "stress": 3}')
    for id in (1, 2, 3):
        moea(f"tell beam.toml {id}")
    assert study().result().history.to_frame().status.tolist() == ["ok", "failed", "failed"]


def test_after_a_killed_ask_only_the_incomplete_folders_are_filled(moea):
    write_study(solver=SOLVER)
    first = moea("ask beam.toml -n 2")
    Path("runs/000001/mesh").touch()
    for name in ("moea-c.sh", "solver.sh"):
        Path("runs/000002", name).unlink()
    assert moea("ask beam.toml --pending").out == first.out
    assert Path("runs/000001/mesh").exists()
    assert solve(2) == 0


def test_a_changed_template_is_refused(moea):
    write_study(solver=SOLVER)
    moea("ask beam.toml")
    write_study(solver=SOLVER + "true")
    assert "'solver.sh' has changed" in moea("ask beam.toml", 1).err


def test_read_does_not_take_an_old_output_of_the_template(moea):
    Path("case").mkdir()
    Path("case/out").write_text("9")
    program = mc.Program(
        ["sh", "-c", "echo {{x}} >out"], "case", read=lambda folder: {"f": float((folder / "out").read_text())}
    )
    optimizer = program.optimizer({"x": (0, 1)}, obj_names=["f"])
    X = optimizer.ask(1)
    folder = optimizer.fill(1)
    with pytest.raises(BlockingIOError, match="old copy"):
        optimizer.collect(1)
    subprocess.run([folder / "moea-c.sh"], check=True)
    assert optimizer.collect(1) is None
    assert optimizer.result().F.tolist() == X.tolist()


def test_output_that_nobody_reads_ends_it_quietly(moea):
    write_study()
    reader, writer = os.pipe()
    os.close(reader)
    job = start("ask", "beam.toml", stdout=writer)
    os.close(writer)
    assert (job.communicate(timeout=100)[1], job.returncode) == ("", 141)
