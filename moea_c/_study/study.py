"""A study: the core's handle, with what only Python knows of its problem."""

from __future__ import annotations

import contextlib
import os
import threading
import weakref
from typing import Any

import numpy as np

from .._native.core import Engine, constants
from .._problem.evaluations import Ids
from .._problem.operators import Operators
from .._problem.schema import Schema, note_of
from .._problem.vectors import Layout, blocks, column_names, rearranged
from .._results import files
from .._results.history import RecordView
from .._results.report import Reporter
from .._tables.messages import Warner, warn
from .._tables.units import Units


def load_engine(data: bytes) -> Engine:
    if data.startswith(files.RESULT):
        raise ValueError("it holds a result, not an optimiser: use mc.Result.load(path)")
    return Engine.load(data)


class Study:
    """What `Optimizer` and `minimize` drive. Its user holds `lock` around each call, here and on `engine`."""

    def __init__(self, engine: Engine, operators: Operators, path: str | None = None) -> None:
        self.engine, self.operators, self.path = engine, operators, path
        self.lock = threading.RLock()  # repair and variation may read from the study
        self.warner = Warner()
        self._advice = ""
        self._schema = Schema(engine)
        self._reporter: Reporter | None = None
        self._views = _Views(engine, self.lock)
        if self._schema.facts.get("run") and not self._schema.facts.get("repair") and operators.rounding is None:
            operators.rounding = np.copy  # it is a Program's study, whose formats no longer matter
        operators.attach(engine, self._schema)

    @property
    def schema(self) -> Schema:
        if self._schema.note != self.engine.note:  # another process may have changed it too
            self._read_schema()
        return self._schema

    def _read_schema(self) -> None:
        self._schema = Schema(self.engine)
        self.operators.take_schema(self._schema)

    @property
    def reporter(self) -> Reporter:
        if self._reporter is None or self._reporter.schema is not self.schema:
            self._reporter = Reporter(self.engine, self.schema, self.lock, self._views.current)
        return self._reporter

    def advise(self) -> None:
        """Warn once of what keeps the search from being as quick as it could be."""
        if (advice := self.engine.advice) and advice != self._advice:
            self._advice = advice
            warn(advice, RuntimeWarning)

    def freeze_results(self, ids: Ids | None = None) -> None:
        """Let the results that are still in use copy their history, before these rows change, or any."""
        self._views.freeze(ids)

    def note(self, **facts: Any) -> None:
        """Add to the note. None removes a fact."""
        self.engine.note = note_of(self.schema.facts | facts)

    def change(self, problem: dict[str, Any], settings: dict[str, float], **facts: Any) -> None:
        """Go on with other outputs or settings, and these facts in the note. The search is rebuilt from the record."""
        self.freeze_results()
        self.engine.change(problem | {"note": note_of(self.schema.facts | facts)}, settings)
        self._read_schema()

    def discard_if_empty(self) -> None:
        """Delete a file that has just been made, and would only stand in the way once the user has mended an error."""
        if self.path and self.engine.counts()[0] == 0:
            with contextlib.suppress(OSError):
                os.remove(self.path)

    def keep_history(self) -> None:
        if not (settings := self.engine.settings)["history"]:
            self.change(self.engine.problem(), settings | {"history": constants.AUTO})

    def take_layout(self, layout: Layout) -> None:
        """Go on with outputs that have turned out to be vectors, or to be no objectives."""
        outputs, problem = self.schema.outputs, self.engine.problem()
        rearranged(self.engine.rows(constants.PART_KNOWN)[2], outputs.layout, layout)  # which refuses to drop a value
        sides, n_obj = np.array([problem["output_lower"], problem["output_upper"]]), problem["n_obj"]
        limits = blocks(sides[:, n_obj:], outputs.layout)
        for output in (output for output in layout if output.name not in limits):
            place = outputs.objectives.names.index(outputs.aliases[output.name])
            limits[output.name], sides[:, place] = sides[:, [place]], (-np.inf, np.inf)
        columns = [np.broadcast_to(limits[output.name], (2, output.width)) for output in layout]
        problem["output_lower"], problem["output_upper"] = np.hstack([sides[:, :n_obj], *columns]).copy()
        names = column_names(layout)
        problem |= {"constraint_names": names, "n_constraints": len(names)}
        settings = self.engine.settings
        settings["model_evals"] = settings["model_evals"] and constants.AUTO  # more outputs may be too many for models
        self.change(problem, settings, outputs=layout)

    def trial_with(self, layout: Layout) -> Study:
        """This study, or if it has another layout, a copy with that one."""
        if layout == self.schema.outputs.layout:
            return self
        copy = Study(Engine.load(self.engine.save()), Operators())
        copy.take_layout(layout)
        return copy

    def tell(self, rows: tuple[Any, ...], layout: Layout, units: Units) -> None:
        """Tell the arguments of `Engine.tell`, with the sizes and units that they show. An error changes nothing."""
        if (trial := self.trial_with(layout)) is not self:
            trial.engine.tell(*rows)
            self.take_layout(layout)
        self.engine.tell(*rows)
        if units != self.schema.units:
            self.note(units=units)


class _Views:
    """Knows the view of the record that results share, for as long as one of them does."""

    def __init__(self, engine: Engine, lock: threading.RLock) -> None:
        self._engine, self._lock = engine, lock
        self._view: weakref.ref[RecordView] | None = None

    def current(self) -> RecordView:
        view = (self._view and self._view()) or RecordView(self._engine, self._lock)
        self._view = weakref.ref(view)
        return view

    def freeze(self, ids: Ids | None) -> None:
        view = self._view and self._view()
        if view and (ids is None or view.shows_any(ids)):
            view.freeze()
            self._view = None
