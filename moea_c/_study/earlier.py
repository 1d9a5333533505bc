"""An earlier study as `x0`: its evaluations, matched by name and option to today's problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._native.core import constants
from .._problem.definition import Definition
from .._problem.evaluations import Evaluations
from .._problem.extras import text_of
from .._problem.kinds import is_number
from .._problem.variables import Variable
from .._results.designs import Designs, joined
from .._results.judging import OUTPUT_LIMITS, UNIT_OF, fingerprint
from .._results.result import Result
from .._tables.carriers import Labelled
from .._tables.inputs import Flags, Floats, shown
from .._tables.messages import counted, remark
from .._tables.names import Names, default_names
from .._tables.units import Unit, converted
from .study import Study

_SPACE = ("bounds", "steps or options", "linear constraints")  # parts of a fingerprint
_DESIGNS_ONLY = "To evaluate its best designs again, give them alone, as in x0=earlier.to_frame()"


def prepare(earlier: Result, definition: Definition) -> None:
    """Give the definition the earlier study's units, sizes of vectors and noise."""
    old, new = earlier._problem.get("function"), definition.facts.get("problem")
    if old and new and old != new:
        raise ValueError(f"x0 is a study of {old}, and this is one of {new}")
    for key, text in earlier._problem.items():
        if key.startswith(UNIT_OF):
            converted(0.0, Unit(str(text)), key.removeprefix(UNIT_OF), definition.units)
    if (outputs := definition.outputs()).may_learn:
        labels = [*earlier._output_names, *earlier.extras]
        definition.take_layout(outputs.learnt_from(Labelled.of(labels, [None] * len(labels)), None).layout)
    if definition.noisy is None and earlier.counts is not None:
        definition.noisy = True


def _all_designs(earlier: Result) -> tuple[Designs, Flags]:
    """Its history, and what only its front and population have; and which of these rows have counted there."""
    held = joined(
        [Designs(earlier.X, earlier.F, earlier.G)._with(earlier.extras), earlier.population], earlier.F.shape[1]
    )
    parts = [] if (log := earlier._log) is None else [log.given, log.counted]
    seen, rest = {x.tobytes() for part in parts for x in part.X}, []
    for row, x in enumerate(held.X):
        if x.tobytes() not in seen:
            seen.add(x.tobytes())
            rest.append(row)
    others = Designs(*(part[rest] for part in held))._with({key: column[rest] for key, column in held.extras.items()})
    designs, keys = joined([*parts, others], earlier.F.shape[1]), {x.tobytes() for x in held.X}
    have_counted = np.array([x.tobytes() in keys for x in designs.X], bool)
    have_counted[len(parts[0].X) if parts else 0 :] = True
    return designs, have_counted


def _sources(today: Names, there: Sequence[str], letter: str, labels: Sequence[str]) -> list[str]:
    """The earlier label of each of today's columns: that of its name, or if either study has no names, of its place."""
    are_named = today.are_given and tuple(there) != default_names(letter, len(there))
    found = {name: label for label in reversed(labels) if (name := today.meant_by(label))} | {x: x for x in labels}
    lacking = [name for name in today.names if name not in found]
    if lacking and not are_named and len(there) == len(today.names):
        return list(there)
    if lacking:
        advice = (
            "Add its value there to earlier.history.to_frame(), and give that as x0 and f0"
            if letter == "x"
            else _DESIGNS_ONLY
        )
        raise ValueError(f"x0 is a study that has no {shown(lacking[0])} among {shown(list(labels))}. {advice}")
    return [found[name] for name in today.names]


