"""The examples of docs/command-line.md, and examples/job_array."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from commanding import study
from support import ROOT, need_program, posix_only, slow, unsanitized

pytestmark = [posix_only, unsanitized, pytest.mark.usefixtures("in_a_scratch_folder")]
# It runs an array's tasks side by side, but loses those that are named in the file `lost`, once.
SBATCH = """[ "$1" = --wait ] || exit 9
last=${2#--array=1-}; shift 2
for k in $(seq "$last"); do grep -qsx "$k" lost || SLURM_ARRAY_TASK_ID=$k sh "$@" & done
wait; rm -f lost"""


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/command-line.md").read_text("utf-8"), re.DOTALL)


def shell(*words):
    return subprocess.run(["sh", *words], capture_output=True, text=True, timeout=200)


@pytest.mark.parametrize(("place", "n_evals"), [(0, 12), (1, 4), (2, 1)])
def test_the_shell_blocks_of_the_page(put_on_path, place, n_evals):
    assert len(blocks("sh")) == 3
    Path("beam.toml").write_text(blocks("toml")[0])
    done = shell("-ec", blocks("sh")[place])
    assert done.returncode == 0, done.stderr
    assert (study().n_evals, study().result().n_failed) == (n_evals, 0)


def test_the_second_file_of_the_page(moea):
    Path("beam.toml").write_text(blocks("toml")[1])
    assert len(moea("ask beam.toml -n 3").rows) == 3


@pytest.fixture
def example(put_on_path):
    need_program("ccx")
    put_on_path("sbatch", SBATCH)
    os.chdir(shutil.copytree(ROOT / "examples/job_array", "a copy"))
    Path("beam.toml").write_text(Path("beam.toml").read_text().replace("max_evals = 48", "max_evals = 4"))


@slow
def test_the_job_array_gets_over_a_lost_job_and_agrees_with_beam_theory(example):
    Path("lost").write_text("2\n")
    done = shell("rounds.sh", "3")
    assert done.returncode == 0, done.stderr
    assert Path("front.csv").exists()
    history = study().result().history
    (width, root, tip), (mass, sag) = history.X.T, history.F.T
    assert sorted(history.ids) == [1, 2, 3, 4]
    np.testing.assert_allclose(mass, 7.85e-6 * 500 * width * (root + tip), rtol=0.02)
    np.testing.assert_allclose(sag, 1000 * 500**3 * 4 / (210_000 * width) * (7 / root**3 + 1 / tip**3), rtol=0.15)


def test_the_job_array_stops_if_a_whole_round_is_lost(example):
    Path("lost").write_text("1\n2\n")
    done = shell("rounds.sh", "2")
    assert (done.returncode, study().n_pending) == (1, 2)
