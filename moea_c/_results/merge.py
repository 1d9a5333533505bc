"""The front of several runs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import core
from .._native.core import Engine, constants
from .._spec import inputs
from .._spec.inputs import Floats
from .extras import column_of
from .pick import pick
from .record import Designs
from .result import Result

_Rows = NDArray[np.intp]


def _description(result: Result) -> dict[str, Any]:
    """None where it is not known: in an earlier release's result, or for the objectives if no evaluation succeeded."""
    outputs = {"objectives": result.obj_names, "maximize": result.maximize, "noisy": result.counts is not None}
    entries = [(entry.name, entry.log, entry.options) for entry in result._entries or () if entry.log or entry.options]
    return {
        **result._problem,
        "variables": (result.var_names, result.integrality, entries),
        "constraints": result.constraint_names,
        **(outputs if len(result.F) else {}),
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


def _joined(parts: Sequence[Result | Designs]) -> Designs:
    keys = dict.fromkeys(key for part in parts for key in part.extras)
    values = {
        key: [v for part in parts for v in (part.extras[key].tolist() if key in part.extras else [None] * len(part.X))]
        for key in keys
    }
    rows = (np.vstack([getattr(part, name) for part in parts]) for name in "XFG")
    return Designs(*rows)._with({key: column_of(column) for key, column in values.items()})


def _distinct(values: Floats, rows: _Rows) -> _Rows:
    """The first of the rows for each distinct row of values, in the order of these."""
    return rows[np.unique(values[rows] + 0.0, axis=0, return_index=True)[1]]


def _check_same_values(designs: Designs) -> None:
    _, first, copy_of = np.unique(designs.X + 0.0, axis=0, return_index=True, return_inverse=True)
    if not np.allclose(designs.F, designs.F[first[copy_of.ravel()]], rtol=1e-3, atol=1e-12):
        raise ValueError(
            "the results are of different problems: they give one design different objectives. "
            "If the function is random or measured, run it with noisy=True"
        )


def _least_violating(G: Floats, n_equalities: int) -> _Rows:
    """Each violation counts as a share of the worst of its constraint, as it does in a run."""
    is_equality = np.arange(G.shape[1]) >= G.shape[1] - n_equalities
    excess = np.nan_to_num(np.where(is_equality, np.abs(G), np.maximum(G, 0)))
    total = (excess / np.maximum(excess.max(axis=0), np.finfo(float).tiny)).sum(axis=1)
    return np.flatnonzero(total == total.min())


def _best(F: Floats, size: int) -> _Rows:
    """As the default algorithm chooses its result, with the rows' numbers for designs."""
    if size == 1:
        return np.array([pick(F, None)])
    problem = {"lower": np.zeros(1), "upper": np.full(1, float(len(F))), "n_obj": F.shape[1], "equality_tol": 0.0}
    unused = dict.fromkeys(["n_constraints", "n_equalities", "region", "side", "warmup"], 0)
    engine = Engine.create(
        problem | unused | dict.fromkeys(["integrality", "maximize", "limits"]),
        {"algorithm": constants.ADAPTIVE, "pop_size": size, "batch": len(F)},
    )
    engine.start_from(np.arange(float(len(F)))[:, None], F, None, None)
    return engine.front()[0][0][:, 0].astype(np.intp)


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
    first, designs = fronts[0], _joined(fronts)
    noisy = {
        name: np.concatenate([getattr(result, name) for result in fronts])
        for name in ("F_error", "G_error", "counts")
        if first.counts is not None
    }

    rows, F = np.arange(len(designs.F)), np.where(first.maximize, -designs.F, designs.F)
    if noisy:
        rows = _distinct(designs.X, np.argsort(-noisy["counts"], kind="stable"))
    else:
        _check_same_values(designs)
    if not first.feasible and len(rows):
        rows = rows[_least_violating(designs.G[rows], first._problem.get("equalities", [0])[0])]
    rows = _distinct(designs.F, rows[core.is_nondominated(F[rows], None)])
    if size is not None and size < len(rows):
        rows = rows[np.sort(_best(F[rows], size))]

    histories = [history for result in found if (history := result.history) is not None]
    success = any(result.success for result in fronts)
    fields: dict[str, Any] = {name: values[rows] for name, values in (designs._asdict() | noisy).items()}
    fields |= {
        name: sum(getattr(result, name) for result in given) for name in ("n_evals", "n_generations", "n_failed")
    }
    return replace(
        first,
        **fields,
        extras={key: column[rows] for key, column in designs.extras.items()},
        success=success,
        message=f"Merged from {len(given)} run{'s' * (len(given) > 1)}."
        + f" The first: {first.message}" * (not success),
        seed=given[0].seed,
        population=_joined([result.population for result in found]),
        limits=None,
        _samples=None,
        _history=_joined(histories) if len(histories) == len(found) else None,
    )
