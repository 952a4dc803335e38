"""Channels whose law is listed: by weights, by types, or as a set of equally likely types.

A type is the count of each symbol in the error, zero first: `(20, 3, 1)` is a block of 24 ternary
symbols with three errors of 1 and one of 2.
"""

import functools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from rsse_compress.channels.base import Channel, NoiseTable, Outcome, thresholds_of, whole_number
from rsse_compress.channels.counting import proportional_counts
from rsse_compress.container.limits import MAX_BLOCK, MAX_LAW_ENTRIES
from rsse_compress.errors import OptionError

_SUM_TOLERANCE = Fraction(1, 10**9)


@dataclass(frozen=True)
class ListedLaw(Channel):
    """Each outcome is drawn in proportion to its mass, and then a pattern uniformly within it."""

    block: int
    alphabet: int
    masses: tuple[tuple[Outcome, int | Fraction], ...]
    name: ClassVar[str] = "custom"

    def __post_init__(self) -> None:
        self._check_shape()
        masses = tuple(sorted((outcome, mass) for outcome, mass in self.masses if mass))
        if not 1 <= sum(len(outcome) for outcome, _ in masses) <= MAX_LAW_ENTRIES:
            raise OptionError(f"a law must list 1 to {MAX_LAW_ENTRIES} weights or counts")
        object.__setattr__(self, "masses", masses)

    @classmethod
    def from_masses(
        cls, block: int, alphabet: int, masses: Iterable[tuple[Outcome, int | Fraction]]
    ) -> Self:
        """An instance of any subclass, from outcomes that need no checking."""
        channel = cls.__new__(cls)
        ListedLaw.__init__(channel, block, alphabet, tuple(masses))
        return channel

    @property
    def bound(self) -> int:
        return max(sum(outcome) for outcome, _ in self.masses)

    @property
    def listed_counts(self) -> int:
        return self.table.outcomes.size

    def law(self) -> dict[Outcome, Fraction]:
        total = sum(mass for _, mass in self.masses)
        return {outcome: Fraction(mass) / total for outcome, mass in self.masses}

    @functools.cached_property
    def table(self) -> NoiseTable:
        """From the masses as they are: reducing 2^18 fractions would take seconds."""
        law = dict(self.masses) if type(self).law is ListedLaw.law else self.law()
        return NoiseTable(np.array(list(law), np.int64), thresholds_of(law.values()))

    def shortened(self, length: int) -> Self:
        return self


class WeightLaw(ListedLaw):
    """Any law on the number of errors: a mapping from weights, or a list that starts at weight 0.

    >>> WeightLaw(8, {0: 0.5, 2: 0.5}).expected_distortion
    0.125
    """

    def __init__(self, block: int, probabilities: Any, alphabet: int = 2) -> None:
        block = whole_number("block", block, 1, MAX_BLOCK)
        if not isinstance(probabilities, Mapping):
            probabilities = dict(enumerate(_listed("the probabilities", probabilities)))
        outcomes = [(whole_number("a weight", weight, 0, block),) for weight in probabilities]
        masses = _checked_probabilities(probabilities.values())
        super().__init__(block, alphabet, tuple(zip(outcomes, masses, strict=True)))


class TypeLaw(ListedLaw):
    """Any exchangeable law: a mapping from types to probabilities.

    >>> TypeLaw({(5, 1, 0): "1/4", (4, 0, 2): "3/4"}).bound
    2
    """

    def __init__(self, probabilities: Mapping[Sequence[int], Any]) -> None:
        if not isinstance(probabilities, Mapping):
            raise OptionError("a law on types must be a mapping from types to probabilities")
        block, alphabet, outcomes = _checked_types(probabilities)
        masses = _checked_probabilities(probabilities.values())
        super().__init__(block, alphabet, tuple(zip(outcomes, masses, strict=True)))


class RestrictedType(ListedLaw):
    """The error is uniform over all patterns that have one of these types."""

    name: ClassVar[str] = "types"

    def __init__(self, types: Iterable[Sequence[int]]) -> None:
        block, alphabet, outcomes = _checked_types(types)
        masses = proportional_counts(outcomes, block, alphabet)
        super().__init__(block, alphabet, tuple(masses.items()))


class ConstantType(RestrictedType):
    """The error is uniform over the patterns of one type."""

    def __init__(self, counts: Sequence[int]) -> None:
        super().__init__([counts])


class LeaderLaw(ListedLaw):
    """The noise of the stochastic syndrome coder: a code's coset leaders, scrambled."""

    name: ClassVar[str] = "leader"


def _listed(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise OptionError(f"{name} must be a list, not {values!r}")
    return list(values)


def _checked_types(types: Any) -> tuple[int, int, list[Outcome]]:
    """The block length, the alphabet, and the outcome of each type."""
    rows = [
        tuple(whole_number("a count", count, 0, MAX_BLOCK) for count in _listed("a type", counts))
        for counts in _listed("the types", types)
    ]
    shapes = {(sum(row), len(row)) for row in rows}
    if len(shapes) != 1:
        raise OptionError("there must be a type, and all must have the same length and total")
    return *shapes.pop(), [row[1:] for row in rows]


def _checked_probabilities(values: Iterable[Any]) -> list[Fraction]:
    masses: list[Fraction] = []
    for value in values:
        try:
            exact = isinstance(value, numbers.Rational) or (isinstance(value, str) and "/" in value)
            masses.append(Fraction(str(value)) if exact else Fraction(float(value)))
        except (TypeError, ValueError, ArithmeticError):
            raise OptionError(f"a probability must be a number, not {value!r}") from None
        if not 0 <= masses[-1] <= 1:
            raise OptionError(f"a probability must be from 0 to 1, not {value}")
    if abs(sum(masses, Fraction(0)) - 1) > _SUM_TOLERANCE:
        raise OptionError(f"the probabilities sum to {float(sum(masses)):.12g}, not 1")
    return masses
