"""Refusing a random generator of which the workers have copies, and so draw the same numbers.

A worker reports the first draws from each generator that was there before its request. The parent compares the reports.
"""

from __future__ import annotations

import gc
import os
import pickle
import random
import threading
import types
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np

_ADVICE = (
    "fun draws from a random generator of which the workers have copies, so they repeat each other's numbers. "
    "Make the generator inside fun: np.random.default_rng() gives fresh numbers, which noisy=True needs. Without that, "
    "np.random.default_rng([seed, *x.view(np.uint64)]) gives numbers that follow from the design. If fun makes no such "
    "draws itself, a library does: seed it inside fun, or use a pool that does not fork, as a count of workers is"
)
_BIT_GENERATORS = ("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64")
_MOST_RUNS = 4  # that a process remembers, since an executor never says that a run has ended
_MOST_DRAWS_PER_SECOND = 2e9  # more than any of these generators gives
_MOST_DRAWS = 2**28  # replaying these takes about a second, once in a run
_DRAWS_AT_ONCE = 2**16  # they fit in a processor's cache
_TELLING_DRAWS = 3  # so many numbers, of 32 bits or more, never recur by chance

_T = TypeVar("_T")
_IMPORT = os.urandom(8)  # processes on different hosts may have the same id


def _this_process() -> tuple[bytes, int]:
    return _IMPORT, os.getpid()


def _generators_among(find: Callable[[], list[Any]]) -> dict[int, Any]:
    """By id. A seed sequence counts as one, since its copies spawn the same generators.

    NumPy makes its global generator when `np.random` is first used, so that comes before the objects are found.
    """
    bases = (random.Random, np.random.SeedSequence, *(getattr(np.random, name) for name in _BIT_GENERATORS))
    return {id(each): each for each in find() if issubclass(type(each), bases)}


def _is_shared(value: Any) -> bool:
    """Whether it belongs to the process, and not to whatever refers to it. A module's globals have a `__spec__`."""
    kind = type(value)
    return (kind is dict and "__spec__" in value) or issubclass(
        kind, (type, types.ModuleType, types.FrameType, threading.local)
    )


def _held_by(holders: list[Any]) -> list[Any]:
    """The objects that these refer to, at any depth."""
    found: dict[int, Any] = {}
    while holders:
        new = {id(each): each for each in filter(gc.is_tracked, holders) if id(each) not in found}
        found |= new
        holders = gc.get_referents(*(each for each in new.values() if not _is_shared(each)))
    return list(found.values())


def _state(generator: Any) -> bytes:
    """In NumPy's form. Python's generator is the same Mersenne Twister as its MT19937."""
    if not isinstance(generator, random.Random):
        return pickle.dumps(generator.state)
    *key, place = random.Random.getstate(generator)[1]
    return pickle.dumps({"bit_generator": "MT19937", "state": {"key": key, "pos": place}})


def _restored(state: dict[str, Any]) -> Any:
    generator = getattr(np.random, state["bit_generator"])()
    generator.state = state
    return generator


class Draws(NamedTuple):
    """How a request has changed the generators that were in one state."""

    before: bytes
    after: bytes
    copies: frozenset[tuple[tuple[bytes, int], int]]  # the process and the id of each

    def go_on_from_before(self, seconds: float) -> bool:
        """False if fun has seeded the generator anew, so that its earlier state did not matter."""
        before, after = pickle.loads(self.before), pickle.loads(self.after)
        if "bit_generator" not in before:  # a seed sequence, which cannot be seeded anew
            return True
        replay, wanted = _restored(before), _restored(after).random_raw(_TELLING_DRAWS)
        numbers = replay.random_raw(_TELLING_DRAWS)
        for _ in range(0, int(min(seconds * _MOST_DRAWS_PER_SECOND, _MOST_DRAWS)) + 1, _DRAWS_AT_ONCE):
            numbers = np.concatenate([numbers[-_TELLING_DRAWS:], replay.random_raw(_DRAWS_AT_ONCE)])
            if any(np.array_equal(numbers[at : at + len(wanted)], wanted) for at in np.where(numbers == wanted[0])[0]):
                return True
        return False


