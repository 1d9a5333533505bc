"""From the argument `constraints` to the columns of G and the limits of all outputs."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import inputs
from .inputs import Floats, shown
from .names import Names, default_names
from .vectors import Layout, Output, repeated

Constraints: TypeAlias = Mapping[str, Sequence[Any]]
_FREE = np.array([-np.inf, np.inf])


def _side(given: Any, free: float, name: str) -> Floats:
    if given is None or isinstance(given, list | tuple):
        given = free if given is None else [free if value is None else value for value in given]
    if (values := inputs.floats(given, name)).ndim > 1 or not values.size or np.isnan(values).any():
        raise ValueError(f"{name} must be None, a number, or a flat sequence of them; got {shown(given)}")
    return values


def _pair(given: Any, name: str) -> Floats:
    """The lower and the upper limit: two numbers, or two rows."""
    source = f"constraints[{name!r}]"
    is_sequence = isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)
    if not is_sequence or len(given) != 2:
        raise TypeError(
            f"{source} must be a (low, high) pair, such as (75, None) for at least 75, (None, 75) for at most 75, or "
            f"(75, 75) for exactly that; got {shown(given)}"
        )
    low, high = _side(given[0], -np.inf, f"low of {source}"), _side(given[1], np.inf, f"high of {source}")
    if low.ndim and high.ndim and low.shape != high.shape:
        raise ValueError(f"{source} has {len(low)} lower limits and {len(high)} upper ones")
    low, high = limits = np.array(np.broadcast_arrays(low, high))
    if not np.all((low <= high) & (low < np.inf) & (high > -np.inf)):
        raise ValueError(f"{source} is {shown(given)}, which no finite value meets; expected low <= high")
    return limits


class Limits(NamedTuple):
    layout: Layout
    of_objectives: dict[str, Floats]
    of_columns: Floats  # a row of lower limits, and one of upper ones

    def problem(self, objectives: Names, layout: Layout) -> dict[str, Floats]:
        """The fields of the C problem, for a layout that may have learnt more sizes."""
        first = np.array([self.of_objectives.get(name, _FREE) for name in objectives.names]).T
        rest = [repeated(side, self.layout, layout) if layout else side for side in self.of_columns]
        return dict(zip(("output_lower", "output_upper"), np.hstack([first, rest]).copy(), strict=True))


def read_limits(
    constraints: Constraints,
    obj_names: Sequence[str] | None,
    constraint_names: Sequence[str] | None,
    n_constraints: int,
    n_equalities: int,
) -> Limits:
    """Constraints that are stated by their names or their number come first, and are <= 0 unless they get limits."""
    if not isinstance(constraints, Mapping):
        raise TypeError(f'constraints must be a dict such as {{"gain": (75, None)}}; got {shown(constraints)}')
    pairs = {name: _pair(constraints[name], name) for name in inputs.names(constraints, "the keys of constraints")}
    objectives = Names(tuple(obj_names or ()), "objectives", others=tuple(constraint_names or ()))
    of_objectives = {meant: pairs.pop(name) for name in list(pairs) if (meant := objectives.meant_by(name))}
    if name := next((name for name, pair in of_objectives.items() if pair.ndim > 1), None):
        raise ValueError(f"constraints[{name!r}] has several limits, but that objective is one number")
    if obj_names is None and (name := next((name for name in pairs if re.fullmatch(r"f\d+", name)), None)):
        raise ValueError(f"constraints has the key {name!r}: to limit an objective, name them all with obj_names")

    numbered = default_names("g", n_constraints)
    plain = constraint_names or (numbered if set(pairs) <= set(numbered) else ())
    if n_equalities > len(plain):
        raise ValueError("n_equalities counts only constraint_names; in constraints, equal limits make an equality")
    usual = {name: np.array([-np.inf if k < len(plain) - n_equalities else 0, 0]) for k, name in enumerate(plain)}
    pairs = usual | pairs
    layout = tuple(
        Output(name, pair.shape[1]) if pair.ndim > 1 else Output(name, is_open=name in constraints)
        for name, pair in pairs.items()
    )
    of_columns = np.column_stack([np.empty((2, 0)), *pairs.values()])
    if n_constraints not in (0, len(plain), of_columns.shape[1]):
        raise ValueError(
            f"n_constraints is {n_constraints}, but constraints has limits for {of_columns.shape[1]}. Leave it out, "
            "and give constraint_names for those that must be <= 0"
        )
    return Limits(layout, of_objectives, of_columns)


def in_words(low: float, high: float) -> str:
    """Empty if there is no limit."""
    if low == high:
        return f"= {low:g}"
    if math.isinf(low):
        return "" if math.isinf(high) else f"<= {high:g}"
    return f">= {low:g}" if math.isinf(high) else f"{low:g} to {high:g}"
