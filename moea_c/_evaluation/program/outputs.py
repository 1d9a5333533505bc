"""From a finished folder to the answer of its evaluation."""

from __future__ import annotations

import contextlib
import io
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._spec.inputs import shown
from ..._spec.names import Names
from ..._spec.outputs import Outputs
from ..._spec.text import decoded
from ..._spec.values import is_missing
from .folders import STDOUT
from .lines import read_lines
from .printed import read_number

RESULTS = "results.json"
_ELEMENT = re.compile(r"(.+)(\[\d+\])")


class NoOutputError(Exception):
    """The solver has left nothing to read."""


class Reader:
    def __init__(self, outputs: Outputs, variables: Names) -> None:
        self._objectives, self._variables = outputs.objectives.names, variables
        self._constraints = tuple(output.name for output in outputs.layout) or outputs.constraints.names
        self._vectors = {output.name: output.size for output in outputs.layout if output.size or output.is_open}
        self._wanted = replace(outputs.objectives, names=self._objectives + self._constraints)

    def _meant_by(self, label: str) -> str | None:
        """The name of an output, or of an element of one."""
        element = _ELEMENT.fullmatch(label)
        vector = element and self._wanted.meant_by(element[1])
        return self._wanted.meant_by(label) or (
            vector + element[2] if element and vector in self._vectors and vector else None
        )

    def read(self, folder: Path) -> dict[str, Any]:
        """Of a results file only the outputs are taken whole: its other lists and objects are left where they are."""
        if not (path := folder / RESULTS).is_file():
            return read_lines(io.StringIO(decoded((folder / STDOUT).read_bytes()).text, None), self._meant_by)
        try:
            given = json.loads(decoded(path.read_bytes()).text)
        except (ValueError, RecursionError) as error:
            raise NoOutputError(f"{RESULTS} is not JSON ({error})") from None
        if not isinstance(given, dict):
            raise NoOutputError(f"{RESULTS} holds {shown(given)}, and not an object with the outputs' names")
        return {k: value for k, value in given.items() if self._meant_by(k) or not isinstance(value, dict | list)}

    def _number(self, name: str, value: Any) -> Any:
        if isinstance(value, ValueError):
            raise value
        if isinstance(value, str):
            return read_number(value, name in self._vectors, self._vectors.get(name))
        if isinstance(value, dict) or (isinstance(value, list) and len(value) != 1 and name not in self._vectors):
            raise ValueError(f"is {shown(value)}, which is not one number")
        return [self._number("", item) for item in value] if isinstance(value, list) else value

    def _of_its_size(self, name: str, value: Any) -> Any:
        size = self._vectors.get(name)
        if size and not is_missing(value) and (count := np.asarray(value, object).size) != size:
            raise ValueError(f"has {count} values, and not {size}")
        return value

    def _missing(self, answer: Mapping[str, Any]) -> Iterator[str]:
        """The outputs that it lacks, or the elements of those that it has one by one."""
        for name in (name for name in self._wanted.names if name not in answer):
            count = sum(label.startswith(name + "[") for label in map(str, answer))
            elements = [f"{name}[{k}]" for k in range(self._vectors.get(name) or count)] if count else [name]
            yield from (element for element in elements if element not in answer)

    def answer(self, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
        """With None for each output that is missing or no number, and what is wrong with these."""
        answer: dict[str, Any] = {}
        faults = []
        for label, value in given.items():
            if not (name := self._meant_by(str(label))):
                if not self._variables.meant_by(str(label)):
                    answer[label] = value
                continue
            answer[name] = None
            try:
                answer[name] = self._of_its_size(name, self._number(name, value))
            except ValueError as error:
                faults.append(f"{name} {error}")
                continue
            with contextlib.suppress(TypeError, ValueError):  # the answer's reader says more of it
                if is_missing(answer[name]) or np.isnan(np.asarray(answer[name], float)).any():
                    faults.append(f"{name} is {shown(value.strip() if isinstance(value, str) else value)}")
        missing = list(self._missing(answer))
        faults += [f"there is no output {', '.join(map(repr, missing))}"] * bool(missing)
        return answer | dict.fromkeys(missing), faults
