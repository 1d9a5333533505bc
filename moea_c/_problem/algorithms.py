"""The algorithms' settings. The algorithms themselves are in the C core."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._native.core import constants
from .._tables.carriers import with_labels
from .._tables.inputs import floats, shown
from .._tables.labels import columns_in_order, unpacked
from .._tables.names import Names
from .settings import Settings, option, words
from .variations import BASES, REPAIRS, Base, Repair, Variation


@dataclass(frozen=True)
class Algorithm(Settings):
    """What all algorithms have in common.

    Args:
        pop_size: The size of the population, and the most rows that the result has.
    """

    pop_size: int = option(100, "pop_size", int)

    def _line_with_batch(self, size: int) -> str:
        """The call that makes this algorithm with so many designs per generation."""
        name = next((field.name for field in self._our_fields() if field.metadata.get("c_name") == "batch"), "pop_size")
        return self._line(**{name: size})

    def _n_obj(self) -> int | None:
        """The number of objectives, if a setting tells it."""
        return None

    def _problem(self, objectives: Names) -> dict[str, Any]:
        """Its fields of the C problem."""
        return {}

    def _options(self) -> dict[str, float]:
        if "algorithm" not in self._fixed:
            raise TypeError(
                f"{type(self).__name__} is not an algorithm that moea-c has. Choose one such as mc.NSGA2(), and give "
                "code of your own as variation or repair"
            )
        variation = getattr(self, "variation", None)
        if variation is None:
            return super()._options()
        if callable(variation) and not isinstance(variation, type):
            return super()._options() | {"variation": constants.VARIATION_CUSTOM}
        if not isinstance(variation, Settings) or isinstance(variation, Algorithm):
            raise TypeError(
                f"variation must be mc.SBX(), mc.DE(), mc.BitString(), a function or None; got {shown(variation)}"
            )
        return super()._options() | variation._options()


@dataclass(frozen=True)
class Adaptive(Algorithm):
    """Evolution with local refinement. It tunes itself, and is what the default runs without its models.

    Args:
        pop_size: The most rows that the result has. The working population starts smaller and grows to it.
        batch: Designs per generation. None is half the working population, or more while the front stands still. Set it
            to fill many workers.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.ADAPTIVE}

    batch: int | None = option(None, "batch", int)


@dataclass(frozen=True)
class Surrogate(Algorithm):
    """Models of the outputs choose the first designs, whatever the budget, and then hand over to `Adaptive`.

    It takes up to 300 variables, 10 objectives and 100 constraints.

    Args:
        pop_size: The most rows that the result has.
        batch: Designs per generation. None is 1 until the hand-over; set it to the number of workers.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.SURROGATE}

    batch: int | None = option(None, "batch", int)


@dataclass(frozen=True)
class NSGA2(Algorithm):
    """NSGA-II (Deb, Agrawal, Pratap and Meyarivan 2000).

    Args:
        offspring: Children per generation. None is `pop_size`.
        variation: None is `SBX()`. Here and in the other algorithms it may be a function `(first, second, rng)` that
            makes an (n, n_var) array of children from two such arrays of parents and a NumPy Generator.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.NSGA2}

    offspring: int | None = option(None, "batch", int)
    variation: Variation | None = None


class _WithDirections(Settings):
    directions: ArrayLike | None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.directions is None:
            return
        name = f"{type(self).__name__}: directions"
        given, labels = unpacked(self.directions, name)
        if (rows := floats(given, name)).ndim != 2 or len(rows) < 2:
            raise ValueError(
                f"{name} must have two or more rows, with a value per objective; got {shown(self.directions)}. "
                "For a number of evenly spread directions, give pop_size"
            )
        object.__setattr__(self, "directions", with_labels(map(tuple, rows.tolist()), labels))

    def _n_obj(self) -> int | None:
        return None if self.directions is None else np.shape(self.directions)[1]

    def _problem(self, objectives: Names) -> dict[str, Any]:
        if self.directions is None:
            return {}
        name, n_obj = f"{type(self).__name__}: directions", len(objectives.names)
        rows = np.array(columns_in_order(self.directions, objectives, name))
        if rows.shape[1] != n_obj:
            raise ValueError(f"{name} has {rows.shape[1]} columns for {n_obj} objectives")
        return {"directions": rows}


@dataclass(frozen=True)
class NSGA3(_WithDirections, Algorithm):
    """NSGA-III (Deb and Jain 2014), for many objectives: the population spreads along reference directions.

    Args:
        pop_size: At most 10,000. None is one member per direction.
        directions: A row per direction, from the ideal point on objectives scaled to the front; no value is negative.
            None spreads `pop_size` of them evenly, or a number that suits the objectives: 100, 91, 120 and 210 for two
            to five, 156 for eight and 275 for ten.
        variation: None is `SBX(rate=1, eta=30)`.
        offspring: Children per generation. None is `pop_size`.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.NSGA3}

    pop_size: int | None = option(None, "pop_size", int)  # type: ignore[assignment]
    directions: ArrayLike | None = None
    variation: Variation | None = None
    offspring: int | None = option(None, "batch", int)


@dataclass(frozen=True)
class MOEAD(_WithDirections, Algorithm):
    """MOEA/D (Zhang and Li 2007): a member for each direction, which mates and competes with its neighbours.

    `pop_size` and `directions` are as in `NSGA3`; if both are given, they must agree.

    Args:
        neighbors: The nearest directions that make up a neighbourhood, its own included.
        variation: None is `SBX(rate=1)`. With a `DE` it is MOEA/D-DE (Li and Zhang 2009), whose authors use
            `DE(0.5, 1, "current")`.
        offspring: Children per generation. None is `pop_size`; with 1, each competes before the next is bred.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.MOEAD}

    pop_size: int | None = option(None, "pop_size", int)  # type: ignore[assignment]
    directions: ArrayLike | None = None
    neighbors: int = option(20, "moead_neighbors", int)
    variation: Variation | None = None
    offspring: int | None = option(None, "batch", int)


