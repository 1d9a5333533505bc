"""`Ranks`, as the user states it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..._tables import inputs


def load_mpi() -> Any:
    """Importing it starts MPI."""
    try:
        from mpi4py import MPI
    except ImportError as error:
        raise ImportError(
            "Ranks needs mpi4py: run `pip install mpi4py`, or install moea-c with its `mpi` extra"
        ) from error
    return MPI


@dataclass(frozen=True)
class Ranks:
    """MPI ranks as `workers`. Every rank calls `minimize`, and gets the same `Result` or the same exception.

    Groups of ranks evaluate one design each. `fun`, `jac` and `setup` are called on all ranks of a group, with its
    communicator as their first argument, and the answer of its first rank counts. Rank 0 evaluates too. It alone has
    the study and the checkpoint, reads `x0`, and calls `callback` and `estimate`, which gets `MPI.COMM_SELF`.

    Args:
        comm: An mpi4py communicator. None is `MPI.COMM_WORLD`.
        per_design: The ranks in each group, which must divide their number. None makes one group of all.
    """

    comm: Any = None
    per_design: int | None = None

    def __post_init__(self) -> None:
        if self.per_design is not None:
            inputs.whole(self.per_design, "per_design", 1)
        if self.comm is not None and not (isinstance(self.comm, load_mpi().Intracomm) and self.comm):
            raise TypeError(
                "comm must be an mpi4py intracommunicator that this rank is in, or None; got "
                f"{inputs.shown(self.comm)}. The size of a group is given as per_design="
            )
