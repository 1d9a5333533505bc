"""A host's fast math must not reach the library's sources, where NaN marks a failure."""

import json
import platform
import re
import shlex
import subprocess

import pytest
from support import ROOT, in_a_clone, linux_only, need_program, run, slow, unsanitized

from moea_c._native import core

pytestmark = [linux_only, unsanitized]
GCC_PARTS = ["-ffast-math", "-Ofast", "-ffinite-math-only", "-funsafe-math-optimizations", "-freciprocal-math"]
PARTS = {"gcc": GCC_PARTS, "clang": [*GCC_PARTS, "-fno-honor-nans"]}
# It looks for NaN, sums and divides, so each part of fast math changes its code.
SOURCE = ROOT / "src" / "engine" / "trace.c"
HOST = """
cmake_minimum_required(VERSION 3.20)
project(host LANGUAGES C)
add_compile_options({flags})
add_link_options({flags})
include(FetchContent)
FetchContent_Declare(moea SOURCE_DIR "{root}")
FetchContent_MakeAvailable(moea)
"""


@pytest.mark.parametrize(("compiler", "flag"), [(compiler, flag) for compiler in PARTS for flag in PARTS[compiler]])
def test_another_build_with_fast_math_does_not_compile(compiler, flag, tmp_path):
    includes = ["-I", ROOT / "src", "-I", ROOT / "src" / "include"]
    command = [need_program(compiler), "-O1", flag, *includes, "-c", ROOT / "src" / "base" / "error.c"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert "must not be compiled with fast math" in done.stderr


@in_a_clone
@pytest.mark.parametrize("compiler", PARTS)
@slow
def test_the_cmake_target_undoes_it(compiler, tmp_path):
    """One source stands for all here. `make portability` compares the runs of a whole library that is built so."""
    flags, build = PARTS[compiler], tmp_path / "build"
    (tmp_path / "CMakeLists.txt").write_text(HOST.format(flags=" ".join(flags), root=ROOT))
    settings = ["-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", "-DBUILD_SHARED_LIBS=ON", "-G", "Unix Makefiles"]
    run(need_program("cmake"), "-S", tmp_path, "-B", build, *settings, CC=need_program(compiler))
    entries = json.loads((build / "compile_commands.json").read_text())
    (command,) = (shlex.split(entry["command"]) for entry in entries if entry["file"] == str(SOURCE))
    del command[command.index("-o") : command.index("-o") + 2]
    usual = [word for word in command if word not in flags]
    assert run(*command, "-Werror", "-S", "-o", "-") == run(*usual, "-O3", "-S", "-o", "-")

    # This start-up file would make the whole process flush to zero. With -### the compiler only lists its steps.
    (script,) = build.glob("**/moea.dir/link.txt")
    link = [word for word in shlex.split(script.read_text()) if not word.endswith(".o")]
    steps = subprocess.run([*link, SOURCE, "-###"], capture_output=True, text=True, check=True).stderr
    assert "libmoea.so" in steps
    assert "crtfastmath" not in steps


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 instructions")
def test_the_extension_has_no_fused_multiply_add():
    """GCC has made one in spite of -ffp-contract=off, and the vector levels then gave other bits."""
    code = run(need_program("objdump"), "--disassemble", "--no-show-raw-insn", core.__file__)
    assert "vmulpd" in code
    assert not re.findall(r"vfn?m(?:add|sub)\w+", code)
