"""Reading and writing files so that a crash never leaves half of one."""

from __future__ import annotations

import contextlib
import errno
import itertools
import os
import stat
import sys
import time
from collections.abc import Callable
from typing import TypeVar

from .._tables.inputs import FilePath, shown

_T = TypeVar("_T")
OURS = b"MOEA-"
STUDY, RESULT = OURS + b"C", OURS + b"R"
_HEAD_BYTES = 4096  # of a foreign file, which may be huge; enough for a parser to say that it is foreign
_PAUSES = (0.01, 0.03, 0.1, 0.3)
_LOST_WRITE = (errno.EIO, errno.ENOSPC)  # not refusals: a second attempt to sync could report success without the data


def real_path(path: FilePath) -> str:
    """An absolute path with links resolved: a function may change directory, and a rename would replace a link."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a path must be a str or a pathlib.Path; got {shown(path)}")
    return os.path.realpath(path)


def read(path: FilePath, parse: Callable[[bytes], _T]) -> _T:
    """Parse a file; a `ValueError` then names it."""
    with open(real_path(path), "rb") as file:
        data = file.read() if OURS.startswith(file.peek()[: len(OURS)]) else file.read(_HEAD_BYTES)
    try:
        return parse(data)
    except ValueError as error:
        raise ValueError(f"cannot load {os.fspath(path)}: {error}") from None


def kind_of(path: FilePath) -> bytes:
    """The first bytes of a file, which are STUDY or RESULT for one of ours; or none, if it is no readable file."""
    with contextlib.suppress(OSError):
        if os.path.isfile(path):  # opening a pipe would wait for a writer
            with open(path, "rb") as file:
                return file.read(len(STUDY))
    return b""


def free_name_beside(path: str) -> str:
    """For study.moea, the first of study-2.moea, study-3.moea and so on that is not taken."""
    stem, suffix = os.path.splitext(path)
    names = (f"{stem}-{number}{suffix}" for number in itertools.count(2))
    return next(name for name in names if not os.path.lexists(name))


def _sync(descriptor: int) -> None:
    """Force a file to the disk. On macOS, fsync stops at the drive's cache, and not every file system can go on."""
    if sys.platform != "win32":
        import fcntl

        if full_sync := getattr(fcntl, "F_FULLFSYNC", None):
            try:
                fcntl.fcntl(descriptor, full_sync)
                return
            except OSError as error:
                if error.errno in _LOST_WRITE:
                    raise
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # which a file system gives if it cannot sync at all
            raise


def _replace(draft: str, target: str) -> None:
    """Windows refuses while a reader, such as a virus scanner, has the target open. Most are soon done."""
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    os.replace(draft, target)


def write_atomically(path: FilePath, data: bytes) -> None:
    """Replace the file by way of a draft beside it. A file of evaluations is replaced only by one of its kind."""
    target = real_path(path)
    if (kind := kind_of(target)) in (STUDY, RESULT) and not data.startswith(kind):
        what = "a study" if kind == STUDY else "a saved result"
        raise ValueError(f"{os.fspath(path)} holds {what}, whose evaluations would be lost. Choose another path")
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device must not be replaced
        with open(path, "wb") as file:
            file.write(data)
        return
    draft = f"{target}.{os.urandom(4).hex()}.tmp"
    try:
        with open(draft, "wb") as file:
            with contextlib.suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            file.write(data)
            file.flush()
            _sync(file.fileno())
        _replace(draft, target)
    except BaseException as error:
        with contextlib.suppress(OSError):
            os.remove(draft)
        if isinstance(error, OSError):
            error.filename = target
        raise
    with contextlib.suppress(OSError):  # not every system can sync a folder
        folder = os.open(os.path.dirname(target), os.O_RDONLY)
        try:
            _sync(folder)
        finally:
            os.close(folder)
