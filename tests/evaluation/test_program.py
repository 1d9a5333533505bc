import itertools
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import numpy as np
import pytest
from support import assert_same_run, environment, is_running, need, posix_only, wait_until, windows_only

import moea_c as mc

BOUNDS = {"a": (0, 1), "b": (0, 1)}
RUN = {"obj_names": ["f", "h"], "max_evals": 6, "seed": 1}
PRINTS = "print('f =', a); print('h =', 1 - a + b)"


@pytest.fixture(autouse=True)
def in_a_folder_with_a_space(tmp_path, monkeypatch):
    (tmp_path / "my \xe9tude").mkdir()
    monkeypatch.chdir(tmp_path / "my \xe9tude")


def python(code, *arguments, **options):
    """A solver that has a, b and its evaluation's number n."""
    start = "import os, sys; a, b = {{a}}, {{b}}; name = os.path.basename(os.getcwd())[:6]\n"
    start += "n = int(name) if name.isdigit() else 0\n"
    return mc.Program([sys.executable, "-S", "-c", start + code, *arguments], **options)


def curve(x):
    return x[0], 1 - x[0] + x[1]


def record(result):
    need("pandas")
    return result.history.to_frame()


def folders():
    return sorted(path.name for path in Path("runs").iterdir() if path.is_dir())


@pytest.mark.parametrize("workers", [1, 2, "threads"])
def test_it_gives_the_run_of_the_same_function_with_a_folder_each(workers):
    with ThreadPoolExecutor(2) as threads:
        result = mc.minimize(python(PRINTS), BOUNDS, **RUN, workers=threads if workers == "threads" else workers)
    assert_same_run(result, mc.minimize(curve, BOUNDS, **RUN, history=True))
    assert folders() == [f"00000{n}" for n in range(1, 7)]
    for x, folder in zip(result.history.X, result.history.extras["folder"], strict=True):
        assert Path(folder, "stdout.txt").read_text().startswith(f"f = {x[0]}")


def test_a_template_is_filled_in_and_all_else_is_copied_as_it_is():
    case = Path("case")
    (case / "sub dir" / "empty").mkdir(parents=True)
    files = {
        "deck.inp": b"\xb5m {{ a }} {{b:.3e}} {{{k:03d}}} {{1, 2}}\r\n{{oil}} {{v}} {{v[1]:.1f}}\r\n",
        "wide.txt": "\ufeff{{k}} \u03a9".encode("utf-16-le"),
        "sub dir/mesh.bin": b"\x00\x01{{a}}{{nonsense}}\xff",
        "sub dir/plain.txt": b"",
        "results.json": b'{"f": 99, "h": 99}',
    }
    for name, data in files.items():
        (case / name).write_bytes(data)
    (case / "deck.inp").chmod(0o440)
    (case / "sub dir/mesh.bin").chmod(0o751)
    bounds = BOUNDS | {"k": mc.Integer(0, 9), "oil": mc.Choice(["{{a}} \xe9", "x"]), "v": mc.Real(0, 1, size=2)}
    x0 = {"a": 0.1 + 0.2, "b": 0.5, "k": 7, "oil": "{{a}} \xe9", "v": [0.25, 1]}
    result = mc.minimize(python(PRINTS, template=case), bounds, x0=x0, **RUN | {"max_evals": 1})
    files["deck.inp"] = b"\xb5m 0.30000000000000004 5.000e-01 {007} {{1, 2}}\r\n{{a}} \xe9 0.25 1.0 1.0\r\n"
    files["wide.txt"] = "\ufeff7 \u03a9".encode("utf-16-le")
    del files["results.json"]
    for name, data in files.items():
        copy = Path("runs/000001", name)
        assert (copy.read_bytes(), copy.stat().st_mode) == (data, (case / name).stat().st_mode)
    assert Path("runs/000001/sub dir/empty").is_dir()
    assert result.F[0, 0] == 0.1 + 0.2


