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

    Args:
        command: The program and its arguments, which may have placeholders. It runs in that folder, without a shell.
            The program is on the PATH, in the template (`./run.sh`), or at a path from the present directory.
        template: A file or a folder, which is copied there with its placeholders filled in. Text keeps its encoding and
            line ends, binary files and permissions are unchanged, and links are followed. A `results.json` at its top
            is left out.
        folder: Where those folders go, each named by its evaluation's number. They get `stdout.txt` and `stderr.txt`.
            Without a checkpoint the study is kept there too, and the same script resumes it. A folder of another run or
            of yours is never touched: the new one gets a suffix, as in `000017-2`. Uncounted checks run in `check`.
        read: Maps such a folder, as a `Path`, to a dict of outputs. None reads its `results.json`, or else the
            `name = value` and `name: value` lines that the program printed. Further numbers, and the folder, become
            extras.
        keep: With `"failed"`, the folders of the other evaluations are deleted.
        stdin: A file of the evaluation's folder, which the program gets as if it were typed.
        fail_if: A regular expression: if stdout or stderr has it, the evaluation has failed. None looks for the usual
            words for not converging, after the last output that is read. Where the order is not known, as on stderr,
            they count unless the solver says that it goes on or has converged. `"(?!)"` looks for nothing.

    `{{name}}` stands for a variable's value in at most 20 characters, which is all that CalculiX reads. A variable with
    a `size` gives its values with spaces between them. Braces around anything that does not start like a name are left
    alone. A format, as in `{{name:8}}` or `{{name:.4e}}`, rounds the design too, after any `repair` and within the
    bounds. It is refused if a value could be too wide for its field, if it would change an option or a step, or if
    rounded designs would miss an equality of `linear`.

    In a printout the exact spelling of a name wins, and another letter case counts if there is no other. Words before a
    name need a sign or two spaces after them, so `allowable stress` is not `stress`. A vector may run over several
    lines if it is in brackets or has a limit for each value. NaN and asterisks are missing values.

    These are failed evaluations, whatever `on_error` says:

    - An exit code other than 0, a timeout, or a match of `fail_if`.
    - An output that is missing, could be read two ways, or has another size or printed unit than before. So is a name
      that had a line of its own, and has another value within a later line.
    - An output that is infinitely good, or is so by the largest number of single or double precision.
    - An old output: `read` has opened only files of the template that the solver left untouched, or one that the solver
      has written for another design. If that shows only after such a value was taken, the run ends with an error.
    """

    def optimizer(self, bounds: Bounds, **arguments: Any) -> JobOptimizer:
        """An `Optimizer` with these arguments, for a solver that a scheduler runs. It also has `fill` and `collect`.

        Its designs are rounded as the placeholders say, and `minimize` can go on with its checkpoint.
        """
        return JobOptimizer(self, bounds, **arguments)
