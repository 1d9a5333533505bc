"""A pymoo problem as `fun`. It is known by its attributes, so pymoo is never imported."""

from __future__ import annotations

import contextlib
import enum
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._problem.definition import Definition
from .._problem.kinds import Choice, Integer, Kind, Option, Real
from .._problem.variables import Variables
from .._tables.inputs import Floats, shown
from .signature import Signature


def is_pymoo_problem(fun: Any) -> bool:
    return not isinstance(fun, type) and all(hasattr(fun, name) for name in ("n_ieq_constr", "n_obj", "evaluate"))


def _listed_options(variable: Any) -> list[Any] | None:
    options = getattr(variable, "options", None)
    return (
        list(options) if isinstance(options, Sequence | np.ndarray) and not isinstance(options, str | bytes) else None
    )


def _label(option: Any) -> str:
    """A text for an option that is the same in every process, as a checkpoint needs. A repr may hold an address."""
    if isinstance(option, tuple | list):
        return f"({', '.join(map(_label, option))})"
    if isinstance(option, Option | np.generic | enum.Enum):
        return str(option)
    return str(getattr(option, "__name__", type(option).__name__))


def _choice(variable: Any) -> Choice:
    """A pymoo Choice as ours. Options that ours does not take are searched by index, under labels."""
    options = _listed_options(variable)
    if options is None:
        return Choice(variable.options)
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        return Choice(options)
    return Choice([f"{index}: {_label(option)}" for index, option in enumerate(options)])


def _key(option: Option) -> tuple[bool, Option]:
    return isinstance(option, bool), option  # True and 1 are different options


def _places(problem: Any, variables: Variables) -> dict[str, dict[Any, int]]:
    """Where the problem has each of our options, but for variables whose options the user's bounds have replaced."""
    theirs, places = getattr(problem, "vars", None), {}
    for entry in variables.entries if isinstance(theirs, Mapping) else ():
        variable = problem.vars.get(entry.name)
        if entry.options and entry.size is None and _listed_options(variable):
            place_of = {_key(option): place for place, option in enumerate(_choice(variable).options)}
            if all(_key(option) in place_of for option in entry.options):
                places[entry.name] = place_of
    return places


def _kind(name: str, variable: Any) -> Kind:
    names = {kind.__name__ for kind in type(variable).__mro__}
    if "Choice" in names:
        return _choice(variable)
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


def _exact_dtype(problem: Any, definition: Definition) -> type:
    """The dtype of the problem's designs: bool or int64 if its vtype asks for it and that holds them exactly."""
    hint, arrays = _dtype(problem).kind, definition.space.arrays
    if hint not in "iub" or not all(e.whole or e.options for e in definition.variables().entries):
        return np.float64
    options = arrays.get("options", np.zeros(0))
    values = np.concatenate([arrays["lower"], arrays["upper"], options])
    if (options % 1).any():
        return np.float64
    return np.bool_ if hint == "b" and np.isin(values, (0, 1)).all() else np.int64


def _bounds(problem: Any) -> Any:
    if isinstance(getattr(problem, "vars", None), Mapping):
        return {name: _kind(name, variable) for name, variable in problem.vars.items()}
    if _dtype(problem).kind == "b":
        return [(0, 1)] * problem.n_var
    if problem.xl is None or problem.xu is None:
        raise TypeError("this pymoo problem has no xl and xu, so bounds are required")
    return np.column_stack([np.broadcast_to(side, problem.n_var) for side in (problem.xl, problem.xu)])


