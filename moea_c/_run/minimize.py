"""`minimize`: checks its arguments, and assembles a run."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, Literal

from .._evaluation.choosing import (
    call_estimate_like_fun,
    checked_timeout,
    choose_evaluator,
    completed_by_fun,
    has_jac,
)
from .._evaluation.program import Program
from .._evaluation.ranks import Ranks
from .._evaluation.signature import BuiltIn, Signature
from .._problem.algorithms import Algorithm, Surrogate
from .._problem.bounds import Bounds
from .._problem.definition import Definition
from .._problem.estimate import Estimate
from .._problem.limits import Constraints
from .._problem.operators import PrecheckFunction, RepairFunction
from .._problem.region import Region
from .._results.result import Result
from .._study.optimizer import earlier_study
from .._study.start import Start
from .._tables import inputs
from .._tables.inputs import FilePath, Seed
from .._tables.labels import PerName
from .budget import Budget
from .interrupts import Interrupts
from .running import Run
from .team import Team


def minimize(
    fun: Any,
    bounds: Bounds | None = None,
    *,
    algorithm: Algorithm | None = None,
    vectorized: bool = False,
    args: Sequence[Any] = (),
    n_obj: int | None = None,
    n_constraints: int = 0,
    n_equalities: int = 0,
    equality_tol: float | None = None,
    maximize: PerName = False,
    integrality: PerName | None = None,
    region: Region | None = None,
    x0: Any = None,
    f0: Any = None,
    g0: Any = None,
    max_evals: int | None = None,
    max_generations: int | None = None,
    max_time: float | None = None,
    tol: float | None = None,
    seed: Seed = None,
    workers: Any = 1,
    asynchronous: bool = False,
    on_error: Literal["raise", "skip"] = "raise",
    checkpoint: FilePath | None = None,
    callback: Callable[[Result], object] | None = None,
    history: bool | None = None,
    progress: bool | None = None,
    obj_names: Sequence[str] | None = None,
    timeout: float | None = None,
    named: bool = False,
    constraint_names: Sequence[str] | None = None,
    linear: Any = None,
    repair: RepairFunction | None = None,
    noisy: bool | None = None,
    constraints: Constraints | None = None,
    precheck: PrecheckFunction | None = None,
    setup: Callable[[], Any] | None = None,
    jac: bool | Callable[..., Any] = False,
    estimate: Callable[..., Any] | None = None,
    max_estimates: int | None = None,
) -> Result:
    """Find the Pareto front of `fun`.

    The first limit that is met stops the run; with none given, that is 25,000 evaluations. If an exception, Ctrl-C or
    SIGTERM ends it instead, the exception's `result` attribute holds the front so far (`moea_result`, if it has a
    `result` of its own). That of SIGTERM is both a `KeyboardInterrupt` and a `SystemExit`. These signals are handled
    only during a run on the main thread, and never in place of a handler of yours.

    A problem may have up to 1,000,000 variables, 1,000 objectives and 1,000,000 constraints. A population or a batch
    may have 10,000,000 designs, as long as all designs held at once have at most 1e9 values. More raises `ValueError`.

    Whatever has a value per variable, objective or constraint may carry labels, as dicts, namedtuples, structured
    arrays, tables and lists of records do.

    - Labels are matched to your names in any order. Letter case and outer spaces do not matter, unless two names differ
      only so. Only input without labels, or with numbers for labels, is read by position.
    - A name that is missing from the labels is an error, except in `maximize`, `integrality`, a `Region` and weights.
    - Rows are paired by position, and two tables that have the same index or designs in another order are an error.
    - An empty cell among the outputs is a failure, be it None, NaN, `pd.NA`, a null or a masked entry.
    - A name keeps its first unit: that in `bounds` or `constraints`, or else that of its first value. Quantities of
      pint or astropy are converted to it, a bare number is taken to be in it, and `fun` gets bare numbers. Where no
      name keeps a unit, as in a `Region`, a quantity is an error.

    The function:
        fun: Takes a design as a 1-D array and returns its objectives, or None or NaN if it failed. An infinite
            objective is an ordinary value. It may return a mapping or a pandas Series, whose further keys are kept as
            extras: numbers or texts, of up to 10,000,000 characters per design. One with only a text, such as
            `{"why": "diverged"}`, is a failure. It may also be a `Program`, a compiled function, a pymoo problem, or a
            problem from `mc.problems`.
        named: Call `fun(*args, name=value, ...)`, with a keyword per entry of `bounds`. With `vectorized`, each is an
            array with a row per design, in which a variable that does not apply is NaN, or None among options that are
            not all numbers.
        vectorized: Whether `fun` maps (n, n_var) designs to an (n, n_obj) array, or to a tuple or a dict of columns.
        args: Further arguments for `fun`. A compiled function takes one NumPy array, as its user data.
        setup: Is called once in each worker process or thread, or once here. `fun` gets its result as its first
            argument, or with `Ranks` as its second. It does not count towards `timeout`, and its error always ends the
            run.
        noisy: The same design may give other values. 60% of the evaluations then measure the best designs again, or few
            while models choose them, and the result holds their means, with `F_error`, `G_error` and `counts`. A design
            is listed only if it stays non-dominated and feasible when each value is made worse by three standard
            errors. None repeats one design to find out, and one more on resuming, to see that `fun` is the same: values
            agree within 0.1% of an output's spread, and noise is more than 1%. False repeats nothing, and is the
            default for `mc.problems`.

    A compiled function's signature is checked, except for a ctypes function without `argtypes`. An exception in a
    numba, ctypes, cffi or Cython function is raised, though those tools would only print it.

    A pymoo problem gets the values of `X` as `float64`, or as `bool` or `int64` if its `vtype` asks for these and they
    can hold every design. Its `Choice` may hold anything: where `mc.Choice` would refuse the options, `X` holds the
    index, and tables show a label such as `1: cos`. The remote workers of its `elementwise_runner` need moea-c
    installed.

    The variables:
        bounds: A list with an entry per variable, or a dict that names them. Each is a (low, high) pair, a `Real`, an
            `Integer`, a `Choice`, a `Permutation` or a constant. A `scipy.optimize.Bounds` will do too.
        integrality: One bool, or one per variable: it takes whole numbers. A binary variable has bounds (0, 1).
        linear: `(A, low, high)`, a `scipy.optimize.LinearConstraint`, or a list of them, over the columns of `X`. Every
            design that is evaluated has `low <= A @ x <= high`. None leaves a side free; equal sides make an equality.
            Inequalities of continuous variables hold strictly, and all others to 1e-12 of the sum of the terms' sizes.
            There may be 2,000 rows; if they all share variables, the time to set up grows with the cube of their
            number. Rows that no design can meet are an error, and so is a variable with `when` in one.
        repair: Maps an (n, n_var) array of new designs to the ones to evaluate, store and report in their place. If it
            makes a variable with `when` apply, it should set that variable too.
        precheck: A cheap test of an (n, n_var) array of designs, or with `named` of an array per variable. It returns a
            bool per design, or values that must be <= 0 and are not just 0 and 1. A design that fails it is never
            evaluated. You get a warning if fewer than one in 1,000 pass, and an error if the first 100,000 all fail.

    A new design goes through variation, `linear`, `repair` and `precheck`, up to 64 at a time. It is dropped if it has
    been tried, but for rounding error, or if its repair has broken a linear constraint.

    The objectives and constraints:
        obj_names: The objectives' names in `fun`'s answer, tables and plots.
        n_obj: The number of objectives. It is learnt from the first answer, except from a compiled function.
        maximize: One bool, or one per objective, as in `{"yield": True}`. Every value shown keeps your sign.
        constraints: Limits on named outputs in their own units, as in `{"gain": (75, None), "lift": (1, 1)}`. None
            leaves a side free, and equal limits make an equality. An output and its limits may be vectors. A key may be
            an objective; the others name the columns of `G`, which holds them as `fun` gave them. Only an output with
            limits here, such as `(True, True)`, may be a bool.
        n_constraints: If above 0, `fun` returns (objectives, constraints). A design is feasible where all are <= 0.
            Where one is violated, the objectives and the other constraints may be None.
        constraint_names: The constraints' names, which also give `n_constraints`.
        n_equalities: How many of the last constraints must be 0 instead.
        equality_tol: How far from its target an equality may be. None is 1e-4, times the target's size where that is
            between 0 and 1.
        region: The part of the front to concentrate on. For its fractions, the front is taken to end where a gain in
            one objective costs over 50 times as much in the others, as shares of their ranges.

    Infeasible designs are compared by the sum of their violations, each divided by the worst violation of that limit in
    the population.

    What you know:
        jac: With True, `fun` returns a tuple (its usual answer, derivatives). A function gives them instead: it is
            called like `fun`, straight after it in the same worker, and only where they are needed. It needs
            `algorithm=None` or `Adaptive`, and a Python function as `fun`.
        estimate: Something much cheaper than `fun`, such as a coarse mesh or a formula, for models to lean on. It is
            called like `fun`, but always in this process, and returns any of the outputs: a dict of some, or all with
            None for those that it lacks. Each may be exact, rough or useless, which the run finds out; another scale or
            offset does no harm. A design that an exact one shows to be infeasible is not evaluated. Estimates are not
            evaluations, never reach the front, and may fail or raise. It needs `algorithm=None` or `Surrogate`, and no
            `jac`. With a `Program`, pass `named=True` to give it the variables by name.
        max_estimates: The most designs that `estimate` gets in the whole run, counting those in the checkpoint. Most of
            them go to the early designs. None allows 200 for each evaluation.
        x0: Designs to start from, a row each, or as dicts or a table with the variables' names. A variable that does
            not apply may be blank or have any value. Or an earlier study: a `Result`, an `Optimizer` or the path of
            either. All its evaluations are then matched by name and option, and judged by today's bounds and limits.
            Those with an option that is gone, or without a variable that applies today, are left out. Leaving out a
            variable that it varied is an error.
        f0: Their objectives, if known. They are then not counted, neither for the budget nor for `tol`, and at most one
            is evaluated again, as a control.
        g0: Their constraints, with `f0`.

    Derivatives are in your units and signs. Those of variables that are discrete or do not apply are ignored.

    - They may be an array or a sparse matrix, with a row per column of `F` and then of `G`, and a column per column of
      `X`; or a tuple of such blocks, as in `(dF, dG)`. If the values have labels in another order, an array could be
      read two ways, and is refused.
    - They may be a dict with a gradient per output, and a matrix for a vector. A gradient may be a dict by variable, in
      which one that is left out is 0.
    - With `vectorized` each array has a first axis for the designs, and a list has an item per design.
    - They are checked once, and wrong ones raise `ValueError`; a checkpoint resumes once they are mended. A NaN in
      them, or an exception in `jac`, does not lose the values. The exception ends the run unless `on_error="skip"`, and
      so does a start in which five designs need derivatives and get none.
    - Variables times outputs, with linear constraints, may be at most 10,000,000.

    A design with values counts as it stands if it is within 1% of the range past a bound, or beside a step or a numeric
    option; on a log scale that is the range of the logarithms. It may miss a linear constraint by 1% of its terms'
    sizes, or an equality by 5% if rounded shares explain that. Further off, it gives a warning and never reaches the
    front, but trains the models if it is within ten ranges of the bounds. A fraction for an integer, or a value that is
    near no option, is an error.

    The search, and when it stops:
        algorithm: None chooses by `max_evals`, the problem and `workers`. Below 5,000 evaluations and with a `Program`,
            models choose the first designs, which takes some milliseconds each; `Adaptive()` is quicker.
        seed: An int or a NumPy Generator. `result.seed` repeats a run that had none. The global generators of NumPy and
            Python are not used.
        max_evals: The exact number of evaluations, counting those in the checkpoint.
        max_generations: The number of batches. The first population counts as one.
        max_time: Seconds for this call. Evaluations that have begun are finished, and none starts later, except on
            another machine that already has its request.
        tol: Stop when the best points along 32 directions have advanced, on average, by less than this share of the
            front's extent over the last 10 * pop_size evaluations (at least 500), and with many variables also over the
            last 30 to 80 evaluations per variable. While no design is feasible, it bounds the relative fall of the
            least violation. 1e-3 is rough, and usually stops `Adaptive` before it has tried a restart; 1e-4 is fine.
        callback: Gets a `Result` after each generation. A true answer stops the run.

    Workers and failures:
        workers: A number of processes (-1 for all cores; threads for a compiled function), a
            `concurrent.futures.Executor`, a Dask client, or `Ranks` for MPI. With a named algorithm the result is the
            same as with 1. The default takes a design per worker as its batch if it has models or more than 10 workers,
            and counts 8 for an executor of unknown size. Your executor is left open.
        asynchronous: Give each worker a new design as soon as it is free. The result then depends on timing.
        timeout: Seconds for one evaluation, with its `jac` and without any wait in a queue. After them it is killed,
            with the programs that it started, and has failed. `fun` then runs in worker processes, even with
            `workers=1`, on one design at a time.
        on_error: With `"skip"`, an exception in `fun` counts as a failed evaluation. A vectorized or compiled function
            is then called again on halves of the batch, until only the bad designs fail.

    - Worker processes share out the cores for BLAS, OpenMP, numba and numexpr, unless you have set `OMP_NUM_THREADS`.
      Set it to 1 if even the last digit must not depend on `workers`. Each takes two open files, and may itself use
      `multiprocessing`. Quick evaluations are sent in groups that take about 0.1 s.
    - A Dask cluster gets `fun` and `args` once, with any futures in them resolved. One that can grow gets a whole batch
      at once, so that `cluster.adapt` sees the demand. After `client.restart()` the unfinished designs are sent again.
    - A process pool or MPI job of your own that breaks ends the run with that error.
    - When a run ends with an exception, the programs that its worker processes or its `Program` started get SIGTERM,
      and SIGKILL a second later. If Python is killed, a watchdog does that. Only a program on another machine escapes,
      or one that changes its environment, its session and its parent; Windows and macOS show fewer of these signs.
      Threads and your own executor finish their current calls.
    - After a run of failures that chance would give less than once in 1,000 times (5 to 50 of them), designs that once
      succeeded are evaluated again, uncounted. If so many of these fail that chance would give it less than once in
      100,000 times (3 to 200), the run stops as an outage, and drops the failures since the last success. On resuming,
      up to three failures that no success has followed are tried again, and if one succeeds, so are the others.
    - Once a signal has arrived, evaluations that succeed are kept and those that fail are not. A scheduler may signal a
      solver a moment before Python. So with a checkpoint a failure is recorded only after a tenth of its evaluation's
      time, and at most a second, and a design whose solver was ended by SIGINT or SIGTERM gets a second try.

    What is kept and shown:
        checkpoint: A file that records every finished evaluation at once, and is forced to disk up to once a second. A
            full disk raises `OSError` and leaves the last good state. If the file exists, the run resumes from it. A
            changed `precheck`, `estimate`, `batch` or `offspring`, and new rows of `x0`, act from there on. None is no
            file, but a `Program` keeps one in its folder. The lock beside it needs deleting only if the file system has
            no locks and a run was killed on another machine, and the error then names it.
        history: Keep every evaluation in `result.history`. None keeps the first 1,000,000, or as many as have
            32,000,000 values; past 100 MB of errors and extras only their first lines, and past 200 MB none. It keeps
            none of a problem from `mc.problems`, unless that has a checkpoint or `Surrogate`. A checkpoint's history is
            never dropped.
        progress: Show a bar. None shows one on a terminal or in a notebook, once the run has passed a second.
    """
    with Team(workers) if isinstance(workers, Ranks) else contextlib.nullcontext() as team:
        stated = Signature(bounds, integrality, n_obj, n_constraints, n_equalities, vectorized, named, args)
        signature = completed_by_fun(fun, stated, constraint_names)
        if signature.bounds is None:
            raise TypeError("bounds are required: a (low, high) pair per variable")
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable or None; got {inputs.shown(callback)}")
        progress = None if progress is None else inputs.boolean(progress, "progress")
        asynchronous = inputs.boolean(asynchronous, "asynchronous")
        budget = Budget(max_evals, max_generations, max_time, tol)
        if isinstance(fun, BuiltIn):  # it is known to be cheap, and to repeat itself
            has_models = isinstance(algorithm, Surrogate) or estimate is not None
            noisy = False if noisy is None else noisy
            history = False if history is None and checkpoint is None and not has_models else history
        definition = Definition(
            bounds=signature.bounds,
            algorithm=algorithm,
            n_constraints=signature.n_constraints,
            n_equalities=signature.n_equalities,
            equality_tol=equality_tol,
            maximize=maximize,
            integrality=signature.integrality,
            region=region,
            seed=seed,
            history=history,
            obj_names=obj_names,
            constraint_names=constraint_names,
            linear=linear,
            repair=repair,
            noisy=noisy,
            constraints=constraints,
            precheck=precheck,
            expected_evals=_expected_evals(fun, budget),
            jac=has_jac(jac),
            named=inputs.boolean(named, "named"),
            estimate=Estimate.of(estimate, max_estimates),
        )
        definition.facts["problem"] = fun.name if isinstance(fun, BuiltIn) else None
        x0, f0, g0 = (x0, f0, g0) if team is None or team.is_first else (None, None, None)
        start, folder = Start(earlier_study(x0), f0, g0, definition), fun.folder if isinstance(fun, Program) else None
        timeout = checked_timeout(timeout)
        evaluator = choose_evaluator(
            fun,
            signature,
            definition,
            on_error=on_error,
            journalled=checkpoint is not None or folder is not None,
            workers=workers,
            timeout=timeout,
            setup=setup,
            jac=jac,
            comm=team.group.comm if team else None,
        )
        call_estimate_like_fun(definition, stated, evaluator, workers, setup)
        run = Run(
            definition=definition,
            start=start,
            n_obj=signature.n_obj,
            checkpoint=checkpoint,
            folder=folder,
            evaluator=evaluator,
            workers=workers,
            timeout=timeout,
            is_asynchronous=asynchronous,
            algorithm=algorithm,
            budget=budget,
            callback=callback,
            progress=progress,
            interrupts=team.signals.of_run if team else Interrupts(),
        )
        return team.run(evaluator, run.carry_out) if team else run.carry_out(None)


def _expected_evals(fun: Any, budget: Budget) -> int | None:
    """By which the default chooses. A Program is slow enough for models with any budget."""
    if isinstance(fun, Program):
        return None
    return inputs.LARGEST_COUNT if budget.evals is None else budget.evals
