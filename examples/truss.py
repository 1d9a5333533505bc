"""A two-bar truss: the least cost against the least sag. This is what `make demo` runs.

A load of 100 kN hangs from two bars, whose supports are 4 m to its left and 1 m to its right. To choose are the alloy,
a tube from the catalogue for each bar, and how far below the supports the load hangs.
"""

import numpy as np

import moea_c as mc

LOAD = 100e3  # N
TUBES = [3.1, 4.5, 6.4, 8.6, 12.3, 17.1, 25.7, 33.6]  # cm²

# Stiffness (Pa), allowed stress (Pa) and price per m³.
ALLOYS = {
    "mild steel": (210e9, 140e6, 9400),
    "high-strength steel": (210e9, 420e6, 14000),
    "aluminium": (70e9, 160e6, 9700),
}


def truss(alloy: str, tubes: np.ndarray, depth: float) -> dict[str, float]:
    stiffness, allowed, price = ALLOYS[alloy]
    areas, lengths = tubes * 1e-4, np.hypot([4, 1], depth)
    forces = LOAD * np.array([1, 4]) / 5 * lengths / depth
    stress = max(forces / areas)
    return {
        "cost": price * areas @ lengths,
        "sag (mm)": 1e3 * (forces**2 * lengths / areas).sum() / (stiffness * LOAD),
        "overload": stress / allowed - 1,
        "stress (MPa)": stress / 1e6,
    }


result = mc.minimize(
    truss,
    bounds={"alloy": mc.Choice(list(ALLOYS)), "tubes": mc.Choice(TUBES, ordered=True, size=2), "depth": (1, 3)},
    named=True,
    obj_names=["cost", "sag (mm)"],
    constraint_names=["overload"],
    max_evals=5_000,
    seed=1,
)

print(result, end="\n\n")
rows = sorted({*range(0, len(result.F), 12), result.pick(), len(result.F) - 1})
print(result.to_frame().drop(columns="overload").iloc[rows].round(2).to_string())
print(f"\nRow {result.pick()} is the knee. The plot is in truss.png.")
result.plot().figure.savefig("truss.png")
