"""The names of variables and objectives. They travel in the note of the C state, as JSON."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

from .._native.core import Engine


def default_names(letter: str, count: int, taken: Collection[str] = ()) -> tuple[str, ...]:
    """x1, x2 and so on, with underscores after any that the user has given to another column."""
    names, used = [f"{letter}{number}" for number in range(1, count + 1)], set(taken)
    while not used.isdisjoint(names):
        names = [name + "_" * (name in used) for name in names]
    return tuple(names)


def write_note(engine: Engine, **facts: Any) -> None:
    given = {name: value for name, value in facts.items() if value is not None}
    engine.note = json.dumps(given).encode() if given else b""


def read_note(engine: Engine) -> dict[str, Any]:
    """A state that a C program saved may have any note, or none."""
    try:
        facts = json.loads(engine.note or b"{}")
    except (ValueError, RecursionError):
        return {}
    return facts if isinstance(facts, dict) else {}


def column_names(engine: Engine) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of the variables, and those of the objectives."""
    facts = read_note(engine)
    n_var, n_obj, _ = engine.sizes

    def given(key: str, count: int) -> tuple[str, ...]:
        names = facts.get(key)
        return tuple(map(str, names)) if isinstance(names, list) and len(names) == count else ()

    objectives = given("obj_names", n_obj)
    variables = given("var_names", n_var) or default_names("x", n_var, objectives)
    return variables, objectives or default_names("f", n_obj, variables)
