"""Ask and tell."""

from __future__ import annotations

import sys
import threading
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._native import core
from .._native.core import constants
from .._native.installation import import_extra
from .._results import files
from .._results.report import Reporter
from .._results.result import Result
from .._spec import inputs
from .._spec.algorithms import Algorithm
from .._spec.bounds import Bounds
from .._spec.carriers import listed
from .._spec.definition import NOISY_HINT, Definition
from .._spec.evaluations import Evaluations, widened
from .._spec.fit import noted_as_done, remark_on_beyond, tidied
from .._spec.fixed import ask_fixed
from .._spec.inputs import FilePath, Floats, Seed
from .._spec.labels import PerName
from .._spec.limits import Constraints
from .._spec.messages import Remarks, Warner
from .._spec.operators import Operators, PrecheckFunction, RepairFunction, VariationFunction
from .._spec.pairing import check_pairing
from .._spec.region import Region
from .._spec.schema import Schema, note_units, read_note
from .._spec.units import Units
from .._spec.vectors import Layout

if TYPE_CHECKING:
    import pandas as pd

# So many designs in flight, after one was told that matched none of them, suggest that none ever will.
_MANY_PENDING, _MANY_BATCHES = 50, 3


def load_engine(data: bytes) -> core.Engine:
    if data.startswith(b"MOEA-R"):
        raise ValueError("it holds a result, not an optimiser: use mc.Result.load(path)")
    return core.Engine.load(data)


