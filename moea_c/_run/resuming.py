"""Going on from a checkpoint with what the user may change."""

from __future__ import annotations

import json
import os

from .._native.core import Engine, constants
from .._spec.definition import Definition
from .._spec.extras import ERROR, record_of
from .._spec.schema import read_note, write_note

_ERROR_KEY = json.dumps(ERROR).encode()


def resumed(saved: Engine, wanted: Engine, definition: Definition) -> Engine:
    """With the wanted batch and precheck. A history may be begun or made whole, but is never cut."""
    if saved.settings["batch"] != wanted.settings["batch"]:
        saved = Engine.load(saved.save(), wanted.settings["batch"])
    if definition.history_kind == constants.HISTORY_WHOLE or saved.history_kind == constants.HISTORY_OFF:
        saved.history_kind = definition.history_kind
    saved.recall()
    saved.set_precheck(None)
    definition.operators.attach(saved)
    return saved


def first_error(engine: Engine) -> str | None:
    """That the history has."""
    texts = engine.rows(constants.PART_HISTORY)[3] if engine.progress()[2] else None
    return next((record_of(text).get(ERROR) for text in texts or () if text and _ERROR_KEY in text), None)


def name_of_run(engine: Engine) -> tuple[str, bool]:
    """What tells its folders from those of any other, and whether it has only got that now."""
    note = read_note(engine)
    if isinstance(name := note.get("run"), str) and name.isalnum() and name.isascii():
        return name, False
    write_note(engine, **note | {"run": (name := os.urandom(8).hex())})
    return name, True