@dataclass(frozen=True)
class ParetoDE(Algorithm):
    """Pareto differential evolution (Madavan 2002). `mutation`, `crossover`, `base` and `repair` are as in `DE`.

    Args:
        selection: `"elitist"` keeps the best half of parents and children; `"parent"` sets each child against
            its own parent.
        mating: Whether the other vectors of a member's trial come from `"all"` members, or only from the
            first `"front"`.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.PARETO_DE}

    mutation: float = option(0.3, "de_mutation", float)
    crossover: float = option(0.3, "de_crossover", float)
    base: Base = option("random", "de_base", BASES)
    repair: Repair = option("resample", "de_repair", REPAIRS)
    selection: Literal["elitist", "parent"] = option(
        "elitist", "pareto_de_selection", words("SELECTION", "elitist", "parent")
    )
    mating: Literal["all", "front"] = option("all", "pareto_de_mating", words("MATING", "all", "front"))


@dataclass(frozen=True)
class PDE(Algorithm):
    """Pareto-frontier differential evolution (Abbass, Sarker and Newton 2001), as Madavan describes it.

    Only non-dominated members mate, and a child enters only if it dominates its parent. `crossover` and `repair` are
    as in `DE`.

    Args:
        mutation: The standard deviation of the difference's scale, which is drawn for each trial; from 0 to 2.
        offspring: Trials per generation. None is `pop_size`.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.PDE}

    mutation: float = option(1.0, "de_mutation", float)
    crossover: float = option(0.15, "de_crossover", float)
    repair: Repair = option("resample", "de_repair", REPAIRS)
    offspring: int | None = option(None, "batch", int)


@dataclass(frozen=True)
class MOCS(Algorithm):
    """Multi-objective clustering selection (Koch and Zell 2002): parents come from x-means clusters.

    Args:
        offspring: Children per generation. None is `pop_size`.
        variant: 2 holds a tournament between clusters and another within the winner. 1 picks the cluster at
            random, and 3 the member.
        truncation: How the front that does not fit is thinned: by `"crowding"` distance or by `"clustering"`.
        variation: None is `SBX()`. The paper uses `BitString()`.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.MOCS}

    offspring: int | None = option(None, "batch", int)
    variant: int = option(2, "mocs_variant", int)
    truncation: Literal["crowding", "clustering"] = option(
        "crowding", "mocs_truncation", words("TRUNCATION", "crowding", "clustering")
    )
    variation: Variation | None = None


@dataclass(frozen=True)
class SharingGA(Algorithm):
    """The non-generational GA with fitness sharing of Borges and Barbosa. A `Region` acts through their penalty.

    Args:
        sigma: The niche radius, in the units of `space`; a logarithm, a step and another option each count as one.
            None follows the extent of the population.
        space: Whether distances are between `"design"` variables or between `"objective"` values.
        alpha: The exponent of the sharing function.
        beta: The exponent of the domination count.
        variation: None is `SBX()`. The paper uses `BitString(crossover="two-point")`.
        offspring: Children per generation. None is 2. They join the population one by one in any case.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.SHARING_GA}

    sigma: float | None = option(None, "sharing_sigma", float)
    space: Literal["design", "objective"] = option("design", "sharing_space", words("SPACE", "design", "objective"))
    alpha: float = option(1.0, "sharing_alpha", float)
    beta: float = option(1.0, "sharing_beta", float)
    variation: Variation | None = None
    offspring: int | None = option(None, "batch", int)


@dataclass(frozen=True)
class SPEA2(Algorithm):
    """SPEA2 (Zitzler, Laumanns and Thiele 2001). `pop_size` is its archive.

    Args:
        offspring: Children per generation. None is `pop_size`.
        variation: None is `SBX()`.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.SPEA2}

    offspring: int | None = option(None, "batch", int)
    variation: Variation | None = None


@dataclass(frozen=True)
class PESA2(Algorithm):
    """PESA-II (Corne, Jerram, Knowles and Oates 2001). `pop_size` is its archive.

    Args:
        offspring: Children per generation. None is `pop_size`.
        variation: None is `SBX()`.
        grid: Cells per objective.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.PESA2}

    offspring: int | None = option(None, "batch", int)
    variation: Variation | None = None
    grid: int = option(32, "pesa2_grid", int)


@dataclass(frozen=True)
class PAES(Algorithm):
    """(1+1)-PAES (Knowles and Corne 1999). `pop_size` is its archive.

    Args:
        depth: The grid has 2**depth cells per objective.
        variation: Only its mutation acts, since there is one parent. None is `SBX()`.
        offspring: Mutants per generation. None is 1.
    """

    _fixed: ClassVar[dict[str, float]] = {"algorithm": constants.PAES}

    depth: int = option(4, "paes_depth", int)
    variation: Variation | None = None
    offspring: int | None = option(None, "batch", int)
