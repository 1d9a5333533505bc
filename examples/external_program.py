"""A program that is run once per design, in a folder of its own, and sometimes fails.

Kill this script and start it again: it goes on from its checkpoint.
"""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import moea_c as mc

# This stands in for your solver: a cantilever's weight and deflection, which "diverges" for slender sections.
SOLVER = """
width, height = map(float, open("input.txt"))
if height > 8 * width:
    raise SystemExit("diverged")
print(width * height, 1 / (width * height**3), file=open("output.txt", "w"))
"""


def simulate(x: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "input.txt"), x)
        subprocess.run([sys.executable, "-S", "-c", SOLVER], cwd=folder, check=True, capture_output=True, timeout=600)
        return np.loadtxt(Path(folder, "output.txt"))


with ThreadPoolExecutor(4) as threads:  # threads will do, since the work is in other processes
    result = mc.minimize(
        simulate,
        bounds={"width": (0.2, 5), "height": (1, 10)},
        workers=threads,
        on_error="skip",
        checkpoint="cantilever.moea",
        max_evals=120,
        seed=1,
    )
print(f"{len(result.F)} designs from {result.n_evals} evaluations, of which {result.n_failed} failed")
