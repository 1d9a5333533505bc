"""What the user says of an external solver."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..._tables import inputs
from ..._tables.inputs import FilePath, shown


@dataclass(frozen=True)
class Program:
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

    command: Sequence[str | os.PathLike[str]]
    template: FilePath | None = None
    folder: FilePath = "runs"
    read: Callable[[Path], Mapping[str, Any] | None] | None = None
    keep: Literal["all", "failed"] = "all"
    stdin: FilePath | None = None
    fail_if: str | re.Pattern[str] | None = None

    def __post_init__(self) -> None:
        words: Any = self.command
        if not isinstance(words, list | tuple) or not words or not all(isinstance(w, str | os.PathLike) for w in words):
            raise TypeError(
                'Program: command must be a list of strings, such as ["solver", "-i", "input.txt"], since it runs '
                f"without a shell; got {shown(words)}"
            )
        object.__setattr__(self, "command", tuple(map(os.fspath, words)))
        for name, path in (("template", self.template), ("folder", self.folder), ("stdin", self.stdin)):
            if not isinstance(path, str | os.PathLike) and (path is not None or name == "folder"):
                raise TypeError(f"Program: {name} must be a str or a pathlib.Path; got {shown(path)}")
        if self.read is not None and not callable(self.read):
            raise TypeError(f"Program: read must be a function of a folder, or None; got {shown(self.read)}")
        inputs.choice(self.keep, "Program: keep", ("all", "failed"))
        self._failure_pattern()

    def _failure_pattern(self) -> re.Pattern[str] | None:
        given = self.fail_if
        if given is None:
            return None
        if not isinstance(getattr(given, "pattern", given), str):
            raise TypeError(f"Program: fail_if must be a regular expression, or None; got {shown(given)}")
        try:
            pattern = re.compile(given, re.MULTILINE) if isinstance(given, str) else given
        except re.error as error:
            raise ValueError(f"Program: fail_if={shown(given)} is not a regular expression: {error}") from None
        if pattern.search("") and pattern.search("a"):
            raise ValueError(f"Program: fail_if={shown(given)} matches any printout. To match none, give '(?!)'")
        return pattern
