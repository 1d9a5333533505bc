"""The user's `estimate`, as the engine calls it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._native.core import constants
from .._tables import inputs
from .._tables.carriers import Labelled, labelled
from .._tables.inputs import Floats, shown
from .._tables.labels import respell
from .._tables.messages import Remarks, counted, warn
from .._tables.names import Names
from . import reading
from .outputs import Outputs
from .schema import LACKS_N_OBJ, Schema

_ENOUGH_TRIED = 32  # designs without one usable value, before that is said


class Estimate:
    """Whatever goes wrong in the function, or with its answer, leaves those designs without an estimate."""

    schema: Schema  # its study keeps it up to date

    def __init__(self, function: Callable[..., Any], max_estimates: int | None) -> None:
        if not callable(function):
            raise TypeError(f"estimate must be a function or None; got {shown(function)}")
        self.stated = function, max_estimates
        self.most = constants.AUTO if max_estimates is None else inputs.whole(max_estimates, "max_estimates")
        self.call_as(function, (), False)
        self._n_tried, self._was_of_use = 0, False
        self._first_error: str | None = None
        self._said: set[str] = set()
        self._strangers: list[str] = []  # labels of an answer that lacks some outputs, and that mean none

    @staticmethod
    def of(function: Callable[..., Any] | None, max_estimates: int | None) -> Estimate | None:
        if function is None and max_estimates is not None:
            raise ValueError("max_estimates needs an estimate")
        return None if function is None else Estimate(function, max_estimates)

    def call_as(self, function: Callable[..., Any], args: tuple[Any, ...], is_vectorized: bool) -> None:
        """`function` takes a design, or all of them, and the args."""
        self._function, self._args, self._is_vectorized = function, args, is_vectorized

    def __call__(self, X: Floats, n_obj: int, n_constraints: int) -> tuple[Floats, Floats]:
        F, G = np.full((len(X), n_obj), np.nan), np.full((len(X), n_constraints), np.nan)
        for rows in (slice(None),) if self._is_vectorized else range(len(X)):
            try:
                answer = self._function(X[rows], *self._args)
                with Remarks(dict(self.schema.units)):
                    F[rows], G[rows] = self._read(answer, len(X) if self._is_vectorized else None)
            except Exception as error:
                self._first_error = self._first_error or f"{type(error).__name__}: {error}"
        self._n_tried += len(X)
        self._was_of_use |= not (np.isnan(F).all() and np.isnan(G).all())
        self._say_what_is_wrong()
        return F, G

    def _read(self, answer: Any, n: int | None) -> tuple[Floats | float, Floats | float]:
        """The objectives have no estimate until an evaluation has shown their number."""
        outputs, lacks_n_obj = self.schema.outputs, self.schema.facts.get(LACKS_N_OBJ)
        objectives, constraints = outputs.objectives, outputs.constraints
        if constraints.names and (pair := reading.as_pair(answer, outputs, n)):
            F, G = pair
            answer = self._completed(F, outputs, objectives), self._completed(G, outputs, constraints)
        else:
            answer = self._completed(answer, outputs, objectives, constraints)
        n_obj = None if lacks_n_obj else len(objectives.names)
        F, G, _ = (
            reading.read_point(answer, n_obj, outputs) if n is None else reading.read_batch(answer, n, n_obj, outputs)
        )
        return np.nan if F is None or lacks_n_obj else F, np.nan if G is None else G

    def _completed(self, answer: Any, outputs: Outputs, *kinds: Names) -> Any:
        """An answer with labels, with NaN for each of these outputs that it lacks. Any other stays as it is."""
        given: Labelled | None = labelled(answer, kinds[0])
        if given is None or not (given.is_mapping or given.has_text):
            return answer
        kinds = tuple(outputs.form_of(given).labels if names is outputs.constraints else names for names in kinds)
        for names in kinds:
            respell(given, names)
        wanted = dict.fromkeys(name for names in kinds for name in names.names)
        if not given.keys() >= wanted.keys():
            self._strangers += [key for key, value in given.items() if key not in wanted and not isinstance(value, str)]
        return {name: given.get(name, np.nan) for name in wanted}

    def _say_what_is_wrong(self) -> None:
        strangers, self._strangers = list(dict.fromkeys(self._strangers)), []
        if strangers:
            names = [*self.schema.outputs.objectives.names, *self.schema.outputs.constraints.names]
            self._say(
                "labels", f"estimate returned {shown(strangers)}, which are ignored: the outputs are {shown(names)}"
            )
        elif not self._was_of_use and self._n_tried >= (
            _ENOUGH_TRIED if self.most < 0 else min(_ENOUGH_TRIED, self.most)
        ):
            cause = f" It must answer as fun does; its first error was {self._first_error}" if self._first_error else ""
            self._say("values", f"estimate has given no usable value for {counted(self._n_tried, 'design')}.{cause}")

    def _say(self, topic: str, message: str) -> None:
        if topic not in self._said:
            self._said.add(topic)
            warn(message, RuntimeWarning)
