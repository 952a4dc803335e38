"""The channels that the command line names: ball, symmetric, weight and cover."""

import functools
import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from rsse_compress.channels.base import (
    Channel,
    NoiseTable,
    Outcome,
    pattern_count,
    thresholds_of,
    whole_number,
)
from rsse_compress.container.budget import spend
from rsse_compress.core.arrays import Floats
from rsse_compress.errors import OptionError, Phrase, option

_PEAK_MASS = 1 << 96
_WEIGHT_WORK = 2_000  # nanoseconds for each weight of a table, for the budget
_LONGEST_TABULATED = 4096  # the figures of a longer block come from `binomial_profile`
_LONGEST_FRACTION = 100  # characters; also keeps an exponent such as 1e-999999999 from running on


def exact_fraction(name: str, value: Any) -> Fraction:
    """A number from 0 to 1, read exactly. A float is the simplest fraction that rounds to it.

    >>> [str(exact_fraction("D", value)) for value in ("10%", "3/24", 0.1, 4 / 24)]
    ['1/10', '1/8', '1/10', '1/6']
    """

    def refusal(fault: str) -> OptionError:
        return OptionError(Phrase("{name} " + fault, name=option(name), value=value))

    try:
        if isinstance(value, numbers.Rational) and not isinstance(value, bool):
            fraction = Fraction(int(value.numerator), int(value.denominator))
        else:
            text = str(value).strip()
            digits = text.removesuffix("%").strip()
            if len(text) > _LONGEST_FRACTION or (
                "/" not in digits and abs(Decimal(digits).adjusted()) > _LONGEST_FRACTION
            ):
                raise ValueError
            fraction = Fraction(digits) / (100 if text.endswith("%") else 1)
            if isinstance(value, float) and float(fraction.limit_denominator(10**6)) == value:
                fraction = fraction.limit_denominator(10**6)
    except (ValueError, ArithmeticError):
        raise refusal("must be like 0.1, 10% or 3/24, not {value!r}") from None
    if not 0 <= fraction <= 1:
        raise refusal("must be from 0 to 1, not {value}")
    if fraction.denominator >= 2**64:
        raise refusal("has too many digits: {value}")
    return fraction


