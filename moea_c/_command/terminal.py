"""What the commands give back: lines of text, and exit codes."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable

DONE, ERROR, SPENT, UNFINISHED = 0, 1, 3, 4  # argparse has 2
INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


def escaped(text: str) -> str:
    """One line without tabs, which no terminal takes for a command."""
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in text)


def _printable(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return escaped(text).encode(encoding, "backslashreplace").decode(encoding)


def print_lines(lines: Iterable[str]) -> None:
    print(*map(_printable, lines), sep="\n", flush=True)


def print_rows(rows: Iterable[Iterable[str]]) -> None:
    """For a script: with tabs, and in the encoding of file names, so that a folder is found by what is printed."""
    sys.stdout.buffer.writelines(os.fsencode("\t".join(row) + "\n") for row in rows)
    sys.stdout.flush()


def remark(message: object, *_: object) -> None:
    """A line on stderr. It can stand in for `warnings.showwarning`."""
    print(_printable(f"moea-c: {message}"), file=sys.stderr)
