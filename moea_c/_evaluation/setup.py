"""The argument `setup`: a function that is called once in each process or thread that evaluates."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# An executor sends each request with its own pickle, and never says that a run has ended. So a process keeps the
# results of its latest runs, of which several may share it at once.
_MOST_RUNS = 4
_of_runs: dict[str, Setup] = {}
_lock = threading.Lock()


class Setup:
    def __init__(self, function: Callable[[], Any], run: str | None = None) -> None:
        self._function, self._run, self._own = function, run or os.urandom(8).hex(), threading.local()

    def result(self) -> Any:
        if not hasattr(self._own, "result"):
            self._own.result = self._function()
        return self._own.result

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._function, self._run)


def _received(function: Callable[[], Any], run: str) -> Setup:
    with _lock:
        setup = _of_runs[run] = _of_runs.pop(run) if run in _of_runs else Setup(function, run)
        if len(_of_runs) > _MOST_RUNS:
            del _of_runs[next(iter(_of_runs))]
        return setup


@dataclass(frozen=True)
class WithSetup:
    fun: Callable[..., Any]
    setup: Setup

    def __call__(self, /, *args: Any, **named: Any) -> Any:
        return self.fun(self.setup.result(), *args, **named)
