"""Where the compiled parts and the optional packages are."""

import os
import sys
from importlib import import_module
from types import ModuleType

from . import core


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
    return os.path.join(os.path.dirname(os.path.dirname(core.__file__)), *parts)


def get_include() -> str:
    """The folder of `moea.h`, `moea.hpp` and the Fortran module's source, `moea.f90`."""
    return _installed("include")


def get_library_dir() -> str:
    """The folder of the static C library. Its `pkgconfig` folder has `moea.pc`."""
    return _installed("lib")


def get_shared_library() -> str:
    """The path of the shared C library, for languages that load one at run time."""
    return _installed("lib", "libmoea_shared" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so"))


def get_cmake_dir() -> str:
    """The value of `moea_DIR` that lets CMake's `find_package(moea)` find the static C library."""
    return _installed("lib", "cmake", "moea")


def build_info() -> dict[str, str]:
    """The `"version"` of the C core, and its vector level `"simd"`: baseline, neon, avx2 or avx512."""
    return {"version": core.version(), "simd": core.simd_name()}
