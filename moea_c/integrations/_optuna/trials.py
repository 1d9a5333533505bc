"""What the sampler has read of a study."""

import itertools
import statistics
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import TypeAlias

from optuna.trial import FrozenTrial, TrialState

from .space import Space

Layout: TypeAlias = tuple[list[str], list[tuple[str, str, float]]]  # inequalities; equalities' halves and tolerances

# A band is searched as an equality if it is narrower than this share of the median by which the first trials miss it.
_NARROW, _FIRST_TRIALS = 0.01, 9
ROUNDING = 1e-3  # of a band's width


class _Constraints:
    """Optuna has only inequalities, so an equality comes as two: h - tol and -h - tol. Their sum gives them away."""

    def __init__(self) -> None:
        self._first: dict[str, list[float]] = {}  # magnitudes, by name
        self._sums: dict[tuple[str, str], float] | None = None  # of the pairs whose sum has never changed

    def add(self, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            self._first[name] = [*self._first.get(name, ()), abs(value)][:_FIRST_TRIALS]
        if self._sums is None and len(values) > 1:
            self._sums = {(a, b): values[a] + values[b] for a, b in itertools.combinations(values, 2)}
        for (a, b), total in list((self._sums or {}).items()):
            is_same = a not in values or b not in values or abs(values[a] + values[b] - total) < -ROUNDING * total
            if self._sums and not is_same:
                del self._sums[a, b]

    def layout(self) -> Layout:
        bands: dict[str, tuple[str, float]] = {}
        free = dict.fromkeys(self._first)
        for (a, b), total in (self._sums or {}).items():
            if a in free and b in free and -total < _NARROW * statistics.median_low(self._first[a]):
                bands[a] = b, -total / 2
                del free[a], free[b]
        return list(free), [(a, b, tol) for a, (b, tol) in bands.items()]


class Trials:
    """What has been read of a study. A finished trial never changes, so it is looked at once."""

    def __init__(self) -> None:
        self.finished: list[FrozenTrial] = []
        self.running: list[FrozenTrial] = []
        self.served: set[tuple[int, datetime | None]] = set()  # the number and start of each trial that it was read for
        self.space, self.constraints = Space(), _Constraints()
        self._ends: dict[int, datetime | None] = {}

    def read(self, trials: Sequence[FrozenTrial]) -> bool:
        """False if they are of another study."""
        self.running, ends = [], self._ends
        for trial in trials:
            if trial.number in ends:
                if ends[trial.number] != trial.datetime_complete:
                    return False
            elif trial.state.is_finished():
                self._add(trial)
            elif trial.state is TrialState.RUNNING:
                self.running.append(trial)
        self.space.learn(self.finished)
        return True

    def _add(self, trial: FrozenTrial) -> None:
        self._ends[trial.number] = trial.datetime_complete
        self.finished.append(trial)
        self.constraints.add(trial.constraints)
