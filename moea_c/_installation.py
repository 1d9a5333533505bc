"""Where the compiled parts and the optional packages are."""

import os
import sys
from collections.abc import MutableSequence
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

_EXTENSION = "moea_c._core"


def find_extension(package_path: MutableSequence[str]) -> None:
    """Let a source checkout that hides the installed package use the installed extension."""
    for entry in sys.path:
        if find_spec(_EXTENSION):
            return
        folder = os.path.abspath(os.path.join(entry, "moea_c"))
        if os.path.isdir(folder) and folder not in package_path:
            package_path.append(folder)
    if not find_spec(_EXTENSION):
        root = os.path.dirname(package_path[0])
        raise ImportError(
            f"moea_c was imported from the source folder {root}, and its C extension is not built. "
            f"Run: {sys.executable} -m pip install {root}"
        )


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional package, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"this needs {package}: run `pip install {package}`, or install moea-c with its `{extra}` extra"
        ) from error


def _installed(*parts: str) -> str:
    return os.path.join(os.path.dirname(str(import_module(_EXTENSION).__file__)), *parts)


def get_include() -> str:
    """The folder of `moea.h` and of the Fortran module's source, `moea.f90`."""
    return _installed("include")


def get_library_dir() -> str:
    """The folder of the static C library. Its `pkgconfig` folder has `moea.pc`."""
    return _installed("lib")


def get_cmake_dir() -> str:
    """The value of `moea_DIR` that lets CMake's `find_package(moea)` find the static C library."""
    return _installed("lib", "cmake", "moea")


def build_info() -> dict[str, str]:
    """The `"version"` of the C core, and its vector level `"simd"`: baseline, neon, avx2 or avx512."""
    core = import_module(_EXTENSION)
    return {"version": core.version(), "simd": core.simd_name()}
