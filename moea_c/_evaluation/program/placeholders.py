"""Text with `{{name}}` and `{{name:format}}` in it: how a value is written, and the number that a solver then reads."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..._problem.variables import Variables
from ..._tables.inputs import Floats, shown

BARE_WIDTH = 20  # characters. CalculiX and Abaqus read no more of a field, and would take 7.6...e-06 for 7.6
_ALL_DIGITS = sys.float_info.dig + 2
_SPEC = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?(?P<width>\d*)[,_]?(?:\.(?P<precision>\d+))?(?P<type>.?)", re.DOTALL)
# Of three braces in a row, as around a parameter of SPICE, the inner two count.
_PLACEHOLDER = re.compile(r"\{\{([^{}\r\n]{1,200})\}\}")
_LIKE_A_NAME = re.compile(r"\s*[^\W\d]")  # unlike the rows of {{1, 2}}
_HUGE_WIDTH = re.compile(r"\d{5}")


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


class Placeholder(NamedTuple):
    name: str
    format: Format

    def text(self, value: Any) -> str:
        """A variable of several columns is written with spaces between them."""
        return " ".join(self.format.text(item) for item in (value if isinstance(value, list) else [value]))


class Use(NamedTuple):
    format: Format
    where: str  # the placeholder and its place, for an error


def values_of(variables: Variables, x: Floats) -> dict[str, Any]:
    """Python's own numbers and options, by the name of each variable and of each of its columns.

    One that does not apply has its value in X, so that an input file stays valid.
    """
    values = variables.values(x)
    for entry in variables.entries:
        if entry.size is not None:
            values[entry.name] = values[entry.name].tolist()
            values |= zip(entry.column_names(), values[entry.name], strict=True)
    return values


def _samples(variables: Variables) -> dict[str, tuple[Any, ...]]:
    """The options of each name, or a number of its type."""
    samples: dict[str, tuple[Any, ...]] = {}
    for entry in variables.entries:
        values = entry.options or (0 if entry.whole else 0.0,)
        samples |= dict.fromkeys([entry.name, *entry.column_names()], values)
    return samples


class Checker:
    """Reads the placeholders of a program's texts, and notes which variables they use."""

    def __init__(self, variables: Variables) -> None:
        self._variables, self._samples = variables, _samples(variables)
        self._used: dict[str, dict[Format, str]] = {}  # the first place of each format of a name

    def parse(self, text: str, source: str, encoding: str | None = None) -> Form:
        """`encoding` is that of a file, which must be able to hold every option."""
        parts: list[str | Placeholder] = []
        end, counted, line, has_lines = 0, 0, 1, "\n" in text
        for match in _PLACEHOLDER.finditer(text):
            line += text.count("\n", counted, counted := match.start())
            where = f"{match[0]} in {source}" + f", line {line}" * has_lines
            try:
                placeholder = self._read(match[1], encoding)
            except ValueError as error:
                raise ValueError(f"Program: {where} {error}") from None
            if placeholder:
                self._used.setdefault(placeholder.name, {}).setdefault(placeholder.format, where)
                parts += [text[end : match.start()], placeholder]
                end = match.end()
        return Form((*parts, text[end:]))

    def _read(self, inside: str, encoding: str | None) -> Placeholder | None:
        cuts = [len(inside), *(at for at, sign in enumerate(inside) if sign == ":")]
        cut = next((cut for cut in cuts if inside[:cut].strip() in self._samples), None)
        if cut is None:
            if not _LIKE_A_NAME.match(inside):
                return None
            raise ValueError(f"is not a variable; these are {shown([e.name for e in self._variables.entries])}")
        placeholder = Placeholder(inside[:cut].strip(), Format(inside[cut + 1 :].rstrip()))
        try:
            if _HUGE_WIDTH.search(placeholder.format.spec):
                raise ValueError("it is too wide")
            for sample in self._samples[placeholder.name]:
                placeholder.text(sample)
        except (TypeError, ValueError) as error:
            raise ValueError(f"has a format that does not suit that variable: {error}") from None
        for option in self._samples[placeholder.name] if encoding else ():
            try:
                placeholder.text(option).encode(encoding or "")
            except UnicodeError:
                raise ValueError(
                    f"may be {shown(option)}, which the file's encoding, {encoding}, lacks. Save it as UTF-8"
                ) from None
        return placeholder

    def uses(self) -> list[list[Use]]:
        """Of each column."""
        columns = zip(self._variables.names, self._variables.by_column(), strict=True)
        used = (self._used.get(name, {}) | self._used.get(entry.name, {}) for name, entry in columns)
        return [list(map(Use._make, formats.items())) for formats in used]

    def unused(self) -> Iterator[str]:
        for entry in self._variables.entries:
            missing = [] if entry.name in self._used else [n for n in entry.column_names() if n not in self._used]
            yield from [entry.name] if len(missing) == (entry.size or 1) else missing


class Form(NamedTuple):
    parts: tuple[str | Placeholder, ...]

    @property
    def is_constant(self) -> bool:
        return len(self.parts) == 1

    def filled(self, values: Mapping[str, Any]) -> str:
        """In one pass, so braces in a value stay text."""
        return "".join(part if isinstance(part, str) else part.text(values[part.name]) for part in self.parts)
