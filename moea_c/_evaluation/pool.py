"""From the arguments `workers` and `timeout` to the workers of a run."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from typing import Any

from .._tables import inputs
from .cluster import DaskCluster
from .evaluators import CompiledEvaluator
from .processes import Processes
from .workers import Borrowed, Task, Threads, Workers

_MOST_WORKERS = 4096


def checked_timeout(timeout: float | None) -> float | None:
    if timeout is not None and not inputs.real(timeout, "timeout") > 0:
        raise ValueError(f"timeout must be a positive number of seconds, or None; got {timeout}")
    return None if timeout is None or math.isinf(timeout) else float(timeout)


def _count(workers: Any) -> int:
    try:
        count = inputs.whole(workers, "workers", -1, _MOST_WORKERS)
    except TypeError:
        raise TypeError(
            f"workers must be a count, a concurrent.futures.Executor or a Dask client; got {inputs.shown(workers)}"
        ) from None
    if count == 0:
        raise ValueError("workers must be at least 1, or -1 for all cores; got 0")
    if count == -1:
        from loky import cpu_count

        count = cpu_count()
    return count


def open_workers(workers: Any, task: Task, timeout: float | None, fallback_size: int) -> Workers | None:
    """None stands for this thread alone."""
    is_dask = hasattr(workers, "get_executor") and hasattr(workers, "nthreads")
    if is_dask or isinstance(workers, Executor):
        if timeout is not None:
            raise ValueError(
                f"timeout cannot be used with a {type(workers).__name__}, since we cannot kill its workers. Give "
                "workers a number of processes, or limit the time inside fun, as subprocess.run(..., timeout=) does"
            )
        return DaskCluster(workers, task) if is_dask else Borrowed(workers, task, fallback_size)
    count = _count(workers)
    if count == 1 and timeout is None:
        return None
    if not isinstance(task.evaluator, CompiledEvaluator):
        return Processes(count, task, timeout)
    if timeout is not None:
        raise ValueError(
            "timeout cannot be used with a compiled function, since it runs in threads, which cannot be killed. "
            "Pass a Python function that loads and calls it: that runs in processes"
        )
    return Threads(count, task)
