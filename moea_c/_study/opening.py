"""From what the user has stated to a study: a new one, or the one in a file."""

from __future__ import annotations

import contextlib
import copy
import os
import re
from collections.abc import Iterator

from .._native.core import Engine, OtherStudyError
from .._problem.definition import Definition
from .._problem.schema import LACKS_N_OBJ, Schema, note_of
from .._results import files
from .._tables.inputs import FilePath, shown
from .._tables.messages import Remarks
from .start import Start
from .study import Study, load_engine

_OWN_NAME = re.compile(r"study(-\d+)?\.moea")  # of a study in a Program's folder


def _differences(saved: Schema, definition: Definition) -> Iterator[str]:
    """Those that the core cannot see, in its words."""
    there, here = saved.facts, definition.note()
    if there.get("problem") and here.get("problem") not in (None, there["problem"]):
        yield f"its problem is {there['problem']}, and here it is {here['problem']}"
    options = {entry.name: entry.options for entry in saved.variables.entries}
    for entry in definition.variables().entries if saved.entries else ():
        old = options.get(entry.name)
        if old and entry.options and repr(old) != repr(entry.options) and (entry.is_indexed or old != entry.options):
            yield f"the options of {entry.name!r} are {shown(old)} there, and {shown(entry.options)} here"
    if bool(there.get("repair")) != bool(here["repair"]):
        yield f"it was made {'with' if there.get('repair') else 'without'} a repair"
    if there and bool(saved.outputs.layout) != bool(definition.layout):  # C states limits without a note
        yield f"it was made {'with' if saved.outputs.layout else 'without'} limits on its outputs, in constraints"
    for name, unit in definition.units.items():
        if name in saved.units and not unit.is_same(saved.units[name]):
            yield f"the unit of {name!r} is {saved.units[name].text!r} there, and {unit.text!r} here"
    if isinstance(solver := there.get("solver"), dict):
        yield from (
            f"{part} has changed" for part, one in here.get("solver", {}).items() if solver.get(part, one) != one
        )


def _resume(definition: Definition, n_obj: int | None, path: str, saved: Engine) -> Study:
    """The definition takes from the file what it leaves open. If the file is refused, it keeps none of that."""
    schema, own = Schema(saved), copy.copy(definition)
    own.learn_sizes(schema.outputs.layout)
    for difference in _differences(schema, own):
        raise OtherStudyError(difference)
    own.seed_number = saved.settings["seed"] if own.seed is None else own.seed_number
    lacks_n_obj = bool(schema.facts.get(LACKS_N_OBJ))
    problem, settings = own.for_core(n_obj or saved.sizes[1])
    engine = (
        Engine.create(schema.problem | {"estimate": problem["estimate"]}, saved.settings, path)
        if lacks_n_obj and n_obj
        else Engine.create(problem, settings, path)
    )
    vars(definition).update(vars(own))
    definition.units.update(schema.units)
    study = Study(engine, definition.operators, path)
    if n_obj and lacks_n_obj:
        study.change(problem, settings, lacks_n_obj=None)
    if definition.precheck is None:
        study.engine.set_precheck(None)
    lacking = {key: fact for key, fact in definition.note().items() if study.schema.facts.get(key) is None}
    if any(fact is not None for fact in lacking.values()):  # another process may have changed the note meanwhile
        study.note(**lacking)
    return study


def _open(definition: Definition, n_obj: int | None, path: str | None) -> Study:
    if path is None or not os.path.exists(path):
        problem, settings = definition.for_core(1 if n_obj is None else n_obj)
        note = note_of(definition.note() | {LACKS_N_OBJ: n_obj is None or None})
        with contextlib.suppress(OtherStudyError):  # another process has just made it, perhaps with another seed
            return Study(Engine.create(problem | {"note": note}, settings, path), definition.operators, path)
    assert path is not None
    return _resume(definition, n_obj, path, files.read(path, load_engine))


def _open_in(folder: str, definition: Definition, n_obj: int | None) -> Study:
    """The first study there that is of this problem, or a new one beside the others."""
    first = os.path.join(folder, "study.moea")
    definition.facts["is_seeded"] = definition.seed is not None
    os.makedirs(folder, exist_ok=True)
    for name in sorted(filter(_OWN_NAME.fullmatch, os.listdir(folder)), key=lambda name: (len(name), name)):
        saved = files.read(path := os.path.join(folder, name), load_engine)
        if definition.seed is not None or not Schema(saved).facts.get("is_seeded"):
            with contextlib.suppress(OtherStudyError):
                return _resume(definition, n_obj, path, saved)
    return _open(definition, n_obj, files.free_name_beside(first) if os.path.lexists(first) else first)


def open_study(
    definition: Definition, start: Start, n_obj: int | None, checkpoint: FilePath | None, folder: FilePath | None = None
) -> Study:
    """The study in the checkpoint; or else in the folder; or else in memory. The new rows of `start` join it."""
    path = None if checkpoint is None else files.real_path(checkpoint)
    n_obj = start.n_obj(definition) if n_obj is None else n_obj
    is_new = path is not None and not os.path.exists(path)
    with Remarks(definition.units) as remarks:
        try:
            study = (
                _open_in(files.real_path(folder), definition, n_obj)
                if folder and not path
                else _open(definition, n_obj, path)
            )
        except OtherStudyError as error:
            raise ValueError(
                f"the checkpoint {path} is of a different problem or run: {error}. The file is untouched. Pass the "
                f"arguments that it was made with. If its values still hold, go on with them as x0={path!r}, with "
                "another checkpoint"
            ) from None
        try:
            start.join(study)
        except Exception:
            if is_new:
                study.discard_if_empty()
            raise
    if definition.units != study.schema.units:
        study.note(units=study.schema.units | definition.units)
    study.warner.settle(remarks)
    return study
