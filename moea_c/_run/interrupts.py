"""Ctrl-C and SIGTERM during a run."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Self, TypeVar

_T = TypeVar("_T")
_USUAL_HANDLERS: dict[int, Any] = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
_INSISTENT_SECONDS = 1.0  # a second signal after so long is raised wherever it lands


class Terminated(KeyboardInterrupt, SystemExit):
    """SIGTERM. Code that handles Ctrl-C handles it too; otherwise Python exits with a non-zero status."""

    def __init__(self, *_: object) -> None:
        SystemExit.__init__(self, 128 + signal.SIGTERM)


def _exception_for(number: int) -> type[KeyboardInterrupt]:
    return Terminated if number == signal.SIGTERM else KeyboardInterrupt


class Interrupts:
    """Raises a signal's exception in the user's code and in waits, and holds it back while we record an evaluation.

    It also remembers the signal, so a function that swallows the exception does not go on to report a failure. A signal
    that has a handler of the user's, or is ignored, is left alone.
    """

    def __init__(self) -> None:
        self.received: type[KeyboardInterrupt] | None = None
        self._received_at = 0.0
        self._allowed = False

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number, usual in _USUAL_HANDLERS.items():
                if signal.getsignal(number) is usual:
                    signal.signal(number, self)
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        _restore(lambda handler: handler is self)
        if kind is None:
            self.check()

    def __call__(self, number: int, _: object) -> None:
        insistent = self.received and time.monotonic() > self._received_at + _INSISTENT_SECONDS
        if not self.received:
            self.received = _exception_for(number)
            self._received_at = time.monotonic()
        if self._allowed or insistent:
            self._allowed = False
            raise self.received

    def check(self) -> None:
        if self.received:
            raise self.received

    def allow(self, function: Callable[..., _T], *arguments: Any) -> _T:
        """Make a call that a signal may interrupt."""
        try:
            self._allowed = True
            self.check()
            return function(*arguments)
        finally:
            self._allowed = False


class Deferred(Interrupts):
    """The signals of an MPI rank, which are raised only in the user's function, and there only after so many seconds
    or when repeated. A rank that left the function at once would leave the others of its group waiting for it."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.of_run = Interrupts()  # it handles no signal itself, and may be used on another thread
        self._seconds = seconds
        self._reminder: threading.Timer | None = None

    def note(self, kind: type[KeyboardInterrupt] | None) -> None:
        """Take note of a signal to any rank."""
        if kind and not self.received:
            self.received = self.of_run.received = kind

    def __call__(self, number: int, _: object) -> None:
        self.note(_exception_for(number))
        if not self._received_at:
            self._received_at = time.monotonic()
            if self._seconds and sys.platform != "win32":
                self._reminder = threading.Timer(self._seconds, signal.pthread_kill, (threading.get_ident(), number))
                self._reminder.start()
        if self._allowed and time.monotonic() >= self._received_at + min(self._seconds, _INSISTENT_SECONDS):
            self._allowed = False
            self.check()

    def allow(self, function: Callable[..., _T], *arguments: Any) -> _T:
        try:
            self._allowed = True
            return function(*arguments)
        finally:
            self._allowed = False

    def __exit__(self, kind: object, *_: object) -> None:
        if self._reminder:
            self._reminder.cancel()
        super().__exit__(kind)


def _restore(is_meant: Callable[[object], bool]) -> None:
    for number, usual in _USUAL_HANDLERS.items():
        if is_meant(signal.getsignal(number)):
            signal.signal(number, usual)


if sys.platform != "win32":  # a process that fun forks, such as one of a Pool, must die of SIGTERM as usual
    os.register_at_fork(after_in_child=lambda: _restore(lambda handler: isinstance(handler, Interrupts)))
