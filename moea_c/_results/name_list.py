"""The names of a result's columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NoReturn


class NameList(list[str]):
    """A list, since a data frame takes a tuple for the label of one column. Otherwise it behaves as a tuple does: it
    cannot be changed, has a hash, equals a tuple of the same names, and can be joined with one."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return super().__eq__(list(other) if isinstance(other, tuple) else other)

    def __ne__(self, other: object) -> bool:
        return super().__ne__(list(other) if isinstance(other, tuple) else other)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))

    def __getitem__(self, place: Any) -> Any:
        return NameList(super().__getitem__(place)) if isinstance(place, slice) else super().__getitem__(place)

    def __add__(self, other: Sequence[Any]) -> NameList:  # type: ignore[override]
        return NameList([*self, *other]) if isinstance(other, list | tuple) else NotImplemented

    def __radd__(self, other: tuple[Any, ...]) -> NameList:
        return NameList([*other, *self]) if isinstance(other, tuple) else NotImplemented

    __iadd__ = __add__  # type: ignore[assignment]

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result's names cannot be changed. Make a copy with list(...)")

    __setitem__ = __delitem__ = __imul__ = _refuse
    append = extend = insert = remove = pop = clear = sort = reverse = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds no private name."""
        return list, (tuple(self),)
