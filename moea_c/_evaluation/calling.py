"""What the user's function gets beside its design: its evaluation's number, the result of `setup`, and names."""

from __future__ import annotations

import functools
import inspect
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._native import core
from .._problem.evaluations import Ids
from .._problem.variables import Variables
from .._tables.inputs import Flags, Floats, shown
from .._tables.messages import counted

WHOLE_BATCH = -1
CHECK = 0  # the number that the function gets for an evaluation which only checks it
_current: ContextVar[Call | None] = ContextVar("call", default=None)
# An executor sends each request with its own pickle, and never says that a run has ended. So a process keeps the
# results of its latest runs, of which several may share it at once.
_MOST_RUNS = 4
_of_runs: dict[str, Setup] = {}
_lock = threading.Lock()
NAMED_HINT = "pass named=True and a dict as bounds, and give fun a parameter per variable, as in fun(width, height)"


def numbers_of(ids: Ids) -> Ids:
    return np.where(ids == core.constants.CHECK, CHECK, ids)


class Call(core.Cursor):
    """The ids of the designs that are being evaluated, and flags as in `Request`. It `is_on` only in the function."""

    def __init__(self, ids: Ids | None = None, wanted: Flags | None = None) -> None:
        self.ids, self.wanted, self.is_on = ids, wanted, False

    @classmethod
    def numbered(cls, number: int | Ids | None) -> Call:
        """A call that is under way, and has this `number`."""
        call = cls(None if number is None else np.atleast_1d(number))
        call.is_on, call.row = True, 0 if isinstance(number, int) else WHOLE_BATCH
        return call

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


def current_number() -> int | Ids | None:
    call = _current.get()
    return call.number() if call else None


def evaluation_number() -> Any:
    """Inside `fun`, in any worker: the id of this evaluation, as in the history.

    Designs are numbered 1, 2, ... in the order handed out, and keep their numbers when a run is resumed. A vectorized
    function gets an array. It is 0 for a design that is evaluated again only to check the function.
    """
    if (number := current_number()) is None:
        raise RuntimeError("evaluation_number() works only inside the function that minimize calls, in that thread")
    return number


class Setup:
    """A function that is called once in each process or thread that evaluates."""

    def __init__(self, function: Callable[[], Any], run: str | None = None) -> None:
        self._function, self._run, self._own = function, run or os.urandom(8).hex(), threading.local()

    def result(self) -> Any:
        if not hasattr(self._own, "result"):
            self._own.result = self._function()
        return self._own.result

    def forget(self) -> None:
        """This thread will call the function again."""
        vars(self._own).clear()

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._function, self._run)


def _received(function: Callable[[], Any], run: str) -> Setup:
    with _lock:
        setup = _of_runs[run] = _of_runs.pop(run) if run in _of_runs else Setup(function, run)
        if len(_of_runs) > _MOST_RUNS:
            del _of_runs[next(iter(_of_runs))]
        return setup


@dataclass(frozen=True)
class WithSetup:
    fun: Callable[..., Any]
    setup: Setup
    what: str = "the result of setup"

    def __call__(self, /, *args: Any, **named: Any) -> Any:
        return self.fun(self.setup.result(), *args, **named)


@dataclass(frozen=True)
class NamedCall:
    fun: Callable[..., Any]
    variables: Variables

    def __call__(self, x: Floats, *args: Any) -> Any:
        return self.fun(*args, **(self.variables.design(x) if x.ndim == 1 else self.variables.designs(x)))


def _has_true_signature(fun: Any) -> bool:
    """Whether `inspect` reads it from the code that will run. It misreads a static `__call__`, for one."""
    if hasattr(fun, "__signature__"):
        return False
    if type(fun) is functools.partial:
        return _has_true_signature(fun.func)
    if inspect.ismethod(fun):
        return _has_true_signature(fun.__func__)
    if inspect.isfunction(fun):
        return True
    call = inspect.getattr_static(type(fun), "__call__", None)
    return inspect.isfunction(call) and _has_true_signature(call)


def _mismatch(fun: Callable[..., Any], args: tuple[Any, ...], keywords: dict[str, None]) -> str | None:
    while isinstance(fun, WithSetup):
        fun, args = fun.fun, (None, *args)
    if not _has_true_signature(fun):
        return None
    try:
        inspect.signature(fun, follow_wrapped=False).bind(*args, **keywords)
    except ValueError:  # it does not say
        return None
    except TypeError as error:
        return str(error)
    return None


def _first(fun: Any) -> str:
    return f"{_first(fun.fun)}{fun.what}, " if isinstance(fun, WithSetup) else ""


def check_plain(fun: Callable[..., Any], args: tuple[Any, ...], name: str) -> None:
    """Before the first call, whose TypeError `on_error="skip"` would count as a failure."""
    if inspect.isfunction(fun) and fun.__code__.co_argcount == 1 + len(args) and not fun.__code__.co_kwonlyargcount:
        return
    if mismatch := _mismatch(fun, (None, *args), {}):
        raise TypeError(
            f"{name} cannot be called with {_first(fun)}a design and {counted(len(args), 'arg')} ({mismatch}). "
            f"If its parameters are the variables, {NAMED_HINT}. Values that are the same in every call go in args"
        )


def with_names(fun: Callable[..., Any], args: tuple[Any, ...], variables: Variables, name: str) -> NamedCall:
    names = [entry.name for entry in variables.entries]
    if mismatch := _mismatch(fun, args, dict.fromkeys(names)):
        raise TypeError(
            f"with named=True, {name} gets {_first(fun)}{counted(len(args), 'arg')} and then the keywords "
            f"{shown(names)}, which it cannot take ({mismatch}). The keys of bounds must be its parameters' names"
        )
    return NamedCall(fun, variables)
