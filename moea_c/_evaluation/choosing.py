"""From the arguments of `minimize` to the evaluator that calls `fun`, and to the workers that run it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from .._problem.definition import Definition
from .._tables import inputs
from . import calling, pymoo_problem
from .calling import Setup, WithSetup
from .cluster import DaskCluster
from .compiled import find_compiled
from .evaluators import BatchEvaluator, CompiledEvaluator, Evaluator, PointEvaluator
from .processes import Processes
from .program import Program
from .program.evaluator import ProgramEvaluator, Runner
from .signature import BuiltIn, Signature
from .workers import Borrowed, Task, Threads, Workers

_MOST_WORKERS = 4096


def completed_by_fun(fun: Any, stated: Signature, constraint_names: Sequence[str] | None) -> Signature:
    """With what a test problem or a pymoo problem states itself."""
    if pymoo_problem.is_pymoo_problem(fun):
        return pymoo_problem.signature_of(fun, stated)
    return fun._signature(stated, constraint_names) if isinstance(fun, BuiltIn) else stated


def choose_evaluator(
    fun: Any,
    signature: Signature,
    definition: Definition,
    *,
    on_error: str,
    journalled: bool,
    workers: Any,
    timeout: float | None,
    setup: Any,
) -> Evaluator:
    if not isinstance(signature.args, tuple | list):
        raise TypeError(f"args must be a tuple, such as (value,); got {inputs.shown(signature.args)}")
    args = tuple(signature.args)
    skip = inputs.choice(on_error, "on_error", ("raise", "skip")) == "skip"
    if setup is not None and not callable(setup):
        raise TypeError(f"setup must be a function without arguments, or None; got {inputs.shown(setup)}")
    once = None if setup is None else Setup(setup)
    is_recorded = journalled or definition.history is not False
    common = (definition.variables(), definition.outputs(), skip, journalled, is_recorded, once)
    vectorized, by_name = inputs.boolean(signature.vectorized, "vectorized"), inputs.boolean(signature.named, "named")
    in_processes = not isinstance(workers, int) or timeout is not None
    pointers = (fun._address(), 0) if isinstance(fun, BuiltIn) else find_compiled(fun, args)
    if once and (pointers or isinstance(fun, Program) or pymoo_problem.is_pymoo_problem(fun)):
        raise TypeError("setup needs a Python function as fun, which gets its result as its first argument")
    if isinstance(fun, Program):
        if vectorized or args:
            raise TypeError("a Program runs one design at a time and takes no args: leave out vectorized and args")
        return ProgramEvaluator(*common, Runner(fun, definition), ())
    if once and callable(fun):
        fun = WithSetup(fun, once)
    if pointers and by_name:
        raise TypeError("named=True needs a Python function; a compiled one gets the matrix X")
    if isinstance(fun, BuiltIn) and in_processes:  # through Python, in which form it can be pickled
        return BatchEvaluator(*common, fun, ())
    if pointers:
        if signature.n_obj is None and definition.obj_names is None:
            raise TypeError("n_obj is required with a compiled function")
        return CompiledEvaluator(*common, *pointers, (fun, args))
    if pymoo_problem.is_pymoo_problem(fun):
        fun = pymoo_problem.PymooCall.of(fun, definition)
        if workers != 1 or timeout is not None:
            fun = fun.with_plain_loop()
        elif pymoo_problem.has_runner(fun.problem):
            return pymoo_problem.RunnerEvaluator(*common, fun, args)
    elif not callable(fun):
        raise TypeError(f"fun must be callable, a compiled function or a problem; got {inputs.shown(fun)}")
    elif by_name:
        if not isinstance(definition.bounds, Mapping):
            raise TypeError("named=True needs a dict as bounds, whose keys are the names of fun's parameters")
        fun = calling.with_names(fun, args, definition.variables())
    else:
        calling.check_plain(fun, args)
    return (BatchEvaluator if vectorized else PointEvaluator)(*common, fun, args)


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
