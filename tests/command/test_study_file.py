"""The TOML file."""

from pathlib import Path

import pytest
from commanding import PLAIN, SOLVER, write_study
from support import posix_only

import moea_c as mc
from moea_c._command.study_file import StudyFile


def test_the_tables_become_the_arguments_of_minimize(moea):
    write_study("""obj_names = ["f"]
algorithm = {kind = "nsga2", pop_size = 8, variation = {kind = "DE", crossover = 0.9}}
linear = [{A = [1, 0, 0, 0, 0, 0, 0], high = 2}]
region = {limits = [3]}
workers = 2
constraints = {g = {low = 1}, h = [0, 2]}
[bounds]
a = {low = 1, high = 9, log = true}
b = {kind = "choice", options = ["x\\ty", "007"]}
c = {kind = "integer", low = 0, high = 8, step = 2, size = 2, when = {b = "007"}}
d = {kind = "permutation", size = 2}
e = 5
""")
    assert StudyFile("beam.toml").arguments == {
        "obj_names": ["f"],
        "algorithm": mc.NSGA2(pop_size=8, variation=mc.DE(crossover=0.9)),
        "linear": [([1, 0, 0, 0, 0, 0, 0], None, 2)],
        "region": mc.Region(limits=[3]),
        "workers": 2,
        "constraints": {"g": (1, None), "h": [0, 2]},
        "bounds": {
            "a": mc.Real(1, 9, log=True),
            "b": mc.Choice(["x\ty", "007"]),
            "c": mc.Integer(0, 8, step=2, size=2, when={"b": "007"}),
            "d": mc.Permutation(2),
            "e": 5,
        },
        "checkpoint": "beam.moea",
    }
    designs = [dict(field.split("=") for field in row[1:]) for row in moea("ask beam.toml -n 8").rows]
    assert {(design["b"], len(design["c"].split())) for design in designs} == {("x\\ty", 0), ("007", 2)}
    assert {design["d"] for design in designs} == {"0 1", "1 0"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_evals", "max_eval", "max_eval: unknown key. Did you mean max_evals? Allowed: program, bounds,"),
        ("max_evals", "callback", "callback: unknown key"),
        ("= 6", '= "six"', "max_evals must be"),
        ("= 6", "= 2020-01-01", "max_evals must be"),
        ("= 6", "= ", "line 2"),
        ("max_evals", "checkpoint", "checkpoint must be a path"),
        ('"Adaptive"', '"NSGA-2"', "algorithm: unknown kind 'NSGA-2'. Did you mean nsga2?"),
        ('"Adaptive"', "{pop_size = 4}", "algorithm: kind is missing. Allowed:"),
        ('"Adaptive"', '{kind = "NSGA2", pop_size = -3}', "algorithm: pop_size must"),
        ("[1, 4]", "{low = 1, hihg = 4}", "bounds.depth.hihg: unknown key. Did you mean high?"),
        ("[1, 4]", "{low = 1}", "bounds.depth.high is missing"),
        ("[1, 4]", "{low = 0, high = 1, log = true}", "bounds.depth: "),
        ("[1, 4]", "[1, 2, 4]", "bounds.depth must be [low, high]"),
        ("[1, 4]", "[1, 4]\nseed = 1", "bounds.seed could be a setting"),
        ("[1, 4]", "[4, 1]", "bounds.depth: "),
        ("[bounds]\ndepth = [1, 4]", "", "bounds is missing"),
        ("{high = 120}", "120", "constraints.stress must be a table"),
        ("{high = 120}", "{}", "constraints.stress: give low, high or both"),
        ("120}", '120}\n[program]\ncommand = "ccx beam"', "program: command must be a list"),
        ("120}", '120}\n[program]\ncommand = ["a"]\nread = "b"', "program.read: unknown key"),
        ("120}", '120}\n[program]\ncommand = ["a", "{{dept}}"]', "dept"),
    ],
)
def test_a_mistake_gets_one_line_with_its_place_and_leaves_no_study(moea, old, new, message):
    write_study(PLAIN.replace(old, new))
    error = moea("ask beam.toml", 1).err
    assert error.startswith("moea-c: beam.toml: ")
    assert message in error
    assert error.count("\n") == 1
    assert not Path("beam.moea").exists()


def test_a_file_from_windows_works_and_another_encoding_is_named(moea):
    text = PLAIN.replace("depth", '"höhe"').replace("\n", "\r\n")
    Path("beam.toml").write_bytes(text.encode("utf-8-sig"))
    assert moea("ask beam.toml").rows[0][1].startswith("höhe=")
    Path("beam.toml").write_bytes(text.encode("utf-16"))
    assert "must be saved as UTF-8" in moea("ask beam.toml", 1).err


@posix_only
def test_paths_are_relative_to_the_file(moea, monkeypatch):
    Path("my case").mkdir()
    monkeypatch.chdir("my case")
    write_study(solver=SOLVER)
    monkeypatch.chdir("..")
    assert moea("ask 'my case/beam.toml'").out == "1\tmy case/runs/000001\n"
    moea("run 'my case/beam.toml'")
    assert "Evaluations: 6" in moea("show 'my case/beam.toml' --csv front.csv").out
    assert {path.name for path in Path().iterdir()} == {"my case", "front.csv"}
