"""An optimiser that follows its file when another job changes the outputs there."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any

_RETRIES = 2


class Reopening:
    """It has the methods and properties of what `open` returns.

    The first job that tells a vector sets its size, and every other open optimiser then raises ValueError. A call that
    raises has changed nothing, so it is made again on a new one. A user's mistake only raises again.
    """

    def __init__(self, open: Callable[[], Any]) -> None:
        self._open, self._optimizer = open, None

    def _attempt(self, use: Callable[[Any], Any]) -> Any:
        for _ in range(_RETRIES):
            with contextlib.suppress(ValueError):
                self._optimizer = self._optimizer or self._open()
                return use(self._optimizer)
            self._optimizer = None
        return use(self._open())

    def __getattr__(self, name: str) -> Any:
        value = self._attempt(lambda optimizer: getattr(optimizer, name))
        if not callable(value):
            return value
        return lambda *args, **options: self._attempt(lambda optimizer: getattr(optimizer, name)(*args, **options))
