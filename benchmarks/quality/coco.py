"""The part of `make quality` for COCO's bbob-biobj suite, scored by COCO's own observer on all evaluated designs.

`python -m benchmarks.quality.coco` runs a part of the suite and publishes nothing; see its `--help`.
"""

import argparse
import contextlib
import itertools
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import cocoex
import numpy as np
from loky import ProcessPoolExecutor

import moea_c as mc

from ..loop import stages
from ..report import Rows, listing, markdown, number, table

DIMENSIONS, INSTANCES, BOUND = (5, 10, 20), 5, 5  # the first two instances were used in tuning
BUDGETS = (10, 20, 100, 200, 1000, 2000, 10_000)  # evaluations per variable
# COCO's 58 targets for the gap between the reference hypervolume and the archive's.
TARGETS = np.r_[-np.logspace(-4, -5, 6), 0, np.logspace(-5, 0, 51)]
# HMO-CMA-ES by Loshchilov and Glasmachers, by number of variables. Read from the plots of numbbo/ppdata-archive.
# It had no bounds, and some Pareto sets reach beyond ours.
RECORD_IN_20 = 0.509  # at the last budget
RECORD = {
    5: (0.137, 0.179, 0.258, 0.302, 0.382, 0.401, 0.504),
    10: (0.144, 0.184, 0.256, 0.295, 0.372, 0.406, 0.499),
}
OURS, HOLDER = "Adaptive", "HMO-CMA-ES"
KINDS = ("separable", "moderate", "ill-conditioned", "multimodal", "weakly structured")
# The suite's 55 functions are the pairs of ten single ones, two of each kind.
PAIRS = dict(enumerate(itertools.combinations_with_replacement(np.repeat(KINDS, 2).tolist(), 2), 1))

Shares = dict[int, np.ndarray]  # by function: the share of the targets at each budget, the mean over the instances


def run(function: int, n_var: int, instance: int, budgets: Sequence[int], algorithm: mc.Algorithm | None) -> np.ndarray:
    """The share of the targets that is reached at each budget. The observer can only write to the working folder."""
    cocoex.log_level("warning")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        suite = cocoex.Suite(
            "bbob-biobj", f"instances: {instance}", f"dimensions: {n_var} function_indices: {function}"
        )
        observer = cocoex.Observer("bbob-biobj", "result_folder: run log_nondominated: none")
        problem = suite.get_problem(0, observer)
        seed = len(PAIRS) * instance + function  # or all functions would share their first designs
        optimizer = mc.Optimizer([(-BOUND, BOUND)] * n_var, 2, algorithm=algorithm or mc.Adaptive(), seed=seed)
        list(stages(optimizer, lambda X: (np.array([problem(x) for x in X]),), [n_var * budgets[-1]]))
        problem.free()
        (log,) = Path().rglob("*_hyp.dat")
        evaluations, gaps = np.loadtxt(log, comments="%", usecols=(0, 1), ndmin=2).T
    least = (gaps[evaluations <= n_var * budget].min(initial=np.inf) for budget in budgets)
    return np.array([np.mean(gap <= TARGETS) for gap in least])


def measure(
    functions: Iterable[int],
    n_var: int,
    instances: int,
    budgets: Sequence[int],
    workers: int | None,
    algorithm: mc.Algorithm | None = None,
) -> Shares:
    with ProcessPoolExecutor(workers) as executor:
        jobs = {
            f: [executor.submit(run, f, n_var, i + 1, budgets, algorithm) for i in range(instances)] for f in functions
        }
        return {function: np.mean([job.result() for job in own], axis=0) for function, own in jobs.items()}


def mean_row(n_var: int, label: str, rows: Iterable[Sequence[float]]) -> list[object]:
    return [n_var, label, *(f"{share:.3f}" for share in np.mean(list(rows), axis=0))]


def beside_record(n_var: int, shares: Shares) -> list[list[object]]:
    """The record is of the whole suite, so it is left out beside a part."""
    ours = mean_row(n_var, OURS, shares.values())
    if n_var not in RECORD or len(shares) < len(PAIRS):
        return [ours]
    return [ours, mean_row(n_var, HOLDER, [RECORD[n_var]])[: len(ours)]]


def by_group(n_var: int, shares: Shares) -> list[list[object]]:
    groups = dict.fromkeys(PAIRS[function] for function in shares)
    return [mean_row(n_var, " + ".join(group), (shares[f] for f in shares if PAIRS[f] == group)) for group in groups]


def head(label: str, budgets: Sequence[int]) -> list[str]:
    return ["Variables, n", label, *(f"{budget:,}n" for budget in budgets)]


def measure_suite() -> Rows:
    """The whole suite beside the record, and then ours by group of functions."""
    found = {n_var: measure(PAIRS, n_var, INSTANCES, BUDGETS, None) for n_var in DIMENSIONS}
    rows = (row for view in (beside_record, by_group) for case in found.items() for row in view(*case))
    return table(head("Algorithm or group", BUDGETS), rows)


def summary(rows: Rows) -> str:
    ours = {int(row["Variables, n"]): row for row in rows if row["Algorithm or group"] == OURS}
    behind = [
        budget
        for n_var, record in RECORD.items()
        for budget, share in zip(BUDGETS, record, strict=True)
        if number(ours[n_var][f"{budget:,}n"]) < share
    ]
    last = f"{BUDGETS[-1]:,}"
    own, theirs = (
        "{}, {} and {}".format(*(f"{share:.1%}" for share in shares))
        for shares in (
            [number(row[f"{last}n"]) for row in ours.values()],
            [*(record[-1] for record in RECORD.values()), RECORD_IN_20],
        )
    )
    return (
        f"On COCO's bbob-biobj suite with {listing(map(str, ours))} variables, {last} evaluations per variable reach "
        f"{own} of the targets. The record, by {HOLDER}, is {theirs}. Early on, it is ahead after "
        f"{listing(f'{budget:,}' for budget in sorted(behind) if budget < BUDGETS[-1])} "
        "evaluations per variable."
    )


def trial() -> None:
    parser = argparse.ArgumentParser(description="Prints the share of bbob-biobj's targets that the default reaches.")
    parser.add_argument("--dimensions", type=int, nargs="+", choices=(2, 3, 5, 10, 20, 40), default=DIMENSIONS)
    parser.add_argument("--functions", type=int, nargs="+", choices=PAIRS, default=PAIRS, metavar="1..55")
    parser.add_argument("--instances", type=int, default=INSTANCES, help="the first so many")
    parser.add_argument("--budget", type=int, choices=BUDGETS, default=BUDGETS[-1], help="evaluations per variable")
    parser.add_argument("--by", choices=("group", "function"), help="add a row for each")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    budgets = BUDGETS[: BUDGETS.index(options.budget) + 1]
    for n_var in options.dimensions:
        shares = measure(options.functions, n_var, options.instances, budgets, options.workers)
        rows = beside_record(n_var, shares)
        if options.by == "group":
            rows += by_group(n_var, shares)
        elif options.by == "function":
            rows += [mean_row(n_var, f"f{f}, {' + '.join(PAIRS[f])}", [own]) for f, own in shares.items()]
        print(markdown(table(head("", budgets), rows)), flush=True)


if __name__ == "__main__":
    trial()
