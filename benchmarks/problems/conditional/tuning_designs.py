"""The engineering problems to tune on. The formulas are of a handbook's kind, and the constants are made up."""

import math
from typing import Any

import moea_c as mc

from .problem import Design, Problem

# The mass in kg of a motor is the first number times its torque in N m to the power 0.8. Then its copper and iron loss.
MOTORS = {"induction": (1.5, 0.05, 0.012), "magnet": (1.0, 0.025, 0.03)}
# The price per m^3, the conductivity in W / (m K), and the density.
MATERIALS = {"brick": (260, 0.6, 1700), "aerated": (210, 0.14, 500), "wool": (110, 0.04, 40), "foam": (290, 0.024, 35)}


def _drive(d: Design) -> list[float]:
    torque, speed, mass, loss, overload = 400.0, 60.0, 0.0, 0.0, 0.0  # at the output, in N m and rpm
    for i in range(1, d["stages"] + 1):
        ratio, size = d[f"ratio{i}"], d[f"size{i}"]
        if d[f"type{i}"] == "spur":
            helix = math.radians(d[f"helix{i}"])
            strength = 900 * size**3 * ratio / (1 + ratio) ** 2 * (1 + 0.8 * math.sin(helix))
            mass += 0.8 + 3.5 * size**3 * (1 + ratio**2) / (1 + ratio) ** 2
            loss += 0.008 + 0.0015 * ratio + 0.03 * helix**2
        else:
            planets = d[f"planets{i}"]
            strength = 260 * size**3 * planets**0.7 / (1 + 0.15 * (ratio - 4) ** 2) ** 0.5
            mass += 1.5 + size**3 * (1.6 + 0.3 * planets)
            loss += 0.014 + 0.003 * planets
        overload = max(overload, torque / strength)
        torque, speed = torque / ratio, speed * ratio
        loss += 4e-6 * speed * size**2  # churning of the oil
    per_torque, copper, iron = MOTORS[d["motor"]]
    frame, fan = d["frame"], d["fan"] or 0
    mass += per_torque * (frame * torque) ** 0.8 + 1.2 * fan
    heat = copper / frame * (1500 / speed) ** 0.4 + iron * frame * (speed / 3000) ** 1.3
    loss += heat + 0.01 * fan**3
    return [mass, 100 * loss, overload - 1, heat / (0.06 * frame**0.5 * (1 + 1.5 * fan)) - 1, mass / 60 - 1]


def drive_train() -> Problem:
    """A motor, an optional fan and up to three gear stages: mass against loss, within the limits of teeth and heat."""
    bounds: dict[str, Any] = {
        "motor": mc.Choice(list(MOTORS)),
        "frame": mc.Real(0.5, 3, log=True),
        "cooled": mc.Choice([False, True]),
        "fan": mc.Real(0.1, 1.5, when={"cooled": [True]}),
        "stages": mc.Integer(1, 3),
    }
    for i in range(1, 4):
        present = {"stages": list(range(i, 4))} if i > 1 else None
        bounds[f"type{i}"] = mc.Choice(["spur", "planetary"], when=present)
        bounds[f"ratio{i}"] = mc.Real(1.5, 9, log=True, when=present)
        bounds[f"size{i}"] = mc.Real(0.3, 2.2, when=present)
        bounds[f"helix{i}"] = mc.Real(0, 35, when={f"type{i}": ["spur"]})
        bounds[f"planets{i}"] = mc.Integer(3, 6, when={f"type{i}": ["planetary"]})
    return Problem("drive_train", bounds, _drive, 3)


