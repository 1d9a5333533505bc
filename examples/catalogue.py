"""A coil spring from stock wire: cheap, and far from its stress limit."""

import numpy as np

import moea_c as mc

FORCE = 400.0  # N
WIRES = [2.0, 2.5, 3.2, 3.6, 4.0, 4.5, 5.0, 5.6, 6.3, 7.0, 8.0]  # mm

# Shear modulus (MPa), allowed stress (MPa) and price per kg.
STEELS = {"music wire": (81e3, 750, 4.0), "chrome-silicon": (77e3, 950, 7.5), "stainless": (70e3, 600, 9.0)}


def spring(steel: str, wire: float, turns: float, coil: float) -> dict[str, float]:
    modulus, allowed, price = STEELS[steel]
    index = coil / wire
    mass = 7.85e-6 * np.pi * (wire / 2) ** 2 * np.pi * coil * (turns + 2)  # kg
    stress = (4 * index + 2) / (4 * index - 3) * 8 * FORCE * coil / (np.pi * wire**3)
    travel = 8 * FORCE * coil**3 * turns / (modulus * wire**4)  # mm
    return {"cost": price * mass, "usage": stress / allowed, "overload": stress - allowed, "too stiff": 30 - travel}


result = mc.minimize(
    spring,
    bounds={
        "steel": mc.Choice(list(STEELS)),
        "wire": mc.Choice(WIRES, ordered=True),
        "turns": mc.Real(3, 30, step=0.25),
        "coil": mc.Real(15, 80, step=0.1),
    },
    named=True,
    obj_names=["cost", "usage"],
    constraint_names=["overload", "too stiff"],
    linear=[([0, -4, 0, 1], 0, None), ([0, -12, 0, 1], None, 0)],  # a coil of 4 to 12 wires can be wound
    max_evals=5_000,
    seed=1,
)
print(result, result.design(result.pick()), sep="\n")
result.to_csv("springs.csv")
