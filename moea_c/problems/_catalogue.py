"""The sizes and bounds of the test problems. Their formulas are in src/problems."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._native.core import constants
from .._tables import inputs


class Entry(NamedTuple):
    bounds: tuple[float, float]
    n_var: int
    n_obj: int = 2
    least_n_var: int | None = None  # None: n_var cannot be changed
    any_n_obj: bool = False  # then n_var is at least n_obj
    positions: bool = False  # each further objective brings a variable, as in DTLZ
    first_bounds: tuple[float, float] | None = None
    binary: bool = False

    def usual_n_var(self, n_obj: int) -> int:
        return self.n_var + n_obj - self.n_obj if self.positions else self.n_var

    def check(self, name: str, n_var: int, n_obj: int) -> None:
        least, most = (2, constants.MAX_OBJECTIVES) if self.any_n_obj else (self.n_obj, self.n_obj)
        inputs.whole(n_obj, f"n_obj of {name}", least, most)
        least = n_obj if self.any_n_obj else self.least_n_var or self.n_var
        most = constants.MAX_VARIABLES if self.any_n_obj or self.least_n_var else self.n_var
        inputs.whole(n_var, f"n_var of {name}", least, most)
        if self.binary and n_var % 5:
            raise ValueError(f"n_var of {name} must be 30 plus groups of 5; got {n_var}")


def _dtlz(n_var: int) -> Entry:
    return Entry((0, 1), n_var, 3, any_n_obj=True, positions=True)


CATALOGUE = {
    "zdt1": Entry((0, 1), 30, least_n_var=2),
    "zdt2": Entry((0, 1), 30, least_n_var=2),
    "zdt3": Entry((0, 1), 30, least_n_var=2),
    "zdt4": Entry((-5, 5), 10, least_n_var=2, first_bounds=(0, 1)),
    "zdt5": Entry((0, 1), 80, least_n_var=35, binary=True),
    "zdt6": Entry((0, 1), 10, least_n_var=2),
    "dtlz1": _dtlz(7),
    "dtlz2": _dtlz(12),
    "dtlz3": _dtlz(12),
    "dtlz4": _dtlz(12),
    "dtlz5": _dtlz(12),
    "dtlz6": _dtlz(12),
    "dtlz7": _dtlz(22),
    "mop1": Entry((-1e5, 1e5), 1),
    "mop2": Entry((-4, 4), 3, least_n_var=1),
    "mop3": Entry((-math.pi, math.pi), 2),
    "mop4": Entry((-5, 5), 3),
    "mop5": Entry((-30, 30), 2, 3),
    "mop6": Entry((0, 1), 2),
    "mop7": Entry((-400, 400), 2, 3),
    "sph": Entry((-1e3, 1e3), 20, any_n_obj=True),
    "qv": Entry((-5, 5), 20, least_n_var=1),
    "kur": Entry((-1e3, 1e3), 20, least_n_var=2),
    "borges1": Entry((-3, 3), 2),
    "borges2": Entry((-5, 15), 2, 3),
}
