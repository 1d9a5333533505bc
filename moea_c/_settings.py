"""How the fields of algorithms and variations map onto the C options, which hold their allowed ranges."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar, TypeVar

from . import _core, _inputs

_T = TypeVar("_T")
_AUTO = -1


def option(default: _T, c_name: str, kind: type | tuple[str, ...]) -> _T:
    """A field for the C option `c_name`: an int, a float, or one of some words. A default of None is MOEA_AUTO."""
    return dataclasses.field(default=default, metadata={"c_name": c_name, "kind": kind})


@dataclasses.dataclass(frozen=True)
class Settings:
    """Checks its fields as it is made."""

    _fixed: ClassVar[dict[str, float]] = {}

    def __post_init__(self) -> None:
        options = self._options()
        try:
            _core.check_options(options)
        except ValueError as error:
            c_name, _, rule = str(error).partition(" ")
            name = next((f.name for f in dataclasses.fields(self) if f.metadata.get("c_name") == c_name), c_name)
            raise ValueError(f"{type(self).__name__}: {name} {rule}") from None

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
            return _AUTO
        if isinstance(kind, tuple):
            return _inputs.choice(value, name, kind)
        number = _inputs.real(value, name)
        if number == _AUTO and field.default is None:
            raise ValueError(f"{name} must be positive, or None; got {value}")
        return _inputs.whole(value, name, -_inputs.LARGEST_COUNT) if kind is int else number
