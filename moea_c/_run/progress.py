"""The progress bar."""

from __future__ import annotations

import sys
from time import perf_counter
from typing import Any

from .._native.core import Engine, constants
from .._tables.messages import counted

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.25


def is_watched() -> bool:
    """Whether output goes to a terminal or a notebook."""
    return "ipykernel" in type(sys.stderr).__module__ or bool(sys.stderr and sys.stderr.isatty())


class Progress:
    """Loads tqdm only when there is something to show, so a short run pays nothing."""

    def __init__(
        self, forced: bool, max_evals: int | None, max_generations: int | None, max_time: float | None
    ) -> None:
        self._limits = max_evals, max_generations, max_time
        self._start = perf_counter()
        self._next = self._start + (0 if forced else _QUIET_SECONDS)
        self._first_counts: tuple[int, int] | None = None
        self._bar: Any = None

    def update(self, engine: Engine, last: bool = False) -> None:
        now = perf_counter()
        self._first_counts = self._first_counts or engine.counts()[:2]
        if now < self._next and not (last and self._bar is not None):
            return
        if self._bar is None:
            from tqdm import tqdm

            # The clock and the estimate are ours: the bar may start late, and any limit may end the run.
            self._bar = tqdm(total=1.0, bar_format="{percentage:3.0f}%|{bar}| {desc}", dynamic_ncols=True)
        n_evals, n_generations, n_failed, _ = engine.counts()
        elapsed = now - self._start
        share, left = 0.0, None
        counts = zip((n_evals, n_generations, elapsed), (*self._first_counts, 0), self._limits, strict=True)
        for count, first, limit in counts:
            if limit:
                share = max(share, min(count / limit, 1))
            if limit and count > first:
                estimate = max(limit - count, 0) * elapsed / (count - first)
                left = estimate if left is None else min(left, estimate)
        clock = self._bar.format_interval
        failed = f" ({n_failed:,} failed)" if n_failed else ""
        times = clock(elapsed) + ("" if left is None else f", {clock(left)} left")
        self._bar.n = share
        self._bar.set_description_str(
            f"{counted(n_evals, 'evaluation')}{failed}, front {engine.count(constants.PART_FRONT)}, {times}"
        )
        self._next = perf_counter() + _REFRESH_SECONDS

    def close(self, engine: Engine) -> None:
        self.update(engine, last=True)
        if self._bar is not None:
            self._bar.close()
