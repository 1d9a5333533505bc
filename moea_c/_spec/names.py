"""The names of columns that the user has not named."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache


@lru_cache(maxsize=8)
def _numbered(letter: str, count: int) -> tuple[str, ...]:
    return tuple(f"{letter}{number}" for number in range(1, count + 1))


def default_names(letter: str, count: int, taken: Collection[str] = ()) -> tuple[str, ...]:
    """x1, x2 and so on, with underscores after any that the user has given to another column."""
    names, used = _numbered(letter, count), set(taken)
    while not used.isdisjoint(names):
        names = tuple(name + "_" * (name in used) for name in names)
    return names
