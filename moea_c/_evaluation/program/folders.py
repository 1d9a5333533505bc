"""The evaluations' folders. Each has a small file that says whose it is and how far it has got.

That file has a line with the run, a line with a digest of the solver's input, and once the solver has succeeded a line
with its seconds and what its reading has assumed. A run takes for its own only a folder that names it, or an empty one.
"""

from __future__ import annotations

import contextlib
import itertools
import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..calling import CHECK
from .outputs import RESULTS

MARK, STDOUT, STDERR = ".moea-c", "stdout.txt", "stderr.txt"
SCRIPT, EXIT_CODE = "moea-c.sh", "moea-c.exit"  # of a folder that is filled for a job
OWN_FILES = MARK, STDOUT, STDERR, SCRIPT, EXIT_CODE


def _read_mark(folder: Path) -> list[str]:
    """Its whole lines."""
    try:
        return (folder / MARK).read_text("ascii", "replace").split("\n")[:-1]
    except OSError:
        return []


def exit_code(folder: Path) -> int | None:
    """The solver's, if a job's script has seen it end."""
    with contextlib.suppress(FileNotFoundError, ValueError):
        return int((folder / EXIT_CODE).read_bytes())
    return None


def _has_work_of_job(folder: Path) -> bool:
    return (folder / SCRIPT).exists() and any((folder / name).exists() for name in (STDOUT, RESULTS))


def _is_free(folder: Path) -> bool:
    """A kill may have left it empty, or with the mark begun."""
    if not os.path.lexists(folder):
        return True
    return folder.is_dir() and not folder.is_symlink() and set(os.listdir(folder)) <= {MARK} and not _read_mark(folder)


def _insist(function: Callable[[str], object], path: str, _: Any) -> None:
    """For a file or a folder that is read-only."""
    for target in (os.path.dirname(path), path):
        if not os.path.islink(target):
            os.chmod(target, stat.S_IRWXU)
    if function in (os.unlink, os.rmdir):
        function(path)
    else:
        shutil.rmtree(path)


def remove(folder: Path) -> None:
    """The mark goes last, so that a kill leaves a folder that is still known as ours."""
    for path in sorted(folder.iterdir(), key=lambda path: path.name == MARK):
        if path.is_dir() and not path.is_symlink():
            handler: dict[str, Any] = {"onexc" if sys.version_info >= (3, 12) else "onerror": _insist}
            shutil.rmtree(path, **handler)
        else:
            try:
                path.unlink()
            except PermissionError as error:
                _insist(os.unlink, str(path), error)
    folder.rmdir()


@dataclass(frozen=True)
class Folders:
    root: Path
    run: str

    def _names(self, number: int) -> Iterator[Path]:
        name = "check" if number == CHECK else f"{number:06d}"
        return (self.root / (name if k == 1 else f"{name}-{k}") for k in itertools.count(1))

    def has_others(self) -> bool:
        """Whether another run has been here."""
        first = next(self._names(1))
        return not _is_free(first) and _read_mark(first)[:1] != [self.run]

    def remove_check(self) -> None:
        """Delete the folder of a failed outage check. Its error has been reported already."""
        if folder := self.find(CHECK):
            with contextlib.suppress(OSError):
                remove(folder)

    def _own(self, number: int) -> Iterator[tuple[Path, list[str]]]:
        """This run's folders of an evaluation, with their marks."""
        taken = itertools.takewhile(os.path.lexists, self._names(number))
        return ((path, mark) for path in taken if len(mark := _read_mark(path)) > 1 and mark[0] == self.run)

    def find(self, number: int) -> Path | None:
        """The folder of an evaluation that has not finished."""
        return next((path for path, mark in self._own(number) if len(mark) == 2 and not _has_work_of_job(path)), None)

    def latest(self, number: int, digest: str | None = None) -> Path | None:
        """The last folder of an evaluation, or the last with that input."""
        return next((path for path, mark in reversed([*self._own(number)]) if digest in (None, mark[1])), None)

    def take(self, number: int, digest: str) -> tuple[Path, str | None]:
        """A new folder; or one in which this run's solver has succeeded on the same input, and the line about that.

        That happens if a kill came just before the evaluation was recorded. A folder without such a success is made
        anew, so that a solver which has outlived its run cannot write into it. One in which a job has worked is kept.
        """
        self.root.mkdir(parents=True, exist_ok=True)
        for path in self._names(number):
            mark = _read_mark(path)
            if mark[:1] == [self.run] and not path.is_symlink():
                if len(mark) > 2 and number != CHECK:
                    if mark[1] == digest:
                        return path, mark[2]
                    continue
                if _has_work_of_job(path):
                    if mark[1] == digest and exit_code(path) == 0:
                        return path, "nan"  # its seconds are not known
                    continue
                with contextlib.suppress(OSError):  # Windows refuses while such a solver runs
                    remove(path)
            if _is_free(path):
                path.mkdir(exist_ok=True)
                (path / MARK).write_text(f"{self.run}\n{digest}\n", "ascii")
                return path, None
        raise AssertionError

    @staticmethod
    def mark_success(folder: Path, line: str) -> None:
        with (folder / MARK).open("a", encoding="ascii") as file:
            file.write(f"{line}\n")
