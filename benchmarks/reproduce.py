"""`make reproduce`: reruns the experiments of the four papers, and rewrites the figures of docs/papers.md."""

import itertools
import time
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from loky import get_reusable_executor

import moea_c as mc

from .common import publish, save_figure, table

SEEDS = range(20)


def fronts(problem: mc.problems.Problem, algorithm: mc.Algorithm) -> list[np.ndarray]:
    return [mc.minimize(problem, algorithm=algorithm, max_evals=25_000, seed=seed).F for seed in SEEDS]


def deb() -> str:
    printed = {
        "mop2": (0.361, 1.609),
        "mop3": (0.445, 1.341),
        "mop4": (0.387, 1.087),
        "zdt4": (0.383, 1.563),
        "zdt6": (0.365, 1.195),
    }
    rows = []
    for name, values in printed.items():
        problem = mc.problems.get(name)
        true = problem.pareto_front()
        rows.append([name.upper().replace("ZDT", "EC")])
        for value, algorithm in zip(
            values, (mc.NSGA2(), mc.PAES(variation=mc.BitString(mutation_rate=0.01, code="binary"))), strict=True
        ):
            deviations = [mc.indicators.spacing_deviation(F, true) for F in fronts(problem, algorithm)]
            rows[-1] += [value, f"{np.mean(deviations):.3f} ±{np.std(deviations):.3f}"]
    return table(["Problem", "NSGA-II, paper", "NSGA-II, ours", "PAES, paper", "PAES, ours"], rows)


def madavan() -> str:
    printed = {
        "mop1": (0.0024544, 0.562),
        "mop2": (0.0003246, 0.475),
        "mop3": (0.0026627, 0.483),
        "mop4": (0.0314712, 0.523),
        "mop6": (0.0034270, 0.276),
        "zdt1": (0.0006151, 0.299),
        "zdt2": (0.0006516, 0.318),
        "zdt3": (0.0005631, 0.624),
        "zdt4": (0.6182576, 0.841),
        "zdt6": (0.0238862, 0.473),
    }
    rows = []
    for name, (distance, diversity) in printed.items():
        problem = mc.problems.get(name, n_var=2 if name == "mop2" else None)
        true, found = problem.pareto_front(20_000), fronts(problem, mc.ParetoDE())
        ours, as_printed = (
            np.mean([mc.indicators.gd(F, true) for F in runs])
            for runs in (found, fronts(problem, mc.ParetoDE(base="current")))
        )
        spread = np.mean([mc.indicators.spread(F, true) for F in found])
        rows.append(
            [
                name.upper(),
                f"{distance:.2g}",
                f"{ours:.2g}",
                f"{ours / distance:.2f}",
                f"{as_printed:.2g}",
                diversity,
                f"{spread:.3f}",
            ]
        )
    return table(["Problem", "Distance, paper", "Ours", "Ratio", '`base="current"`', "Diversity, paper", "Ours"], rows)


# Children per generation, bits per variable, and evaluations. The paper goes on to 200,000 and 1,000,000.
KOCH_PROBLEMS = {
    **dict.fromkeys(["zdt1", "zdt2", "zdt3"], (10, 30, 50_000)),
    **dict.fromkeys(["zdt4", "zdt5"], (10, 30, 40_000)),
    "zdt6": (10, 30, 50_000),
    **dict.fromkeys(["qv", "kur", "sph-2", "sph-3", "sph-4"], (100, 20, 200_000)),
}
KOCH_ALGORITHMS = {"NSGA2": mc.NSGA2, "SPEA2": mc.SPEA2, "PESA2": mc.PESA2} | {
    f"MOCS-{v}": partial(mc.MOCS, variant=v) for v in (1, 2, 3)
}
KOCH_MINUTES = {
    "qv": (37, 55, 51, 75, 157, 45),
    "kur": (37, 45, 51, 74, 156, 47),
    "sph-2": (44, 71, 53, 74, 141, 47),
    "sph-3": (45, 73, 76, 47, 58, 42),
    "sph-4": (46, 77, 55, 87, 58, 46),
}
KOCH_SEEDS = range(5)


