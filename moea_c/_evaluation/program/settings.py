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
class Settings:
    """The fields of `Program`, and their checks."""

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
