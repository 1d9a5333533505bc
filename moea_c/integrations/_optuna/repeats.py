"""Which designs must not be tried again, and which should be."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

from optuna.trial import FrozenTrial, TrialState

from .ranges import Range

Row: TypeAlias = tuple[float, ...]  # the values of a design

# A trial may fail through no fault of its parameters, as when it is pre-empted. A design that has failed so often is
# at fault itself, and further tries that fail again may take this share of a study.
_MOST_TRIES, _WASTED_SHARE = 3, 0.1


def _path(trial: FrozenTrial) -> list[tuple[str, float]]:
    return [(name, of.to_internal_repr(trial.params[name])) for name, of in trial.distributions.items()]


class DeadEnds:
    """The values that can only lead to a trial that has been made, after given values of the earlier parameters.

    The optimiser repeats no design of its own. But two of those are one trial if their shares of a range round to the
    same value, or if they differ in a parameter whose condition could not be found.
    """

    def __init__(self) -> None:
        self._after: defaultdict[tuple[Any, ...], set[float]] = defaultdict(set)  # by earlier values, name and range
        self._anywhere: set[tuple[str, float]] = set()  # which spares most look-ups
        self._for_now: list[tuple[set[float], float]] = []  # those of running trials, which may yet fail or go on

    def add(self, trial: FrozenTrial, ranges: Mapping[Any, Range]) -> None:
        """`ranges` replace the trial's own, which may have been edited since."""
        path = _path(trial)
        while path:
            name, _ = path.pop()
            of = ranges.get(name) or Range(trial.distributions[name])
            dead, number = self._after[frozenset(path), name, of.low, of.high], of.encode(trial.params[name])
            if math.isnan(number):
                break
            if trial.state is TrialState.RUNNING and number not in dead:
                self._for_now.append((dead, number))
            dead.add(number)
            self._anywhere.add((name, number))
            if len(dead) < of.size:
                break

    def forget_running(self) -> None:
        while self._for_now:
            dead, number = self._for_now.pop()
            dead.discard(number)

    def avoid(self, trial: FrozenTrial, name: str, of: Range, number: float) -> float:
        """The nearest encoded value that is not one; `number` if all are; NaN if any other real number will do."""
        if (name, number) not in self._anywhere:
            return number
        dead = self._after.get((frozenset(_path(trial)), name, of.low, of.high), ())
        if number not in dead or len(dead) >= of.size:
            return number
        nearby = (number + sign * gap for gap in itertools.count(1) for sign in (-1, 1))
        return next(n for n in nearby if of.low <= n <= of.high and n not in dead) if of.size < math.inf else math.nan


class Retries:
    """The designs whose trials have failed, and that may have another."""

    def __init__(self) -> None:
        self._n_failures: Counter[Row] = Counter()
        self._settled: set[Row] = set()  # a trial was complete, or was pruned
        self._n_trials = self._n_wasted = 0

    def add(self, x: Row, state: TrialState) -> None:
        self._n_trials += 1
        if state is not TrialState.FAIL:
            self._settled.add(x)
        elif x not in self._settled:
            self._n_wasted += x in self._n_failures
            self._n_failures[x] += 1

    def due(self, running: Collection[Row]) -> list[Row]:
        if self._n_wasted + sum(x in self._n_failures for x in running) >= _WASTED_SHARE * self._n_trials:
            return []
        failures = self._n_failures.items()
        return [x for x, count in failures if count < _MOST_TRIES and x not in self._settled and x not in running]
