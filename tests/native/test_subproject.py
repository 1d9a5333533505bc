"""The library as a part of another CMake project. These only configure, since compiling it takes minutes."""

import json
import re

from support import ROOT, in_a_clone, need_program, posix_only, run, slow, unsanitized

pytestmark = [posix_only, unsanitized, in_a_clone]


@slow
def test_it_is_optimised_and_installs_nothing_unless_the_host_says_otherwise(tmp_path):
    """The host is the one in the docs."""
    (block,) = re.findall(r"```cmake\n(.*?)```", (ROOT / "docs" / "embedding.md").read_text("utf-8"), re.DOTALL)
    (tmp_path / "CMakeLists.txt").write_text(block.replace("/path/to/moea-c", ROOT.as_posix()))
    (tmp_path / "beam.c").touch()
    build = tmp_path / "build"

    def configured(*options):
        """The level that counts for the host's source and for the library's, and whether anything is installed."""
        run(
            need_program("cmake"),
            "-S",
            tmp_path,
            "-B",
            build,
            "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
            *options,
            CFLAGS="",
        )
        levels = {True: set(), False: set()}
        for entry in json.loads((build / "compile_commands.json").read_text()):
            levels[entry["file"].endswith("/beam.c")].add(["", *re.findall(r" (-O\w)", entry["command"])][-1])
        installs = any("file(INSTALL" in script.read_text() for script in build.rglob("cmake_install.cmake"))
        return levels[True], levels[False], installs

    assert configured() == ({""}, {"-O3"}, False)
    assert "CMAKE_BUILD_TYPE:STRING=\n" in (build / "CMakeCache.txt").read_text()
    assert configured("-DCMAKE_C_FLAGS=-O1") == ({"-O1"}, {"-O1"}, False)
    assert configured("-DCMAKE_C_FLAGS=", "-DCMAKE_BUILD_TYPE=Debug", "-DMOEA_INSTALL=ON") == ({""}, {""}, True)
