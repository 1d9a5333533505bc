"""Ending worker processes together with every program that they started.

A worker has a mark in its environment and, on POSIX, a session of its own. A program inherits both, so it is found even
after the process that started it has died.

The id of a dead process is given out again, yet lives on as its orphans' session and, on Windows, as their parent.
So an id alone proves nothing: a process is known by its id and its time of birth, as psutil compares them.

Run as a script, this file is the watchdog: it waits for a run's process to die, and then ends that run's workers. A
thread in each worker could not do that while native code holds the GIL. It imports nothing of ours, to stay small.
"""

from __future__ import annotations

import contextlib
import math
import os
import signal
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

_GRACE_SECONDS = 1.0  # between SIGTERM and SIGKILL, in which a solver can give back its licence
_WATCH_SECONDS = 0.2
_MOST_ROUNDS = 5
# Too short for an id to be given out again and its new owner to die, and long enough for a program that a solver starts
# during its grace.
_REUSE_SECONDS = 2 * _GRACE_SECONDS


def _attempt(call: Callable[[], Any], default: Any = None) -> Any:
    """What the call gives, or the default if its process has gone or is not ours to see."""
    import psutil

    with contextlib.suppress(psutil.Error, OSError):
        return call()
    return default


def identify(pid: int) -> Any:
    """The process that has this id now, or None."""
    import psutil

    return _attempt(partial(psutil.Process, pid))


def _birth(process: Any) -> float:
    """NaN if it cannot be read, with which every comparison is false."""
    return float(_attempt(process.create_time, math.nan))


def _is_running(process: Any) -> bool:
    import psutil

    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def _session(pid: int) -> int | None:
    return None if sys.platform == "win32" else _attempt(partial(os.getsid, pid))


def _is_marked(process: Any, mark: str, worker: int | None) -> bool:
    value = _attempt(process.environ, {}).get(mark)
    return bool(value) and (worker is None or value == str(worker))


def _find(mark: str, worker: int | None, known: Mapping[Any, float]) -> list[Any]:
    """The known and the marked processes, and all that descend from them or are in their sessions.

    `known` has processes of ours, alive or dead, each with the last time at which its id was surely its own.
    """
    import psutil

    running = {pid: process for pid in psutil.pids() if (process := identify(pid)) and _is_running(process)}
    births = {pid: _birth(process) for pid, process in running.items()}
    children, members = defaultdict(list), defaultdict(list)
    for pid, process in running.items():
        members[_session(pid)].append(pid)
        children[_attempt(process.ppid)].append(pid)

    ours = [pid for pid, process in running.items() if _is_marked(process, mark, worker)]
    for process, seen in known.items():
        if process.pid in running:
            if running[process.pid] == process and not math.isnan(births[process.pid]):
                ours.append(process.pid)
        elif any(births[pid] <= seen + _REUSE_SECONDS for pid in members[process.pid]):
            ours += members[process.pid]  # the session dates from our process, not from a later owner of its id
    found = {}
    while ours:
        if (pid := ours.pop()) not in found:
            found[pid] = running[pid]
            ours += [other for other in children[pid] + members[pid] if births[other] >= births[pid]]
    return list(found.values())


def _send(processes: Collection[Any], method: str) -> None:
    for process in processes:
        _attempt(getattr(process, method))


def _wait(processes: Collection[Any]) -> None:
    """psutil's own wait would take a worker's exit status away from loky."""
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(map(_is_running, processes)) and time.monotonic() < deadline:
        time.sleep(0.01)


def end_processes(mark: str, workers: Mapping[Any, float], worker: int | None = None) -> None:
    """End all that carries the mark, or only one worker's share.

    `workers` are from `identify`, each with the time at which it was last seen alive, or infinity for just now.
    """
    known = {process: min(seen, time.time()) for process, seen in workers.items() if process}
    for number in range(_MOST_ROUNDS):  # a program may start another as it is ended
        processes = _find(mark, worker, known)
        if not processes:
            return
        known |= dict.fromkeys(processes, time.time())
        # The workers go first, so that none reports the end of its solver as a failure.
        _send([process for process in processes if process in workers], "kill")
        if number == 0:
            _send(processes, "terminate")
            _wait(processes)
        _send(processes, "kill")
        _wait(processes)


def start_watchdog(mark: str) -> subprocess.Popen[bytes]:
    import psutil

    return subprocess.Popen(
        [sys.executable, "-I", "-S", __file__, os.path.dirname(psutil.__path__[0]), str(os.getpid()), mark],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _watch(packages: str, parent: str, mark: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a scheduler sends it to every process of the job
    sys.path.append(packages)
    process = identify(int(parent))
    is_reused = process and _birth(process) > _birth(identify(os.getpid()))  # the run died as we started
    while process and not is_reused and _is_running(process):
        time.sleep(_WATCH_SECONDS)
    end_processes(mark, {})


if __name__ == "__main__":
    _watch(*sys.argv[1:])