def signature_of(problem: Any, stated: Signature) -> Signature:
    """The signature that the problem states. Bounds of the user's own replace the problem's."""
    n_constraints = problem.n_ieq_constr + problem.n_eq_constr
    for name, given, own in [
        ("n_obj", stated.n_obj, problem.n_obj),
        ("n_constraints", stated.n_constraints, n_constraints),
        ("n_equalities", stated.n_equalities, problem.n_eq_constr),
    ]:
        if given and given != own:
            raise ValueError(f"this pymoo problem has {name}={own}, not {given}; leave it out")
    if stated.args or stated.named:
        raise ValueError("a pymoo problem takes neither args nor named=True")
    is_whole = _dtype(problem).kind in "iub" and not getattr(problem, "vars", None)
    return stated._replace(
        bounds=_bounds(problem) if stated.bounds is None else stated.bounds,
        integrality=True if stated.integrality is None and is_whole else stated.integrality,
        n_obj=problem.n_obj,
        n_constraints=n_constraints,
        n_equalities=problem.n_eq_constr,
        vectorized=not getattr(problem, "elementwise", False),
    )


def _family(problem: Any) -> list[Any]:
    """The problem and those that it holds, as pymoo's wrappers do."""
    found, candidates = {}, [problem]
    while candidates:
        one = candidates.pop()
        if id(one) not in found and not isinstance(one, type) and "n_ieq_constr" in getattr(one, "__dict__", ()):
            found[id(one)] = one
            candidates += vars(one).values()
    return list(found.values())


def _plain_loop(f: Callable[[Any], Any], X: Any) -> list[Any]:
    return [f(x) for x in X]


def has_runner(problem: Any) -> bool:
    runner = getattr(problem, "elementwise_runner", None)
    is_plain = runner is None or type(runner).__name__ == "LoopedElementwiseEvaluation"
    return bool(getattr(problem, "elementwise", False)) and not is_plain


def with_runners(problem: Any, runner_for: Callable[[Any], Any]) -> Any:
    """A shallow copy with other runners. `copy.copy` would drop what the problem excludes from pickles."""
    family, copies = _family(problem), {}
    for one in family:
        kind = type(one)
        if hasattr(kind, "__del__"):  # a copy must not close what the original still holds
            kind = type(kind.__name__, (kind,), {"__del__": lambda _: None})
        copies[id(one)] = object.__new__(kind)
    for one in family:
        state = {name: copies.get(id(value), value) for name, value in vars(one).items()}
        vars(copies[id(one)]).update(state | ({"elementwise_runner": runner_for(one)} if has_runner(one) else {}))
    return copies.get(id(problem), problem)


@dataclass(frozen=True)
class PymooCall:
    problem: Any
    variables: Variables
    dtype: type
    places: dict[str, dict[Any, int]]

    @classmethod
    def of(cls, problem: Any, definition: Definition) -> PymooCall:
        variables = definition.variables()
        if not getattr(problem, "vars", None) and len(variables.names) != problem.n_var:
            raise ValueError(f"bounds has {len(variables.names)} variables; the problem has {problem.n_var}")
        return cls(problem, variables, _exact_dtype(problem, definition), _places(problem, variables))

    def with_plain_loop(self) -> PymooCall:
        if not any(map(has_runner, _family(self.problem))):
            return self
        return replace(self, problem=with_runners(self.problem, lambda _: _plain_loop))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give a worker's copy of the problem a plain loop, since it may have left its runner out of the pickle."""
        vars(self).update(state)
        for one in _family(self.problem):
            vars(one)["elementwise_runner"] = _plain_loop

    def _design(self, x: Floats) -> dict[str, Any]:
        """One design by name, with the problem's own objects as options."""
        design = self.variables.design(x)
        for name, place_of in self.places.items():
            design[name] = self.problem.vars[name].options[place_of[_key(design[name])]]
        return design

    def __call__(self, x: Floats) -> Any:
        problem, X = self.problem, np.atleast_2d(x)
        designs = np.array(list(map(self._design, X))) if getattr(problem, "vars", None) else X.astype(self.dtype)
        counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        wanted = [name for name, count in counts.items() if count]
        # All three, as pymoo asks for them: its wrappers for constraints count on that.
        out = problem.evaluate(designs, return_values_of=list(counts), return_as_dictionary=True)
        F, *others = (np.reshape(out[name], (*x.shape[:-1], counts[name])) for name in wanted)
        return (F, np.concatenate(others, axis=-1)) if others else F
