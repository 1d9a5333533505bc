"""One evaluation by an external solver: its folder, its run and its answer."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import re
import signal
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._native.core import constants
from ..._problem.definition import Definition
from ..._problem.extras import FOLDER, record_of, shortened, text_of
from ..._tables.inputs import Floats, shown, warn
from ..._tables.messages import MisfitError
from .. import process_tree
from ..answer import Answer
from ..calling import CHECK, Call, evaluation_number
from ..evaluators import STOPPED, STOPPED_CODES, PointEvaluator
from . import command, complaints, folders
from .assumptions import Assumptions, Copies, Evidence
from .folders import Folders
from .lines import read_lines
from .outputs import NO_OUTPUT, RESULTS, NoOutputError, Reader
from .placeholders import Checker, values_of
from .rounding import Rounding
from .settings import Settings
from .template import Template

_WINDOWS_CRASH = 0x80000000  # such codes are looked up in hexadecimal
_ABOUT_CONVERGENCE = re.compile("converg|diverg", re.IGNORECASE)


class NoFailureError(Exception):
    """An evaluation has ended in a way that says nothing of its design, so `on_error` does not apply."""

    def __init__(self, **facts: Any) -> None:
        self.answer = Answer.nothing(**facts)


@dataclass
class Report:
    """What an evaluation has to say beside its outputs."""

    error: str | None = None
    seconds: float | None = None  # of a solver that had finished before the run was resumed
    is_unfinished: bool = False  # its error could also mean that the solver has yet to write an output
    assumptions: Assumptions = field(default_factory=Assumptions)

    def line(self, seconds: float) -> str:
        """For the folder's mark, since a later run cannot see which files the solver has left untouched."""
        return f"{seconds!r} {json.dumps(vars(self.assumptions))}"

    def restore(self, line: str) -> None:
        seconds, _, assumed = line.partition(" ")
        self.seconds, self.assumptions = float(seconds), Assumptions(**json.loads(assumed or "{}"))


def _about_exit(code: int) -> str:
    with contextlib.suppress(ValueError):
        return f"ended by {signal.Signals(-code).name}"
    return f"exit code 0x{code:X}" if code >= _WINDOWS_CRASH else f"exit code {code}"


