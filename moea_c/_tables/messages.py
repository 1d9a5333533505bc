"""Warnings that point at the user's line, and those that wait until an evaluation is recorded."""

from __future__ import annotations

import operator
import reprlib
import sys
import warnings
from contextvars import ContextVar
from typing import Any, SupportsIndex


class MisfitError(ValueError):
    """An answer contradicts earlier ones, as by an output's unit or its number of values."""


def shown(value: object) -> str:
    """A repr that is short enough for a message."""
    return reprlib.repr(value)


def counted(count: SupportsIndex, singular: str, plural: str | None = None) -> str:
    """Such as "1 design" and "2,000 designs". Give the plural of words that do not just take an s."""
    return f"{operator.index(count):,} {singular if count == 1 else plural or singular + 's'}"


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """A warning that points at the user's own line, however deep in the package it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("moea_c", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class Remarks:
    """Gathers what is found while values are read within it, before they are recorded.

    A warning must be given only once, and an error that leaves the values usable must wait. `units` has the first
    unit of each name, and learns those of new names.
    """

    __slots__ = ("_token", "refusal", "units", "warnings")

    def __init__(self, units: dict[str, Any] | None = None) -> None:
        self.warnings: list[str] = []
        self.refusal: Exception | None = None
        self.units = {} if units is None else units

    def __enter__(self) -> Remarks:
        self._token = _gathering.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _gathering.reset(self._token)


_gathering: ContextVar[Remarks | None] = ContextVar("remarks", default=None)
open_remarks = _gathering.get


def remark(message: str) -> None:
    """Warn now, or in the `Remarks` that are open."""
    if (remarks := _gathering.get()) is None:
        warn(message)
    else:
        remarks.warnings.append(message)


def refuse(error: Exception) -> None:
    """Raise now, or leave that to the owner of the `Remarks` that are open."""
    if (remarks := _gathering.get()) is None:
        raise error
    remarks.refusal = remarks.refusal or error


class Warner:
    """Gives each warning once, in the life of a run or of an optimiser."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    def settle(self, remarks: Remarks) -> None:
        if remarks.refusal is not None:
            raise remarks.refusal
        for message in remarks.warnings:
            if message not in self._given:
                warn(message)
                self._given.add(message)
