"""What the sampler has read of a study."""

import bisect
import statistics
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import TypeAlias

from optuna.trial import FrozenTrial, TrialState

from .space import Space

Layout: TypeAlias = tuple[list[str], list[tuple[str, str, float]]]  # inequalities; equalities' halves and tolerances

# A band is searched as an equality if it is narrower than this share of the median by which the first trials miss it.
_NARROW, _FIRST_TRIALS = 0.01, 9
ROUNDING = 1e-3  # of a band's width


def _adds_up(values: Mapping[str, float], a: str, b: str, total: float) -> bool:
    return a not in values or b not in values or abs(values[a] + values[b] - total) < -ROUNDING * total


class _Constraints:
    """Optuna has only inequalities, so an equality comes as two: h - tol and -h - tol. Their sum gives them away."""

    def __init__(self) -> None:
        self._first: dict[str, list[float]] = {}  # magnitudes, by name
        self._read: list[Mapping[str, float]] = []  # from the first trial that has two or more
        self._sums: dict[tuple[str, str], float] = {}  # of the narrow pairs whose sum has never changed

    def add(self, values: Mapping[str, float]) -> None:
        early = [name for name in values if len(self._first.setdefault(name, [])) < _FIRST_TRIALS]
        for name in early:
            self._first[name].append(abs(values[name]))
        if self._read or len(values) > 1:
            self._read.append(values)
            is_open = len(self._read) == 1 or any(name in self._read[0] for name in early)
            sums, trials = (self._narrow_pairs(), self._read) if is_open else (self._sums.items(), [values])
            self._sums = {pair: total for pair, total in sums if all(_adds_up(one, *pair, total) for one in trials)}

    def _narrow_pairs(self) -> Iterator[tuple[tuple[str, str], float]]:
        """Those whose sum in the first trial is a little below 0, in the order of their names there."""
        names, values = list(self._read[0]), list(self._read[0].values())
        rising = sorted(range(len(names)), key=values.__getitem__)
        for a, value in enumerate(values):
            least = -value - _NARROW * statistics.median_low(self._first[names[a]])
            start = bisect.bisect_right(rising, least, key=values.__getitem__)
            stop = bisect.bisect_left(rising, -value, key=values.__getitem__)
            yield from (((names[a], names[b]), value + values[b]) for b in sorted(rising[start:stop]) if a < b)

    def layout(self) -> Layout:
        bands: dict[str, tuple[str, float]] = {}
        free = dict.fromkeys(self._first)
        for (a, b), total in self._sums.items():
            if a in free and b in free:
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
        self._n_seen, self._unfinished = 0, list[int]()  # the trials of the whole study, and the numbers among them

    def _news(self, trials: Sequence[FrozenTrial]) -> Sequence[FrozenTrial]:
        """Those that may have changed, and the last finished one, which shows whether the study is the same."""
        if len(trials) < max(1, self._n_seen) or trials[-1].number != len(trials) - 1:  # a pruner may show only some
            return trials
        last = [trial.number for trial in self.finished[-1:] if trial.number < len(trials)]
        news = [trials[number] for number in sorted({*last, *self._unfinished, *range(self._n_seen, len(trials))})]
        self._n_seen, self._unfinished = len(trials), [trial.number for trial in news if not trial.state.is_finished()]
        return news

    def read(self, trials: Sequence[FrozenTrial]) -> bool:
        """False if they are of another study."""
        self.running, ends = [], self._ends
        for trial in self._news(trials):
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
