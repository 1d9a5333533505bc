"""A result in a few lines: at the prompt, in a notebook, and for the command line."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._tables.inputs import Floats
from .._tables.messages import counted
from .pick import pick
from .record import Record
from .tables import encodable

_SHOWN_OBJECTIVES, _SHOWN_CONSTRAINTS = 20, 4  # a line each, which together fit a screen
_SHOWN_ROWS, _SHOWN_COLUMNS, _KNEE_VARIABLES, _LONGEST_CELL = 7, 12, 40, 60
_PROGRESS = {
    True: "The front is still advancing.",
    False: "The front has not advanced much in the last fifth of the run.",
    None: "The file does not record whether the front is still advancing.",
}


def headline(result: Record) -> str:
    failed = f", {result.n_failed:,} failed" if result.n_failed else ""
    return (
        f"{counted(len(result.F), 'design')} from {counted(result.n_evals, 'evaluation')}{failed} (seed {result.seed})"
    )


def _ranges(values: Floats, names: Iterable[str]) -> list[str]:
    if not len(values):
        return []
    ranges = zip(names, values.min(axis=0), values.max(axis=0), strict=True)
    return [f"{name}: {low:.4g} to {high:.4g}" for name, low, high in ranges]


def _cut(lines: list[str], most: int, what: str) -> list[str]:
    """A single line too many is shown, since saying that it is hidden would take as much room."""
    return lines if len(lines) <= most + 1 else [*lines[:most], f"and {len(lines) - most:,} more {what}"]


def _with_limits(result: Record, name: str) -> str:
    return result._title(name, with_direction=name in result._output_limits)


def _limited(result: Record) -> list[str]:
    """The ranges of the constraints that `constraints` states."""
    columns = [j for j, name in enumerate(result.constraint_names) if name in result._output_limits]
    names = (result._title(result.constraint_names[j]) for j in columns)
    return _cut(_ranges(result.G[:, columns], names), _SHOWN_CONSTRAINTS, "constraints")


def _estimates(result: Record) -> list[str]:
    shares = [f"{name} {share:.0%}" for name, share in result.agreement.items() if not np.isnan(share)]
    agreement = ", ".join(_cut(shares, _SHOWN_COLUMNS, "outputs")) or "not known for any output"
    return [f"{counted(result.n_estimates, 'estimate')}; agreement: {agreement}"] if result.agreement else []


def _cell(value: Any) -> str:
    text = "" if value is np.ma.masked else f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL // 2]}...{text[3 - _LONGEST_CELL // 2 :]}"


def as_text(result: Record) -> str:
    ranges = _cut(
        _ranges(result.F, (_with_limits(result, name) for name in result.obj_names)), _SHOWN_OBJECTIVES, "objectives"
    )
    return "\n  ".join([f"Result: {headline(result)}", result.message, *ranges, *_limited(result), *_estimates(result)])


def as_html(result: Record) -> str:
    """The knee and a few rows from end to end of the front, with the objectives first."""

    def escaped(text: str) -> str:  # a notebook would set what is between dollar signs as a formula
        return html.escape(encodable(text)).replace("$", "<span>$</span>")

    def line(cells: Iterable[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escaped(cell)}</{tag}>" for cell in cells) + "</tr>"

    parts = [f"<p><b>Result:</b> {escaped(headline(result))}<br/>{escaped(result.message)}</p>"]
    if len(result.F):
        table, knee = result._table, pick(result._minimised, None)
        names = list(dict.fromkeys([*result.obj_names, *table]))
        names, more = names[:_SHOWN_COLUMNS], ["..."] * (len(names) > _SHOWN_COLUMNS)
        rows = sorted({knee, *np.linspace(0, len(result.F) - 1, _SHOWN_ROWS).round().astype(int).tolist()})
        body = "".join(
            line([f"{row}{' (knee)' * (row == knee)}", *(_cell(table[name][row]) for name in names), *more], "td")
            for row in rows
        )
        titles = (_with_limits(result, name) for name in names)
        parts.append(f"<table><thead>{line(['row', *titles, *more], 'th')}</thead><tbody>{body}</tbody></table>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_report(result: Record, pending: int, show_message: bool) -> list[str]:
    """What `moea-c show` prints."""
    lines = [f"Evaluations: {result.n_evals:,}, of which {result.n_failed:,} failed"]
    lines += _estimates(result)
    if pending:
        lines.append(f"Handed out and not finished: {pending:,}")
    if show_message:
        lines.append(result.message)
    if len(result.F):
        knee, n_var = pick(result._minimised, None), len(result.var_names)
        values = [f"{_with_limits(result, name)}: {_cell(column[knee])}" for name, column in result._table.items()]
        values = _cut(values[:n_var], _KNEE_VARIABLES, "variables") + _cut(values[n_var:], _KNEE_VARIABLES, "values")
        lines.append(f"{'Front' if result.success else 'Nearest designs'}: {counted(len(result.F), 'design')}")
        lines += [f"  {line}" for line in _ranges(result.F, result._objective_labels)]
        lines += [f"Knee: row {knee}", *(f"  {line}" for line in values)]
    if result.feasible:
        lines.append(_PROGRESS[result._samples.advancing if result._samples else None])
    return lines
