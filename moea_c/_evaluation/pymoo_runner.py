"""Evaluating through the `elementwise_runner` of a pymoo problem, without losing a design that it has finished."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._tables.inputs import Floats
from .answer import Answer
from .calling import Call
from .evaluators import BatchEvaluator
from .generators import Draws, Watcher
from .pymoo_problem import PymooCall, with_runners

# pymoo's dict of one design's outputs, or an Answer with its error; and the random draws of that evaluation.
_Reply: TypeAlias = tuple[Any, list[Draws]]


def _key(design: Any) -> Hashable:
    """What a design is known by, since a runner does not say which row it passes."""
    return id(design) if isinstance(design, Mapping) else np.asarray(design).tobytes()


class _Caught:
    """The function that a runner calls. An error comes back as a value, or the runner would drop its batch."""

    def __init__(self, function: Callable[[Any], Any], watcher: Watcher) -> None:
        self._function, self._watcher = function, watcher
        self.replies: defaultdict[Hashable, list[_Reply]] = defaultdict(list)  # those made in this process

    def __reduce__(self) -> tuple[Any, ...]:
        return _Caught, (self._function, self._watcher)

    def __call__(self, design: Any) -> _Reply:
        replies = self.replies[_key(design)]  # before the function can change its design
        try:
            reply = self._watcher.call(partial(self._function, design))
        except Exception as error:
            reply = Answer.nothing(error=error), []  # which can be pickled, whatever the error
        replies.append(reply)
        return reply


@dataclass
class _Batch:
    """Stands in for the runner during one batch, and notes what pymoo's answer cannot hold."""

    size: int
    watcher: Watcher
    errors: dict[int, BaseException] = field(default_factory=dict)  # by row
    draws: list[Draws] = field(default_factory=list)
    stop: BaseException | None = None  # what the runner itself raised

    def run(self, problem: Any, function: Any, X: Any) -> Any:
        """The outputs from the problem's own runner, with NaN for each design that raised or did not finish."""
        if self.stop is not None:  # a wrapper evaluates again
            raise self.stop
        if hasattr(function, "problem"):
            function.problem = problem  # what `_evaluate` counts or keeps belongs in the user's object, not in our copy
        if len(X) != self.size:  # a wrapper's own designs
            return problem.elementwise_runner(function, X)
        caught, keys = _Caught(function, self.watcher), list(map(_key, X))
        try:
            replies = list(problem.elementwise_runner(caught, X))
        except BaseException as error:
            unfinished: _Reply = Answer.nothing(error=error), []
            self.stop, replies = error, [(caught.replies[key] or [unfinished]).pop(0) for key in keys]
        outs = [out for out, _ in replies]
        self.draws += [each for _, draws in replies for each in draws]
        good = next((out for out in outs if not isinstance(out, Answer)), {"F": np.zeros(problem.n_obj)})
        for row, out in enumerate(outs):
            if isinstance(out, Answer) and out.error is not None:
                self.errors[row] = out.error
                outs[row] = good | {name: np.full(np.shape(good[name]), np.nan) for name in "FGH" if name in good}
        return outs


@dataclass(frozen=True)
class RunnerEvaluator(BatchEvaluator):
    """Gives a problem's runner whole batches, in which each design fails or succeeds alone. Only for this thread."""

    fun: PymooCall
    watcher: Watcher = field(default_factory=Watcher)

    def evaluate(self, X: Floats, n_obj: int | None, deadline: float, call: Call) -> Answer:
        n, batch = len(X), _Batch(len(X), self.watcher)
        problem = with_runners(self.fun.problem, lambda one: partial(batch.run, one))
        answer = BatchEvaluator.evaluate(
            replace(self, fun=replace(self.fun, problem=problem)), X, n_obj, deadline, call
        )
        outcomes = {
            row: self._after_error(error, 1, n_obj) for row, error in batch.errors.items() if error is not batch.stop
        }
        stops = [] if batch.stop is None else [self._after_error(batch.stop, n, n_obj)]
        outcomes |= {row: stops[0] for row in batch.errors if row not in outcomes}
        if outcomes and len(answer.F) == n:
            answer = self._without_unfinished(answer, outcomes)
        for outcome in [*stops, *outcomes.values()]:
            answer.error = outcome.error if answer.error is None else answer.error
            answer.setback = answer.setback or outcome.setback
        answer.draws = batch.draws
        return answer

    def _without_unfinished(self, answer: Answer, outcomes: Mapping[int, Answer]) -> Answer:
        """The rows that succeeded or count as failed. `outcomes` has the answer of each row that has no values."""
        rows = range(len(answer.F))
        for values in (answer.F, answer.G):
            if values is not None:
                values[list(outcomes)] = np.nan  # the problem may have replaced NaN
        answer.errors = [(outcomes[row].errors or [None])[0] if row in outcomes else None for row in rows]
        finished = np.array([row not in outcomes or len(outcomes[row].F) > 0 for row in rows])
        kept = answer.only(finished)
        kept.order = np.argsort(~finished, kind="stable")
        return kept
