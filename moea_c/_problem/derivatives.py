"""From the several ways to state derivatives to one: a row per objective and constraint, and a column per variable."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from .._native.core import constants
from .._tables import inputs
from .._tables.carriers import Labelled, labelled
from .._tables.inputs import Floats, shown
from .._tables.labels import respell
from .._tables.messages import counted
from .._tables.names import Names
from .._tables.values import is_missing
from .outputs import Outputs, Places
from .variables import Variables


def _fits(found: Sequence[int], expected: Sequence[int]) -> bool:
    """Axes of length 1 cannot be misread, so they may be there or not."""
    return [size for size in found if size != 1] == [size for size in expected if size != 1]


def _dense(given: Any, source: str) -> Floats:
    return inputs.floats(given.toarray() if hasattr(given, "toarray") else given, source)


def _first_swap(parts: Sequence[Any], names: Names, places: dict[str, slice]) -> tuple[str, str] | None:
    """Two labels of these values that stand in another order than ours."""
    labels = (names.meant_by(label) for part in parts for label in labelled(part, names) or ())
    found = list(dict.fromkeys(label for label in labels if label in places and label is not None))
    return next(((a, b) for a, b in itertools.pairwise(found) if places[a].start > places[b].start), None)


@dataclass
class Reader:
    """Reads the derivatives of `n` designs into (n, outputs, variables), or with n=None those of one into a matrix.

    Rows without labels are in the order of F and then G, and columns in that of X. If the `values` or the `designs`
    came with labels in another order, that could be the one that is meant, so the derivatives need labels too.
    """

    variables: Variables
    outputs: Outputs
    n_obj: int
    n: int | None
    source: str
    values: Sequence[Any] = ()
    designs: Any = None

    def read(self, given: Any) -> Floats:
        """A new array. None stands for NaN, as a whole or in part."""
        n_rows = self.n_obj + len(self.outputs.constraints.names)
        if n_rows * len(self.variables.names) > constants.MAX_DERIVATIVES:  # the outputs may have only just been seen
            raise ValueError(
                f"{self.source} would have {n_rows:,} rows of {len(self.variables.names):,} values, and the limit is "
                f"{constants.MAX_DERIVATIVES:,} values"
            )
        J = np.empty((*(() if self.n is None else (self.n,)), n_rows, len(self.variables.names)))
        if type(given) is np.ndarray and given.shape == J.shape and given.dtype == J.dtype:
            self._check_row_order(slice(0, n_rows))
            self._check_column_order()
            J[...] = given
        elif self.n is not None and isinstance(given, list):
            if len(given) != self.n:
                raise ValueError(
                    f"{self.source} is a list of {counted(len(given), 'item')} for {counted(self.n, 'design')}. A list "
                    "has an item per design, and a tuple one per output"
                )
            one = replace(self, n=None)
            for place, item in zip(J, given, strict=True):
                one._fill(place, item)
        else:
            self._fill(J, given)
        return J

    # ---- The outputs ----

    @cached_property
    def _places(self) -> Places:
        return self.outputs.places(self.n_obj)

    def _labelled(self, given: Any) -> Labelled | None:
        found = None if hasattr(given, "toarray") else labelled(given, None, nested=True)
        if found is None or not (found.has_text or found.is_mapping):
            return None
        if hasattr(given, "columns") or getattr(given, "ndim", 1) > 1:
            raise TypeError(f"{self.source} has a table, whose labels could be of either axis. Give dicts, or an array")
        return found

    def _by_output(self, given: Any) -> Labelled | None:
        found = self._labelled(given)
        return None if found is None or any(label in self.variables.columns_of for label in found) else found

    def _fill(self, J: Floats, given: Any) -> None:
        """As with the values, the objectives and the constraints may be the two parts of a pair."""
        parts = given if isinstance(given, list | tuple) and len(given) <= 2 else (given,)
        if len(parts) == 2 and self.outputs.constraints.names and any(map(self._by_output, parts)):
            self._fill_rows(J, slice(0, self.n_obj), parts[0])
            self._fill_rows(J, slice(self.n_obj, J.shape[-2]), parts[1])
        else:
            self._fill_rows(J, slice(0, J.shape[-2]), parts[0] if len(parts) == 1 else given)

    def _fill_rows(self, J: Floats, rows: slice, given: Any) -> None:
        """Labels that are no outputs are passed over: they may be of extras, and a misspelt one leaves a gap."""
        if (found := self._by_output(given)) is None:
            self._check_row_order(rows)
            return self._fill_in_order(J, rows, given)
        respell(found, self._places.labels)
        counts = np.zeros(J.shape[-2], int)
        for label in filter(self._places.of.__contains__, found):
            counts[self._places.of[label]] += 1 + (label in found.twice)
        counts[rows] -= 1
        for k in np.flatnonzero(counts):
            problem = "has no gradient" if counts[k] < 0 else "has more than one gradient"
            raise ValueError(
                f"{self.source} {problem} for {self._places.names[k]!r}; its labels are {shown(list(found))}"
            )
        for label in filter(self._places.of.__contains__, found):
            self._fill_in_order(J, self._places.of[label], found[label])

    def _blocks(self, given: Any) -> Iterator[Any]:
        """The items of nested sequences, down to arrays and dicts. With several designs, a list is an array."""
        is_sequence = type(given) is tuple or (self.n is None and type(given) is list)
        if is_sequence and not any(isinstance(item, Real) or getattr(item, "ndim", 1) == 0 for item in given):
            for item in given:
                yield from self._blocks(item)
        else:
            yield given

    def _fill_in_order(self, J: Floats, rows: slice, given: Any) -> None:
        """From blocks of rows, one below the other."""
        at, blocks = rows.start, list(self._blocks(given))
        for block in blocks:
            if at == rows.stop:
                raise ValueError(f"{self.source} has more rows than one for each of {self._listed(rows)}")
            own = slice(at, rows.stop if len(blocks) == 1 else at + 1)
            if is_missing(block):
                J[..., own, :] = np.nan
            elif (found := self._labelled(block)) is not None:
                self._fill_by_variable(J[..., own, :], own, found)
            else:
                own = self._fill_from_array(J, slice(at, rows.stop), _dense(block, self.source))
            at = own.stop
        if at < rows.stop:
            raise ValueError(
                f"{self.source} has no row for {self._places.names[at]!r}; expected one for each of "
                f"{self._listed(rows)}"
            )

    def _fill_from_array(self, J: Floats, rows: slice, array: Floats) -> slice:
        """Fill the first of these rows, and return which."""
        *lead, _, n_var = J.shape
        count, most = array.size // max(math.prod(lead) * n_var, 1), rows.stop - rows.start
        if not 0 < count <= most or not _fits(array.shape, (*lead, count, n_var)):
            hint = " Transpose it." if _fits(array.shape, (*lead, n_var, most)) else ""
            raise ValueError(
                f"{self.source} has shape {array.shape} for {self._listed(rows)}; expected {(*lead, most, n_var)}: "
                f"{'for each design ' * len(lead)}a row per output, and a column per variable.{hint}"
            )
        self._check_column_order()
        J[..., rows.start : rows.start + count, :] = array.reshape(*lead, count, n_var)
        return slice(rows.start, rows.start + count)

    def _listed(self, rows: slice) -> str:
        names = self._places.names[rows]
        return repr(names[0]) if len(names) == 1 else shown(list(names))

    def _check_row_order(self, rows: slice) -> None:
        swap = self.values and _first_swap(self.values, self._places.labels, self._places.of)
        if swap and rows.start <= self._places.of[swap[0]].start < rows.stop:
            raise ValueError(
                f"the rows of {self.source} could be in two orders: the values have {swap[0]!r} before {swap[1]!r}, "
                f"and the problem has {self._listed(rows)}. Give a dict with a gradient per output"
            )

    # ---- The variables ----

    def _fill_by_variable(self, block: Floats, rows: slice, given: Labelled) -> None:
        """A variable that is left out has the derivative 0, so a label that is none is an error."""
        block[...] = 0
        is_set, source = np.zeros(block.shape[-1], bool), f"{self.source} for {self._listed(rows)}"
        for label, value in given.items():
            if (columns := self.variables.columns_of.get(label)) is None:
                names = shown([entry.name for entry in self.variables.entries])
                raise ValueError(f"{source} has the label {label!r}, which is not one of the variables {names}")
            if is_set[columns].any() or label in given.twice:
                raise ValueError(f"{source} has {label!r} more than once")
            is_set[columns], part = True, block[..., columns]
            if self.variables.is_discrete[columns.start]:  # JAX gives no numbers for these
                continue
            array = np.full(part.shape, np.nan) if is_missing(value) else _dense(value, f"{label!r} in {source}")
            if not _fits(array.shape, part.shape):
                expected = tuple(size for size in part.shape if size != 1) or "one number"
                raise ValueError(f"{label!r} in {source} has shape {array.shape}; expected {expected}")
            part[...] = array.reshape(part.shape)

    def _check_column_order(self) -> None:
        designs, self.designs = self.designs, None
        if designs is not None and (swap := _first_swap([designs], self.variables.labels, self.variables.columns_of)):
            raise ValueError(
                f"the columns of {self.source} could be in two orders: X has {swap[0]!r} before {swap[1]!r}, unlike "
                "bounds. Give each gradient as a dict by variable"
            )
