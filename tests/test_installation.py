import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from support import run_python

import moea_c as mc


def test_importing_loads_numpy_alone():
    code = """
import sys, numpy
before = set(sys.modules)
import moea_c
moea_c.minimize(sum, [(0, 1)], max_evals=50)
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - set(sys.stdlib_module_names))
"""
    assert {name for name in run_python(code).split() if not name.startswith(("cython", "_cy"))} <= {"moea_c", "numpy"}


def test_every_public_name_loads_on_its_own():
    for name in ("minimize", "Optimizer", "Result", "NSGA2", "Region", "SBX", "select", "indicators", "problems"):
        assert name in run_python(f"from moea_c import {name}; print({name})")
    assert all(hasattr(mc, name) and name in dir(mc) for name in mc.__all__)
    assert not hasattr(mc, "maximize")


def test_the_versions_agree():
    assert mc.__version__ == mc.build_info()["version"] == version("moea-c")


def test_a_source_folder_uses_the_installed_extension_or_says_what_to_do(tmp_path):
    import numpy

    shutil.copytree(Path(mc.__file__).parent, tmp_path / "moea_c", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    site_packages = [str(Path(module.__file__).parents[1]) for module in (mc._core, numpy)]

    def started_there(path):
        code = f"import sys; sys.path += {path}; import moea_c as mc; print(mc.__file__, mc.pareto_rank([[1], [0]]))"
        return subprocess.run([sys.executable, "-S", "-c", code], cwd=tmp_path, capture_output=True, text=True)

    assert started_there(site_packages).stdout.strip() == f"{tmp_path.resolve() / 'moea_c' / '__init__.py'} [1 0]"
    assert f"-m pip install {tmp_path.resolve()}" in started_there([]).stderr
