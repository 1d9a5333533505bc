"""What the reading of one evaluation takes for granted, and another may disprove.

A file of the template that the solver left untouched is taken for an input, until the solver writes it for some
design. A label in another letter case is taken for an output, until a printout has both spellings.
"""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass
class Assumptions:
    made: dict[str, str] = field(default_factory=dict)  # for each, the fault if it is wrong
    disproved: list[str] = field(default_factory=list)


class Evidence:
    """The assumptions of all of a run's evaluations so far."""

    def __init__(self) -> None:
        self._made: dict[str, str] = {}
        self._disproved: set[str] = set()

    def fault_of(self, own: Assumptions) -> str | None:
        """Of an evaluation that assumes what is known to be wrong."""
        return next((fault for key, fault in own.made.items() if key in self._disproved), None)

    def add(self, own: Assumptions, folder: str) -> str | None:
        """Returns the fault of an earlier evaluation, if this one shows it."""
        self._disproved.update(own.disproved)
        for key, fault in own.made.items():
            self._made.setdefault(key, f"in {folder}, {fault}")
        return next((self._made[key] for key in own.disproved if key in self._made), None)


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
    """The template's files in an evaluation's folder, as they were before the solver ran.

    They show whether `read` has taken an old output of the template for the solver's.
    """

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
