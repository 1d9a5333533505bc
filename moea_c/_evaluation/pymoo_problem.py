"""A pymoo problem as `fun`. It is known by its attributes, so pymoo is never imported."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._spec.inputs import Floats, shown
from .._spec.kinds import Choice, Integer, Kind, Real
from .._spec.variables import Variables


def is_pymoo_problem(fun: Any) -> bool:
    return not isinstance(fun, type) and all(hasattr(fun, name) for name in ("n_ieq_constr", "n_obj", "evaluate"))


def _kind(name: str, variable: Any) -> Kind:
    names = {kind.__name__ for kind in type(variable).__mro__}
    if "Choice" in names:
        return Choice(variable.options)
    if "Binary" in names:
        return Choice([False, True])
    if names.isdisjoint(("Real", "Integer")) or None in variable.bounds:
        raise TypeError(f"the pymoo variable {name!r} must be a Choice, a Binary or have bounds; got {shown(variable)}")
    return (Integer if "Integer" in names else Real)(*variable.bounds)


def _dtype(problem: Any) -> np.dtype[Any]:
    try:
        return np.dtype(getattr(problem, "vtype", None) or float)
    except TypeError:
        return np.dtype(float)


def _bounds(problem: Any) -> Any:
    if isinstance(getattr(problem, "vars", None), Mapping):
        return {name: _kind(name, variable) for name, variable in problem.vars.items()}
    if _dtype(problem).kind == "b":
        return [(0, 1)] * problem.n_var
    if problem.xl is None or problem.xu is None:
        raise TypeError("this pymoo problem has no xl and xu, so bounds are required")
    return np.column_stack([np.broadcast_to(side, problem.n_var) for side in (problem.xl, problem.xu)])


def arguments_of(problem: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `minimize` that the problem brings. Bounds of the user's own replace its."""
    own = {
        "n_obj": problem.n_obj,
        "n_constraints": problem.n_ieq_constr + problem.n_eq_constr,
        "n_equalities": problem.n_eq_constr,
    }
    for name, value in own.items():
        if given[name] and given[name] != value:
            raise ValueError(f"this pymoo problem has {name}={value}, not {given[name]}; leave it out")
    if given["args"] or given["named"]:
        raise ValueError("a pymoo problem takes neither args nor named=True")
    if given["bounds"] is None:
        own["bounds"] = _bounds(problem)
    if given["integrality"] is None and _dtype(problem).kind in "iub" and not getattr(problem, "vars", None):
        own["integrality"] = True
    return own | {"vectorized": not getattr(problem, "elementwise", False)}


@dataclass(frozen=True)
class PymooCall:
    problem: Any
    variables: Variables

    def __post_init__(self) -> None:
        if not getattr(self.problem, "vars", None) and len(self.variables.names) != self.problem.n_var:
            raise ValueError(f"bounds has {len(self.variables.names)} variables; the problem has {self.problem.n_var}")

    def __call__(self, x: Floats) -> Any:
        problem, X = self.problem, np.atleast_2d(x)
        mixed = getattr(problem, "vars", None)
        designs = np.array([self.variables.design(row) for row in X]) if mixed else X.astype(_dtype(problem))
        counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        wanted = [name for name, count in counts.items() if count]
        out = problem.evaluate(designs, return_values_of=wanted, return_as_dictionary=True)
        F, *others = (np.reshape(out[name], (*x.shape[:-1], counts[name])) for name in wanted)
        return (F, np.concatenate(others, axis=-1)) if others else F
