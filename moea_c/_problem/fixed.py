"""Asking for designs in which some variables have given values."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .._native.core import Engine
from .._tables.carriers import labelled
from .._tables.inputs import Floats, shown
from .._tables.messages import Remarks
from .evaluations import Ids
from .schema import Schema
from .variables import Variables


def _values(variables: Variables, fixed: Any) -> Floats:
    """NaN for a column that is free. The engine checks the others."""
    if (given := labelled(fixed, variables.labels)) is None:
        raise TypeError(f'fixed must be a dict of variables and their values, such as {{"day": 7}}; got {shown(fixed)}')
    values, entries = np.full(len(variables.names), np.nan), list(variables.by_column())
    for label, value in given.items():
        if (name := variables.labels.meant_by(label)) is None:
            raise ValueError(f"fixed has the key {label!r}, which is not one of {shown(list(variables.labels.names))}")
        columns = [j for j, entry in enumerate(entries) if name in (entry.name, variables.names[j])]
        numbers = entries[columns[0]].encode(value, "fixed", name in variables.conditional)
        if name in variables.conditional and np.isnan(numbers).all():
            continue
        if numbers.shape not in ((), (len(columns),)) or np.isnan(numbers).any():
            count = f", or {len(columns)}" * (len(columns) > 1)
            raise ValueError(f"fixed[{label!r}] is {shown(value)}; expected one value{count}, for all the designs")
        values[columns] = numbers
    return values


def ask_fixed(engine: Engine, schema: Schema, n: int, fixed: Any, ids: Ids | None) -> Floats:
    with Remarks(dict(schema.units)):
        values = _values(schema.variables, fixed)
    try:
        return engine.ask(n, values, ids)
    except ValueError as error:  # the core knows a variable only by its number
        if not (place := re.compile(r"fixed\[0, (\d+)\]")).match(str(error)):
            raise
        raise ValueError(place.sub(lambda found: f"fixed[{schema.var_names[int(found[1])]!r}]", str(error))) from None
