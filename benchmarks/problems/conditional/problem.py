"""A conditional problem, stated once for `minimize` and for Optuna."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import moea_c as mc

Design = dict[str, Any]  # None where a variable does not apply


def _suggest(trial: Any, name: str, kind: Any) -> Any:
    if isinstance(kind, mc.Choice):
        return trial.suggest_categorical(name, kind.options)
    suggest = trial.suggest_int if isinstance(kind, mc.Integer) else trial.suggest_float
    return suggest(name, kind.low, kind.high, log=kind.log)


class Problem(NamedTuple):
    name: str
    bounds: dict[str, Any]  # a condition names earlier variables, each with a list of values
    outputs: Callable[[Design], Sequence[float]]  # two objectives, then the constraints
    n_constraints: int = 0

    def design(self, pick: Callable[[str, Any], Any]) -> Design:
        """`pick(name, kind)` gives the value of each variable that applies."""
        design: Design = {}
        for name, kind in self.bounds.items():
            applies = all(design[parent] in values for parent, values in dict(kind.when or {}).items())
            design[name] = pick(name, kind) if applies else None
        return design

    def fun(self, **design: Any) -> Any:
        """For `minimize(named=True)`."""
        values = self.outputs(design)
        return (values[:2], values[2:]) if self.n_constraints else values

    def objective(self, trial: Any) -> Sequence[float]:
        """For Optuna, which is asked only for the parameters that apply."""
        values = self.outputs(self.design(partial(_suggest, trial)))
        for j, value in enumerate(values[2:]):
            trial.set_constraint(f"g{j}", value)
        return values[:2]
