"""An optimiser that is kept in step with a study's trials."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from optuna.trial import FrozenTrial, TrialState

import moea_c as mc

from .ranges import Range
from .repeats import DeadEnds, Retries, Row
from .space import VERSION, Design, Name, Variable
from .trials import ROUNDING, Layout


class Problem(NamedTuple):
    variables: dict[Name, Variable]
    versions: dict[float, int]  # this and the next as in Space
    is_in_doubt: bool
    maximize: list[bool]
    layout: Layout


class Search:
    """It can be made anew from the trials at any time."""

    def __init__(self, problem: Problem, algorithm: mc.Algorithm | None, seed: int) -> None:
        self.problem, self._variables = problem, problem.variables
        self._ranges = {name: Range(variable.distribution) for name, variable in self._variables.items()}
        self._steady = {name: of for name, of in self._ranges.items() if not self._variables[name].is_share}
        self._middle = {name: of.at(0.5) for name, of in self._ranges.items()}
        self._names = {name: f"x{place}" for place, name in enumerate(self._variables)}  # Optuna's may be any text
        bounds = {}
        for name, variable in self._variables.items():
            when = {self._names[parent]: sorted(map(int, values)) for parent, values in variable.when.items()}
            bounds[self._names[name]] = self._ranges[name].kind(when or None)
        self._was_edited, (inequalities, equalities) = len(problem.versions) > 1, problem.layout
        options: dict[str, Any] = {
            "seed": seed,
            "maximize": problem.maximize,
            "n_constraints": self._was_edited + len(inequalities) + len(equalities),
            "n_equalities": len(equalities),
            "equality_tol": 1 - ROUNDING,
        }
        self._optimizer = mc.Optimizer(bounds, len(problem.maximize), algorithm=algorithm, history=False, **options)
        self._pending: dict[int, Design] = {}  # by the trial's number
        self._expected: dict[int, dict[str, Any]] = {}  # the parameters of a pending trial that has kept to its design
        self._told: set[tuple[Row, bool]] = set()  # with whether it was complete
        self._retries, self.dead_ends = Retries(), DeadEnds()
        self._n_read = 0

    def _applying(self, values: Design) -> Design:
        """Those of the values whose conditions the others meet."""
        design: Design = {}
        for name, variable in self._variables.items():
            if name in values and all(design.get(parent) in allowed for parent, allowed in variable.when.items()):
                design[name] = values[name]
        return design

    def _row(self, design: Design) -> Row:
        return tuple((self._middle | design).values())

    def _version(self, trial: FrozenTrial) -> int:
        return next((version for start, version in self.problem.versions.items() if start <= trial.number), 0)

    def _encode(self, trial: FrozenTrial, asked: Design) -> Design:
        """The parameters that a trial has or was enqueued with, and its version. NaN is beyond the range."""
        params = trial.system_attrs.get("fixed_params", {}) if trial.state is TrialState.RUNNING else {}
        values: Design = {VERSION: self._version(trial)}
        for name, value in (params | trial.params).items():
            if name in self._steady:
                values[name] = self._steady[name].encode(value)
            elif name in self._variables and name in trial.params:
                of = Range(trial.distributions[name])
                number = of.encode(value)
                is_as_asked = name in asked and math.isclose(of.at(asked[name]), number)
                values[name] = asked[name] if is_as_asked else float(np.clip(of.share(number), 0, 1))
        return values

    def _outputs(self, trial: FrozenTrial) -> tuple[Sequence[float], list[float]]:
        """Optuna takes a constraint that a complete trial lacks to be met. A pruned trial is one to stay away from."""
        names, equalities = self.problem.layout
        is_complete = trial.state is TrialState.COMPLETE
        given = defaultdict(lambda: 0.0 if is_complete else math.nan, trial.constraints)
        g = [*(given[name] for name in names), *((given[a] - given[b]) / (2 * tol) for a, b, tol in equalities)]
        if self._was_edited:  # the models learn from an earlier version, but its trials are not to be beaten
            g.insert(0, 1 if self._version(trial) else -1)
        return trial.values if is_complete else [math.nan] * len(self.problem.maximize), g

    def catch_up(self, finished: Sequence[FrozenTrial], running: Sequence[FrozenTrial]) -> None:
        self.dead_ends.forget_running()
        self._learn(finished)
        for trial in running:
            self._hold(trial)
            lacks_some = self._pending.get(trial.number, {}).keys() - {VERSION, *trial.params}
            will_go_on = lacks_some and any(trial.params.items() < other.params.items() for other in reversed(finished))
            if not will_go_on:
                self.dead_ends.add(trial, {})

    def _learn(self, finished: Sequence[FrozenTrial]) -> None:
        rows = []
        for trial in finished[self._n_read :]:
            asked, _ = self._pending.pop(trial.number, {}), self._expected.pop(trial.number, None)
            has_failed, is_complete = trial.state is TrialState.FAIL, trial.state is TrialState.COMPLETE
            # A parameter that a trial went without had no effect on it, so any value tells the truth.
            values = asked | self._encode(trial, asked)
            design = self._applying(self._middle | values)
            is_known = not any(map(math.isnan, design.values())) and (not has_failed or design.keys() <= values.keys())
            x = self._row(design)
            is_new = is_known and self._told.isdisjoint([(x, True), (x, is_complete)])
            if asked and not (is_new and design == asked):
                self._cancel(asked)
            if is_current := is_known and not self._version(trial):
                self._retries.add(x, trial.state)
            if not has_failed and (is_current or self.problem.is_in_doubt):
                self.dead_ends.add(trial, {} if self.problem.is_in_doubt else self._steady)
            if is_new:
                self._told.add((x, is_complete))
                rows.append((x, *self._outputs(trial)))
        self._n_read = len(finished)
        if rows:
            X, F, G = (np.array(part, float) for part in zip(*rows, strict=True))
            self._optimizer.tell(X, F, G if G.size else None)

    def _cancel(self, design: Design) -> None:
        with contextlib.suppress(ValueError):  # another trial has had the same parameters, and settled it
            self._optimizer.cancel([self._row(design)])

    def _retry(self) -> list[Row]:
        """Of the failed designs that are due, if any, the one nearest to the front, which would be missed the most."""
        due = self._retries.due([self._row(design) for design in self._pending.values()])
        if len(due) < 2 or not len(front := self._optimizer.result().X):
            return due[:1]
        X, front = np.array(due), np.array([self._row(self._design(x)) for x in front])
        squares = sum(of.gaps(X[:, [j]], front[:, j]) ** 2 for j, of in enumerate(self._ranges.values()))
        return [due[np.min(squares, axis=1).argmin()]]

    def _design(self, row: Sequence[float]) -> Design:
        return self._applying(dict(zip(self._variables, row, strict=True)))

    def _hold(self, trial: FrozenTrial, may_choose_all: bool = False) -> None:
        """Make a running trial pending, with a design that has its parameters so far. It is empty if none is left."""
        design = self._pending.get(trial.number)
        values = self._encode(trial, design or {})
        known = self._applying({name: value for name, value in values.items() if not math.isnan(value)})
        has_begun = bool(known.keys() - {VERSION})
        if (has_begun or may_choose_all) if design is None else (design and not known.items() <= design.items()):
            if design:
                self._cancel(design)
            fixed = {self._names[name]: value for name, value in known.items()} or None
            rows = (not has_begun and self._retry()) or self._optimizer.ask(1, fixed=fixed).tolist()
            self._pending[trial.number] = self._design(rows[0]) if rows else {}

    def choose(self, trial: FrozenTrial, name: str, of: Range) -> float:
        """The encoded value of a trial's next parameter, in the range that it asks for. NaN if its design has none."""
        if trial.params != self._expected.pop(trial.number, None):
            self._hold(trial, may_choose_all=True)
        if (number := self._pending[trial.number].get(name)) is None:
            return math.nan
        if name not in self._steady:
            number = of.at(number)
        elif of.distribution != self._steady[name].distribution:
            number = of.at(self._steady[name].share(number))
        self._expected[trial.number] = trial.params | {name: of.decode(number)}
        return number
