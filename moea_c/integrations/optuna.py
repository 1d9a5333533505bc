"""A sampler for Optuna."""

from __future__ import annotations

import contextlib
import itertools
import math
import statistics
import threading
import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

import moea_c as mc

try:
    from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
    from optuna.samplers import BaseSampler, RandomSampler
    from optuna.study import Study, StudyDirection
    from optuna.trial import FrozenTrial, TrialState
except ImportError as error:
    raise ImportError(
        "this needs Optuna: run `pip install optuna`, or install moea-c with its `optuna` extra"
    ) from error
if not hasattr(FrozenTrial, "constraints"):
    raise ImportError("this needs Optuna 5 or later: run `pip install --upgrade optuna`")

__all__ = ["Sampler"]

_Space: TypeAlias = dict[str, BaseDistribution]
_Design: TypeAlias = dict[str, float]
_Row: TypeAlias = tuple[float, ...]  # the values of a design
_Layout: TypeAlias = tuple[list[str], list[tuple[str, str, float]]]  # inequalities; equalities' halves and tolerances

# A band is searched as an equality if it is narrower than this share of the median by which the first trials miss it.
_NARROW, _FIRST_TRIALS = 0.01, 9
_ROUNDING = 1e-3  # of a band's width
_MOST_WHOLE = 2**50  # beyond this, whole numbers are searched as real ones
# A trial may fail through no fault of its parameters, as when it is pre-empted. A design that has failed so often is
# at fault itself, and further tries that fail again may take this share of a study.
_MOST_TRIES, _WASTED_SHARE = 3, 0.1


class _Column:
    """A parameter as one of our variables. One with options or steps is their index, which rounding cannot blur."""

    def __init__(self, distribution: Any) -> None:
        self._of = distribution
        self._has_options = isinstance(distribution, CategoricalDistribution)
        self._type = int if isinstance(distribution, IntDistribution) else float
        self._step = None if self._has_options or distribution.log else distribution.step

    def kind(self) -> mc.Choice | mc.Integer | mc.Real:
        if self._has_options:
            return mc.Choice(range(len(self._of.choices)))
        low, high = self.encode(self._of.low), self.encode(self._of.high)
        is_whole = (self._step or self._type is int) and high <= _MOST_WHOLE
        return (mc.Integer if is_whole else mc.Real)(low, high, log=self._of.log)

    def encode(self, value: Any) -> float:
        """NaN for a value beyond the range, as an enqueued one may be."""
        try:
            number = float(self._of.to_internal_repr(value))
        except ValueError:
            return math.nan
        if not self._has_options and not float(self._of.low) <= number <= float(self._of.high):
            return math.nan
        index = (number - self._of.low) / self._step if self._step else number
        return float(round(index)) if self._step or self._type is int else index

    def gaps(self, a: Any, b: Any) -> Any:
        """Between encoded values, as shares of the range. Different options are a whole range apart."""
        if self._has_options:
            return a != b
        scale = np.log if self._of.log else np.asarray
        low, high = scale([self.encode(self._of.low), self.encode(self._of.high)])
        return abs(scale(a) - scale(b)) / (high - low)

    def decode(self, number: float) -> Any:
        if self._has_options:
            return self._of.choices[int(number)]
        low, high = self._of.low, self._of.high
        value = Decimal(str(low)) + int(number) * Decimal(str(self._step)) if self._step else number
        # Optuna tests a value as a float, which for a huge integer may lie beyond its range.
        inside = (end if float(end) == end else math.nextafter(end, other) for end, other in [(low, high), (high, low)])
        return self._type(sorted([value, *inside])[1])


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
            is_same = a not in values or b not in values or abs(values[a] + values[b] - total) < -_ROUNDING * total
            if self._sums and not is_same:
                del self._sums[a, b]

    def layout(self) -> _Layout:
        bands: dict[str, tuple[str, float]] = {}
        free = dict.fromkeys(self._first)
        for (a, b), total in (self._sums or {}).items():
            if a in free and b in free and -total < _NARROW * statistics.median_low(self._first[a]):
                bands[a] = b, -total / 2
                del free[a], free[b]
        return list(free), [(a, b, tol) for a, (b, tol) in bands.items()]


