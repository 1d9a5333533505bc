"""How a placeholder writes a value, and the number that a solver then reads."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any

BARE_WIDTH = 20  # characters. CalculiX and Abaqus read no more of a field, and would take 7.6...e-06 for 7.6
_ALL_DIGITS = sys.float_info.dig + 2
_SPEC = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?(?P<width>\d*)[,_]?(?:\.(?P<precision>\d+))?(?P<type>.?)", re.DOTALL)


@dataclass(frozen=True)
class Format:
    """One of Python's format specifications. Without a precision and a type, a float gets the digits that fit."""

    spec: str

    @cached_property
    def _parts(self) -> dict[str, str]:
        match = _SPEC.fullmatch(self.spec)
        return match.groupdict("") if match else dict.fromkeys(_SPEC.groupindex, "")

    @cached_property
    def width(self) -> int | None:
        """That of its field. In 1.4f, as C programmers write it, no number could fit, so no field is meant."""
        width = int(self._parts["width"] or 0)
        return width if width > int(self._parts["precision"] or 0) else None

    def _precision(self, value: float) -> str:
        """What the specification needs after it, so that this value fits."""
        if self._parts["precision"] or self._parts["type"]:
            return ""
        precisions = ("", *(f".{digits}" for digits in range(_ALL_DIGITS, 0, -1)))
        return next((p for p in precisions if len(format(value, self.spec + p)) <= (self.width or BARE_WIDTH)), ".1")

    def text(self, value: Any) -> str:
        return format(value, self.spec + (self._precision(value) if type(value) is float else ""))

    def rounded(self, value: float) -> float:
        """The number that its text stands for."""
        precision, kind = self._parts["precision"], self._parts["type"]
        if kind == "%":
            return round(value, int(precision or 6) + 2)
        if type(value) is int and kind in ("", *"bcdnoxX"):
            return value
        return float(format(value, (f".{precision}" if precision else self._precision(value)) + kind.replace("n", "g")))

    def fits(self, value: Any) -> bool:
        return self.width is None or len(self.text(value)) <= self.width