def _supply(d: Design) -> list[float]:
    volts_in, volts, amperes = 24, 5, 8
    duty, hertz, die, farads = volts / volts_in, 1e3 * d["kHz"], d["die"], 1e-6 * d["uF"]
    if d["topology"] == "pump":  # it divides by four, and a regulator drops the rest
        flying = 1e-6 * d["flying_uF"]
        ohms = math.hypot(0.5 / (hertz * flying), 0.08 / die)
        loss = amperes * max(volts_in / 4 - volts, amperes * ohms) + 4e-7 * hertz * die
        volume, ripple = 1 + 3e4 * flying + 0.4 * die, 0.02 * amperes / (hertz * farads)
    else:
        phases, henries = d["phases"] or 1, 1e-6 * d["uH"]
        swing, current = volts * (1 - duty) / (henries * hertz), amperes / phases
        square = current**2 + swing**2 / 12
        loss = square * (0.02 * duty / die + 0.003 * d["uH"] ** 0.5) + 2e-7 * hertz * (2 * die + 0.4 * current)
        if d["rectifier"] == "diode":
            loss += (1 - duty) * current * (0.3 + 0.02 * current)
        else:
            dead = d["dead_ns"]
            loss += square * 0.02 * (1 - duty) / die + hertz * (2e-9 * dead * current + 8e-6 * math.exp(-dead / 8))
        loss = phases * (loss + 0.03 * swing**2 * (hertz / 3e5) ** 1.3)
        core = 0.03 * (d["uH"] * (current + swing / 2) ** 2) ** 0.75
        volume = phases * (0.3 + core + 0.2 * die * (1 if d["rectifier"] == "diode" else 2))
        ripple = swing / phases * (1 / (8 * hertz * phases * farads) + 2e-7 / farads)
    if d["filtered"]:
        ripple /= 1 + (d["kHz"] / d["corner_kHz"]) ** 2
        volume, loss = volume + 0.2 + 25 / d["corner_kHz"], loss + 12 / d["corner_kHz"]
    volume += 1.2e4 * farads + 0.25 * loss
    return [volume, loss, math.log10(ripple / 0.01), volume / 15 - 1]


def power_supply() -> Problem:
    """From 24 V to 5 V by one of three topologies, with an optional filter: volume against loss, at 10 mV of ripple."""
    with_coil = {"topology": ["buck", "interleaved"]}
    bounds = {
        "topology": mc.Choice(["buck", "interleaved", "pump"]),
        "kHz": mc.Real(40, 2000, log=True),
        "die": mc.Real(0.2, 8, log=True),
        "uF": mc.Real(5, 600, log=True),
        "uH": mc.Real(0.5, 60, log=True, when=with_coil),
        "rectifier": mc.Choice(["diode", "synchronous"], when=with_coil),
        "dead_ns": mc.Real(5, 100, when={"rectifier": ["synchronous"]}),
        "phases": mc.Integer(2, 5, when={"topology": ["interleaved"]}),
        "flying_uF": mc.Real(2, 200, log=True, when={"topology": ["pump"]}),
        "filtered": mc.Choice([False, True]),
        "corner_kHz": mc.Real(10, 400, log=True, when={"filtered": [True]}),
    }
    return Problem("power_supply", bounds, _supply, 2)


def _wall(d: Design) -> list[float]:
    price, resistance, mass, depth = 0.0, 0.17, 0.0, 0.0  # of a square metre
    for i in range(1, d["layers"] + 1):
        per_volume, conductivity, density = MATERIALS[d[f"material{i}"]]
        metres = d[f"cm{i}"] / 100
        if (spacing := d[f"studs{i}"]) is not None:  # they conduct heat, and without them the wool sags
            conductivity *= 1 + 0.12 / spacing + 0.5 * spacing**2
            price += 2 / spacing
        price, depth = price + 7 + per_volume * metres, depth + metres
        resistance, mass = resistance + metres / conductivity, mass + density * metres
    if d["cavity"]:
        gap = d["gap_cm"]
        resistance += 1 / ((0.4 if d["foil"] else 4.2) + 2.5 / gap + 0.12 * gap)
        price, depth = price + 2 + 2 * d["foil"], depth + gap / 100
    return [price, 1 / resistance, 1 - mass / 120, depth / 0.45 - 1, 1 / resistance - 0.8]


