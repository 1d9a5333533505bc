"""The page and the front's CSV are passed on."""

import os
import sys
from pathlib import Path, PurePosixPath

import pytest
from support import need, without_models

import moea_c as mc

pytestmark = [without_models, pytest.mark.usefixtures("in_a_scratch_folder")]
SOLVER = """
import json, sys
x = float(sys.argv[1])
if x > 0.8:
    sys.exit("licence key=SECRET123")
json.dump({"a": x, "b": -x, "host": "node17"}, open("results.json", "w"))
"""


def study(**options):
    program = mc.Program([sys.executable, "-S", "-c", SOLVER, "{{x}}"], folder=Path("client").absolute(), **options)
    run = {"obj_names": ["a", "b"], "x0": [[0.9], [0.5]], "max_evals": 4, "seed": 1, "checkpoint": "run"}
    return mc.minimize(program, {"x": (0, 1)}, **run)


def shared(result):
    need("plotly")
    result.to_csv("front.csv")
    return Path("front.csv").read_text() + result.explore().html


def test_they_lack_what_a_program_gathered_and_the_record_keeps_it():
    result = study()
    private = ["SECRET123", "node17", os.path.basename(os.getcwd())]
    result.save("saved")
    copies = [result, mc.Result.load("saved"), mc.Optimizer.load("run").result(), mc.merge([result, result])]
    for copy in copies:
        text = shared(copy)
        assert [word for word in private if word in text] == []
        copy.history.to_csv("all.csv")
        assert all(word in Path("all.csv").read_text() for word in private)
    assert "Stopped at max_evals=4." in shared(result)


def test_they_have_the_extras_of_the_user_s_own_read():
    shared(study(read=lambda folder: {"a": 1, "b": 2, "cells": 700}))
    assert Path("front.csv").read_text().splitlines()[0] == "x,a,b,cells"


@pytest.mark.parametrize(
    ("extra", "shown"),
    [
        (PurePosixPath("/home/client x/run/mesh.msh"), "mesh.msh"),
        (r"C:\Users\client\mesh.msh", "mesh.msh"),
        (r"\\server\client\mesh.msh", "mesh.msh"),
        ("wrote /home/client/mesh.msh at 5 m/s", "wrote mesh.msh at 5 m/s"),
        ("runs/7 and/or 1 / 2", "runs/7 and/or 1 / 2"),
    ],
)
def test_an_absolute_path_is_cut_to_its_last_part(extra, shown):
    result = mc.minimize(lambda x: {"a": 1, "file": extra}, [(0, 0)], obj_names=["a"], max_evals=1)
    result.to_csv("front.csv")
    assert (Path("front.csv").read_text().splitlines()[1], result.extras["file"][0]) == (f"0.0,1.0,{shown}", str(extra))