@posix_only
def test_a_script_of_the_template_runs_there_and_the_runs_are_not_copied():
    Path("run me.sh").write_text("#!/bin/sh\necho f = {{a}}; echo h = {{b}}; echo files = $(ls | wc -l)\n")
    with pytest.raises(PermissionError, match="make it executable"):
        mc.minimize(mc.Program(["./run me.sh"], template="."), BOUNDS, **RUN)
    Path("run me.sh").chmod(0o755)
    Path("runs").mkdir()
    result = mc.minimize(mc.Program(["./run me.sh"], template="."), BOUNDS, **RUN)
    np.testing.assert_array_equal(result.history.F, result.history.X)
    assert set(result.history.extras["files"]) == {3}
    by_path = mc.Program([os.path.abspath("run me.sh")], template="run me.sh", folder="others")
    assert_same_run(mc.minimize(by_path, BOUNDS, **RUN), result)


def test_a_value_stays_one_argument_and_text():
    options = ["$(touch hit); echo `x` > y", "a b  'c\" *", ""]
    solver = python(
        "import json; json.dump({'f': a, 'h': b, 'got': sys.argv[1]}, open('results.json', 'w'))", "{{text}}"
    )
    result = mc.minimize(solver, BOUNDS | {"text": mc.Choice(options)}, **RUN)
    assert result.history.extras["got"].tolist() == [options[int(k)] for k in result.history.X[:, 2]]
    assert not list(Path().rglob("hit"))


def test_results_json_goes_before_the_printed_lines_and_may_have_vectors():
    answer = "{'f': a, 'h': '1.5D+03 Pa', 's': [a, b, 0], 'mesh': [1, 2], 'note': 'fine', 'a': 5}"
    solver = python(f"import json; print('f = 9'); json.dump({answer}, open('results.json', 'w'))")
    history = mc.minimize(solver, BOUNDS, constraints={"s": (None, 2)}, **RUN).history
    np.testing.assert_array_equal(np.hstack([history.F, history.G]), [[a, 1500, a, b, 0] for a, b in history.X])
    assert set(history.extras) == {"note", "folder"}


@pytest.mark.parametrize("code", ["print('s =', a, b, 'MPa')", "print(f's[0] = {a}, S[1] = {b}')"])
def test_a_printed_vector(code):
    history = mc.minimize(python(f"{PRINTS}; {code}"), BOUNDS, constraints={"s": (None, 2)}, **RUN).history
    np.testing.assert_array_equal(history.G, history.X)


@pytest.mark.parametrize("keep", ["all", "failed"])
def test_each_failure_is_in_the_record_with_its_design_its_folder_and_its_cause(keep):
    code = f"""
if n == 2: sys.exit('line 1\\nsingular matrix')
if n == 3: print('f = 1'); sys.exit()
if n == 4: print('f = ******\\nh = 1,5'); sys.exit()
if n == 5: print('waiting for a licence', file=sys.stderr, flush=True); import time; time.sleep(3600)
if n == 6: import signal; signal.signal(signal.SIGSEGV, signal.SIG_DFL)  # not a sanitizer's handler
if n == 6: os.kill(os.getpid(), 11) if os.name == 'posix' else os._exit(0xC0000005 - 2**32)
if n == 8: open('results.json', 'w').write('{{"f": 1, ')
{PRINTS}"""
    result = mc.minimize(
        python(code, keep=keep), BOUNDS, timeout=2, workers=2, **RUN | {"max_evals": 9}, algorithm=mc.NSGA2(10)
    )
    frame = record(result).set_index("evaluation").replace(r"runs\\", "runs/", regex=True)
    assert frame.status.tolist() == ["ok", *["failed"] * 3, "timeout", "failed", "ok", "failed", "ok"]
    assert frame.error[2] == "exit code 1, in runs/000002; stderr.txt ends: line 1 | singular matrix"
    assert frame.error[3].startswith("there is no output 'h', in runs/000003")
    assert frame.error[4].startswith("f is '******'; h is '1,5', which is not a plain number, in runs/000004")
    assert frame.error[5] == "timed out after 2 s, in runs/000005; stderr.txt ends: waiting for a licence"
    assert frame.error[6].startswith("ended by SIGSEGV" if os.name == "posix" else "exit code 0xC0000005")
    assert frame.error[8].startswith("results.json is not JSON")
    assert [f"runs/{name}" for name in folders()] == frame.folder.dropna().tolist()
    assert len(folders()) == (9 if keep == "all" else 6)


