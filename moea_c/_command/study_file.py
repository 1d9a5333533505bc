"""From a TOML file to the arguments of `minimize`. Its keys are the parameters of what each table stands for."""

from __future__ import annotations

import contextlib
import difflib
import inspect
import json
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import moea_c as mc

from .reopening import Reopening

_ABOUT_FUN = {"fun", "args", "vectorized", "named", "max_estimates"}  # only a Python function has a use for these
_TAKES_FUNCTION = re.compile("Callable|Function")
_Kinds = Mapping[str, Callable[..., Any]]


def _by_name(*kinds: type) -> _Kinds:
    return {kind.__name__.lower(): kind for kind in kinds}


_VARIABLES = _by_name(mc.Real, mc.Integer, mc.Choice, mc.Permutation)
_ALGORITHMS = _by_name(*(kind for name in mc.__all__ if (kind := getattr(mc, name)) in mc.Algorithm.__subclasses__()))
_VARIATIONS = _by_name(mc.SBX, mc.DE, mc.BitString)


def _within(place: str, key: str) -> str:
    return f"{place}{'.' * bool(place)}{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else json.dumps(key)}"


def _choices(given: object, allowed: Collection[str]) -> str:
    near = difflib.get_close_matches(str(given).lower(), allowed, 1)
    return f"{f'Did you mean {near[0]}? ' if near else ''}Allowed: {', '.join(allowed)}"


def _table(given: Any, place: str) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise ValueError(f"{place} must be a table; got {given!r}")
    return given


def _arguments(function: Callable[..., Any], given: Any, place: str, *further: str) -> dict[str, Any]:
    """The table's values, if its keys are among those and the function's parameters."""
    parameters = {
        name: parameter
        for name, parameter in inspect.signature(function).parameters.items()
        if name in _READERS or (name not in _ABOUT_FUN and not _TAKES_FUNCTION.search(str(parameter.annotation)))
    }
    allowed = [*further, *parameters]
    for key in _table(given, place):
        if key not in allowed:
            raise ValueError(f"{_within(place, key)}: unknown key. {_choices(key, allowed)}")
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in given:
            raise ValueError(f"{_within(place, name)} is missing")
    return {key: _READERS[key](one, _within(place, key)) if key in _READERS else one for key, one in given.items()}


def _made(function: Callable[..., Any], given: Any, place: str, *further: str) -> Any:
    arguments = _arguments(function, given, place, *further)
    try:
        return function(**{key: value for key, value in arguments.items() if key not in further})
    except (TypeError, ValueError) as error:
        raise ValueError(f"{place}: {str(error).removeprefix(f'{function.__name__}: ')}") from None


def _of_kind(kinds: _Kinds, given: Any, place: str, default: str | None = None) -> Any:
    """From a table with a `kind`, or from that word alone."""
    table = given if isinstance(given, dict) else {"kind": given}
    kind = table.get("kind", default)
    if str(kind).lower() not in kinds:
        fault = "kind is missing" if kind is None else f"unknown kind {kind!r}"
        raise ValueError(f"{place}: {fault}. {_choices(kind, kinds)}")
    return _made(kinds[str(kind).lower()], table, place, "kind")


def _variable(given: Any, place: str) -> Any:
    if isinstance(given, list):
        if len(given) != 2:
            raise ValueError(
                f'{place} must be [low, high], or a table such as {{kind = "choice", options = [1, 2, 5]}}'
            )
        _made(mc.Real, {"low": given[0], "high": given[1]}, place)  # only so that an error has its place
    return _of_kind(_VARIABLES, given, place, "real") if isinstance(given, dict) else given


def _bounds(given: Any, place: str) -> Any:
    if isinstance(given, list):
        return [_variable(entry, f"{place}[{k}]") for k, entry in enumerate(given)]
    for name, entry in _table(given, place).items():
        if name in inspect.signature(mc.minimize).parameters and not isinstance(entry, dict | list):
            raise ValueError(
                f"{_within(place, name)} could be a setting or a constant variable. Move a setting above the first "
                '[table], and write a constant as {kind = "choice", options = [value]}'
            )
    return {name: _variable(entry, _within(place, name)) for name, entry in given.items()}


def _limits(low: Any = None, high: Any = None) -> tuple[Any, Any]:
    if low is None and high is None:
        raise ValueError("give low, high or both")
    return low, high


def _constraints(given: Any, place: str) -> dict[str, Any]:
    return {
        name: pair if isinstance(pair, list) else _made(_limits, pair, _within(place, name))
        for name, pair in _table(given, place).items()
    }


def _linear_rows(A: Any, low: Any = None, high: Any = None) -> tuple[Any, Any, Any]:
    return A, *_limits(low, high)


def _linear(given: Any, place: str) -> Any:
    if isinstance(given, list):
        return [_made(_linear_rows, rows, f"{place}[{k}]") for k, rows in enumerate(given)]
    return _made(_linear_rows, given, place)


def _path(given: Any, place: str) -> str:
    if not isinstance(given, str) or not given:
        raise ValueError(f"{place} must be a path, in quotes; got {given!r}")
    return given


# For the keys whose values are not passed on as they are.
_READERS: dict[str, Callable[[Any, str], Any]] = {
    "bounds": _bounds,
    "constraints": _constraints,
    "linear": _linear,
    "checkpoint": _path,
    "algorithm": lambda given, place: _of_kind(_ALGORITHMS, given, place),
    "variation": lambda given, place: _of_kind(_VARIATIONS, given, place),
    "region": lambda given, place: _made(mc.Region, given, place),
    "program": lambda given, place: _made(mc.Program, given, place),
}


class StudyFile:
    """`arguments` are for `minimize`. Their paths, and the program's, hold within `entered`."""

    def __init__(self, path: str) -> None:
        self.path = Path(path)
        if self.path.suffix == ".moea":
            raise ValueError(f"{path} is a study's record; give the TOML file that describes the study")
        with self._named():
            self.arguments = _arguments(mc.minimize, tomllib.loads(self.path.read_text("utf-8-sig")), "", "program")
            if "bounds" not in self.arguments:
                raise ValueError("bounds is missing: a table with an entry per variable, such as depth = [1, 4]")
        self.program: mc.Program | None = self.arguments.pop("program", None)
        self.checkpoint = self.path.parent / self.arguments.setdefault("checkpoint", f"{self.path.stem}.moea")

    @contextlib.contextmanager
    def _named(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError as error:
            raise ValueError(f"{self.path}: TOML must be saved as UTF-8 ({error})") from None
        except (TypeError, ValueError) as error:
            raise ValueError(f"{self.path}: {error}") from None

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """In the file's folder, and with its name before each error."""
        with self._named(), contextlib.chdir(self.path.parent):
            yield

    def optimizer(self) -> Any:
        """The program's, if there is one."""
        shared = inspect.signature(mc.Optimizer).parameters
        make = self.program.optimizer if self.program else mc.Optimizer
        return Reopening(lambda: make(**{key: value for key, value in self.arguments.items() if key in shared}))
