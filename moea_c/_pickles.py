"""The module names that pickles hold. New ones hold public names only, so private modules are free to move."""

import sys
from collections.abc import Iterable

from ._native import installation
from ._problem import algorithms, region, variations
from ._results import result
from ._run import minimize
from ._study import optimizer

# The private modules that pickles of release 0.1 name, and where their contents are now.
_MOVED = {
    "_algorithms": algorithms,
    "_installation": installation,
    "_minimize": minimize,
    "_optimizer": optimizer,
    "_region": region,
    "_result": result,
    "_result_file": result,
    "_variations": variations,
}
sys.modules.update({f"moea_c.{former}": module for former, module in _MOVED.items()})


def publish(module: str, names: Iterable[str]) -> None:
    """Make a public module the home of these classes and functions."""
    for name in names:
        if callable(value := getattr(sys.modules[module], name)):
            value.__module__ = module
