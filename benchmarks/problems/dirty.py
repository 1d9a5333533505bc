"""Expensive problems whose outputs are flat, noisy, lost by chance, or bound by an equality.

Where the ideal and nadir points have no formula, they are those of a run of 200,000 evaluations without the noise.
"""

import numpy as np

import moea_c as mc

from ..scoring import REFERENCE
from .task import Task, reals, with_ends

# ---- Tuning

BOTTOMS = np.array([[0.25, 0.7, 0.35, 0.2, 0.6], [0.7, 0.4, 0.8, 0.55, 0.3]])
BRANIN_CURRIN_REFERENCE = np.array([18, 6])


def bowls(name: str = "Bowls", bottoms: np.ndarray = BOTTOMS, n_var: int = BOTTOMS.shape[1]) -> Task:
    """The squared distances from two points inside the box. Variables beyond those of the points do nothing."""

    def fun(X: np.ndarray) -> np.ndarray:
        return ((X[:, None, : bottoms.shape[1]] - bottoms) ** 2).sum(axis=2)

    return with_ends(name, reals([(0, 1)] * n_var), fun, [(0, 0), fun(bottoms).max(axis=0)])


def plateau() -> Task:
    """The first objective is 0 on 96% of the box."""

    def fun(X: np.ndarray) -> np.ndarray:
        return np.column_stack([-np.maximum(0, 1 - ((X - 0.6) ** 2).sum(axis=1) / 0.09), X.sum(axis=1)])

    return with_ends("Plateau: flat", reals([(0, 1)] * 4), fun, [(-1, 0), (0, 2.4)])


def pass_or_fail() -> Task:
    """The constraint says only whether a design lies in a ball, which is 1.9% of the box."""
    plain = bowls()

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return plain.fun(X), 1.0 * (((X - [0.62, 0.35, 0.4, 0.65, 0.6]) ** 2).sum(axis=1) > 0.3247**2)

    return with_ends("Bowls: pass or fail", plain.bounds, fun, [(0.1275, 0.03783), (0.5614, 0.3611)], 1)


def sphere() -> Task:
    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.column_stack([X[:, :4].sum(axis=1), X[:, 4:].sum(axis=1)]), (X**2).sum(axis=1) - 1

    return with_ends("Sphere: equality", reals([(-1, 1)] * 8), fun, [(-2, -2), (0, 0)], 1)._replace(n_equalities=1)


def amplifier() -> Task:
    """A two-stage amplifier of square-law transistors: log power against log bandwidth, with limits on the gain and the
    phase margin. The gain collapses when the currents of the second stage do not balance."""

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        bias, pair, mirror, driver, source, length, miller = X.T  # in microamperes, aspect ratios, microns, picofarads
        second = bias * source

        def transconductance(current: np.ndarray, aspect: np.ndarray, mobility: float) -> np.ndarray:
            return current / (0.035 * (0.5 + np.sqrt(0.25 + current / (2 * mobility * aspect * 0.035**2))))

        first_gm, second_gm = transconductance(bias / 2, pair, 200), transconductance(second, driver, 70)
        imbalance = np.log(2 * mirror * source / driver)
        gain = first_gm * second_gm * (length / 0.08) ** 2 / (bias * second) / (1 + (imbalance / 0.7) ** 4)
        inner, load = 0.004 * driver * length**2, 5 + 0.002 * driver * length
        unity = first_gm / miller * gain / (gain + 30)
        poles = [
            second_gm * miller / (miller * (inner + load) + inner * load),
            second_gm / miller,
            transconductance(bias / 2, mirror, 70) / (0.008 * mirror * length**2 + 0.002 * pair * length),
        ]
        margin = 90 - np.degrees(np.arctan(unity / poles)).sum(axis=0)
        F = np.column_stack([np.log10(bias + second), -np.log10(unity)])
        return F, np.column_stack([75 - 20 * np.log10(gain), 60 - margin])

    ranges = [(1, 200), (2, 200), (1, 100), (5, 1000), (0.5, 30), (0.2, 2), (0.2, 10)]
    return with_ends(
        "Amplifier: cliffs",
        [mc.Real(*ends, log=True) for ends in ranges],
        fun,
        [(0.3163, -2.496), (3.747, -0.01527)],
        2,
    )


def branin_currin() -> Task:
    """With the noise and the reference point of BoTorch's tutorial on several objectives."""

    def fun(X: np.ndarray) -> np.ndarray:
        x, y = X.T
        u, v = 15 * x - 5, 15 * y
        branin = (v - 5.1 / (4 * np.pi**2) * u**2 + 5 / np.pi * u - 6) ** 2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(u)
        currin = -np.expm1(-1 / (2 * y)) * np.polyval([2300, 1900, 2092, 60], x) / np.polyval([100, 500, 4, 20], x)
        return np.column_stack([branin + 10, currin])

    plain = with_ends("BraninCurrin: noise", reals([(0, 1)] * 2), fun, [(0, 0), BRANIN_CURRIN_REFERENCE / REFERENCE])
    return plain._replace(noise=(15.19, 0.63))


