"""Reading a Result out of an engine."""

from __future__ import annotations

from .._native.core import Engine, constants
from .._spec.names import column_names
from .record import Designs
from .result import Result

_TROUBLE = {
    constants.FRONT_OUTSIDE: "No design lies in the wanted region; these are the nearest.",
    constants.FRONT_INFEASIBLE: "No feasible design was found; these infeasible ones violate the constraints least.",
    constants.FRONT_EMPTY: "Every evaluation failed.",
}


class Reporter:
    """Holds what all results of one engine have in common, since a callback wants one per generation."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._problem = engine.describe()
        self._settings = engine.settings
        self._names = column_names(engine)

    def result(self, ending: str, *, lazy_history: bool = False) -> Result:
        """The result so far. `ending` is a sentence on the state of the run."""
        engine = self._engine
        front, verdict = engine.front()
        n_evals, n_generations, n_failed, _ = engine.progress()
        trouble = (
            "Nothing has been evaluated." if verdict == constants.FRONT_EMPTY and not n_evals else _TROUBLE.get(verdict)
        )

        def history() -> Designs:
            return Designs(*engine.history(n_evals))

        return Result(
            **Designs(*front)._asdict(),
            feasible=verdict in (constants.FRONT_FOUND, constants.FRONT_OUTSIDE),
            success=verdict == constants.FRONT_FOUND,
            message=f"{trouble} {ending}" if trouble else ending,
            n_evals=n_evals,
            n_generations=n_generations,
            n_failed=n_failed,
            seed=self._settings["seed"],
            population=Designs(*engine.population()),
            maximize=tuple(self._problem["maximize"]),
            integrality=tuple(self._problem["integrality"]),
            var_names=self._names[0],
            obj_names=self._names[1],
            limits=engine.limits() if self._problem["region"][0] != constants.REGION_NONE else None,
            _history=None if not self._settings["history"] else history if lazy_history else history(),
        )
