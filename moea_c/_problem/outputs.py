"""Objectives, constraints and extras that come with labels."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from .._tables import inputs
from .._tables.carriers import Labelled, is_plain, labelled, says_why
from .._tables.inputs import Floats, shown
from .._tables.labels import match, respell
from .._tables.messages import counted
from .._tables.names import Names, default_names
from .._tables.values import is_missing, plain
from .extras import Extras as Extras
from .extras import extras_of
from .variables import Variables
from .vectors import Layout, Output, block_of, by_position, column_names, sized_by, split_in


def _column(value: Any, name: str, n: int | None, source: str) -> Floats:
    column = inputs.floats(value, f"{name!r} from {source}", [name])
    is_failure = column.ndim == 0 and np.isnan(column)
    if (column.size != (1 if n is None else n) or column.squeeze().ndim > 1) and not is_failure:
        expected = "one number" if n is None else f"{counted(n, 'number')}, one per design"
        raise ValueError(f"{name!r} from {source} has shape {column.shape}; expected {expected}")
    return column.ravel()


def _matrix(
    given: Labelled, names: Sequence[str], n: int | None, source: str, vectors: Sequence[Output] = ()
) -> Floats:
    """Remove the named values from `given`, and return them as a matrix; as one row if n is None."""
    wide = {output.name: output for output in vectors}
    matrix, at = np.empty((1 if n is None else n, len(names) + sum(output.width - 1 for output in vectors))), 0
    for name in names:
        if output := wide.get(name):
            matrix[:, at : at + output.width] = block_of(given.pop(name), output, n, source)
        else:
            matrix[:, at] = _column(given.pop(name), name, n, source)
        at += output.width if output else 1
    return matrix[0] if n is None else matrix


class Form(NamedTuple):
    """How an answer or a table holds the constraints. A vector that comes whole is read whole, under one label."""

    labels: Names
    vectors: Layout = ()  # those that come whole


class Places(NamedTuple):
    """Where the outputs stand among the objectives and then the constraints."""

    names: tuple[str, ...]  # of each place
    of: dict[str, slice]  # each output, and each element of one that is a vector
    labels: Names  # the keys of that


def _has(given: Labelled, names: Names, source: str) -> bool:
    return any(map(names.meant_by, given)) and match(given, names, source)


@dataclass(frozen=True)
class Outputs:
    """The names of what a design yields. There are none for objectives whose number is not yet known."""

    objectives: Names
    constraints: Names
    layout: Layout = ()  # only if the problem has limits on its outputs
    aliases: Mapping[str, str] = field(default_factory=dict)  # as in `Limits`

    @cached_property
    def has_vectors(self) -> bool:
        """Whether any constraint is a vector, or could turn out to be one."""
        return any(output.size or output.is_open for output in self.layout)

    @cached_property
    def open_aliases(self) -> dict[str, str]:
        return {key: name for key, name in self.aliases.items() if key not in (output.name for output in self.layout)}

    @cached_property
    def may_learn(self) -> bool:
        """Whether an answer could change the layout."""
        return bool(self.open_aliases) or any(output.is_open for output in self.layout)

    @cached_property
    def margins(self) -> frozenset[str]:
        """The constraints that have no limits of their own, and are met at 0."""
        if not self.layout:
            return frozenset(self.constraints.names)
        return frozenset(output.name for output in self.layout if not (output.size or output.is_open))

    @cached_property
    def _memo(self) -> dict[str, Any]:
        """The latest results of `with_layout`, `form_of` and `places`, which are too slow to make for each answer."""
        return {}

    def check_margins(self, values: Any, source: str, names: Sequence[str] | None = None) -> None:
        """Refuse a bool for a constraint without limits. `values` has rows of the named constraints, or of all."""
        names = self.constraints.names if names is None else names
        if not self.margins or self.margins.isdisjoint(names):
            return
        if getattr(cells := plain(values), "dtype", np.dtype(object)).kind not in "bO":
            return
        for cell, name in zip(np.array(cells, object).flat, itertools.cycle(names)):
            if isinstance(cell, bool | np.bool_) and name in self.margins:
                raise TypeError(
                    f"the constraint {name!r} from {source} is the bool {cell}, which could mean that it is met or "
                    "that it is violated. Give a number that is at most 0 where it is met, or state the value that it "
                    f"must have, as in constraints={{{name!r}: (True, True)}}"
                )

    def form_of(self, given: Labelled) -> Form:
        if not self.has_vectors:
            return Form(self.constraints)
        split = split_in(given, self.layout, self.objectives.others)
        known, form = self._memo.get("form", (None, None))
        if split != known:
            labels = column_names(tuple(each if each.name in split else Output(each.name) for each in self.layout))
            vectors = tuple(output for output in self.layout if output.size and output.name not in split)
            form = Form(replace(self.constraints, names=labels), vectors)
            self._memo["form"] = split, form
        return cast(Form, form)

    def places(self, n_obj: int) -> Places:
        known, places = self._memo.get("places", (None, None))
        if n_obj != known:
            names = self.objectives.or_defaults(n_obj) + self.constraints.names
            of = {name: slice(k, k + 1) for k, name in enumerate(names)}
            for output in (output for output in self.layout if output.size):
                of[output.name] = slice(first := of[f"{output.name}[0]"].start, first + output.width)
            places = Places(names, of, Names(tuple(of), "outputs", others=self.objectives.others))
            self._memo["places"] = n_obj, places
        return cast(Places, places)

    def _constraints_in(self, given: Labelled, form: Form, n: int | None, source: str) -> Floats:
        columns = {name: given[name] for name in self.margins}
        G = _matrix(given, form.labels.names, n, source, form.vectors)
        for name in sorted(columns):
            self.check_margins(columns[name], source, [name])
        return G

    def with_layout(self, layout: Layout) -> Outputs:
        if layout == self.layout:
            return self
        sized: Outputs = self._memo.get("sized", self)
        if layout != sized.layout:
            constraints = replace(self.constraints, names=column_names(layout))
            sized = self._memo["sized"] = replace(self, constraints=constraints, layout=layout)
        return sized

    def _labelled(self, G: Any, n: int | None) -> Labelled | None:
        given = labelled(G, self.constraints)
        if given is None and self.has_vectors and G is not None:
            return by_position(self.layout, G, n)
        return given

    def sized_by(self, F: Any, G: Any, n: int | None) -> Outputs:
        """These outputs, with the sizes of the vectors among the values. F may hold the constraints too."""
        if not self.may_learn:
            return self
        given = labelled(F, self.objectives) if G is None else self._labelled(G, n)
        return self if given is None else self.learnt_from(given, n, holds_objectives=G is None)

    def learnt_from(self, given: Labelled, n: int | None, holds_objectives: bool = True) -> Outputs:
        """These outputs, with the vectors' sizes in `given`, and with each alias that it has as a separate output."""
        found = tuple(
            Output(key, is_open=True)
            for key, name in self.open_aliases.items()
            if key in given and (name in given or not holds_objectives)
        )
        return self.with_layout(sized_by(self.layout + found, given, n, self.objectives.others))

    def objectives_in(self, given: Labelled) -> Names:
        """The objectives' names. While their number is unknown, a default name for each label that is no constraint."""
        if self.objectives.names:
            return self.objectives
        constraints = self.form_of(given).labels
        count = sum(not constraints.meant_by(label) for label in given)
        return replace(self.objectives, names=default_names("f", count, self.objectives.others))

    def unlabel(
        self, F: Any, G: Any, n: int | None, source: str, variables: Variables | None = None
    ) -> tuple[Any, Any, Extras]:
        """F and G in our order if they have our labels, and otherwise as they are. F may hold the constraints too."""
        if is_plain(F) and is_plain(G) and not self.has_vectors:
            return F, G, None
        parts, is_read = [], False
        if (given := labelled(F, self.objectives)) is not None:
            form = self.form_of(given)
            if G is None and self._only_says_why(given):
                return *self._no_values(n), extras_of(self._others([given], variables), n, source)
            objectives = self.objectives_in(given)
            if G is None:
                self._fill_skipped(given, form.labels)
            if given.is_mapping and not any(map(objectives.meant_by, given)):
                raise TypeError(self._unmatched(given, source))
            if match(given, objectives, source):
                F = _matrix(given, objectives.names, n, source)
                if is_read := G is None and _has(given, form.labels, source):
                    G = self._constraints_in(given, form, n, source)
                parts.append(given)
        if not is_read and (given := self._labelled(G, n)) is not None:
            form = self.form_of(given)
            if self.constraints.names and match(given, form.labels, source):
                G = self._constraints_in(given, form, n, source)
                parts.append(given)
        return F, G, extras_of(self._others(parts, variables), n, source) if any(parts) else None

    def is_failure(self, answer: Any) -> bool:
        return isinstance(answer, Mapping) and self._only_says_why(
            Labelled.of(answer, answer.values(), is_mapping=True)
        )

    def _only_says_why(self, given: Labelled) -> bool:
        """Whether the answer only reports a failure. If the objectives have no names, it must be all text."""
        if not given.keys().isdisjoint(self.objectives.names):  # the usual answer
            return False
        may_lack_names = not self.objectives.are_given and not all(isinstance(value, str) for value in given.values())
        return not may_lack_names and says_why(given, self.objectives) and says_why(given, self.form_of(given).labels)

    def _no_values(self, n: int | None) -> tuple[Floats | None, Floats | None]:
        if n is None or not self.objectives.names:
            return None, np.full((n or 1, len(self.constraints.names)), np.nan) if self.constraints.names else None
        F, G = (np.full((n, len(names.names)), np.nan) for names in (self.objectives, self.constraints))
        return F, G if G.size else None

    def _fill_skipped(self, given: Labelled, constraints: Names) -> None:
        """Add None for the missing outputs of an answer whose only numbers are constraints: its solver was skipped."""
        if not given.is_mapping or not (constraints.names and self.objectives.names):
            return
        others = [value for label, value in given.items() if not constraints.meant_by(label)]
        if len(others) < len(given) and all(isinstance(value, str) for value in others):
            respell(given, constraints)
            given |= {name: None for name in self.objectives.names + constraints.names if name not in given}

    def _others(self, parts: Sequence[Labelled], variables: Variables | None) -> dict[str, Any]:
        """The extras: the columns that are neither outputs nor variables."""
        others: dict[str, Any] = {}
        ours = [self.objectives, self.constraints, *([variables.labels] if variables else [])]
        for given in parts:
            if variables and variables.are_in(given):
                respell(given, variables.labels)
            others |= {label: column for label, column in given.items() if not any(label in each for each in ours)}
        return others

    def _unmatched(self, given: Labelled, source: str) -> str:
        if self.objectives.are_given:
            return (
                f"{source} has the labels {shown(list(given))}, and none of obj_names={list(self.objectives.names)}. "
                "For a design that has failed, give None for these, or a text that says why"
            )
        return (
            f"{source} has the labels {shown(list(given))}. Say which are the objectives with obj_names, and which "
            "the constraints with constraint_names: the others are only kept. Or give a sequence of real numbers"
        )

    def are_in(self, table: Any) -> bool:
        given = labelled(table, self.objectives)
        return given is not None and any(map(self.objectives.resembled_by, given))

    def rows(
        self, F: Any, G: Any, n: int, sources: tuple[str, str], variables: Variables
    ) -> tuple[Floats, Floats, Extras]:
        """The checked values of n designs. A lone None or NaN stands for all the values of one design."""
        F, G, extras = self.unlabel(F, G, n, sources[0], variables)
        G = np.nan if G is None and self.constraints.names and is_missing(F) else G
        n_obj, n_constraints, name = len(self.objectives.names), len(self.constraints.names), sources[1]
        objectives = inputs.rows(with_failed_rows(F, n, n_obj), sources[0], n_obj, n, self.objectives.names)
        if G is None and n_constraints:
            raise ValueError(f"{name} is missing: the problem has n_constraints={n_constraints}")
        if G is not None and not n_constraints and np.size(G):
            raise ValueError(f"{name} was given, but the problem has no constraints: set n_constraints")
        if not n_constraints:
            return objectives, np.empty((n, 0)), extras
        G = with_failed_rows(G, n, n_constraints)
        constraints = inputs.rows(G, name, n_constraints, n, self.constraints.names)
        self.check_margins(G, name)
        return objectives, constraints, extras


def with_failed_rows(values: Any, n: int, width: int) -> Any:
    """The values of n designs, with a row of NaN for each design that has a lone None or NaN."""
    if n == 1 and is_missing(values):
        return np.full((1, width), np.nan)
    if isinstance(values, list) and len(values) == n and any(map(is_missing, values)):
        return [np.full(width, np.nan) if is_missing(row) else np.atleast_1d(plain(row)) for row in values]
    return values
