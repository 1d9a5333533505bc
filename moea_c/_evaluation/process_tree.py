"""Ending worker processes together with every program that they started.

A worker has a mark in its environment and, on POSIX, a session of its own. A program inherits both, so it is found even
after the process that started it has died.

Run as a script, this file is the watchdog: it waits for a run's process to die, and then ends that run's workers. A
thread in each worker could not do that while native code holds the GIL. It imports nothing of ours, to stay small.
"""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Collection
from typing import Any

_GRACE_SECONDS = 1.0  # between SIGTERM and SIGKILL, in which a solver can give back its licence
_WATCH_SECONDS = 0.2
_MOST_ROUNDS = 5


def _is_running(process: Any) -> bool:
    import psutil

    with contextlib.suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def _session(pid: int) -> int | None:
    with contextlib.suppress(OSError):
        return os.getsid(pid) if sys.platform != "win32" else None
    return None


def _find(mark: str, worker: int | None, sessions: set[int]) -> list[Any]:
    """The marked processes, the members of their own sessions, and the descendants of all these."""
    import psutil

    found: dict[int, Any] = {}
    parents: dict[Any, int] = {}
    for pid in psutil.pids():
        with contextlib.suppress(psutil.Error, OSError):
            process = psutil.Process(pid)
            parents[process] = process.ppid()
            is_worker = pid in sessions and parents[process] == os.getpid()
            if is_worker or ((value := process.environ().get(mark)) and (worker is None or value == str(worker))):
                found[pid] = process
    sessions.update(found)
    found |= {process.pid: process for process in parents if _session(process.pid) in sessions}
    while children := {p.pid: p for p, parent in parents.items() if parent in found and p.pid not in found}:
        found |= children
    return list(filter(_is_running, found.values()))


def _send(processes: Collection[Any], method: str) -> None:
    import psutil

    for process in processes:
        with contextlib.suppress(psutil.Error):
            getattr(process, method)()


def _wait(processes: Collection[Any]) -> None:
    """psutil's own wait would take a worker's exit status away from loky."""
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(map(_is_running, processes)) and time.monotonic() < deadline:
        time.sleep(0.01)


def end_processes(mark: str, pids: Collection[int] = (), worker: int | None = None) -> None:
    """End all that carries the mark, or only one worker's share. `pids` are the workers' own, alive or just dead."""
    sessions = set(pids)
    for number in range(_MOST_ROUNDS):  # a program may start another as it is ended
        processes = _find(mark, worker, sessions)
        if not processes:
            return
        # The workers go first, so that none reports the end of its solver as a failure.
        _send([process for process in processes if process.pid in pids], "kill")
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
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(int(parent))
        while _is_running(process):
            time.sleep(_WATCH_SECONDS)
    end_processes(mark)


if __name__ == "__main__":
    _watch(*sys.argv[1:])
