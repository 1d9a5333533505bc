"""The files that each evaluation's folder starts with."""

from __future__ import annotations

import hashlib
import mmap
import os
import re
import shutil
import stat
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..._tables.text import decoded
from .placeholders import Checker, Form

_SAMPLE_BYTES = 8192  # a binary file shows itself in so many, and is then not read whole
_LARGEST_TEXT = 1_000_000  # bytes. A larger file is no input deck that an editor would save anew
_BRACES = re.compile(rb"\{\x00{0,3}\{")  # in any encoding
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")  # control characters but for white space, Ctrl-Z and escape


class _Filled(NamedTuple):
    form: Form
    encoding: str
    mark: bytes  # of its byte order


def _has_braces(path: Path) -> bool:
    if not path.stat().st_size:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:  # a mesh may be huge
        return _BRACES.search(data) is not None and is_text(data[:_SAMPLE_BYTES])


def is_text(data: bytes) -> bool:
    return not _NOT_TEXT.search(decoded(data).text)


def _digest(path: Path) -> str:
    """The same for the same text, in any encoding and with any line ends."""
    with path.open("rb") as file:
        if path.stat().st_size > _LARGEST_TEXT:
            return hashlib.file_digest(file, "sha256").hexdigest()
        data = file.read()
    text = "\n".join(decoded(data).text.splitlines()).encode(errors="replace") if is_text(data) else data
    return hashlib.sha256(text).hexdigest()


def _read_form(path: Path, source: str, checker: Checker) -> _Filled | None:
    """None for a file that is binary or has no placeholder."""
    if not path.is_file() or not _has_braces(path):
        return None
    text, encoding = decoded(data := path.read_bytes())
    if _NOT_TEXT.search(text) or (form := checker.parse(text, source, encoding)).is_constant:
        return None
    return _Filled(form, encoding, data.removesuffix(text.encode(encoding)))


def _walk(folder: Path, left_out: set[Path], above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Links are followed, so that no solver writes through one into a file that other evaluations share."""
    if (real := folder.resolve()) in above:
        raise ValueError(f"Program: the template's link {folder} leads to a folder that holds it")
    for path in sorted(folder.iterdir()):
        if path.resolve() in left_out:
            continue
        if not path.is_dir() and not path.is_file():
            raise ValueError(f"Program: {path} in the template is not a file or a folder, or a link to nothing")
        yield path
        if path.is_dir():
            yield from _walk(path, left_out, (*above, real))


class Template:
    """It is listed, and its texts with placeholders are read, once: editing them does not disturb a run."""

    def __init__(self, given: str | os.PathLike[str] | None, left_out: set[Path], checker: Checker) -> None:
        self._entries: dict[Path, _Filled | None] = {}
        self._root = Path()
        if given is None:
            return
        path = Path(given).absolute()
        if not path.is_dir() and not path.is_file():
            raise FileNotFoundError(f"Program: the template {path} is not a file or a folder")
        self._root = path if path.is_dir() else path.parent
        for source in _walk(path, left_out) if path.is_dir() else [path]:
            name = source.relative_to(self._root)
            self._entries[name] = _read_form(source, str(Path(given) / name if path.is_dir() else given), checker)

    def has(self, name: str) -> bool:
        return Path(os.path.normpath(name)) in self._entries

    def name_if_filled(self, path: str) -> str | None:
        """The name of that file here, if it is one of those with placeholders."""
        filled = (name for name, entry in self._entries.items() if entry)
        return next((str(name) for name in filled if (self._root / name).samefile(path)), None)

    def source_of(self, name: str) -> Path:
        return self._root / name

    def leave_out(self, name: str) -> None:
        """Unless it has placeholders."""
        if not self._entries.get(Path(name)) and not (self._root / name).is_dir():
            self._entries.pop(Path(name), None)

    def constant_files(self) -> list[Path]:
        return [name for name, entry in self._entries.items() if not entry and not (self._root / name).is_dir()]

    def filled_files(self) -> list[Path]:
        return [name for name, entry in self._entries.items() if entry]

    def is_copied_to(self, folder: Path, name: Path) -> bool:
        """Whether that constant file is still there as `copy_to` has left it."""
        copy = folder / name
        return copy.exists() and copy.stat().st_mtime_ns == (self._root / name).stat().st_mtime_ns

    def digests(self) -> dict[str, str]:
        """One for each file, by its description. In the working directory, which also has scripts and logs, only the
        files with placeholders count."""
        has_others = len(self._entries) > 1 and Path.cwd().is_relative_to(self._root.resolve())
        names = (name for name, entry in self._entries.items() if entry or not has_others)
        return {
            f"the template's file {name.as_posix()!r}": _digest(self._root / name)
            for name in names
            if (self._root / name).is_file()
        }

    def contents(self, values: Mapping[str, Any]) -> dict[Path, bytes]:
        """Of the files that have placeholders."""
        filled = ((name, entry) for name, entry in self._entries.items() if entry)
        return {name: entry.mark + entry.form.filled(values).encode(entry.encoding) for name, entry in filled}

    def copy_to(self, folder: Path, contents: Mapping[Path, bytes]) -> None:
        for name in self._entries:
            source, target = self._root / name, folder / name
            if source.is_dir():  # the solver must be able to write there, and we to clear it away
                target.mkdir()
                target.chmod(stat.S_IMODE(source.stat().st_mode) | stat.S_IRWXU)
            elif name in contents:
                target.write_bytes(contents[name])
                shutil.copymode(source, target)
            else:
                shutil.copy2(source, target)
