"""From a finished folder to the answer of its evaluation."""

from __future__ import annotations

import contextlib
import json
import math
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._problem.definition import Definition
from ..._tables.inputs import shown
from ..._tables.messages import counted
from ..._tables.text import decoded
from ..._tables.units import Measured, Unit, vector_of
from ..._tables.values import is_missing, plain
from .assumptions import Assumptions
from .printed import read_measured, read_number

RESULTS, NO_OUTPUT = "results.json", "there is no output"
_ELEMENT = re.compile(r"(.+)(\[\d+\])")
# Solvers print these for an overflow, or for a least value of which there was none; some with only a few digits.
_LARGEST, _LARGEST_DIGITS = (math.inf, sys.float_info.max, float(np.finfo(np.float32).max)), 1e-3


class NoOutputError(Exception):
    """The solver has left nothing to read."""


def _numbers_in(value: Any) -> list[float]:
    """None of what is no number. The answer's reader says more of that."""
    with contextlib.suppress(TypeError, ValueError):
        cells = np.array(plain(value), object).flat
        return [math.nan if cell is None else float(getattr(cell, "value", cell)) for cell in cells]
    return []


class Reader:
    def __init__(self, definition: Definition) -> None:
        outputs = definition.outputs()
        self._variables, self._directions = definition.variables().labels, definition.directions()
        constraints = tuple(output.name for output in outputs.layout) or outputs.constraints.names
        self._vectors = {output.name: output.size for output in outputs.layout if output.size or output.is_open}
        self._wanted = replace(outputs.objectives, names=outputs.objectives.names + constraints)
        self._aliases = outputs.open_aliases

    def meant_by(self, label: str) -> str | None:
        """The name of an output, or of an element of one."""
        element = _ELEMENT.fullmatch(label)
        vector = element and self._wanted.meant_by(element[1])
        return self._wanted.meant_by(label) or (
            vector + element[2] if element and vector in self._vectors and vector else None
        )

    def read_results(self, path: Path) -> dict[str, Any]:
        """Only the outputs are taken whole: the file's other lists and objects are left where they are."""
        try:
            given = json.loads(decoded(path.read_bytes()).text)
        except (ValueError, RecursionError) as error:
            raise NoOutputError(f"{RESULTS} is not JSON ({error})") from None
        if not isinstance(given, dict):
            raise NoOutputError(f"{RESULTS} holds {shown(given)}, and not an object with the outputs' names")
        return {k: value for k, value in given.items() if self.meant_by(k) or not isinstance(value, dict | list)}

    def labels(self, given: Mapping[str, Any], assumptions: Assumptions) -> dict[str, str]:
        """The output that each label gives. An exact name wins over other spellings, which are other quantities."""
        meant = {label: name for label in given if (name := self.meant_by(str(label)))}
        for label, name in list(meant.items()):
            if label != name and name in meant:
                assumptions.disproved.append(f"spelling {label}")
                meant[label] = label if label in self._aliases else ""
            elif label != name:
                assumptions.made[f"spelling {label}"] = f"there is no output {name!r}: {label!r} is another quantity"
        return {label: name for label, name in meant.items() if name}

    def _number(self, name: str, value: Any) -> Any:
        if isinstance(value, ValueError):
            raise value
        if isinstance(value, str):
            numbers, text = read_measured(value, name in self._vectors, self._vectors.get(name))
            unit = Unit(text)  # zero and infinity need none
            cells = [Measured(number, unit) if number and math.isfinite(number) else number for number in numbers]
            return cells[0] if len(cells) == 1 else cells
        if isinstance(value, dict) or (isinstance(value, list) and len(value) != 1 and name not in self._vectors):
            raise ValueError(f"is {shown(value)}, which is not one number")
        return [self._number("", item) for item in value] if isinstance(value, list) else value

    def _checked(self, name: str, given: Any) -> Any:
        """Raises ValueError with the end of a sentence."""
        value, size = self._number(name, given), self._vectors.get(name)
        if size and not is_missing(value) and (count := np.array(plain(value), object).size) != size:
            raise ValueError(f"has {counted(count, 'value')}, and not {size}")
        directions = self._directions.get(name) or self._directions.get(vector_of(name), (False, False))
        for number in _numbers_in(value):
            if directions[number > 0] and any(math.isclose(abs(number), n, rel_tol=_LARGEST_DIGITS) for n in _LARGEST):
                raise ValueError(f"is {number:g}, which is taken for an overflow")
        return value

    def _missing(self, answer: Mapping[str, Any]) -> Iterator[str]:
        """The outputs that it lacks, or the elements of those that it has one by one."""
        for name in (name for name in self._wanted.names if name not in answer):
            count = sum(label.startswith(name + "[") for label in map(str, answer))
            elements = [f"{name}[{k}]" for k in range(self._vectors.get(name) or count)] if count else [name]
            yield from (element for element in elements if element not in answer)

    def _extras(self, given: Mapping[str, Any], labels: Mapping[str, str]) -> dict[str, Any]:
        extras = {k: v for k, v in given.items() if k not in labels and not self._variables.meant_by(str(k))}
        for label in [label for label in extras if self.meant_by(str(label))]:  # a printout has given it as text
            with contextlib.suppress(ValueError):
                value = extras.pop(label)
                extras[label] = read_number(str(value)) if isinstance(value, str | ValueError) else value
        return extras

    def answer(self, given: Mapping[str, Any], labels: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
        """With None for each output that is missing or no number, and what is wrong with these."""
        answer: dict[str, Any] = {}
        faults = []
        for label, name in labels.items():
            text = given[label].strip() if isinstance(given[label], str) else given[label]
            try:
                value = self._checked(name, text)
                if name in answer and _numbers_in(value) != _numbers_in(answer[name]):
                    raise ValueError(f"could be {' or '.join(repr(k) for k in labels if labels[k] == name)}")
            except ValueError as error:
                value = None
                faults.append(f"{name} {error}")
            else:
                faults += [f"{name} is {shown(text)}"] * any(map(math.isnan, _numbers_in(value)))
            answer[name] = value
        missing = list(self._missing(answer))
        faults += [f"{NO_OUTPUT} {', '.join(map(repr, missing))}"] * bool(missing)
        return self._extras(given, labels) | answer | dict.fromkeys(missing), faults