def binomial_table(block: int, heaviest: int, wrong: int, right: int) -> NoiseTable:
    """Weights j up to `heaviest`, in proportion to C(block, j) (wrong / right)^j.

    The format's integer rule: walk out from the peak until the mass rounds to zero.
    """
    peak = min(heaviest, (block + 1) * wrong // (wrong + right))
    masses = {peak: _PEAK_MASS}
    weight = peak
    while weight < heaviest and masses[weight]:
        masses[weight + 1] = masses[weight] * (block - weight) * wrong // ((weight + 1) * right)
        weight += 1
    weight = peak
    while weight > 0 and masses[weight]:
        masses[weight - 1] = masses[weight] * weight * right // ((block - weight + 1) * wrong)
        weight -= 1
    spend(_WEIGHT_WORK * len(masses))  # 25,000 at most, so it is safe to count them first
    weights = sorted(weight for weight, mass in masses.items() if mass)
    return NoiseTable(np.array(weights)[:, None], thresholds_of(map(masses.__getitem__, weights)))


@functools.lru_cache(maxsize=1)  # a channel asks twice, for its capacity and its bound
def binomial_profile(
    block: int, alphabet: int, heaviest: int, wrong: int, right: int
) -> tuple[Floats, Floats]:
    """The probabilities of `binomial_table` in floating point, and log2 of their pattern counts.

    It takes a twentieth of the time, which matters for describing many frames of long blocks.
    """
    peak = min(heaviest, (block + 1) * wrong // (wrong + right))
    reach = 9 * math.isqrt(peak * (block - peak) // block) + 40  # deviations: 2^-58 lies beyond
    if wrong == 0 or right == 0:
        reach = 0
    lightest = max(0, peak - reach)
    weights = np.arange(lightest, min(heaviest, peak + reach) + 1)
    spend(150 * weights.size)
    rises = np.r_[0.0, np.cumsum(np.log2((block - weights[:-1]) / weights[1:]))]
    log_masses = rises + (weights - lightest) * math.log2(max(wrong, 1) / max(right, 1))
    masses = np.exp2(log_masses - log_masses.max())
    first = math.lgamma(block + 1) - math.lgamma(lightest + 1) - math.lgamma(block - lightest + 1)
    log_counts = first / math.log(2) + rises + weights * math.log2(alphabet - 1)
    possible = masses > 0
    return masses[possible] / masses.sum(), log_counts[possible]


@dataclass(frozen=True)
class Bounded(Channel):
    """A channel with at most `radius` errors in a block."""

    block: int
    radius: int
    alphabet: int = 2
    has_radius: ClassVar[bool] = True
    is_ball: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._check_shape()
        object.__setattr__(self, "radius", whole_number("radius", self.radius, 0, self.block))

    @property
    def bound(self) -> int:
        return self.radius

    @property
    def stored_numbers(self) -> tuple[int, ...]:
        return (self.radius,)

    def as_options(self) -> dict[str, Any]:
        shape = {"block": self.block, "alphabet": self.alphabet}
        return {"channel": self.name, **shape, "radius": self.radius}

    def shortened(self, length: int) -> Self:
        return type(self)(length, length * self.radius // self.block, self.alphabet)

    def law(self) -> dict[Outcome, Fraction]:
        outcomes = [(weight,) for weight in range(self.radius + 1)]
        counts = [pattern_count(outcome, self.block, self.alphabet) for outcome in outcomes]
        total = sum(counts)
        return {key: Fraction(count, total) for key, count in zip(outcomes, counts, strict=True)}

    @functools.cached_property
    def table(self) -> NoiseTable:
        return binomial_table(self.block, self.radius, self.alphabet - 1, 1)

    def _log_profile(self) -> tuple[Floats, Floats]:
        if self.block <= _LONGEST_TABULATED or not self.is_ball:
            return super()._log_profile()
        return binomial_profile(self.block, self.alphabet, self.radius, self.alphabet - 1, 1)


class Ball(Bounded):
    """The error is uniform over all patterns of at most `radius` wrong symbols.

    >>> round(Ball(24, 3).capacity * 24, 3)
    12.817
    """

    name: ClassVar[str] = "ball"


class Cover(Bounded):
    """At most `radius` wrong symbols, by no particular law.

    Its figures are the ball's: that capacity is the sphere-covering bound.
    """

    name: ClassVar[str] = "cover"
    has_law: ClassVar[bool] = False


class ConstantWeight(Bounded):
    """The error is uniform over the patterns of exactly `radius` wrong symbols."""

    name: ClassVar[str] = "weight"
    is_ball: ClassVar[bool] = False

    def law(self) -> dict[Outcome, Fraction]:
        return {(self.radius,): Fraction(1)}

    @functools.cached_property
    def table(self) -> NoiseTable:
        return NoiseTable(np.array([[self.radius]]), thresholds_of([1]))


@dataclass(frozen=True)
class Symmetric(Channel):
    """Each symbol is wrong with `probability`, independently, and then uniform among the others.

    >>> round(Symmetric(31, "0.11").excess_information_bound, 4)
    0.5723
    """

    block: int
    probability: Any
    alphabet: int = 2
    name: ClassVar[str] = "symmetric"
    is_memoryless: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._check_shape()
        object.__setattr__(self, "probability", exact_fraction("probability", self.probability))

    @property
    def bound(self) -> None:
        return None

    @property
    def nominal_distortion(self) -> float:
        return float(self.probability)

    @property
    def stored_numbers(self) -> tuple[int, ...]:
        return tuple(self.probability.as_integer_ratio())

    def as_options(self) -> dict[str, Any]:
        shape = {"block": self.block, "alphabet": self.alphabet}
        return {"channel": self.name, **shape, "distortion": str(self.probability)}

    def shortened(self, length: int) -> "Symmetric":
        return Symmetric(length, self.probability, self.alphabet)

    def law(self) -> dict[Outcome, Fraction]:
        wrong, right = self.probability, 1 - self.probability
        masses = (
            math.comb(self.block, weight) * wrong**weight * right ** (self.block - weight)
            for weight in range(self.block + 1)
        )
        return {(weight,): mass for weight, mass in enumerate(masses) if mass}

    @functools.cached_property
    def table(self) -> NoiseTable:
        wrong, total = self.probability.as_integer_ratio()
        return binomial_table(self.block, self.block, wrong, total - wrong)

    def _log_profile(self) -> tuple[Floats, Floats]:
        if self.block <= _LONGEST_TABULATED:
            return super()._log_profile()
        wrong, total = self.probability.as_integer_ratio()
        return binomial_profile(self.block, self.alphabet, self.block, wrong, total - wrong)
