"""A solver that exits with 0 may still have failed, or be misread."""

import json
import os
import shutil
from pathlib import Path

import pytest
from solvers import printing, record, solver

import moea_c as mc
from moea_c._evaluation.program import folders
from moea_c._evaluation.program.complaints import is_complaint

pytestmark = pytest.mark.usefixtures("in_a_scratch_folder")
GIVES_UP = " VISCAL:  Convergence failed"


# ---- Its last words ----


@pytest.mark.parametrize(
    "line",
    [
        *[GIVES_UP, "WARNING: solution did not converge", "Newton didn't converge in 50 steps", "NOT CONVERGED"],
        *["failed to converge", "no convergence after 100 iterations", "the solution diverged", "converged: false"],
        *["Converged = F", "Maximum number of iterations reached", "too many iterations", "Timestep too small"],
        *["convergence not achieved", "unconverged", "status: non-convergence", "step 0 did not converge"],
    ],
)
def test_the_usual_words_for_not_converging(line):
    assert is_complaint(line)


@pytest.mark.parametrize(
    "line",
    [
        *["converged in 12 iterations", "converged: true", "convergence failures: 0", "no convergence failures"],
        *["max divergence = 1e-9", "diverged = false", "0 unconverged points", "maximum iterations = 100"],
        *["convergence error = 1e-9", "converged: 0.5 s", "has not diverged", "unconverged points: 0"],
    ],
)
def test_other_words_about_convergence(line):
    assert not is_complaint(line)


def test_a_complaint_counts_only_after_the_last_output():
    table = record(
        printing(f"f = 9\n{GIVES_UP}\ntime = 3", f"f = 9\n{GIVES_UP}\nf = 2", "f = 1 (not converged)"), None, 3
    )
    assert (table.status.tolist(), table.f[1]) == (["failed", "ok", "failed"], 2)
    assert "VISCAL: Convergence failed" in table.error[0]


@pytest.mark.parametrize(
    ("stdout", "stderr", "status"),
    [
        ("f = 1", "warning: did not converge", "failed"),
        ("f = 1", "inner loop did not converge; retrying", "ok"),
        ("converged\nf = 1", "warning: did not converge", "ok"),
    ],
)
def test_a_complaint_on_stderr_counts_unless_the_solver_is_seen_to_recover(stdout, stderr, status):
    assert record(printing(stdout, stderr=stderr)).status[0] == status


@pytest.mark.parametrize(
    ("after", "status"),
    [("", "failed"), ("elapsed time = 3.2", "failed"), ("a = 5  CL = 0.8", "ok"), ("Converged", "ok")],
)
def test_with_outputs_in_a_file_a_complaint_counts_unless_results_follow_it(after, status):
    assert record(printing(f"CL = 9\n{GIVES_UP}\n{after}", read=lambda folder: {"f": 1})).status[0] == status


@pytest.mark.parametrize(("more", "status"), [({"converged": False}, "failed"), ({"converged": True}, "ok")])
def test_a_results_file_may_say_so_itself(more, status):
    program = solver(f"open('results.json', 'w').write({json.dumps({'f': 1} | more, indent=1)!r})", "{{x}}")
    assert record(program).status[0] == status


def test_convergence_may_be_an_output_with_limits():
    assert record(printing("f = 1\nconverged = 0"), constraints={"converged": (1, None)}).status[0] == "infeasible"


def test_fail_if_takes_the_place_of_the_usual_words():
    table = record(printing("bad mesh\nf = 1", f"f = 2\n{GIVES_UP}", fail_if=r"^bad \w+$"), None, 2)
    assert (table.status.tolist(), "'bad mesh'" in table.error[0]) == (["failed", "ok"], True)
    assert record(printing("f = 1", stderr="bad mesh", fail_if="bad", folder="more")).status[0] == "failed"


@pytest.mark.parametrize(("pattern", "message"), [("(", "not a regular"), ("a|", "any printout"), (["a"], "must be")])
def test_a_bad_fail_if_is_refused(pattern, message):
    with pytest.raises((ValueError, TypeError), match=f"fail_if.*{message}"):
        mc.Program(["solver"], fail_if=pattern)


def test_an_error_quotes_the_cause_and_not_the_backtrace():
    text = "At line 7 of file a.f90\nFortran runtime error: End of file\n\nError termination. Backtrace:\n"
    text += "".join(f"#{k}  0x7f00000{k:05x} in ???\n\tat signal/a.f90:{k}\n" for k in range(40)) + "bye\n" * 9
    error = record(solver(f"sys.stderr.write({text!r}); sys.exit(2)", "{{x}}")).error[0]
    assert ("Fortran runtime error: End of file" in error, "0x7f" in error, "a.f90:" in error) == (True, False, False)


def test_stdin_is_a_filled_in_file_of_the_template():
    Path("keys.txt").write_text("oper\n{{x}}\n")
    table = record(solver("print('f =', sys.stdin.read().split()[1])", template="keys.txt", stdin="keys.txt"))
    assert table.f[0] == table.x[0]
    with pytest.raises(FileNotFoundError, match="stdin is 'key.txt'"):
        record(solver("", template="keys.txt", stdin="key.txt"))


# ---- Overflows ----


