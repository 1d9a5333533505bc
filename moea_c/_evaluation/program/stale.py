"""Whether `read` has taken an old output of the template for the solver's."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from .assumptions import Assumptions

_opened: ContextVar[list[str] | None] = ContextVar("opened", default=None)


@functools.cache
def _listen() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and (paths := _opened.get()) is not None and not isinstance(arguments[0], int):
            paths.append(os.path.abspath(os.fsdecode(arguments[0])))

    sys.addaudithook(hook)


def _stamp(path: Path) -> tuple[int, ...] | None:
    with contextlib.suppress(OSError):
        return (status := path.stat()).st_mtime_ns, status.st_size, status.st_ino
    return None


class Copies:
    """The template's files in an evaluation's folder, as they were before the solver ran."""

    def __init__(self, folder: Path, constant: Iterable[Path], filled: Iterable[Path]) -> None:
        self._folder, self._filled = folder, set(filled)
        self._stamps = {name: _stamp(folder / name) for name in constant}
        self._paths: list[str] = []

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Notes the files that Python opens within it."""
        if self._stamps:
            _listen()
        token = _opened.set(self._paths)
        try:
            yield
        finally:
            _opened.reset(token)

    def fault(self, assumptions: Assumptions) -> str | None:
        """If it has read old files and no new one. If it was seen to open none, a library in C may have read any."""
        root, paths = self._folder.resolve(), (Path(path).resolve() for path in self._paths)
        names = {path.relative_to(root) for path in paths if path.is_relative_to(root) and path.is_file()}
        untouched = []
        for name in sorted(names & self._stamps.keys() if names else self._stamps):
            if _stamp(self._folder / name) == self._stamps[name]:
                untouched.append(name)
                assumptions.made[f"input {name}"] = f"{name} is the template's old copy: the solver did not write it"
            else:
                assumptions.disproved.append(f"input {name}")
        has_only_old = names and untouched and names <= {*untouched, *self._filled}
        return assumptions.made[f"input {untouched[0]}"] if has_only_old else None
