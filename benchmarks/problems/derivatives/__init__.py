"""Problems with derivatives: the smooth ones, and large ones with an adjoint or a formula.

`task.derivatives(x)` gives F, G and the Jacobian of one design. The large problems' ideal and nadir points and best
known hypervolumes are in data/large_fronts.csv, which `python -m benchmarks.peers.large_fronts` remakes.
"""

from collections.abc import Iterable

from .. import smooth
from ..fronts import with_corners
from ..task import Task
from . import control, convex, structures
from .kept_out import large_kept_out, terrain
from .small import differentiated

PLAIN_SIZES = (260, 1000)


def _by_name(tasks: Iterable[Task]) -> dict[str, Task]:
    return {task.name: with_corners(task) for task in tasks}


def tuning() -> dict[str, Task]:
    large = (
        *(structures.plate(rows) for rows in (4, 11, 22)),
        *(structures.mbb_beam(), control.pendulum()),
        *(convex.coupled(1000), convex.coupled(100_000), convex.classifier(), convex.channels()),
    )
    return _by_name([*map(differentiated, smooth.tuning().values()), *large])


def kept_out() -> dict[str, Task]:
    return _by_name([*map(differentiated, smooth.kept_out().values()), *large_kept_out()])


def plain_tuning() -> dict[str, Task]:
    """For runs without derivatives: `fun` is vectorised. The derivatives serve to find the reference fronts."""
    return _by_name(map(convex.springs, PLAIN_SIZES))


def plain_kept_out() -> dict[str, Task]:
    return _by_name(map(terrain, PLAIN_SIZES))
