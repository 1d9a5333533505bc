"""What a run gives back."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from .._tables.inputs import FilePath
from .._tables.labels import PerName, values_in_order
from . import files, summary, tables
from .designs import Designs as Designs  # pickles of release 0.1 look for it here
from .format import read_fields, to_bytes
from .hypervolume import hypervolume
from .model import Model
from .page import Page, page_of
from .pick import pick
from .plot import plot, plot_progress
from .record import Record
from .regression import Regression, regressions_of
from .saving import save_result
from .sharing import shared_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Record):
    """The front of a run, and how the run went.

    Attributes:
        X: The variables of at most `pop_size` non-dominated designs, a row each.
        F: Their objectives, with your signs. The rows are distinct, and rise in the first objective.
        G: Their constraints, as the function gave them.
        feasible: Whether these designs meet the constraints. If none does, they are the nearest ones.
        success: Whether they are feasible and on the wanted side of the region, after its warm-up.
        message: Why the run stopped, and what went wrong if anything did.
        n_evals: Evaluations, failed ones included.
        n_generations: Batches that were completed. The first population counts as one.
        n_failed: Evaluations that gave NaN or None and violated no constraint, or whose error was skipped.
        seed: Pass it as `seed` to repeat the run.
        population: The final population, as `Designs`.
        maximize: A bool per objective.
        integrality: A bool per variable.
        var_names: The names of the columns of `X`, as a list that cannot be changed.
        obj_names: The names of the columns of `F`.
        constraint_names: The names of the columns of `G`.
        extras: For each further key of the function's answers, an array with a value per row.
        F_error: With noise, the standard errors of `F`, which then holds means; otherwise None. NaN for a design
            that was evaluated once, unless the study began with models, which then give the means and errors.
        G_error: The same for `G`.
        counts: With noise, the number of evaluations behind each row; otherwise None.
        limits: The region's final limits, infinite for a free objective; None without a region.
        n_estimates: The designs that `estimate` was given.
        agreement: With an `estimate`, for each output's name the share of pairs of evaluated designs that it has put
            in the right order: 1 is perfect, 0.5 is chance, and NaN is no estimate. Otherwise it is empty.
    """

    def __getstate__(self) -> bytes:
        return to_bytes(self)

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(read_fields(state))

    def design(self, row: int) -> dict[str, Any]:
        """That row of `X` as named values, as a named function gets them."""
        return self._variables.design(self.X[operator.index(row)])

    def pick(self, weights: PerName | None = None) -> int:
        """The row of a compromise, on objectives scaled to the front's ranges.

        Without `weights` it is the knee, where the front bulges most towards the ideal point; a front with no bulge
        gives its most balanced row. With a weight per objective, it is the row whose worst weighted loss is least:
        a larger weight makes an objective matter more. In a dict of weights, a name that is left out weighs nothing.
        """
        return pick(self._minimised, self._weights(weights))

    def hypervolume(self, ref: PerName) -> float:
        """The volume between the front and the point `ref`, given with your signs. It is 0 if nothing is feasible."""
        ref = values_in_order(ref, self._objectives, "ref", has_no_others=False)
        return hypervolume(self.F if self.feasible else self.F[:0], ref, maximize=self.maximize)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        space: Literal["objective", "design"] = "objective",
        weights: PerName | None = None,
    ) -> Axes:
        """Draw the front, the region's limits and `pick(weights)` on matplotlib axes, and return them.

        Two or three columns give a scatter plot, and other numbers give parallel coordinates, as do three on axes
        that are not 3-D. `space="design"` shows the variables. It needs the `plot` extra.
        """
        return plot(self, ax, space, self._weights(weights))

    def plot_progress(self, ax: Axes | None = None) -> Axes:
        """Draw `trace` on matplotlib axes, and return them. A run has converged where the curve is flat.

        It needs the `plot` extra.
        """
        return plot_progress(self.trace, ax)

    def model(self) -> Model:
        """Models of the outputs, which say which variables matter, what an untried design would give, and how surely.

        It needs a run with a history, of any algorithm and with up to 1,000 variables. Each output's model learns from
        at most 500 of the designs at which that output is finite, those of `x0` with `f0` included. A result that was
        saved without its bounds, as the first releases did, has its history's ranges in their place.
        """
        return Model(self, self._regressions)

    @cached_property
    def _regressions(self) -> list[Regression]:
        """`model` and `explore` share them, so each is fitted once."""
        return regressions_of(self)

    def explore(self, path: FilePath | None = None) -> Page | None:
        """An interactive page for choosing a design, as one HTML file that works offline. It needs the `explore` extra.

        It has a scatter plot, parallel coordinates that you can brush, and a sortable table of the selected designs,
        which downloads as CSV. With a history it shows which variables matter, by `model`. Without `path` it returns
        the page, which shows in a notebook; its `html` is the text.
        """
        page = page_of(self, lambda: self._regressions)
        if path is None:
            return page
        files.write_atomically(path, page.html.encode())
        return None

    def to_frame(self) -> pd.DataFrame:
        """The front as a pandas table of variables, objectives, constraints and extras.

        Its `attrs["limits"]` has those of `constraints`, if there are any. It needs the `frame` extra.
        """
        return tables.to_frame(self._table, self._output_limits)

    def to_csv(self, path: FilePath) -> None:
        """Write that table as CSV, in full precision. Text that a spreadsheet would not keep as such gets a `'`.

        Like the page of `explore`, it is fit to pass on: it lacks the extras that a `Program` gathered unasked, and
        the folders of absolute paths.
        """
        files.write_atomically(path, tables.to_csv(shared_table(self)))

    def save(self, path: FilePath) -> None:
        """Write the whole result, atomically, in a format that later releases read.

        It takes no evaluation off the disk. A checkpoint, or a result with more evaluations, is not replaced: this one
        goes beside it, and `ValueError` says where. Any other result with evaluations of its own is moved aside.
        """
        save_result(self, path)

    @staticmethod
    def load(path: FilePath) -> Result:
        """Read what `save` wrote. It never unpickles, and a damaged file raises `ValueError`."""
        return files.read(path, from_bytes)

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)


def from_bytes(data: bytes) -> Result:
    return Result(**read_fields(data))
