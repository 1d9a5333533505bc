"""What Python knows of a problem beyond the C core: names and options. They travel in the state's note, as JSON."""

from __future__ import annotations

import json
from dataclasses import astuple
from typing import Any

from .._native.core import Engine
from .names import names_of_problem
from .outputs import Outputs
from .units import Units, from_json
from .variables import Variable, Variables
from .vectors import Layout, Output, column_names


def write_note(engine: Engine, **facts: Any) -> None:
    given = {name: value for name, value in facts.items() if value is not None}
    engine.note = json.dumps(given, default=astuple).encode() if given else b""


def read_note(engine: Engine) -> dict[str, Any]:
    """A state that a C program saved may have any note, or none."""
    if not engine.note:
        return {}
    try:
        facts = json.loads(engine.note)
    except (ValueError, RecursionError):
        return {}
    return facts if isinstance(facts, dict) else {}


def note_units(engine: Engine, units: Units) -> None:
    write_note(engine, **read_note(engine) | {"units": units or None})


def noted_units(engine: Engine) -> Units:
    return from_json(read_note(engine).get("units"))


def read_entries(stored: Any, n_var: int) -> tuple[Variable, ...] | None:
    """From their JSON, if that is what it is."""
    try:
        entries = tuple(
            Variable(name, size, whole, log, options and tuple(options)) for name, size, whole, log, options in stored
        )
        return entries if sum(entry.size or 1 for entry in entries) == n_var else None
    except (TypeError, ValueError):
        return None


def _read_layout(stored: Any, names: tuple[str, ...]) -> Layout:
    try:
        layout = tuple(Output(*output) for output in stored)
        return layout if sum(output.width for output in layout) == len(names) and column_names(layout) == names else ()
    except TypeError:
        return ()


def _read_aliases(stored: Any, objectives: tuple[str, ...]) -> dict[str, str]:
    return {key: name for key, name in stored.items() if name in objectives} if isinstance(stored, dict) else {}


class Schema:
    def __init__(self, engine: Engine) -> None:
        facts = read_note(engine)

        def given(key: str, count: int) -> tuple[str, ...]:
            names = facts.get(key)
            return tuple(map(str, names)) if isinstance(names, list) and len(names) == count else ()

        keys = ("var_names", "obj_names", "constraint_names")
        columns, objectives, constraints = names_of_problem(tuple(map(given, keys, engine.sizes)), engine.sizes)
        self.var_names = columns.names
        self.units = from_json(facts.get("units"))
        self.function_name = facts.get("problem")  # of a built-in problem
        self.integrality = tuple(engine.integrality())
        self.entries = read_entries(facts["variables"], len(columns.names)) if "variables" in facts else None
        self.variables = Variables(columns, self.integrality, self.entries)
        layout = _read_layout(facts["outputs"], constraints.names) if "outputs" in facts else ()
        self.outputs = Outputs(objectives, constraints, layout, _read_aliases(facts.get("aliases"), objectives.names))
