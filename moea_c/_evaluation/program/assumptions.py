"""What the reading of one evaluation takes for granted, and another may disprove.

A file of the template that the solver left untouched is taken for an input, until the solver writes it for some
design. A label in another letter case is taken for an output, until a printout has both spellings.
"""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Assumptions:
    made: dict[str, str] = field(default_factory=dict)  # for each, the fault if it is wrong
    disproved: list[str] = field(default_factory=list)


class Evidence:
    """The assumptions of all of a run's evaluations so far."""

    def __init__(self) -> None:
        self._made: dict[str, str] = {}
        self._disproved: set[str] = set()

    def fault_of(self, own: Assumptions) -> str | None:
        """Of an evaluation that assumes what is known to be wrong."""
        return next((fault for key, fault in own.made.items() if key in self._disproved), None)

    def add(self, own: Assumptions, folder: str) -> str | None:
        """Returns the fault of an earlier evaluation, if this one shows it."""
        self._disproved.update(own.disproved)
        for key, fault in own.made.items():
            self._made.setdefault(key, f"in {folder}, {fault}")
        return next((self._made[key] for key in own.disproved if key in self._made), None)