def test_a_reader_of_the_users_own():
    def read(folder):
        text = (folder / "out.dat").read_text()
        return {"f": text.split()[0], "h": float(text.split()[1]), "size": len(text)}

    solver = python("n == 2 or open('out.dat', 'w').write(f'{a} {b}' if n != 4 else 'x')", read=read)
    frame = record(mc.minimize(solver, BOUNDS, on_error="skip", **RUN))
    assert frame.status.tolist() == ["ok", "failed", "ok", "failed", "ok", "ok"]
    assert "there is no file" in frame.error[1]
    assert frame.error[3].startswith(f"IndexError: list index out of range, in {Path('runs/000004')}")
    assert frame.f[0] == frame.a[0]
    shutil.rmtree("runs")
    with pytest.raises(IndexError) as caught:
        mc.minimize(solver, BOUNDS, **RUN)
    assert "000004" in caught.value.__notes__[0]
    shutil.rmtree("runs")
    with pytest.raises(TypeError, match="read must return a dict"):
        mc.minimize(python("", read=lambda _: (1, 2)), BOUNDS, on_error="skip", **RUN)


def test_another_runs_folders_and_foreign_ones_are_neither_read_nor_changed():
    def contents():
        return {
            path: path.read_bytes()
            for path in Path("runs").rglob("*")
            if path.is_file() and path.name != "study-2.moea"
        }

    Path("runs/000002").mkdir(parents=True)
    Path("runs/000002/results.json").write_text('{"f": -5, "h": -5}')
    mc.minimize(python("print('f = -9\\nh = -9')"), BOUNDS, **RUN)
    before = contents()
    with pytest.warns(UserWarning, match="holds the folders of another run"):
        result = mc.minimize(python(PRINTS, keep="failed"), BOUNDS, **RUN)
    assert (result.history.F >= 0).all()
    assert contents() == before


def test_resuming_takes_a_success_that_was_not_recorded_and_redoes_what_had_not_finished():
    solver = python(f"open('../../calls', 'a').write(str(n)); {PRINTS}")
    mc.minimize(solver, BOUNDS, checkpoint="run", **RUN | {"max_evals": 3})
    shutil.copy("run", "earlier")
    whole = mc.minimize(solver, BOUNDS, checkpoint="run", **RUN)
    mark = Path("runs/000005/.moea-c")
    mark.write_text("".join(mark.read_text().splitlines(keepends=True)[:2]))
    Path("runs/000005/results.json").write_text(json.dumps({"f": -5, "h": -5}))
    resumed = mc.minimize(solver, BOUNDS, checkpoint="earlier", **RUN)
    assert_same_run(resumed, whole)
    assert Path("calls").read_text() == "123045605"  # each 0 is the check on resuming
    assert len(folders()) == 6
    assert record(resumed).seconds[3] == float(Path("runs/000004/.moea-c").read_text().split()[2])


def test_a_finished_folder_is_not_read_for_other_input():
    mc.minimize(python(PRINTS), BOUNDS, checkpoint="run", **RUN | {"max_evals": 3})
    shutil.copy("run", "earlier")
    mc.minimize(python(PRINTS), BOUNDS, checkpoint="run", **RUN)
    result = mc.minimize(python(PRINTS), BOUNDS, checkpoint="earlier", precheck=lambda X: X[:, 0] > 0.99, **RUN)
    np.testing.assert_allclose(result.history.F[:, 0], result.history.X[:, 0])
    assert folders()[3:5] == ["000004", "000004-2"]


