"""From the several ways to state constraints to one: a pair of limits for each output."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._tables import inputs
from .._tables.inputs import Floats, shown
from .._tables.messages import counted
from .._tables.names import Names, default_names
from .vectors import Layout, Output

Constraints: TypeAlias = Mapping[str, Sequence[Any]]
_FREE = np.array([-np.inf, np.inf])
_AT_MOST_ZERO, _ZERO = np.array([-np.inf, 0]), np.zeros(2)  # of the constraints that have no limits of their own


def _side(given: Any, free: float, source: str, name: str) -> Floats:
    values = inputs.side_of_limits(given, free, source, [name])
    if values.ndim > 1 or not values.size or np.isnan(values).any():
        raise ValueError(f"{source} must be None, a number, or a flat sequence of them; got {shown(given)}")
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
    low, high = _side(given[0], -np.inf, f"low of {source}", name), _side(given[1], np.inf, f"high of {source}", name)
    if low.ndim and high.ndim and low.shape != high.shape:
        raise ValueError(f"{source} has {counted(len(low), 'lower limit')} and {counted(len(high), 'upper one')}")
    low, high = limits = np.array(np.broadcast_arrays(low, high))
    if not np.all((low <= high) & (low < np.inf) & (high > -np.inf)):
        raise ValueError(f"{source} is {shown(given)}, which no finite value meets; expected low <= high")
    return limits


class Limits(NamedTuple):
    pairs: dict[str, Floats]  # of every constraint, and of each objective that has limits
    layout: Layout  # empty if no constraint could be a vector, since no output has limits of its own
    # Keys that are an objective's name in another letter case. Each limits that objective, unless the answers turn out
    # to have an output of exactly its name, which then joins the layout.
    aliases: dict[str, str]

    def problem(self, objectives: Names, layout: Layout) -> dict[str, Any]:
        """The fields of the C problem, for a layout that may have learnt more."""
        if all(pair is _AT_MOST_ZERO or pair is _ZERO for pair in self.pairs.values()):  # the core's defaults
            return {"n_equalities": sum(pair is _ZERO for pair in self.pairs.values())}
        own = {output.name for output in layout}
        keys = {name: key for key, name in self.aliases.items() if key not in own}
        first = [self.pairs.get(keys.get(name, name), _FREE) for name in objectives.names]
        rest = [np.broadcast_to(self.pairs[output.name].reshape(2, -1), (2, output.width)) for output in layout]
        return dict(zip(("output_lower", "output_upper"), np.column_stack(first + rest).copy(), strict=True))


def read_limits(
    constraints: Constraints | None,
    obj_names: Sequence[str] | None,
    constraint_names: Sequence[str] | None,
    n_constraints: int,
    n_equalities: int,
) -> Limits:
    """The layout of G and each output's limits. Constraints stated by name or number come first, by default <= 0."""
    if constraints is None and not n_constraints and not inputs.whole(n_equalities, "n_equalities"):
        return Limits({}, (), {})
    constraints = {} if constraints is None else constraints
    if not isinstance(constraints, Mapping):
        raise TypeError(f'constraints must be a dict such as {{"gain": (75, None)}}; got {shown(constraints)}')
    pairs = {name: _pair(constraints[name], name) for name in inputs.names(constraints, "the keys of constraints")}
    objectives = Names(tuple(obj_names or ()), "objectives", others=tuple(constraint_names or ()))
    meant = {objectives.meant_by(key): key for key, pair in pairs.items() if pair.ndim == 1}
    aliases = {key: name for name, key in meant.items() if name and name not in pairs}
    of_objectives = {name: pairs.pop(name) for name in (*objectives.names, *aliases) if name in pairs}
    if name := next((name for name, pair in of_objectives.items() if pair.ndim > 1), None):
        raise ValueError(f"constraints[{name!r}] has several limits, but that objective is one number")
    if obj_names is None and (name := next((name for name in pairs if re.fullmatch(r"f\d+", name)), None)):
        raise ValueError(f"constraints has the key {name!r}: to limit an objective, name them all with obj_names")

    numbered = default_names("g", n_constraints)
    plain = constraint_names or (numbered if set(pairs) <= set(numbered) else ())
    if (n_inequalities := len(plain) - inputs.whole(n_equalities, "n_equalities")) < 0:
        raise ValueError(
            f"n_equalities is {n_equalities}, and must be at most n_constraints or the number of constraint_names, "
            "which include them. In constraints, equal limits make an equality"
        )
    pairs = {name: _AT_MOST_ZERO if k < n_inequalities else _ZERO for k, name in enumerate(plain)} | pairs
    if not constraints:
        return Limits(pairs, (), {})
    layout = tuple(
        Output(name, pair.shape[1]) if pair.ndim > 1 else Output(name, is_open=name in constraints)
        for name, pair in pairs.items()
    )
    if n_constraints not in (0, len(plain), n_columns := sum(output.width for output in layout)):
        raise ValueError(
            f"n_constraints is {n_constraints}, but constraints has limits for {n_columns}. Leave it out, "
            "and give constraint_names for those that must be <= 0"
        )
    return Limits(pairs | of_objectives, layout, aliases)


def in_words(low: float, high: float) -> str:
    """A pair of limits as text, such as ">= 75"; empty if both sides are free."""
    if low == high:
        return f"= {low:g}"
    if math.isinf(low):
        return "" if math.isinf(high) else f"<= {high:g}"
    return f">= {low:g}" if math.isinf(high) else f"{low:g} to {high:g}"


def about_alias(key: str, name: str, otherwise: str) -> str:
    return (
        f"the key {key!r} of constraints could be the objective {name!r}, or {otherwise}. Spell it as the objective, "
        "or list it in constraint_names too"
    )
