"""What Python knows of a problem beyond the C core: options, vectors and units. The study's note has them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from .._native.core import Engine
from .._tables.names import names_of_problem
from .._tables.units import from_json
from .conditions import Conditions
from .outputs import Outputs
from .variables import Variable, Variables
from .vectors import Layout, Output, column_names

# While this is in its note, a study has one objective in place of those that no evaluation has shown yet.
LACKS_N_OBJ = "lacks_n_obj"


def note_of(facts: Mapping[str, Any]) -> bytes:
    """The note that holds these facts, but for those that are None."""
    given = {name: value for name, value in facts.items() if value is not None}
    return json.dumps(given, default=astuple).encode() if given else b""


def _facts_in(note: bytes) -> dict[str, Any]:
    """A state that a C program saved may have any note, or none."""
    if not note:
        return {}
    try:
        facts = json.loads(note)
    except (ValueError, RecursionError):
        return {}
    return facts if isinstance(facts, dict) else {}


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
    """A study's problem, with its names. It holds until the study's note or outputs change."""

    def __init__(self, engine: Engine) -> None:
        self.note, self.problem = engine.note, engine.problem()
        facts = self.facts = _facts_in(self.note)
        names = tuple(self.problem[key] for key in ("var_names", "obj_names", "constraint_names"))
        columns, objectives, constraints = names_of_problem(names, engine.sizes)
        self.var_names = columns.names
        self.units = from_json(facts.get("units"))
        self.function_name = facts.get("problem")  # of a built-in problem
        self.integrality = tuple(self.problem["integrality"].astype(bool).tolist())
        self.entries = read_entries(facts["variables"], len(columns.names)) if "variables" in facts else None
        self.variables = Variables(columns, self.integrality, self.entries, Conditions.of(self.problem))
        layout = _read_layout(facts["outputs"], constraints.names) if "outputs" in facts else ()
        self.outputs = Outputs(objectives, constraints, layout, _read_aliases(facts.get("aliases"), objectives.names))
