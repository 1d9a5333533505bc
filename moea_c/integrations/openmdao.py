"""A driver for OpenMDAO."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import moea_c as mc

try:
    import openmdao
    from openmdao.core import driver as host
    from openmdao.core.analysis_error import AnalysisError
    from openmdao.utils.units import convert_units

    from moea_c.integrations._solvers import strict_solvers
    from moea_c.integrations._totals import are_declared, totals
except ImportError as error:
    raise ImportError(
        "this needs OpenMDAO: run `pip install openmdao`, or install moea-c with its `openmdao` extra"
    ) from error

__all__ = ["Driver"]

_Floats: TypeAlias = NDArray[np.float64]

# Before 3.44, bounds and limits were stored scaled.
_LEAST_VERSION, _ADVICE = (3, 44), "This driver has been run with OpenMDAO 3.44.0 to 3.45.1: install one of these"
_PRIVATE_NAMES = (
    *("_problem", "_designvars", "_objs", "_cons", "_run_solve_nonlinear", "_get_name", "_get_recorder_metadata"),
    *("_check_for_missing_objective", "_check_for_invalid_desvar_values"),
)
_REFUSED = {
    **dict.fromkeys(
        ("fun", "bounds", "vectorized", "args", "named", "setup", "n_obj", "obj_names", "n_constraints"),
        "the model states the problem",
    ),
    **dict.fromkeys(("n_equalities", "constraint_names", "constraints"), "use the model's add_constraint"),
    **dict.fromkeys(("workers", "asynchronous", "timeout"), "the model runs in this process, one design at a time"),
}
_DEFAULTS = {name: parameter.default for name, parameter in inspect.signature(mc.minimize).parameters.items()}
_DEFAULTS["jac"] = None
_OPTIONS = [name for name in _DEFAULTS if name not in _REFUSED]
_INFINITE = 1e30  # older models write this for a side that is free
# One tolerance serves all our equalities, so it is the least of theirs. One that is so much wider becomes a band.
_DEFAULT_TOLERANCE = 1e-4  # that of `minimize`
_WIDER = 100
_MOST_DERIVATIVES = 10_000_000  # that `minimize` takes


class _Quantity:
    """A design variable, an objective or a constraint: flat, unscaled, and in the units of the model's variable."""

    def __init__(self, model: Any, name: str, meta: Mapping[str, Any]) -> None:
        self._model, self.name, self._meta = model, name, meta
        self.key, self.source = name, meta["source"]  # by which OpenMDAO knows it, and its variable
        source = model._var_allprocs_abs2meta["output"].get(meta["source"])
        self._units, self.is_whole = source and source["units"], source is None  # which a discrete one is
        whole = np.asarray(model.get_val(meta["source"]))
        places = np.arange(whole.size).reshape(-1 if meta["flat_indices"] else whole.shape)
        self._places = np.ravel(places if meta["indices"] is None else places[meta["indices"]()])
        self.size = len(self._places)

    def has_totals(self) -> bool:
        """OpenMDAO's totals take indices for flat ones, where its values take them for whole rows."""
        indices = self._meta["indices"]
        return not self.is_whole and (indices is None or np.size(indices.shaped_array()) == self.size)

    def get(self) -> _Floats:
        return np.asarray(self._model.get_val(self._meta["source"]), float).flat[self._places]

    def set(self, values: _Floats) -> None:
        whole = np.array(self._model.get_val(self._meta["source"]))
        whole.flat[self._places] = values
        self._model.set_val(self._meta["source"], whole if whole.ndim else whole.item())

    def _spread(self, key: str, absent: float) -> _Floats:
        return np.resize(np.array(absent if self._meta.get(key) is None else self._meta[key], float), self.size)

    def _converted(self, values: _Floats) -> _Floats:
        return np.array(convert_units(values, self._meta["units"], self._units))

    def limits(self) -> tuple[_Floats, _Floats]:
        sides = ("equals", "equals") if self._meta.get("equals") is not None else ("lower", "upper")
        low, high = self._spread(sides[0], -np.inf), self._spread(sides[1], np.inf)
        low[low <= -_INFINITE], high[high >= _INFINITE] = -np.inf, np.inf
        return self._converted(low), self._converted(high)

    def unit(self) -> _Floats:
        """The change that its scaling makes 1. It is negative where that turns the quantity round."""
        return self._converted(1 / self._spread("total_scaler", 1)) - self._converted(np.zeros(self.size))

    def as_given(self, values: _Floats) -> Any:
        return values.item() if self.size == 1 else values

    def kind(self) -> mc.Real | mc.Integer:
        low, high = self.limits()
        if not np.isfinite([low, high]).all():
            raise ValueError(f"the design variable {self.name!r} needs a finite lower and upper in add_design_var")
        size = self.size if self.size > 1 else None
        if self.is_whole:
            return mc.Integer(self.as_given(np.ceil(low)), self.as_given(np.floor(high)), size=size)
        return mc.Real(self.as_given(low), self.as_given(high), size=size)

    def column_names(self) -> list[str]:
        return [self.name] if self.size == 1 else [f"{self.name}[{k}]" for k in range(self.size)]


