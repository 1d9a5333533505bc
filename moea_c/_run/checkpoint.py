"""A checkpoint file: a saved state, followed by a journal of the asks and tells since."""

from __future__ import annotations

import contextlib
import os
from collections import deque
from collections.abc import Callable
from time import perf_counter
from typing import Any, BinaryIO

from .._native.core import Engine
from .._results import files
from .._spec.evaluations import Evaluations
from .._spec.inputs import shown
from .._spec.schema import Schema, read_entries, read_note
from .optimizer import load_engine

# The journal is folded into a new state when it outgrows both this and the state, so writing stays linear.
_JOURNAL_BYTES = 1 << 20
_SYNC_SECONDS = 1.0

# The differences whose values would tell the user nothing.
_NOT_SHOWN = {
    "algorithm": "another algorithm",
    "variation": "another variation",
    "kinds": "other kinds, steps or scales of variables",
    "directions": "other directions",
    "options": "other options",
    "linear": "other linear constraints",
    "constraints": "other limits on its outputs",
}


def _identity(engine: Engine) -> dict[str, Any]:
    note = read_note(engine)
    settings = {name: value for name, value in engine.settings.items() if name != "size"}
    entries = read_entries(note.get("variables"), engine.sizes[0]) or ()
    labels = {entry.name: repr(entry.options) for entry in entries if entry.is_indexed}
    noted = {name: note.get(name) for name in ("problem", "var_names")}
    return noted | {"choice of options": labels, "repair": bool(note.get("repair"))} | engine.describe() | settings


def _moved_name(saved: Engine, wanted: Engine) -> str | None:
    """Outputs may be renamed, but a name in another place would put fun's answers into the wrong columns."""
    old, new = (Schema(engine).outputs for engine in (saved, wanted))
    before, after = ((outputs.objectives.names + outputs.constraints.names) for outputs in (old, new))
    places = {name: place for place, name in enumerate(before)}
    return next((name for place, name in enumerate(after) if places.get(name, place) != place), None)


def _other_unit(saved: Engine, wanted: Engine) -> str | None:
    old, new = Schema(saved).units, Schema(wanted).units
    name = next((name for name in new if name in old and not new[name].is_same(old[name])), None)
    return name and f"another unit of {name!r}: {old[name].text!r} there, {new[name].text!r} here"


class Checkpoint:
    """Nothing is written before the first tell, so a run that is refused leaves the file as it was.

    Failures that the engine has not been told yet (outage.py) are in the file all the same, so that a kill loses none.
    """

    def __init__(self, path: str) -> None:
        self.path = path
        self._journal: BinaryIO | None = None
        self._room = 0
        self._asks = b""
        self._synced = 0.0
        self._told = False
        self._past: list[bytes] = []  # the last state that was written, and all that the engine has done since
        self._held: deque[bytes] = deque()

    def load(self) -> Engine | None:
        return files.read(self.path, load_engine) if os.path.exists(self.path) else None

    def check_same_run(self, saved: Engine, wanted: Engine, seed_given: bool) -> None:
        old, new = _identity(saved), _identity(wanted)
        free = {"seed": not seed_given, "history": True, "batch": True}
        free |= {name: old[name] is None or new[name] is None for name in ("problem", "var_names")}
        name = next((name for name in old if old[name] != new[name] and not free.get(name)), None)
        if name in _NOT_SHOWN:
            difference = _NOT_SHOWN[name]
        elif name:
            difference = f"another {name}: {shown(old[name])} there, {shown(new[name])} here"
        elif moved := _moved_name(saved, wanted):
            difference = f"{moved!r} in another place among obj_names and constraint_names"
        elif unit := _other_unit(saved, wanted):
            difference = unit
        else:
            return
        raise ValueError(
            f"the checkpoint {self.path} is of a different problem or run, with {difference}. "
            "Pass the arguments that it was made with, or choose another path; the file is untouched."
        )

    def asked(self, engine: Engine, n: int) -> None:
        self._asks += engine.journal_ask(n)

    def told(self, engine: Engine, rows: Evaluations, seconds: float) -> None:
        entries = self._asks + engine.journal_tell(*rows[:5])
        self._past.append(entries)
        self._write(engine, entries, seconds)

    def hold(self, engine: Engine, rows: Evaluations, seconds: float) -> None:
        self._past.append(self._asks)
        self._held.append(engine.journal_tell(*rows[:5]))
        self._write(engine, self._asks + self._held[-1], seconds)

    def released(self) -> None:
        """The engine has been told the oldest of those that were held."""
        self._past += [self._asks, self._held.popleft()]
        if self._asks:
            self._append(self._asks, 0.0)
            self._asks = b""

    def mark(self) -> Callable[[], bytes]:
        """A way to the engine's present state, which costs nothing unless it is taken."""
        past, count, asks = self._past, len(self._past), self._asks
        return lambda: b"".join([*past[:count], asks])

    def start_over(self, engine: Engine, at_once: bool = False) -> None:
        """The journal does not lead to this engine, or should lose what was held."""
        self._close_journal()
        self._held.clear()
        self._asks = b""
        if at_once:
            self._write(engine, b"", 0.0)

    def note_has_changed(self) -> None:
        """The journal does not hold the note, so the next write is of the whole state."""
        self._room = -1

    def _write(self, engine: Engine, entries: bytes, seconds: float) -> None:
        """The entries reach the system at once, which survives a kill, and the disk within a second of work."""
        self._asks, self._told = b"", True
        self._room -= len(entries)
        if (self._journal is not None and self._room >= 0) or not self._write_state(engine, entries):
            self._append(entries, seconds)
        elif self._journal is None:
            self._open_journal()

    def close(self, engine: Engine) -> None:
        try:
            if self._told and not self._write_state(engine, b""):
                self._append(b"", _SYNC_SECONDS)
        finally:
            self._close_journal()

    def _open_journal(self) -> BinaryIO:
        self._journal = self._journal or open(self.path, "ab")  # noqa: SIM115 (it stays open between calls)
        return self._journal

    def _close_journal(self) -> None:
        if self._journal is not None:
            with contextlib.suppress(OSError):  # what it could not flush is in the state
                self._journal.close()
            self._journal = None

    def _append(self, entries: bytes, seconds: float) -> None:
        try:
            journal = self._open_journal()
            journal.write(entries)
            journal.flush()
            if max(seconds, perf_counter() - self._synced) >= _SYNC_SECONDS:
                files.sync(journal.fileno())
                self._synced = perf_counter()
        except OSError as error:
            error.filename = self.path
            raise

    def _write_state(self, engine: Engine, entries: bytes) -> bool:
        """False if the file cannot be replaced, as on Windows while it is being read, but can take the entries."""
        self._close_journal()
        state = engine.save()
        self._room, self._past = max(len(state), _JOURNAL_BYTES), [state]
        state += b"".join(self._held)
        try:
            files.write_atomically(self.path, state, draft_suffix=".tmp")
        except PermissionError:
            if not self._can_append(state, entries):
                raise
            return False
        self._synced = perf_counter()
        return True

    def _can_append(self, state: bytes, entries: bytes) -> bool:
        """Not after a torn write, which would hide them."""
        with contextlib.suppress(OSError, ValueError):
            appended = files.read(self.path, lambda data: Engine.load(data + entries))
            return appended.progress()[0] == Engine.load(state).progress()[0]
        return False
