"""How the fields of algorithms and variations map onto the C options, which hold their allowed ranges."""

from __future__ import annotations

import dataclasses
from typing import Any, ClassVar, TypeVar

from .._native import core
from .._native.core import constants
from .._tables import inputs

_T = TypeVar("_T")


def words(prefix: str, *choices: str) -> dict[str, int]:
    """The C constant of each word, such as MOEA_CROSSOVER_TWO_POINT for "CROSSOVER" and "two-point"."""
    return {word: getattr(constants, f"{prefix}_{word.upper().replace('-', '_')}") for word in choices}


def option(default: _T, c_name: str, kind: type | dict[str, int]) -> _T:
    """A field for the C option `c_name`: an int, a float, or one of some `words`. A default of None is MOEA_AUTO."""
    return dataclasses.field(default=default, metadata={"c_name": c_name, "kind": kind})


@dataclasses.dataclass(frozen=True)
class Settings:
    """The base of algorithms and variations: frozen fields, which are checked as it is made."""

    _fixed: ClassVar[dict[str, float]] = {}

    def __post_init__(self) -> None:
        options = self._options()
        try:
            core.check_options(options)
        except ValueError as error:
            c_name, _, rule = str(error).partition(" ")
            name = next((f.name for f in self._our_fields() if f.metadata.get("c_name") == c_name), c_name)
            raise ValueError(f"{type(self).__name__}: {name} {rule}") from None

    @classmethod
    def _our_class(cls) -> type[Settings]:
        """The nearest class that names something in the core. A user's subclass may lie below it."""
        return next(kind for kind in cls.__mro__ if "_fixed" in vars(kind))

    def _our_fields(self) -> tuple[dataclasses.Field[Any], ...]:
        """The fields with their C options, which a subclass drops when it states another default."""
        return dataclasses.fields(self._our_class())

    def _check_subclass(self) -> None:
        """Refuse all but preset fields, since the core calls no method and reads no other attribute."""
        kind, ours = type(self), self._our_class()
        unused = {name for name in dir(self) if not name.startswith("_")} - set(dir(ours))
        unused |= {f.name for f in dataclasses.fields(self) if getattr(kind, f.name, f.default) is not f.default}
        if unused:
            raise TypeError(
                f"{kind.__name__}.{min(unused)} would have no effect, since {ours.__name__} runs in C. A subclass may "
                "only preset its fields, in __init__ or as a frozen dataclass. Give code of your own as variation or "
                "repair"
            )

    def _line(self, **changes: Any) -> str:
        """The shortest call that makes it, with these other values."""
        given = ((f.name, changes.get(f.name, getattr(self, f.name)), f.default) for f in self._our_fields())
        texts = [
            f"{name}={value._line() if isinstance(value, Settings) else getattr(value, '__name__', repr(value))}"
            for name, value, default in given
            if value != default
        ]
        return f"mc.{self._our_class().__name__}({', '.join(texts)})"

    def _options(self) -> dict[str, float]:
        if type(self) is not self._our_class():
            self._check_subclass()
        options = dict(self._fixed)
        for field in self._our_fields():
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
