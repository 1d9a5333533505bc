"""Designs as the solver will read them, so that the record has the design that was solved."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._problem.definition import Definition
from ..._problem.kinds import is_number
from ..._problem.sample import sample_of
from ..._tables.inputs import Floats, shown
from .placeholders import BARE_WIDTH, Format, Use

_LONGEST_DIGITS, _LEAST_EXPONENT = 1.2345678901234567, -99  # a smaller value that does not fit is written as 0
_SAME = 1e-12  # as a share of the size: 20 characters hold 13 digits of any number, and equalities hold so far
_FEW_MEET_EQUALITIES = 0.05  # of the rounded designs. Those few would be no fair sample of the space


def _rounded(formats: Sequence[Format], value: float) -> float:
    """The second round is for a value that the last format has made too long for the first."""
    for one in (*formats, *formats[:-1]):
        value = one.rounded(value)
    return value


def _last_within(formats: Sequence[Format], bound: float, other: float) -> float:
    """The written value nearest to `bound` that is not beyond it, as seen from the other bound."""

    def is_beyond(value: float) -> bool:
        return (_rounded(formats, value) - bound) * math.copysign(1, bound - other) > 0

    inside, outside = other if is_beyond(bound) else bound, bound
    while (middle := inside / 2 + outside / 2) not in (inside, outside):
        inside, outside = (inside, middle) if is_beyond(middle) else (middle, outside)
    return _rounded(formats, inside)


def _long_values(low: float, high: float) -> Iterator[float]:
    """One with all its digits in each decade."""
    yield from (low, high)
    for exponent in range(_LEAST_EXPONENT, math.ceil(math.log10(max(abs(low), abs(high), 1))) + 1):
        size = _LONGEST_DIGITS * 10.0 ** min(exponent, 308)
        yield from (value for value in (size, -size) if low <= value <= high)
    yield low + (high - low) / _LONGEST_DIGITS


def _check_width(use: Use, value: Any) -> None:
    if not use.format.fits(value):
        raise ValueError(
            f"Program: {use.where} has {use.format.width} characters, and its variable may be written as "
            f"{use.format.text(value)!r}. Make the field wider, or give only its width to get the digits that fit"
        )


def _check_discrete(use: Use, values: Sequence[Any]) -> None:
    """Its values cannot be rounded, so the format must keep them."""
    for value in values:
        _check_width(use, value)
        text = use.format.text(value)
        if is_number(value):
            is_kept = math.isclose(use.format.rounded(value), value, rel_tol=_SAME)
        else:
            is_kept = not isinstance(value, str) or value in text
        if not is_kept:
            raise ValueError(
                f"Program: {use.where} would write {shown(value)} as {text!r}. Give it a format that keeps each value "
                "of that variable"
            )


@functools.lru_cache(maxsize=64)
def _written_bounds(uses: tuple[Use, ...], low: float, high: float, is_log: bool) -> tuple[float, float]:
    formats = [use.format for use in uses]
    first, last = _last_within(formats, low, high), _last_within(formats, high, low)
    if not low <= first < last <= high or (is_log and not _rounded(formats, low)):
        coarsest = max(uses, key=lambda use: sum(abs(use.format.rounded(v) - v) for v in _long_values(low, high)))
        raise ValueError(
            f"Program: {coarsest.where} has too few digits for a variable from {low:.15g} to {high:.15g}, which it "
            f"writes as {coarsest.format.text(low).strip()} and {coarsest.format.text(high).strip()}"
        )
    for value in _long_values(first, last):
        for use in uses:
            _check_width(use, _rounded(formats, value))
    return first, last


class Rounding:
    """Making it refuses each format that could not write its variable. Calling it rounds the continuous variables."""

    def __init__(self, uses: Sequence[Sequence[Use]], definition: Definition) -> None:
        """`uses` has the placeholders of each column."""
        arrays, linear = definition.space.arrays, definition.linear_arrays()
        sample = sample_of(arrays | linear)
        steps = arrays.get("step", np.zeros(len(uses)))
        self._columns: list[tuple[int, list[Format], Floats]] = []
        for j, (entry, own) in enumerate(zip(definition.variables().by_column(), uses, strict=True)):
            low, high = float(arrays["lower"][j]), float(arrays["upper"][j])
            if entry.options or entry.whole or steps[j] or low == high:
                ends = [math.ceil(low), math.floor(high)] if entry.whole and not steps[j] else [low]
                values = entry.options or entry.decode(np.unique(np.r_[ends, sample[:, j]])).tolist()
                for use in own:
                    _check_discrete(use, values)
            else:
                written = _written_bounds(tuple(own), low, high, entry.log)
                self._columns.append((j, [use.format for use in own], np.array([low, high, *written])))
        if linear and len(sample):
            self._check_equalities(linear, sample, uses)

    def _check_equalities(self, linear: dict[str, Floats], sample: Floats, uses: Sequence[Sequence[Use]]) -> None:
        is_equality, rounded = linear["linear_lower"] == linear["linear_upper"], self(sample)
        A = linear["linear"][is_equality]
        are_met = abs((rounded - sample) @ A.T) <= _SAME * (abs(sample) @ abs(A.T))
        if are_met.all(axis=1).mean() < _FEW_MEET_EQUALITIES:
            j = int(np.argmax(abs(rounded - sample).mean(axis=0) * abs(A).sum(axis=0)))
            use = next((use for use in uses[j] if use.format.spec), uses[j][0])
            raise ValueError(
                f"Program: {use.where} rounds its variable, and the solver's designs would then miss an equality of "
                f"linear. Leave the format out, which gives up to {BARE_WIDTH} characters, or give the variables steps"
            )

    def __bool__(self) -> bool:
        return bool(self._columns)

    def __call__(self, X: Floats) -> Floats:
        """A value beyond the bounds is left for the engine to refuse."""
        X = X.copy()
        for j, formats, (low, high, first, last) in self._columns:
            for i in np.flatnonzero((low <= X[:, j]) & (X[:, j] <= high)):
                value = _rounded(formats, float(min(max(X[i, j], first), last)))
                X[i, j] = value if all(one.fits(value) for one in formats) else min(max(0.0, first), last)
        return X
