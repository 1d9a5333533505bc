"""Small stand-ins for external solvers."""

import sys

from support import need

import moea_c as mc


def solver(code, *arguments, **options):
    """Python code that has `argv` and its evaluation's number n."""
    start = "import os, sys; argv = sys.argv[1:]; name = os.path.basename(os.getcwd())[:6]\n"
    start += "n = int(name) if name.isdigit() else 0\n"
    return mc.Program([sys.executable, "-S", "-c", start + code, *arguments], **options)


def record(program, bounds=None, max_evals=1, obj_names=("f",), **options):
    need("pandas")
    result = mc.minimize(program, bounds or {"x": (0, 1)}, obj_names=obj_names, max_evals=max_evals, seed=1, **options)
    return result.history.to_frame()


def printing(*printouts, stderr="", **options):
    """Each evaluation prints the next text."""
    code = f"print({printouts!a}[n - 1]); print({stderr!a}, file=sys.stderr)"
    return solver(code, "{{x}}", **options)
