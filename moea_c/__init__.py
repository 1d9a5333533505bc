"""Fast multi-objective evolutionary optimisation. Start with `minimize`, or with `Optimizer` for ask and tell."""

from . import _pickles, indicators, problems
from ._evaluation.calling import evaluation_number
from ._evaluation.program import Program
from ._evaluation.ranks import Ranks
from ._kernels import Clusters, crowding_distance, de_trials, is_nondominated, pareto_rank, select, xmeans
from ._native.core import version as _version
from ._native.installation import build_info, get_cmake_dir, get_include, get_library_dir, get_shared_library
from ._problem.algorithms import (
    MOCS,
    MOEAD,
    NSGA2,
    NSGA3,
    PAES,
    PDE,
    PESA2,
    SPEA2,
    Adaptive,
    Algorithm,
    ParetoDE,
    SharingGA,
    Surrogate,
)
from ._problem.kinds import Choice, Integer, Permutation, Real
from ._problem.region import Region
from ._problem.variations import DE, SBX, BitString
from ._results.designs import Designs
from ._results.history import _History as _History
from ._results.merge import merge
from ._results.result import Result
from ._results.trace import Trace
from ._run.minimize import minimize
from ._study.optimizer import Optimizer
from ._tables.carriers import _WithLabels as _WithLabels

__version__ = _version()

__all__ = [
    "DE",
    "MOCS",
    "MOEAD",
    "NSGA2",
    "NSGA3",
    "PAES",
    "PDE",
    "PESA2",
    "SBX",
    "SPEA2",
    "Adaptive",
    "Algorithm",
    "BitString",
    "Choice",
    "Clusters",
    "Designs",
    "Integer",
    "Optimizer",
    "ParetoDE",
    "Permutation",
    "Program",
    "Ranks",
    "Real",
    "Region",
    "Result",
    "SharingGA",
    "Surrogate",
    "Trace",
    "build_info",
    "crowding_distance",
    "de_trials",
    "evaluation_number",
    "get_cmake_dir",
    "get_include",
    "get_library_dir",
    "get_shared_library",
    "indicators",
    "is_nondominated",
    "merge",
    "minimize",
    "pareto_rank",
    "problems",
    "select",
    "xmeans",
]

_pickles.publish(__name__, [*__all__, "_History", "_WithLabels"])
_pickles.publish(indicators.__name__, indicators.__all__)
