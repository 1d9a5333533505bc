"""A two-bar truss: the least steel against the least stress. This is what `make demo` runs.

A load of 100 kN hangs from two bars, whose supports are 4 m to its left and 1 m to its right.
"""

import numpy as np

import moea_c as mc

LOAD, STRESS_LIMIT = 100e3, 100.0  # N, MPa


def truss(x: np.ndarray) -> tuple[tuple[float, float], float]:
    areas, depth = x[:2], x[2]  # cm², m
    lengths = np.hypot([4, 1], depth)
    forces = LOAD * np.array([1, 4]) / 5 * lengths / depth
    mass = 0.785 * areas @ lengths  # kg
    stress = max(forces / areas) / 100  # MPa
    return (mass, stress), stress - STRESS_LIMIT


result = mc.minimize(
    truss,
    bounds={"long bar (cm²)": (1, 100), "short bar (cm²)": (1, 100), "depth (m)": (1, 3)},
    n_constraints=1,
    obj_names=["mass (kg)", "stress (MPa)"],
    max_evals=5_000,
    seed=1,
)

print(result, end="\n\n")
rows = sorted({*range(0, len(result.F), 12), result.pick(), len(result.F) - 1})
print(result.to_frame().drop(columns="g1").iloc[rows].round(1))
print(f"\nRow {result.pick()} is the knee. The plot is in truss.png.")
result.plot().figure.savefig("truss.png")
