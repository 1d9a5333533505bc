"""Ask and tell."""

from __future__ import annotations

import threading
from collections.abc import Sequence

from numpy.typing import ArrayLike

from .._native import core
from .._native.core import constants
from .._results import files
from .._results.report import Reporter
from .._results.result import Result
from .._spec import inputs
from .._spec.algorithms import Algorithm
from .._spec.definition import Definition, constraint_rows
from .._spec.inputs import Bounds, FilePath, Floats, Seed
from .._spec.region import Region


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
        n_obj: int,
        *,
        algorithm: Algorithm | None = None,
        n_constraints: int = 0,
        n_equalities: int = 0,
        equality_tol: float = 1e-4,
        maximize: ArrayLike = False,
        integrality: ArrayLike | None = None,
        region: Region | None = None,
        x0: ArrayLike | None = None,
        f0: ArrayLike | None = None,
        g0: ArrayLike | None = None,
        seed: Seed = None,
        history: bool = False,
        obj_names: Sequence[str] | None = None,
    ) -> None:
        self._adopt(Definition.from_arguments(locals()).create(n_obj))

    def _adopt(self, engine: core.Engine) -> None:
        self._engine = engine
        self._lock = threading.Lock()

    def ask(self, n: int | None = None) -> Floats:
        """The rest of the current batch, or `n` designs; it may be called again before a `tell`.

        Fewer rows come back only when no new design can be found, as at the end of a small discrete space.
        """
        most = min(constants.MAX_POPULATION, constants.MAX_VALUES // sum(self._engine.sizes))
        count = None if n is None else inputs.whole(n, "n", most=most)
        with self._lock:
            return self._engine.ask(self._engine.batch_size() if count is None else count)

    def tell(self, X: ArrayLike, F: ArrayLike, G: ArrayLike | None = None) -> None:
        """Report evaluations: any part of what was asked, in any order, or designs that were never asked for.

        NaN or None in a row of `F` or `G` marks a failed evaluation. Tell `X` exactly as it came: a rounded design
        counts as a new one.
        """
        n_var, n_obj, n_constraints = self._engine.sizes
        designs = inputs.rows(X, "X", n_var)
        objectives = inputs.rows(F, "F", n_obj, len(designs))
        constraints = constraint_rows(G, "G", n_constraints, len(designs))
        with self._lock:
            self._engine.tell(designs, objectives, constraints)

    def recall(self) -> None:
        """Take back the designs that were asked for and not told, so that `ask` hands them out again."""
        with self._lock:
            self._engine.recall()

    @property
    def n_evals(self) -> int:
        """The number of designs that have been told."""
        with self._lock:
            return self._engine.progress()[0]

    def result(self) -> Result:
        """The front of all that has been told so far. Reading it does not change the run."""
        with self._lock:
            return Reporter(self._engine).result("The run can go on.")

    def save(self, path: FilePath) -> None:
        """Write the whole state, atomically, in a format that later releases and the C library read."""
        files.write_atomically(path, self.__getstate__())

    @classmethod
    def load(cls, path: FilePath) -> Optimizer:
        """Read a saved optimiser or a checkpoint. It never unpickles, and a damaged file raises `ValueError`."""
        optimizer = cls.__new__(cls)
        optimizer._adopt(files.read(path, load_engine))
        return optimizer

    def __getstate__(self) -> bytes:
        with self._lock:
            return self._engine.save()

    def __setstate__(self, state: bytes) -> None:
        self._adopt(load_engine(state))

    def __repr__(self) -> str:
        n_var, n_obj, _ = self._engine.sizes
        return f"<Optimizer: {n_var} variables, {n_obj} objectives, {self.n_evals:,} evaluations>"
