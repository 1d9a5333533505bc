"""`moea-c tell`."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Sequence
from typing import Any

import moea_c as mc

from .study_file import StudyFile
from .terminal import DONE, UNFINISHED, remark


def _output(name: str, text: str) -> float | list[float]:
    with contextlib.suppress(ValueError):
        if numbers := [float(word) for word in text.split()]:
            return numbers if len(numbers) > 1 else numbers[0]
    raise ValueError(f"{name} must be a number such as 1.5e-3, or several with spaces between them; got {text!r}")


def _extra(text: str) -> Any:
    """A number only if that keeps its spelling, unlike 007."""
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            if str(kind(text)) == text:
                return kind(text)
    return text


def _stem(name: str) -> str:
    return name.partition("[")[0].strip().casefold()


def _values(pairs: Sequence[str], outputs: Collection[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not name or not equals:
            raise ValueError(f"{pair!r} is not name=value. The outputs are {', '.join(outputs)}")
        if name in values:
            raise ValueError(f"{name} is given twice")
        values[name] = _output(name, text) if _stem(name) in map(_stem, outputs) else _extra(text)
    if missing := [name for name in outputs if _stem(name) not in map(_stem, values)]:
        raise ValueError(f"there is no value for {', '.join(missing)}. Give nan for an output that the design lacks")
    return values


def _outputs(optimizer: mc.Optimizer) -> list[str]:
    result = optimizer.result()
    return [*result.obj_names, *result.constraint_names]


def tell(file: str, id: int, values: Sequence[str], failed: bool) -> int:
    """Record a design's outputs: those in its folder, or those that are given."""
    study = StudyFile(file)
    if not study.checkpoint.exists():
        raise ValueError(f"{study.checkpoint} does not exist, so no design has been handed out")
    with study.entered():
        if values and failed:
            raise ValueError("give either values or --failed")
        if not (values or failed or study.program):
            raise ValueError("without a [program] there is no folder to read: give name=value for each output")
        optimizer = study.optimizer()
        if values:
            optimizer.tell(ids=id, F=[_values(values, _outputs(optimizer))])
        elif study.program:
            try:
                if error := optimizer.collect(id, failed=failed):
                    remark(f"the design {id} has failed: {error}")
            except BlockingIOError as unfinished:
                remark(f"{unfinished}. If it never will have one, tell it with --failed")
                return UNFINISHED
        elif id in optimizer.pending.ids or (history := optimizer.result().history) is None or id not in history.ids:
            optimizer.tell(ids=id, F=[dict.fromkeys(_outputs(optimizer))])
    return DONE
