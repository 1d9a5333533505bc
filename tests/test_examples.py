"""The Python examples, and every Python block of the docs."""

import itertools
import re
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import (
    LOCAL_MPI,
    ROOT,
    assert_same_run,
    environment,
    in_a_clone,
    need,
    need_program,
    posix_only,
    run,
    slow,
    unsanitized,
    wait_until,
)

import moea_c as mc
from moea_c.__main__ import main

# Models of hundreds of designs take minutes under the sanitizers, where the models' own tests run on fewer.
pytestmark = [unsanitized, pytest.mark.usefixtures("in_a_scratch_folder")]
EXAMPLES = ROOT / "examples"


def example(name):
    return runpy.run_path(str(EXAMPLES / name), run_name="__main__")


def test_the_demo_finds_nearly_the_front_that_enumeration_does(tmp_path):
    need("matplotlib")
    demo = example("truss.py")
    designs = itertools.product(demo["ALLOYS"], itertools.product(demo["TUBES"], repeat=2), np.linspace(1, 3, 101))
    answers = pd.DataFrame(demo["truss"](alloy, np.array(tubes), depth) for alloy, tubes, depth in designs)
    feasible = answers[answers["overload"] <= 0][["cost", "sag (mm)"]]
    assert demo["result"].hypervolume([240, 10]) == pytest.approx(
        mc.indicators.hypervolume(feasible, [240, 10]), rel=0.02
    )
    assert (tmp_path / "truss.png").stat().st_size > 5000


@slow
def test_the_sized_plates_sag_much_less_than_uniform_ones_of_their_mass(tmp_path):
    need("matplotlib")
    need("scipy")
    demo = example("plate.py")
    (unit_mass, unit_sag), _ = demo["plate"](np.ones(len(demo["MASSES"])))
    mass, sag = demo["result"].F.T
    middling = (mass > 40) & (mass < 120)
    assert middling.sum() >= 5
    assert (sag[middling] < 0.8 * unit_sag * unit_mass / mass[middling]).all()
    assert (tmp_path / "plate.png").stat().st_size > 5000


def test_catalogue():
    result = example("catalogue.py")["result"]
    table = pd.read_csv("springs.csv")
    assert result.success
    assert len(table) == len(result.F) >= 10
    assert (table["coil"] / table["wire"]).between(4 - 1e-9, 12 + 1e-9).all()


def test_the_portfolio_s_best_return_fills_the_limit_on_shares():
    assert example("portfolio.py")["result"].X[-1] == pytest.approx([0.6, 0, 0, 0.4, 0, 0, 0, 0], abs=1e-3)


def test_the_schedule_with_least_cleaning_changes_colour_twice():
    assert example("schedule.py")["result"].F[0, 0] == 4


@posix_only
@slow
def test_the_amplifier_is_killed_and_resumed_and_its_record_matches_its_folders(tmp_path):
    need_program("ngspice")
    finished = {}
    for count in (3, 12, 20):
        with subprocess.Popen([sys.executable, EXAMPLES / "amplifier.py"], env=environment()) as job:
            wait_until((tmp_path / "runs" / f"{count:06d}").exists)
            job.kill()
        marks = [mark for mark in tmp_path.glob("runs/*/.moea-c") if mark.read_text().count("\n") == 3]
        finished |= {mark: (mark.stat().st_ino, mark.stat().st_mtime_ns) for mark in marks}
    assert "from 30 evaluations" in run(sys.executable, EXAMPLES / "amplifier.py")
    assert finished == {mark: (mark.stat().st_ino, mark.stat().st_mtime_ns) for mark in finished}
    record = pd.read_csv("amplifier.csv", converters=dict.fromkeys(["rc", "re", "bias"], float))
    assert record.folder.tolist() == sorted(f"runs/{path.name}" for path in tmp_path.glob("runs/*"))
    assert record.evaluation.tolist() == list(range(1, 31))
    for row in record.itertuples():
        netlist, printed = ((tmp_path / row.folder / name).read_text() for name in ("amplifier.cir", "stdout.txt"))
        assert f"Rc vcc out {row.rc!r}\nRe emitter tail {row.re!r}\nItail tail 0 {row.bias!r}\n" in netlist
        values = dict(re.findall(r"^(\w+) *= *(\S+)", printed, re.MULTILINE))
        expected = [float(values.get(name, "nan")) for name in ("power", "bandwidth", "gain", "headroom")]
        np.testing.assert_array_equal([row.power, row.bandwidth, row.gain, row.headroom], expected)
        assert (row.status == "ok") == (row.gain >= 26 and row.headroom >= 3 and row.bandwidth > 0)
    shutil.rmtree("runs")
    resumed = mc.Optimizer.load("amplifier.moea").result()
    (tmp_path / "amplifier.moea").unlink()
    assert_same_run(resumed, example("amplifier.py")["result"])


