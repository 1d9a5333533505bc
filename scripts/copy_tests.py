"""Copies what the tests need to a fresh folder, where they meet an installed package and not its sources."""

import shutil
import sys
import tomllib
from pathlib import Path

target = Path(sys.argv[1])
shutil.rmtree(target, ignore_errors=True)
target.mkdir()
for name in tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["tool"]["cibuildwheel"]["test-sources"]:
    (shutil.copytree if Path(name).is_dir() else shutil.copy)(name, target / name)
