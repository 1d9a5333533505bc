"""A pymoo problem as `fun`. It is known by its attributes, so pymoo is never imported.

Its `elementwise_runner` gets whole batches, and no design that it has finished is lost.
"""

from __future__ import annotations

import contextlib
import enum
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._problem.definition import Definition
from .._problem.kinds import Choice, Integer, Kind, Option, Real
from .._problem.variables import Variables
from .._tables.inputs import Floats, shown
from .._tables.messages import counted
from .answer import Answer
from .calling import Call
from .evaluators import BatchEvaluator
from .generators import Draws, Watcher
from .signature import Signature

# pymoo's dict of one design's outputs, or an Answer with its error; and the random draws of that evaluation.
_Reply: TypeAlias = tuple[Any, list[Draws]]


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


def _with_runners(problem: Any, runner_for: Callable[[Any], Any]) -> Any:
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
            raise ValueError(f"bounds has {counted(len(variables.names), 'variable')}; the problem has {problem.n_var}")
        return cls(problem, variables, _exact_dtype(problem, definition), _places(problem, variables))

    def with_plain_loop(self) -> PymooCall:
        if not any(map(has_runner, _family(self.problem))):
            return self
        return replace(self, problem=_with_runners(self.problem, lambda _: _plain_loop))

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


def _design_key(design: Any) -> Hashable:
    """What a design is known by, since a runner does not say which row it passes."""
    return id(design) if isinstance(design, Mapping) else np.asarray(design).tobytes()


class _Caught:
    """The function that a runner calls. An error comes back as a value, or the runner would drop its batch."""

    def __init__(self, function: Callable[[Any], Any], watcher: Watcher) -> None:
        self._function, self._watcher = function, watcher
        self.replies: defaultdict[Hashable, list[_Reply]] = defaultdict(list)  # those made in this process

    def __reduce__(self) -> tuple[Any, ...]:
        return _Caught, (self._function, self._watcher)

    def __call__(self, design: Any) -> _Reply:
        replies = self.replies[_design_key(design)]  # before the function can change its design
        try:
            reply = self._watcher.call(partial(self._function, design))
        except Exception as error:
            reply = Answer.nothing(error=error), []  # which can be pickled, whatever the error
        replies.append(reply)
        return reply


@dataclass
class _Batch:
    """Stands in for the runner during one batch, and notes what pymoo's answer cannot hold."""

    size: int
    watcher: Watcher
    errors: dict[int, BaseException] = field(default_factory=dict)  # by row
    draws: list[Draws] = field(default_factory=list)
    stop: BaseException | None = None  # what the runner itself raised

    def run(self, problem: Any, function: Any, X: Any) -> Any:
        """The outputs from the problem's own runner, with NaN for each design that raised or did not finish."""
        if self.stop is not None:  # a wrapper evaluates again
            raise self.stop
        if hasattr(function, "problem"):
            function.problem = problem  # what `_evaluate` counts or keeps belongs in the user's object, not in our copy
        if len(X) != self.size:  # a wrapper's own designs
            return problem.elementwise_runner(function, X)
        caught, keys = _Caught(function, self.watcher), list(map(_design_key, X))
        try:
            replies = list(problem.elementwise_runner(caught, X))
        except BaseException as error:
            unfinished: _Reply = Answer.nothing(error=error), []
            self.stop, replies = error, [(caught.replies[key] or [unfinished]).pop(0) for key in keys]
        outs = [out for out, _ in replies]
        self.draws += [each for _, draws in replies for each in draws]
        good = next((out for out in outs if not isinstance(out, Answer)), {"F": np.zeros(problem.n_obj)})
        for row, out in enumerate(outs):
            if isinstance(out, Answer) and out.error is not None:
                self.errors[row] = out.error
                outs[row] = good | {name: np.full(np.shape(good[name]), np.nan) for name in "FGH" if name in good}
        return outs


@dataclass(frozen=True)
class RunnerEvaluator(BatchEvaluator):
    """Gives a problem's runner whole batches, in which each design fails or succeeds alone. Only for this thread."""

    fun: PymooCall
    watcher: Watcher = field(default_factory=Watcher)

    def evaluate(self, X: Floats, n_obj: int | None, deadline: float, call: Call) -> Answer:
        n, batch = len(X), _Batch(len(X), self.watcher)
        problem = _with_runners(self.fun.problem, lambda one: partial(batch.run, one))
        answer = BatchEvaluator.evaluate(
            replace(self, fun=replace(self.fun, problem=problem)), X, n_obj, deadline, call
        )
        outcomes = {
            row: self._after_error(error, 1, n_obj) for row, error in batch.errors.items() if error is not batch.stop
        }
        stops = [] if batch.stop is None else [self._after_error(batch.stop, n, n_obj)]
        outcomes |= {row: stops[0] for row in batch.errors if row not in outcomes}
        if outcomes and len(answer.F) == n:
            answer = self._without_unfinished(answer, outcomes)
        for outcome in [*stops, *outcomes.values()]:
            answer.error = outcome.error if answer.error is None else answer.error
            answer.setback = answer.setback or outcome.setback
        answer.draws = batch.draws
        return answer

    def _without_unfinished(self, answer: Answer, outcomes: Mapping[int, Answer]) -> Answer:
        """The rows that succeeded or count as failed. `outcomes` has the answer of each row that has no values."""
        rows = range(len(answer.F))
        for values in (answer.F, answer.G):
            if values is not None:
                values[list(outcomes)] = np.nan  # the problem may have replaced NaN
        answer.errors = [(outcomes[row].errors or [None])[0] if row in outcomes else None for row in rows]
        finished = np.array([row not in outcomes or len(outcomes[row].F) > 0 for row in rows])
        kept = answer.only(finished)
        kept.order = np.argsort(~finished, kind="stable")
        return kept