def test_regions_that_are_united_come_near_one_run():
    everything, best, whole = map(float, re.findall(r"hypervolume (.*)", run(sys.executable, EXAMPLES / "regions.py")))
    assert everything >= best > 0.99 * whole


def test_ask_tell():
    assert example("ask_tell.py")["optimizer"].n_evals == 60


def test_an_optuna_study_is_resumed_and_finds_feasible_designs():
    need("optuna")
    example("optuna_study.py")
    study = example("optuna_study.py")["study"]
    assert len({tuple(trial.params.values()) for trial in study.trials}) == 40
    assert len(study.best_trials) > 10


def test_the_openmdao_tank_with_least_steel_is_as_high_as_it_is_wide():
    need("openmdao")
    front = example("openmdao_driver.py")["problem"].driver.front
    np.testing.assert_allclose(front.G, 2, rtol=1.001e-4)
    assert front.X[0, 1] / front.X[0, 0] == pytest.approx(2, rel=0.05)


def test_numba(capsys):
    need("numba")
    example("with_numba.py")
    assert "100 designs from 5,000 evaluations" in capsys.readouterr().out


def test_dask():
    need("distributed")
    assert "from 40 evaluations" in run(sys.executable, EXAMPLES / "dask_cluster.py")


@posix_only
def test_three_mpi_ranks_give_the_bits_of_a_serial_run_with_their_batch():
    need("mpi4py")
    need_program("mpiexec")
    shutil.copy(EXAMPLES / "mpi_job.py", ".")
    run("bash", EXAMPLES / "mpi_job.sbatch", SLURM_NTASKS="3", **LOCAL_MPI)
    options = {"algorithm": mc.Surrogate(batch=2), "max_evals": 40, "seed": 1}
    serial = mc.minimize(lambda x: (x[0], 1 - np.sqrt(x[0]) + x[1] ** 2), [(0, 1), (-1, 1)], **options)
    assert_same_run(mc.Result.load("job.result"), serial)


NEEDS = {"from pymoo": "pymoo", ".plot(": "matplotlib", "import optuna": "optuna", "import openmdao": "openmdao"}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_the_python_blocks_of_a_page_run_in_order_and_print_what_is_shown(page, capsys):
    """A block's output is the text block right after it. So is that of our command line."""
    names = {}
    for sign, package in NEEDS.items():
        if sign in page.read_text("utf-8"):
            need(package)
    if '"ngspice"' in page.read_text("utf-8"):
        need_program("ngspice")
    blocks = r"```(?:python\n(.*?)|sh\nmoea-c (show [^\n]*)\n)```(?:\n\n```text\n(.*?)```)?"
    for code, arguments, shown in re.findall(blocks, page.read_text("utf-8"), re.DOTALL):
        if code:
            exec(code, names)
        else:
            assert main(arguments.split()) == 0
        assert [line.rstrip() for line in capsys.readouterr().out.splitlines()] == shown.splitlines()
    results = [value for value in names.values() if isinstance(value, mc.Result)]
    assert results
    assert all(result.success for result in results)


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def links_of(page):
    """The file and the anchor of each link and picture that stays in the project."""
    targets = re.findall(r'(?:\]\(|src=")([^)"]+)', re.sub(r"`[^`\n]*`", "", prose_of(page)))
    parts = [target.partition("#") for target in targets if "://" not in target]
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in parts]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@in_a_clone
@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_each_link_of_a_page_leads_to_a_file_and_its_heading(page):
    links = links_of(page)
    assert [path for path, _ in links if not path.exists()] == []
    assert [f"{path.name}#{anchor}" for path, anchor in links if anchor and anchor not in anchors_of(path)] == []


def test_the_readme_leads_to_every_page():
    assert {page.resolve() for page in PAGES[1:]} <= {path for path, _ in links_of(PAGES[0])}
