"""Madavan's experiments on Pareto differential evolution, and the comparisons that the paper leaves open."""

from functools import cache

import matplotlib.pyplot as plt
import numpy as np

import moea_c as mc

from ..report import STAR, Rows, as_printed, contest, count, number, save_figure, table, with_spread
from .runs import as_in_print, fronts

# Table 1: the mean and the variance in 10 runs, of the generational distance and of the diversity. The problems with
# three objectives are only drawn in the paper.
MADAVAN = {
    "mop1": ((0.0024544, 0.0000001), (0.561827, 0.001250)),
    "mop2": ((0.0003246, 0.0000005), (0.475401, 0.000413)),
    "mop3": ((0.0026627, 0.0000008), (0.483224, 0.000364)),
    "mop4": ((0.0314712, 0.0064362), (0.523455, 0.008436)),
    "mop5": None,
    "mop6": ((0.0034270, 0.0000084), (0.276347, 0.000620)),
    "mop7": None,
    "zdt1": ((0.0006151, 0.0000007), (0.298567, 0.000742)),
    "zdt2": ((0.0006516, 0.0000006), (0.317958, 0.001389)),
    "zdt3": ((0.0005631, 0.0000003), (0.623812, 0.000225)),
    "zdt4": ((0.6182576, 0.8268814), (0.840852, 0.035741)),
    "zdt6": ((0.0238862, 0.0032943), (0.473074, 0.021721)),
}


@cache
def as_in_madavan(name: str) -> tuple[mc.problems.Problem, np.ndarray]:
    problem = mc.problems.get(name, n_var=2 if name == "mop2" else None)
    return problem, problem.pareto_front(20_000)


@cache
def distances(name: str, algorithm: mc.Algorithm) -> list[float]:
    problem, true = as_in_madavan(name)
    return [mc.indicators.gd(F, true) for F in fronts(problem, algorithm)]


def compare() -> Rows:
    rows = []
    for name, printed in MADAVAN.items():
        problem, true = as_in_madavan(name)
        ours = [with_spread(distances(name, mc.ParetoDE(base=base)), ".2g") for base in ("random", "current")]
        if printed:
            spreads = [mc.indicators.spread(F, true) for F in fronts(problem, mc.ParetoDE())]
            distance, diversity = as_printed(*printed[0], ".2g"), as_printed(*printed[1], ".2f")
            rows.append([name.upper(), distance, *ours, diversity, with_spread(spreads, ".2f")])
        else:
            rows.append([name.upper(), "", *ours, "", ""])
    figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained", subplot_kw={"projection": "3d"})
    for ax, name in zip(axes, ("mop5", "mop7"), strict=True):
        problem, true = as_in_madavan(name)
        ax.scatter(*true[::5].T, s=1, color="0.75", depthshade=False, label="true front")
        ax.plot(*fronts(problem, mc.ParetoDE())[0].T, "o", markersize=3, zorder=9, label="ParetoDE")
        ax.set(title=name.upper(), xlabel="f1", ylabel="f2", zlabel="f3")
        ax.set_box_aspect(None, zoom=0.88)
        ax.locator_params(nbins=4)
        ax.yaxis.labelpad = ax.zaxis.labelpad = 12
    axes[0].legend(loc="upper left")
    save_figure(figure, "madavan.png")
    head = ["Problem", "Distance, paper", "Distance, ours", 'base="current"', "Diversity, paper", "Diversity, ours"]
    return table(head, rows)


def summary(rows: Rows) -> str:
    distance, diversity = (
        [(row[f"{what}, paper"], row[f"{what}, ours"]) for row in rows if row[f"{what}, paper"]]
        for what in ("Distance", "Diversity")
    )
    close = count(number(ours) < number(printed) or as_in_print(printed, ours) for printed, ours in distance)
    return (
        f"Our generational distance is below that of Table 1, or within its standard deviation, on {close} problems. "
        f"Our diversity is within it on {count(as_in_print(*pair) for pair in diversity)}, and the better on "
        f"{count(number(ours) < number(printed) for printed, ours in diversity)}."
    )


def selections() -> Rows:
    algorithms = {
        "Best half": mc.ParetoDE(),
        "Child against parent": mc.ParetoDE(selection="parent"),
        "The same, mating in the front": mc.ParetoDE(selection="parent", mating="front"),
    }
    rows = [[name.upper(), *contest([distances(name, a) for a in algorithms.values()], ".2g")] for name in MADAVAN]
    return table(["Problem", *algorithms], rows)


def abbass() -> Rows:
    """The IGD is on scaled objectives, and shows the gaps in a front that the distance does not."""
    rows, algorithms = [], (mc.ParetoDE(), mc.PDE())
    for name in MADAVAN:
        problem, true = as_in_madavan(name)
        extent = np.ptp(true, axis=0)
        gaps = [[mc.indicators.igd(F / extent, true[::20] / extent) for F in fronts(problem, a)] for a in algorithms]
        rows.append([name.upper(), *contest([distances(name, a) for a in algorithms], ".2g"), *contest(gaps, ".2g")])
    return table(["Problem", "Distance, ParetoDE", "Distance, PDE", "IGD, ParetoDE", "IGD, PDE"], rows)


def abbass_summary(rows: Rows) -> str:
    lower = count(number(row["IGD, ParetoDE"]) < number(row["IGD, PDE"]) for row in rows)
    clearly = sum(row["IGD, ParetoDE"].endswith(STAR) for row in rows)
    return f"`ParetoDE` has a lower IGD than `PDE` on {lower} problems, and clearly so on {clearly}."
