"""Surrogate against the model-guided peers and Adaptive."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from .. import loop
from ..peers import expensive as peers
from ..peers.expensive import BUDGETS
from ..problems import expensive
from ..report import DATA, Rows, count, listing, markdown, number, numbers, processor, table
from ..scoring import at_least

CASES = DATA / "expensive_medians.csv"
LONG = (500, 2000)
LEAST_SEEDS = 3  # of a peer that is drawn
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


def measure() -> Rows:
    figures = medians(peers_samples() | own_samples())
    keys = sorted({key for own in figures.values() for key in own}, key=lambda key: (key[0], str(key[1]).zfill(7)))
    rows = (
        [name, name in expensive.kept_out(), *(f"{own[key]:.7g}" if key in own else "" for key in keys)]
        for name, own in figures.items()
    )
    return table(["problem", "kept_out", *(f"{label}, {key}" for label, key in keys)], rows)


def pairs(rows: Rows, ours: str, *theirs: str) -> list[tuple[float, float]]:
    """Our score and the best of theirs, on each problem that has one. A tie at zero says nothing, and is left out."""
    scores = ((number(row[ours]), max((number(row[key]) for key in theirs if row[key]), default=0)) for row in rows)
    return [pair for pair in scores if any(pair)]


def level(scores: Sequence[tuple[float, float]]) -> str:
    worst = min(ours / theirs for ours, theirs in scores if theirs) - 1
    return f"{count(at_least(*pair) for pair in scores)}; worst {worst:+.1%}"


def summary(rows: Rows) -> str:
    kept, tuning = ([row for row in rows if row["kept_out"] == str(flag)] for flag in (True, False))
    contests = {f"the best peer, after {n}": (f"Surrogate, {n}", *(f"{p}, {n}" for p in peers.PEERS)) for n in BUDGETS}
    contests[f"Adaptive after {LONG[0]}, itself after {BUDGETS[-1]}"] = (
        f"Surrogate, {BUDGETS[-1]}",
        f"Adaptive, {LONG[0]}",
    )
    contests[f"Adaptive, after {LONG[-1]:,}"] = f"long, {LONG[-1]}", f"Adaptive, {LONG[-1]}"
    lines = ([what, level(pairs(kept, *keys)), level(pairs(tuning, *keys))] for what, keys in contests.items())
    ahead = (
        f"`{peer}`"
        for peer in peers.PEERS
        if not all(at_least(*pair) for n in BUDGETS for pair in pairs(rows, f"Surrogate, {n}", f"{peer}, {n}"))
    )
    seconds = np.array(numbers(kept, "Surrogate, seconds"))
    slower = "".join(
        f" `{peer}` takes {np.median(numbers(kept, f'{peer}, seconds') / seconds):,.0f} times as long."
        for peer in peers.PEERS
        if all(row.get(f"{peer}, seconds") for row in kept)
    )
    return (
        f"{markdown(table(['Surrogate is at least as good as', 'Kept out', 'Tuning'], lines))}\n\n"
        f"Peers that are ahead on some problem: {listing(ahead)}. "
        f"Choosing {BUDGETS[-1]} designs takes us {np.median(seconds):.2f} s of CPU time.{slower}"
    )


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


def cost() -> Rows:
    sizes = [(5, 2, 0), (30, 2, 0), (30, 3, 10), (100, 10, 100), (300, 2, 0), (300, 10, 100)]
    rows = [[*size, f"{seconds_per_design(*size):.3f} s"] for size in sizes]
    return table(["Variables", "Objectives", "Constraints", "Time per design"], rows)


def cost_summary(rows: Rows) -> str:
    small, large = rows[0], rows[-1]
    return (
        f"On one thread, a design takes {small['Time per design']} with {small['Variables']} variables and "
        f"{small['Objectives']} objectives, and {number(large['Time per design']):.0f} s with {large['Variables']} "
        f"variables, {large['Objectives']} objectives and {large['Constraints']} constraints."
    )
