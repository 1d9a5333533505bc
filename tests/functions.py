"""Functions to optimise. Child processes import this file, so it leaves pytest out."""

import math
import os
import signal
import sys
import threading
import time

import numpy as np

import moea_c as mc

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


def make_model():
    return {"lock": threading.Lock(), "name": os.urandom(8).hex(), "home": f"{os.getpid()} {threading.get_ident()}"}


def use_model(model, x, shift=0):
    assert model["home"] == f"{os.getpid()} {threading.get_ident()}"
    return {
        "a": x[0],
        "b": 1 - x[0] + shift,
        "model": model["name"],
        "home": model["home"],
        "n": mc.evaluation_number(),
    }


MODELS = {
    "model": mc.Choice(["tree", "svc", "knn"]),
    "kernel": mc.Choice(["rbf", "poly"], when={"model": "svc"}),
    "degree": mc.Integer(2, 5, when={"kernel": "poly"}),
    "scale": mc.Real(0.1, 10, log=True, when={"model": ["svc", "knn"]}),
    "depth": mc.Integer(1, 12, when={"model": "tree"}),
}


def applying(design):
    """The names of the variables of MODELS that apply."""
    names = {"tree": {"depth"}, "svc": {"kernel", "scale"}, "knn": {"scale"}}[design["model"]]
    return {"model", *names, *["degree"] * (design["model"] == "svc" and design["kernel"] == "poly")}


def models(model, kernel, degree, scale, depth):
    if model == "tree":
        return 1 + 1 / depth, depth / 12
    cost = 1 + (model == "svc") + (degree / 5 if kernel == "poly" else 0)
    return np.log(scale / 2) ** 2 + 1 / cost, cost + scale / 10
