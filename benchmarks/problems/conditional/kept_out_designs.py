"""The engineering problems that are kept out of tuning. Their constants are made up too."""

import math
from typing import Any

import numpy as np

import moea_c as mc

from .problem import Design, Problem

METALS = {"steel": (210e9, 7850, 355e6), "aluminium": (70e9, 2700, 240e6)}  # stiffness, density and strength
# The exhaust speed in m / s, the tanks' share of the propellant's mass, and the price of a tonne of hardware.
PROPELLANTS = {"solid": (2650, 0.11, 0.5), "kerosene": (3150, 0.06, 1.2), "hydrogen": (4300, 0.12, 2.6)}
FREQUENCIES = np.geomspace(0.2, 4, 160)  # as shares of the bare machine's own
HOURS = np.arange(0, 96, 2)
DEMAND = 60 + 25 * np.sin((HOURS - 12) * np.pi / 12)  # kW
WIND = 5.5 + 2.5 * np.sin(HOURS / 7.3) + 1.5 * np.sin(HOURS / 2.9 + 1)  # m / s, at 10 m


def _bend(d: Design) -> list[float]:
    span, load, (stiffness, density, strength) = 6, 40e3, METALS[d["metal"]]
    depth, sag_factor, extra = d["depth"], 1.0, 0.0
    if d["section"] == "tube":
        wall = d["wall_mm"] / 1000
        area, inertia, buckling = math.pi * depth * wall, math.pi * depth**3 * wall / 8, 0.1 * stiffness * wall / depth
    elif d["section"] == "truss":
        chord, angle = d["chord_cm2"] / 1e4, math.radians(d["angle"])
        area, inertia = chord * (2 + 0.5 / math.cos(angle)), chord * depth**2 / 2
        buckling = 1.2 * stiffness * chord * (math.tan(angle) / (2 * depth)) ** 2
        sag_factor += 24 * (depth / span) ** 2 / (math.sin(angle) ** 2 * math.cos(angle))
        extra = 0.6 * span * math.tan(angle) / depth  # the joints
    else:
        webs, web, flange, width = 1 + (d["section"] == "box"), d["web_mm"] / 1000, d["flange_mm"] / 1000, d["width"]
        area = webs * web * depth + 2 * width * flange
        inertia = webs * web * depth**3 / 12 + width * flange * depth**2 / 2
        ribs = d["ribs"] or 0
        of_web = (5 + 20 * (depth * (ribs + 1) / span) ** 2 + 0.6 * ribs) * (web / depth) ** 2
        sideways = 1 if webs == 2 else 2.5 * (width / span) ** 2
        buckling = stiffness * min(of_web, (3.6 if webs == 2 else 1.5) * (flange / width) ** 2, sideways)
        extra = ribs * density * depth * width * 0.003
    stress, mass = load * span * depth / (8 * inertia), density * area * span + extra
    sag = 1000 * sag_factor * load * span**3 / (48 * stiffness * inertia)
    return [mass, math.log10(sag), math.log(1.5 * stress / min(strength, buckling)), mass / 500 - 1]


def girder() -> Problem:
    """One of four sections over a span of 6 m: mass against sag, safe from yielding and buckling."""
    plated = {"section": ["I", "box"]}
    bounds = {
        "metal": mc.Choice(list(METALS)),
        "section": mc.Choice(["I", "box", "tube", "truss"]),
        "depth": mc.Real(0.12, 1.4, log=True),
        "width": mc.Real(0.05, 0.4, when=plated),
        "web_mm": mc.Real(1.5, 14, log=True, when=plated),
        "flange_mm": mc.Real(3, 30, log=True, when=plated),
        "stiffened": mc.Choice([False, True], when=plated),
        "ribs": mc.Integer(2, 16, when={"stiffened": [True]}),
        "wall_mm": mc.Real(1, 16, log=True, when={"section": ["tube"]}),
        "chord_cm2": mc.Real(2, 60, log=True, when={"section": ["truss"]}),
        "angle": mc.Real(20, 75, when={"section": ["truss"]}),
    }
    return Problem("girder", bounds, _bend, 2)


def _shake(d: Design) -> list[float]:
    s, mass = 1j * FREQUENCIES, 0.0
    impedance = s**2 + 0.02 * s + 1
    for i in range(1, d["absorbers"] + 1):
        share, tuning, damping = d[f"mass{i}"], d[f"tuning{i}"], d[f"damping{i}"]
        link = share * tuning**2 * (1 + (2 * damping * s / tuning if d["damper"] == "oil" else 2j * damping))
        impedance = impedance + link * share * s**2 / (link + share * s**2)
        mass += share + (0.006 if d["damper"] == "oil" else 0.002) + 0.03 * share / tuning**2
    if d["braced"]:  # a dashpot to the ground, through a strut that gives
        strut, dashpot = d["strut"], d["dashpot"]
        impedance = impedance + strut * dashpot * s / (strut + dashpot * s)
        mass += 0.02 + 0.25 * strut + 0.3 * dashpot
    return [mass, -math.log10(np.abs(impedance).min())]


def absorber() -> Problem:
    """Up to three tuned masses and an optional brace on a machine: the added mass against the peak of its response."""
    bounds: dict[str, Any] = {
        "absorbers": mc.Integer(0, 3),
        "damper": mc.Choice(["oil", "rubber"], when={"absorbers": [1, 2, 3]}),
        "braced": mc.Choice([False, True]),
        "strut": mc.Real(0.03, 1, log=True, when={"braced": [True]}),
        "dashpot": mc.Real(0.02, 0.6, log=True, when={"braced": [True]}),
    }
    for i in range(1, 4):
        present = {"absorbers": list(range(i, 4))}
        bounds[f"mass{i}"] = mc.Real(0.003, 0.15, log=True, when=present)
        bounds[f"tuning{i}"] = mc.Real(0.5, 1.8, when=present)
        bounds[f"damping{i}"] = mc.Real(0.01, 0.5, log=True, when=present)
    return Problem("absorber", bounds, _shake)


