"""The names of a problem's columns, and the labels that mean them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from .cells import unescaped

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))  # a byte-order mark, and a space without width
_LONGEST_LABEL = 200  # of which the words are compared


@lru_cache(maxsize=8)
def _numbered(letter: str, count: int) -> tuple[str, ...]:
    return tuple(f"{letter}{number}" for number in range(1, count + 1))


def default_names(letter: str, count: int, taken: Collection[str] = ()) -> tuple[str, ...]:
    """x1, x2 and so on, with underscores after any that the user has given to another column."""
    names, used = _numbered(letter, count), set(taken)
    while not used.isdisjoint(names):
        names = tuple(name + "_" * (name in used) for name in names)
    return names


def bare(text: str) -> str:
    """The text without what a CSV file can add: outer spaces, and the apostrophes that keep a cell text."""
    return unescaped(unicodedata.normalize("NFC", text).translate(_INVISIBLE)).strip()


def caseless(text: str) -> str:
    return unicodedata.normalize("NFKC", bare(text)).casefold()


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", caseless(text)))


class _Spellings:
    """Names, by each way to spell them."""

    def __init__(self, names: Iterable[str]) -> None:
        self._tables: tuple[dict[str, list[str]], ...] = ({}, {}, {})
        for name in dict.fromkeys(names):
            for table, key in zip(self._tables, (name, name.strip(), caseless(name)), strict=True):
                table.setdefault(key, []).append(name)

    def of(self, label: str) -> list[str]:
        """The names that the label spells most closely."""
        exact, stripped, folded = self._tables
        found = exact.get(label) or exact.get(unescaped(label)) or stripped.get(bare(label))
        return found or folded.get(caseless(label), [])


@dataclass(frozen=True)
class Names:
    """The names of a problem's variables, objectives or constraints."""

    names: tuple[str, ...]
    what: str  # such as "objectives"
    are_given: bool = True  # by the user, and not our defaults
    others: tuple[str, ...] = ()  # further names of the problem, which may be spelt alike

    @cached_property
    def _own(self) -> frozenset[str]:
        return frozenset(self.names)

    @cached_property
    def _own_spellings(self) -> _Spellings:
        return _Spellings(self.names)

    @cached_property
    def _spellings(self) -> _Spellings:
        return _Spellings(self.names + self.others)

    def __contains__(self, name: str) -> bool:
        return name in self._own

    def or_defaults(self, count: int) -> tuple[str, ...]:
        """The names, or so many default ones for objectives whose number was not known."""
        return self.names or default_names("f", count, self.others)

    def meant_by(self, label: str) -> str | None:
        """The name that the label is, but for its outer spaces and, unless two names differ only so, its case."""
        if label in self._own:
            return label
        found = self._own_spellings.of(label) and self._spellings.of(label)  # the others may be a million
        return found[0] if len(found) == 1 and found[0] in self._own else None

    @cached_property
    def _by_letters(self) -> dict[str, str]:
        return {"".join(_words(name)): name for name in self.names}

    def resembled_by(self, label: str) -> str | None:
        """The name that the label starts with, as "Wall time (s)" does with "wall_time". That is no match."""
        words = _words(label[:_LONGEST_LABEL])
        starts = ("".join(words[:count]) for count in range(len(words), 0, -1))
        return self.meant_by(label) or next((self._by_letters[s] for s in starts if s in self._by_letters), None)


@lru_cache(maxsize=8)
def names_of_problem(given: tuple[tuple[str, ...] | None, ...], counts: tuple[int, ...]) -> tuple[Names, ...]:
    """For the variables, the objectives and the constraints: the names that were given, or so many defaults."""
    taken = tuple(name for names in given for name in names or ())
    return tuple(
        Names(names or default_names(letter, count, taken), what, bool(names), taken)
        for names, count, letter, what in zip(
            given, counts, "xfg", ("variables", "objectives", "constraints"), strict=True
        )
    )
