"""The solver's command line, and running it."""

from __future__ import annotations

import errno
import itertools
import math
import os
import shlex
import shutil
import stat
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..._problem.variables import Variables
from ..._tables.inputs import shown
from .. import process_tree
from .folders import EXIT_CODE, SCRIPT, STDERR, STDOUT
from .placeholders import Checker, Placeholder
from .template import Template

_MOST_PROGRAMS = 1000  # that are looked for before the first evaluation
_BATCH_FILES, _SPECIAL_IN_BATCH = (".bat", ".cmd"), frozenset('"%&<>^|!()\r\n')

# Until a child has started, it holds the files that other threads are copying, and Linux runs no file that is open for
# writing. So solvers start in turn: by then every child that could hold a folder's files has let them go.
_STARTING = threading.Lock()
if sys.platform != "win32":
    os.register_at_fork(after_in_child=lambda: globals().update(_STARTING=threading.Lock()))


def _find(program: str, template: Template) -> str:
    """An absolute path, or one within the evaluation's folder. A bare name is looked for on the PATH first."""
    found = shutil.which(program)
    if found and (name := template.name_if_filled(found)):  # Windows finds a bare name in the present directory too
        return name
    if template.has(program) and (os.path.dirname(program) or not found):
        if not os.access(template.source_of(program), os.X_OK):
            raise PermissionError(f"Program: {template.source_of(program)} may not be run; make it executable")
        return program
    if found:
        return os.path.join(os.getcwd(), found)  # abspath would misread a `..` after a link
    if os.path.isfile(program) and not os.access(program, os.X_OK):
        raise PermissionError(f"Program: {program} may not be run; make it executable")
    hint = ". Give each argument as an item of its own" if " " in program and not os.path.isabs(program) else ""
    raise FileNotFoundError(f"Program: {program!r} is not on the PATH, in the template or in {os.getcwd()}{hint}")


class Command:
    def __init__(self, words: Sequence[Any], checker: Checker, template: Template, variables: Variables) -> None:
        self._forms = [checker.parse(word, "the command") for word in words]
        options = {entry.name: entry.options for entry in variables.entries if entry.size is None and entry.options}
        names = list(dict.fromkeys(part.name for part in self._forms[0].parts if isinstance(part, Placeholder)))
        if not options.keys() >= set(names) or math.prod(len(options[name]) for name in names) > _MOST_PROGRAMS:
            raise ValueError(f"Program: the program's own name, {words[0]!r}, may have placeholders only of a Choice")
        programs = (
            self._forms[0].filled(dict(zip(names, values, strict=True)))
            for values in itertools.product(*(options[name] for name in names))
        )
        self._paths = {program: _find(program, template) for program in programs}
        if sys.platform == "win32" and any(path.lower().endswith(_BATCH_FILES) for path in self._paths.values()):
            self._check_for_batch_file(variables)

    def _check_for_batch_file(self, variables: Variables) -> None:
        """Windows runs these through its shell, whatever we ask."""
        used = {part.name for form in self._forms[1:] for part in form.parts if isinstance(part, Placeholder)}
        for entry in variables.entries:
            for option in entry.options or () if used & {entry.name, *entry.column_names()} else ():
                if not _SPECIAL_IN_BATCH.isdisjoint(str(option)):
                    raise ValueError(
                        f"Program: a batch file would not take {shown(option)} as text. Pass it in a template instead"
                    )

    def filled(self, values: Mapping[str, Any]) -> list[str]:
        program, *arguments = (form.filled(values) for form in self._forms)
        return [self._paths[program], *arguments]


def _start(words: list[str], **options: Any) -> subprocess.Popen[bytes]:
    try:
        with _STARTING:
            return subprocess.Popen(words, **options)
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ENOEXEC) and os.path.isfile(words[0]):
            error.strerror = "Not a program, or a script whose #! line is missing, is wrong or has a Windows line end"
        raise


def write_script(words: list[str], folder: Path, stdin: str | None) -> None:
    """What `run` does, for a POSIX shell. The exit code's file is empty while the solver runs."""
    line = shlex.join([os.path.join(".", words[0]), *words[1:]])
    text = (
        f'#!/bin/sh\ncd -- "$(dirname -- "$0")" >/dev/null && : >{EXIT_CODE} || exit\n'
        f"{line} <{shlex.quote(stdin or '/dev/null')} >{STDOUT} 2>{STDERR}\n"
        f"code=$?\necho $code >{EXIT_CODE}\nexit $code\n"
    )
    (draft := folder / f"{SCRIPT}.part").write_bytes(os.fsencode(text))
    draft.chmod(draft.stat().st_mode | stat.S_IXUSR)
    draft.replace(folder / SCRIPT)


def run(words: list[str], folder: Path, stdin: str | None, mark: str) -> int:
    """Returns the exit code. If the wait is interrupted, it ends the solver with all that this has started."""
    variables = os.environ | {"PWD": str(folder), mark: str(os.getpid())}
    with (
        open(os.devnull if stdin is None else folder / stdin, "rb") as typed,
        open(folder / STDOUT, "wb") as stdout,
        open(folder / STDERR, "wb") as stderr,
    ):
        solver = _start(
            [str(folder / words[0]), *words[1:]],
            cwd=folder,
            env=variables,
            stdin=typed,
            stdout=stdout,
            stderr=stderr,
        )
    try:
        return solver.wait()
    except BaseException:
        process_tree.end_processes(mark, {}, os.getpid())
        solver.kill()
        solver.wait()
        raise