def _dispatch(d: Design) -> list[float]:
    surplus, price = -DEMAND, 0.0  # the price is for a year
    if d["panels"] != "none":
        sun = np.maximum(np.sin((HOURS - 6) * np.pi / 12), 0) * np.where(HOURS // 24 == 2, 0.3, 0.8)
        gain = math.cos(math.radians(d["tilt"] - 38)) * sun if d["panels"] == "fixed" else 0.95 * sun**0.6
        surplus, price = (
            surplus + d["panels_kW"] * gain,
            1500 + d["panels_kW"] * (70 if d["panels"] == "fixed" else 105),
        )
    if d["turbines"]:
        speed = WIND * (d["hub"] / 10) ** 0.16
        surplus = surplus + d["turbines"] * np.minimum(2e-4 * d["rotor"] ** 2 * speed**3, 50)
        price += d["turbines"] * (5000 + 14 * d["rotor"] ** 2 + 0.2 * d["hub"] ** 2 * d["rotor"])
    capacity, power, efficiency = 0.0, 0.0, 1.0
    if d["store"] == "battery":
        capacity, power, efficiency = d["kWh"] * d["discharge"], d["kWh"] / 2, 0.9
        price += d["kWh"] * (22 + 30 * d["discharge"] ** 4)
    elif d["store"] == "hydrogen":
        capacity, power, efficiency = d["tank_kWh"], d["cell_kW"], 0.38
        price += 4000 + 3 * capacity + 190 * power
    level = burnt = 0.0
    for kW in surplus.tolist():
        change = min(max(2 * min(kW, power) * (efficiency if kW > 0 else 1), -2 * power, -level), capacity - level)
        level, burnt = level + change, burnt + max(change - 2 * kW, 0) * (kW < 0)
    share = burnt / (2 * DEMAND.sum())
    return [price / 1000 + 70 * share, share]


def microgrid() -> Problem:
    """Optional panels, turbines and storage beside a diesel engine: the yearly cost against the diesel's share."""
    turning = {"turbines": [1, 2, 3, 4]}
    bounds = {
        "panels": mc.Choice(["none", "fixed", "tracking"]),
        "panels_kW": mc.Real(10, 600, log=True, when={"panels": ["fixed", "tracking"]}),
        "tilt": mc.Real(0, 60, when={"panels": ["fixed"]}),
        "turbines": mc.Integer(0, 4),
        "rotor": mc.Real(8, 40, when=turning),
        "hub": mc.Real(15, 70, when=turning),
        "store": mc.Choice(["none", "battery", "hydrogen"]),
        "kWh": mc.Real(20, 2000, log=True, when={"store": ["battery"]}),
        "discharge": mc.Real(0.4, 1, when={"store": ["battery"]}),
        "tank_kWh": mc.Real(100, 8000, log=True, when={"store": ["hydrogen"]}),
        "cell_kW": mc.Real(5, 200, log=True, when={"store": ["hydrogen"]}),
    }
    return Problem("microgrid", bounds, _dispatch)


def _launch(d: Design) -> list[float]:
    mass, price, speed = 2.0, 0.0, 0.0  # in tonnes, from the payload down
    for stage in ("kick", "upper", "core"):
        if (tonnes := d[f"{stage}_t"]) is None:
            continue
        exhaust, tanks, per_tonne = PROPELLANTS[d.get(f"{stage}_fuel", "solid")]
        bar, thrust = d.get(f"{stage}_bar"), d.get(f"{stage}_thrust", 1)  # the thrust as a multiple of the weight
        exhaust *= (1 - (6 if stage == "core" else 1.5) / bar) if bar else 0.95
        dry = 0.15 + tanks * tonnes + 0.012 * thrust * (mass + tonnes) * (1 + (bar or 0) / 200)
        price += 1.5 + per_tonne * dry * (1 + ((bar or 0) / 180) ** 2)
        gravity = (0.28 if stage == "core" else 0.06) / thrust
        speed += exhaust * math.log(1 + tonnes / (mass + dry)) * (1 - gravity)
        mass += dry + tonnes
    if d["boosters"]:
        tonnes = d["boosters"] * d["booster_t"]
        speed += 2100 * math.log(1 + tonnes / (mass + 0.13 * tonnes))
        price += 0.6 * d["boosters"] + 0.06 * tonnes
    return [price, -speed / 1000, 1 - speed / 7000, price / 80 - 1]


def rocket() -> Problem:
    """Two stages, an optional kick stage and boosters: the price against the speed that the payload gains."""
    bounds: dict[str, Any] = {}
    for stage, least, most in (("core", 15, 400), ("upper", 2, 80)):
        bounds[f"{stage}_fuel"] = mc.Choice(list(PROPELLANTS))
        bounds[f"{stage}_t"] = mc.Real(least, most, log=True)
        bounds[f"{stage}_bar"] = mc.Real(25, 250, when={f"{stage}_fuel": ["kerosene", "hydrogen"]})
    bounds |= {
        "core_thrust": mc.Real(1.1, 4),
        "kick": mc.Choice([False, True]),
        "kick_t": mc.Real(0.3, 12, log=True, when={"kick": [True]}),
        "boosters": mc.Choice([0, 2, 4]),
        "booster_t": mc.Real(3, 120, log=True, when={"boosters": [2, 4]}),
    }
    return Problem("rocket", bounds, _launch, 2)


ALL = girder, absorber, microgrid, rocket
