"""A Dask cluster as workers."""

from __future__ import annotations

import contextlib
import io
import pickle
import sys
import threading
import time
from collections import Counter
from collections.abc import Collection
from concurrent.futures import CancelledError, Future
from typing import Any

from .._tables.inputs import Floats
from .answer import WORKER_DIED, Answer, Request
from .workers import Task, Workers

_MOST_RESENDS = 10


def _pickled(task: Task) -> tuple[bytes, list[Any]]:
    """The task without the Dask futures in it, at any depth, and these. Dask resolves only those that it sees."""
    import cloudpickle

    file, futures, kind = io.BytesIO(), [], sys.modules["distributed"].Future

    def persistent_id(value: object) -> int | None:
        if not issubclass(type(value), kind):
            return None
        futures.append(value)
        return len(futures) - 1

    type("Pickler", (cloudpickle.Pickler,), {"persistent_id": staticmethod(persistent_id)})(file).dump(task)
    return file.getvalue(), futures


def _evaluate(name: str, request: Request, n_obj: int | None, *resolved: Any) -> Answer | None:
    """Runs in a worker, each thread of which has its own copy of the task. None if the run has stopped."""
    from distributed import get_worker

    worker = get_worker()
    plugin: Any = worker.plugins.get(name)
    if plugin is None:
        return None
    own = vars(plugin).setdefault("own", threading.local())
    if not hasattr(own, "task"):
        unpickler = type("Unpickler", (pickle.Unpickler,), {"persistent_load": staticmethod(resolved.__getitem__)})
        own.task = unpickler(io.BytesIO(plugin.pickled)).load()
    task: Task = own.task
    return task(request, n_obj, getattr(worker.state, "rng", None))  # Dask seeds that alike in all its workers


class DaskCluster(Workers):
    """The function and its arguments travel once, in a plugin, which Dask gives to every worker that joins."""

    def __init__(self, client: Any, task: Task) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._name = f"moea-c-{task.run}"
        self._pickled, self._futures = _pickled(task)
        self._registered = self._stopping = False
        self._threads, self._looked = 0, -1e9
        self._resends: Counter[bytes] = Counter()

    def size(self) -> int:
        if time.monotonic() > self._looked + 1:
            self._threads, self._looked = sum(self._client.nthreads().values()), time.monotonic()
        return max(1, self._threads)

    def may_grow(self) -> bool:
        """Only of a cluster that this process manages can we see that it does not adapt."""
        cluster = self._client.cluster
        is_ours = isinstance(cluster, sys.modules["distributed"].SpecCluster)
        return not is_ours or getattr(cluster, "_adaptive", True) is not None

    def submit(self, request: Request, n_obj: int | None) -> Future[Answer]:
        if not self._registered:
            plugin = sys.modules["distributed"].WorkerPlugin()
            plugin.pickled, self._registered = self._pickled, True
            self._client.register_plugin(plugin, self._name)
        future: Future[Answer] = self._executor.submit(_evaluate, self._name, request, n_obj, *self._futures)
        return future

    def answer(self, future: Future[Answer], X: Floats) -> Answer:
        try:
            if answer := future.result():
                return answer
        except CancelledError:
            pass
        except sys.modules["distributed"].KilledWorker:
            return Answer.nothing(setback=WORKER_DIED)
        if not self._stopping:
            self._check_resend(X)
        return Answer.nothing()

    def _check_resend(self, X: Floats) -> None:
        """A restart of the cluster cancels every request, through no fault of its designs."""
        if any(future.cancelled() for future in self._futures):
            raise RuntimeError(
                "the Dask cluster has lost a future that fun or args holds, as it does in a restart. Scatter it again "
                "and resume, or pass the value itself, which is also sent only once"
            )
        self._resends[X[0].tobytes()] += 1
        if self._resends[X[0].tobytes()] > _MOST_RESENDS:
            raise RuntimeError(f"the Dask cluster has cancelled the design {X[0]} more than {_MOST_RESENDS} times")

    def wind_down(self, futures: Collection[Future[Answer]]) -> None:
        """Cancelling would lose a request that has just begun. One that finds no plugin returns at once."""
        self.close(abruptly=False)
        self.size()
        for future in futures if not self._threads else ():
            future.cancel()

    def close(self, abruptly: bool) -> None:
        if self._registered and not self._stopping:
            with contextlib.suppress(Exception):  # the client may be closed, or a worker gone
                self._client.unregister_worker_plugin(self._name)
        self._stopping = True