def wall() -> Problem:
    """Up to four layers and a cavity: price against heat loss, heavy enough to stop sound and at most 45 cm thick."""
    bounds: dict[str, Any] = {"layers": mc.Integer(1, 4)}
    for i in range(1, 5):
        present = {"layers": list(range(i, 5))} if i > 1 else None
        bounds[f"material{i}"] = mc.Choice(list(MATERIALS), when=present)
        bounds[f"cm{i}"] = mc.Real(2, 40, log=True, when=present)
        bounds[f"studs{i}"] = mc.Real(0.2, 1.2, when={f"material{i}": ["wool"]})
    bounds["cavity"] = mc.Choice([False, True], when={"layers": [2, 3, 4]})
    bounds["gap_cm"] = mc.Real(1, 12, when={"cavity": [True]})
    bounds["foil"] = mc.Choice([False, True], when={"cavity": [True]})
    return Problem("wall", bounds, _wall, 3)


def _exchange(d: Design) -> list[float]:
    flow, length = 0.003, d["length"]  # m^3 / s of water on either side, and m
    if d["type"] == "plate":
        angle, gap = d["chevron"] / 45, d["gap_mm"] / 1000
        diameter, area, speed = 2 * gap, 0.3 * length * d["plates"], flow / (0.15 * gap * d["plates"])
        mixing, friction, path, outer, price = 1 + 1.5 * angle, 4 + 22 * angle**3, length, None, 1800 + 420 * area
    else:
        tubes, passes = (d["tubes"], d["passes"]) if d["type"] == "shell" else (d["pipes"], 1)
        diameter = d["bore_mm"] / 1000
        path = length * passes * (d["hairpins"] or 0.5) * 2
        area, speed = math.pi * diameter * path * tubes / passes, flow * passes / (tubes * math.pi * diameter**2 / 4)
        twist = d["twist"] or math.inf
        mixing, friction = 1 + 2.5 / twist, 1 + 14 / twist
        outer = 0.25 / d["baffles"] / (tubes * diameter / 1.5) ** 0.5 if d["type"] == "shell" else speed
        price = (1200 + 260 * area + 8 * tubes if d["type"] == "shell" else 300 + 620 * area) + 40 * area * (mixing > 1)
    reynolds = speed * diameter / 7e-7
    inner = max(4.0, 0.042 * reynolds**0.8) * mixing * 0.62 / diameter
    units = area / (1 / inner + 1 / (5500 * outer**0.6 if outer else inner) + 1e-4) / (4.18e6 * flow)
    drop = (max(64 / reynolds, 0.316 / reynolds**0.25) * friction * path / diameter + 3) * 500 * speed**2
    drop += 500 * outer**2 * 1.5 * length / (d["baffles"] or 0.5) if outer else drop
    watts = drop * flow / 0.6
    return [math.log10(price + 3 * watts), 1 / (1 + units), watts / 1500 - 1, price / 15_000 - 1, 0.5 - units]


def exchanger() -> Problem:
    """Plates, a shell or double pipes: the cost with pumping against the share of the heat that is not recovered."""
    plate, shell, pipe = ({"type": [name]} for name in ("plate", "shell", "pipe"))
    bounds = {
        "type": mc.Choice(["plate", "shell", "pipe"]),
        "length": mc.Real(0.4, 5, log=True),
        "plates": mc.Integer(6, 120, log=True, when=plate),
        "gap_mm": mc.Real(1.5, 7, when=plate),
        "chevron": mc.Real(20, 70, when=plate),
        "tubes": mc.Integer(10, 400, log=True, when=shell),
        "passes": mc.Choice([1, 2, 4], when=shell),
        "baffles": mc.Real(0.08, 0.8, when=shell),
        "pipes": mc.Integer(1, 16, when=pipe),
        "hairpins": mc.Integer(1, 6, when=pipe),
        "bore_mm": mc.Real(8, 45, when={"type": ["shell", "pipe"]}),
        "tape": mc.Choice([False, True], when={"type": ["shell", "pipe"]}),
        "twist": mc.Real(2.5, 15, when={"tape": [True]}),
    }
    return Problem("exchanger", bounds, _exchange, 3)


ALL = drive_train, power_supply, wall, exchanger
