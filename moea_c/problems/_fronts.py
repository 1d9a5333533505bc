"""The true fronts of the test problems: from their Pareto sets where these are known, and otherwise computed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._evaluation.signature import BuiltIn
from .._kernels import is_nondominated
from .._results.curves import breaks, gaps
from .._results.pick import unit_scaled
from .._tables.inputs import Floats

_Rows = NDArray[np.intp]


def _evenly(curve: Floats, n: int) -> _Rows:
    """The places of n points along a curve that has more."""
    length = np.r_[0, np.cumsum(np.where(breaks(curve), 0, gaps(unit_scaled(curve))))]
    places = np.searchsorted(length, np.linspace(0, length[-1], n))
    # Where the samples are sparse, move on to the next one in place of repeating.
    steps = np.arange(n)
    places = np.minimum(np.maximum.accumulate(places - steps), len(curve) - n) + steps
    places[-1] = len(curve) - 1
    return np.asarray(places)


def _thinned(F: Floats, n: int) -> _Rows:
    """At most n distinct non-dominated rows in lexicographic order, with the extremes; along a curve, evenly spaced."""
    rows = np.flatnonzero(is_nondominated(F))
    rows = rows[np.lexsort(F[rows].T[::-1])]
    rows = rows[np.r_[True, np.diff(F[rows], axis=0).any(axis=1)]]
    if len(rows) <= n:
        return rows
    if F.shape[1] == 2:
        return np.asarray(rows[_evenly(F[rows], n)])
    extremes = np.unique(np.r_[F[rows].argmax(axis=0), F[rows].argmin(axis=0)])[:n]
    others = np.random.default_rng(0).permutation(np.delete(np.arange(len(rows)), extremes))
    return np.asarray(rows[np.sort(np.r_[extremes, others[: n - len(extremes)]])])


def _line(n: int) -> Floats:
    """A dense column from 0 to 1, denser at both ends, where fronts tend to be steep."""
    return np.asarray((1 - np.cos(np.linspace(0, np.pi, max(10 * n, 20_001))))[:, None] / 2)


def _simplex(n: int, corners: int) -> Floats:
    """Das and Dennis's smallest lattice of at least n weight vectors."""
    if corners == 2:
        return np.hstack([_line(n), 1 - _line(n)])
    steps = next(steps for steps in itertools.count(1) if math.comb(steps + corners - 1, steps) >= n)
    cuts = np.array(list(itertools.combinations_with_replacement(range(steps + 1), corners - 1)))
    return np.diff(cuts, prepend=0, append=steps) / steps


def _with_rest_at(value: float, problem: BuiltIn, leading: Floats) -> Floats:
    """The objectives of designs with these first variables and all others at `value`."""
    small = replace(problem, n_var=min(problem.n_var, leading.shape[1] + 1))
    return small(np.hstack([leading, np.full((len(leading), small.n_var - leading.shape[1]), value)]))


def _zdt(problem: BuiltIn, n: int) -> Floats:
    return _with_rest_at(0, problem, _line(n))


def _zdt5(problem: BuiltIn, n: int) -> Floats:
    ones = np.arange(1.0, 32)
    return np.column_stack([ones, (problem.n_var - 30) / 5 / ones])


def _zdt6(problem: BuiltIn, n: int) -> Floats:
    peak = math.atan(9 * math.pi) / (6 * math.pi)  # where the first objective is least
    return _with_rest_at(0, problem, peak * _line(n))


def _sphere(problem: BuiltIn, n: int) -> Floats:
    weights = _simplex(n, problem.n_obj)
    return np.asarray(weights / np.linalg.norm(weights, axis=1, keepdims=True))


def _dtlz5(problem: BuiltIn, n: int) -> Floats:
    if problem.n_obj > 3:
        raise ValueError(f"the front of {problem.name} is only known for up to 3 objectives")
    leading = np.linspace(0, 1, n)[:, None].repeat(problem.n_obj - 1, axis=1)
    return _with_rest_at(0.5 if problem.name == "dtlz5" else 0, problem, leading)


def _dtlz7(problem: BuiltIn, n: int) -> Floats:
    """The last objective is a sum over the others, so the front is a product of the front for two."""
    x = _line(n)
    curve = np.hstack([x, -x * (1 + np.sin(3 * np.pi * x))])
    sides = problem.n_obj - 1
    values = curve[_thinned(curve, max(4, math.ceil(n ** (1 / sides)))), 0]
    if len(values) ** sides <= 100 * n:
        return _with_rest_at(0, problem, np.array(list(itertools.product(values, repeat=sides))))
    return _with_rest_at(
        0,
        problem,
        np.vstack([np.random.default_rng(0).choice(values, (2 * n, sides)), np.outer(values[[0, -1]], np.ones(sides))]),
    )