def _tolerances(constraint: _Quantity, scaled_tol: float | None) -> _Floats:
    """As in any driver, a tolerance is one of scaled values. The default also follows a small target."""
    if scaled_tol is not None:
        return scaled_tol * abs(constraint.unit())
    size = abs(constraint.limits()[0])
    return _DEFAULT_TOLERANCE * np.minimum(abs(constraint.unit()), np.where((size > 0) & (size < 1), size, np.inf))


def _limits(constraints: list[_Quantity], scaled_tol: float | None) -> dict[str, Any]:
    """The arguments of `minimize` that state them."""
    sides = [(*each.limits(), _tolerances(each, scaled_tol)) for each in constraints]
    least = min((tol for low, high, tols in sides for tol in tols[low == high].tolist()), default=scaled_tol)
    limits = {}
    for each, (low, high, tols) in zip(constraints, sides, strict=True):
        band = np.where((low == high) & (tols > _WIDER * (least or 0)), tols, 0)
        limits[each.name] = each.as_given(low - band), each.as_given(high + band)
    return {"constraints": limits or None, "equality_tol": least}


def _numbers(outputs: list[_Quantity]) -> _Floats:
    """Their values in a row. A NaN among them fails the evaluation."""
    values = np.concatenate([each.get() for each in outputs])
    if np.isnan(values).any():
        raise AnalysisError(f"NaN in {', '.join(each.name for each in outputs if np.isnan(each.get()).any())}")
    return values


