"""Drawing a front."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._native.installation import import_extra
from .._spec import inputs
from .._spec.inputs import Floats
from .pick import pick, unit_scaled
from .record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FRONT, _PICK, _REGION = "C0", "C3", "C2"


class _Scene(NamedTuple):
    values: Floats
    names: list[str]
    limits: Floats  # infinite where there is none
    picked: Floats  # one row, or none
    label: str


def _scatter(ax: Any, scene: _Scene) -> None:
    ax.scatter(*scene.values.T, s=14, color=_FRONT, label=scene.label)
    if len(scene.picked):
        ax.scatter(*scene.picked.T, s=170, marker="*", color=_PICK, zorder=5, label="pick")
    for axis, name in zip("xyz", scene.names, strict=False):
        getattr(ax, f"set_{axis}label")(name, parse_math=False)


def _limit_lines(ax: Any, scene: _Scene) -> None:
    for number, k in enumerate(np.flatnonzero(np.isfinite(scene.limits))):
        line = (ax.axvline, ax.axhline)[k]
        line(scene.limits[k], color=_REGION, linestyle="--", label=None if number else "region limit")


def _limit_planes(ax: Any, scene: _Scene) -> None:
    """The outline of each limit's plane across the axes."""
    box = np.array([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()])
    for number, k in enumerate(np.flatnonzero(np.isfinite(scene.limits))):
        one, other = np.delete(np.arange(3), k)
        outline = np.full((3, 5), scene.limits[k])
        outline[one], outline[other] = box[one, [0, 1, 1, 0, 0]], box[other, [0, 0, 1, 1, 0]]
        ax.plot(*outline, color=_REGION, linestyle="--", label=None if number else "region limit")


def _parallel(ax: Any, scene: _Scene) -> None:
    """An upright axis per column, from its least value to its greatest."""
    n, places = len(scene.values), np.arange(len(scene.names))
    limited = np.isfinite(scene.limits)
    everything = np.vstack([scene.values, scene.picked, scene.limits])
    scaled = unit_scaled(everything)
    marker = "o" if len(places) == 1 else ""
    for line in ax.plot(places, scaled[:n].T, color=_FRONT, alpha=0.35, linewidth=1, marker=marker)[:1]:
        line.set_label(scene.label)
    if len(scene.picked):
        ax.plot(places, scaled[n], color=_PICK, linewidth=2.5, marker="*", markersize=11, label="pick")
    if limited.any():
        ax.scatter(places[limited], scaled[-1, limited], 500, _REGION, marker="_", zorder=5, label="region limit")
    for place, column in zip(places, everything.T, strict=True):
        ax.axvline(place, color="0.3", linewidth=0.8)
        finite = column[np.isfinite(column)]
        if len(finite) and len(places) <= 12:
            style = {"ha": "center", "fontsize": "small", "backgroundcolor": ax.get_facecolor()}
            ax.text(place, -0.05, f"{finite.min():.3g}", va="top", **style)
            ax.text(place, 1.05, f"{finite.max():.3g}", va="bottom", **style)
    ax.set_xticks(places, scene.names, parse_math=False, rotation=90 if len(places) > 12 else 0)
    ax.set(yticks=[], ylim=(-0.13, 1.13))
    if n or limited.any():
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)


def _scene(result: Record, space: str, weights: ArrayLike | None) -> _Scene:
    if inputs.choice(space, "space", ("objective", "design")) == "design":
        values, names, limits = result.X, list(result.var_names), None
    else:
        values, limits = result.F, result.limits
        pairs = zip(result.obj_names, result.maximize, strict=True)
        names = [f"{name} (maximised)" if maximised else name for name, maximised in pairs]
    return _Scene(
        values,
        names,
        np.full(len(names), np.inf) if limits is None else limits,
        values[[pick(result._minimised, weights)]] if len(values) else values,
        "front" if result.success else "nearest designs",
    )


def plot(result: Record, ax: Axes | None, space: str, weights: ArrayLike | None) -> Axes:
    scene = _scene(result, space, weights)
    columns = len(scene.names)
    if ax is None:
        figure = import_extra("matplotlib.pyplot", "plot").figure(layout="constrained")
        axes: Axes = figure.add_subplot(**{"projection": "3d", "azim": 45} if columns == 3 else {})
    else:
        axes = ax
    if axes.name == "3d" and columns != 3:
        raise ValueError(f"3-D axes need 3 columns; this {space} space has {columns}")
    if columns == 2 or axes.name == "3d":
        _scatter(axes, scene)
        (_limit_lines if columns == 2 else _limit_planes)(axes, scene)
        axes.legend()
    else:
        _parallel(axes, scene)
    return axes
