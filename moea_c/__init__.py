"""Fast multi-objective evolutionary optimisation. Start with `minimize`, or with `Optimizer` for ask and tell."""

from ._installation import find_extension

find_extension(__path__)

from . import _core, indicators, problems
from ._algorithms import MOCS, NSGA2, PAES, PESA2, SPEA2, Adaptive, Algorithm, ParetoDE, SharingGA
from ._installation import build_info, get_cmake_dir, get_include, get_library_dir
from ._kernels import Clusters, crowding_distance, de_trials, is_nondominated, pareto_rank, select, xmeans
from ._minimize import minimize
from ._optimizer import Optimizer
from ._region import Region
from ._result import Designs, Result
from ._variations import DE, SBX, BitString

__version__ = _core.version()

__all__ = [
    "DE",
    "MOCS",
    "NSGA2",
    "PAES",
    "PESA2",
    "SBX",
    "SPEA2",
    "Adaptive",
    "Algorithm",
    "BitString",
    "Clusters",
    "Designs",
    "Optimizer",
    "ParetoDE",
    "Region",
    "Result",
    "SharingGA",
    "build_info",
    "crowding_distance",
    "de_trials",
    "get_cmake_dir",
    "get_include",
    "get_library_dir",
    "indicators",
    "is_nondominated",
    "minimize",
    "pareto_rank",
    "problems",
    "select",
    "xmeans",
]
