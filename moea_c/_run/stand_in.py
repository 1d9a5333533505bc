"""The time before the first objective is seen, when their number is not known."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .._native.core import Engine
from .._spec.evaluations import Evaluations
from .._spec.inputs import Floats
from .._spec.vectors import Layout, rearranged


@dataclass
class _Batch:
    asked: list[Floats] = field(default_factory=list)
    told: list[Evaluations] = field(default_factory=list)  # until the next batch was bred


class StandIn:
    """An engine with one objective, and a record of its run from which the real engine catches up.

    While it is told only failures it only samples, and the real engine breeds the same designs. Violated constraints
    steer it, though, in a way that depends on the number of objectives. The real engine then adopts its batches.
    """

    def __init__(self, engine: Engine, sized_by_objectives: bool) -> None:
        self.engine, self._sized_by_objectives = engine, sized_by_objectives
        self._batches: list[_Batch] = []
        self._left = 0  # of the last batch
        self._was_steered = False

    def ask(self, n: int) -> Floats:
        if self._batches and self._sized_by_objectives:
            n = min(n, 1)  # past the smallest first batch, it is not known where the real one ends
        size = self.engine.batch_size()
        X = self.engine.ask(n)
        if self._left <= 0:
            self._batches.append(_Batch())
            self._left = size if len(X) == n else 0
        self._batches[-1].asked.append(X)
        self._left -= len(X)
        n_evals, _, n_failed, _ = self.engine.progress()
        self._was_steered = len(self._batches) > 1 and n_evals > n_failed
        return X

    def tell(self, rows: Evaluations) -> None:
        _tell(self.engine, rows)
        self._batches[-1].told.append(rows._replace(G=rows.G.copy()))

    def widen(self, engine: Engine, old: Layout, new: Layout) -> None:
        """Go on with an engine in which some outputs have turned out to be vectors."""
        self.engine = engine
        for batch in self._batches:
            batch.told = [rows._replace(G=rearranged(rows.G, old, new)) for rows in batch.told]

    def hand_over(self, engine: Engine) -> None:
        (self._adopt if self._was_steered else self._breed_again)(engine)

    def _adopt(self, engine: Engine) -> None:
        for batch in self._batches:
            rest = self.engine.ask(max(self._left, 0) if batch is self._batches[-1] else 0)
            engine.adopt_batch(np.vstack([*batch.asked, rest]))
            engine.ask(sum(map(len, batch.asked)))
            for told in batch.told:
                _tell(engine, told)

    def _breed_again(self, engine: Engine) -> None:
        """By its own batches, which may differ from those of the stand-in."""
        answers = {
            x.tobytes(): rows.only(np.arange(len(rows.X)) == i)
            for batch in self._batches
            for rows in batch.told
            for i, x in enumerate(rows.X)
        }
        left = sum(len(X) for batch in self._batches for X in batch.asked)
        while left and len(X := engine.ask(min(left, engine.batch_size()))):
            left -= len(X)
            for x in X if answers else ():
                if answer := answers.get(x.tobytes()):
                    _tell(engine, answer)


def _tell(engine: Engine, rows: Evaluations) -> None:
    engine.tell(*rows._replace(F=np.full((len(rows.X), engine.sizes[1]), np.nan)))
