"""A sampler for Optuna."""

from __future__ import annotations

import math
import threading
import zlib
from typing import Any

import numpy as np

import moea_c as mc

try:
    from optuna.distributions import BaseDistribution
    from optuna.samplers import BaseSampler
    from optuna.study import Study, StudyDirection
    from optuna.trial import FrozenTrial
except ImportError as error:
    raise ImportError(
        "this needs Optuna: run `pip install optuna`, or install moea-c with its `optuna` extra"
    ) from error
if not hasattr(FrozenTrial, "constraints"):
    raise ImportError("this needs Optuna 5 or later: run `pip install --upgrade optuna`")

from ._optuna.ranges import Range
from ._optuna.search import Problem, Search
from ._optuna.trials import Trials

__all__ = ["Sampler"]


class Sampler(BaseSampler):
    """Chooses the parameters of an Optuna study: `optuna.create_study(sampler=Sampler())`.

    It learns from the study's trials, whoever made them, and takes those that are running as pending. The trials also
    show it when each parameter applies, and whose range depends on others. A parameter's first value is random.

    Args:
        algorithm: None chooses as an `Optimizer` without `max_evals` does, so models make the start. For thousands of
            quick trials, use `Adaptive()`.
        seed: It repeats a study whose trials run one at a time.
    """

    def __init__(self, algorithm: mc.Algorithm | None = None, seed: int | None = None) -> None:
        if algorithm is not None and not isinstance(algorithm, mc.Algorithm):
            raise TypeError(f"algorithm must be None or one of ours, such as mc.Adaptive(); got {algorithm!r}")
        if seed is not None and not (isinstance(seed, int | np.integer) and seed >= 0):
            raise ValueError(f"seed must be None or a whole number from 0; got {seed!r}")
        self._algorithm, self._entropy = algorithm, np.random.SeedSequence(seed).entropy
        self._lock, self._trials = threading.Lock(), Trials()
        self._search: Search | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._algorithm, self._entropy)

    def reseed_rng(self) -> None:
        self._entropy = np.random.SeedSequence().entropy

    def _seed(self, trial: FrozenTrial, name: str = "") -> int:
        """It depends on the trial, so that processes with one seed, and a resumed study, do not repeat each other."""
        key = max(trial.number, 0), zlib.crc32(name.encode(errors="replace"))
        return int(np.random.SeedSequence(self._entropy, spawn_key=key).generate_state(1)[0])

    def _catch_up(self, study: Study, trial: FrozenTrial, search: Search | None) -> Search:
        """The search, or a new one if the problem has changed, told of the other trials."""
        while not self._trials.read(study.get_trials(deepcopy=False)):
            self._trials, search = Trials(), None
        trials, space = self._trials, self._trials.space
        maximize = [direction is StudyDirection.MAXIMIZE for direction in study.directions]
        problem = Problem(space.variables, space.versions, space.is_in_doubt, maximize, trials.constraints.layout())
        if search is None or search.problem != problem:
            search = Search(problem, self._algorithm, self._seed(trial))
        search.catch_up(trials.finished, [other for other in trials.running if other.number != trial.number])
        return search

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """Empty. A design is chosen whole but handed out value by value, since only then is each range known."""
        return {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        return {name: self.sample_independent(study, trial, name, of) for name, of in search_space.items()}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        of = Range(param_distribution)

        def at_random() -> float:
            return of.at(np.random.default_rng(self._seed(trial, param_name)).random())

        with self._lock:
            search, self._search = self._search, None  # an interrupt may leave it out of step
            if search is None or (trial.number, trial.datetime_start) not in self._trials.served:
                search = self._catch_up(study, trial, search)
                self._trials.served.add((trial.number, trial.datetime_start))
            number = search.choose(trial, param_name, of)
            number = search.dead_ends.avoid(trial, param_name, of, at_random() if math.isnan(number) else number)
            self._search = search
        return of.decode(at_random() if math.isnan(number) else number)
