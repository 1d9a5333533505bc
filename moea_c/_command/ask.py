"""`moea-c ask`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import moea_c as mc

from .study_file import StudyFile
from .terminal import DONE, SPENT, escaped, print_rows, remark


def _standing(optimizer: mc.Optimizer) -> tuple[int, dict[int, Any]]:
    """The number of evaluations and the pending designs by id, both of one moment, though other jobs may be telling."""
    while True:
        n_evals, pending = optimizer.n_evals, optimizer.pending
        if optimizer.n_evals == n_evals:
            assert pending.ids is not None
            return n_evals, dict(zip(pending.ids.tolist(), pending.X, strict=True))


def _hand_out(optimizer: mc.Optimizer, budget: float, n: int | None, again: bool) -> tuple[dict[int, Any], bool]:
    """Designs by id, and whether no further one is left.

    Jobs that ask at the same moment all see the same room. So the lowest ids get it, and each job cancels its others.
    """
    n_evals, pending = _standing(optimizer)
    old = list(pending)[:n] if again else []
    wanted = (n or (0 if again else 1)) - len(old)
    count = int(max(0, min(wanted, budget - n_evals - len(pending))))
    new = optimizer.ask(count, return_ids=True)[1].tolist() if count else []
    n_evals, pending = _standing(optimizer)
    within = {id for place, id in enumerate(pending) if n_evals + place < budget}
    if surplus := [id for id in new if id in pending and id not in within]:
        optimizer.cancel(ids=surplus)
    return {id: pending[id] for id in old + new if id in within}, len(new) < count or n_evals + len(pending) >= budget


def _filled(optimizer: Any, ids: Iterable[int]) -> Iterator[tuple[int, Path]]:
    """The folders of those designs that no job has told meanwhile."""
    for id in ids:
        try:
            yield id, optimizer.fill(id)
        except ValueError:
            if id in optimizer.pending.ids:
                raise


def _text(value: Any) -> str:
    """As a placeholder would have it. A variable that does not apply has none."""
    if isinstance(value, np.ndarray):
        return " ".join(map(_text, value.tolist()))
    return "" if value is None else str(value)


def _fields(design: dict[str, Any]) -> list[str]:
    return [escaped(f"{name}={_text(value)}") for name, value in design.items()]


def ask(file: str, n: int | None, pending: bool) -> int:
    """Hand out designs within max_evals. Each gets a line with its id, a tab, and its folder or its values."""
    study = StudyFile(file)
    with study.entered():
        optimizer = study.optimizer()
        designs, is_spent = _hand_out(optimizer, study.arguments.get("max_evals", math.inf), n, pending)
        if study.program:
            rows = [[str(id), str(study.path.parent / folder)] for id, folder in _filled(optimizer, designs)]
        else:
            rows = [[str(id), *_fields(optimizer.decode([x])[0])] for id, x in designs.items()]
    if is_spent and not rows:
        remark(f"no design is left to hand out: {optimizer.n_evals:,} are told, and {optimizer.n_pending:,} pending")
        return SPENT
    print_rows(rows)
    return DONE
