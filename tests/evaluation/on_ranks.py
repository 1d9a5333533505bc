"""What test_ranks.py runs under mpirun. Its arguments name the functions that every rank calls, in order."""

import os
import signal
import sys
import threading
import time
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from mpi4py import MPI
from mpi4py.util import pkl5
from support import ROOT, assert_same_run, wait_until

import moea_c as mc
from moea_c._evaluation.ranks import group

WORLD = MPI.COMM_WORLD
RANK, LAST = WORLD.rank, WORLD.size - 1
BOUNDS, OPTIONS = [(0, 1)] * 2, {"algorithm": mc.NSGA2(8), "max_evals": 32, "seed": 1}
RNG = np.random.default_rng(1)


def plain(x):
    return x[0], 1 - x[0] + x[1]


def together(comm, x):
    """The first rank answers for the design that the last has been given."""
    designs = comm.gather(x)
    return plain(designs[-1]) if comm.rank == 0 else "not read"


def on_ranks(fun=together, per_design=2, bounds=BOUNDS, **options):
    return mc.minimize(fun, bounds, workers=mc.Ranks(per_design=per_design), **OPTIONS | options)


def serial(fun=plain, **options):
    return mc.minimize(fun, BOUNDS, **OPTIONS | options)


def assert_shared(result):
    for other in WORLD.allgather(result):
        assert_same_run(result, other)
        assert (other.seed, other.message) == (result.seed, result.message)


def groups_of_any_size_give_a_serial_run():
    for per_design in (None, 1, 2):
        calls = []

        def fun(comm, x, calls=calls):
            calls.append((comm.size, mc.evaluation_number()))
            return together(comm, x)

        result = on_ranks(fun, per_design, seed=None)
        assert_shared(result)
        assert_same_run(result, serial(seed=result.seed))
        size = per_design or WORLD.size
        assert calls
        assert sorted(WORLD.allreduce(calls)) == sorted([(size, number) for number in range(1, 33)] * size)


def a_communicator_may_be_of_a_subclass():
    for comm, kind in [(pkl5.Intracomm(WORLD), pkl5.Intracomm), (WORLD.Create_cart([WORLD.size]), MPI.Intracomm)]:

        def fun(own, x, kind=kind):
            assert type(own) is kind
            return together(own, x)

        assert_same_run(mc.minimize(fun, BOUNDS, workers=mc.Ranks(comm), **OPTIONS), serial())


def mpi_without_threads_gives_a_serial_run():
    def fun(comm, x):
        assert threading.active_count() == 1
        return plain(x)

    with mock.patch.object(MPI, "Query_thread", return_value=MPI.THREAD_SINGLE):
        assert_same_run(on_ranks(fun, 1), serial())


def answers_are_recorded_while_rank_0_evaluates():
    def fun(comm, x):
        if RANK == 0:
            wait_until(lambda: mc.Optimizer.load("busy.moea").n_evals >= 7)
        return plain(x)

    on_ranks(fun, 1, checkpoint="busy.moea", max_evals=8)


def every_form_of_function_gets_its_communicator():
    assert_same_run(on_ranks(lambda comm, X: together(comm, X.T), vectorized=True), serial())
    x0 = [[0.5, 0.25]]
    assert_same_run(on_ranks(x0=x0 if RANK == 0 else "no such file"), serial(x0=x0))
    assert on_ranks(asynchronous=True).n_evals == 32

    def named(comm, model, lock, a, b):
        assert model == comm.size == 2
        return together(comm, (a, b))

    setups = []
    options = {"bounds": {"a": (0, 1), "b": (0, 1)}, "named": True, "args": (threading.Lock(),)}
    assert_same_run(on_ranks(named, setup=lambda comm: setups.append(1) or comm.allreduce(1), **options), serial())
    assert len(setups) == 1

    J, options = np.array([[1.0, 0], [-1, 1]]), {"algorithm": mc.Adaptive(batch=8), "max_evals": 60}
    expected = serial(jac=lambda x: J, **options)
    assert_same_run(on_ranks(jac=lambda comm, x: comm.allreduce(J / 2), **options), expected)
    assert_same_run(on_ranks(lambda comm, x: (together(comm, x), J), jac=True, **options), expected)

    options = {"algorithm": mc.Surrogate(batch=2), "max_evals": 12, "max_estimates": 50}
    result = on_ranks(
        lambda comm, model, x: together(comm, x),
        setup=lambda comm: comm.allreduce(1),
        estimate=lambda comm, model, x: plain(comm.allreduce(x) * model),
        **options,
    )
    assert_same_run(result, serial(estimate=plain, **options))


def the_first_rank_decides_when_to_stop():
    seen = []
    result = on_ranks(callback=lambda so_far: seen.append(so_far) or so_far.n_evals >= 16)
    assert (result.n_evals, len(seen)) == (16, 2 * (RANK == 0))
    result = on_ranks(max_evals=None, max_time=0.2 if RANK == 0 else 0)
    assert result.n_evals
    assert "max_time" in result.message
    assert_shared(result)


def idle_ranks_sleep():
    start = time.process_time()
    on_ranks(lambda comm, x: time.sleep(RANK == 0) or plain(x), None, max_evals=1)
    assert time.process_time() - start < 0.4


def an_exception_on_one_rank_is_raised_on_all_and_the_run_resumes():
    for culprit in (0, 1):
        finished = []

        def fun(comm, x, culprit=culprit, finished=finished):
            answer = together(comm, x)
            if mc.evaluation_number() != 11:
                finished.append(x)
            elif comm.rank == culprit:
                raise ArithmeticError("diverged")
            return answer

        with pytest.raises(ArithmeticError, match="diverged") as caught:
            on_ranks(fun, checkpoint=f"error{culprit}.moea")
        assert 2 * caught.value.result.n_evals == WORLD.allreduce(len(finished))
        assert_same_run(on_ranks(per_design=1, checkpoint=f"error{culprit}.moea"), serial())


