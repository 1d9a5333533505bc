"""What the user says of an external solver."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..._spec import inputs
from ..._spec.inputs import FilePath, shown


@dataclass(frozen=True)
class Program:
    """An external solver, to pass to `minimize` as `fun`, with `obj_names`. Each evaluation has a folder of its own.

    `{{name}}` stands for a variable's value in full precision, and `{{name:.4e}}` for it in one of Python's formats. An
    exit code other than 0, a missing output or a timeout is a failed evaluation, and the run goes on.

    Args:
        command: The program and its arguments, which may have placeholders. It runs in that folder, without a shell.
        template: A file or a folder, which is copied there with its placeholders filled in.
        folder: Where those folders go, each named by its evaluation's number. They get `stdout.txt` and `stderr.txt`.
        read: Maps such a folder, as a `Path`, to a dict of outputs. None reads its `results.json`, or else the
            `name = value` lines that the program printed.
        keep: With `"failed"`, the folders of the other evaluations are deleted.
    """

    command: Sequence[str | os.PathLike[str]]
    template: FilePath | None = None
    folder: FilePath = "runs"
    read: Callable[[Path], Mapping[str, Any] | None] | None = None
    keep: Literal["all", "failed"] = "all"

    def __post_init__(self) -> None:
        words: Any = self.command
        if not isinstance(words, list | tuple) or not words or not all(isinstance(w, str | os.PathLike) for w in words):
            raise TypeError(
                'Program: command must be a list of strings, such as ["solver", "-i", "input.txt"], since it runs '
                f"without a shell; got {shown(words)}"
            )
        object.__setattr__(self, "command", tuple(map(os.fspath, words)))
        for name, path in (("template", "" if self.template is None else self.template), ("folder", self.folder)):
            if not isinstance(path, str | os.PathLike):
                raise TypeError(f"Program: {name} must be a str or a pathlib.Path; got {shown(path)}")
        if self.read is not None and not callable(self.read):
            raise TypeError(f"Program: read must be a function of a folder, or None; got {shown(self.read)}")
        inputs.choice(self.keep, "Program: keep", ("all", "failed"))
