"""Heat and chemistry."""

import numpy as np

from .model import Model, cbrt, columns, rms


def reformer() -> Model:
    """Steam reforming of a mole of methane, at equilibrium: hydrogen (mol), energy (kJ) and carbon monoxide (mol).

    The variables are temperature (K), pressure (bar), steam, and the five amounts that leave. Three balances of
    elements and the equilibria of reforming and of the water-gas shift are equalities.
    """
    gas_constant, ambient, delivery_pressure = 8.314e-3, 298, 30  # kJ/(mol K), K, bar
    reforming_heat, shift_heat, boiling_heat, heat_capacity = 206, -41, 44, 0.04  # kJ/mol, and kJ/(mol K)

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        T, pressure, steam, ch4, h2o, co, co2, h2 = X.T
        per_mole = pressure / X[:, 3:].sum(axis=1)
        G = columns(
            ch4 + co + co2 - 1,
            2 * ch4 + h2o + h2 - 2 - steam,
            h2o + co + 2 * co2 - steam,
            np.log(co * h2**3 * per_mole**2 / (ch4 * h2o)) - (30.114 - 26830 / T),  # ln K, linear in 1 / T
            np.log(co2 * h2 / (co * h2o)) - (4400 / T - 4.036),
        )
        heat = reforming_heat * (co + co2) + shift_heat * co2 + boiling_heat * steam
        warming = heat_capacity * (1 + steam) * (T - ambient)
        compression = h2 * gas_constant * ambient * np.log(delivery_pressure / pressure)
        return columns(-h2, heat + warming + compression, co), G

    amounts = [(0.005, 1), (0.1, 6), (0.005, 1), (0.005, 1), (0.2, 4)]
    return Model([(850, 1200), (5, delivery_pressure), (1.5, 6), *amounts], fun, n_equalities=5)


def heat_sink() -> Model:
    """An aluminium plate-fin heat sink, 100 mm square: resistance (K/W), the fan's power (W) and mass (g).

    The variables are the fins' height, thickness and gap (mm) and the air's speed between them (m/s). The flow is
    laminar and developing. The fan limits the pressure drop (Pa), and extrusion the fins' slenderness.
    """
    side, base, conductivity, density = 0.1, 0.004, 200, 2700  # SI units, as for the air
    air_density, viscosity, air_conductivity, air_capacity, prandtl = 1.16, 1.6e-5, 0.026, 1007, 0.71
    allowed_drop, allowed_slenderness, allowed_resistance = 80, 40, 0.6

    def fun(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        (height, thickness, gap), speed = 1e-3 * X.T[:3], X[:, 3]
        fins, diameter = side / (thickness + gap), 2 * gap
        reynolds = speed * diameter / viscosity
        entry = reynolds * diameter / side
        film = cbrt(7.54**3 + 1.85**3 * entry * prandtl) * air_conductivity / diameter  # developed, and Lévêque's
        fin_number = height * np.sqrt(2 * film / (conductivity * thickness))
        conductance = film * fins * side * (2 * height * np.tanh(fin_number) / fin_number + gap)
        flow = speed * fins * gap * height
        capacity = air_density * air_capacity * flow
        resistance = 1 / (capacity * -np.expm1(-conductance / capacity))
        drop = 2 * air_density * speed**2 * np.sqrt(24**2 + 3.44**2 * entry) / entry
        mass = 1e3 * density * side * (side * base + fins * thickness * height)
        G = columns(drop - allowed_drop, height / thickness - allowed_slenderness, resistance - allowed_resistance)
        return columns(resistance, drop * flow, mass), G

    return Model([(10, 60), (0.4, 3), (1, 8), (0.5, 8)], fun)


def furnace() -> Model:
    """150 radiant heaters over a strip 3 m long: the error of its temperature profile (K) against their load (kW).

    The variables are the heaters' powers (kW), and both objectives are root mean squares. Each heater warms a wide
    stretch, so that neighbours stand in for each other and the problem is ill-conditioned.
    """
    heaters, length, clearance, ambient = 150, 3.0, 0.15, 300
    cooling = 0.6 * 5.67e-11  # emissivity times the Stefan-Boltzmann constant, in kW/(m² K⁴)
    places, sensors = np.linspace(0, length, heaters), np.linspace(0, length, 60)
    view = clearance**2 / (2 * (clearance**2 + (places[:, None] - sensors) ** 2) ** 1.5)
    wanted = 800 + 150 * np.tanh((sensors - 0.8) / 0.15) - 100 * np.tanh((sensors - 2.3) / 0.08)

    def fun(X: np.ndarray) -> np.ndarray:
        return columns(rms((ambient**4 + X @ view / cooling) ** 0.25 - wanted), rms(X))

    return Model([(0.02, 1.5)] * heaters, fun)
