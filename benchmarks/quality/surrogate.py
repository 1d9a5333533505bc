"""Surrogate against the model-guided peers and Adaptive. It rewrites the figures of docs/surrogate.md."""

import csv
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from .. import loop
from ..peers import expensive as peers
from ..peers.expensive import BUDGETS
from ..problems import expensive
from ..report import DATA, machine, processor, publish, table
from ..scoring import Volumes, at_least, best_peer

CASES = DATA / "expensive_medians.csv"
LONG = (500, 2000)
LEAST_SEEDS = 3  # of each peer, or the summary says that there are fewer
# The algorithm, the evaluations at which its front is measured, and the number of seeds.
RUNS = {
    "Surrogate": (mc.Surrogate(), BUDGETS, 11),
    "batches of 8": (mc.Surrogate(batch=8), (150,), 3),
    "long": (mc.Surrogate(), LONG, 1),
    "Adaptive": (mc.Adaptive(), (100, 500, 1000, 2000), 11),
}
Samples = dict[tuple[str, str, int | str], list[float]]  # a value per seed, by problem and a key of Figures
Figures = dict[tuple[str, int | str], float]  # by run or peer, and by evaluations, "seconds" or "seeds"


def run(name: str, algorithm: mc.Algorithm | None, moments: Sequence[int], seed: int) -> loop.Run:
    """By the task's name, since a task cannot be sent to another process."""
    return loop.run(expensive.tasks()[name], algorithm, moments, seed)


def peers_samples() -> Samples:
    samples: Samples = defaultdict(list)
    for row in peers.read():
        seconds = row["cpu_seconds"] if row["processor"] == processor() else ""  # others do not compare with ours
        for key, value in [*((n, row[str(n)]) for n in BUDGETS), ("seconds", seconds)]:
            if value:
                samples[row["problem"], row["peer"], key].append(float(value))
    return samples


def own_samples() -> Samples:
    samples: Samples = defaultdict(list)
    with ProcessPoolExecutor() as executor:
        jobs = [
            (name, label, moments, executor.submit(run, name, algorithm, moments, seed))
            for label, (algorithm, moments, seeds) in RUNS.items()
            for name in expensive.tasks()
            for seed in range(seeds)
        ]
        for name, label, moments, job in jobs:
            volumes, seconds = job.result()
            for key, value in zip([*moments, "seconds"], [*volumes, seconds], strict=True):
                samples[name, label, key].append(value)
    return samples


def medians(samples: Samples) -> dict[str, Figures]:
    figures: dict[str, Figures] = {name: {} for name in expensive.tasks()}
    for (name, label, key), values in samples.items():
        figures[name][label, key] = float(np.median(values))
        figures[name][label, "seeds"] = max(len(values), figures[name].get((label, "seeds"), 0))
        if label == "Surrogate" and key in BUDGETS:
            figures[name]["worst tenth", key] = float(np.quantile(values, 0.1))
    return figures


def of_peers(figures: Figures) -> dict[str, Volumes]:
    return {peer: {n: figures[peer, n] for n in BUDGETS if (peer, n) in figures} for peer in peers.PEERS}


def ratio(ours: float, theirs: float) -> float:
    """NaN for a tie at zero, which says nothing."""
    return ours / theirs if theirs else np.inf if ours else np.nan


def count(ratios: Sequence[float]) -> str:
    ratios = [value for value in ratios if not np.isnan(value)]
    return f"{sum(at_least(value, 1) for value in ratios)} of {len(ratios)}; worst {min(ratios) - 1:+.1%}"


def summary_of(group: list[Figures]) -> dict[str, str]:
    def against(ours: tuple[str, int], theirs: tuple[str, int]) -> list[float]:
        return [ratio(figures[ours], figures[theirs]) for figures in group]

    def against_peers(budget: int) -> list[float]:
        return [ratio(figures["Surrogate", budget], best_peer(of_peers(figures), budget)[0]) for figures in group]

    seeds = min(figures.get((peer, "seeds"), 0) for figures in group for peer in peers.PEERS)
    caveat = " (some peers have fewer seeds)" * (seeds < LEAST_SEEDS)
    cells = {f"At least the best peer, at {n}": count(against_peers(n)) + caveat for n in BUDGETS}
    cells |= {
        f"Worst tenth at least TPE's median, at {n}": count(against(("worst tenth", n), ("TPESampler", n)))
        for n in BUDGETS
    }
    cells["At 100, at least `Adaptive` at 1,000"] = count(against(("Surrogate", 100), ("Adaptive", 1000)))
    cells["At 100, at least `Adaptive` at 500"] = count(against(("Surrogate", 100), ("Adaptive", 500)))
    cells |= {f"At least `Adaptive`, at {n:,}": count(against(("long", n), ("Adaptive", n))) for n in LONG}
    cells["150 in batches of 8, at least 100 one by one"] = count(against(("batches of 8", 150), ("Surrogate", 100)))
    cells["Own time for 100 evaluations: median"] = f"{np.median([f['Surrogate', 'seconds'] for f in group]):.2f} s"
    for peer in peers.PEERS:
        if all((peer, "seconds") in figures for figures in group):
            speeds = [figures[peer, "seconds"] / figures["Surrogate", "seconds"] for figures in group]
            cells[f"`{peer}`'s time over ours: median"] = f"{np.median(speeds):,.0f}x"
    return cells


