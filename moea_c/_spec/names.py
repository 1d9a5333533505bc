"""The names of columns that the user has not named."""

from __future__ import annotations

from collections.abc import Collection


def default_names(letter: str, count: int, taken: Collection[str] = ()) -> tuple[str, ...]:
    """x1, x2 and so on, with underscores after any that the user has given to another column."""
    names, used = [f"{letter}{number}" for number in range(1, count + 1)], set(taken)
    while not used.isdisjoint(names):
        names = [name + "_" * (name in used) for name in names]
    return tuple(names)
