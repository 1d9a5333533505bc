"""Drawing a model: a row per output, with the variables' importance and then a slice along each of them."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._native.core import Engine, sweep
from .._native.installation import import_extra
from .._problem.variables import Variable
from .._tables.inputs import Floats
from .._tables.messages import counted
from .pick import pick
from .plot import FRONT, LIMIT, PICK, fit_axis
from .record import Record
from .regression import Regression, is_in_permutation, leading_variables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_OUTPUTS = _MOST_VARIABLES = 8
_SLICE_POINTS, _MOST_BARS = 61, 20  # a variable with few values gets a bar for each, and others get a band
_PANEL = 2.1, 1.8  # inches


def _design(result: Record, row: int | None) -> tuple[int, Floats]:
    if not len(result.X):
        raise ValueError("the front has no design to draw the model around")
    row = pick(result._minimised, None) if row is None else operator.index(row)
    if not -len(result.X) <= row < len(result.X):
        raise IndexError(f"row is {row}, but the front has {counted(len(result.X), 'row')}")
    return row % len(result.X), result.X[row]


def _draw_importance(ax: Any, output: Regression, shown: Sequence[tuple[str, int]]) -> None:
    names, columns = zip(*shown, strict=True)
    ax.barh(range(len(names)), output.importance[list(columns)], color="0.6" if output.is_poor else FRONT)
    ax.set_yticks(range(len(names)), names, parse_math=False)
    ax.set(xlim=(0, 1), ylim=(len(names) - 0.5, -0.5))


def _draw_slice(ax: Any, output: Regression, x: Floats, column: int, values: Floats, variable: Variable) -> None:
    X = np.tile(x, (len(values), 1))
    X[:, column] = values
    mean, std = output.predict(X).T
    colour = "0.5" if output.is_poor else FRONT
    if variable.options or len(values) <= _MOST_BARS:
        ax.errorbar(values, mean, 2 * std, fmt="o", markersize=4, color=colour)
        ax.margins(x=0.15)
    else:
        ax.plot(values, mean, color=colour)
        ax.fill_between(values, mean - 2 * std, mean + 2 * std, color=colour, alpha=0.2, linewidth=0)
    ax.plot(x[column], output.predict(x[None])[0, 0], "*", markersize=11, color=PICK, zorder=5)
    fit_axis(ax, "x", variable)


def plot_model(result: Record, engine: Engine, all_outputs: Sequence[Regression], row: int | None) -> Figure:
    row, x = _design(result, row)
    pyplot, outputs = import_extra("matplotlib.pyplot", "plot"), all_outputs[:_MOST_OUTPUTS]
    leading = leading_variables(result, outputs)
    shown = sorted(leading[:_MOST_VARIABLES], key=lambda item: item[1])
    idle = result._variables.conditions.idle(x)
    sliced = [(name, column) for name, column in shown if not is_in_permutation(result, column) and not idle[column]]
    variables = list(result._variables.by_column())
    size = _PANEL[0] * max(len(sliced) + 1.3, 3.5), _PANEL[1] * len(outputs) + 0.7
    figure: Figure = pyplot.figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(outputs), 1 + len(sliced), sharex="col", squeeze=False)
    for output, (first, *slices) in zip(outputs, grid, strict=True):
        limits = result._output_limits.get(output.name, ())
        _draw_importance(first, output, shown)
        style = {"loc": "left", "fontsize": "medium", "color": PICK if output.is_poor else "black", "parse_math": False}
        first.set_title(f"{output.name}: {output.verdict}".replace(", explains", ",\nexplains"), **style)
        for ax, (_, column) in zip(slices, sliced, strict=True):
            if ax is not slices[0]:
                ax.sharey(slices[0])
                ax.tick_params(labelleft=False)
            _draw_slice(ax, output, x, column, np.unique(sweep(engine, column, _SLICE_POINTS)), variables[column])
        for ax in slices[:1]:
            ax.set_ylabel(result._title(output.name).replace(" (", "\n(") if limits else output.name, parse_math=False)
        for ax, limit in itertools.product(slices, filter(math.isfinite, set(limits))):
            ax.axhline(limit, color=LIMIT, linestyle="--", linewidth=1)
    for ax, name in zip(grid[-1], ["importance", *(name for name, _ in sliced)], strict=True):
        ax.set_xlabel(name, parse_math=False)
    counts = {"outputs": (len(outputs), len(all_outputs)), "variables": (len(shown), len(leading))}
    cuts = "".join(f"; {some} of {whole} {what}" for what, (some, whole) in counts.items() if some < whole)
    figure.suptitle(f"Around row {row} (the star), with two deviations{cuts}", fontsize="medium")
    return figure
