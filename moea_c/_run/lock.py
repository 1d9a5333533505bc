"""One writer per checkpoint. The system drops the lock when its process dies, so a stale file does no harm."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
from collections.abc import Iterator

from .._spec.inputs import warn

_held: set[int] = set()  # descriptors

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        os.lseek(descriptor, 1 << 30, os.SEEK_SET)  # far past the end, since nobody could read a byte that is locked
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        """Not lockf: a process loses that lock when it closes any descriptor of the file, as copying it does."""
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _let_go() -> None:
        """A forked process shares the lock, and would keep it after the run is killed."""
        while _held:
            os.close(_held.pop())

    os.register_at_fork(after_in_child=_let_go)


def _in_use(path: str) -> RuntimeError:
    return RuntimeError(f"the checkpoint {path} is in use by another run; stop that one, or choose another path")


def _acquire(path: str, lock_path: str) -> int:
    while True:
        try:
            descriptor = os.open(lock_path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise type(error)(error.errno, f"cannot write the checkpoint: {error.strerror}", path) from None
        try:
            _lock(descriptor)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):
                os.close(descriptor)
                raise _in_use(path) from None
            message = f"the file system of {path} has no locks, so a second run on it would go unnoticed"
            warn(message, RuntimeWarning)
        with contextlib.suppress(FileNotFoundError):  # the last holder may have removed the file meanwhile
            if os.path.samestat(os.fstat(descriptor), os.stat(lock_path)):
                return descriptor
        os.close(descriptor)


def _release(descriptor: int, lock_path: str) -> None:
    """On POSIX the file must go while it is locked. Windows removes it only when nobody has it open."""
    try:
        os.remove(lock_path)
    except OSError:
        os.close(descriptor)
        with contextlib.suppress(OSError):
            os.remove(lock_path)
    else:
        os.close(descriptor)


@contextlib.contextmanager
def locked(path: str) -> Iterator[None]:
    """Hold `path` + ".lock", or raise `RuntimeError` at once."""
    lock_path = path + ".lock"
    descriptor = _acquire(path, lock_path)
    _held.add(descriptor)
    try:
        yield
    finally:
        if descriptor in _held:  # not in a forked process
            _held.remove(descriptor)
            _release(descriptor, lock_path)
