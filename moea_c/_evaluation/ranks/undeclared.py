"""Refusing a function that works with other MPI ranks, in a run that has not been given `Ranks`.

No rank can ask whether the others have called `minimize` too, since they may never answer. The first rank of a
communicator may be its only caller, and lead the others itself. But another rank whose function uses that communicator
is one of several that each run a search of their own, and mix their designs.
"""

from __future__ import annotations

import dis
import functools
import gc
import itertools
import sys
import sysconfig
import types
from collections import deque
from collections.abc import Iterator
from typing import Any

_MOST_OBJECTS = 100_000  # that are looked at, the nearest first
_LOCAL_QUESTIONS = {"rank", "size", "Get_rank", "Get_size"}


@functools.cache
def _libraries() -> tuple[str, ...]:
    return tuple(map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))


def _names(code: types.CodeType) -> Iterator[str]:
    """Those that it uses, other than to ask for a rank or a size."""
    for one, following in itertools.pairwise(dis.get_instructions(code)):
        if isinstance(one.argval, types.CodeType):
            yield from _names(one.argval)
        elif one.opcode in (*dis.hasname, *dis.hasfree) and str(following.argval) not in _LOCAL_QUESTIONS:
            yield one.argval


def _named_by(function: types.FunctionType) -> Iterator[Any]:
    code, cells = function.__code__, function.__closure__ or ()
    if code.co_filename.startswith(_libraries()):  # which may name COMM_WORLD as a default that is not in use
        yield from cells
        return
    names = set(_names(code))
    yield from (function.__defaults__, function.__kwdefaults__, vars(function))
    yield from (cell for name, cell in zip(code.co_freevars, cells, strict=True) if name in names)
    spaces = [function.__globals__, {name: sys.modules.get(name) for name in names}]
    for space in spaces:
        for value in (space[name] for name in names if name in space):
            if not issubclass(type(value), types.ModuleType):
                yield value
            elif not any(vars(value) is other for other in spaces):
                spaces.append(vars(value))


def _reached_from(*roots: Any) -> Iterator[Any]:
    waiting = deque(roots)
    seen: dict[int, Any] = {}
    while waiting and len(seen) < _MOST_OBJECTS:
        if id(value := waiting.popleft()) not in seen:
            seen[id(value)] = value
            yield value
            if type(value) is types.FunctionType:
                waiting.extend(_named_by(value))
            elif not issubclass(type(value), types.ModuleType | types.FrameType):
                waiting.extend(gc.get_referents(value))


def refuse_undeclared_ranks(*functions_and_args: Any) -> None:
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not mpi.Is_initialized() or mpi.Is_finalized() or mpi.COMM_WORLD.rank == 0:
        return
    for comm in _reached_from(*functions_and_args):
        if issubclass(type(comm), mpi.Intracomm) and comm and comm.rank > 0:
            from mpi4py.run import set_abort_status

            set_abort_status(1)  # the first rank will wait inside fun, and this one would wait for it in MPI_Finalize
            raise ValueError(
                f"fun uses an MPI communicator in which this is rank {comm.rank} of {comm.size}, so it would mix the "
                "designs of each rank's own search. For one study, pass workers=mc.Ranks(comm) on every rank. For a "
                "study on each rank, pass workers=mc.Ranks(MPI.COMM_SELF). In both cases fun gets the communicator "
                "to use as its first argument"
            )
