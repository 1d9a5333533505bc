"""The experiments of Borges and Barbosa on a restricted front."""

from collections.abc import Iterable

import matplotlib.pyplot as plt
import numpy as np

import moea_c as mc

from ..report import Rows, numbers, save_figure, table, with_spread

HEIGHTS = [4.000, 2.480, 2.236]  # half those of problem 2's triangle
# By figure, the limits that the paper's section 6 expects from fractions.
EXPECTED = {"1b": [-3.5, -2.7], "7": HEIGHTS, "8": HEIGHTS, "9": HEIGHTS}


def listed(limits: Iterable[float]) -> str:
    return ", ".join(f"{limit:.2f}" for limit in limits)


def compare() -> Rows:
    """Of 10 seeds. The gap in cover is the IGD to the wanted part of the true front. The error of limits that come from
    fractions is their largest distance from those that the true front gives. Both are shares of the front's ranges."""
    cases = [
        ("1a", 1, None),
        ("1a", 1, mc.Region([-3, -2])),
        ("1b", 1, mc.Region(fractions=0.5)),
        ("2a", 1, mc.Region(fractions=[0.9, 0])),
        ("2a", 1, mc.Region(fractions=[0, 0.9])),
        ("2b", 1, mc.Region(fractions=0.5, side="external")),
        ("3", 2, None),
        ("4", 2, mc.Region(HEIGHTS)),
        ("5", 2, mc.Region(HEIGHTS, side="external")),
        ("7", 2, mc.Region(fractions=0.5)),
        ("8", 2, mc.Region(fractions=0.5, side="external")),
        ("9", 2, mc.Region(fractions=0.5, warmup=10_000)),
    ]
    figure, axes = plt.subplots(4, 3, figsize=(10, 10.5), layout="constrained")
    rows = []
    for ax, (label, number, region) in zip(axes.flat, cases, strict=True):
        problem = mc.problems.get(f"borges{number}")
        if number == 1:
            algorithm, evaluations = (mc.SharingGA(60, 0.2, variation=mc.BitString(10, "two-point", 0.85, 0.033)), 2000)
        else:
            sigma = {"internal": 0.3, "external": 0.5}[region.side] if region else 0.7
            algorithm, evaluations = (
                mc.SharingGA(100, sigma, variation=mc.BitString(20, "two-point", 0.85, 0.01)),
                30_000,
            )
        results = [
            mc.minimize(problem, algorithm=algorithm, region=region, max_evals=evaluations, seed=seed)
            for seed in range(10)
        ]
        true = problem.pareto_front(3000)
        extent = np.ptp(true, axis=0)
        what = "no region"
        if region:
            what = f"limits {region.limits}" if region.limits else f"fractions {region.fractions}"
            what += f", {region.side}" + ", warm-up" * bool(region.warmup)
            aim = np.array(region.limits or true.max(axis=0) - np.array(region.fractions) * extent)
            inner = region.side == "internal"
            wanted = np.mean([((r.limits >= r.population.F).all(axis=1) == inner).mean() for r in results])
            part = true[(true <= aim).all(axis=1) == inner]
            gap = with_spread([mc.indicators.igd(r.F / extent, part / extent) for r in results], ".3f")
            error = with_spread([np.abs((r.limits - aim) / extent).max() for r in results], ".4f")
            limits = [listed(EXPECTED.get(label, ())), listed(np.mean([r.limits for r in results], axis=0)), error]
            rows.append([label, what, f"{wanted:.0%}", gap, *([""] * 3 if region.limits else limits)])
        if number == 1:
            ax.plot(*true.T, color="0.6", linewidth=1, zorder=0)
            ax.scatter(*results[0].population.F.T, s=10)
            ax.set(xlabel="f1", ylabel="f2")
        else:
            corners = np.array([(1, 6), (5, 9), (9, 2), (1, 6), (5, 9)])
            ax.plot(*corners.T, *((corners[1:] + corners[:-1]) / 2).T, color="0.6", linewidth=1, zorder=0)
            ax.scatter(*results[0].population.X.T, s=10)
            ax.set(xlabel="x", ylabel="y")
        ax.set_title(f"Fig. {label}: {what}", fontsize=9)
    save_figure(figure, "borges.png")
    head = ["Figure", "Region", "On the wanted side", "Gap in cover", "Limits, paper", "Limits, ours", "Their error"]
    return table(head, rows)


def summary(rows: Rows) -> str:
    return (
        f"At least {min(numbers(rows, 'On the wanted side')):.0f}% of the population is on the wanted side, and the "
        f"IGD to that part of the front is at most {max(numbers(rows, 'Gap in cover')):.1%} of its ranges. Limits from "
        f"fractions are within {max(numbers(rows, 'Their error')):.1%}."
    )