def test_another_runs_folder_is_left_alone_though_it_failed_on_the_same_input():
    solver = python(f"n == 2 and sys.exit(1); {PRINTS}")
    mc.minimize(solver, BOUNDS, **RUN)
    with pytest.warns(UserWarning, match="another run"):
        mc.minimize(solver, BOUNDS, checkpoint="another", **RUN)
    assert len(folders()) == 12


def test_a_solver_that_a_signal_has_stopped_gets_a_second_try():
    stop = "os.kill(os.getpid(), 15)" if os.name == "posix" else "os._exit(0xC000013A - 2**32)"  # as after Ctrl-C
    code = f"if n == 2 and not os.path.exists('../x'): open('../x', 'w'); {stop}\n{PRINTS}"
    assert mc.minimize(python(code), BOUNDS, **RUN).n_failed == 0


def test_after_an_outage_the_folders_are_those_of_the_unbroken_run():
    solver = python(f"if os.path.exists('../../down') and not 0 < n <= 20: sys.exit('no licence')\n{PRINTS}")
    options = RUN | {"max_evals": 30, "checkpoint": "run", "algorithm": mc.NSGA2(4)}
    Path("down").touch()
    stopped = mc.minimize(solver, BOUNDS, **options)
    assert (stopped.n_evals, stopped.success) == (20, False)
    assert f"in {Path('runs/check')}; stderr.txt ends: no licence" in stopped.message
    Path("down").unlink()
    frame = record(mc.minimize(solver, BOUNDS, **options))
    assert set(frame.status) == {"ok"}
    assert frame.folder.tolist() == [str(Path("runs", name)) for name in folders()]


@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_no_solver_outlives_a_run_without_workers(stop):
    Path("solver.py").write_text("""import subprocess, sys
child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(3600)"])
print(child.pid, {{a}}, file=open("../../pid", "w"), flush=True)
child.wait()""")
    script = """
import sys, moea_c as mc
mc.minimize(mc.Program([sys.executable, "-S", "solver.py"], template="solver.py"), {"a": (0, 1)}, obj_names=["f"])
"""
    with subprocess.Popen([sys.executable, "-c", script], env=environment()) as job:
        wait_until(lambda: Path("pid").exists() and Path("pid").read_text())
        getattr(job, stop)()
    wait_until(lambda: not is_running(Path("pid").read_text().split()[0]))


@windows_only
@pytest.mark.parametrize("program", ["run me", "run me.bat", ".\\run me.bat", "./run me.bat"])
def test_a_batch_file_of_the_template_runs_there_and_gets_no_text_that_it_would_run(program):
    Path("run me.bat").write_text("@echo f = %1\n@echo h = {{b}}\n")
    result = mc.minimize(mc.Program([program, "{{a}}"], template="run me.bat"), BOUNDS, **RUN)
    np.testing.assert_array_equal(result.history.F, result.history.X)
    with pytest.raises(ValueError, match="a batch file would not take 'x&y' as text"):
        mc.minimize(
            mc.Program([program, "{{a}}"], template="run me.bat"), BOUNDS | {"a": mc.Choice(["x&y", "z"])}, **RUN
        )


@posix_only
def test_a_template_that_holds_itself_is_refused():
    Path("case").mkdir()
    Path("case/loop").symlink_to(".")
    with pytest.raises(ValueError, match="leads to a folder that holds it"):
        mc.minimize(python(PRINTS, template="case"), BOUNDS, **RUN)


def test_a_folder_that_cannot_be_made_ends_the_run_and_is_no_failure():
    Path("deck").write_text("x")
    with pytest.raises(FileNotFoundError) as caught:
        mc.minimize(python(f"os.remove('../../deck'); {PRINTS}", template="deck"), BOUNDS, on_error="skip", **RUN)
    assert (caught.value.result.n_evals, caught.value.result.n_failed) == (1, 0)


CUT_SHORT = [
    "print('c =', *[1, 2, 3][: 2 if n == 5 else 3])",
    "print('c =', *[1, 2, 3][: 1 if n == 5 else 3])",
    "for k in (0, 1) if n == 5 else range(3): print(f'c[{k}] = 1')",
    "for k in (0, 2) if n == 5 else range(3): print(f'c[{k}] = 1')",
]


