"""`python -m moea_c FILE`: a look at a checkpoint or a saved result."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence

from ._results import files, summary
from ._results.result import Result
from ._study.optimizer import Optimizer


def _printable(text: str) -> str:
    """One line that no terminal takes for a command, and that any can show."""
    text = "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in text)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _read(path: str) -> tuple[Result, list[str]]:
    """The result, and its summary. It takes no lock and writes nothing, so a run that has the file goes on."""
    if os.path.exists(path) and not os.path.isfile(path):  # opening a pipe would wait for a writer
        raise ValueError(f"{path} is not a regular file")
    with open(path, "rb") as file:
        start = file.read(len(files.STUDY))  # a foreign file may be huge
    if start == files.RESULT:
        result = Result.load(path)
        return result, [f"{path}: a saved result", *summary.as_report(result, 0, show_message=True)]
    if start != files.STUDY:
        raise ValueError(f"{path} is not a checkpoint or a saved result of moea-c, or its first bytes are damaged")
    optimizer = Optimizer.load(path)
    result = optimizer.result()
    return result, [f"{path}: a checkpoint", *summary.as_report(result, optimizer.n_pending, not result.success)]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m moea_c",
        description="Summarise a checkpoint or a saved result. It is safe to use while the run goes on.",
    )
    parser.add_argument("file", metavar="FILE", help="written by checkpoint=, Optimizer.save or Result.save")
    parser.add_argument("--csv", metavar="PATH", help="write the front as a table")
    parser.add_argument("--history", metavar="PATH", help="write every evaluation as a table")
    parser.add_argument("--html", metavar="PATH", help="write the front as an interactive page (needs plotly)")
    options = parser.parse_args(arguments)
    try:
        result, lines = _read(options.file)
        if options.history is not None:
            if result.history is None:
                raise ValueError(f"{options.file} holds no history; a run with history=True keeps one")
            result.history.to_csv(options.history)
        if options.csv is not None:
            result.to_csv(options.csv)
        if options.html is not None:
            result.explore(options.html)
        print(*map(_printable, lines), sep="\n", flush=True)
    except (OSError, ValueError, ImportError, MemoryError) as error:
        cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error
        print(_printable(f"moea_c: {cause}"), file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