def seeds_of(peer: str, group: list[Figures]) -> str:
    seeds = [figures[peer, "seeds"] for figures in group if (peer, "seeds") in figures]
    if not seeds:
        return "not run"
    span = " to ".join(dict.fromkeys(f"{end:.0f}" for end in (min(seeds), max(seeds))))
    return span + f", on {len(seeds)} of the {len(group)} problems" * (len(seeds) < len(group))


def coverage(figures: dict[str, Figures]) -> str:
    versions = {row["peer"]: row["version"] for row in peers.read()}
    groups = expensive.build()
    lines = [
        [
            f"`{peer}`",
            versions[peer],
            *(seeds_of(peer, [figures[task.name] for task in tasks]) for tasks in groups.values()),
        ]
        for peer in peers.PEERS
    ]
    return table(["Peer", "Version", *(f"Seeds, {group.lower()}" for group in groups)], lines)


def write_cases(figures: dict[str, Figures]) -> None:
    keys = sorted({key for own in figures.values() for key in own}, key=lambda key: (key[0], str(key[1]).zfill(7)))
    with CASES.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["problem", "kept_out", *(f"{label}, {key}" for label, key in keys)])
        for name, own in figures.items():
            writer.writerow([name, name in expensive.kept_out(), *(f"{own[k]:.7g}" if k in own else "" for k in keys)])


def losses(figures: dict[str, Figures]) -> str:
    rows = []
    for name, own in figures.items():
        cases = [(n, own["Surrogate", n], *best_peer(of_peers(own), n)) for n in BUDGETS]
        cases += [(n, own["long", n], own["Adaptive", n], "Adaptive") for n in LONG]
        name += " †" * (name in expensive.kept_out())
        rows += [[name, f"{n:,}", f"`{rival}`", f"{a / b - 1:.1%}"] for n, a, b, rival in cases if not at_least(a, b)]
    return table(["Problem", "Evaluations", "Behind", "By"], rows)


def seconds_per_design(n_var: int, n_obj: int, n_constraints: int) -> float:
    """The mean of ten designs after 2,000 known ones, which an evolutionary run has left as a long run would."""
    problem = mc.problems.get("dtlz2", n_var, n_obj)
    mixing = np.random.default_rng(0).normal(size=(n_var, n_constraints))

    def evaluate(X: np.ndarray) -> tuple[np.ndarray, ...]:
        return (problem(X), (X - 0.5) @ mixing - 2) if n_constraints else (problem(X),)

    X = mc.minimize(problem, algorithm=mc.Adaptive(), max_evals=2000, history=True, seed=0).history.X
    known = dict(zip(("x0", "f0", "g0"), (X, *evaluate(X)), strict=False))
    optimizer = mc.Optimizer(problem.bounds, n_constraints=n_constraints, algorithm=mc.Surrogate(), seed=0, **known)
    first, last = loop.stages(optimizer, evaluate, [optimizer.n_evals + 1, optimizer.n_evals + 11])
    return (last.seconds - first.seconds) / 10


def cost() -> str:
    sizes = [(5, 2, 0), (30, 2, 0), (30, 3, 10), (100, 10, 100), (300, 2, 0), (300, 10, 100)]
    rows = [[*size, f"{seconds_per_design(*size):.3f} s"] for size in sizes]
    return table(["Variables", "Objectives", "Constraints", "Time per design"], rows) + "\n\n" + machine("numpy")


def publish_comparison(figures: dict[str, Figures]) -> None:
    groups = {label: summary_of([figures[task.name] for task in tasks]) for label, tasks in expensive.build().items()}
    rows = [
        [what, *(cells.get(what, "not timed here") for cells in groups.values())]
        for what in groups["Tuning"] | groups["Kept out"]
    ]
    publish("surrogate.md", "summary", table(["", *groups], rows) + "\n\n" + machine("numpy", "coco-experiment"))
    publish("surrogate.md", "losses", losses(figures))
    publish("surrogate.md", "peers", coverage(figures))
    write_cases(figures)


def main() -> None:
    publish_comparison(medians(peers_samples() | own_samples()))
    publish("surrogate.md", "cost", cost())
