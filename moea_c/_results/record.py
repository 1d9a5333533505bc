"""The data of a result. Files, tables and plots work on it, and `Result` adds the methods that call them."""

from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._problem.conditions import CONDITIONS, Conditions
from .._problem.limits import in_words
from .._problem.variables import Variable, Variables
from .._tables.inputs import Floats
from .._tables.labels import PerName, values_in_order
from .._tables.names import Names, default_names
from .._tables.units import vector_of
from .designs import Designs
from .extras import Columns
from .history import Log, _History
from .judging import UNIT_OF, limits_by_name
from .name_list import NameList
from .tables import add_columns
from .trace import Samples, Trace, trace_of


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record:
    """`Result` documents the fields."""

    X: Floats
    F: Floats
    G: Floats
    feasible: bool
    success: bool
    message: str
    n_evals: int
    n_generations: int
    n_failed: int
    seed: int
    population: Designs
    maximize: tuple[bool, ...]
    integrality: tuple[bool, ...]
    var_names: NameList
    obj_names: NameList
    constraint_names: NameList
    limits: Floats | None
    # It may be fetched on first use: see `RecordView`.
    _history: Log | Callable[[], Log] | None
    extras: Columns = field(default_factory=dict)
    F_error: Floats | None = None
    G_error: Floats | None = None
    counts: NDArray[np.int64] | None = None
    n_estimates: int = 0
    agreement: Mapping[str, float] = field(default_factory=dict)
    _unasked: tuple[str, ...] = ()  # the extras that a Program gathered by itself
    _samples: Samples | None = None
    _entries: tuple[Variable, ...] | None = None
    _problem: Mapping[str, Any] = field(default_factory=dict)  # what `merge` compares, beyond the names
    _space: Mapping[str, list[float]] | None = None  # with a history: the bounds and kinds that `model` needs

    @cached_property
    def _variables(self) -> Variables:
        conditions = Conditions(self._problem.get(CONDITIONS, ()))
        return Variables(Names(tuple(self.var_names), "variables"), self.integrality, self._entries, conditions)

    @cached_property
    def _objectives(self) -> Names:
        others = (*self.var_names, *self.constraint_names)
        are_given = self.obj_names != default_names("f", len(self.obj_names), others)
        return Names(tuple(self.obj_names), "objectives", are_given, others)

    def _weights(self, weights: PerName | None) -> Any:
        return values_in_order(weights, self._objectives, "weights", default=0)

    @property
    def _log(self) -> Log | None:
        log = self._history
        if callable(log):
            log = vars(self)["_history"] = log()
        return log

    @cached_property
    def history(self) -> _History | None:
        """Every evaluation, in the order of its `ids`, as `Designs`; None if the run kept no history.

        Its `to_frame()` and `to_csv(path)` give the whole record: a row per evaluation with its number, variables,
        outputs, extras, status, error and seconds.
        """
        if (log := self._log) is None:
            return None
        entries = self._entries and [astuple(entry) for entry in self._entries]
        variables = {"var_names": tuple(self.var_names), "integrality": self.integrality, "entries": entries}
        return _History.of(log, {**self._problem, **variables, "outputs": self._output_names})

    @property
    def _output_names(self) -> tuple[str, ...]:
        return (*self.obj_names, *self.constraint_names)

    @cached_property
    def _output_limits(self) -> dict[str, tuple[float, float]]:
        """Of those that `constraints` has given any."""
        return limits_by_name(self._problem, self._output_names)

    def _title(self, name: str, with_direction: bool = True) -> str:
        """A column's name, with its unit, its direction and its limits."""
        notes = [str(unit)] if (unit := self._problem.get(UNIT_OF + vector_of(name))) else []
        is_maximised = dict(zip(self.obj_names, self.maximize, strict=True)).get(name, False)
        notes += ["maximised"] * (with_direction and is_maximised)
        notes += [in_words(*self._output_limits[name])] if name in self._output_limits else []
        return f"{name} ({', '.join(notes)})" if notes else name

    @property
    def _table(self) -> Columns:
        """The variables, the objectives, the constraints and all else, in that order."""
        table = self._variables.columns(self.X)
        table |= zip(self._output_names, [*self.F.T, *self.G.T], strict=True)
        add_columns(table, self.extras.items())
        if self.F_error is not None and self.G_error is not None and self.counts is not None:
            errors = zip(self._output_names, [*self.F_error.T, *self.G_error.T], strict=True)
            add_columns(table, [*((f"{name}_error", values) for name, values in errors), ("count", self.counts)])
        return table

    @cached_property
    def trace(self) -> Trace:
        """How the front advanced. A merged result, or one that release 0.1 saved, has only the last point."""
        samples = self._samples
        if samples is None:
            F = self.F if self.feasible and len(self.F) else np.full((1, self.F.shape[1]), np.nan)
            samples = Samples(np.full(len(F), self.n_evals), F, None)
        return trace_of(samples, self._minimised, self.maximize)

    @property
    def _objective_labels(self) -> list[str]:
        return list(map(self._title, self.obj_names))

    @property
    def _minimised(self) -> Floats:
        return np.where(self.maximize, -self.F, self.F)
