"""How the fields of algorithms and variations map onto the C options, which hold their allowed ranges."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar, TypeVar

from .._native import core
from .._native.core import constants
from . import inputs

_T = TypeVar("_T")


def words(prefix: str, *choices: str) -> dict[str, int]:
    """The C constant of each word, such as MOEA_CROSSOVER_TWO_POINT for "CROSSOVER" and "two-point"."""
    return {word: getattr(constants, f"{prefix}_{word.upper().replace('-', '_')}") for word in choices}


def option(default: _T, c_name: str, kind: type | dict[str, int]) -> _T:
    """A field for the C option `c_name`: an int, a float, or one of some `words`. A default of None is MOEA_AUTO."""
    return dataclasses.field(default=default, metadata={"c_name": c_name, "kind": kind})


@dataclasses.dataclass(frozen=True)
class Settings:
    """Checks its fields as it is made."""

    _fixed: ClassVar[dict[str, float]] = {}

    def __post_init__(self) -> None:
        options = self._options()
        try:
            core.check_options(options)
        except ValueError as error:
            c_name, _, rule = str(error).partition(" ")
            name = next((f.name for f in dataclasses.fields(self) if f.metadata.get("c_name") == c_name), c_name)
            raise ValueError(f"{type(self).__name__}: {name} {rule}") from None

    def _line(self) -> str:
        """The shortest call that makes it."""
        given = ((field.name, getattr(self, field.name), field.default) for field in dataclasses.fields(self))
        texts = [
            f"{name}={value._line() if isinstance(value, Settings) else getattr(value, '__name__', repr(value))}"
            for name, value, default in given
            if value != default
        ]
        return f"mc.{type(self).__name__}({', '.join(texts)})"

    def _options(self) -> dict[str, float]:
        options = dict(self._fixed)
        for field in dataclasses.fields(self):
            if field.metadata:
                options[field.metadata["c_name"]] = self._number(field)
        return options

    def _number(self, field: dataclasses.Field[Any]) -> float:
        value, kind = getattr(self, field.name), field.metadata["kind"]
        name = f"{type(self).__name__}: {field.name}"
        if value is None and field.default is None:
            return constants.AUTO
        if isinstance(kind, dict):
            return int(kind[inputs.choice(value, name, kind)])
        number = inputs.real(value, name)
        if number == constants.AUTO and field.default is None:
            raise ValueError(f"{name} must be positive, or None; got {value}")
        return inputs.whole(value, name, -inputs.LARGEST_COUNT) if kind is int else number
