"""The interactive page: page.html and page.js, with plotly and the front's table in them."""

from __future__ import annotations

import html
import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import resources
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._native.installation import import_extra
from .._problem.variables import Variable
from .pick import pick
from .record import Record
from .regression import Regression, leading_variables
from .sharing import shared_message, shared_table
from .summary import headline
from .tables import csv_lines, encodable

_MODELLED_OUTPUTS, _MODELLED_VARIABLES = 8, 100  # each output then takes up to some seconds
_SHOWN_VARIABLES = 12

Regressions: TypeAlias = Callable[[], list[Regression]]  # which raises ValueError if the result allows no model


@dataclass(frozen=True, repr=False)
class Page:
    """What `Result.explore` returns. A notebook shows it in a frame, so its scripts and styles stay its own."""

    html: str

    def _repr_html_(self) -> str:
        source = html.escape(self.html).encode("ascii", "xmlcharrefreplace").decode()
        return (
            f'<iframe sandbox="allow-scripts allow-downloads" style="width: 100%; height: 900px; border: 0" '
            f'title="Pareto front" srcdoc="{source}"></iframe>'
        )

    def __repr__(self) -> str:
        return '<an interactive page: show it in a notebook, or write it with explore("front.html")>'


def _number(value: float | None) -> float | str | None:
    """JSON has no NaN and no infinities."""
    if value is None or math.isnan(value):
        return None
    return value if math.isfinite(value) else "Infinity" if value > 0 else "-Infinity"


def _column(values: NDArray[Any], variable: Variable | None) -> dict[str, Any]:
    """Numbers; or texts as `labels`, and for each row the place of its label."""
    cells = values.tolist()
    if values.dtype.kind == "f" or (values.dtype.kind == "i" and all(abs(cell or 0) <= 2**53 for cell in cells)):
        return {"values": list(map(_number, cells)), "log": bool(variable and variable.log)}
    are_blank = np.ma.getmaskarray(values) if variable else [cell is None for cell in cells]
    texts = ["" if is_blank else encodable(str(cell)) for cell, is_blank in zip(cells, are_blank, strict=True)]
    options = [encodable(str(option)) for option in variable.options or ()] if variable else []
    present = set(texts)
    labels = list(dict.fromkeys([*(option for option in options if option in present), *sorted(present)]))
    places = {label: place for place, label in enumerate(labels)}
    return {"values": [places[text] for text in texts], "labels": labels}


def _importance(result: Record, regressions: Regressions) -> dict[str, Any] | None:
    """None if the result allows no quick model."""
    if len(result.var_names) > _MODELLED_VARIABLES:
        return None
    try:
        outputs = regressions()
    except ValueError:
        return None
    shown = outputs[:_MODELLED_OUTPUTS]
    variables = leading_variables(result, shown)
    names, columns = zip(*variables[:_SHOWN_VARIABLES], strict=True)
    return {
        "variables": list(map(encodable, names)),
        "outputs": [
            {
                "name": encodable(output.name),
                "verdict": output.verdict,
                "isPoor": output.is_poor,
                "indices": output.importance[list(columns)].tolist(),
            }
            for output in shown
        ],
        "isPart": len(shown) < len(outputs) or len(names) < len(variables),
    }


def _contents(result: Record, regressions: Regressions) -> dict[str, Any]:
    table = shared_table(result)
    roles = ["variable"] * len(result.var_names) + ["objective"] * len(result.obj_names)
    roles += ["constraint"] * result.G.shape[1]
    roles += ["extra"] * (len(table) - len(roles))
    variables = dict(zip(result.var_names, result._variables.by_column(), strict=True))
    titles = {name: result._title(name) for name in result.var_names + result._output_names}
    return {
        "headline": headline(result),
        "message": encodable(shared_message(result)),
        "count": len(result.F),
        "knee": pick(result._minimised, None) if len(result.F) else None,
        "columns": [
            {"name": encodable(titles.get(name, name)), "role": role, **_column(values, variables.get(name))}
            for (name, values), role in zip(table.items(), roles, strict=True)
        ],
        "importance": _importance(result, regressions),
        "csv": csv_lines(table),
    }


def page_of(result: Record, regressions: Regressions) -> Page:
    folder, plotly = resources.files(__package__), import_extra("plotly.offline", "explore")
    contents = _contents(result, regressions)
    parts = {
        "plotly": plotly.get_plotlyjs(),
        # Without a "<", no text of the user's can end the script element that holds it.
        "contents": json.dumps(contents, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        "script": (folder / "page.js").read_text("utf-8"),
    }
    return Page(re.sub(r"@(\w+)@", lambda match: parts[match[1]], (folder / "page.html").read_text("utf-8")))