def koch_run(name: str, label: str, seed: int) -> tuple[np.ndarray, list[np.ndarray], float]:
    """The fronts at 25 moments of one run, and its CPU time."""
    offspring, bits, evaluations = KOCH_PROBLEMS[name]
    algorithm = KOCH_ALGORITHMS[label](offspring=offspring, variation=mc.BitString(bits, code="binary"))
    problem = mc.problems.get(name)
    optimizer = mc.Optimizer(
        problem.bounds, problem.n_obj, algorithm=algorithm, integrality=problem.integrality, seed=seed
    )
    moments, found, start = np.geomspace(1000, evaluations, 25).round(-2), [], time.process_time()
    for moment in moments:
        while optimizer.n_evals < moment:
            X = optimizer.ask()
            optimizer.tell(X, problem(X))
        found.append(optimizer.result().F)
    return moments, found, time.process_time() - start


def koch() -> str:
    jobs = list(itertools.product(KOCH_PROBLEMS, KOCH_ALGORITHMS, KOCH_SEEDS))
    runs = dict(zip(jobs, get_reusable_executor().map(koch_run, *zip(*jobs, strict=True)), strict=True))
    figure, axes = plt.subplots(3, 4, figsize=(11, 7.5), layout="constrained")
    final, ratios = [], []
    for ax, name in zip(axes.flat, KOCH_PROBLEMS, strict=False):
        last = np.vstack([found[-1] for (problem, _, _), (_, found, _) in runs.items() if problem == name])
        box = np.vstack([mc.problems.get(name).pareto_front(), last])
        low, extent, ref = box.min(axis=0), 1.1 * np.ptp(box, axis=0), np.ones(box.shape[1])
        left, seconds = {}, []
        for label in KOCH_ALGORITHMS:
            moments, found, spent = zip(*(runs[name, label, seed] for seed in KOCH_SEEDS), strict=True)
            curve = np.mean(
                [[1 - mc.indicators.hypervolume((F - low) / extent, ref) for F in run] for run in found], axis=0
            )
            ax.plot(moments[0], curve, "-" if "MOCS" in label else "--", label=label)
            left[label] = curve[-1]
            seconds.append(np.mean(spent))
        title = name.upper().replace("ZDT", "T")
        ax.set(title=title, xscale="log")
        final.append([title, *(f"**{v:.4f}**" if v == min(left.values()) else f"{v:.4f}" for v in left.values())])
        if minutes := KOCH_MINUTES.get(name):
            ratios.append(
                [
                    title,
                    *(
                        f"{m / minutes[0]:.1f} / {s / seconds[0]:.1f}"
                        for m, s in zip(minutes[1:], seconds[1:], strict=True)
                    ),
                ]
            )
    axes.flat[-1].axis("off")
    axes.flat[-1].legend(*axes.flat[0].get_legend_handles_labels(), loc="center")
    figure.supxlabel("evaluations")
    figure.supylabel("share of the box that is not dominated (lower is better)")
    save_figure(figure, "koch.png")
    return (
        f"The share that is not dominated at the end:\n\n{table(['Problem', *KOCH_ALGORITHMS], final)}\n\n"
        "Time as a multiple of NSGA2's, the paper's Table 4 / ours:\n\n"
        + table(["Problem", *list(KOCH_ALGORITHMS)[1:]], ratios)
    )


def borges() -> str:
    heights = [4.000, 2.480, 2.236]
    cases = [
        ("1a", 1, None),
        ("1a", 1, mc.Region([-3, -2])),
        ("1b", 1, mc.Region(fractions=0.5)),
        ("2a", 1, mc.Region(fractions=[0.9, 0])),
        ("2a", 1, mc.Region(fractions=[0, 0.9])),
        ("2b", 1, mc.Region(fractions=0.5, side="external")),
        ("3", 2, None),
        ("4", 2, mc.Region(heights)),
        ("5", 2, mc.Region(heights, side="external")),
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
            gap = np.mean([mc.indicators.igd(r.F / extent, part / extent) for r in results])
            error = np.mean([np.abs((r.limits - aim) / extent).max() for r in results])
            rows.append([label, what, f"{wanted:.0%}", f"{gap:.3f}", "" if region.limits else f"{error:.3f}"])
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
    return table(["Figure", "Region", "On the wanted side", "Gap in cover", "Error of the limits"], rows)


if __name__ == "__main__":
    for experiment in (deb, madavan, borges, koch):
        publish("papers.md", experiment.__name__, experiment())
