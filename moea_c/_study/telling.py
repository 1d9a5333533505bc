"""From the arguments of `tell` and `cancel` to rows of the record."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._native.core import constants
from .._problem.derivatives import Reader
from .._problem.evaluations import Errors, Ids
from .._problem.fit import remark_on_beyond
from .._problem.outputs import Outputs
from .._problem.pairing import check_pairing, check_row_order
from .._tables import inputs
from .._tables.carriers import is_plain, labelled, listed
from .._tables.inputs import Floats
from .._tables.messages import Remarks, counted
from .study import Study


def designs_in(study: Study, X: Any) -> Floats:
    with Remarks(dict(study.schema.units)):
        return study.schema.variables.rows(X, "X")


def ids_in(study: Study, given: Any) -> Ids:
    """One id or several, each of which has been handed out."""
    ids = np.atleast_1d(inputs.floats(given, "ids"))
    if ids.ndim != 1 or np.asarray(given).dtype == bool:
        raise ValueError(f"ids must be a flat sequence of whole numbers; got {inputs.shown(given)}")
    last = study.engine.progress()["last_id"]
    if len(unknown := ids[~((ids >= 1) & (ids <= last) & (ids == np.floor(ids)))]):
        raise ValueError(
            f"the id {unknown[0]:.17g} has not been handed out; {counted(last, 'has', 'have')} been so far"
        )
    return ids.astype(np.int64)


def _count(X: Floats | None, ids: Ids | None) -> int:
    """The number of designs, on which the two must agree."""
    counts = [len(part) for part in (X, ids) if part is not None]
    if not counts:
        raise TypeError("X or ids is required, to say which designs these are")
    if counts[0] != counts[-1]:
        raise ValueError(f"X has {counted(counts[0], 'design')}, and ids has {counts[1]}")
    return counts[0]


def cancel(study: Study, X: Any, ids: Any) -> None:
    designs, numbers = None if X is None else designs_in(study, X), None if ids is None else ids_in(study, ids)
    status = np.full(_count(designs, numbers), constants.ROW_CANCELLED, np.uint8)
    study.engine.tell(designs, None, None, ids=numbers, status=status)


def tell(study: Study, X: Any, F: Any, G: Any, ids: Any, jac: Any, errors: Errors = None) -> None:
    if ids is not None or jac is not None or not study.engine.tell_matrices(X, F, G):
        _tell_any(study, X, F, G, ids, jac, errors)


def _derivatives(study: Study, outputs: Outputs, jac: Any, n: int, X: Any, values: tuple[Any, Any]) -> Floats:
    """Those of one design need no axis for the designs."""
    if not study.schema.problem["jac"]:
        raise ValueError("derivatives were given, but the optimiser was not made with jac=True")
    parts, designs = [part for part in values if not is_plain(part)], None if is_plain(X) else X
    reader = Reader(
        study.schema.variables, outputs, len(outputs.objectives.names), None if n == 1 else n, "jac", parts, designs
    )
    return reader.read(jac)


def _tell_any(study: Study, X: Any, F: Any, G: Any, given_ids: Any, jac: Any, errors: Errors) -> None:
    schema = study.schema
    variables, outputs, units = schema.variables, schema.outputs, dict(schema.units)
    ids = None if given_ids is None else ids_in(study, given_ids)
    X, F, G = map(listed, (X, F, G))
    if X is None and ids is not None and (table := labelled(F, variables.labels)) and variables.are_in(table):
        X = F
    with Remarks(units) as remarks:
        designs = None if X is None else variables.rows(X, "X")
        n = _count(designs, ids)
        if F is ... and not outputs.are_in(X):  # None cannot be the default, since it marks a failure
            raise TypeError(f"F is missing, and X has no columns {list(outputs.objectives.names)}")
        F = X if F is ... else F
        outputs = outputs.sized_by(F, G, n)
        values = outputs.rows(F, G, n, ("F", "G"), variables)
        J = None if jac is None else _derivatives(study, outputs, jac, n, X, (F, G))
        if designs is not None and ids is None:
            remark_on_beyond(study.engine, schema, designs, "X")
    check_row_order({"ids": given_ids, "X": X, "F": F, "G": G} if ids is not None else {}, n)
    if designs is not None:
        check_pairing({"X": X, "F": F, "G": G}, designs, variables)
    study.warner.settle(remarks)
    if ids is not None:
        study.freeze_results(ids)
    study.tell((designs, *values, None, ids, None, errors, J), outputs.layout, units)
