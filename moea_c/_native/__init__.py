"""The bridge to the C core, its constants, and the installed paths."""

import os
import sys
from importlib.util import find_spec


def _find_extension() -> None:
    """Let a source checkout that hides the installed package use the installed extension."""
    for entry in sys.path:
        if find_spec(f"{__name__}.core"):
            return
        folder = os.path.abspath(os.path.join(entry, *__name__.split(".")))
        if os.path.isdir(folder) and folder not in __path__:
            __path__.append(folder)
    if not find_spec(f"{__name__}.core"):
        root = os.path.dirname(os.path.dirname(__path__[0]))
        raise ImportError(
            f"moea_c was imported from the source folder {root}, and its C extension is not built. "
            f"Run: {sys.executable} -m pip install {root}"
        )


_find_extension()
