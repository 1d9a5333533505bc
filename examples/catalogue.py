"""A coil spring with a whole number of turns and wire in steps of 0.5 mm: light, and far from its stress limit."""

import numpy as np

import moea_c as mc

FORCE, SHEAR_MODULUS = 400.0, 79e3  # N, MPa


def spring(x: np.ndarray) -> tuple[list[float], list[float]]:
    turns, wire, coil = x[0], 0.5 * x[1], x[2]
    index = coil / wire
    mass = 7.85e-3 * np.pi * (wire / 2) ** 2 * np.pi * coil * (turns + 2)  # g
    stress = (4 * index + 2) / (4 * index - 3) * 8 * FORCE * coil / (np.pi * wire**3)  # MPa
    travel = 8 * FORCE * coil**3 * turns / (SHEAR_MODULUS * wire**4)  # mm
    return [mass, stress], [stress - 700, 30 - travel, 4 - index, index - 12]


result = mc.minimize(
    spring,
    bounds={"turns": (3, 30), "wire (0.5 mm)": (4, 16), "coil (mm)": (15, 80)},
    integrality=[True, True, False],
    n_constraints=4,
    obj_names=["mass (g)", "stress (MPa)"],
    max_evals=4_000,
    seed=1,
)
print(result)
result.to_csv("springs.csv")
