"""The space that a study's trials reveal: its parameters, their ranges, and when each applies.

An objective only ever shows which parameters a trial has asked for. So each parameter gets a condition that accounts
for the trials so far, and a new one when a trial contradicts it.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution
from optuna.trial import FrozenTrial, TrialState

from .ranges import Range

# One more variable, by which a condition names the versions of the objective that have its parameter.
VERSION = None
_QUICK = 10  # a range that changes twice within so many trials depends on other parameters, and was not edited
_MOST_VALUES = 256  # of an integer that a condition names
_MOST_STRAYS = 10  # trials that workers make with the old objective after an edit
_DOUBTED = 10  # trials after an edit, in which no design from before it is repeated
_SHARE, _ALWAYS = FloatDistribution(0, 1), (0, math.inf)

Name = str | None
Design = dict[Name, float]  # the encoded values of the variables that apply


class Variable(NamedTuple):
    distribution: BaseDistribution
    is_share: bool  # it says how far along its range a parameter lies, since that differs from trial to trial
    when: dict[Name, frozenset[float]]


class _Parameter:
    """What the trials have shown of a parameter."""

    def __init__(self, trial: FrozenTrial, name: str, earlier: Sequence[str]) -> None:
        self.range, self.is_dependent = Range(trial.distributions[name]), False
        self.earlier = earlier  # those that its first trial asked for before it
        self.when: dict[str, frozenset[float]] = {}
        self.span: tuple[float, float] = _ALWAYS  # the numbers of the trials that can have it, without the last
        self.is_explained = True  # every trial that meets the condition has it
        self._n_unchanged = _QUICK

    def note_range(self, distribution: BaseDistribution) -> bool:
        """Whether its variable changes."""
        self._n_unchanged += 1
        if self.is_dependent or distribution == self.range.distribution:
            return False
        self.range = Range(distribution)
        self.is_dependent, self._n_unchanged = self._n_unchanged <= _QUICK and not self.range.has_options, 0
        return True


class Space:
    def __init__(self) -> None:
        self.variables: dict[Name, Variable] = {}  # a condition names earlier ones; the dict is replaced, never changed
        self.versions: dict[float, int] = {}  # by the number of the trial from which each holds; the latest is 0
        self.is_in_doubt = False  # the last edit is recent, and may yet prove to be a condition or a dependent range
        self._parameters: dict[str, _Parameter] = {}
        self._n_read = self._last = 0
        self._range_edited = -math.inf  # the trial's number
        self._state()

    def learn(self, finished: Sequence[FrozenTrial]) -> None:
        """O(parameters) for a new trial, and O(trials x parameters) for each condition that it contradicts."""
        doubted: set[str] = set()
        for trial in finished[self._n_read :]:
            self._last = max(self._last, trial.number)
            for place, (name, distribution) in enumerate(trial.distributions.items()):
                if name not in self._parameters:
                    self._parameters[name] = _Parameter(trial, name, list(trial.distributions)[:place])
                    doubted.add(name)
                elif self._parameters[name].note_range(distribution):
                    self._range_edited = self._last
                    doubted |= {name, *(child for child, known in self._parameters.items() if name in known.when)}
            doubted |= {name for name in self._parameters.keys() - doubted if self._contradicts(trial, name)}
        self._n_read = len(finished)
        for name in doubted:
            self._explain(name, finished)
        if doubted:
            self._state()
        self.is_in_doubt = self._last < max(self._range_edited, max(self.versions) or -math.inf) + _DOUBTED

    def _value(self, trial: FrozenTrial, name: str) -> float:
        return self._parameters[name].range.encode(trial.params[name]) if name in trial.params else math.nan

    def _contradicts(self, trial: FrozenTrial, name: str) -> bool:
        known = self._parameters[name]
        is_due = known.span[0] <= trial.number < known.span[1] and all(
            self._value(trial, parent) in values for parent, values in known.when.items()
        )
        if name in trial.params:
            return not is_due
        is_stray = known.span != _ALWAYS and trial.state is TrialState.COMPLETE
        return is_due and (is_stray or (known.is_explained and _went_through(trial)))

    def _explain(self, name: str, finished: Sequence[FrozenTrial]) -> None:
        """By earlier parameters if they can, else also by an edit of the objective."""
        known = self._parameters[name]
        having = [trial for trial in finished if name in trial.params]
        lacking = [trial for trial in finished if name not in trial.params and _went_through(trial)]
        tests = self._tests(known.earlier, having) if lacking else {}
        known.when, left = self._cover(tests, lacking)
        start, stop = known.span = _span(having, left)
        if known.span != _ALWAYS:
            known.when, left = self._cover(tests, [trial for trial in lacking if start <= trial.number < stop])
        known.is_explained = not left

    def _tests(self, names: Sequence[str], having: Sequence[FrozenTrial]) -> dict[str, frozenset[float]]:
        """The values of each discrete parameter that all those trials have; of an integer, also those between."""
        tests: dict[str, frozenset[float]] = {}
        for name in names:
            of = self._parameters[name].range
            is_discrete = of.size > 1 and (of.has_options or of.size <= _MOST_VALUES)
            if is_discrete and not self._parameters[name].is_dependent and all(name in t.params for t in having):
                seen = {int(value) for trial in having if not math.isnan(value := self._value(trial, name))}
                tests[name] = frozenset(seen if of.has_options or not seen else range(min(seen), max(seen) + 1))
        return tests

    def _cover(
        self, tests: Mapping[str, frozenset[float]], lacking: Sequence[FrozenTrial]
    ) -> tuple[dict[str, frozenset[float]], list[FrozenTrial]]:
        """Few of the tests, chosen greedily, that rule out as many of the trials as all do; and the trials left."""
        failing = {
            name: {trial.number for trial in lacking if self._value(trial, name) not in values}
            for name, values in tests.items()
        }
        when, left = {}, {trial.number for trial in lacking}
        while gains := {name: len(left & failing[name]) for name in failing if left & failing[name]}:
            best = max(gains, key=lambda name: (gains[name], self._parameters[name].range.has_options))
            when[best], left = tests[best], left - failing[best]
        return when, [trial for trial in lacking if trial.number in left]

    def _state(self) -> None:
        spans = [known.span for known in self._parameters.values()]
        starts = sorted({0, *(end for span in spans for end in span)} - {math.inf}, reverse=True)
        distinct: dict[tuple[bool, ...], int] = {}  # an edit that is undone brings the earlier version back
        self.versions = {n: distinct.setdefault(tuple(a <= n < b for a, b in spans), len(distinct)) for n in starts}
        self.variables = {VERSION: Variable(CategoricalDistribution(range(len(distinct))), False, {})}
        for name, known in self._parameters.items():
            when: dict[Any, frozenset[float]] = dict(known.when)
            if known.span != _ALWAYS:
                when[VERSION] = frozenset(k for n, k in self.versions.items() if known.span[0] <= n < known.span[1])
            can_apply = all(values and parent in self.variables for parent, values in when.items())
            if can_apply and (known.is_dependent or known.range.size > 1):
                distribution = _SHARE if known.is_dependent else known.range.distribution
                self.variables[name] = Variable(distribution, known.is_dependent, when)
        if len(distinct) == 1 and len(self.variables) > 1:  # an optimiser needs a variable, but no needless one
            del self.variables[VERSION]


def _span(having: Sequence[FrozenTrial], lacking: Sequence[FrozenTrial]) -> tuple[float, float]:
    """From the trial that added a parameter to the one that removed it, if the complete trials without it show that."""
    first, last = min(trial.number for trial in having), max(trial.number for trial in having)
    numbers = [trial.number for trial in lacking if trial.state is TrialState.COMPLETE]
    n_before, n_after = sum(number < first for number in numbers), sum(number > last for number in numbers)
    n_strays = len(numbers) - n_before - n_after
    if n_strays and not n_strays <= _MOST_STRAYS < n_before + n_after:
        return _ALWAYS
    return first if n_before else 0, last + 1 if n_after else math.inf


def _went_through(trial: FrozenTrial) -> bool:
    """A failed trial may have been stopped before it could ask for a parameter, so its lack of one shows nothing."""
    return trial.state is not TrialState.FAIL
