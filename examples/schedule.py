"""The order of twelve jobs on a paint line: little time spent changing colours, and little lateness."""

import numpy as np

import moea_c as mc

HOURS = np.array([3, 2, 4, 1, 5, 2, 3, 4, 2, 1, 3, 2])
DUE = np.array([6, 30, 12, 4, 34, 10, 22, 18, 26, 8, 38, 16])
COLOUR = np.array([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2])


def line(order: np.ndarray) -> dict[str, float]:
    cleaning = 2.0 * (np.diff(COLOUR[order], prepend=COLOUR[order[0]]) != 0)
    finished = np.cumsum(HOURS[order] + cleaning)
    late = np.maximum(finished - DUE[order], 0)
    return {"cleaning (h)": cleaning.sum(), "lateness (h)": late.sum(), "late jobs": np.count_nonzero(late)}


result = mc.minimize(
    line, {"order": mc.Permutation(12)}, named=True, obj_names=["cleaning (h)", "lateness (h)"], max_evals=5_000, seed=1
)
for row, (cleaning, lateness) in enumerate(result.F):
    print(
        f"{cleaning:4.0f} h cleaning, {lateness:3.0f} h late over {result.extras['late jobs'][row]} jobs:",
        *result.design(row)["order"],
    )
