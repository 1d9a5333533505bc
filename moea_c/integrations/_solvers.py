"""Finds out whether the solvers of an OpenMDAO model have converged, without changing their options.

Setting `err_on_non_converge` would not do. An outer solver swallows the error of an inner one by default, and if it is
told not to, it gives up at an early iteration that it would have recovered from.
"""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from openmdao.core.analysis_error import AnalysisError

# What Broyden's solver and `restart_from_successful` carry from one run to the next, with the values of a new solver.
_FRESH = {"_recompute_jacobian": True, "_prev_fail": False}


def _iterates(system: Any) -> bool:
    return system.nonlinear_solver is not None and "atol" in system.nonlinear_solver.options


def is_breakdown(error: Exception) -> bool:
    """Whether a solver has raised it, as for a singular Jacobian or a bracket without a root, and not a component."""
    modules = [frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)]
    callers = [module for module in modules if not module.startswith(("numpy.", "scipy."))]
    return isinstance(error, RuntimeError | ValueError) and callers[-1].startswith("openmdao.solvers.")


def _override(owner: Any, name: str, method: Callable[..., None], until: ExitStack) -> None:
    """Give this one object another method than that of its class."""
    setattr(owner, name, method)
    until.callback(delattr, owner, name)


class _Watch:
    """One model's first guesses, and how the latest solve of each of its systems has ended.

    Linear solvers are not judged: they only find the steps of a nonlinear one, whose residual says if those were good.
    """

    def __init__(self, model: Any, patches: ExitStack) -> None:
        self._systems = list(model.system_iter(include_self=True, recurse=True))
        # The last step of Newton's method is the first guess of an iterative linear solver.
        vectors = [vector for by_name in model._vectors.values() for vector in by_name.values()]
        self._guesses = [(vector, vector.asarray(copy=True)) for vector in vectors]
        self._failures: dict[Any, str] = {}  # by system, the first cause first
        self._depth = 0  # how many iterative solvers are running
        for system in self._systems:
            _override(system, "_solve_nonlinear", self._watched_solve(system), patches)
            if _iterates(system):
                _override(system.nonlinear_solver, "report_failure", self._noted(system), patches)

    def restart(self) -> None:
        self._failures.clear()
        for vector, guess in self._guesses:
            vector.set_val(guess)
        for system in filter(_iterates, self._systems):
            state = vars(system.nonlinear_solver)
            state.update({name: value for name, value in _FRESH.items() if name in state})

    def _noted(self, system: Any) -> Callable[[str], None]:
        report = system.nonlinear_solver.report_failure

        def note(message: str) -> None:
            self._failures[system] = message
            report(message)

        return note

    def _watched_solve(self, system: Any) -> Callable[[], None]:
        solve, iterates = system._solve_nonlinear, _iterates(system)

        def watched() -> None:
            self._failures.pop(system, None)
            self._depth += iterates
            try:
                solve()
            except AnalysisError as error:
                self._failures[system] = str(error)
                raise
            except Exception as error:
                if not is_breakdown(error):
                    raise
                self._failures[system] = str(error)
                raise AnalysisError(str(error)) from error
            finally:
                self._depth -= iterates
            if iterates and self._failures and system not in self._failures:
                self._acquit_within(system)
            if self._depth == 0 and self._failures:
                cause = next(iter(self._failures.values()))
                self._failures.clear()
                raise AnalysisError(cause)

        return watched

    def _acquit_within(self, outer: Any) -> None:
        """Forgive a failed inner solve whose residual meets the tolerance of the outer solver, which has converged."""
        solver = outer.nonlinear_solver
        tolerance = max(solver.options["atol"], solver.options["rtol"] * solver._norm0)
        for inner in outer.system_iter(recurse=True):
            if inner in self._failures:
                with suppress(AnalysisError):
                    inner._apply_nonlinear()
                    if inner._residuals.get_norm() <= tolerance:
                        del self._failures[inner]


def _models(model: Any) -> Iterator[Any]:
    """The model, and those inside its `SubmodelComp`s."""
    yield model
    for system in model.system_iter(recurse=True):
        if hasattr(system, "_subprob"):
            yield from _models(system._subprob.model)


@contextmanager
def strict_solvers(model: Any) -> Iterator[Callable[[], None]]:
    """Meanwhile a run of the model raises `AnalysisError` unless all of it has converged.

    It yields a function that gives the solvers their first guesses back, so that no design depends on the one before.
    """
    with ExitStack() as patches:
        watches = [_Watch(each, patches) for each in _models(model)]

        def restart() -> None:
            for watch in watches:
                watch.restart()

        yield restart
