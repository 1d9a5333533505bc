"""Drawing a front, and its progress."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._native.installation import import_extra
from .._problem.variables import Variable
from .._tables import inputs
from .._tables.inputs import Floats
from .pick import pick, unit_scaled
from .record import Record
from .trace import MOST_EXACT_OBJECTIVES, Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FRONT, PICK, LIMIT = "C0", "C3", "C2"
_MOST_OPTIONS = 15  # that an axis names one by one


class _Scene(NamedTuple):
    values: Floats
    names: list[str]
    limits: Floats  # infinite where there is none
    constraints: list[tuple[int, float]]  # each limit that `constraints` puts on a column
    picked: Floats  # one row, or none
    label: str
    variables: list[Variable]  # what each column is; an objective is a plain number
    has_gaps: bool  # a NaN is a variable that does not apply, and is not drawn


def fit_axis(ax: Any, letter: str, variable: Variable) -> None:
    axis = getattr(ax, f"{letter}axis")
    if 0 < len(variable.option_at) <= _MOST_OPTIONS:
        axis.set_ticks(list(variable.option_at), list(map(str, variable.option_at.values())), parse_math=False)
    elif variable.log and ax.name != "3d":  # matplotlib has no logarithmic 3-D axes
        ax.set(**{f"{letter}scale": "log"})
    elif variable.whole or variable.is_indexed:
        axis.get_major_locator().set_params(integer=True, min_n_ticks=1)


def _scatter(ax: Any, scene: _Scene) -> None:
    ax.scatter(*scene.values.T, s=14, color=FRONT, label=scene.label)
    if len(scene.picked):
        ax.scatter(*scene.picked.T, s=170, marker="*", color=PICK, zorder=5, label="pick")
    for axis, name in zip("xyz", scene.names, strict=False):
        getattr(ax, f"set_{axis}label")(name, parse_math=False)
    for letter, variable in zip("xyz", scene.variables, strict=False):
        fit_axis(ax, letter, variable)


def _marks(scene: _Scene) -> Iterator[tuple[int, float, dict[str, Any]]]:
    """Each limit's column, its value and the style of its line. The first of each kind is in the legend."""
    of_region = [(int(k), scene.limits[k]) for k in np.flatnonzero(np.isfinite(scene.limits))]
    for limits, label, dashes in ((of_region, "region limit", "--"), (scene.constraints, "constraint", ":")):
        for number, (k, value) in enumerate(limits):
            yield k, value, {"color": LIMIT, "linestyle": dashes, "label": None if number else label}


def _limit_lines(ax: Any, scene: _Scene) -> None:
    for k, value, style in _marks(scene):
        (ax.axvline, ax.axhline)[k](value, **style)


def _limit_planes(ax: Any, scene: _Scene) -> None:
    """The outline of each limit's plane across the axes."""
    box = np.array([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()])
    for k, value, style in _marks(scene):
        one, other = np.delete(np.arange(3), k)
        outline = np.full((3, 5), value)
        outline[one], outline[other] = box[one, [0, 1, 1, 0, 0]], box[other, [0, 0, 1, 1, 0]]
        ax.plot(*outline, **style)


def _shown(value: float, variable: Variable) -> str:
    return str(variable.option_at[value]) if variable.options else f"{value:.0f}" if variable.whole else f"{value:.3g}"


def _parallel(ax: Any, scene: _Scene) -> None:
    """An upright axis per column, from its least value to its greatest."""
    n, places = len(scene.values), np.arange(len(scene.names))
    limited = np.isfinite(scene.limits)
    everything = np.vstack([scene.values, scene.picked, scene.limits])
    logarithmic = np.array([variable.log for variable in scene.variables])
    scaled = unit_scaled(np.log(everything, out=everything.copy(), where=logarithmic))
    scaled[np.isnan(everything) & scene.has_gaps] = np.nan
    marker = "o" if len(places) == 1 else ""
    for line in ax.plot(places, scaled[:n].T, color=FRONT, alpha=0.35, linewidth=1, marker=marker)[:1]:
        line.set_label(scene.label)
    if len(scene.picked):
        ax.plot(places, scaled[n], color=PICK, linewidth=2.5, marker="*", markersize=11, label="pick")
    if limited.any():
        ax.scatter(places[limited], scaled[-1, limited], 500, LIMIT, marker="_", zorder=5, label="region limit")
    for place, column, variable in zip(places, everything.T, scene.variables, strict=True):
        ax.axvline(place, color="0.3", linewidth=0.8)
        finite = np.flatnonzero(np.isfinite(column))
        if not len(finite) or len(places) > 12:
            continue
        style = {"ha": "center", "fontsize": "small", "backgroundcolor": ax.get_facecolor(), "parse_math": False}
        values, rows = np.unique(column[finite], return_index=True)
        if variable.options and len(values) <= _MOST_OPTIONS:
            for value, row in zip(values, finite[rows], strict=True):
                ax.text(place, scaled[row, place], _shown(value, variable), va="center", zorder=6, **style)
        else:
            ax.text(place, -0.05, _shown(values[0], variable), va="top", **style)
            ax.text(place, 1.05, _shown(values[-1], variable), va="bottom", **style)
    ax.set_xticks(places, scene.names, parse_math=False, rotation=90 if len(places) > 12 else 0)
    ax.set(yticks=[], ylim=(-0.13, 1.13))
    if n or limited.any():
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)


def _scene(result: Record, space: str, weights: ArrayLike | None) -> _Scene:
    if inputs.choice(space, "space", ("objective", "design")) == "design":
        values, names, limits = result._variables.conditions.blanked(result.X), list(result.var_names), None
        variables = list(result._variables.by_column())
    else:
        values, names, limits = result.F, result._objective_labels, result.limits
        variables = list(map(Variable, names))
    return _Scene(
        values,
        names,
        np.full(len(names), np.inf) if limits is None else limits,
        [
            (k, limit)
            for k, name in enumerate(result.obj_names if space == "objective" else ())
            for limit in sorted(set(result._output_limits.get(name, ())))
            if np.isfinite(limit)
        ],
        values[[pick(result._minimised, weights)]] if len(values) else values,
        "front" if result.success else "nearest designs",
        variables,
        space == "design",
    )


def _new_axes(**options: Any) -> Axes:
    ax: Axes = import_extra("matplotlib.pyplot", "plot").figure(layout="constrained").add_subplot(**options)
    return ax


def plot_progress(trace: Trace, ax: Axes | None) -> Axes:
    ax = _new_axes() if ax is None else ax
    ax.plot(trace.n_evals, trace.hypervolume, marker="o", markersize=4)
    is_estimate = len(trace.ideal) > MOST_EXACT_OBJECTIVES
    ax.set(xlabel="evaluations", ylabel=f"hypervolume (scaled{', estimated' * is_estimate})")
    if trace.n_evals[-1] > 30 * trace.n_evals[0] > 0:
        ax.set_xscale("log")
    return ax


def plot(result: Record, ax: Axes | None, space: str, weights: ArrayLike | None) -> Axes:
    scene = _scene(result, space, weights)
    columns = len(scene.names)
    if ax is None:
        ax = _new_axes(**{"projection": "3d", "azim": 45} if columns == 3 else {})
    if ax.name == "3d" and columns != 3:
        raise ValueError(f"3-D axes need 3 columns; this {space} space has {columns}")
    if columns == 2 or ax.name == "3d":
        _scatter(ax, scene)
        (_limit_lines if columns == 2 else _limit_planes)(ax, scene)
        ax.legend()
    else:
        _parallel(ax, scene)
    return ax
