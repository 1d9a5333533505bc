"""Problems of two objectives in which some variables apply only sometimes.

`python -m benchmarks.peers.conditional` stores their ideal and nadir points, best known hypervolumes and TPE's figures.
"""

from . import kept_out_designs, pipelines, tuning_designs
from .problem import Problem


def _by_name(*problems: Problem) -> dict[str, Problem]:
    return {problem.name: problem for problem in problems}


def tuning() -> dict[str, Problem]:
    return _by_name(pipelines.classifier(), *(make() for make in tuning_designs.ALL))


def kept_out() -> dict[str, Problem]:
    return _by_name(pipelines.regressor(), *(make() for make in kept_out_designs.ALL))
