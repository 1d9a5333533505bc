"""The arguments `x0`, `f0` and `g0`: designs to evaluate first, or evaluations that are known."""

from __future__ import annotations

import hashlib
import itertools
import math
from typing import Any

import numpy as np

from .._native.core import constants
from .._problem.definition import Definition
from .._problem.evaluations import Evaluations
from .._problem.fit import moved_within, remark_on_beyond
from .._problem.pairing import check_pairing
from .._results.result import Result
from .._tables import inputs
from .._tables.carriers import labelled, listed
from .._tables.inputs import Floats
from .._tables.messages import Remarks, counted, remark
from .._tables.names import default_names
from . import earlier
from .study import Study


def _digest(*arrays: Floats) -> str:
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()[:16]


class Start:
    """Making it tells the definition what these show: the sizes of vectors, and an earlier study's noise."""

    def __init__(self, x0: Any, f0: Any, g0: Any, definition: Definition) -> None:
        if (f0 is not None and x0 is None) or (g0 is not None and f0 is None):
            raise ValueError("f0 needs x0, and g0 needs f0: they are the known values of those designs")
        self._earlier = x0 if isinstance(x0, Result) else None
        self._x0, self._f0, self._g0 = listed(None if self._earlier else x0), listed(f0), listed(g0)
        if self._earlier:
            if f0 is not None:
                raise TypeError("an earlier study as x0 has its own values: leave out f0 and g0")
            earlier.prepare(self._earlier, definition)
        elif f0 is not None and definition.outputs().may_learn:
            with Remarks():  # these are read again
                n = len(definition.variables().rows(self._x0, "x0"))
                definition.take_layout(definition.outputs().sized_by(self._f0, self._g0, n).layout)

    def n_obj(self, definition: Definition) -> int | None:
        """The number of objectives, if an argument tells it."""
        if definition.obj_names is not None or (self._f0 is None and self._earlier is None):
            return definition.implied_n_obj()
        if self._earlier:
            return len(self._earlier.obj_names)
        variables = definition.variables()
        with Remarks():  # these are read again
            n, table = len(variables.rows(self._x0, "x0")), labelled(self._f0, variables.labels)
            if table is not None and "f1" in table and variables.are_in(table):  # as in the table of a result
                return next(k for k in itertools.count(1) if f"f{k + 1}" not in table)
            f0 = definition.outputs().unlabel(self._f0, None, n, "f0")[0]
            f0 = inputs.floats(f0, "f0", lambda shape: default_names("f", math.prod(shape)))
        return int(f0.shape[1]) if f0.ndim == 2 else f0.size if n == 1 else 1

    def join(self, study: Study) -> None:
        """Add the rows that the study lacks. The same ones as last time are passed over at once."""
        if self._earlier is None and self._x0 is None:
            return
        schema, sentence = study.schema, None
        if self._earlier:
            rows, sentence = earlier.rows_of(self._earlier, study)
        elif self._f0 is not None:
            rows = self._known_rows(study)
        else:
            X = schema.variables.rows(self._x0, "x0")
            rows = Evaluations(X, X[:, :0], X[:, :0])
        if (digest := _digest(*rows[:3])) == schema.facts.get("x0"):
            return
        if rows.status is None:
            _queue(study, rows.X)
        else:
            study.engine.tell(*rows)
        study.note(x0=digest, earlier=sentence)

    def _known_rows(self, study: Study) -> Evaluations:
        schema = study.schema
        X = schema.variables.rows(self._x0, "x0")
        check_pairing({"x0": self._x0, "f0": self._f0, "g0": self._g0}, X, schema.variables)
        values = schema.outputs.rows(self._f0, self._g0, len(X), ("f0", "g0"), schema.variables)
        remark_on_beyond(study.engine, schema, X, "x0")
        return Evaluations(X, *values, status=np.full(len(X), constants.ROW_GIVEN, np.uint8))


def _queue(study: Study, X: Floats) -> None:
    operators = study.operators
    before = operators.n_tested - operators.n_passed
    study.engine.start_from(moved_within(study.engine, X, constants.FIT_CLOSE))
    if rejected := operators.n_tested - operators.n_passed - before:
        remark(f"precheck rejects {rejected:,} of the {counted(len(X), 'design')} in x0, which the run leaves out")
