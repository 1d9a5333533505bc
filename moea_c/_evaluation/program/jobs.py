"""Ask and tell with a Program whose solver someone else runs."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

import numpy as np

from ..._problem.bounds import Bounds
from ..._problem.definition import Definition
from ..._problem.extras import shortened
from ..._study import telling
from ..._study.optimizer import Optimizer
from ..._tables.messages import MisfitError
from ..evaluators import STOPPED_CODES
from . import folders
from .evaluator import Report, Runner
from .settings import Settings


class JobOptimizer(Optimizer):
    """What `Program.optimizer` returns: an `Optimizer` that fills and reads the evaluations' folders."""

    def __init__(self, program: Settings, bounds: Bounds, **arguments: Any) -> None:
        self._program = program
        super().__init__(bounds, **arguments)
        self._runner.begin(self._study.schema.facts["run"])

    def _complete(self, definition: Definition) -> None:
        definition.expected_evals = None  # a solver is slow enough for models with any budget
        self._runner = Runner(self._program, definition)

    def fill(self, id: int) -> Path:
        """Make the folder of a pending design, unless it is there, and return it.

        It has the filled-in template, and `moea-c.sh`, which runs the command there and keeps its printout and exit
        code.
        """
        pending = self.pending
        if not len(rows := pending.X[pending.ids == id]):
            raise ValueError(f"the design {id} is not pending")
        return Path(self._program.folder, self._runner.fill_for_job(id, rows[0]).name)

    def collect(self, id: int, *, failed: bool = False) -> str | None:
        """Read a design's folder, and tell its values. Returns the error, if the evaluation has failed.

        If the solver has not finished, it raises `BlockingIOError` and tells nothing. Without an exit code from
        `moea-c.sh`, a missing output is taken to mean that. `failed` tells a failure without reading any output. A
        design that has been told is only changed by a folder with all its values.
        """
        telling.ids_in(self._study, id)
        folder, report = self._runner.folders.latest(id), Report()
        answer = self._read(folder, report) if folder and not failed else None
        if folder and answer and not report.error:
            try:
                self.tell(ids=id, F=[answer | self._runner.naming(folder)])
            except MisfitError as error:
                answer, report.error = None, self._runner.about_failure(folder, str(error))
            else:
                if self._program.keep == "failed":
                    with contextlib.suppress(OSError):
                        folders.remove(folder)
                return None
        if not self._is_pending(id):
            return None
        if failed:
            report.error = self._runner.about_failure(folder, "its job has failed") if folder else "its job has failed"
        elif not folder or report.is_unfinished:
            raise BlockingIOError(f"the design {id} has no result yet: {report.error or 'it has no folder'}")
        values = (answer or self._runner.no_values()) | (self._runner.naming(folder) if folder else {})
        with self._study.lock:
            telling.tell(self._study, None, [values], None, id, None, [shortened(str(report.error))])
        return report.error

    def _is_pending(self, id: int) -> bool:
        return bool(np.any(self.pending.ids == id))

    def _read(self, folder: Path, report: Report) -> dict[str, Any] | None:
        code = folders.exit_code(folder)
        if code in STOPPED_CODES or (code is None and (folder / folders.EXIT_CODE).exists()):
            report.error = self._runner.about_failure(folder, f"{folders.SCRIPT} is still running, or was stopped")
            report.is_unfinished = True
            return None
        answer = self._runner.outcome(folder, code or 0, self._runner.untouched_in(folder), report)
        report.is_unfinished &= code is None
        return answer
