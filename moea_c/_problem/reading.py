"""Reading what the user's function returned. A failure reads as None, and a wrong shape is explained."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from .._tables import inputs
from .._tables.carriers import labelled, listed
from .._tables.inputs import Floats, shown
from .._tables.messages import MisfitError, counted
from .._tables.names import Names, caseless
from .._tables.values import is_missing, plain
from .outputs import Extras, Outputs, with_failed_rows


def as_pair(answer: Any, outputs: Outputs, n: int | None) -> tuple[Any, Any] | None:
    """The objectives and the constraints, if the answer is such a pair. A namedtuple is one if it has F and G."""
    if not isinstance(answer, (tuple, list)) or len(answer) != 2:
        return None
    if n == 2 and isinstance(answer, list) and _are_rows(answer, outputs):
        return None
    if (fields := getattr(answer, "_fields", None)) is None:
        return answer[0], answer[1]
    parts = dict(zip(map(caseless, fields), answer, strict=True))
    is_pair = parts.keys() == {"f", "g"} and not outputs.objectives.meant_by("g")
    return (parts["f"], parts["g"]) if is_pair else None


def sized_by(answer: Any, outputs: Outputs, n: int | None) -> Outputs:
    """The outputs, with the sizes of the vectors that the answer has."""
    if not outputs.may_learn:
        return outputs
    F, G = as_pair(answer, outputs, n) or (answer, None)
    return outputs.sized_by(F, G, n)


def _split(answer: Any, outputs: Outputs, n: int | None) -> tuple[Any, Any, Extras]:
    """The objectives and the constraints, in our order if they have labels."""
    n_constraints = len(outputs.constraints.names)
    if not n_constraints:
        return outputs.unlabel(answer, None, n, "fun's answer")
    if pair := as_pair(answer, outputs, n):
        return outputs.unlabel(listed(pair[0]), np.nan if pair[1] is None else listed(pair[1]), n, "fun's answer")
    if is_missing(answer):
        return None, None, None
    F, G, extras = outputs.unlabel(answer, None, n, "fun's answer")
    if G is None:
        if n is not None and isinstance(answer, list) and len(answer) == n and all(map(is_missing, answer)):
            return answer, None, None
        labels = "constraint_names" if not outputs.constraints.are_given else list(outputs.constraints.names)
        raise ValueError(
            f"with n_constraints={n_constraints}, fun must return a pair (objectives, constraints), or a mapping that "
            f"has the keys in {labels} too; got {shown(answer)}"
        )
    return F, G, extras


def _are_rows(answer: list[Any], outputs: Outputs) -> bool:
    """Whether a list of two is a record for each of two designs, and not the objectives and the constraints."""
    kinds = [names for names in (outputs.objectives, outputs.constraints) if names.names]
    records = (labelled(row, outputs.constraints) or () for row in answer)
    return any(all(any(map(names.meant_by, record)) for names in kinds) for record in records)


_PAIR_HINT = (
    " If the second part is constraints, each met where it is at most 0, set n_constraints; if all are objectives, "
    "join them in one array. If it is derivatives, pass jac=True."
)


def refuse_derivatives(answer: Any, outputs: Outputs, n: int | None, n_var: int) -> None:
    """Without `jac`, the second part of (values, derivatives) could pass for a constraint whose size is still open."""
    if not outputs.may_learn or not (pair := as_pair(answer, outputs, n)):
        return
    values, second = pair
    shape = getattr(second, "shape", ())[n is not None :]
    is_matrix = len(shape) == 2 and shape[0] > 1 and shape[1] == n_var
    if (given := labelled(values, outputs.objectives)) is not None:
        has_objectives = any(map(outputs.objectives.meant_by, labelled(second, outputs.objectives) or ()))
        is_doubtful = (is_matrix or has_objectives) and any(output.name in given for output in outputs.layout)
    else:
        is_doubtful = is_matrix and not outputs.objectives.are_given and np.size(values) == shape[0] * (n or 1)
    if is_doubtful:
        raise ValueError(
            "the second part of fun's answer could be derivatives or constraints. For derivatives, pass jac=True. For "
            "constraints, name the objectives with obj_names, and return each output only once"
        )


def check_count(found: int, expected: int | None, what: str) -> None:
    if found == 0 or expected not in (None, found):
        source = "n_constraints" if what == "constraints" else "n_obj, another argument or its earlier answers"
        wanted = f"{expected}, from {source}" if expected else "at least one"
        raise ValueError(f"fun returned {counted(found, what.removesuffix('s'))}; expected {wanted}")


def _vector(values: Any, expected: int | None, names: Names) -> Floats | None:
    if is_missing(values):
        return None
    what = names.what
    source = f"the {what} from fun"
    # A model's `predict` gives one number as an array.
    if isinstance(values, (tuple, list)) and not all(isinstance(v, float) for v in values):
        values = [v.reshape(()) if getattr(v, "size", 0) == 1 and hasattr(v, "reshape") else v for v in values]
    try:
        vector = inputs.floats(values, source, lambda shape: names.or_defaults(math.prod(shape)))
        flat = vector.ndim < 2 or vector.squeeze().ndim < 2
    except MisfitError:
        raise
    except ValueError:
        flat = False
    if not flat:
        hint = _PAIR_HINT if what == "objectives" and len(values) == 2 else ""
        raise ValueError(f"fun must return its {what} as a flat sequence of numbers; got {shown(values)}.{hint}")
    check_count(vector.size, expected, what)
    return vector.reshape(-1)


def read_point(answer: Any, n_obj: int | None, outputs: Outputs) -> tuple[Floats | None, Floats | None, Extras]:
    """The objectives, constraints and extras of one design."""
    F, G, extras = _split(answer, outputs, None)
    f = _vector(F, n_obj, outputs.objectives)
    g = None if G is None else _vector(G, len(outputs.constraints.names), outputs.constraints)
    if g is not None:
        outputs.check_margins(G, "fun")
    return f, g, extras


def _from_columns(columns: tuple[Any, ...], n: int, names: Names) -> Floats:
    matrix, what = np.empty((n, len(columns))), names.what
    for k, (values, name) in enumerate(zip(columns, itertools.cycle(names.or_defaults(len(columns))))):
        column = inputs.floats(values, f"the {what} from fun", [name])
        if column.shape not in ((n,), (n, 1)):
            hint = _PAIR_HINT if column.ndim == 2 else ""
            raise ValueError(
                f"fun returned a tuple, which is read as columns of {what}, but item {k} has shape {column.shape} "
                f"for {counted(n, 'design')}; expected ({n},).{hint}"
            )
        matrix[:, k] = column.reshape(n)
    return matrix


def _matrix(values: Any, n: int, expected: int | None, names: Names) -> Floats | None:
    what = names.what
    if isinstance(values, list) and any(map(is_missing, values)):
        if len(values) == n and all(map(is_missing, values)):
            return np.full((n, expected or 0), np.nan)
        width = next((np.size(plain(row)) for row in values if not is_missing(row)), 0)
        values = with_failed_rows(values, len(values), width) if width else None
    if is_missing(values):
        return None
    if isinstance(values, tuple):
        matrix = _from_columns(values, n, names)
    else:
        matrix = inputs.floats(values, f"the {what} from fun", lambda shape: names.or_defaults(math.prod(shape[1:])))
        if matrix.shape == (n,) and expected in (None, 1):
            matrix = matrix.reshape(n, 1)
        if matrix.ndim != 2 or len(matrix) != n:
            hint = " Transpose it, or return a tuple of columns." if matrix.shape[1:] == (n,) else ""
            raise ValueError(
                f"fun returned shape {matrix.shape} for {counted(n, 'design')}; expected "
                f"({n}, {expected or 'n_obj'}), a row of {what} per design.{hint}"
            )
        if expected is None and isinstance(values, list) and n == matrix.shape[1] > 1:
            raise ValueError(
                f"fun returned a list of {n} sequences of {n} values, which could be rows or columns. Return an "
                "array with a row per design, or a tuple of columns."
            )
    check_count(matrix.shape[1], expected, what)
    return matrix


def read_batch(answer: Any, n: int, n_obj: int | None, outputs: Outputs) -> tuple[Floats | None, Floats | None, Extras]:
    """The objectives, constraints and extras of n designs."""
    F, G, extras = _split(answer, outputs, n)
    objectives, names = _matrix(F, n, n_obj, outputs.objectives), outputs.constraints.names
    if (constraints := None if G is None else _matrix(G, n, len(names), outputs.constraints)) is not None:
        if isinstance(G, tuple):
            for column, name in zip(G, names, strict=True):
                outputs.check_margins(column, "fun", [name])
        else:
            outputs.check_margins([row for row in G if not is_missing(row)] if isinstance(G, list) else G, "fun")
    return objectives, constraints, extras
