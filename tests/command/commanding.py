"""What the tests of the command share."""

import subprocess
import sys
from pathlib import Path

from support import environment

import moea_c as mc

PLAIN = """obj_names = ["mass", "sag"]
max_evals = 6
algorithm = "Adaptive"
[bounds]
depth = [1, 4]
[constraints]
stress = {high = 120}
"""
SOLVER = """echo >>../calls
echo "mass = {{depth:.3f}}"
echo "sag = -{{depth:.3f}}"
echo "stress = 5"
"""


def write_study(text=PLAIN, solver=None, program=""):
    if solver:
        Path("solver.sh").write_text(solver)
        text += f'[program]\ncommand = ["sh", "solver.sh"]\ntemplate = "solver.sh"\n{program}'
    Path("beam.toml").write_text(text, "utf-8")


def study():
    return mc.Optimizer.load("beam.moea")


def solve(id):
    return subprocess.run(["sh", f"runs/{id:06d}/moea-c.sh"], timeout=60).returncode


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([sys.executable, "-m", "moea_c", *arguments], env=environment(), text=True, **pipes)
