"""The command's arguments, and how it ends."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Callable, Sequence

import moea_c as mc

from .ask import ask
from .run import run
from .show import show
from .tell import tell
from .terminal import ERROR, INTERRUPTED, PIPE_CLOSED, SPENT, UNFINISHED, remark

COMMANDS: dict[str, Callable[..., int]] = {"run": run, "ask": ask, "tell": tell, "show": show}


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up; got {text!r}")
    return int(text)


def _parsed(arguments: list[str]) -> tuple[Callable[..., int], argparse.Namespace]:
    parser = argparse.ArgumentParser(
        prog="moea-c",
        description="Multi-objective optimisation of a solver, as a TOML file describes it.",
        epilog=f"Exit codes: 0 done, {ERROR} an error, 2 wrong usage, {SPENT} ask has no design left, {UNFINISHED} "
        "tell has found no result yet.",
    )
    parser.add_argument("--version", action="version", version=f"moea-c {mc.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    of = {name: commands.add_parser(name, help=f.__doc__, description=f.__doc__) for name, f in COMMANDS.items()}
    for name, own in of.items():
        others = ", a checkpoint or a saved result" * (name == "show")
        own.add_argument("file", metavar="FILE", help=f"the study's TOML file{others}")
    of["ask"].add_argument("-n", type=_count, help="the most designs to hand out (default: 1)")
    of["ask"].add_argument(
        "--pending", action="store_true", help="hand out the pending designs again, and new ones only to fill -n"
    )
    of["tell"].add_argument("id", type=_count, metavar="ID", help="as ask has printed it")
    of["tell"].add_argument("values", nargs="*", default=[], metavar="NAME=VALUE", help="each output, and any extras")
    of["tell"].add_argument("--failed", action="store_true", help="record a failure, unless the design has been told")
    of["show"].add_argument("--csv", metavar="PATH", help="write the front as a table")
    of["show"].add_argument("--history", metavar="PATH", help="write every evaluation as a table")
    of["show"].add_argument("--html", metavar="PATH", help="write the front as an interactive page (needs plotly)")
    if not arguments or arguments[0] not in of:
        parser.parse_args(arguments)  # which prints the help, the version or an error, and exits
    return COMMANDS[arguments[0]], of[arguments[0]].parse_intermixed_args(arguments[1:])


def main(arguments: Sequence[str] | None = None) -> int:
    command, options = _parsed(list(sys.argv[1:] if arguments is None else arguments))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = remark  # type: ignore[assignment]
            return command(**vars(options))
    except BrokenPipeError:
        for stream in (sys.stdout, sys.stderr):  # Python flushes them once more as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return PIPE_CLOSED
    except KeyboardInterrupt as interrupt:
        remark("interrupted. Every finished evaluation is recorded")
        return int(getattr(interrupt, "code", INTERRUPTED))  # that of SIGTERM has a code
    except MemoryError as error:
        remark(str(error) or "out of memory")  # Python's own has no text
        return ERROR
    except (OSError, ValueError, RuntimeError, ImportError) as error:
        remark(f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error)
        return ERROR
