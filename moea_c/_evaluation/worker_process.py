"""The life of one of our worker processes.

It says READY and gets the pickled task. For each request it then says STARTED, once any setup is done, and sends the
answer.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import sys
import types
from typing import Any

from .answer import Answer
from .workers import Task

READY, STARTED = "ready", "started"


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


def serve(connection: Any, start_method: str) -> None:
    _detach(connection)
    _allow_pools(start_method)
    with contextlib.suppress(EOFError, ConnectionError):  # the parent has finished, or is gone
        connection.send(READY)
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
            if refusal := task.evaluator.prepare():
                _flush()
                connection.send(refusal)
                continue
            connection.send(STARTED)
            try:
                answer = task(*request)
            except Exception as error:  # such as a wrong shape
                answer = Answer.nothing(error=error)
            _flush()
            connection.send(answer)
