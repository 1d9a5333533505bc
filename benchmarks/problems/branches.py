"""Problems whose equalities have several branches of solutions, of which one is useful. The networks are generated.

Each has the start that an expert would give. `python -m benchmarks.peers.branch_fronts` makes the reference from it.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..report import DATA, read_rows
from .smooth.model import Model, columns, rms
from .task import Task

FRONTS = DATA / "branch_fronts.csv"


class Branched(NamedTuple):
    model: Model
    start: np.ndarray


def power_flow(buses: int, seed: int, *, losses: bool, floor: bool = True, slack: bool = True) -> Branched:
    """Optimal power flow in rectangular voltages: the cost of fuel against the lines' losses, or else the emissions.

    The variables are the plants' active and reactive powers, and the real and imaginary parts of the voltages, all per
    unit. The network is a ring with chords. The balances also hold with collapsed voltages, and with phases that wind
    around a loop. With `floor` the voltages have a lower limit. With `slack` the first is 1, and else only real.
    """
    rng = np.random.default_rng(seed)
    chords = [(i, (i + rng.integers(2, buses - 1)) % buses) for i in rng.choice(buses, buses // 3, replace=False)]
    ends = np.array([*((i, (i + 1) % buses) for i in range(buses)), *chords])
    admittance = 1 / (rng.uniform(0.01, 0.04, len(ends)) + 1j * rng.uniform(0.06, 0.2, len(ends)))
    incidence = np.eye(buses)[ends[:, 0]] - np.eye(buses)[ends[:, 1]]
    count = max(3, buses // 3)
    plants = np.eye(buses)[np.arange(count) * buses // count]
    demand = rng.uniform(0.2, 0.7, buses) * (1 - plants.sum(axis=0)) * (1 + 0.3j)
    price = rng.permutation(np.linspace(1200, 3000, count))
    price_rise, emission_rise = rng.uniform(200, 600, count), rng.uniform(5, 15, count)
    most = 2.5 * demand.real.sum() / count

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        active, reactive, real, imaginary = np.hsplit(X, [count, 2 * count, 2 * count + buses - slack])
        voltage = (columns(np.ones(len(X)), real) if slack else real) + 1j * columns(np.zeros(len(X)), imaginary)
        sent = voltage * np.conj(admittance * (voltage @ incidence.T) @ incidence)
        surplus = (active + 1j * reactive) @ plants - demand - sent
        second = sent.real.sum(axis=1) if losses else active @ (130 - price / 30) + active**2 @ emission_rise
        square = np.abs(voltage[:, int(slack) :]) ** 2
        limits = [square - 1.06**2, 0.92**2 - square][: 1 + floor]
        return columns(active @ price + active**2 @ price_rise, second), columns(*limits, surplus.real, surplus.imag)

    bounds = [(0, most)] * count + [(-most, most)] * count + [(-1.1, 1.1)] * (2 * buses - 1 - slack)
    flat = np.r_[np.full(count, most / 2.5), np.zeros(count), np.ones(buses - slack), np.zeros(buses - 1)]
    return Branched(Model(bounds, fun, 2 * buses), flat)


def feeder(buses: int, seed: int) -> Branched:
    """A radial network with a few local plants: the cost of power against the lines' losses, in rectangular voltages.

    The variables are the plants' powers, and each bus's real and imaginary voltage in turn. No voltage has a limit, so
    each twig has a collapsed solution too.
    """
    rng = np.random.default_rng(seed)
    parents = [rng.integers(max(0, bus - 3), bus) for bus in range(1, buses)]
    incidence = np.eye(buses)[1:] - np.eye(buses)[parents]
    admittance = 1 / (rng.uniform(0.01, 0.03, buses - 1) + 1j * rng.uniform(0.02, 0.05, buses - 1))
    demand = rng.uniform(0.5, 1.5, buses - 1) * (1 + 0.4j) / buses
    count = 3
    plants = np.eye(buses - 1)[rng.choice(buses - 1, count, replace=False)]
    price = rng.uniform(1.5, 2.5, count)

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        active, voltage = X[:, :count], columns(np.ones(len(X)), X[:, count::2] + 1j * X[:, count + 1 :: 2])
        sent = voltage * np.conj(admittance * (voltage @ incidence.T) @ incidence)
        surplus = active @ plants - demand - sent[:, 1:]
        return columns(sent[:, 0].real + active @ price, sent.real.sum(axis=1)), columns(surplus.real, surplus.imag)

    bounds = [(0, 0.5)] * count + [(-1.1, 1.1)] * (2 * buses - 2)
    return Branched(Model(bounds, fun, 2 * buses - 2), np.r_[[0.1] * count, [1, 0] * (buses - 1)])


def four_bar(positions: int, *, angles: bool) -> Branched:
    """A four-bar linkage whose coupler's midpoint follows an arc: the error against the length of the links.

    The variables are three lengths, and for each position of the crank either the angles of coupler and rocker, or the
    coordinates of their joint. At each the loop closes with the joint above the ground or below it.
    """
    crank = np.exp(1j * np.linspace(0.6, 2.4, positions))
    wanted = 1.1 + 1.2j + 0.8 * crank.real + 0.5j * crank.imag

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        a, b, c, u, v = X[:, :1], X[:, 1:2], X[:, 2:3], X[:, 3::2], X[:, 4::2]
        pin = a * crank
        joint = pin + b * np.exp(1j * u) if angles else u + 1j * v
        if angles:
            gap = joint - 3 - c * np.exp(1j * v)
            G = columns(gap.real, gap.imag)
        else:
            G = columns(np.abs(joint - pin) ** 2 - b**2, np.abs(joint - 3) ** 2 - c**2)
        return columns(rms(np.abs((pin + joint) / 2 - wanted)) ** 2, (a + b + c)[:, 0]), G

    bounds = [(0.5, 1.5), (2.2, 4), (2.2, 4)] + [(-np.pi, np.pi) if angles else (-5, 5)] * (2 * positions)
    return Branched(
        Model(bounds, fun, 2 * positions), np.r_[1, 3, 3, [0.7, 1.9] * positions if angles else [2, 2.5] * positions]
    )


def arm(points: int) -> Branched:
    """An arm of three links whose tip follows a line: the motion of the joints against their torques under gravity.

    The variables are the three joints' angles at each point. The elbows can bend either way at each.
    """
    lengths, path = np.array([1, 0.8, 0.5]), np.linspace(1.6 - 0.4j, 0.7 + 1.3j, points)

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        joints = X.reshape(len(X), points, 3)
        links = lengths * np.exp(1j * joints.cumsum(axis=2))
        reach = links.real.cumsum(axis=2)
        shoulder, elbow = reach.sum(axis=2), (reach[..., 1:] - reach[..., :1]).sum(axis=2)
        motion, gap = (np.diff(joints, axis=1) ** 2).sum(axis=(1, 2)), links.sum(axis=2) - path
        return columns(motion, (shoulder**2 + elbow**2).mean(axis=1)), columns(gap.real, gap.imag)

    return Branched(Model([(-2.8, 2.8)] * (3 * points), fun, 2 * points), np.tile([1.3, -1.2, -0.6], points))


def strut(segments: int) -> Branched:
    """A strip of rigid segments and springs, buckled between two pins: its energy against the height that it reaches.

    The variables are the segments' angles, and the two components of the pins' force. Every mode of buckling is an
    equilibrium, and the first is the useful one. The last variable is the distance between the pins.
    """

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        angle, thrust, shear, span = X[:, :segments], X[:, -3:-2], X[:, -2:-1], X[:, -1]
        bend = np.diff(angle, axis=1)
        moment = segments * np.diff(bend, axis=1, prepend=0, append=0)
        balance = moment + (thrust * np.sin(angle) + shear * np.cos(angle)) / segments
        height = np.sin(angle).cumsum(axis=1) / segments
        F = columns(segments * (bend**2).sum(axis=1), -height.mean(axis=1))
        return F, columns(balance, np.cos(angle).mean(axis=1) - span, height[:, -1])

    bounds = [(-2, 2)] * segments + [(0, 200), (-50, 50), (0.5, 0.95)]
    return Branched(Model(bounds, fun, segments + 2), np.r_[np.cos(np.linspace(0, np.pi, segments)), 11, 0, 0.75])


TUNING: dict[str, Callable[[], Branched]] = {
    "grid5": partial(power_flow, 5, 1, losses=True, floor=False),
    "grid9": partial(power_flow, 9, 2, losses=False),
    "grid12": partial(power_flow, 12, 3, losses=True, slack=False),
    "grid14": partial(power_flow, 14, 4, losses=False, floor=False),
    "grid20": partial(power_flow, 20, 9, losses=False),
    "feeder12": partial(feeder, 12, 1),
    "four_bar6": partial(four_bar, 6, angles=True),
    "four_bar8": partial(four_bar, 8, angles=False),
    "arm5": partial(arm, 5),
}
KEPT_OUT: dict[str, Callable[[], Branched]] = {
    "grid6": partial(power_flow, 6, 5, losses=False, slack=False),
    "grid10": partial(power_flow, 10, 6, losses=True, floor=False, slack=False),
    "grid16": partial(power_flow, 16, 7, losses=True),
    "grid24": partial(power_flow, 24, 8, losses=False, slack=False),
    "grid30": partial(power_flow, 30, 10, losses=False, floor=False),
    "feeder18": partial(feeder, 18, 2),
    "four_bar12": partial(four_bar, 12, angles=True),
    "arm8": partial(arm, 8),
    "strut": partial(strut, 12),
}
PROBLEMS = TUNING | KEPT_OUT


def task(name: str) -> tuple[Task, float]:
    """With the hypervolume of its reference front."""
    (row,) = (row for row in read_rows(FRONTS) if row["problem"] == name)
    ideal, nadir = (np.array(row[point].split(), dtype=float) for point in ("ideal", "nadir"))
    return PROBLEMS[name]().model.task(name)._replace(ideal=ideal, nadir=nadir), float(row["hypervolume"])
