"""`moea-c show`: a look at a checkpoint or a saved result."""

from __future__ import annotations

import os

import moea_c as mc

from .._results import files, summary
from .study_file import StudyFile
from .terminal import DONE, print_lines


def _read(path: str) -> tuple[mc.Result, list[str]]:
    """The result, and its summary. It takes no lock and writes nothing, so a run that has the file goes on."""
    if os.path.exists(path) and not os.path.isfile(path):  # opening a pipe would wait for a writer
        raise ValueError(f"{path} is not a regular file")
    with open(path, "rb") as file:
        start = file.read(len(files.STUDY))  # a foreign file may be huge
    if start == files.RESULT:
        result = mc.Result.load(path)
        return result, [f"{path}: a saved result", *summary.as_report(result, 0, show_message=True)]
    if start != files.STUDY:
        raise ValueError(f"{path} is not a checkpoint or a saved result of moea-c, or its first bytes are damaged")
    optimizer = mc.Optimizer.load(path)
    result = optimizer.result()
    return result, [f"{path}: a checkpoint", *summary.as_report(result, optimizer.n_pending, not result.success)]


def show(file: str, csv: str | None = None, history: str | None = None, html: str | None = None) -> int:
    """Summarise a checkpoint or a saved result. It is safe to use while the run goes on."""
    path = str(StudyFile(file).checkpoint) if file.lower().endswith(".toml") else file
    result, lines = _read(path)
    if history is not None:
        if result.history is None:
            raise ValueError(f"{path} holds no history; a run with history=True keeps one")
        result.history.to_csv(history)
    if csv is not None:
        result.to_csv(csv)
    if html is not None:
        result.explore(html)
    print_lines(lines)
    return DONE