@pytest.mark.parametrize(
    ("printout", "status"),
    [
        ("f = -Infinity\ngain = 1\nmargin = 2", "failed"),
        ("f = 1\ngain = 1e999\nmargin = 2", "failed"),
        ("f = 1\ngain = 3.40282E+38\nmargin = 2", "failed"),
        ("f = 1\ngain = 1\nmargin = inf", "failed"),
        ("f = inf\ngain = -inf\nmargin = 2", "ok"),
        ("f = 1\ngain = 1\nmargin = -inf", "infeasible"),
    ],
)
def test_an_infinitely_good_output_is_an_overflow(printout, status):
    row = record(printing(printout), None, 1, ["f", "gain"], maximize={"gain": True}, constraints={"margin": (1, None)})
    assert (row.status[0], "overflow" in row.error[0]) == (status, status == "failed")


# ---- Spellings and units ----


@pytest.mark.parametrize("in_json", [False, True])
@pytest.mark.parametrize("values", [{"T": 350, "t": 0.5}, {"t": 0.5, "T": 350}])
def test_the_exact_spelling_wins(values, in_json):
    program = printing("\n".join(f"{name} = {value}" for name, value in values.items()))
    if in_json:
        program = solver(f"open('results.json', 'w').write({json.dumps(values)!r})", "{{x}}")
    table = record(program, obj_names=["T"])
    assert (table["T"][0], table.t[0]) == (350, 0.5)


def test_another_spelling_is_read_if_there_is_only_one():
    table = record(printing("GAIN = 41.5", "GAIN = 1\nGain = 2"), None, 2, ["gain"])
    assert (table.gain[0], table.status[1], "'GAIN' or 'Gain'" in table.error[1]) == (41.5, "failed", True)


def test_another_quantity_never_stands_in_for_a_missing_output():
    assert record(printing("T = 350\nt = 0.5", "t = 0.5"), None, 2, ["T"]).status.tolist() == ["ok", "failed"]
    with pytest.raises(ValueError, match="earlier evaluation was misread.*000001, there is no output 'T'"):
        record(printing("t = 0.5", "T = 350\nt = 0.5", folder="more"), None, 2, ["T"])


def test_a_limit_in_another_case_is_on_the_output_of_that_name():
    table = record(printing("T = 350\nt = 600", "T = 700\nt = 1"), None, 2, ["T"], constraints={"t": (None, 500)})
    assert table.status.tolist() == ["infeasible", "ok"]


@pytest.mark.parametrize("workers", [1, 2])
def test_an_output_whose_unit_changes_fails_that_evaluation(workers):
    program = printing("f = 900 g", "f = 800 g", "f = 1.5 kg", "f = 0", "f = 700", "f = 600 [g]")
    table = record(program, None, 6, workers=workers, algorithm=mc.Adaptive(batch=2))
    assert table.status.tolist() == ["ok", "ok", "failed", "ok", "failed", "ok"]
    assert "'f' has the unit 'kg', and had the unit 'g' before" in table.error[2]


def test_a_failed_evaluation_sets_no_unit():
    table = record(printing("f = 1 t", "f = 900 g\nh = 1"), None, 2, ["f", "h"])
    assert table.status.tolist() == ["failed", "ok"]


# ---- Old outputs in the template ----


def with_a_trial_run(writes, *also_read):
    """The solver writes polar.txt only in those evaluations."""

    def read(folder):
        return {"f": float([(folder / name).read_text() for name in (*also_read, "polar.txt")][-1])}

    Path("case").mkdir()
    for name, text in {"angle.txt": "{{x}}", "mesh.txt": "12", "polar.txt": "0.6"}.items():
        Path("case", name).write_text(text)
    return solver(f"if n in {writes}: open('polar.txt', 'w').write('0.6')", template="case", read=read)


@pytest.mark.parametrize("also_read", [(), ("angle.txt",), ("mesh.txt",)])
def test_an_old_output_that_the_solver_left_untouched_is_a_failure(also_read):
    table = record(with_a_trial_run([2, 4], *also_read), None, 4)
    assert table.status.tolist() == ["failed", "ok", "failed", "ok"]
    assert "old copy" in table.error[0]


def test_beside_a_new_output_it_is_known_by_other_evaluations():
    table = record(with_a_trial_run([1, 3], "stdout.txt", "mesh.txt"), None, 3)
    assert (table.status.tolist(), "polar.txt" in table.error[1]) == (["ok", "failed", "ok"], True)


def test_if_that_shows_too_late_the_run_ends():
    with pytest.raises(ValueError, match="000001, polar.txt is the template's old copy") as caught:
        record(with_a_trial_run([2], "stdout.txt"), None, 3)
    assert caught.value.result.n_evals == 2


def test_an_old_output_is_known_in_a_folder_that_a_kill_has_left_unrecorded():
    program = with_a_trial_run([0, 1, 3], "stdout.txt")
    record(program, None, 1, checkpoint="run")
    shutil.copy("run", "killed")
    whole = record(program, None, 3, checkpoint="run")
    resumed = record(program, None, 3, checkpoint="killed")
    assert resumed.status.tolist() == whole.status.tolist() == ["ok", "failed", "ok"]


def test_a_folder_that_is_half_removed_is_still_known_as_ours(monkeypatch):
    def unlink(path):
        left.append(folders.MARK in os.listdir("run"))
        os.unlink(path)

    left = []
    Path("run").mkdir()
    for name in ("!first", folders.MARK, "last"):
        Path("run", name).touch()
    monkeypatch.setattr(Path, "unlink", unlink)
    folders.remove(Path("run"))
    assert left == [True] * 3


def test_an_empty_stream_logs_nothing(caplog):
    assert (record(solver("print('f = 1')", "{{x}}")).status[0], caplog.records) == ("ok", [])
