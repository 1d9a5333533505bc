"""Optuna's distributions as our variables."""

import math
from decimal import Decimal
from typing import Any

import numpy as np
from optuna.distributions import CategoricalDistribution, IntDistribution

import moea_c as mc

_MOST_WHOLE = 2**50  # beyond this, whole numbers are searched as real ones


class Range:
    """The values of a distribution as numbers. Options and steps have their index, which rounding cannot blur."""

    def __init__(self, distribution: Any) -> None:
        self.distribution = self._of = distribution
        self.has_options = isinstance(distribution, CategoricalDistribution)
        self._type = int if isinstance(distribution, IntDistribution) else float
        self._log = not self.has_options and distribution.log
        self._step = None if self.has_options or self._log else distribution.step
        if self.has_options:
            self.low, self.high = 0.0, len(distribution.choices) - 1.0
        else:
            self.low, self.high = self.encode(distribution.low), self.encode(distribution.high)
        is_whole = (self.has_options or self._step or self._type is int) and self.high <= _MOST_WHOLE
        self.size = self.high - self.low + 1 if is_whole or self.low == self.high else math.inf

    def kind(self, when: Any) -> mc.Choice | mc.Integer | mc.Real:
        if self.has_options:
            return mc.Choice(range(int(self.size)), when=when)
        return (mc.Integer if self.size < math.inf else mc.Real)(self.low, self.high, log=self._log, when=when)

    def encode(self, value: Any) -> float:
        """NaN for a value beyond the range, as an enqueued one may be."""
        try:
            number = float(self._of.to_internal_repr(value))
        except ValueError:
            return math.nan
        if not self.has_options and not float(self._of.low) <= number <= float(self._of.high):
            return math.nan
        index = (number - self._of.low) / self._step if self._step else number
        return float(round(index)) if self._step or self._type is int else index

    def decode(self, number: float) -> Any:
        if self.has_options:
            return self._of.choices[int(number)]
        low, high = self._of.low, self._of.high
        value = Decimal(str(low)) + int(number) * Decimal(str(self._step)) if self._step else number
        # Optuna tests a value as a float, which for a huge integer may lie beyond its range.
        inside = (end if float(end) == end else math.nextafter(end, other) for end, other in [(low, high), (high, low)])
        return self._type(sorted([value, *inside])[1])

    def _ends(self) -> Any:
        """On the scale of the search. Each whole number has a cell of its own."""
        margin = 0.5 if self.high - self.low + 1 == self.size and not (self._log and self._type is float) else 0
        ends = [self.low - margin, self.high + margin]
        return np.log(ends) if self._log else ends

    def share(self, number: Any) -> Any:
        """How far along the range encoded values lie, from 0 to 1."""
        low, high = self._ends()
        return ((np.log(number) if self._log else number) - low) / (high - low) if low < high else 0.5

    def at(self, share: float) -> float:
        """The encoded value that lies so far along the range."""
        low, high = self._ends()
        number = (math.exp if self._log else float)(low + share * (high - low))
        return min(max(float(round(number)) if self.size < math.inf else number, self.low), self.high)

    def gaps(self, a: Any, b: Any) -> Any:
        """Between encoded values, as shares of the range. Different options are a whole range apart."""
        return a != b if self.has_options else abs(self.share(a) - self.share(b))
