"""The experiments of Deb, Agrawal, Pratap and Meyarivan on NSGA-II."""

import numpy as np

import moea_c as mc

from ..report import Rows, as_printed, count, number, span, table, with_spread
from .runs import as_in_print, fronts

# Table 1: the mean and the variance of the deviation in 10 runs, for NSGA-II and for PAES.
PRINTED = {
    "mop2": ((0.361, 0.00068), (1.609, 0.00671)),
    "mop3": ((0.445, 0.00043), (1.341, 0.00495)),
    "mop4": ((0.387, 0.00164), (1.087, 0.00687)),
    "zdt4": ((0.383, 0.00099), (1.563, 0.05723)),
    "zdt6": ((0.365, 0.01613), (1.195, 0.05151)),
}


def spacing() -> Rows:
    rows = []
    for name, values in PRINTED.items():
        problem = mc.problems.get(name)
        true = problem.pareto_front()
        rows.append([name.upper().replace("ZDT", "EC")])
        for value, algorithm in zip(
            values, (mc.NSGA2(), mc.PAES(variation=mc.BitString(mutation_rate=0.01, code="binary"))), strict=True
        ):
            deviations = [mc.indicators.spacing_deviation(F, true) for F in fronts(problem, algorithm)]
            rows[-1] += [as_printed(*value, ".3f"), with_spread(deviations, ".3f")]
    return table(["Problem", "NSGA-II, paper", "NSGA-II, ours", "PAES, paper", "PAES, ours"], rows)


def spacing_summary(rows: Rows) -> str:
    ours, printed = (
        span(number(row[f"PAES, {whose}"]) / number(row[f"NSGA-II, {whose}"]) for row in rows)
        for whose in ("ours", "paper")
    )
    same = count(as_in_print(r[f"{name}, paper"], r[f"{name}, ours"]) for r in rows for name in ("NSGA-II", "PAES"))
    return (
        f"PAES deviates from even spacing {ours} times as much as NSGA-II here, and {printed} times in Table 1. "
        f"{same} figures are within the paper's standard deviation."
    )


def ec4() -> Rows:
    """The level g of the front that a run ends on, from its best design. The true front has 1."""
    rows = [["NSGA-II, paper", "", "3.5", "", "1 of 5"]]  # from the text of its section 4
    for label, algorithm in {
        "NSGA-II": mc.NSGA2(),
        "NSGA-II on 30 binary bits": mc.NSGA2(variation=mc.BitString(code="binary")),
        "PAES": mc.PAES(variation=mc.BitString(mutation_rate=0.01, code="binary")),
    }.items():
        runs = fronts(mc.problems.get("zdt4"), algorithm)
        levels = [((np.sqrt(F[:, 0]) + np.sqrt(F[:, 0] + 4 * F[:, 1])) ** 2 / 4).min() for F in runs]
        reached = f"{sum(level <= 3.5 for level in levels)} of {len(levels)}"
        rows.append([label, with_spread(levels, ".2f"), f"{min(levels):.2f}", f"{max(levels):.2f}", reached])
    return table(["Algorithm", "g", "Best", "Worst", "Runs that reach 3.5"], rows)
