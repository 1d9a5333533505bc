"""Telling the user's function which evaluation it is making."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._native import core
from .._spec.inputs import Floats

Numbers: TypeAlias = NDArray[np.int64]
WHOLE_BATCH = -1
CHECK = 0  # the number of an evaluation that only shows whether the function works


class Call(core.Cursor):
    """The designs that the function is being called on. Their numbers are only looked up if it asks."""

    def __init__(self, numbers_of: Callable[[Floats], Numbers]) -> None:
        self._numbers_of = numbers_of
        self.X: Floats | None = None
        self._found: tuple[Floats, Numbers] | None = None

    @classmethod
    def numbered(cls, numbers: Numbers) -> Call:
        return cls(lambda _: numbers)

    def number(self) -> int | Numbers | None:
        if self.X is None:
            return None
        if self._found is None or self._found[0] is not self.X:
            self._found = self.X, self._numbers_of(self.X)
        return self._found[1].copy() if self.row == WHOLE_BATCH else int(self._found[1][self.row])

    @contextmanager
    def as_current(self) -> Iterator[Call]:
        token = _current.set(self)
        try:
            yield self
        finally:
            _current.reset(token)


_current: ContextVar[Call | None] = ContextVar("call", default=None)


def evaluation_number() -> Any:
    """Inside `fun`, in any worker: the number of this evaluation, as in the history's table.

    Designs are numbered 1, 2, ... in the order handed out, and keep their numbers when a run is resumed. A vectorized
    function gets an array. It is 0 for a design that is evaluated again only to check for an outage.
    """
    call = _current.get()
    if (number := call and call.number()) is None:
        raise RuntimeError("evaluation_number() works only inside the function that minimize calls, in that thread")
    return number
