"""The ask-and-tell loop of every benchmark that follows a front through a run."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import moea_c as mc

from .problems.experiment import Experiment
from .problems.task import Task
from .scoring import feasible_front, score, score_designs


class Stage(NamedTuple):
    result: mc.Result
    seconds: float  # of CPU time, in ask and tell so far


class Run(NamedTuple):
    volumes: list[float]  # at each moment
    seconds: float  # of CPU time, in ask and tell


def stages(
    optimizer: mc.Optimizer, evaluate: Callable[[np.ndarray], tuple[np.ndarray, ...]], moments: Sequence[int]
) -> Iterator[Stage]:
    """The run after exactly so many evaluations. `evaluate` gives (F,) or (F, G).

    A batch that spans a moment is told in two parts, which does not change the run.
    """
    waiting, seconds = np.empty(0), 0.0
    for moment in moments:
        while (room := moment - optimizer.n_evals) > 0:
            start = time.process_time()
            batch = waiting if len(waiting) else optimizer.ask()
            X, waiting = batch[:room], batch[room:]
            asked = time.process_time()
            values = evaluate(X)
            evaluated = time.process_time()
            optimizer.tell(X, *values)
            seconds += asked - start + time.process_time() - evaluated
        yield Stage(optimizer.result(), seconds)


def optimizer_for(
    task: Task, algorithm: mc.Algorithm | None, seed: int, max_evals: int | None = None, **options: Any
) -> mc.Optimizer:
    return mc.Optimizer(
        task.bounds,
        len(task.ideal),
        n_constraints=task.n_constraints,
        n_equalities=task.n_equalities,
        integrality=task.integers,
        algorithm=algorithm,
        noisy=bool(task.noise),
        seed=seed,
        max_evals=max_evals,
        **options,
    )


def run(task: Task, algorithm: mc.Algorithm | None, moments: Sequence[int], seed: int) -> Run:
    """With noise, the score is of the true values of all evaluated designs, as it is for the peers."""
    experiment = Experiment(task, seed)
    source = experiment if task.noise or task.loss else task

    def evaluate(X: np.ndarray) -> tuple[np.ndarray, ...]:
        """An empty G would take tell off its fast path, which is timed."""
        F, G = source.evaluate(X)
        return (F, G) if task.n_constraints else (F,)

    def volume(result: mc.Result) -> float:
        if task.noise:
            return score_designs(task, experiment.finished(result.n_evals))
        return score(task, feasible_front(result))

    results, seconds = zip(*stages(optimizer_for(task, algorithm, seed, moments[-1]), evaluate, moments), strict=True)
    return Run(list(map(volume, results)), seconds[-1])
