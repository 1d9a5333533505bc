"""The one place where labels are matched to our names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import inputs
from .carriers import Labelled, is_plain, labelled, listed
from .inputs import Flags, Floats
from .messages import shown
from .names import Names

PerName: TypeAlias = ArrayLike | Mapping[str, Any]  # a value per variable or objective

NO_NAMES = Names((), "objectives", False)
_MISREAD_HINT = (
    "If the labels are not those of your file, read it with its own separator (sep=) and the row of its names "
    "(header=). itertuples renames a column whose name is no identifier"
)
_NAMING_ARGUMENT = {"variables": "a dict as bounds", "objectives": "obj_names", "constraints": "constraint_names"}


def respell(given: Labelled, names: Names) -> None:
    """Replace each label that means one of the names by that name, unless the name is there to the letter."""
    meant = {label: name for label in given if (name := names.meant_by(label)) and name not in given}
    if not meant:
        return
    columns = list(given.items())
    given.twice = frozenset(meant.get(label, label) for label in given.twice)
    given.gaps = frozenset(meant.get(label, label) for label in given.gaps)
    given.clear()
    for label, column in columns:
        name = meant.get(label, label)
        given.twice |= given.keys() & {name}
        given[name] = column


def match(given: Labelled, names: Names, source: str, wanted: Sequence[str] | None = None) -> bool:
    """Respell the labels as the wanted names, and refuse a table that lacks one. False if they are only numbers."""
    wanted = names.names if wanted is None else wanted
    if not all(map(given.__contains__, wanted)):
        respell(given, names)
    if (missing := [name for name in wanted if name not in given or name in given.gaps]) or not wanted:
        if not given.has_text and not given.is_mapping:
            return False
        raise ValueError(_about_labels(given, names, source, missing))
    if twice := given.twice.intersection(wanted):
        raise ValueError(f"{source} has the label {min(twice)!r} more than once")
    return True


def _about_labels(given: Labelled, names: Names, source: str, missing: list[str]) -> str:
    labels = shown(list(given))
    if not names.names:
        found = f"has the labels {labels}, but the {names.what} have no names"
    elif given.keys().isdisjoint(names.names):
        found = f"has the labels {labels}, but the {names.what} are {shown(list(names.names))}"
    else:
        found = f"has some of the {names.what}' names but lacks {shown(missing)}; its labels are {labels}"
    mend = "Label it with those names" if names.are_given else f"Name them with {_NAMING_ARGUMENT[names.what]}"
    hint = "" if given.is_mapping else f". {_MISREAD_HINT}"
    return f"{source} {found}. {mend}, or give values without labels, in the order of the {names.what}{hint}"


def _stacked(given: Labelled, labels: Sequence[str], source: str) -> Floats:
    columns = [inputs.floats(given[label], f"{label!r} in {source}", [label]) for label in labels]
    if len({column.shape for column in columns}) != 1:
        raise ValueError(f"{source} must have labels, and as many values under one as under another")
    return np.stack(columns, axis=-1)


def _in_order(given: Labelled | None, value: Any, names: Names, source: str) -> Any:
    return _stacked(given, names.names, source) if given is not None and match(given, names, source) else value


def columns_in_order(value: Any, names: Names, source: str) -> Any:
    """A table's columns as an array in the order of the names, or the table as it is if it has no labels. Other
    columns are left out."""
    value = listed(value)
    return _in_order(labelled(value, names), value, names, source)


def values_in_order(
    value: Any, names: Names, source: str, default: float | None = None, *, has_no_others: bool = True
) -> Any:
    """A record's values in the order of the names, or as they are without labels. `default` fills missing names."""
    if (given := labelled(value, names)) is None:
        return value
    respell(given, names)
    foreign = [label for label in given if names.meant_by(label) != label]
    if has_no_others and foreign and (len(given) - len(foreign) == len(names.names) > 0):
        raise ValueError(f"{source} has the label {foreign[0]!r}, which is not one of the {names.what}")
    if default is not None and names.names and not foreign:
        shape = np.shape(next(iter(given.values()), 0))
        given.update({name: np.full(shape, default) for name in names.names if name not in given})
    values = _in_order(given, value, names, source)
    return values[0] if values is not value and values.shape[:-1] == (1,) else values


def flags_in_order(value: Any, names: Names, source: str, count: int) -> Flags | None:
    """A bool per name, from one for all or one each; None if none is given. Names that are left out are false."""
    if value is False or value is None:
        return None
    return inputs.flags(values_in_order(value, names, source, 0), source, count, names.what.removesuffix("s"))


def unpacked(value: Any, source: str, names: Names | None = NO_NAMES) -> tuple[Any, Labelled | None]:
    """The values of an input in the order of its own labels, and those labels if they are text."""
    if is_plain(value):
        return value, None
    value = listed(value)
    if (given := labelled(value, names)) is None or not given.has_text:
        return value, None
    if given.twice:
        raise ValueError(f"{source} has the label {min(given.twice)!r} more than once")
    return _stacked(given, list(given), source), given


def table_and_names(value: Any, source: str, empty_width: int = 1) -> tuple[Floats, Names]:
    """A table of objectives apart from any problem. Its labels are the names for the call's other arguments."""
    values, given = unpacked(value, source)
    return inputs.table(values, source, empty_width), Names(tuple(given), "objectives") if given else NO_NAMES
