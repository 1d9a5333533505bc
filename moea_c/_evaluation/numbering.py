"""Telling the user's function which evaluation it is making."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from .._native import core
from .._problem.evaluations import Ids

WHOLE_BATCH = -1
CHECK = 0  # the number that the function gets for an evaluation which only checks it


def numbers_of(ids: Ids) -> Ids:
    return np.where(ids == core.constants.CHECK, CHECK, ids)


class Call(core.Cursor):
    """The ids of the designs that are being evaluated. It `is_on` only inside the function."""

    def __init__(self, ids: Ids | None = None) -> None:
        self.ids, self.is_on = ids, False

    def number(self) -> int | Ids | None:
        if self.ids is None or not self.is_on:
            return None
        return numbers_of(self.ids) if self.row == WHOLE_BATCH else int(numbers_of(self.ids[self.row]))

    @contextmanager
    def as_current(self) -> Iterator[Call]:
        token = _current.set(self)
        try:
            yield self
        finally:
            _current.reset(token)


_current: ContextVar[Call | None] = ContextVar("call", default=None)


def evaluation_number() -> Any:
    """Inside `fun`, in any worker: the id of this evaluation, as in the history.

    Designs are numbered 1, 2, ... in the order handed out, and keep their numbers when a run is resumed. A vectorized
    function gets an array. It is 0 for a design that is evaluated again only to check the function.
    """
    call = _current.get()
    if (number := call and call.number()) is None:
        raise RuntimeError("evaluation_number() works only inside the function that minimize calls, in that thread")
    return number