def _column(values: Any, entry: Variable | None = None) -> Floats:
    """As X has that variable's values, or as numbers; NaN for any other value."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, _column(values.data, entry))
    if entry and entry.is_indexed:
        places = {(isinstance(option, bool), option): place for place, option in entry.option_at.items()}
        return np.array([places.get((isinstance(value, bool), value), np.nan) for value in values.tolist()], float)
    if values.dtype.kind in "fiu" or (values.dtype == bool and entry is None):
        return np.array(values, float)
    is_read = is_number if entry else lambda value: isinstance(value, int | float)
    return np.array([value if is_read(value) else np.nan for value in values.tolist()], float)


def _variables(earlier: Result, designs: Designs, study: Study) -> Floats:
    """A variable with a condition may be new here, or be gone, with the option that it belongs to."""
    today, columns = study.schema.variables, earlier._variables.columns(designs.X)
    known = set(map(today.column_names.meant_by, columns))
    new = {name: np.full(len(designs.X), np.nan) for name in today.names if name in today.conditional - known}
    sources = _sources(today.column_names, earlier.var_names, "x", [*earlier.var_names, *new])
    table = columns | new
    X = np.column_stack([_column(table[name], entry) for name, entry in zip(sources, today.by_column(), strict=True)])
    for name in (name for name in columns if name not in sources):
        values = columns[name]
        if isinstance(values, np.ma.MaskedArray):
            values = values[study.engine.fits(X)[0] != constants.FIT_INVALID].compressed()
        if len(set(values.tolist())) > 1:
            raise ValueError(
                f"x0 is a study that also varies {name!r}, so its values may not hold here. Keep that variable, with "
                "equal bounds or as a constant if it is to be fixed"
            )
    return X


def rows_of(earlier: Result, study: Study) -> tuple[Evaluations, str]:
    """Its evaluations as given rows of the study, and a sentence on what is kept."""
    schema, (designs, have_counted) = study.schema, _all_designs(earlier)
    X, n = _variables(earlier, designs, study), len(designs.X)
    old = np.hstack([designs.F, designs.G])
    table = {**designs.extras, **dict(zip(earlier._output_names, old.T, strict=True))}
    margins = () if earlier._problem.get(OUTPUT_LIMITS) else earlier.constraint_names
    objectives = _sources(schema.outputs.objectives, earlier.obj_names, "f", list(table))
    constraints = _sources(schema.outputs.constraints, margins, "g", list(table))
    values = np.column_stack([_column(table[name]) for name in objectives + constraints])

    kinds = study.engine.fits(X)[0]
    lacks_a_value = np.isnan(values).any(axis=1) & ~np.isnan(old).any(axis=1)
    is_kept = (kinds != constants.FIT_INVALID) & ~lacks_a_value
    here = fingerprint(schema.problem)
    was_measured = have_counted & all(earlier._problem.get(part) == here[part] for part in _SPACE)
    is_beyond = (kinds > constants.FIT_CLOSE) | ((kinds != constants.FIT_WITHIN) & ~was_measured)
    is_tested = is_kept & ~is_beyond
    is_beyond[is_tested] = ~study.operators.passes_in_chunks(X[is_tested])

    others = {name: column.tolist() for name, column in table.items() if name not in objectives + constraints}
    extras: Any = [text_of(dict(zip(others, row, strict=True))) for row in zip(*others.values(), strict=True)] or None
    status = np.where(is_beyond, constants.ROW_BEYOND, constants.ROW_GIVEN).astype(np.uint8)
    F, G = np.hsplit(values, [len(objectives)])
    sentence = f"x0 gave {counted(np.count_nonzero(is_kept), 'earlier evaluation')}"
    if n_beyond := np.count_nonzero(is_kept & is_beyond):
        sentence += f", of which {counted(n_beyond, 'is', 'are')} not allowed here and will only train the models"
    if not is_kept.all():
        cause = "a value for an output" if lacks_a_value.any() else "an option or a value that is allowed here"
        sentence += f"; {counted(n - np.count_nonzero(is_kept), 'more is', 'more are')} left out, for lack of {cause}"
        remark(sentence)
    return Evaluations(X, F.copy(), G.copy(), extras, status=status).only(is_kept), f"{sentence}."
