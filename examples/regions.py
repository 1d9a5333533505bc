"""Regions of a front searched side by side in processes and then united, beside one run with the same budget."""

import itertools
from concurrent.futures import ProcessPoolExecutor

import moea_c as mc

PROBLEM, BUDGET, REFERENCE = mc.problems.get("zdt3"), 12_000, [1.1, 1.1]
# Each region is the part of the front on which both objectives are within its limits.
REGIONS = [mc.Region([0.3, None]), mc.Region([0.7, 0.25]), mc.Region([None, -0.45])]


def search(region: mc.Region | None, max_evals: int) -> mc.Result:
    return mc.minimize(PROBLEM, region=region, algorithm=mc.Adaptive(), max_evals=max_evals, seed=1)


if __name__ == "__main__":
    with ProcessPoolExecutor() as executor:
        parts = list(executor.map(search, REGIONS, itertools.repeat(BUDGET // len(REGIONS))))
    fronts = {"all designs of the regions": mc.merge(parts), "their best 100": mc.merge(parts, size=100)}
    for label, result in (fronts | {"one run": search(None, BUDGET)}).items():
        print(f"{label}: {len(result.F)} designs, hypervolume {result.hypervolume(REFERENCE):.4f}")
