"""The public class."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..._problem.bounds import Bounds
from .jobs import JobOptimizer
from .settings import Settings


@dataclass(frozen=True)
class Program(Settings):
    """An external solver, to pass to `minimize` as `fun`, with `obj_names`. Each evaluation has a folder of its own.

    `{{name}}` stands for a variable's value in at most 20 characters, and `{{name:.4e}}` for it in one of Python's
    formats, which rounds the design too. An exit code other than 0, a solver that says it has not converged, a missing
    output or a timeout is a failed evaluation, and the run goes on.

    Args:
        command: The program and its arguments, which may have placeholders. It runs in that folder, without a shell.
        template: A file or a folder, which is copied there with its placeholders filled in.
        folder: Where those folders go, each named by its evaluation's number. They get `stdout.txt` and `stderr.txt`.
            Without a checkpoint the study is kept there too, and the same script resumes it.
        read: Maps such a folder, as a `Path`, to a dict of outputs. None reads its `results.json`, or else the
            `name = value` and `name: value` lines that the program printed.
        keep: With `"failed"`, the folders of the other evaluations are deleted.
        stdin: A file of the evaluation's folder, which the program gets as if it were typed.
        fail_if: A regular expression: if stdout or stderr has it, the evaluation has failed. None looks for the usual
            words for not converging, after the last output that is read.
    """

    def optimizer(self, bounds: Bounds, **arguments: Any) -> JobOptimizer:
        """An `Optimizer` with these arguments, for a solver that a scheduler runs. It also has `fill` and `collect`.

        Its designs are rounded as the placeholders say, and `minimize` can go on with its checkpoint.
        """
        return JobOptimizer(self, bounds, **arguments)