class _Trials:
    """What has been read of a study. A finished trial never changes, so it is looked at once."""

    def __init__(self) -> None:
        self.finished: list[FrozenTrial] = []
        self.running: list[FrozenTrial] = []
        self.common: _Space | None = None  # the parameters that all complete trials have, with their last ranges
        self.unsettled: set[str] = set()  # those whose range differed in the trial before
        self.constraints = _Constraints()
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
        return True

    def _add(self, trial: FrozenTrial) -> None:
        self._ends[trial.number] = trial.datetime_complete
        self.finished.append(trial)
        self.constraints.add(trial.constraints)
        if trial.state is TrialState.COMPLETE:
            own = trial.distributions
            before = own if self.common is None else self.common
            self.common = {name: own[name] for name in before if name in own}
            self.unsettled = {name for name in self.common if own[name] != before[name]}


class _Retries:
    """The designs whose trials have failed, and that may have another."""

    def __init__(self) -> None:
        self._n_failures: Counter[_Row] = Counter()
        self._settled: set[_Row] = set()  # a trial was complete, or was pruned
        self._n_trials = self._n_wasted = 0

    def add(self, x: _Row, state: TrialState) -> None:
        self._n_trials += 1
        if state is not TrialState.FAIL:
            self._settled.add(x)
        elif x not in self._settled:
            self._n_wasted += x in self._n_failures
            self._n_failures[x] += 1

    def due(self, running: Collection[_Row]) -> list[_Row]:
        if self._n_wasted + sum(x in self._n_failures for x in running) >= _WASTED_SHARE * self._n_trials:
            return []
        failures = self._n_failures.items()
        return [x for x, count in failures if count < _MOST_TRIES and x not in self._settled and x not in running]


class _Search:
    """An optimiser that is kept in step with the trials. It can be made anew from them at any time."""

    def __init__(
        self, space: _Space, maximize: list[bool], layout: _Layout, algorithm: mc.Algorithm | None, seed: int
    ) -> None:
        self.problem = space, maximize, layout
        self._columns = {name: _Column(distribution) for name, distribution in space.items()}
        self._names = {name: f"x{place}" for place, name in enumerate(space)}  # Optuna's may be any text
        bounds = {self._names[name]: column.kind() for name, column in self._columns.items()}
        options: dict[str, Any] = {
            "seed": seed,
            "n_constraints": len(layout[0]) + len(layout[1]),
            "n_equalities": len(layout[1]),
            "equality_tol": 1 - _ROUNDING,
        }
        self._optimizer = mc.Optimizer(
            bounds, len(maximize), algorithm=algorithm, maximize=maximize, history=False, **options
        )
        self._pending: dict[int, _Design] = {}  # by the trial's number
        self._told: set[tuple[_Row, bool]] = set()  # with whether it was complete
        self._retries = _Retries()
        self._n_read = 0

    def _design(self, params: Mapping[str, Any]) -> _Design:
        """Of those that it has, within their ranges."""
        design = {name: column.encode(params[name]) for name, column in self._columns.items() if name in params}
        return {name: value for name, value in design.items() if not math.isnan(value)}

    def _values(self, trial: FrozenTrial) -> tuple[Sequence[float], list[float]]:
        """Optuna takes a constraint that a complete trial lacks to be met. A pruned trial is one to stay away from."""
        _, maximize, (names, equalities) = self.problem
        is_complete = trial.state is TrialState.COMPLETE
        given = defaultdict(lambda: 0.0 if is_complete else math.nan, trial.constraints)
        g = [*(given[name] for name in names), *((given[a] - given[b]) / (2 * tol) for a, b, tol in equalities)]
        return trial.values if is_complete else [math.nan] * len(maximize), g

    def learn(self, finished: Sequence[FrozenTrial]) -> None:
        rows = []
        for trial in finished[self._n_read :]:
            asked = self._pending.pop(trial.number, {})
            unsuggested = {name: value for name, value in asked.items() if name not in trial.params}
            design = unsuggested | self._design(trial.params)
            x = tuple(design[name] for name in self._columns if name in design)
            is_complete = trial.state is TrialState.COMPLETE
            is_new = len(x) == len(self._columns) and self._told.isdisjoint([(x, True), (x, is_complete)])
            if asked and not (is_new and design == asked):
                self._cancel(asked)
            if len(x) == len(self._columns):
                self._retries.add(x, trial.state)
            if is_new:
                self._told.add((x, is_complete))
                rows.append((x, *self._values(trial)))
        self._n_read = len(finished)
        if rows:
            X, F, G = (np.array(part, float) for part in zip(*rows, strict=True))
            self._optimizer.tell(X, F, G if G.size else None)

    def _cancel(self, design: _Design) -> None:
        with contextlib.suppress(ValueError):  # another trial has had the same parameters, and settled it
            self._optimizer.cancel([list(design.values())])

    def _retry(self) -> list[_Row]:
        """Of the failed designs that are due, if any, the one nearest to the front, which would be missed the most."""
        due = self._retries.due([tuple(design.values()) for design in self._pending.values()])
        if len(due) < 2 or not len(front := self._optimizer.result().X):
            return due[:1]
        X = np.array(due)
        squares = sum(column.gaps(X[:, [j]], front[:, j]) ** 2 for j, column in enumerate(self._columns.values()))
        return [due[np.min(squares, axis=1).argmin()]]

    def hold(self, trial: FrozenTrial, may_choose_all: bool = False) -> dict[str, Any]:
        """Make a running trial pending, with the parameters that it has so far, and return all of them."""
        known = self._design(trial.system_attrs.get("fixed_params", {}) | trial.params)
        design = self._pending.get(trial.number)
        if (known or may_choose_all) if design is None else (design and not known.items() <= design.items()):
            if design:
                self._cancel(design)
            fixed = {self._names[name]: value for name, value in known.items()} or None
            rows = (not fixed and self._retry()) or self._optimizer.ask(1, fixed=fixed).tolist()
            design = self._pending[trial.number] = dict(zip(self._columns, rows[0], strict=True)) if rows else {}
        return {name: self._columns[name].decode(value) for name, value in (design or {}).items()}