@pytest.mark.parametrize(
    ("lines", "limit", "workers"), [*itertools.product(CUT_SHORT, [5, [5, 5, 5]], [1]), (CUT_SHORT[0], 5, 2)]
)
def test_a_vector_that_is_cut_short_is_a_failure(lines, limit, workers):
    options = RUN | {"constraints": {"c": (None, limit)}, "checkpoint": "run", "workers": workers}
    table = record(mc.minimize(python(f"{PRINTS}\n{lines}"), BOUNDS, **options))
    assert table.status.tolist() == ["ok"] * 4 + ["failed", "ok"]
    assert "000005" in table.error[4]


@posix_only
def test_a_script_is_found_behind_a_link_and_a_bad_first_line_is_named():
    Path("deep/er").mkdir(parents=True)
    Path("link").symlink_to("deep/er")
    solver, script = mc.Program(["link/../run.sh", "{{a}}", "{{b}}"]), Path("deep/run.sh")
    for first_line in (b"#!/bin/sh\r\n", b""):
        script.write_bytes(first_line + b"echo f = $1; echo h = $2\n")
        script.chmod(0o755)
        with pytest.raises(OSError, match="#! line"):
            mc.minimize(solver, BOUNDS, checkpoint="run", **RUN)
    script.write_bytes(b"#!/bin/sh\n" + script.read_bytes())
    assert mc.minimize(solver, BOUNDS, checkpoint="run", **RUN).n_failed == 0


@posix_only
def test_a_script_is_not_busy_because_another_thread_started_a_solver_while_it_was_copied(monkeypatch):
    """A child has its parent's open files until it has started. Here that is slow, and happens during a copy."""
    Path("run.sh").write_text("#!/bin/sh\necho f = $1; echo h = $2\n")
    Path("run.sh").chmod(0o755)
    copy, start, is_copying, has_forked, held = shutil.copy2, subprocess.Popen, Event(), Event(), []

    def slow_copy(source, target):
        copy(source, target)
        if target.parent.name == "000002":
            held.append(os.open(target, os.O_WRONLY))
            is_copying.set()
            assert has_forked.wait(30)
        else:
            assert is_copying.wait(30)

    def slow_start(words, **options):
        if Path(words[0]).parent.name == "000001":
            has_forked.set()
            time.sleep(0.3)
            os.close(held.pop())
        return start(words, **options)

    monkeypatch.setattr(shutil, "copy2", slow_copy)
    monkeypatch.setattr(subprocess, "Popen", slow_start)
    solver = mc.Program(["./run.sh", "{{a}}", "{{b}}"], template="run.sh")
    with ThreadPoolExecutor(2) as threads:
        result = mc.minimize(solver, BOUNDS, **RUN, workers=threads)
    assert (result.n_evals, result.n_failed) == (6, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-32"])
def test_templates_and_printouts_are_read_in_any_usual_encoding(encoding):
    Path("deck").write_bytes("l\xe4nge = {{a}}\r\nh = {{b}}\r\n".encode(encoding))
    solver = python("sys.stdout.buffer.write(open('deck', 'rb').read())", template="deck")
    history = mc.minimize(solver, BOUNDS, **RUN | {"obj_names": ["l\xe4nge", "h"], "max_evals": 1}).history
    np.testing.assert_array_equal(history.F, history.X)
    assert Path("runs/000001/deck").read_bytes() == "l\xe4nge = {}\r\nh = {}\r\n".format(*history.X[0]).encode(encoding)


def test_an_option_that_the_template_cannot_hold_is_refused_before_the_first_run():
    Path("deck").write_bytes("\xb5 {{load}}".encode("cp1252"))
    with pytest.raises(ValueError, match="{{load}} in deck may be '2k\u03a9', which .* cp1252, lacks"):
        mc.minimize(python(PRINTS, template="deck"), BOUNDS | {"load": mc.Choice(["1k", "2k\u03a9"])}, **RUN)
    assert not Path("runs").exists()