class Runner:
    """Making it checks all that can be checked before the first evaluation. `begin` must follow."""

    def __init__(self, program: Settings, definition: Definition) -> None:
        if definition.obj_names is None:
            raise TypeError("obj_names is required with a Program: it says which of its outputs are the objectives")
        if definition.n_constraints and definition.constraint_names is None:
            raise TypeError("with a Program, name the constrained outputs in constraints, in place of n_constraints")
        self._program, self._variables = program, definition.variables()
        self._root, checker = Path(program.folder).absolute(), Checker(self._variables)
        if os.path.lexists(self._root) and not self._root.is_dir():
            raise NotADirectoryError(f"Program: the folder {self._root} is a file")
        self._template = Template(program.template, {self._root.resolve()}, checker)
        if program.template is not None and Path(program.template).resolve() == self._root.resolve():
            raise ValueError("Program: folder must not be the template itself")
        for name in (*folders.OWN_FILES, RESULTS):  # left there by a trial run
            self._template.leave_out(name)
        self._command = command.Command(program.command, checker, self._template, self._variables)
        if unused := list(checker.unused()):
            raise ValueError(
                f"Program: neither the command nor the template uses the variable {shown(unused)[1:-1]}. Write "
                f"{{{{{unused[0]}}}}} where its value belongs; a binary file is not filled in"
            )
        self._stdin = None if program.stdin is None else os.fspath(program.stdin)
        if self._stdin is not None and not (
            self._template.has(self._stdin) and self._template.source_of(self._stdin).is_file()
        ):
            raise FileNotFoundError(
                f"Program: stdin is {self._stdin!r}, which the evaluation's folder lacks. Give the name of a file of "
                "the template"
            )
        definition.operators.rounding = Rounding(checker.uses(), definition) or None
        self._reader, self._fail_if, self.evidence = Reader(definition), program._failure_pattern(), Evidence()
        self._constant_files = self._template.constant_files() if program.read else []
        self._wanted = (*definition.obj_names, *(definition.constraint_names or ()))
        self.folders, self._call = Folders(self._root, ""), os.urandom(8).hex()
        called = hashlib.sha256(repr((program.command, self._stdin)).encode(errors="replace")).hexdigest()
        solver = {"the command": called, **self._template.digests()}
        definition.facts |= {"run": self._call, "solver": solver, "has_read": program.read is not None or None}

    @property
    def mark(self) -> str:
        """The variable in the environment by which its solvers are found."""
        return f"MOEA_C_SOLVER_{self._call.upper()}"

    def begin(self, run: str) -> None:
        """`run` is the study's name for its folders."""
        self.folders = Folders(self._root, run)

    def _inputs(self, x: Floats) -> tuple[list[str], dict[Path, bytes], str]:
        """The command, the files with placeholders, and a digest of both."""
        values = values_of(self._variables, x)
        words, contents = self._command.filled(values), self._template.contents(values)
        digest = hashlib.sha256(repr((words, sorted(contents.items()))).encode(errors="replace")).hexdigest()
        return words, contents, digest

    def fill_for_job(self, number: int, x: Floats) -> Path:
        """The script comes last, so a folder that has it is complete. A job may be at work in such a one."""
        words, contents, digest = self._inputs(x)
        folder = self.folders.latest(number, digest)
        if not folder or not (folder / folders.SCRIPT).exists():
            folder, success = self.folders.take(number, digest)
            if not success:
                self._template.copy_to(folder, contents)
            command.write_script(words, folder, self._stdin)
        return folder

    def untouched_in(self, folder: Path) -> Copies:
        """For a folder that another process has filled."""
        untouched = (name for name in self._constant_files if self._template.is_copied_to(folder, name))
        return Copies(folder, untouched, self._template.filled_files())

    def __call__(self, x: Floats, report: Report) -> dict[str, Any]:
        number = evaluation_number()
        try:
            words, contents, digest = self._inputs(x)
            folder, success = self.folders.take(number, digest)
            start, code, copies = time.perf_counter(), 0, Copies(folder, (), ())
            if success:
                report.restore(success)
            else:
                self._template.copy_to(folder, contents)
                copies = Copies(folder, self._constant_files, contents)
                code = command.run(words, folder, self._stdin, self.mark)
        except (OSError, ValueError) as error:  # the folder could not be made, or the solver not be started
            raise NoFailureError(error=error) from None
        if code in STOPPED_CODES:
            raise NoFailureError(setback=STOPPED)
        answer = self.outcome(folder, code, copies, report)
        if report.error:
            return answer | self.naming(folder)
        if self._program.keep == "failed" or number == CHECK:
            with contextlib.suppress(OSError):  # the evaluation must not be lost for that
                folders.remove(folder)
                return answer
        if not success:
            with contextlib.suppress(OSError):
                self.folders.mark_success(folder, report.line(time.perf_counter() - start))
        return answer | self.naming(folder)

    def outcome(self, folder: Path, code: int, copies: Copies, report: Report) -> dict[str, Any]:
        """The answer of a solver that has exited with that code. The report gets its error."""
        answer, faults = self._read(folder, copies, report) if code == 0 else (self.no_values(), [_about_exit(code)])
        if faults:
            report.error = self.about_failure(folder, "; ".join(faults))
        return answer

    def no_values(self) -> dict[str, Any]:
        return dict.fromkeys(self._wanted)

    def _from_files(self, folder: Path, copies: Copies) -> dict[str, Any]:
        try:
            with copies.watching():
                given = (
                    self._program.read(folder) if self._program.read else self._reader.read_results(folder / RESULTS)
                )
        except FileNotFoundError as error:
            raise NoOutputError(f"there is no file {error.filename}" if error.filename else error) from None
        except Exception as error:
            vars(error).setdefault("__notes__", []).append(f"It was raised while {folder} was read.")
            raise
        if given is not None and not isinstance(given, Mapping) and not hasattr(given, "to_dict"):
            raise NoFailureError(error=TypeError(f"Program: read must return a dict of outputs; got {shown(given)}"))
        return dict(() if given is None else given)

    def _read(self, folder: Path, copies: Copies, report: Report) -> tuple[dict[str, Any], list[str]]:
        """The answer of a solver that has exited with 0, and its faults."""
        stdout, stderr = complaints.lines_of(folder / folders.STDOUT), complaints.lines_of(folder / folders.STDERR)
        if self._fail_if and (fault := complaints.stated_complaint(self._fail_if, stdout, stderr)):
            return self.no_values(), [fault]
        places = None
        if self._program.read or (folder / RESULTS).is_file():
            try:
                given = self._from_files(folder, copies)
            except NoOutputError as error:
                report.is_unfinished = True
                return self.no_values(), [str(error)]
        else:
            given, places = read_lines(stdout, self._reader.meant_by)
        labels = self._reader.labels(given, report.assumptions)
        answer, faults = self._reader.answer(given, labels)
        fault = copies.fault(report.assumptions)
        report.is_unfinished = bool(fault)
        if not (fault or self._fail_if or any(map(_ABOUT_CONVERGENCE.search, self._wanted))):  # or its user limits that
            last = None if places is None else max((places[label] for label in labels), default=0)
            fault = complaints.usual_complaint(stdout, stderr, last, given)
        if fault:
            return {label: None if label in labels.values() else value for label, value in answer.items()}, [fault]
        report.is_unfinished = any(fault.startswith(NO_OUTPUT) for fault in faults)
        return answer, faults

    def naming(self, folder: Path) -> dict[str, Any]:
        """The extra that names an evaluation's folder."""
        return {FOLDER: os.path.join(self._program.folder, folder.name)}

    def about_failure(self, folder: Path, cause: str) -> str:
        """The error of an evaluation, with its folder and the end of its printout."""
        tail = "" if cause.startswith(complaints.SAYS) else complaints.tail(folder)
        return f"{cause}, in {self.naming(folder)[FOLDER]}{tail}"


