"""Worker processes of our own. Each is started by loky and has its own pipe, so that one can die or be killed alone.

A worker says that it is ready, and gets the pickled task. For each request it then says that it has started, once any
setup is done, and sends the answer.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import pickle
import signal
import sys
import time
import types
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from . import process_tree
from .answer import WORKER_DIED, WORKER_STOPPED, Answer, Request
from .evaluators import STOPPED_CODES
from .workers import Task, Workers

_POLL_SECONDS = 0.1
_EXIT_SECONDS = 10.0  # for an idle worker to leave in good order
_DESCRIPTORS_EACH, _DESCRIPTORS_SPARE = 2, 16
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
_READY, _STARTED = "ready", "started"


def _thread_shares(count: int) -> dict[str, str]:
    """Each library would start a thread per core in every worker. Most follow OMP_NUM_THREADS if that is set."""
    from loky import cpu_count

    if count == 1 or "OMP_NUM_THREADS" in os.environ:
        return {}
    return {name: str(max(1, cpu_count() // count)) for name in _THREAD_VARIABLES if name not in os.environ}


def _check_descriptors(count: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    import psutil

    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    needed = psutil.Process().num_fds() + _DESCRIPTORS_EACH * count + _DESCRIPTORS_SPARE
    if limit != resource.RLIM_INFINITY and needed > limit:
        raise OSError(
            f"workers={count} needs about {needed} open files, and this process may have {limit}. "
            f"Raise the limit with `ulimit -n {2 * needed}`, or use fewer workers"
        )


class _Worker:
    def __init__(self, number: int, variables: dict[str, str]) -> None:
        import multiprocessing

        from loky.backend import get_context

        methods = multiprocessing.get_all_start_methods()
        method = multiprocessing.get_start_method(allow_none=True)
        self.number, self.has_task = number, False
        self.connection, theirs = multiprocessing.Pipe()
        with theirs:
            arguments = (theirs, method if method in methods else methods[0])
            self.process = get_context("loky").Process(target=_serve, args=arguments, env=variables)
            self.process.start()
        self.identity = process_tree.identify(self.process.pid)
        self.last_seen = math.inf  # or since when it is idle, and so could have died unnoticed

    def receive(self, seconds: float = math.inf) -> Any:
        """The next message. Raises TimeoutError, or EOFError if the process has died."""
        deadline = time.monotonic() + seconds
        while not self.connection.poll(max(0, min(_POLL_SECONDS, deadline - time.monotonic()))):
            # A forked program may keep the pipe open. After a pause of this process, the answer may be there by now.
            dead, late = not self.process.is_alive(), time.monotonic() >= deadline
            if (dead or late) and not self.connection.poll():
                raise EOFError if dead else TimeoutError
        return self.connection.recv()

    def wait(self, deadline: float) -> bool:
        """Whether the process has ended by then."""
        while self.process.is_alive() and time.monotonic() < deadline:
            time.sleep(0.005)
        return not self.process.is_alive()


class Processes(Workers):
    """A thread of ours attends each request, so that neither a slow start nor a kill holds up the others."""

    def __init__(self, count: int, task: Task, timeout: float | None) -> None:
        import cloudpickle

        try:
            self._pickled = cloudpickle.dumps(task)
        except Exception as error:
            raise TypeError(
                f"fun and args cannot be sent to worker processes{', which timeout needs' if timeout else ''} "
                f"({error}). Create that object in a function that you pass as setup=: each worker calls it once, and "
                "fun gets its result as its first argument"
            ) from error
        _check_descriptors(count)
        self._count, self._evaluator, self._timeout = count, task.evaluator, timeout
        self.most_rows = None if timeout is None else 1  # a deadline is for one design
        self._mark, self._variables = f"MOEA_C_WORKER_{task.run.upper()}", _thread_shares(count)
        self._attendants = ThreadPoolExecutor(count, "moea-c")
        self._numbers = itertools.count(1)
        self._idle: deque[_Worker] = deque()
        self._all: set[_Worker] = set()
        self._watchdog: Any = None
        self._closing = False
        self._false_starts = 0

    def size(self) -> int:
        return self._count

    def submit(self, request: Request, n_obj: int | None) -> Future[Answer]:
        if not self._idle:
            self._watchdog = self._watchdog or process_tree.start_watchdog(self._mark)
            number = next(self._numbers)
            worker = _Worker(number, self._variables | {self._mark: str(number)})
            self._all.add(worker)
        else:
            worker = self._idle.pop()
        return self._attendants.submit(self._attend, worker, request, n_obj)

    def _attend(self, worker: _Worker, request: Request, n_obj: int | None) -> Answer:
        started = False
        try:
            if not worker.has_task:
                worker.receive()
                worker.connection.send_bytes(self._pickled)
                worker.has_task = True
            worker.connection.send((request, n_obj))
            answer = worker.receive()
            if started := answer == _STARTED:
                self._false_starts, worker.last_seen = 0, math.inf
                answer = worker.receive(self._timeout or math.inf)
        except TimeoutError:
            self._discard(worker)
            return self._evaluator.cut_off(
                int(request.ids[0]), n_obj, f"timed out after {self._timeout:g} s", self._timeout
            )
        except (EOFError, OSError):
            self._discard(worker)
            setback = WORKER_STOPPED if worker.process.exitcode in STOPPED_CODES else WORKER_DIED
            return Answer.nothing(setback=setback) if started else self._after_false_start()
        worker.last_seen = time.time()
        self._idle.append(worker)
        assert isinstance(answer, Answer)
        return answer

    def _after_false_start(self) -> Answer:
        """A worker that dies while it is idle or starting says nothing about its designs."""
        self._false_starts += 1
        if self._false_starts > 2 * self._count + 1 and not self._closing:
            raise RuntimeError("every worker died as it started, or as it loaded fun and args; see what it printed")
        return Answer.nothing()

    def _discard(self, worker: _Worker) -> None:
        if self._closing:
            return
        process_tree.end_processes(self._mark, {worker.identity: worker.last_seen}, worker.number)
        self._all.discard(worker)
        self._release(worker)

    @staticmethod
    def _release(worker: _Worker) -> None:
        worker.connection.close()
        worker.wait(time.monotonic() + _EXIT_SECONDS)

    def close(self, abruptly: bool) -> None:
        """A run that ends in good order leaves alone the programs that fun has put in the background."""
        if self._closing:
            return
        self._closing = True
        workers = self._all.copy()
        if not abruptly:
            for worker in workers:
                worker.connection.close()
            deadline = time.monotonic() + _EXIT_SECONDS
            for worker in workers:
                if not worker.wait(deadline):
                    with contextlib.suppress(OSError):
                        worker.process.terminate()
        elif self._watchdog:
            process_tree.end_processes(self._mark, {worker.identity: worker.last_seen for worker in workers})
        self._attendants.shutdown()
        for worker in workers:
            self._release(worker)
        if self._watchdog:
            self._watchdog.kill()
            self._watchdog.wait()


def _detach(connection: Any) -> None:
    """A terminal's Ctrl-C is the parent's business, and what fun starts must not keep our pipes open."""
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, lambda *_: None)  # unlike SIG_IGN, a handler is not inherited
        return
    os.setsid()
    os.register_at_fork(after_in_child=connection.close)
    descriptors = [connection.fileno()]
    with contextlib.suppress(OSError):
        descriptors += map(int, os.listdir("/dev/fd"))
    for descriptor in descriptors:
        with contextlib.suppress(OSError):  # the listing had one of its own
            os.set_inheritable(descriptor, descriptor <= 2)


def _allow_pools(start_method: str) -> None:
    """Let fun use multiprocessing on the script's functions, which have no `__main__` to be found in here."""
    import multiprocessing.reduction

    import cloudpickle

    def by_value(_: object, value: object) -> Any:
        if isinstance(value, types.FunctionType | type) and value.__module__ == "__main__":
            return pickle.loads, (cloudpickle.dumps(value),)
        return NotImplemented

    multiprocessing.reduction.ForkingPickler.reducer_override = by_value  # type: ignore[method-assign]
    multiprocessing.set_start_method(start_method, force=True)


def _flush() -> None:
    """What fun has printed would be lost if this process were killed later."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()


def _serve(connection: Any, start_method: str) -> None:
    """The life of a worker."""
    _detach(connection)
    _allow_pools(start_method)
    with contextlib.suppress(EOFError, ConnectionError):  # the parent has finished, or is gone
        connection.send(_READY)
        pickled = connection.recv_bytes()
        try:
            task: Task = pickle.loads(pickled)
        except Exception as error:
            connection.recv()
            connection.send(Answer.nothing(error=error))
            return
        del pickled
        while True:
            request = connection.recv()
            if not (answer := task.evaluator.prepare()):
                connection.send(_STARTED)
                try:
                    answer = task(*request)
                except Exception as error:  # such as a wrong shape
                    answer = Answer.nothing(error=error)
            _flush()
            connection.send(answer)
