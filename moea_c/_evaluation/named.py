"""Calling a function with a keyword per variable, and noticing when that is what it wants."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._problem.variables import Variables
from .._tables.inputs import Floats, shown
from .setup import WithSetup

NAMED_HINT = "pass named=True and a dict as bounds, and give fun a parameter per variable, as in fun(width, height)"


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
    if isinstance(fun, WithSetup):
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
    return "the result of setup, " * isinstance(fun, WithSetup)


def check_plain(fun: Callable[..., Any], args: tuple[Any, ...]) -> None:
    """Before the first call, whose TypeError `on_error="skip"` would count as a failure."""
    if inspect.isfunction(fun) and fun.__code__.co_argcount == 1 + len(args) and not fun.__code__.co_kwonlyargcount:
        return
    if mismatch := _mismatch(fun, (None, *args), {}):
        raise TypeError(
            f"fun cannot be called with {_first(fun)}a design and {len(args)} args ({mismatch}). "
            f"If its parameters are the variables, {NAMED_HINT}. Values that are the same in every call go in args"
        )


def with_names(fun: Callable[..., Any], args: tuple[Any, ...], variables: Variables) -> NamedCall:
    names = [entry.name for entry in variables.entries]
    if mismatch := _mismatch(fun, args, dict.fromkeys(names)):
        raise TypeError(
            f"with named=True, fun gets {_first(fun)}{len(args)} args and then the keywords {shown(names)}, "
            f"which it cannot take ({mismatch}). The keys of bounds must be its parameters' names"
        )
    return NamedCall(fun, variables)