class Sampler(BaseSampler):
    """Chooses the parameters of an Optuna study: `optuna.create_study(sampler=Sampler())`.

    It learns from the study's trials, whoever made them, and takes those that are running as pending. The parameters
    that all complete trials share are chosen together, and the others at random.

    Args:
        algorithm: None chooses as an `Optimizer` without `max_evals` does, so models make the start. For thousands of
            quick trials, use `Adaptive()`.
        seed: It repeats a study whose trials run one at a time.
    """

    def __init__(self, algorithm: mc.Algorithm | None = None, seed: int | None = None) -> None:
        if algorithm is not None and not isinstance(algorithm, mc.Algorithm):
            raise TypeError(f"algorithm must be None or one of ours, such as mc.Adaptive(); got {algorithm!r}")
        if seed is not None and not (isinstance(seed, int | np.integer) and seed >= 0):
            raise ValueError(f"seed must be None or a whole number from 0; got {seed!r}")
        self._algorithm, self._entropy = algorithm, np.random.SeedSequence(seed).entropy
        self._lock, self._trials = threading.Lock(), _Trials()
        self._search: _Search | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._algorithm, self._entropy)

    def reseed_rng(self) -> None:
        self._entropy = np.random.SeedSequence().entropy

    def _seed(self, trial: FrozenTrial, name: str = "") -> int:
        """It depends on the trial, so that processes with one seed, and a resumed study, do not repeat each other."""
        key = max(trial.number, 0), zlib.crc32(name.encode(errors="replace"))
        return int(np.random.SeedSequence(self._entropy, spawn_key=key).generate_state(1)[0])

    def _read(self, study: Study) -> _Trials:
        while not self._trials.read(study.get_trials(deepcopy=False)):
            self._trials, self._search = _Trials(), None
        return self._trials

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        with self._lock:
            common, unsettled = self._read(study).common or {}, self._trials.unsettled
        return {name: common[name] for name in sorted(common.keys() - unsettled) if not common[name].single()}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        if not search_space:
            return {}
        maximize = [direction is StudyDirection.MAXIMIZE for direction in study.directions]
        with self._lock:
            trials = self._read(study)
            problem = dict(search_space), maximize, trials.constraints.layout()
            search, self._search = self._search, None  # an interrupt may leave it out of step
            if search is None or search.problem != problem:
                search = _Search(*problem, algorithm=self._algorithm, seed=self._seed(trial))
            search.learn(trials.finished)
            for other in trials.running:
                if other.number != trial.number:
                    search.hold(other)
            params, self._search = search.hold(trial, may_choose_all=True), search
        # Once every design of a discrete space has been tried, there is nothing new to choose.
        return params or {name: self.sample_independent(study, trial, name, d) for name, d in search_space.items()}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        random = RandomSampler(self._seed(trial, param_name))
        return random.sample_independent(study, trial, param_name, param_distribution)
