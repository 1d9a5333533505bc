"""The front of several runs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native.core import constants
from .._problem.conditions import CONDITIONS
from .._tables import inputs
from .._tables.inputs import Floats
from .._tables.messages import counted
from .designs import Designs, joined, widened
from .history import joined_logs
from .judging import OUTPUT_LIMITS, engine_for
from .pick import pick
from .result import Result

_Rows = NDArray[np.intp]


def _has_objectives(result: Result) -> bool:
    """A run that never saw one may not know their number."""
    return result.feasible or bool(np.isfinite(result.F).any())


def _description(result: Result) -> dict[str, Any]:
    """None where it is not known: in an earlier release's result, or for the objectives if there were none."""
    outputs = {"objectives": result.obj_names, "maximize": result.maximize}
    entries = [(entry.name, entry.log, entry.options) for entry in result._entries or () if entry.log or entry.options]
    return {
        **result._problem,
        OUTPUT_LIMITS: (result._problem.get(OUTPUT_LIMITS) or ())
        if result._problem and _has_objectives(result)
        else None,
        "variables": (result.var_names, result.integrality, entries),
        CONDITIONS: result._problem.get(CONDITIONS, []),
        "constraints": result.constraint_names,
        "noise": result.counts is not None if len(result.F) else None,
        **(outputs if _has_objectives(result) else {}),
    }


def _check_same_problem(results: Sequence[Result]) -> None:
    first: dict[str, tuple[int, Any]] = {}
    for number, result in enumerate(results):
        if not isinstance(result, Result):
            raise TypeError(f"results[{number}] must be an mc.Result; got {inputs.shown(result)}")
        for name, value in _description(result).items():
            if value is not None and first.setdefault(name, (number, value))[1] != value:
                raise ValueError(
                    f"results {first[name][0]} and {number} are of different problems: they differ in their {name}"
                )


def _distinct(values: Floats, rows: _Rows) -> _Rows:
    """The first of the rows for each distinct row of values, in the order of these."""
    return rows[np.unique(values[rows] + 0.0, axis=0, return_index=True)[1]]


def _check_same_values(designs: Designs) -> None:
    _, first, copy_of = np.unique(designs.X + 0.0, axis=0, return_index=True, return_inverse=True)
    if not np.allclose(designs.F, designs.F[first[copy_of.ravel()]], rtol=1e-3, atol=1e-12, equal_nan=True):
        raise ValueError(
            "the results are of different problems: they give one design different objectives. "
            "If the function is random or measured, run it with noisy=True"
        )


def _front_of(F: Floats, G: Floats, maximize: Sequence[bool], facts: Mapping[str, Any], size: int | None) -> _Rows:
    """The rows that the result of one run would have, which the core chooses: their numbers stand for designs.

    They are told within one batch, so none is dropped before that choice.
    """
    n = len(F)
    settings: dict[str, float] = {"algorithm": constants.NSGA2, "pop_size": n + 2}
    if size is not None and 1 < size < n:
        settings = {"algorithm": constants.ADAPTIVE, "pop_size": size, "batch": n + 1}
    engine = engine_for(F, G, facts, settings, maximize)
    engine.tell(np.arange(float(n))[:, None], F, G)
    rows = engine.front()[0][0][:, 0].astype(np.intp)
    return rows[[pick(np.where(maximize, -F[rows], F[rows]), None)]] if size == 1 and n else rows


def merge(results: Iterable[Result], size: int | None = None) -> Result:
    """The front of several runs of one problem, such as other seeds, or regions that were searched side by side.

    Feasible designs go before all others. The counts of evaluations add up, the populations and histories are joined,
    and `seed` is that of the first run. A noisy design that several runs hold keeps the estimate with most evaluations.

    Args:
        results: They must agree in their variables, bounds, objectives and constraints.
        size: The most rows to keep, chosen as `Adaptive` chooses its result. None keeps all that are non-dominated.
    """
    if isinstance(results, Result) or not isinstance(results, Iterable):
        raise TypeError(f"results must be a list of mc.Result; got {type(results).__name__}")
    if not (given := list(results)):
        raise ValueError("results is empty")
    size = None if size is None else inputs.whole(size, "size", 1)
    _check_same_problem(given)
    found = [result for result in given if len(result.F)] or given[:1]
    fronts = [result for result in found if result.feasible] or found
    first = next(filter(_has_objectives, fronts), fronts[0])
    n_obj = first.F.shape[1]
    designs = joined([Designs(r.X, r.F, r.G)._with(r.extras) for r in fronts], n_obj)
    noisy: dict[str, Any] = {}
    if first.counts is not None:
        noisy = {name: np.concatenate([getattr(result, name) for result in fronts]) for name in ("G_error", "counts")}
        noisy["F_error"] = np.vstack([widened(r.F_error, n_obj) for r in fronts if r.F_error is not None])
        rows = _distinct(designs.X, np.argsort(-noisy["counts"], kind="stable"))
    else:
        rows = np.arange(len(designs.F))
        _check_same_values(designs)
    # Feasible rows need no second look, and release 0.1 did not save which constraints are equalities.
    facts = next((r._problem for r in [first, *given] if "equalities" in r._problem), {})
    G, facts = (designs.G[:, :0], {}) if first.feasible else (designs.G, facts)
    rows = rows[_front_of(designs.F[rows], G[rows], first.maximize, facts, size)]

    logs = [log for result in given if (log := result._log) is not None]
    success = any(result.success for result in fronts)
    fields: dict[str, Any] = {name: values[rows] for name, values in (designs._asdict() | noisy).items()}
    fields |= {
        name: sum(getattr(result, name) for result in given)
        for name in ("n_evals", "n_generations", "n_failed", "n_estimates")
    }
    return replace(
        first,
        **fields,
        extras={key: column[rows] for key, column in designs.extras.items()},
        success=success,
        message=f"Merged from {counted(len(given), 'run')}." + f" The first: {first.message}" * (not success),
        seed=given[0].seed,
        population=joined([result.population for result in found], n_obj),
        limits=None,
        agreement={},
        _unasked=tuple(dict.fromkeys(name for result in given for name in result._unasked)),
        _samples=None,
        _space=next((result._space for result in given if result._space), None),
        _history=joined_logs(logs, n_obj) if all(result._log is not None for result in found) else None,
    )