def a_skipped_exception_leaves_no_message_for_the_next_design():
    def fails(x):
        if x[1] > 0.7:
            raise ArithmeticError("diverged")
        return plain(x)

    def fun(comm, kept, x):
        assert kept == comm
        if comm.rank == 1:
            return comm.send(plain(x), 0)
        fails(x)
        return comm.recv(source=1)

    result = on_ranks(fun, on_error="skip", setup=lambda comm: comm)
    assert result.n_failed
    assert_same_run(result, serial(fails, on_error="skip"))


def a_signal_to_any_rank_ends_the_run_on_all():
    for number, ranks in [(signal.SIGTERM, [LAST]), (signal.SIGTERM, range(WORLD.size)), (signal.SIGINT, [0])]:
        calls, path = [], f"signal{number}{len(ranks)}.moea"

        def fun(comm, x, number=number, ranks=ranks, calls=calls):
            calls.append(x)
            if len(calls) == 2 and RANK in ranks:
                signal.raise_signal(number)
            comm.barrier()
            return together(comm, x)

        with pytest.raises(KeyboardInterrupt) as caught:
            on_ranks(fun, checkpoint=path, max_evals=1000)
        assert isinstance(caught.value, SystemExit) == (number == signal.SIGTERM)
        assert 2 * caught.value.result.n_evals == WORLD.allreduce(len(calls)) < 1000
        more = {"max_evals": caught.value.result.n_evals + 16}
        assert_same_run(on_ranks(checkpoint=path, **more), serial(**more))


def a_signal_ends_a_long_evaluation_which_has_not_failed():
    def fun(comm, x):
        signal.raise_signal(signal.SIGTERM)
        time.sleep(3600)

    for per_design in (1, 2):
        with mock.patch.object(group, "GRACE_SECONDS", 1.1), pytest.raises(SystemExit) as caught:
            on_ranks(fun, per_design, on_error="skip")
        assert caught.value.result.n_evals == 0


def a_signal_to_an_idle_rank_ends_the_run():
    pids = WORLD.allgather(os.getpid())

    def callback(_):
        os.kill(pids[LAST], signal.SIGTERM)
        time.sleep(0.1)

    with pytest.raises(SystemExit) as caught:
        on_ranks(per_design=1, callback=callback, max_evals=1000)
    assert caught.value.result.n_evals < 1000


def a_mistake_on_any_rank_is_raised_on_all():
    if RANK == 0:
        Path("damaged.moea").write_text("not a study")
    mistakes = [
        ("damaged.moea", {"checkpoint": "damaged.moea"}),
        ("max_evals", {"max_evals": -1 if RANK == LAST else 8}),
        ("x0", {"x0": [[1, 2, 3]]}),
        ("per_design=3 does not divide", {"per_design": 3}),
        ("same on every rank", {"per_design": 1 + (RANK == 0)}),
        ("timeout cannot be used with Ranks", {"timeout": 1}),
        ("Ranks needs a Python function", {"fun": mc.Program([sys.executable]), "obj_names": ["a", "b"]}),
        ("its group's communicator, a design", {"fun": plain}),
        ("division by zero", {"fun": lambda comm, model, x: x, "setup": lambda comm: 1 / (LAST - RANK)}),
        ("division by zero", {"callback": lambda _: 1 / 0}),
        ("random generator", {"fun": lambda comm, x: RNG.random(2), "per_design": 1}),
    ]
    for words, options in mistakes:
        with pytest.raises((TypeError, ValueError, ZeroDivisionError), match=words):
            on_ranks(**options)
    with pytest.raises(TypeError, match="per_design="):
        mc.Ranks(2)


def studies_of_single_ranks_need_no_declaration():
    assert serial(lambda x: plain(x + WORLD.rank), seed=None).success
    if RANK == 0:
        assert serial(lambda x: WORLD and plain(x)).success
    own = mc.minimize(together, BOUNDS, workers=mc.Ranks(MPI.COMM_SELF), **OPTIONS | {"seed": RANK})
    assert_same_run(own, serial(seed=RANK))


def the_example_in_the_docs_works():
    """Its fence is `py`, which keeps the test of that page from starting MPI in pytest's own process."""
    names = {"mc": mc, "np": np}
    exec((ROOT / "docs" / "long-runs.md").read_text("utf-8").split("```py\n")[1].split("```")[0], names)
    assert names["together"].success


class Solver:
    def solve(self, x):
        return MPI.COMM_WORLD.allreduce(x)


def a_communicator_is_found_wherever_fun_keeps_it():
    comm = WORLD
    ways = [(lambda x: comm.allreduce(x), ()), (together, (WORLD,)), (lambda x: Solver().solve(x), ())]
    with mock.patch("mpi4py.run.set_abort_status"):
        for fun, args in ways if RANK else ():
            with pytest.raises(ValueError, match="workers=mc.Ranks"):
                serial(fun, args=args)


# ---- These end the job ----


def every_rank_runs_its_own_search():
    mc.minimize(lambda x: WORLD.allreduce(x), BOUNDS)


def a_rank_raises_while_rank_0_waits_for_it():
    def fun(comm, x):
        if RANK == 1:
            wait_until(lambda: mc.Optimizer.load("stuck.moea").n_evals == 7)
            raise ArithmeticError("diverged")
        return together(comm, x)

    group.GRACE_SECONDS, group._LONGEST_CALLS = 0.2, 0
    on_ranks(fun, checkpoint="stuck.moea")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        globals()[name]()
