"""Reading a Result out of an engine."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable
from typing import Any

from .._native.core import Engine, constants
from .._problem.evaluations import Evaluations
from .._problem.extras import FOLDER
from .._problem.sample import space_of
from .._problem.schema import Schema
from .._tables.messages import counted
from .designs import Designs
from .history import RecordView, designs_of
from .judging import UNIT_OF, fingerprint
from .name_list import NameList
from .result import Result
from .trace import Samples

_TROUBLE = {
    constants.FRONT_OUTSIDE: "No design lies in the wanted region; these are the nearest.",
    constants.FRONT_INFEASIBLE: "No feasible design was found; these infeasible ones violate the constraints least.",
    constants.FRONT_EMPTY: "Every evaluation failed.",
}
_ADVICE = " The front was still advancing, so more evaluations should improve it."

_COUNTERS = frozenset({"n_evals", "n_generations", "n_failed"})
_attribute = object.__getattribute__


class _Unread(Result):
    """A callback's result while only its counters have been read. Reading more turns it into a plain `Result`."""

    def __getattribute__(self, name: str) -> Any:
        if name not in _COUNTERS:
            _fill(self)
        return _attribute(self, name)


def _fill(result: Result) -> None:
    """The lock keeps the run from going on while another thread reads its engine."""
    state = _attribute(result, "__dict__")
    if source := state.get("_source"):
        reporter, details = source
        with reporter.lock:
            if "_source" in state:
                state.update(vars(reporter.result("The run goes on.", details(), is_passing=True)))
                object.__setattr__(result, "__class__", Result)
                del state["_source"]


def _unasked(schema: Schema, front: Designs) -> tuple[str, ...]:
    """The extras that a Program has gathered by itself. Only the study of a Program names its run."""
    return () if "run" not in schema.facts else (FOLDER,) if schema.facts.get("has_read") else tuple(front.extras)


class Reporter:
    """Holds what all results of one problem have in common, since a callback wants one per generation."""

    def __init__(self, engine: Engine, schema: Schema, lock: threading.RLock, view: Callable[[], RecordView]) -> None:
        self._engine, self.schema, self.lock, self._view = engine, schema, lock, view
        problem, self._settings = schema.problem, engine.settings
        self._maximize = tuple(problem["maximize"].astype(bool).tolist())
        units = {UNIT_OF + name: unit.text for name, unit in schema.units.items() if unit.text}
        self._problem = {"function": schema.function_name, **fingerprint(problem), **units}
        self._space = space_of(problem) if self._settings["history"] else None
        self._warmup = problem["warmup"] if problem["region"] and problem["side"] == constants.SIDE_INTERNAL else 0

    def show(
        self, counts: tuple[int, ...], details: Callable[[], str], call: Callable[..., object], callback: object
    ) -> bool:
        """The truth of `call(callback, result)`. The front is only chosen if the result is read, or is kept."""
        result = object.__new__(_Unread)
        state = _attribute(result, "__dict__")
        state["n_evals"], state["n_generations"], state["n_failed"], _ = counts
        state["_source"] = self, details
        reference = weakref.ref(result)
        try:
            return bool(call(callback, result))
        finally:
            del result
            if (kept := reference()) is not None:
                _fill(kept)

    def _estimates(self) -> dict[str, Any]:
        if not self.schema.problem["estimate"]:
            return {}
        (count, shares), outputs = self._engine.agreement(), self.schema.outputs
        names = outputs.objectives.names + outputs.constraints.names
        return {"n_estimates": count, "agreement": dict(zip(names, shares.tolist(), strict=True))}

    def result(
        self,
        ending: str,
        details: str = "",
        *,
        at_limit: bool = False,
        is_cut_short: bool = False,
        is_passing: bool = False,
    ) -> Result:
        """The result so far. `ending` is a sentence on the state of the run. `at_limit` says that its budget is spent,
        and `is_cut_short` that something kept it from going on. The message ends with `details`. A result
        that `is_passing` is a callback's."""
        engine, schema = self._engine, self.schema
        rows, verdict, errors = engine.front()
        front = designs_of(Evaluations(*rows))
        F_error, G_error, counts = errors or (None, None, None)
        n_evals, n_generations, n_failed, _ = engine.counts()
        trouble = (
            "Nothing has been evaluated." if verdict == constants.FRONT_EMPTY and not n_evals else _TROUBLE.get(verdict)
        )
        if n_evals and n_failed == n_evals and not trouble:
            trouble = "Every evaluation failed; these are the designs that were given."
        elif n_evals and n_evals <= self._warmup and verdict in (constants.FRONT_FOUND, constants.FRONT_OUTSIDE):
            trouble = (
                f"The region itself has not been searched: its warmup takes the first "
                f"{counted(self._warmup, 'evaluation')}."
            )

        samples = Samples(*engine.trace())
        ending += _ADVICE * bool(at_limit and samples.advancing and not trouble)

        history = self._view().log_for_later(engine) if self._settings["history"] else None
        if history is not None and not is_passing and (kept := engine.count(constants.PART_HISTORY)) < n_evals:
            is_full = kept >= min(constants.RECORD_ROWS, constants.RECORD_VALUES // sum(engine.sizes))
            ending += f" The history has {kept:,} of the evaluations{'; history=True keeps all' * is_full}."
        if errors and schema.facts.get("looks_for_noise"):
            ending += " One design gave different values, so they are taken as noisy, and the front holds means."
        if isinstance(earlier := schema.facts.get("earlier"), str):
            ending += f" {earlier}"
        ending += details

        return Result(
            **self._estimates(),
            X=front.X,
            F=front.F,
            G=front.G,
            F_error=F_error,
            G_error=G_error,
            counts=counts,
            extras={**front.extras},
            feasible=verdict in (constants.FRONT_FOUND, constants.FRONT_OUTSIDE),
            success=not trouble and not is_cut_short,
            message=f"{trouble} {ending}" if trouble else ending,
            n_evals=n_evals,
            n_generations=n_generations,
            n_failed=n_failed,
            seed=self._settings["seed"],
            population=designs_of(Evaluations(*engine.rows(constants.PART_POPULATION))),
            maximize=self._maximize,
            integrality=schema.integrality,
            var_names=NameList(schema.var_names),
            obj_names=NameList(schema.outputs.objectives.names),
            constraint_names=NameList(schema.outputs.constraints.names),
            _unasked=_unasked(schema, front),
            _samples=samples,
            _entries=schema.entries,
            _problem=self._problem,
            _space=self._space,
            limits=engine.limits(),
            _history=history,
        )
