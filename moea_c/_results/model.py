"""What the evaluations of a run teach."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._problem.fit import tidied
from .._tables.inputs import Floats
from .._tables.messages import counted
from .model_plot import plot_model
from .record import Record
from .regression import Regression, leading_variables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_OUTPUTS, _SHOWN_VARIABLES = 12, 4
_NEGLIGIBLE = 0.005  # an index that would print as 0.00


class Model:
    """Gaussian processes of the objectives and the constraints, fitted to a run's history. `Result.model` makes it.

    Its outputs are the objectives and then the constraints, with your units and signs. Each is fitted on first use.
    """

    def __init__(self, result: Record, outputs: list[Regression]) -> None:
        self._result, self._outputs, self._engine = result, outputs, outputs[0].training.engine

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.methodcaller("model"), (self._result,)

    def predict(self, X: Any) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of each output: two arrays with a row per design.

        `X` is a matrix, one design, or a dict or a table with the variables' names, within the bounds. With noise, the
        deviation is that of the mean, and a single measurement scatters more. An output that has never varied is
        predicted as that value, with a deviation of 0.
        """
        designs = tidied(self._engine, self._result._variables.rows(X, "X"))
        mean, std = np.array([output.predict(designs).T for output in self._outputs]).transpose(1, 2, 0).copy()
        return mean, std

    @property
    def importance(self) -> Floats:
        """Total Sobol indices, a row per output and a column per variable.

        Each is the share of the output's variance that the variable takes part in, alone or with others, when all
        variables are drawn independently from their whole ranges. A row adds up to 1, or more if variables interact.
        A variable with `when` counts only in the designs where it applies.
        """
        return np.array([output.importance for output in self._outputs])

    @property
    def accuracy(self) -> Floats:
        """Per output, the share of its variance that is explained in cross-validation; NaN if it has never varied."""
        return np.array([output.accuracy for output in self._outputs])

    def plot(self, row: int | None = None) -> Figure:
        """A figure of the importance, and of each output against each variable around that row of the front.

        The default row is `pick()`. It shows the first 8 outputs and the 8 variables that matter most to them, and
        needs the `plot` extra.
        """
        return plot_model(self._result, self._engine, self._outputs, row)

    def _line(self, output: Regression) -> str:
        shares = leading_variables(self._result, [output])[:_SHOWN_VARIABLES]
        named = ", ".join(
            f"{name} {output.importance[j]:.2f}" for name, j in shares if output.importance[j] >= _NEGLIGIBLE
        )
        return f"{output.name}: {output.verdict}" + f"; depends on {named}" * bool(named)

    def __repr__(self) -> str:
        shown, hidden = self._outputs[:_SHOWN_OUTPUTS], len(self._outputs) - _SHOWN_OUTPUTS
        count = max(len(output.values.y) for output in shown)
        lines = [f"Model of {counted(count, 'design')}", *map(self._line, shown)]
        if hidden > 0:
            lines.append(f"and {counted(hidden, 'more output')}, whose accuracy is not checked here")
        return "\n  ".join(lines)
