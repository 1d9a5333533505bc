"""The one place where labels are matched to our names."""

from __future__ import annotations

import keyword
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import inputs, misread
from .carriers import Labelled, is_plain, labelled, listed
from .inputs import Flags, Floats
from .messages import remark, shown
from .names import Names

PerName: TypeAlias = ArrayLike | Mapping[str, Any]  # a value per variable or objective

NO_NAMES = Names((), "objectives", False)
_ITERTUPLES_HINT = ". itertuples renames a column whose name is no identifier: give the table itself"


def respell(given: Labelled, names: Names) -> None:
    """Each label that means one of the names becomes that name, unless the name is there to the letter."""
    meant = {label: name for label in given if (name := names.meant_by(label)) and name not in given}
    if not meant:
        return
    columns = list(given.items())
    given.insists = given.insists and any(names.meant_by(label) == label for label in given)
    given.twice = frozenset(meant.get(label, label) for label in given.twice)
    given.gaps = frozenset(meant.get(label, label) for label in given.gaps)
    given.clear()
    for label, column in columns:
        name = meant.get(label, label)
        given.twice |= given.keys() & {name}
        given[name] = column


def match(given: Labelled, names: Names, source: str, wanted: Sequence[str] | None = None) -> bool:
    """True if `given` now has all the wanted names as labels, and False if it may be read by position."""
    wanted = names.names if wanted is None else wanted
    if not all(map(given.__contains__, wanted)):
        respell(given, names)
    if missing := [name for name in wanted if name not in given or name in given.gaps]:
        _check_header(given, names, source)
        if names.are_given:
            _check_positions(given, names, source, wanted, missing)
        return False
    if twice := given.twice.intersection(wanted):
        raise ValueError(f"{source} has the label {min(twice)!r} more than once")
    return True


def _check_header(given: Labelled, names: Names, source: str) -> None:
    """A table that has none of our names, and text in its cells, may have been read wrongly from its file."""
    if given.table is None or any(map(names.meant_by, given)) or not given:
        return
    rows: Iterable[Iterable[Any]] = zip(*given.values(), strict=True)
    if hasattr(given.table, "itertuples"):  # pandas makes an index of the cells that the first line has no label for
        rows = ((*np.ravel(np.array(row[0], object)), *row[1:]) for row in given.table.itertuples())
    if cause := misread.about_header(list(given), rows, lambda text: text in names.others or names.meant_by(text)):
        raise TypeError(f"{source} has none of the {names.what}' names as labels: {cause}")


def _check_positions(given: Labelled, names: Names, source: str, wanted: Sequence[str], missing: list[str]) -> None:
    """Labels that are partly ours, or like ours, must not say something else than their positions do."""
    alike = [names.resembled_by(label) for label in given]
    fits = given.has_order and len(given) == len(wanted)
    agrees = fits and all(name in (None, due) for name, due in zip(alike, wanted, strict=True))
    has_some = not given.keys().isdisjoint(wanted)
    is_renamed = any(re.fullmatch(r"_\d+", label) for label in given) and any(
        not name.isidentifier() or keyword.iskeyword(name) for name in missing
    )
    labels = f"its labels are {shown(list(given))}{_ITERTUPLES_HINT * is_renamed}"
    if has_some and (given.insists or not agrees):
        raise ValueError(f"{source} has some of the {names.what}' names but lacks {shown(missing)}; {labels}")
    if not agrees and set(alike).issuperset(wanted):
        raise ValueError(f"{source} has labels that are only like the {names.what}' names {shown(missing)}; {labels}")
    if fits and (has_some or is_renamed or not agrees):
        remark(f"{source} lacks the labels {shown(missing)}, so it is read by position; {labels}")


def _stacked(given: Labelled, labels: Sequence[str], source: str) -> Floats:
    columns = [inputs.floats(given[label], f"{label!r} in {source}") for label in labels]
    if len({column.shape for column in columns}) != 1:
        raise ValueError(f"{source} must have labels, and as many values under one as under another")
    return np.stack(columns, axis=-1)


def _in_order(given: Labelled | None, value: Any, names: Names, source: str) -> Any:
    if given is not None and names.names and match(given, names, source):
        return _stacked(given, names.names, source)
    if given is not None and not given.has_order:
        ours = f"the {names.what} are {shown(list(names.names))}" if names.names else f"the {names.what} have no names"
        raise TypeError(f"{source} has the labels {shown(list(given))}, but {ours}")
    return value


def columns_in_order(value: Any, names: Names, source: str, may_insist: bool = False) -> Any:
    """A table's columns as an array in the order of the names, or else the table as it is. Others are left out."""
    value = listed(value)
    if (given := labelled(value, names)) is not None:
        given.insists = given.insists and may_insist
    return _in_order(given, value, names, source)


def values_in_order(
    value: Any, names: Names, source: str, default: float | None = None, *, has_no_others: bool = True
) -> Any:
    """The same for one value per name. With a `default`, names may be left out."""
    if (given := labelled(value, names)) is None:
        return value
    given.insists = False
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
    """One bool for all, or one each; None stands for all false. With labels, those that are left out are false."""
    if value is False or value is None:
        return None
    return inputs.flags(values_in_order(value, names, source, 0), source, count, names.what.removesuffix("s"))


def unpacked(value: Any, source: str, names: Names | None = NO_NAMES) -> tuple[Any, Labelled | None]:
    """Input that comes before there are names: its values in the order of its labels, and these if they are text."""
    if is_plain(value):
        return value, None
    value = listed(value)
    if (given := labelled(value, names)) is None or not given.has_text or (given.twice and given.has_order):
        return value, None
    return _stacked(given, list(given), source), given


def table_and_names(value: Any, source: str, empty_width: int = 1) -> tuple[Floats, Names]:
    """A table of objectives apart from any problem. Its labels are the names for the call's other arguments."""
    values, given = unpacked(value, source)
    return inputs.table(values, source, empty_width), Names(tuple(given), "objectives") if given else NO_NAMES
