"""The kinds of variable that `bounds` may hold beside plain pairs."""

import itertools
import math
import numbers
from collections.abc import Iterable, KeysView, Mapping, Sequence, Set
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._native import core
from .._native.core import constants
from .._tables import inputs
from .._tables.inputs import Floats
from .._tables.messages import Remarks
from .._tables.units import Unit

Option: TypeAlias = str | int | float | bool | None
When: TypeAlias = Mapping[str, Option | Iterable[Option]]
_BOUNDS = ["the bounds"]  # under this name low, high and step share a unit, while their variable has none yet


def _set_size(kind: Any, may_be_none: bool = True) -> None:
    if kind.size is not None or not may_be_none:
        size = inputs.whole(kind.size, f"{type(kind).__name__}: size", 1, constants.MAX_VARIABLES)
        object.__setattr__(kind, "size", size)


def _set_when(kind: Any) -> None:
    """Keep a copy of it with Python's own values. `read_conditions` compares them with the other variables."""
    if kind.when is None:
        return
    source = f"{type(kind).__name__}: when"
    if not isinstance(kind.when, Mapping) or not all(isinstance(key, str) for key in kind.when):
        raise TypeError(f'{source} must be a dict by name, such as {{"model": "svc"}}; got {inputs.shown(kind.when)}')

    def read(given: Any) -> Any:
        if isinstance(given, str) or not isinstance(given, Iterable):
            return _option(given, f"{source}'s values")
        values = (_option(value, f"{source}'s values") for value in given)
        return given if isinstance(given, range) else tuple(values) if isinstance(given, tuple) else list(values)

    object.__setattr__(kind, "when", {key: read(given) for key, given in kind.when.items()})


def _read_bound(kind: Any, side: str) -> Floats:
    """One value for all columns, or one for each. These are kept as a tuple."""
    given, name = getattr(kind, side), f"{type(kind).__name__}: {side}"
    if not isinstance(given, list | tuple) and not np.ndim(given):
        return np.array([inputs.real(given, name, _BOUNDS)])
    if kind.size is None:
        raise TypeError(f"{name} must be a number, or with size= one for each column; got {inputs.shown(given)}")
    values = inputs.floats(given, name, _BOUNDS)
    if values.shape != (kind.size,):
        raise ValueError(f"{name} has shape {values.shape}; expected one number, or size={kind.size} of them")
    object.__setattr__(kind, side, tuple(values.tolist()))
    return values


@dataclass(frozen=True)
class _Number:
    low: ArrayLike
    high: ArrayLike
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    size: int | None = None
    when: When | None = field(default=None, hash=False)
    _unit: ClassVar[Unit | None] = None  # an instance whose bounds were quantities has its own, and bare numbers

    def __post_init__(self) -> None:
        name = type(self).__name__
        _set_size(self)
        _set_when(self)
        with Remarks() as found:
            lows, highs = _read_bound(self, "low"), _read_bound(self, "high")
            step = None if self.step is None else inputs.real(self.step, f"{name}: step", _BOUNDS)
        if found.units:
            low, high = (tuple(side.tolist()) if len(side) > 1 else side.item() for side in (lows, highs))
            vars(self).update(low=low, high=high, step=step, _unit=found.units[_BOUNDS[0]])
        lows, highs = np.broadcast_arrays(lows, highs)
        log = inputs.boolean(self.log, f"{name}: log")
        if step is not None and not step > 0:
            raise ValueError(f"{name}: step must be positive, or None; got {self.step}")
        for column, (low, high) in enumerate(zip(lows.tolist(), highs.tolist(), strict=True)):
            try:
                core.check_number(low, high, isinstance(self, Integer), log, self.step or 0)
            except ValueError as error:
                cause = str(error).replace(" of variable 0", f" of column {column}" * (len(lows) > 1))
                hint = ". Choose the smallest value that matters as low, or leave log out" * (log and low <= 0)
                raise ValueError(f"{name}: {cause}{hint}") from None


@dataclass(frozen=True)
class Real(_Number):
    """A real number from `low` to `high`.

    Args:
        log: Search it on the log scale, which gives each decade the same attention. `low` must be above 0.
        step: Allow only `low + k * step`, each as the decimal that you would type.
        size: Make it so many columns under one name. `low` and `high` may then have a value for each.
        when: Make it apply only while other variables have certain values, as in `when={"model": ["svc", "knn"]}`. Each
            key names a `Choice` or an `Integer`, and has a value, a list or a `range`. All keys must hold. Otherwise a
            named function gets None for it, tables have a blank, and `X` has `low`.
    """


@dataclass(frozen=True)
class Integer(_Number):
    """A whole number from `low` to `high`, both included. `log`, `step`, `size` and `when` are as in `Real`."""


def is_number(option: object) -> bool:
    return isinstance(option, int | float) and not isinstance(option, bool)


def _option(given: Any, source: str = "Choice: options") -> Option:
    value = given.item() if isinstance(given, np.generic) else given
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return str.__str__(value)  # the text of a string enum
    if not isinstance(value, numbers.Real):
        raise TypeError(
            f"{source} must be strings, numbers, bools or None; got {inputs.shown(given)}. "
            "Use names, and look the objects up in fun"
        )
    number = int(value) if isinstance(value, numbers.Integral) else float(value)
    if not (abs(number) <= 2**53 if isinstance(number, int) else math.isfinite(number)):
        raise ValueError(
            f"{source.partition(':')[0]}: a number must be finite, and exact as a float; got {inputs.shown(given)}"
        )
    return number


@dataclass(frozen=True)
class Choice:
    """One of some options: strings, numbers, bools or None.

    If all options are numbers, `X` holds the number itself. Otherwise it holds the option's index.

    Args:
        ordered: Whether neighbours in the list are alike, as catalogue sizes are. Without it, nothing is taken to lie
            between two options.
        size: Make it so many columns under one name.
        when: As in `Real`. Where it does not apply, `X` has the first option.
    """

    options: Sequence[Option]
    _: KW_ONLY
    ordered: bool = False
    size: int | None = None
    when: When | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        given: Any = self.options
        if isinstance(given, str | bytes | Set) and not isinstance(given, KeysView):
            raise TypeError(f"Choice: options must be a list, which has a fixed order; got {inputs.shown(given)}")
        if not isinstance(given, Iterable):
            raise TypeError(f"Choice: options must be a list; got {inputs.shown(given)}")
        options = tuple(map(_option, itertools.islice(given, constants.MAX_OPTIONS + 1)))
        inputs.whole(len(options), "Choice: the number of options", 1, constants.MAX_OPTIONS)
        if len({(isinstance(option, bool), option) for option in options}) < len(options):
            raise ValueError(f"Choice: options must differ from each other; got {inputs.shown(options)}")
        object.__setattr__(self, "options", options)
        inputs.boolean(self.ordered, "Choice: ordered")
        _set_size(self)
        _set_when(self)


@dataclass(frozen=True)
class Permutation:
    """An order of `size` items: so many columns, which hold each of the numbers from 0 to `size - 1` once.

    `when` is as in `Real`. Where it does not apply, `X` has the numbers in rising order.
    """

    size: int
    _: KW_ONLY
    when: When | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        _set_size(self, may_be_none=False)
        _set_when(self)


Kind: TypeAlias = Real | Integer | Choice | Permutation