def _mop2(problem: BuiltIn, n: int) -> Floats:
    t = 2 * _line(n) - 1
    return np.asarray(1 - np.exp(-((t + np.array([-1, 1])) ** 2)))


def _sph(problem: BuiltIn, n: int) -> Floats:
    """The Pareto set is the simplex between the spheres' centres."""
    return replace(problem, name="sph", n_var=problem.n_obj)(_simplex(n, problem.n_obj))


def _refined(box: float, steps: int) -> Callable[[BuiltIn, int], Floats]:
    """Computed: the best points of a grid over +-box, then 12 times their best neighbours at half the spacing."""

    def front(problem: BuiltIn, n: int) -> Floats:
        def grid(points: int) -> Floats:
            return np.array(list(itertools.product(np.linspace(-1, 1, points), repeat=problem.n_var)))

        X, spacing = box * grid(steps + 1), 2 * box / steps
        for _ in range(12):
            spacing /= 2
            best = X[_thinned(problem(X), max(min(n, 100_000), 5_000))]
            X = np.clip(best[:, None] + spacing * grid(3), -box, box).reshape(-1, problem.n_var)
        return problem(X)

    return front


def _mop5(problem: BuiltIn, n: int) -> Floats:
    """Computed: two objectives depend on the distance from 0 alone, so each distance has one best angle."""
    radius = 30 * np.linspace(0, 1, max(5 * min(n, 100_000), 20_001))[:, None] ** 2
    angle, width, rows = np.zeros_like(radius), np.pi, np.arange(len(radius))
    for points in (33, *[9] * 7):
        angles = angle + np.linspace(-width, width, points)
        F = problem(np.stack([radius * np.cos(angles), radius * np.sin(angles)], axis=2).reshape(-1, 2))
        best = rows * points + F[:, 1].reshape(-1, points).argmin(axis=1)
        angle, width = angles.reshape(-1, 1)[best], 2 * width / (points - 1)
    curve = F[best][is_nondominated(F[best])]
    return np.asarray(curve[_evenly(curve, n)] if len(curve) > n else curve)


def _qv(problem: BuiltIn, n: int) -> Floats:
    """Computed: before their roots the objectives are sums over the variables, which are added one at a time."""
    terms = replace(problem, n_var=1)(np.linspace(0, 1.5, 1501)[:, None]) ** 4
    total = terms = terms[_thinned(terms**0.25, 200)]
    for _ in range(problem.n_var - 1):
        total = (total[_thinned(total**0.25, 2_000), None] + terms).reshape(-1, 2)
    return np.asarray((total / problem.n_var) ** 0.25)


def _kur(problem: BuiltIn, n: int) -> Floats:
    """Computed: dynamic programming along the chain of variables, on 41 values from -1.6 to 0.

    No other value can be better: all those further from 0 are worse in both objectives.
    """
    x = np.linspace(-1.6, 0, 41)
    own = np.abs(x) ** 0.8 + 5 * np.sin(x) ** 3
    fronts = [np.array([[0, value]]) for value in own]  # by the value of the last variable so far
    for _ in range(problem.n_var - 1):
        so_far, last = np.vstack(fronts), np.repeat(x, [len(front) for front in fronts])
        fronts = []
        for value, term in zip(x, own, strict=True):
            F = np.column_stack([so_far[:, 0] - 10 * np.exp(-0.2 * np.hypot(last, value)), so_far[:, 1] + term])
            fronts.append(F[_thinned(F, 600)])
    return np.vstack(fronts)


_FRONTS: dict[str, Callable[[BuiltIn, int], Floats]] = {
    **dict.fromkeys(["zdt1", "zdt2", "zdt3", "zdt4", "mop6"], _zdt),
    "zdt5": _zdt5,
    "zdt6": _zdt6,
    "dtlz1": lambda problem, n: _simplex(n, problem.n_obj) / 2,
    **dict.fromkeys(["dtlz2", "dtlz3", "dtlz4"], _sphere),
    **dict.fromkeys(["dtlz5", "dtlz6"], _dtlz5),
    "dtlz7": _dtlz7,
    "mop1": lambda problem, n: problem(2 * _line(n)),
    "mop2": _mop2,
    "mop3": _refined(math.pi, 400),
    "mop4": _refined(2, 60),
    "mop5": _mop5,
    "mop7": _refined(4, 400),
    "sph": _sph,
    "qv": _qv,
    "kur": _kur,
    "borges1": lambda problem, n: _with_rest_at(-3, problem, -3 * _line(n)),
    "borges2": lambda problem, n: problem(_simplex(n, 3) @ np.array([[1, 6], [5, 9], [9, 2]])),
}


def true_front(problem: BuiltIn, n: int) -> Floats:
    F = _FRONTS[problem.name](problem, n)
    return F[_thinned(F, n)]
