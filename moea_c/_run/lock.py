"""One writer per checkpoint. The system drops the lock when its process dies, so a stale file does no harm."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import warnings
from collections.abc import Iterator

# POSIX record locks are per process. That is wanted, since forked workers must not inherit them, but it leaves the
# threads of one process to be told apart here.
_held: dict[str, object] = {}

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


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
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        with contextlib.suppress(FileNotFoundError):  # the last holder may have removed the file meanwhile
            if os.path.samestat(os.fstat(descriptor), os.stat(lock_path)):
                return descriptor
        os.close(descriptor)


@contextlib.contextmanager
def locked(path: str) -> Iterator[None]:
    """Hold `path` + ".lock", or raise `RuntimeError` at once."""
    token, lock_path = object(), path + ".lock"
    if _held.setdefault(path, token) is not token:
        raise _in_use(path)
    try:
        descriptor = _acquire(path, lock_path)
        try:
            yield
        finally:
            with contextlib.suppress(OSError):  # Windows cannot remove an open file; it may stay
                os.remove(lock_path)
            os.close(descriptor)
    finally:
        del _held[path]
