"""Import time, memory, and how cost grows with size. Each figure comes from a process of its own (Linux only).

Memory is the growth of the peak, with a megabyte or two of library code that the first call loads.
"""

import statistics
import subprocess
import sys

import moea_c as mc

from ..report import Rows, table

LOADED = "import moea_c as mc"
MEASURE = """
import time, numpy as np
{setup}
def kilobytes(field):
    return int(open("/proc/self/status").read().split(field + ":")[1].split()[0])
open("/proc/self/clear_refs", "w").write("5")  # resets the peak
before, start = kilobytes("VmRSS"), time.perf_counter()
{work}
print(time.perf_counter() - start, (kilobytes("VmHWM") - before) / 1024)
"""


def measure(work: str, setup: str = LOADED, repeats: int = 1) -> tuple[float, float]:
    """The median seconds, and the peak megabytes beyond those in use before."""
    command = [sys.executable, "-c", MEASURE.format(setup=setup, work=work)]
    runs = [subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() for _ in range(repeats)]
    seconds, megabytes = (statistics.median(map(float, column)) for column in zip(*runs, strict=True))
    return seconds, megabytes


def run(algorithm: str, n_var: int, evaluations: int) -> str:
    return f"mc.minimize(mc.problems.get('zdt1', {n_var}), algorithm=mc.{algorithm}, max_evals={evaluations}, seed=1)"


def import_and_memory() -> Rows:
    cached = "import sys; sys.dont_write_bytecode = False"
    rows = [["`import moea_c`, after NumPy", f"{measure(LOADED, cached, 15)[0] * 1e3:.0f} ms"]]
    for n, m in [(100_000, 5), (400_000, 5), (1_000_000, 3)]:
        seconds, megabytes = measure("mc.pareto_rank(F)", f"{LOADED}; F = np.random.default_rng().random(({n}, {m}))")
        rows.append([f"Ranking a cloud of {n:,} x {m}", f"{megabytes:.0f} MB beyond the input, {seconds:.1f} s"])
    for evaluations in (100_000, 1_000_000):
        rows.append(
            [
                f"Adaptive on ZDT1, {evaluations:,} evaluations",
                f"{measure(run('Adaptive()', 30, evaluations))[1]:.1f} MB",
            ]
        )
    return table(["What", "Cost"], rows)


def scaling() -> Rows:
    """The base is ZDT1 with 30 variables, 100 members and 50,000 evaluations. Other times are multiples of its."""
    rows = []
    for name in (kind.__name__ for kind in mc.Algorithm.__subclasses__() if kind is not mc.Surrogate):
        base = measure(run(f"{name}(100)", 30, 50_000), repeats=5)
        larger = [run(f"{name}(1000)", 30, 50_000), run(f"{name}(100)", 300, 50_000), run(f"{name}(100)", 30, 500_000)]
        costs = [measure(work, repeats=3) for work in larger]
        cells = [f"{seconds / base[0]:.1f}x, {megabytes:.1f} MB" for seconds, megabytes in costs]
        rows.append([name, f"{base[0] * 1e3:.0f} ms, {base[1]:.1f} MB", *cells])
    return table(["Algorithm", "Base", "10x population", "10x variables", "10x evaluations"], rows)
