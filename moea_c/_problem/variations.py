"""The ways of making children from parents. Any of them fits any algorithm that has a `variation`."""

from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from .._native.core import constants
from .operators import VariationFunction
from .settings import Settings, option, words

Base: TypeAlias = Literal["random", "current"]
Repair: TypeAlias = Literal["resample", "clip", "reflect", "midpoint"]
BASES = words("BASE", "random", "current")
REPAIRS = words("REPAIR", "resample", "clip", "reflect", "midpoint")


@dataclass(frozen=True)
class SBX(Settings):
    """Simulated binary crossover, then polynomial mutation. The default variation.

    Args:
        rate: The chance that a pair is crossed. Each of its variables then is with chance 1/2.
        eta: The crossover's distribution index; larger keeps children nearer to their parents.
        mutation_rate: The chance that a variable is mutated. None is 1 / n_var, with a permutation as one.
        mutation_eta: The mutation's distribution index.
    """

    _fixed: ClassVar[dict[str, float]] = {"variation": constants.VARIATION_SBX}

    rate: float = option(0.8, "sbx_rate", float)
    eta: float = option(20.0, "sbx_eta", float)
    mutation_rate: float | None = option(None, "sbx_mutation_rate", float)
    mutation_eta: float = option(20.0, "sbx_mutation_eta", float)


@dataclass(frozen=True)
class DE(Settings):
    """Differential evolution: a base vector plus a scaled difference, crossed binomially with the parent.

    Args:
        mutation: The scale F of the difference, from 0 to 2.
        crossover: The chance CR that a variable comes from the mutant. At least one always does.
        base: `"random"` is DE/rand/1/bin; `"current"` starts from the parent itself.
        repair: What becomes of a trial outside the bounds. `"resample"` draws it again, up to 50 times, and then
            acts as `"midpoint"`, which goes half way from the parent to the bound. `"clip"` stops at the bound,
            and `"reflect"` bounces off it.
    """

    _fixed: ClassVar[dict[str, float]] = {"variation": constants.VARIATION_DE}

    mutation: float = option(0.3, "de_mutation", float)
    crossover: float = option(0.3, "de_crossover", float)
    base: Base = option("random", "de_base", BASES)
    repair: Repair = option("resample", "de_repair", REPAIRS)


@dataclass(frozen=True)
class BitString(Settings):
    """Crossover and bit flips on a string of bits that encodes the design.

    Args:
        bits: Bits per real variable, up to 48. An integer takes as many as its range needs.
        crossover: `"uniform"` or `"two-point"`.
        rate: The chance that a pair is crossed.
        mutation_rate: The chance that a bit flips. None is 1 / the length of the string.
        code: In `"gray"` code, neighbouring values differ in one bit. In plain `"binary"` they may differ in all, as at
            the middle of the range, and a search can stall there.
    """

    _fixed: ClassVar[dict[str, float]] = {"variation": constants.VARIATION_BITS}

    bits: int = option(30, "bits", int)
    crossover: Literal["uniform", "two-point"] = option(
        "uniform", "bit_crossover", words("CROSSOVER", "uniform", "two-point")
    )
    rate: float = option(0.7, "bit_rate", float)
    mutation_rate: float | None = option(None, "bit_mutation_rate", float)
    code: Literal["gray", "binary"] = option("gray", "bit_code", words("CODE", "gray", "binary"))


Variation: TypeAlias = SBX | DE | BitString | VariationFunction
