"""Fast multi-objective evolutionary optimisation. Start with `minimize`, or with `Optimizer` for ask and tell."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._installation import build_info, find_extension, get_cmake_dir, get_include, get_library_dir

find_extension(__path__)

from . import _core

__version__ = _core.version()

# The rest loads on first use, so a program pays only for the parts that it needs.
_HOMES = {
    "_algorithms": ["MOCS", "NSGA2", "PAES", "PESA2", "SPEA2", "Adaptive", "Algorithm", "ParetoDE", "SharingGA"],
    "_kernels": ["Clusters", "crowding_distance", "de_trials", "is_nondominated", "pareto_rank", "select", "xmeans"],
    "_minimize": ["minimize"],
    "_optimizer": ["Optimizer"],
    "_region": ["Region"],
    "_result": ["Designs", "Result"],
    "_variations": ["DE", "SBX", "BitString"],
}

if TYPE_CHECKING:
    from . import indicators, problems
    from ._algorithms import MOCS, NSGA2, PAES, PESA2, SPEA2, Adaptive, Algorithm, ParetoDE, SharingGA
    from ._kernels import Clusters, crowding_distance, de_trials, is_nondominated, pareto_rank, select, xmeans
    from ._minimize import minimize
    from ._optimizer import Optimizer
    from ._region import Region
    from ._result import Designs, Result
    from ._variations import DE, SBX, BitString
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'moea_c' has no attribute {name!r}")
        home = next((module for module, names in _HOMES.items() if name in names), None)
        value = getattr(import_module(f".{home}", __name__), name) if home else import_module(f".{name}", __name__)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
