"""The total derivatives of an OpenMDAO model, and whether it has declared all that they need.

OpenMDAO computes totals for any model. It takes a partial derivative that is not declared as 0, and without a linear
solver it ignores feedback, both in silence.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from openmdao.api import AnalysisError, ExecComp, Group, ImplicitComponent
from openmdao.core.total_jac import _TotalJacInfo

from moea_c.integrations._solvers import is_breakdown


def _reached(neighbours: Any, starts: Collection[str]) -> set[str]:
    found, waiting = set(starts), list(starts)
    while waiting:
        waiting += (new := set(neighbours[waiting.pop()]) - found)
        found |= new
    return found


def _has_partials(component: Any, relevant: Collection[str]) -> bool:
    """Pairs that are left out are how zeros are stated. A variable that is in no pair has been forgotten."""
    if hasattr(component, "_subprob"):
        inner = component._subprob.model
        return _is_exact(inner, inner._get_dataflow_graph())
    pairs = {
        (of, wrt): meta
        for (of, wrt), meta in component._subjacs_info.items()
        if of in relevant and wrt in relevant and (of != wrt or isinstance(component, ImplicitComponent))
    }
    if any(meta.get("method") == "fd" for meta in pairs.values()):
        return False
    if component.matrix_free or (isinstance(component, ExecComp) and not component._manual_decl_partials):
        return True
    computes = getattr(component, "_has_compute_partials", False) or getattr(component, "_has_linearize", False)
    stated = [pair for pair, meta in pairs.items() if computes or meta.get("method") or _is_set(meta.get("val"))]
    own = (name for side in component._var_abs2meta.values() for name in side if name in relevant)
    return not component._var_abs2meta["input"] or {name for pair in stated for name in pair}.issuperset(own)


def _is_set(constant: Any) -> bool:
    return constant is not None and bool(abs(constant).sum())


def _has_feedback(group: Any, graph: Any) -> bool:
    """Whether data flows against the order in which its children run. `graph` has only the group's own nodes."""
    order = {child.name: k for k, child in enumerate(group._subsystems_myproc)}
    place = {node: order[node.removeprefix(group.pathname).lstrip(".").partition(".")[0]] for node in graph}
    return any(place[source] > place[target] for source, target in graph.edges)


def _is_exact(system: Any, graph: Any, solvers: Sequence[Any] = ()) -> bool:
    """`graph` has the components and variables that matter, and `solvers` are the linear ones around the system."""
    solvers = [*solvers, *filter(None, [system.linear_solver])]
    own = graph.subgraph(node for node in graph if not system.pathname or node.startswith(f"{system.pathname}."))
    if not own:
        return True
    if not isinstance(system, Group):
        is_solved = not isinstance(system, ImplicitComponent) or system._has_solve_linear
        return (is_solved or any(each.supports["implicit_components"] for each in solvers)) and _has_partials(
            system, own
        )
    if system._owns_approx_jac:
        return "cs" in system._approx_schemes
    if not any(each.can_solve_cycle() for each in solvers) and _has_feedback(system, own):
        return False
    own = own.copy()  # a view of a view is slow
    return all(_is_exact(child, own, solvers) for child in system._subsystems_myproc)


def are_declared(model: Any, variables: Collection[str], outputs: Collection[str]) -> bool:
    """Whether every path between these sources has analytic or complex-step derivatives, and the solvers for them."""
    if not model._use_derivatives or not variables:
        return False
    graph = model._get_dataflow_graph()
    relevant = _reached(graph.succ, variables) & _reached(graph.pred, outputs)
    return bool(relevant) and _is_exact(model, graph.subgraph(relevant))


def totals(problem: Any, outputs: list[str], variables: list[str]) -> Callable[[], NDArray[np.float64] | None]:
    """A function that gives them at the model's state, unscaled and in its own units. None if a solver fails."""
    info = _TotalJacInfo(problem, outputs, variables, "array", problem.model._owns_approx_jac, driver_scaling=False)
    info._resp_unit_scalers, info._desvar_unit_scalers = {}, {}  # which it has only for some choices of outputs

    def compute() -> NDArray[np.float64] | None:
        try:
            return np.asarray(info.compute_totals())
        except Exception as error:
            if isinstance(error, AnalysisError) or is_breakdown(error):
                return None
            raise

    return compute