class Driver(host.Driver):  # type: ignore[misc]
    """Finds the Pareto front of an OpenMDAO model: `problem.driver = Driver(max_evals=2000)`.

    Its options are those of `minimize`, but for the ones that state the problem or start workers, and are also in
    `driver.options`. After `run_driver`, `driver.front` is the `Result`, in the units of the model's variables and
    without their scaling, and the model is at the design `front.pick()`.

    With `jac=None` it uses the model's total derivatives if they are analytic or by complex step on every path from a
    design variable to an output. True uses them in any case, and False never. They are not recorded or printed,
    whatever `record_derivatives` and `debug_print` say.

    An output that is also a design variable is called `t (objective)`. An inner solver may stop early if its residual
    meets the outer one's tolerance.
    """

    def __init__(self, **options: Any) -> None:
        for name in _REFUSED.keys() & options.keys():
            if options.pop(name) is not _DEFAULTS[name]:
                raise TypeError(f"Driver has no option {name!r}: {_REFUSED[name]}")
        super().__init__(**options)
        version = openmdao.__version__
        if tuple(map(int, re.findall(r"\d+", version)[:2])) < _LEAST_VERSION:
            raise RuntimeError(f"OpenMDAO {version} is too old. {_ADVICE}")
        if missing := [name for name in _PRIVATE_NAMES if not hasattr(self, name)]:
            raise RuntimeError(f"OpenMDAO {version} lacks {', '.join(missing)}. {_ADVICE}")
        for feature in ("optimization", "multiple_objectives", "integer_design_vars"):
            self.supports[feature] = True
        for kind in ("inequality", "equality", "two_sided", "linear"):
            self.supports[f"{kind}_constraints"] = True
        self.supports["distributed_design_vars"] = False
        self.front: mc.Result | None = None
        self._failure: str | None = None

    def _declare_options(self) -> None:
        for name in _OPTIONS:
            self.options.declare(name, _DEFAULTS[name], desc="As in moea_c.minimize", recordable=False)

    def _get_name(self) -> str:
        return "moea_c"

    def _get_recorder_metadata(self, case_name: str) -> dict[str, Any]:
        metadata: dict[str, Any] = super()._get_recorder_metadata(case_name)
        return metadata | ({} if self._failure is None else {"success": 0, "msg": self._failure})

    def _start_at(self, x: _Floats) -> None:
        self._restart_solvers()
        for variable, values in zip(self._variables, np.split(x, self._ends), strict=False):
            variable.set(values)

    def _evaluate(self, x: _Floats) -> Any:
        self._start_at(x)
        with host.RecordingDebugging(self._get_name(), self.iter_count, self):
            self.iter_count += 1
            self._failure = None
            try:
                self._run_solve_nonlinear()
                values = [_numbers(group) for group in (self._objectives, self._constraints) if group]
            except BaseException as error:
                self._failure = str(error)
                self._problem().model._clear_iprint()
                if not isinstance(error, AnalysisError):
                    raise
                return {"analysis_error": self._failure}
        return tuple(values) if self._constraints else values[0]

    def _may_use_totals(self, options: Mapping[str, Any]) -> bool:
        outputs, algorithm = self._objectives + self._constraints, options["algorithm"]
        variables = [each for each in self._variables if not each.is_whole]
        return (
            (algorithm is None or type(algorithm) is mc.Adaptive)
            and not options["noisy"]
            and all(each.has_totals() for each in outputs + variables)
            and self._ends[-1] * sum(each.size for each in outputs) <= _MOST_DERIVATIVES
            and are_declared(
                self._problem().model, [each.source for each in variables], [each.source for each in outputs]
            )
        )

    @host.DriverResult.track_stats(kind="deriv")  # type: ignore[untyped-decorator]
    def _counted(self, compute: Callable[[], _Floats | None]) -> _Floats | None:
        """So that `result` has the number and the time of the totals, as with any driver."""
        return compute()

    def _jac(self) -> Callable[[_Floats], _Floats | None]:
        """It is called straight after `_evaluate`, so the model is at its design."""
        outputs = [each.key for each in self._objectives + self._constraints]
        is_real = np.concatenate([np.full(each.size, not each.is_whole) for each in self._variables])
        compute = totals(self._problem(), outputs, [each.key for each in self._variables if not each.is_whole])

        def jac(x: _Floats) -> _Floats | None:
            if (found := self._counted(compute)) is None:
                return None
            J = np.zeros((len(found), len(x)))
            J[:, is_real] = found
            return J

        return jac

    def _mark_whole(self, marks: Any) -> None:
        names = [variable.name for variable in self._variables]
        if not isinstance(marks, Mapping) and np.shape(marks) in ((), (len(names),)):
            marks = dict(zip(names, np.resize(marks, len(names)), strict=True))
        if not isinstance(marks, Mapping) or not marks.keys() <= set(names):
            raise ValueError(f"integrality must have a bool for each of {names}, or be a dict of some; got {marks!r}")
        for variable in self._variables:
            variable.is_whole |= bool(marks.get(variable.name))

    def _arguments(self, start: _Floats) -> dict[str, Any]:
        options = {name: self.options[name] for name in _OPTIONS}
        options |= _limits(self._constraints, options["equality_tol"])
        self._mark_whole(marks := options.pop("integrality"))
        options["bounds"] = {variable.name: variable.kind() for variable in self._variables}
        options["obj_names"] = [name for objective in self._objectives for name in objective.column_names()]
        if options["maximize"] is False or isinstance(options["maximize"], Mapping):
            turned = np.concatenate([objective.unit() < 0 for objective in self._objectives]).tolist()
            options["maximize"] = dict(zip(options["obj_names"], turned, strict=True)) | dict(options["maximize"] or {})
        if options["jac"] is True or (options["jac"] is None and self._may_use_totals(options)):
            options["jac"] = self._jac()
        low, high = np.hstack([variable.limits() for variable in self._variables])
        may_start_there = marks is None and all(options[name] is None for name in ("x0", "linear", "precheck"))
        return options | ({"x0": [start]} if may_start_there and ((low <= start) & (start <= high)).all() else {})

    def run(self) -> bool:
        """Whether it has failed, as OpenMDAO wants to know."""
        self.result.reset()
        self.front, self.iter_count = None, 0
        if self._problem().comm.size > 1:
            raise RuntimeError("this driver runs in one process, and not under MPI")
        if not self._designvars:
            raise RuntimeError("the model has no design variables: call add_design_var")
        self._check_for_missing_objective()
        self._check_for_invalid_desvar_values()
        self._variables, self._objectives, self._constraints = (
            [_Quantity(self._problem().model, name, meta) for name, meta in group.items()]
            for group in (self._designvars, self._objs, self._cons)
        )
        for kind, group in {"objective": self._objectives, "constraint": self._constraints}.items():
            for each in group:
                each.name += f" ({kind})" * (each.name in self._designvars)
        self._ends = np.cumsum([variable.size for variable in self._variables])
        with strict_solvers(self._problem().model) as self._restart_solvers:
            return self._search()

    def _search(self) -> bool:
        start = np.concatenate([variable.get() for variable in self._variables])
        try:
            self.front = front = mc.minimize(self._evaluate, **self._arguments(start))
        except BaseException as error:
            self.front = so_far if isinstance(so_far := getattr(error, "result", None), mc.Result) else None
            raise
        if not len(front.X):
            self._start_at(start)
            return True
        self._evaluate(front.X[front.pick()])
        return not front.success or self._failure is not None
