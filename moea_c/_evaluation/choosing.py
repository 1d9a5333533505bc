"""From the arguments of `minimize` to the evaluator that calls `fun`, and to the workers that run it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._problem.definition import Definition
from .._tables import inputs
from . import calling, pymoo_problem
from .calling import Setup, WithSetup
from .cluster import DaskCluster
from .compiled import find_compiled
from .derivatives import Jac
from .evaluators import BatchEvaluator, CompiledEvaluator, Evaluator, PointEvaluator
from .processes import Processes
from .program import Program
from .program.evaluator import ProgramEvaluator, Runner
from .ranks.settings import Ranks, load_mpi
from .ranks.undeclared import refuse_undeclared_ranks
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
    jac: Any,
    comm: Setup | None,
) -> Evaluator:
    """`comm` gives the communicator of this rank's group, in a run on `Ranks`."""
    if not isinstance(signature.args, tuple | list):
        raise TypeError(f"args must be a tuple, such as (value,); got {inputs.shown(signature.args)}")
    args = tuple(signature.args)
    skip = inputs.choice(on_error, "on_error", ("raise", "skip")) == "skip"
    if setup is not None and not callable(setup):
        raise TypeError(f"setup must be a function without arguments, or None; got {inputs.shown(setup)}")
    once = None if setup is None else Setup(_with_comm(setup, comm))
    is_recorded = journalled or definition.history is not False
    common = (definition.variables(), definition.outputs(), skip, journalled, is_recorded, once)
    vectorized, by_name = inputs.boolean(signature.vectorized, "vectorized"), inputs.boolean(signature.named, "named")
    in_processes = not isinstance(workers, int) or timeout is not None
    pointers = (fun._address(), 0) if isinstance(fun, BuiltIn) else find_compiled(fun, args)
    is_foreign = pointers or isinstance(fun, Program) or pymoo_problem.is_pymoo_problem(fun)
    if comm and is_foreign:
        raise TypeError(
            "Ranks needs a Python function as fun, which gets a communicator as its first argument. For a Program, "
            "pass a number of workers or an MPIPoolExecutor. Call anything else from a function of your own"
        )
    if comm and timeout is not None:
        raise ValueError("timeout cannot be used with Ranks, since we cannot kill a rank. Limit the time inside fun")
    if not comm and isinstance(workers, int):
        refuse_undeclared_ranks(fun, args, setup, jac)
    if once and is_foreign:
        raise TypeError("setup needs a Python function as fun, which gets its result as its first argument")
    if definition.jac and is_foreign:
        raise TypeError(
            "jac needs a Python function as fun, and not a Program, a compiled function or a problem. Call that "
            "from a function of your own, which adds the derivatives"
        )
    if isinstance(fun, Program):
        if vectorized or args:
            raise TypeError("a Program runs one design at a time and takes no args: leave out vectorized and args")
        return ProgramEvaluator(*common, Runner(fun, definition), ())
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
    else:
        fun = _for_designs(_with_comm(fun, comm), "fun", args, once, definition)
    dfun = _for_designs(_with_comm(jac, comm), "jac", args, once, definition) if callable(jac) else None
    derivatives = Jac(dfun, args, common[0], skip) if definition.jac else None
    return (BatchEvaluator if vectorized else PointEvaluator)(*common, fun, args, jac=derivatives)


def _with_comm(function: Callable[..., Any], comm: Setup | None) -> Callable[..., Any]:
    return WithSetup(function, comm, "its group's communicator") if comm else function


def call_estimate_like_fun(
    definition: Definition, stated: Signature, evaluator: Evaluator, workers: Any, setup: Any
) -> None:
    """On `Ranks` only the first calls it, as a group of one with a setup of its own."""
    if estimate := definition.estimate:
        args, comm = tuple(stated.args), Setup(lambda: load_mpi().COMM_SELF) if isinstance(workers, Ranks) else None
        once = Setup(_with_comm(setup, comm)) if comm and evaluator.setup else evaluator.setup
        function = _for_designs(_with_comm(estimate.stated[0], comm), "estimate", args, once, definition)
        estimate.call_as(function, args, stated.vectorized)


def _for_designs(
    function: Callable[..., Any], name: str, args: tuple[Any, ...], setup: Setup | None, definition: Definition
) -> Callable[..., Any]:
    """`fun`, `jac` or `estimate`, as a function of a design and the args."""
    function = WithSetup(function, setup) if setup else function
    if not definition.named:
        calling.check_plain(function, args, name)
        return function
    if not isinstance(definition.bounds, Mapping):
        raise TypeError("named=True needs a dict as bounds, whose keys are the names of fun's parameters")
    return calling.with_names(function, args, definition.variables(), name)


def has_jac(jac: Any) -> bool:
    if not (jac is None or callable(jac) or isinstance(jac, bool | np.bool_)):
        raise TypeError(
            f"jac must be True, False or a function; got {inputs.shown(jac)}. For finite differences, leave it out"
        )
    return callable(jac) or bool(jac)


def checked_timeout(timeout: float | None) -> float | None:
    if timeout is not None and not inputs.real(timeout, "timeout") > 0:
        raise ValueError(f"timeout must be a positive number of seconds, or None; got {timeout}")
    return None if timeout is None or math.isinf(timeout) else float(timeout)


def _count(workers: Any) -> int:
    try:
        count = inputs.whole(workers, "workers", -1, _MOST_WORKERS)
    except TypeError:
        raise TypeError(
            "workers must be a count, a concurrent.futures.Executor, a Dask client or Ranks; got "
            + inputs.shown(workers)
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
