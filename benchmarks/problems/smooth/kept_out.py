"""Smooth problems that take no part in tuning: two of each kind."""

import numpy as np

from .model import GRAVITY, Model, columns, defects, hypot, rms


def power_grid() -> Model:
    """Optimal power flow in an AC network of 9 buses: the cost of fuel ($/h) against emissions (t/h).

    The variables are the voltages (per unit) and their angles, and four generators' active and reactive powers, in
    units of 100 MVA. Each bus's two balances of power are equalities, and each line has a limit on its current.
    """
    buses, plants, allowed_current = 9, [0, 2, 5, 7], 1.2
    ends = np.array([*((i, (i + 1) % buses) for i in range(buses)), (1, 6), (3, 8), (0, 4)])
    rng = np.random.default_rng(4)
    admittance = 1 / (rng.uniform(0.01, 0.04, len(ends)) + 1j * rng.uniform(0.07, 0.18, len(ends)))
    incidence = np.eye(buses)[ends[:, 0]] - np.eye(buses)[ends[:, 1]]
    demand = np.array([0, 0.9, 0.2, 0.7, 1.0, 0, 0.8, 0.1, 0.6]) * (1 + 0.3j)
    price, price_rise = np.array([1200, 2000, 3100, 2500]), np.array([250, 400, 300, 600])
    emission, emission_rise = np.array([95, 70, 30, 42]), np.array([14, 9, 8, 5])

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        active, reactive, magnitude, angle = np.hsplit(X, [4, 8, 8 + buses])
        voltage = magnitude * np.exp(1j * columns(np.zeros(len(X)), angle))
        current = admittance * (voltage @ incidence.T)
        surplus = (active + 1j * reactive) @ np.eye(buses)[plants] - demand - voltage * np.conj(current @ incidence)
        F = columns(active @ price + active**2 @ price_rise, active @ emission + active**2 @ emission_rise)
        return F, columns(np.abs(current) ** 2 - allowed_current**2, surplus.real, surplus.imag)

    bounds = [(0.1, 2.5)] * 4 + [(-0.5, 1.2)] * 4 + [(0.94, 1.06)] * buses + [(-0.5, 0.5)] * (buses - 1)
    return Model(bounds, fun, n_equalities=2 * buses)


def batch_reactor() -> Model:
    """A batch reactor for 2A -> B -> C: the concentration of B (mol/l) against the batch's time (h).

    Direct collocation on 15 intervals. The variables are the time, the temperature (K) at each node, and the
    concentrations of A and B after the first. The 30 defects are equalities.
    """
    intervals = 15

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        time, T, a, b = np.hsplit(X, [1, intervals + 2, 2 * intervals + 2])
        a, b = columns(np.ones(len(X)), a), columns(np.zeros(len(X)), b)
        made, spoilt = 4e3 * np.exp(-2500 / T) * a**2, 6.2e5 * np.exp(-5000 / T) * b
        G = defects(np.stack([a, b], axis=1), np.stack([-made, made - spoilt], axis=1), time[:, 0])
        return columns(-b[:, -1], time), G

    return Model([(0.1, 2)] + [(298, 398)] * (intervals + 1) + [(0, 1)] * (2 * intervals), fun, 2 * intervals)


def lap() -> Model:
    """An electric car on a closed track of 1.8 km: the lap's time (s) against the energy that it takes (kJ).

    The variables are the speeds (m/s) at 60 stations. On each stretch the tyres limit the acceleration (m/s²), and the
    motor the power (kW). The lap must be within a qualifying time.
    """
    stations, stretch, mass, drag, grip, allowed_power, allowed_time = 60, 30.0, 900, 0.55, 1.1, 90, 90
    loss = 4e-5  # of the drive, in J/m for each N² of force
    phase = 2 * np.pi * np.arange(stations) / stations
    curvature = 0.0035 + 0.009 * np.sin(3 * phase) + 0.007 * np.sin(5 * phase + 1) + 0.004 * np.cos(8 * phase)

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        following = np.roll(X, -1, axis=1)
        speed = (X + following) / 2
        force = mass * (following**2 - X**2) / (2 * stretch) + drag * speed**2
        time, energy = (stretch / speed).sum(axis=1), 1e-3 * stretch * (force + loss * force**2).sum(axis=1)
        tyres = hypot(force / mass, curvature * X**2) - grip * GRAVITY
        return columns(time, energy), columns(tyres, 1e-3 * force * speed - allowed_power, time - allowed_time)

    return Model([(10, 60)] * stations, fun)


