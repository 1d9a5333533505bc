"""`python -m moea_c`."""

import os
import subprocess
import sys

import pytest
from functions import SQUARE, curve
from support import TESTS, assert_same_run, environment, posix_only, run, without_models

import moea_c as mc
from moea_c.__main__ import main

pytestmark = without_models


@pytest.fixture
def saved(tmp_path, monkeypatch):
    def fun(size, alloy):
        return None if size > 0.9 else {"mass": size, "gain": size**0.5 * (1 + (alloy != "tin")), "log": "a\x1b[2J\nb"}

    monkeypatch.chdir(tmp_path)
    bounds = {"size": (0, 1), "alloy": mc.Choice(["stål", "tin"])}
    options = {"obj_names": ["mass", "gain"], "maximize": [False, True], "named": True, "seed": 1}
    result = mc.minimize(fun, bounds, **options, max_evals=30, checkpoint="run.moea")
    result.save("run.result")
    return result


@pytest.mark.parametrize("name", ["run.moea", "run.result"])
def test_the_summary_and_the_exports(saved, name, tmp_path, capsys):
    assert main([name, "--csv", "front.csv", "--html", "front.html"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert saved.n_failed
    assert {
        f"Evaluations: 30, of which {saved.n_failed} failed",
        f"  gain (maximised): {saved.F[:, 1].min():.4g} to {saved.F[:, 1].max():.4g}",
        f"Knee: row {saved.pick()}",
        f"  size: {saved.design(saved.pick())['size']:.6g}",
        "  alloy: stål",
        "  log: a\\x1b[2J\\nb",
        "The front is still advancing.",
    } <= set(lines)
    saved.to_csv("expected.csv")
    assert (tmp_path / "front.csv").read_bytes() == (tmp_path / "expected.csv").read_bytes()
    assert f'"knee":{saved.pick()},' in (tmp_path / "front.html").read_text("utf-8")


def test_a_terminal_that_has_only_ascii(saved):
    assert "alloy: st\\xe5l" in run(sys.executable, "-m", "moea_c", "run.moea", PYTHONIOENCODING="ascii")


def test_looking_at_a_run_does_not_disturb_it(tmp_path, capsys):
    path, calls = tmp_path / "run.moea", []

    def fun(x):
        calls.append(x)
        if len(calls) == 45:
            before = {file: (file.stat().st_mtime_ns, file.stat().st_size) for file in tmp_path.iterdir()}
            assert main([str(path)]) == 0
            assert before == {file: (file.stat().st_mtime_ns, file.stat().st_size) for file in tmp_path.iterdir()}
        return curve(x)

    watched = mc.minimize(fun, SQUARE, max_evals=80, seed=1, checkpoint=path)
    assert_same_run(watched, mc.minimize(curve, SQUARE, max_evals=80, seed=1, history=True))
    assert "Evaluations: 44, of which 0 failed\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("fun", "options", "expected"),
    [
        (curve, {"max_evals": 5000}, "has not advanced much"),
        (lambda x: None, {"max_evals": 9}, "Every evaluation failed"),
        (lambda x: (x, 1), {"max_evals": 9, "n_constraints": 1}, "No feasible design"),
    ],
)
def test_it_says_how_the_run_stands(fun, options, expected, tmp_path, capsys):
    mc.minimize(fun, SQUARE, n_obj=2, seed=1, checkpoint=tmp_path / "run", **options)
    assert main([str(tmp_path / "run")]) == 0
    assert expected in capsys.readouterr().out


def test_an_optimiser_that_waits_for_its_first_answers(tmp_path, capsys):
    optimizer = mc.Optimizer(SQUARE, 2)
    optimizer.ask(3)
    optimizer.save(tmp_path / "run")
    assert main([str(tmp_path / "run"), "--html", str(tmp_path / "front.html")]) == 0
    assert "not finished: 3\nNothing has been evaluated." in capsys.readouterr().out


def test_every_stored_file_has_a_summary(capsys):
    paths = [*TESTS.glob("data/*/*.moea"), *TESTS.glob("data/*/*.result")]
    assert [main([str(path)]) for path in paths] == [0] * len(paths)
    assert capsys.readouterr().out.count("Knee: row") == len(paths) > 30


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["no\nfile"], "no\\nfile: "),
        (["."], "not a regular file"),
        pytest.param(["pipe"], "not a regular file", marks=posix_only),
        (["empty"], "not a checkpoint"),
        ([str(TESTS / "data/v1/result.pickle")], "not a checkpoint"),
        (["cut.moea"], "truncated"),
        (["cut.result"], "truncated"),
        (["run.moea", "--csv", "./run.moea"], "would be lost"),
        (["run.moea", "--html", "run.moea"], "would be lost"),
        (["run.moea", "--csv", "no folder/front.csv"], "front.csv: "),
    ],
)
def test_a_bad_file_gets_one_line(saved, arguments, cause, tmp_path, capsys):
    (tmp_path / "empty").touch()
    if "pipe" in arguments:
        os.mkfifo("pipe")
    for ending in ("moea", "result"):
        (tmp_path / f"cut.{ending}").write_bytes((tmp_path / f"run.{ending}").read_bytes()[:200])
    assert main(arguments) == 1
    output, error = capsys.readouterr()
    assert (output, error.count("\n")) == ("", 1)
    assert cause in error
    assert mc.Optimizer.load("run.moea").n_evals == 30


@posix_only
@pytest.mark.parametrize("option", ["--csv", "--html"])
@pytest.mark.parametrize(
    ("source", "target"),
    [("run.moea", "symbolic"), ("symbolic", "run.moea"), ("run.moea", "hard"), ("run.moea", "folder/run.moea")],
)
def test_an_export_never_overwrites_the_file_through_a_link(saved, option, source, target, tmp_path, capsys):
    os.symlink("run.moea", "symbolic")
    os.symlink(".", "folder")
    os.link("run.moea", "hard")
    before = (tmp_path / "run.moea").read_bytes()
    assert main([source, option, target]) == 1
    assert "would be lost" in capsys.readouterr().err
    assert (tmp_path / source).read_bytes() == (tmp_path / target).read_bytes() == before


def test_the_exit_status_reaches_the_shell(tmp_path):
    command = [sys.executable, "-m", "moea_c", "missing"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True, timeout=300)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