@dataclass(frozen=True)
class ProgramEvaluator(PointEvaluator):
    fun: Runner

    @contextlib.contextmanager
    def running(self, is_fresh: bool) -> Iterator[None]:
        """No solver outlives it, unless it ends in good order."""
        self.fun.folders.root.mkdir(parents=True, exist_ok=True)
        self.fun.folders.remove_check()
        if is_fresh and self.fun.folders.has_others():
            warn(
                f"{self.fun.folders.root} holds the folders of another run. They stay as they are, and where a name "
                "is taken, this run's folder gets a suffix such as -2"
            )
        watchdog = process_tree.start_watchdog(self.fun.mark)
        try:
            yield
        except BaseException:
            process_tree.end_processes(self.fun.mark, {})
            raise
        finally:
            watchdog.kill()
            watchdog.wait()

    def evaluate(self, X: Floats, n_obj: int | None, deadline: float, call: Call) -> Answer:
        """Only the first design, so that whatever is wrong with the answer is that design's."""
        report = Report()
        answer = PointEvaluator.evaluate(replace(self, args=(report,)), X[:1], n_obj, deadline, call)
        if len(answer.F) and report.error:
            answer.errors = [shortened(report.error)]
        elif len(answer.F) and not answer.errors:
            answer.assumptions = report.assumptions
            answer.times = answer.times if report.seconds is None else np.array([report.seconds])
        return answer

    def vetted(self, answer: Answer) -> Answer:
        if (own := answer.assumptions) is None:
            return answer
        record = record_of(answer.extras[0] if answer.extras else None)
        if fault := self.fun.evidence.fault_of(own):
            raise MisfitError(fault)
        if not answer.failed()[0] and (earlier := self.fun.evidence.add(own, record.get(FOLDER, "an evaluation"))):
            answer.error = ValueError(
                f"Program: an earlier evaluation was misread, as {record.get(FOLDER, 'a later one')} shows: {earlier}. "
                "Keep old outputs out of the template, let the solver print every output, and start a new study in "
                "another folder"
            )
        return answer

    def after_misfit(self, answer: Answer, error: MisfitError) -> Answer:
        name = record_of(answer.extras[0] if answer.extras else None).get(FOLDER)
        failure = replace(self._failure(answer.F.shape[1], str(error)), times=answer.times)
        return self._in_folder(failure, self.fun.folders.root / Path(name).name if name else None)

    def cut_off(self, id: int, n_obj: int | None, cause: str, timeout: float | None = None) -> Answer:
        folder = self.fun.folders.find(CHECK if id == constants.CHECK else id)
        return self._in_folder(super().cut_off(id, n_obj, cause, timeout), folder)

    def _after_error(self, error: BaseException, n: int, n_obj: int | None) -> Answer:
        if isinstance(error, NoFailureError):
            return error.answer
        answer = super()._after_error(error, n, n_obj)  # a failure, if the user's `read` has raised
        return self._in_folder(answer, self.fun.folders.find(evaluation_number())) if answer.errors else answer

    def _in_folder(self, answer: Answer, folder: Path | None) -> Answer:
        """A failure with its folder, and with the end of the printout in its error."""
        if folder and answer.errors and (cause := answer.errors[0]):
            answer.errors = [shortened(self.fun.about_failure(folder, cause))]
            answer.extras = [text_of(self.fun.naming(folder))]
        return answer
