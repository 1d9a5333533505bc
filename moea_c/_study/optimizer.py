"""Ask and tell."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from .._native.core import OtherStudyError, constants
from .._native.installation import import_extra
from .._problem.algorithms import Algorithm
from .._problem.bounds import Bounds
from .._problem.definition import Definition
from .._problem.estimate import Estimate
from .._problem.evaluations import Ids
from .._problem.fit import tidied
from .._problem.fixed import ask_fixed
from .._problem.limits import Constraints
from .._problem.operators import Operators, PrecheckFunction, RepairFunction, VariationFunction
from .._problem.region import Region
from .._results import files
from .._results.designs import Designs
from .._results.result import Result
from .._tables import inputs
from .._tables.inputs import FilePath, Floats, Seed
from .._tables.labels import PerName
from .._tables.messages import counted
from . import telling
from .opening import open_study
from .start import Start
from .study import Study, load_engine

if TYPE_CHECKING:
    import pandas as pd


def earlier_study(x0: Any) -> Any:
    """The `Result` of an optimiser, or of the file at a path. Any other `x0` stays as it is."""
    if isinstance(x0, str | os.PathLike):
        x0 = Result.load(x0) if files.kind_of(x0) == files.RESULT else Optimizer.load(x0)
    return x0.result() if isinstance(x0, Optimizer) else x0


class Optimizer:
    """An optimiser for callers who run the loop themselves. The arguments are those of `minimize`, but for four.

    It can be shared between threads, and a call that raises changes nothing. A copy or a pickle has no checkpoint.

    Args:
        checkpoint: The study's file, which is made or resumed. Each call is in it when it returns, and several
            processes may use it at once.
        max_evals: The evaluations that you expect, by which `algorithm=None` chooses. It stops nothing. With None,
            models make the start.
        jac: Whether `tell` gets derivatives.
        estimate: It takes one design, as a 1-D array, and is called within `ask`.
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
        noisy: bool | None = None,
        constraints: Constraints | None = None,
        precheck: PrecheckFunction | None = None,
        checkpoint: FilePath | None = None,
        max_evals: int | None = None,
        jac: bool = False,
        estimate: Callable[[Floats], Any] | None = None,
        max_estimates: int | None = None,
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
            seed=seed,
            history=history,
            obj_names=obj_names,
            constraint_names=constraint_names,
            linear=linear,
            repair=repair,
            noisy=noisy,
            constraints=constraints,
            precheck=precheck,
            expected_evals=None if max_evals is None else inputs.whole(max_evals, "max_evals"),
            jac=jac,
            estimate=Estimate.of(estimate, max_estimates),
        )
        start = Start(earlier_study(x0), f0, g0, definition)
        if n_obj is None and start.n_obj(definition) is None and not (checkpoint and files.kind_of(checkpoint)):
            raise TypeError("n_obj or obj_names is required")
        self._complete(definition)
        self._study = open_study(definition, start, n_obj, checkpoint)

    def _complete(self, definition: Definition) -> None:
        """A subclass adds here what it knows of the function."""

    @overload
    def ask(
        self, n: int | None = None, *, fixed: Mapping[str, Any] | None = None, return_ids: Literal[False] = False
    ) -> Floats: ...

    @overload
    def ask(
        self, n: int | None = None, *, fixed: Mapping[str, Any] | None = None, return_ids: Literal[True]
    ) -> tuple[Floats, Ids]: ...

    def ask(
        self, n: int | None = None, *, fixed: Mapping[str, Any] | None = None, return_ids: bool = False
    ) -> Floats | tuple[Floats, Ids]:
        """The rest of the current batch, or `n` designs; it may be called again before a `tell`.

        With `fixed`, as in `{"day": 7}`, they have these values, and the other variables are chosen to suit them. A
        variable with `when` needs the variables that it depends on fixed too. Fewer rows come back only when no new
        design can be found, as at the end of a small discrete space. With `return_ids` it returns the designs and their
        ids, which are 1, 2, ... in the order handed out.
        """
        study, engine = self._study, self._study.engine
        if n is not None and not (type(n) is int and n == 1):
            n = inputs.whole(n, "n", most=min(constants.MAX_POPULATION, constants.MAX_VALUES // sum(engine.sizes)))
        with study.lock:
            study.advise()
            if n is None:
                if study.path:
                    engine.counts()  # which takes in what other processes have asked
                n = engine.batch_size()
            ids = np.empty(n, np.int64) if return_ids else None
            X = engine.ask(n, None, ids) if fixed is None else ask_fixed(engine, study.schema, n, fixed, ids)
        if len(X) < n:
            study.operators.warn_if_strict()
        return X if ids is None else (X, ids[: len(X)])

    def tell(
        self, X: Any = None, F: Any = ..., G: Any = None, *, ids: ArrayLike | None = None, jac: Any = None
    ) -> None:
        """Report evaluations: any part of what was asked, in any order, or designs that were never asked for.

        Each argument is an array with a row per design, or has labels: a data frame, a dict, or a list of dicts. Labels
        are matched to the names of the variables, objectives and constraints. `F` may then hold the constraints too,
        and `X` all three; other columns beside the objectives are kept as extras. NaN or None in a row of `F` or `G`
        marks a failed evaluation, unless the row violates a constraint.

        With `ids`, `X` may be left out, or say what was really done. The same values again change nothing, and other
        values are a correction, after which the wrong ones leave no trace.

        Without `ids`, a design settles the pending one that it came from, also if it was rounded by up to 0.5% of a
        range, and is stored as told. One that lies beyond the bounds means what it would in `x0`. A row that the record
        has already changes nothing. Other values for its design, beyond 0.1% of the output's spread, are pooled as
        noise, or with `noisy=False` are an error. Designs that were never asked for count in `n_evals`, and are never
        handed out except as such a replicate.

        `jac` has the derivatives in any form that `minimize` takes: with a first axis for the designs, or as a list
        with an item per design, which may be None. If they are found wrong, the next `ask` raises `ValueError`.
        """
        with self._study.lock:
            telling.tell(self._study, X, F, G, ids, jac)

    def cancel(self, X: Any = None, *, ids: ArrayLike | None = None) -> None:
        """Give up pending designs, which are known as in `tell`. They are not counted, and nothing is learnt."""
        with self._study.lock:
            telling.cancel(self._study, X, ids)

    def write_sheet(self, path: FilePath) -> None:
        """Append the pending designs that a CSV or .xlsx file lacks, each with an id and empty cells for its results.

        It makes the file if there is none, keeps to the file's own dialect, never changes a cell, and replaces the file
        in one atomic step. A design whose id the sheet has used for another gets a new one. If one of your names is
        `id` or `status`, our column gets an underscore. A file whose columns are set apart by spaces cannot be appended
        to.

        An .xlsx file needs the `xlsx` extra. New rows go below the last value or formula, and the range of an Excel
        table is not extended. If Excel or LibreOffice has the file open, it raises `PermissionError`.
        """
        from .sheets import writing

        with self._study.lock:
            writing.write_sheet(self._study, path)

    def read_sheet(self, path: FilePath) -> None:
        """Take in the whole of such a file, as often as you like. If it has an error, nothing changes.

        A row is known by its `id`, so its variables may be blank, or say what was really done: between two steps, or up
        to 5% of the range beyond a bound. More is taken for a typing error. Blank results and `PENDING` change nothing,
        and a changed value replaces the old one. `failed` or `cancelled` in a `status` column means that. Other columns
        are kept as extras.

        - A row without an id is a new design, as in `tell`. It is known again by its variables, or by its results and
          most of its variables. It is corrected only in the sheet that gave it: the file at the same path, or one with
          at least half of that sheet's evaluations, as after "Save as".
        - Ids that the optimiser has not handed out are taken up. If most ids have other designs here, the sheet is
          another study's, and its rows count as having none.
        - A row with what its evaluation had before a correction is an error, except in the file that made the
          correction.
        - Text is read as UTF-8, or else as cp1252; UTF-16 and UTF-32 need a byte-order mark. Columns are set apart by
          commas, semicolons, tabs, bars or spaces. Titles, headings and blank rows are passed over, and any one
          worksheet may hold the table.
        - A unit stands in brackets after a name, or in a row below it. It is compared as text with that name's first.
        - `1,234` and `1.234` are read as the rest of their column is written, or else of the sheet; a doubt is an
          error. A workbook's number that is only formatted as 25% is 0.25.
        - A formula has the value that the spreadsheet saved with it, so one that a library wrote must first be
          calculated there. It is blank if it needs an empty cell, so type 0 where that is meant; a range needs only one
          value.
        - A sheet may have 20 MB and 5,000,000 cells, and a workbook 100 MB once it is unpacked.
        """
        from .sheets import reading

        with self._study.lock:
            reading.read_sheet(self._study, path)

    def decode(self, X: ArrayLike) -> list[dict[str, Any]]:
        """A dict of named values for each row of `X`, as a named function gets them."""
        return [self._study.schema.variables.design(x) for x in self._snapped(X)]

    def to_frame(self, X: ArrayLike) -> pd.DataFrame:
        """The designs `X` as a pandas table that `tell` reads back. It needs the `frame` extra."""
        columns = self._study.schema.variables.columns(self._snapped(X))
        frame: pd.DataFrame = import_extra("pandas", "frame").DataFrame(columns)
        return frame

    def _snapped(self, X: ArrayLike) -> Floats:
        with self._study.lock:
            return tidied(self._study.engine, telling.designs_in(self._study, X))

    def recall(self) -> None:
        """Take back the designs that were asked for and not told, so that `ask` hands them out again."""
        with self._study.lock:
            self._study.engine.recall()

    @property
    def n_evals(self) -> int:
        """The number of designs that have been told."""
        with self._study.lock:
            return self._study.engine.counts()[0]

    @property
    def n_pending(self) -> int:
        """The number of designs that were asked for and not told."""
        with self._study.lock:
            return self._study.engine.counts()[3]

    @property
    def pending(self) -> Designs:
        """Those designs, with `X` and `ids`, in the order of their ids. `F` and `G` are NaN."""
        with self._study.lock:
            X, F, G, _, _, ids, *_ = self._study.engine.rows(constants.PART_PENDING)
        order = np.argsort(ids)
        designs = Designs(X[order], F, G)
        designs.ids = ids[order]
        return designs

    def result(self) -> Result:
        """The front of all that has been told so far. Reading it does not change the run."""
        study = self._study
        with study.lock:
            if study.path is None:
                return study.reporter.result("The run can go on.")
            state = study.engine.save()  # other processes may write while its parts are read
        return Study(load_engine(state), Operators()).reporter.result("The run can go on.")

    def save(self, path: FilePath) -> None:
        """Write the whole state, atomically, in a format that later releases and the C library read.

        A file that has evaluations which this optimiser lacks is not replaced: the state goes beside it, and
        `ValueError` says where.
        """
        target, engine = files.real_path(path), self._study.engine
        with self._study.lock:
            if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
                return files.write_atomically(path, engine.save())
            try:
                return engine.save_to(target)
            except ValueError as error:
                if not files.kind_of(target).startswith(files.OURS):
                    raise
                cause = error if isinstance(error, OtherStudyError) else f"{target} holds a result, or is damaged"
            engine.save_to(beside := files.free_name_beside(target))
        raise ValueError(
            f"{cause}. It is untouched, and this optimiser is in {beside}. To go on with a study, use Optimizer.load"
        )

    @classmethod
    def load(
        cls,
        path: FilePath,
        *,
        repair: RepairFunction | None = None,
        variation: VariationFunction | None = None,
        precheck: PrecheckFunction | None = None,
        estimate: Callable[[Floats], Any] | None = None,
        max_estimates: int | None = None,
    ) -> Optimizer:
        """Read a saved optimiser or a checkpoint. It never unpickles, and a damaged file raises `ValueError`.

        Its calls do not change that file; those of `Optimizer(..., checkpoint=path)` do. A file holds no functions.
        If the optimiser had a `repair`, `variation`, `precheck` or `estimate`, `ask` needs it again.
        """
        optimizer = cls.__new__(cls)
        operators = Operators(repair, variation, precheck, estimate=Estimate.of(estimate, max_estimates))
        optimizer._study = Study(files.read(path, load_engine), operators)
        return optimizer

    def __getstate__(self) -> bytes | tuple[Any, ...]:
        with self._study.lock:
            state, operators = self._study.engine.save(), self._study.operators
        functions = [
            operators.repair,
            operators.variation,
            operators.precheck,
            operators.estimate and operators.estimate.stated,
        ]
        return state if functions == [None] * len(functions) else (state, *functions)

    def __setstate__(self, state: bytes | tuple[Any, ...]) -> None:
        data, *functions = (state,) if isinstance(state, bytes) else state
        repair, variation, precheck, stated, *_ = *functions, None, None, None, None  # earlier releases have fewer
        self._study = Study(
            load_engine(data), Operators(repair, variation, precheck, estimate=stated and Estimate(*stated))
        )

    def __repr__(self) -> str:
        n_var, n_obj, _ = self._study.engine.sizes
        counts = map(counted, (n_var, n_obj, self.n_evals), ("variable", "objective", "evaluation"))
        return f"<Optimizer: {', '.join(counts)}>"
