"""Exceptions in compiled functions.

A numba cfunc, a ctypes or cffi callback and a `noexcept` Cython function cannot raise. They hand the exception to
`sys.unraisablehook` and return 0, which would look like a call in which every design failed.
"""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from .._native.core import CheckedFunction

_T = TypeVar("_T")
_calls = threading.local()  # `current` is the CheckedFunction that this thread is in


class _Hook:
    def __init__(self) -> None:
        self.previous, self.runs = sys.unraisablehook, 0

    def __call__(self, unraisable: Any) -> None:
        function = getattr(_calls, "current", None)
        source = unraisable.err_msg or ""
        # numba and Cython give a name in place of an object. A finaliser that runs meanwhile is not our business.
        if function and (isinstance(unraisable.object, str) or "ctypes" in source or "cffi" in source):
            function.fail(unraisable.exc_value)
        else:
            self.previous(unraisable)


_hook_lock = threading.Lock()


@contextlib.contextmanager
def watching() -> Iterator[None]:
    """Keeps the hook in place for a run. Runs on several threads share it."""
    with _hook_lock:
        hook = sys.unraisablehook = sys.unraisablehook if isinstance(sys.unraisablehook, _Hook) else _Hook()
        hook.runs += 1
    try:
        yield
    finally:
        with _hook_lock:
            hook.runs -= 1
            if not hook.runs and sys.unraisablehook is hook:
                sys.unraisablehook = hook.previous


def call_checked(address: int, user_data: int, caller: Callable[..., _T], *arguments: Any) -> _T:
    """`caller(address, user_data, *arguments)`, which raises what the compiled function could not."""
    function, outer = CheckedFunction(address, user_data), getattr(_calls, "current", None)
    _calls.current = function
    try:
        return caller(*function.pointers(), *arguments)
    except RuntimeError:
        if function.error is None:
            raise
    finally:
        _calls.current = outer
    raise function.error
