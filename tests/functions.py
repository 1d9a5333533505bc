"""Functions to optimise. Child processes import this file, so it leaves pytest out."""

import math
import os
import signal
import sys
import time

import numpy as np

SQUARE = [(0, 1), (0, 1)]


def curve(x):
    """The front is f2 = 1 - sqrt(f1), where all variables but the first are 0."""
    first, *others = np.asarray(x).tolist()
    g = 1 + 3 * sum(others) / len(others)
    return first, g - math.sqrt(first * g)


def values_of(fun, X):
    return np.array([fun(x) for x in X])


def die():
    """On Windows any such signal ends a process at once."""
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


def dies_once(x, folder):
    """Logs each call. The first one after 10 kills its process."""
    with open(folder / "log", "ab") as log:
        log.write(b"e")
        if log.tell() >= 10:
            try:
                (folder / "died").touch(exist_ok=False)
            except FileExistsError:
                pass
            else:
                log.flush()
                die()
    time.sleep(0.051)  # too slow to go in chunks
    return curve(x)


def starter(folder, before="", after=""):
    """The command of a program that starts one which sleeps, and adds that one's id to the file `pids`."""
    script = f"""import signal, subprocess, sys
{before}
child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(999)"])
print(child.pid, file=open(sys.argv[1], "a"), flush=True)
{after}"""
    return [sys.executable, "-S", "-c", script, folder / "pids"]
