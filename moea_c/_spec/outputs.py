"""Objectives, constraints and extras that come with labels."""

from __future__ import annotations

import json
import numbers
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import inputs
from .inputs import Floats, shown
from .labels import Labelled, is_plain
from .variables import Variables

Extras: TypeAlias = "list[bytes | None] | None"  # a JSON object per design


class Names(NamedTuple):
    names: tuple[str, ...]
    are_given: bool  # by the user, and not our defaults


def _extra(value: Any, label: str, source: str) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1 and value.dtype.kind not in "Mm":
        value = value.item()
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, Collection) and not isinstance(value, bytes):
        raise TypeError(
            f"the extra {label!r} from {source} must be a number or text; got {shown(value)}. "
            "Save larger outputs to a file, and give its name"
        )
    return str(value)  # a path or a date, say


def _extras(others: Mapping[str, Any], n: int | None, source: str) -> Extras:
    """n is None for a single design's values."""
    rows: list[dict[str, Any]] = [{} for _ in range(1 if n is None else n)]
    for label, values in others.items():
        is_column = n is not None and isinstance(values, Collection) and not isinstance(values, str | bytes | Mapping)
        if not is_column or getattr(values, "ndim", 1) == 0:
            values = [values] * len(rows)
        if len(values) != len(rows):
            raise ValueError(f"the extra {label!r} from {source} has {len(values)} values for {n} designs")
        for row, value in zip(rows, values, strict=True):
            row[label] = _extra(value, label, source)
    return [json.dumps(row).encode() for row in rows] if others else None


def _matrix(given: Labelled, names: Sequence[str], n: int | None, source: str) -> Floats:
    """Takes the names out of `given`."""
    matrix = np.empty((1 if n is None else n, len(names)))
    for k, name in enumerate(names):
        column = inputs.floats(given.pop(name), f"{name!r} from {source}")
        if column.size != len(matrix) or column.squeeze().ndim > 1:
            expected = "one number" if n is None else f"{n} numbers, one per design"
            raise ValueError(f"{name!r} from {source} has shape {column.shape}; expected {expected}")
        matrix[:, k] = column.ravel()
    return matrix[0] if n is None else matrix


@dataclass(frozen=True)
class Outputs:
    """The names of what a design yields. There are none for objectives whose number is not yet known."""

    objectives: Names
    constraints: Names

    def unlabel(
        self, F: Any, G: Any, n: int | None, source: str, ignored: Collection[str] = ()
    ) -> tuple[Any, Any, Extras]:
        """F and G in our order if they have our labels, and otherwise as they are. F may hold the constraints too."""
        if is_plain(F) and is_plain(G):
            return F, G, None
        given, others = Labelled.of(F), dict[str, Any]()
        holds_all = given is not None and G is None and self._has(given, self.constraints, "constraints", source)
        if given is not None and self._has(given, self.objectives, "objectives", source):
            F = _matrix(given, self.objectives.names, n, source)
            G = _matrix(given, self.constraints.names, n, source) if holds_all else G
            others |= given
        elif holds_all or isinstance(F, Mapping) or (given is not None and isinstance(F, list | tuple)):
            raise TypeError(self._unmatched(given or {}, source))
        if (given := Labelled.of(G)) is not None and self._has(given, self.constraints, "constraints", source):
            G = _matrix(given, self.constraints.names, n, source)
            others |= given
        ours = {*ignored, *self.objectives.names, *self.constraints.names} if others else ()
        return F, G, _extras({label: value for label, value in others.items() if label not in ours}, n, source)

    @staticmethod
    def _has(given: Labelled, names: Names, what: str, source: str) -> bool:
        return bool(names.names) and given.match(names.names, what, source, names.are_given)

    def _unmatched(self, given: Mapping[str, Any], source: str) -> str:
        if self.objectives.are_given:
            return f"{source} has the labels {shown(list(given))}, and none of obj_names={list(self.objectives.names)}"
        return (
            f"{source} has the labels {shown(list(given))}. Say which are the objectives with obj_names, or give "
            "a sequence of real numbers"
        )

    def are_in(self, table: Any) -> bool:
        given = Labelled.of(table)
        return given is not None and self._has(given, self.objectives, "objectives", "X")

    def rows(
        self, F: Any, G: Any, n: int, sources: tuple[str, str], variables: Variables
    ) -> tuple[Floats, Floats | None, Extras]:
        """The checked values of n designs. The variables' own columns are not extras."""
        extras = None
        if not (is_plain(F) and is_plain(G)):
            F, G, extras = self.unlabel(F, G, n, sources[0], variables.labels)
        n_constraints, name = len(self.constraints.names), sources[1]
        objectives = inputs.rows(F, sources[0], len(self.objectives.names), n)
        if G is None and n_constraints:
            raise ValueError(f"{name} is missing: the problem has n_constraints={n_constraints}")
        if G is not None and not n_constraints and np.size(G):
            raise ValueError(f"{name} was given, but the problem has no constraints: set n_constraints")
        return objectives, inputs.rows(G, name, n_constraints, n) if n_constraints else None, extras
