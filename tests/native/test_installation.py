import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from support import ROOT, need, posix_only, run_python

import moea_c as mc


def test_importing_loads_numpy_alone():
    code = """
import sys, numpy
before = set(sys.modules)
import moea_c
moea_c.minimize(sum, [(0, 1)], max_evals=5000)  # with models, loky would count the cores
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - set(sys.stdlib_module_names))
"""
    assert {name for name in run_python(code).split() if not name.startswith(("cython", "_cy"))} <= {"moea_c", "numpy"}


def test_a_run_imports_none_of_our_modules(tmp_path):
    """Ctrl-C must not land in an import."""
    code = """
import sys, moea_c as mc
from concurrent.futures import ThreadPoolExecutor
before = set(sys.modules)
result = mc.minimize(mc.problems.get("zdt1"), max_evals=50, checkpoint="run", workers=ThreadPoolExecutor(2))
result.save("result"), result.to_csv("table"), mc.problems.get("zdt1").pareto_front(5)
print([name for name in set(sys.modules) - before if name.startswith("moea_c")])
"""
    assert run_python(code, cwd=tmp_path).strip() == "[]"


def test_the_versions_agree():
    assert mc.__version__ == mc.build_info()["version"] == version("moea-c")


def test_a_source_folder_uses_the_installed_extension_or_says_what_to_do(tmp_path):
    import numpy

    shutil.copytree(Path(mc.__file__).parent, tmp_path / "moea_c", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    site_packages = [str(Path(mc.get_include()).parents[1]), str(Path(numpy.__file__).parents[1])]

    def started_there(path):
        code = f"import sys; sys.path += {path}; import moea_c as mc; print(mc.__file__, mc.pareto_rank([[1], [0]]))"
        return subprocess.run([sys.executable, "-S", "-c", code], cwd=tmp_path, capture_output=True, text=True)

    assert started_there(site_packages).stdout.strip() == f"{tmp_path.resolve() / 'moea_c' / '__init__.py'} [1 0]"
    assert f"-m pip install {tmp_path.resolve()}" in started_there([]).stderr


@posix_only
def test_building_the_sdist_stays_out_of_ignored_folders(tmp_path):
    """`make portability` leaves Wine's link to the root of the file system in build/, and walking that never ends."""
    need("scikit_build_core")
    clone, elsewhere = tmp_path / "clone", tmp_path / "elsewhere"
    (clone / "build").mkdir(parents=True)
    (clone / "src" / "include").mkdir(parents=True)
    elsewhere.mkdir()
    (clone / "build" / "link").symlink_to(elsewhere)
    for name in ["pyproject.toml", "README.md", "LICENSE", ".gitignore", "src/include/moea.h"]:
        shutil.copy(ROOT / name, clone / name)
    code = """
import os, sys
from scikit_build_core.build import build_sdist
listed = []
sys.addaudithook(lambda event, args: event == "os.scandir" and listed.append(args[0]))
build_sdist("dist")
print(*map(os.path.realpath, listed), sep="\\n")
"""
    listed = run_python(code, cwd=clone).splitlines()
    assert str((clone / "src").resolve()) in listed
    assert str(elsewhere.resolve()) not in listed