class Optimizer:
    """An optimiser for callers who run the loop themselves. The arguments are those of `minimize`.

    It can be pickled, copied and shared between threads. A call that raises changes nothing.
    """

    def __init__(
        self,
        bounds: Bounds,
        n_obj: int | None = None,
        *,
        algorithm: Algorithm | None = None,
        n_constraints: int = 0,
        n_equalities: int = 0,
        equality_tol: float | None = None,
        maximize: PerName = False,
        integrality: PerName | None = None,
        region: Region | None = None,
        x0: Any = None,
        f0: Any = None,
        g0: Any = None,
        seed: Seed = None,
        history: bool | None = None,
        obj_names: Sequence[str] | None = None,
        constraint_names: Sequence[str] | None = None,
        linear: Any = None,
        repair: RepairFunction | None = None,
        noisy: bool = False,
        constraints: Constraints | None = None,
        precheck: PrecheckFunction | None = None,
    ) -> None:
        definition = Definition(
            bounds=bounds,
            algorithm=algorithm,
            n_constraints=n_constraints,
            n_equalities=n_equalities,
            equality_tol=equality_tol,
            maximize=maximize,
            integrality=integrality,
            region=region,
            x0=x0,
            f0=f0,
            g0=g0,
            seed=seed,
            history=history,
            obj_names=obj_names,
            constraint_names=constraint_names,
            linear=linear,
            repair=repair,
            noisy=noisy,
            constraints=constraints,
            precheck=precheck,
        )
        if (n_obj := definition.implied_n_obj() if n_obj is None else n_obj) is None:
            raise TypeError("n_obj or obj_names is required")
        self._adopt(definition.create(n_obj), definition.operators)
        self._warner = definition.warner

    def _adopt(self, engine: core.Engine, operators: Operators) -> None:
        if (note := read_note(engine)).get("run") and not note.get("repair"):
            operators.rounding = np.copy  # it is a Program's checkpoint, whose formats no longer matter
        self._operators, self._warner = operators, Warner()
        self._lock = threading.RLock()  # repair and variation may read from it
        self._go_on_with(engine)
        self._warned, self._has_conflict, self._n_repeats = False, engine.n_conflicts() > 0, engine.tallies()[2]

    def _go_on_with(self, engine: core.Engine) -> None:
        self._operators.attach(engine)
        self._engine = engine
        self._most_asked = min(constants.MAX_POPULATION, constants.MAX_VALUES // sum(engine.sizes))
        vars(self).pop("_schema", None)

    @cached_property
    def _schema(self) -> Schema:
        return Schema(self._engine)

    def ask(self, n: int | None = None, *, fixed: Mapping[str, Any] | None = None) -> Floats:
        """The rest of the current batch, or `n` designs; it may be called again before a `tell`.

        With `fixed`, as in `{"day": 7}`, they have these values, and the other variables are chosen to suit them.
        Fewer rows come back only when no new design can be found, as at the end of a small discrete space.
        """
        if n is not None and not (type(n) is int and 0 <= n <= self._most_asked):
            n = inputs.whole(n, "n", most=self._most_asked)
        with self._lock:
            n = self._engine.batch_size() if n is None else n
            X = self._engine.ask(n) if fixed is None else ask_fixed(self._engine, self._schema, n, fixed)
        if len(X) < n:
            self._operators.warn_if_strict()
        return X

    def tell(self, X: Any, F: Any = ..., G: Any = None) -> None:
        """Report evaluations: any part of what was asked, in any order, or designs that were never asked for.

        Each argument is an array with a row per design, or has labels: a data frame, a dict, or a list of dicts.
        Labels are matched to the names of the variables, objectives and constraints. `F` may then hold the constraints
        too, and `X` all three; other columns beside the objectives are kept as extras.

        NaN or None in a row of `F` or `G` marks a failed evaluation, unless the row violates a constraint. A design
        whose last digits were rounded settles the one that it came from. One that lies beyond the bounds means what it
        would in `x0`.
        """
        with self._lock:
            try:
                were_pending = self._engine.tell_matrices(X, F, G)
            except ValueError:  # a design does not quite fit the space
                were_pending = None
            if were_pending is None:
                were_pending = self._tell_any(X, F, G)
            warning = None if were_pending else self._about_unasked()
        if warning:
            inputs.warn(warning)

    def _tell_any(self, X: Any, F: Any, G: Any) -> bool:
        """Returns whether every design settled one that was pending."""
        units = dict(self._schema.units)
        rows, layout = self._read(X, F, G, units)
        engine = self._engine if layout == self._schema.outputs.layout else widened(self._engine, layout)
        try:
            were_pending = engine.tell(*rows)
        except ValueError:
            were_pending = self._tell_misfits(engine, rows)
        if has_new_units := units != self._schema.units:
            note_units(engine, units)
        if has_new_units or engine is not self._engine:
            self._go_on_with(engine)
        return were_pending

    def _tell_misfits(self, engine: core.Engine, rows: Evaluations) -> bool:
        engine.nearest(rows.X)  # which refuses what could be no design
        with Remarks() as remarks:
            is_beyond = remark_on_beyond(engine, self._schema.variables, rows.X, "X")
        self._warner.settle(remarks)
        rows = noted_as_done(engine, rows)._replace(numbers=np.zeros(len(rows.X), np.int64))  # these admit close ones
        were_pending = engine.tell(*rows.only(~is_beyond))
        if is_beyond.any():
            engine.add_known(*rows.only(is_beyond)[:4])
        return were_pending

    def _about_unasked(self) -> str | None:
        """What to say, once each, after a design was told that was not pending."""
        if not self._has_conflict and self._engine.n_conflicts():
            self._has_conflict = True
            return f"a design was told again with different values, and the luckiest would stand. {NOISY_HINT}"
        if self._engine.tallies()[2] > self._n_repeats:
            self._n_repeats = sys.maxsize
            return (
                "a design was told again with exactly the same values, and counts as another evaluation. Tell only "
                "the new rows of a growing table, or keep it as a sheet: read_sheet takes each row once"
            )
        pending = self.n_pending
        if self._warned or pending < max(_MANY_PENDING, _MANY_BATCHES * self._engine.later_batch_size()):
            return None
        self._warned = True
        return (
            f"a design was told that matches none of the {pending:,} that are pending. If you change designs "
            "before evaluating them, state that as repair= or as step= of mc.Real. Those that you give up "
            "go to cancel(); NaN would teach the search that they fail"
        )

    def _read(self, X: Any, F: Any, G: Any, units: Units) -> tuple[Evaluations, Layout]:
        variables, outputs = self._schema.variables, self._schema.outputs
        X, F, G = map(listed, (X, F, G))
        with Remarks(units) as remarks:
            designs = variables.rows(X, "X")
            if F is ... and not outputs.are_in(X):  # None cannot be the default, since it marks a failure
                raise TypeError(f"F is missing, and X has no columns {list(outputs.objectives.names)}")
            F = X if F is ... else F
            outputs = outputs.sized_by(F, G, len(designs))
            values = outputs.rows(F, G, len(designs), ("F", "G"), variables)
        check_pairing({"X": X, "F": F, "G": G}, designs, variables)
        self._warner.settle(remarks)
        return Evaluations(designs, *values), outputs.layout

    def cancel(self, X: Any) -> None:
        """Give up pending designs. They are not counted, and nothing is learnt from them. `X` is as for `tell`."""
        with self._lock:
            self._engine.cancel(self._designs(X))

    def write_sheet(self, path: FilePath) -> None:
        """Append the pending designs that a CSV or .xlsx file lacks, each with an id and empty cells for its results.

        It makes the file if there is none, keeps to the file's own dialect, and never changes a cell. The optimiser
        keeps a history from now on. An .xlsx file needs the `xlsx` extra.
        """
        from .._sheets import writing

        with self._lock:
            with Remarks() as remarks:
                writing.write_sheet(self._engine, self._schema, path)
            self._engine.history_kind = constants.HISTORY_WHOLE
            self._warner.settle(remarks)

    def read_sheet(self, path: FilePath) -> None:
        """Take in the whole of such a file, as often as you like. If it has an error, nothing changes.

        A row is known by its `id`, so its variables may say what was really done. Blank results leave it pending, a
        changed value replaces the old one, and a row without an id is a new design. `failed` or `cancelled` in a
        `status` column means that. Other columns are kept as extras.
        """
        from .._sheets import reading

        with self._lock:
            with Remarks() as remarks:
                engine = reading.read_sheet(self._engine, path)
            self._warner.settle(remarks)
            engine.history_kind = constants.HISTORY_WHOLE
            if engine is not self._engine:
                self._go_on_with(engine)
                self._has_conflict = self._has_conflict or engine.n_conflicts() > 0
                self._n_repeats = engine.tallies()[2] if self._n_repeats < sys.maxsize else self._n_repeats

    def decode(self, X: ArrayLike) -> list[dict[str, Any]]:
        """A dict of named values for each row of `X`, as a named function gets them."""
        return [self._schema.variables.design(x) for x in self._snapped(X)]

    def to_frame(self, X: ArrayLike) -> pd.DataFrame:
        """The designs `X` as a pandas table that `tell` reads back. It needs the `frame` extra."""
        columns = self._schema.variables.columns(self._snapped(X))
        frame: pd.DataFrame = import_extra("pandas", "frame").DataFrame(columns)
        return frame

    def _snapped(self, X: ArrayLike) -> Floats:
        with self._lock:
            return tidied(self._engine, self._designs(X))

    def _designs(self, X: Any) -> Floats:
        with Remarks(dict(self._schema.units)):
            return self._schema.variables.rows(X, "X")

    def recall(self) -> None:
        """Take back the designs that were asked for and not told, so that `ask` hands them out again."""
        with self._lock:
            self._engine.recall()

    @property
    def n_evals(self) -> int:
        """The number of designs that have been told."""
        with self._lock:
            return self._engine.progress()[0]

    @property
    def n_pending(self) -> int:
        """The number of designs that were asked for and not told."""
        with self._lock:
            return self._engine.progress()[3]

    def result(self) -> Result:
        """The front of all that has been told so far. Reading it does not change the run."""
        with self._lock:
            return Reporter(self._engine, self._schema).result("The run can go on.")

    def save(self, path: FilePath) -> None:
        """Write the whole state, atomically, in a format that later releases and the C library read."""
        with self._lock:
            state = self._engine.save()
        files.write_atomically(path, state)

    @classmethod
    def load(
        cls,
        path: FilePath,
        *,
        repair: RepairFunction | None = None,
        variation: VariationFunction | None = None,
        precheck: PrecheckFunction | None = None,
    ) -> Optimizer:
        """Read a saved optimiser or a checkpoint. It never unpickles, and a damaged file raises `ValueError`.

        A file holds no functions. If the optimiser had a `repair`, `variation` or `precheck`, `ask` needs it again.
        """
        optimizer = cls.__new__(cls)
        optimizer._adopt(files.read(path, load_engine), Operators(repair, variation, precheck))
        return optimizer

    def __getstate__(self) -> bytes | tuple[Any, ...]:
        with self._lock:
            state, operators = self._engine.save(), self._operators
        functions = [operators.repair, operators.variation, *([operators.precheck] if operators.precheck else [])]
        return state if functions == [None, None] else (state, *functions)

    def __setstate__(self, state: bytes | tuple[Any, ...]) -> None:
        data, *functions = (state,) if isinstance(state, bytes) else state
        self._adopt(load_engine(data), Operators(*functions))

    def __repr__(self) -> str:
        n_var, n_obj, _ = self._engine.sizes
        return f"<Optimizer: {n_var} variables, {n_obj} objectives, {self.n_evals:,} evaluations>"
