"""The kinds of `workers`, behind one interface."""

from __future__ import annotations

import os
import signal
import threading
import time
from abc import ABC, abstractmethod
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from typing import Any

from .._spec import inputs
from .._spec.inputs import Floats
from .evaluators import Answer, CompiledEvaluator, Evaluator

# A worker hands back what it has after this long, even if its designs had seemed cheap.
_REQUEST_SECONDS = 0.25
_MOST_WORKERS = 4096


class Workers(ABC):
    size_is_known = True

    @abstractmethod
    def size(self) -> int:
        """How many requests may run at once."""

    @abstractmethod
    def submit(self, X: Floats, n_obj: int | None) -> Future[Answer]: ...

    def died(self, error: BaseException) -> bool:
        """Whether a future's error means that its worker died, while the others can go on."""
        return False

    def release(self, future: Future[Answer], died: bool) -> None:  # noqa: B027 (most kinds need nothing)
        """A future is done, and its worker is free."""

    def stop(self) -> bool:
        """End the workers that we started. Returns whether that waited for their requests."""
        return False


class Borrowed(Workers):
    """The user's executor, which stays open."""

    def __init__(self, executor: Executor, evaluator: Evaluator, fallback_size: int) -> None:
        self._executor, self._evaluator = executor, evaluator
        size = getattr(executor, "num_workers", None) or getattr(executor, "_max_workers", None)
        self.size_is_known = isinstance(size, int)
        self._size = size if isinstance(size, int) else fallback_size

    def size(self) -> int:
        return self._size

    def submit(self, X: Floats, n_obj: int | None) -> Future[Answer]:
        return self._executor.submit(_evaluate_apart, self._evaluator, X, n_obj)


class Threads(Borrowed):
    def __init__(self, count: int, evaluator: Evaluator) -> None:
        super().__init__(ThreadPoolExecutor(count, "moea-c"), evaluator, count)

    def stop(self) -> bool:
        self._executor.shutdown(cancel_futures=True)  # a thread cannot be killed
        return True


class Dask(Borrowed):
    """A cluster can grow and shrink, so its size is looked up every second."""

    def __init__(self, client: Any, evaluator: Evaluator) -> None:
        super().__init__(client.get_executor(pure=False), evaluator, 1)
        self.size_is_known, self._client, self._looked = True, client, -1e9

    def size(self) -> int:
        if time.monotonic() > self._looked + 1:
            self._size, self._looked = max(1, sum(self._client.nthreads().values())), time.monotonic()
        return self._size

    def died(self, error: BaseException) -> bool:
        return type(error).__name__ == "KilledWorker"


class Processes(Workers):
    """A loky executor of one process per worker: in a shared pool, one death would end the others' work too."""

    def __init__(self, count: int, evaluator: Evaluator) -> None:
        import cloudpickle

        try:
            self._pickled = cloudpickle.dumps(evaluator)
        except Exception as error:
            raise TypeError(
                f"fun and args cannot be sent to worker processes ({error}); pass a ThreadPoolExecutor as workers"
            ) from error
        self._count = count
        self._idle: list[Any] = []
        self._busy: dict[Future[Answer], Any] = {}
        self._all: list[Any] = []

    def size(self) -> int:
        return self._count

    def submit(self, X: Floats, n_obj: int | None) -> Future[Answer]:
        from loky import ProcessPoolExecutor

        while True:
            fresh = not self._idle
            if fresh:
                self._all.append(
                    ProcessPoolExecutor(1, initializer=_start_process, initargs=(self._pickled, os.getpid()))
                )
            executor = self._all[-1] if fresh else self._idle.pop()
            try:
                future: Future[Answer] = executor.submit(_evaluate_in_process, X, n_obj)
            except BrokenExecutor:  # it died while idle
                self._discard(executor)
                if fresh:
                    raise
            else:
                self._busy[future] = executor
                return future

    def died(self, error: BaseException) -> bool:
        return isinstance(error, BrokenExecutor)

    def release(self, future: Future[Answer], died: bool) -> None:
        (self._discard if died else self._idle.append)(self._busy.pop(future))

    def stop(self) -> bool:
        while self._all:
            self._discard(self._all[-1])
        return False

    def _discard(self, executor: Any) -> None:
        executor.shutdown(kill_workers=executor not in self._idle)
        self._all.remove(executor)


def open_workers(workers: Any, evaluator: Evaluator, fallback_size: int) -> Workers | None:
    """None stands for this thread alone. Nothing is started before the first request."""
    if isinstance(workers, Executor):
        return Borrowed(workers, evaluator, fallback_size)
    if hasattr(workers, "get_executor") and hasattr(workers, "nthreads"):
        return Dask(workers, evaluator)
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
    if count == 1:
        return None
    return Threads(count, evaluator) if isinstance(evaluator, CompiledEvaluator) else Processes(count, evaluator)


# ---- In the workers ----

_process_state: dict[str, Any] = {}


def _evaluate_apart(evaluator: Evaluator, X: Floats, n_obj: int | None) -> Answer:
    answer = evaluator(X, n_obj, _REQUEST_SECONDS)
    answer.F = answer.F.copy()  # a vectorized function may reuse its buffers before they are read
    answer.G = None if answer.G is None else answer.G.copy()
    return answer


def _start_process(pickled: bytes, parent: int) -> None:
    def follow_parent() -> None:
        while os.getppid() == parent or os.name == "nt":
            time.sleep(0.2)
        os._exit(1)

    # Ctrl-C is the parent's business. A handler, unlike SIG_IGN, is not inherited by programs that fun starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    threading.Thread(target=follow_parent, daemon=True).start()
    _process_state["pickled"] = pickled


def _evaluate_in_process(X: Floats, n_obj: int | None) -> Answer:
    if "evaluator" not in _process_state:  # unpickled here, where an error reaches the caller
        import cloudpickle

        _process_state["evaluator"] = cloudpickle.loads(_process_state["pickled"])
    return _evaluate_apart(_process_state["evaluator"], X, n_obj)
