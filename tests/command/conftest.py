import os
import shlex
import sys
from types import SimpleNamespace

import pytest

from moea_c._command import main


@pytest.fixture
def moea(in_a_scratch_folder, capsys):
    """Runs the command in this process, and checks its exit code."""

    def call(line, code=0):
        returned, (out, err) = main(shlex.split(line)), capsys.readouterr()
        assert returned == code, err
        return SimpleNamespace(out=out, err=err, rows=[row.split("\t") for row in out.splitlines()])

    return call


@pytest.fixture
def put_on_path(tmp_path, monkeypatch):
    """Makes a shell script a command. `moea-c` is one, in case the package's own is not on the PATH."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def put(name, text):
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)

    put("moea-c", f'exec {shlex.quote(sys.executable)} -m moea_c "$@"')
    return put