def silo() -> Task:
    """Steel against height, for a cylinder with a hopper and a domed roof that holds a given volume."""

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        radius, wall, hopper, dome = X.T
        volume = np.pi * (radius**2 * (wall + hopper / 3 + dome / 2) + dome**3 / 6)
        areas = [2 * radius * wall, radius * np.hypot(radius, hopper), radius**2 + dome**2]
        gauges = [1 + 0.02 * radius * wall, 1 + 0.3 * radius / hopper, 0.6 + 0.1 * radius / dome]
        steel = np.pi * (np.array(areas) * gauges).sum(axis=0)
        return np.column_stack([steel, wall + hopper + dome]), volume / 400 - 1

    bounds = reals([(2, 8), (1, 15), (1, 6), (0.3, 4)])
    return with_ends("Silo: equality", bounds, fun, [(267.2, 2.806), (1441.0, 11.19)], 1)._replace(n_equalities=1)


def tuning() -> list[Task]:
    return [
        plateau(),
        pass_or_fail(),
        bowls("Bowls: half are lost")._replace(loss=0.5),
        bowls("Bowls: noise")._replace(noise=(0.05, 0.05)),
        sphere(),
        amplifier(),
        silo(),
    ]


# ---- Kept out


def laser() -> Task:
    """Light against the pump's power. There is no light until the gain passes the losses, which misalignment raises."""

    def fun(X: np.ndarray) -> np.ndarray:
        pump, coupling, tilt, yaw, focus = X.T
        overlap = np.exp(-((focus - 0.35) ** 2) / 0.5)
        losses = 0.02 + 0.25 * (tilt + 0.3) ** 2 + 0.35 * (yaw - 0.4 - 0.3 * tilt) ** 2 + coupling
        return np.column_stack([-coupling / losses * np.maximum(0, overlap * pump - 40 * losses), pump])

    return with_ends(
        "Laser: flat", reals([(1, 10), (0.005, 0.2), (-1, 1), (-1, 1), (-1, 1)]), fun, [(-5.143, 1.0), (-0.0, 10.0)]
    )


def batch_reactor() -> Task:
    """The measured yield of B in A -> B -> C, against the cost of a batch."""

    def fun(X: np.ndarray) -> np.ndarray:
        temperature, hours, catalyst, acidity = X.T
        warmth = 1 / 350 - 1 / temperature
        forming = 0.9 * np.exp(5000 * warmth) * catalyst / (0.5 + catalyst) * np.exp(-(((acidity - 6.2) / 2.5) ** 2))
        decay = 0.05 * np.exp(8000 * warmth) * (1 + 0.1 * (acidity - 7.5) ** 2)
        share = forming * (np.exp(-forming * hours) - np.exp(-decay * hours)) / (decay - forming)
        return np.column_stack([-100 * share, 4 * hours + 9 * catalyst + 0.15 * (temperature - 300)])

    bounds = reals([(310, 400), (0.2, 8), (0.05, 3), (3, 10)])
    return with_ends("Batch reactor: noise", bounds, fun, [(-85.9, 2.75), (-0.2586, 63.9)])._replace(noise=(3.0, 1.5))


def wing() -> Task:
    """Drag against weight, without stalling on landing. The cluster loses three jobs in ten."""

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        aspect, area, thickness, taper, sweep = X.T
        cosine = np.cos(np.radians(sweep))
        weight = 45 * area + 3.2 * aspect**1.5 * np.sqrt(area) * (1 + 2 * taper) / (1 + taper) / (
            9 * thickness * cosine
        )
        lift = (5000 + weight) / (900 * area)
        waves = 20 * np.maximum(0.7 - 0.76 / cosine + thickness / cosine**2 + lift / (10 * cosine**3), 0) ** 4
        induced = lift**2 * (1 + 0.04 * aspect * (taper - 0.4) ** 2) / (np.pi * aspect)
        drag = 900 * area * (0.007 * (1 + 2 * thickness + 60 * thickness**4) + induced + waves)
        return np.column_stack([drag, weight]), (5000 + weight) / (310 * area) - (0.9 + 5 * thickness) * cosine

    bounds = reals([(4, 18), (8, 30), (0.06, 0.2), (0.15, 1), (0, 40)])
    return with_ends("Wing: some are lost", bounds, fun, [(195.1, 466.6), (672.6, 1830.0)], 1)._replace(loss=0.3)


def condenser() -> Task:
    """Cost against power, for a bundle of tubes with chilled water that must take 400 kW from steam at 60 degrees."""

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        bore, length, tubes, speed, inlet = X.T
        area, flow = np.pi * bore * length * tubes, speed * tubes * np.pi * bore**2 / 4
        transfer = 1 / (1 / (3.2 * speed**0.8 * (bore / 0.02) ** -0.2) + 1 / 1.5)  # kW / (m^2 K)
        duty = 4180 * flow * (1 - np.exp(-transfer * area / (4180 * flow))) * (60 - inlet)
        cost = area * (0.004 / bore + 25 * bore) + 0.03 * tubes + 0.2 * length**2
        power = flow * (0.03 * length / bore + 4) * speed**2 / 2 + 8 * ((30 - inlet) / 25) ** 2
        return np.column_stack([cost, power]), duty / 400 - 1

    bounds = reals([(0.008, 0.03), (1, 6), (10, 120), (0.3, 3), (5, 30)])
    return with_ends("Condenser: equality", bounds, fun, [(6.326, 0.004), (22.3, 9.378)], 1)._replace(n_equalities=1)


def kept_out() -> list[Task]:
    return [laser(), batch_reactor(), wing(), condenser()]