class _Process:
    """What one process knows of its generators in one run."""

    def __init__(self, has_copies: bool) -> None:
        self.lock = threading.Lock()
        self.unused: dict[int, Any] = {}  # by id: those that no request has drawn from yet
        self.used: dict[bytes, list[Any]] = {}  # by their earlier state; kept, so that no later copy gets their ids
        self.n_running = 0
        # A search of the whole process takes some 20 ms. The second finds what the first request has loaded.
        self._searches_left = 2 if has_copies else 0

    def search(self) -> None:
        """Not while a call is running: a generator that it has made for itself would be taken for one that lasts."""
        if self._searches_left and not self.n_running:
            self._searches_left -= 1
            used = {id(each) for generators in self.used.values() for each in generators}
            self.unused = {key: each for key, each in _generators_among(gc.get_objects).items() if key not in used}


_processes: dict[tuple[bytes, int], _Process] = {}  # by run and process id


class Watcher:
    """Travels with fun, and so knows whether fun is a copy. It watches the generators that a copy of fun holds, those
    that a thread's setup has made, and in a process other than the parent all others too."""

    def __init__(self, run: bytes | None = None, parent: tuple[bytes, int] | None = None) -> None:
        self._run, self._parent, self._is_copy = run or os.urandom(8), parent or _this_process(), run is not None
        self._own = threading.local()

    @classmethod
    def of_copies(cls) -> Watcher:
        """For a process that runs the same script as others, and so has made the same generators."""
        return cls(parent=(b"", 0))

    def __reduce__(self) -> tuple[Any, ...]:
        return Watcher, (self._run, self._parent)

    def _process(self) -> _Process:
        process = _processes.setdefault((self._run, os.getpid()), _Process(_this_process() != self._parent))
        for old in list(_processes)[:-_MOST_RUNS]:
            _processes.pop(old, None)
        return process

    def call(self, fun: Callable[[], _T], made_by_setup: Any = None, foreign: Any = None) -> tuple[_T, list[Draws]]:
        """What fun returns, and its draws. `foreign` is a generator that the pool itself draws from."""
        process = self._process()
        with process.lock:
            process.search()
            if not hasattr(self._own, "unused"):
                holders = [fun if self._is_copy else None, made_by_setup]
                self._own.unused = _generators_among(lambda: _held_by(holders))
            watched = [(unused, _by_state(unused, foreign)) for unused in (process.unused, self._own.unused)]
            process.n_running += 1
        try:
            returned = fun()
        finally:
            with process.lock:
                process.n_running -= 1
                draws = [each for unused, by_state in watched for each in _take_used(unused, by_state, process)]
        return returned, draws


def _by_state(generators: dict[int, Any], foreign: Any) -> dict[bytes, list[Any]]:
    by_state = defaultdict(list)
    for generator in generators.values():
        if generator is not foreign:
            by_state[_state(generator)].append(generator)
    return by_state


def _take_used(unused: dict[int, Any], by_state: dict[bytes, list[Any]], process: _Process) -> Iterable[Draws]:
    """Generators that began in one state are one report: that they repeat each other is not the workers' doing."""
    for before, generators in by_state.items():
        if changed := [state for state in map(_state, generators) if state != before]:
            process.used.setdefault(before, generators)
            for generator in generators:
                unused.pop(id(generator), None)
            yield Draws(before, changed[0], frozenset((_this_process(), id(each)) for each in generators))


class Comparison:
    """The parent's side."""

    def __init__(self) -> None:
        self._copies: defaultdict[bytes, set[frozenset[Any]]] = defaultdict(set)  # by their earlier state
        self._seeded_anew: set[bytes] = set()

    def refuse_repeats(self, reports: Iterable[Draws], seconds: float) -> None:
        """The reports are those of a request that has taken so many seconds."""
        for draws in reports:
            if draws.before in self._seeded_anew:
                continue
            if any(map(draws.copies.isdisjoint, self._copies[draws.before])):
                if draws.go_on_from_before(seconds):
                    raise ValueError(_ADVICE)
                self._seeded_anew.add(draws.before)
            self._copies[draws.before].add(draws.copies)