def radiotherapy() -> Model:
    """A plan of five beams of 6 beamlets each: the doses (Gy) to two organs, and to the tissue around the tumour.

    The variables are the beamlets' intensities, and the objectives are root mean squares. Each of 37 points of the
    tumour has a least and a greatest dose.
    """
    least, greatest, attenuation, spread = 60, 66, 0.05, 0.6  # Gy, Gy, 1/cm, cm
    headings = np.exp(2j * np.pi * (np.arange(5) + 0.15) / 5)
    offsets = np.linspace(-2.5, 2.5, 6)
    grid = (np.arange(-3, 4)[:, None] + 1j * np.arange(-3, 4)).ravel()
    disc = grid[np.abs(grid) < 3.2] / 3

    def doses(points: np.ndarray) -> np.ndarray:
        seen = (points / headings[:, None])[:, None]  # along and across each beam
        dose = np.exp(-attenuation * (seen.real + 10) - ((seen.imag - offsets[:, None]) / spread) ** 2 / 2)
        return dose.reshape(-1, len(points))

    tumour = doses(2 * disc)
    spared = [
        doses(4 + 1j + 1.3 * disc),
        doses(-1.5 + 4j + 1.5 * disc),
        doses(6 * np.exp(2j * np.pi * np.r_[:60] / 60)),
    ]

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return columns(*(rms(X @ part) for part in spared)), columns(least - X @ tumour, X @ tumour - greatest)

    return Model([(0.1, 45)] * len(tumour), fun)


def shimming() -> Model:
    """Twelve shim coils along a magnet's bore: the field's unevenness (µT) against the coils' power (W).

    The variables are their ampere-turns. The coils are wider than they are apart, so their fields are nearly dependent,
    and their iron saturates. Both objectives include what no current can remove: a ripple, and the supply's idle power.
    """
    radius, saturation, resistance, idle_power, ripple = 0.25, 900, 2e-4, 5, 0.05  # m, A, Ω, W, µT
    coils, bore = np.linspace(-0.4, 0.4, 12), np.linspace(-0.3, 0.3, 41)
    fields = 0.2 * np.pi * radius**2 / (radius**2 + (bore - coils[:, None]) ** 2) ** 1.5  # µT per ampere-turn
    error = 90 * bore + 700 * bore**2 - 2500 * bore**3 + 6 * np.sin(21 * bore + 1)

    def fun(X: np.ndarray) -> np.ndarray:
        field = error + saturation * np.tanh(X / saturation) @ fields
        unevenness = hypot(rms(field - field.mean(axis=1, keepdims=True)), ripple)
        return columns(unevenness, idle_power + resistance * (X**2).sum(axis=1))

    return Model([(-500, 800)] * len(coils), fun)


def dampers() -> Model:
    """Two tuned mass dampers on a footbridge: the deck's motion (mm), their mass (kg) and their stroke (mm).

    The variables are each damper's mass, stiffness (kN/m) and damping (kN s/m). Motions are root mean squares over the
    frequencies of walking. Only a narrow ridge of stiffness to mass is in tune.
    """
    deck_mass, deck_stiffness, deck_damping, force = 20e3, 3.2e6, 10e3, 1500  # SI units
    allowed_motion = 2.5
    omega = 2 * np.pi * np.linspace(1.5, 2.5, 60)

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mass, stiffness, damping = X.reshape(len(X), 3, 2, 1).transpose(1, 0, 2, 3)
        link, inertia = 1e3 * (stiffness + 1j * omega * damping), mass * omega**2
        relative = inertia / (link - inertia)
        deck = deck_stiffness + 1j * omega * deck_damping - deck_mass * omega**2 - (link * relative).sum(axis=1)
        motion = 1e3 * force / np.abs(deck)
        stroke = rms((np.abs(relative) * motion[:, None]).reshape(len(X), -1))
        return columns(rms(motion), mass.sum(axis=(1, 2)), stroke), columns(rms(motion) - allowed_motion)

    return Model([(50, 800)] * 2 + [(4, 160)] * 2 + [(0.1, 5)] * 2, fun)


KEPT_OUT = (power_grid, batch_reactor, lap, radiotherapy, shimming, dampers)
