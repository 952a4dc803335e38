"""What every channel provides, and the lower bounds on simulating one."""

import functools
import itertools
import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, TypeAlias

import numpy as np

from rsse_compress.container.budget import spend
from rsse_compress.container.limits import MAX_BLOCK
from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.core.randomness import CERTAIN
from rsse_compress.errors import OptionError, Phrase, option

#: A class of equally likely error patterns: `(weight,)`, or for a law on types the count of each
#: nonzero symbol. On the binary alphabet the two are the same.
Outcome: TypeAlias = tuple[int, ...]


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int, or an error that names it."""
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool) or not low <= number <= high:
        raise OptionError(
            Phrase(
                "{name} must be a whole number from {low} to {high}, not {value!r}",
                name=option(name),
                low=low,
                high=high,
                value=value,
            )
        )
    return number


def pattern_count(outcome: Outcome, block: int, alphabet: int) -> int:
    """How many error patterns of `block` symbols have this outcome."""
    count = (alphabet - 1) ** outcome[0] if len(outcome) == 1 else 1
    for part in outcome:
        count *= math.comb(block, part)
        block -= part
    return count


def thresholds_of(masses: Iterable[int | Fraction]) -> Ints:
    """Running totals of `masses`, scaled to end at 2^62 and rounded down."""
    totals = list(itertools.accumulate(masses))
    return np.array([total * CERTAIN // totals[-1] for total in totals], np.int64)


@dataclass(frozen=True)
class NoiseTable:
    """A law in integers: outcome i is drawn when i is the first index with draw < threshold."""

    outcomes: Ints  # a row each
    thresholds: Ints

    @property
    def weights(self) -> Ints:
        return self.outcomes.sum(axis=1)

    @property
    def probabilities(self) -> Floats:
        return np.diff(self.thresholds, prepend=0) / CERTAIN

    @property
    def possible(self) -> tuple[Outcome, ...]:
        """The outcomes that can be drawn."""
        return tuple(map(tuple, self.outcomes[self.probabilities > 0].tolist()))


class Channel(ABC):
    """The law of the error on a block of `block` symbols out of `alphabet`.

    No reordering of the block changes the law. Unless the channel says otherwise, the error is
    also independent of the input.
    """

    name: ClassVar[str]
    #: Whether the output is the input plus an error that does not depend on it. If not, each symbol
    #: is a block.
    is_additive: ClassVar[bool] = True
    #: Whether each symbol errs independently of the others, so that `matrix` is the whole law.
    is_memoryless: ClassVar[bool] = False
    #: Whether the errors follow the law. If not, only `bound` is promised.
    has_law: ClassVar[bool] = True
    #: Whether the block and a radius, `bound`, define it. Its patterns are then equally likely.
    has_radius: ClassVar[bool] = False
    #: Whether it allows every pattern within the radius.
    is_ball: ClassVar[bool] = False
    block: int
    alphabet: int

    def _check_shape(self) -> None:
        object.__setattr__(self, "block", whole_number("block", self.block, 1, MAX_BLOCK))
        object.__setattr__(self, "alphabet", whole_number("alphabet", self.alphabet, 2, 256))

    @property
    @abstractmethod
    def bound(self) -> int | None:
        """The most errors that a block can have; None if the law promises no bound."""

    @property
    def most_errors(self) -> int:
        """`bound`, or the whole block where there is none."""
        return self.block if self.bound is None else self.bound

    @abstractmethod
    def law(self) -> dict[Outcome, Fraction]:
        """The exact probability of each possible outcome. Slow on long blocks."""

    @abstractmethod
    def shortened(self, length: int) -> "Channel":
        """The channel of a last block that has only `length` symbols.

        If that channel's block is longer, the symbols are padded with zeros, and cut again after.
        """

    @functools.cached_property
    def table(self) -> NoiseTable:
        """The law as encoders and decoders draw from it."""
        law = self.law()
        return NoiseTable(np.array(list(law), np.int64), thresholds_of(law.values()))

    @functools.cached_property
    def matrix(self) -> Floats:
        """P(output given input) for one symbol, a row for each input.

        A law on types may favour some wrong symbols; here they share their chance evenly.
        """
        # Summed in one order on every machine.
        wrong = math.fsum(self.table.probabilities * self.table.weights) / self.block
        return np.where(np.eye(self.alphabet, dtype=bool), 1 - wrong, wrong / (self.alphabet - 1))

    @functools.cached_property
    def thresholds(self) -> Ints:
        """`matrix` as running totals that end at 2^62, from which an output can be picked."""
        return np.array([thresholds_of(map(Fraction, row)) for row in self.matrix.tolist()])

    @property
    def nominal_distortion(self) -> float:
        """The D that it stands for: the bound's share of a block, or else the mean share."""
        return self.expected_distortion if self.bound is None else self.bound / self.block

    @property
    def listed_counts(self) -> int:
        """The size of a law that a header lists outcome by outcome. It sets a reader's work."""
        return 0

    def can_give(self, outcomes: Iterable[Outcome], unseen: int = 0) -> list[bool]:
        """Which outcomes are possible in a block whose last `unseen` symbols were cut off."""
        if self.is_ball or self.is_memoryless:
            return [sum(outcome) <= self.most_errors for outcome in outcomes]
        if not unseen:
            possible = set(self.table.possible)
            return [outcome in possible for outcome in outcomes]
        whole = np.array(self.table.possible)
        return [
            bool(((missing >= 0).all(axis=1) & (missing.sum(axis=1) <= unseen)).any())
            for missing in (whole - outcome for outcome in outcomes)
        ]

    @property
    def stored_numbers(self) -> tuple[int, ...]:
        """The numbers that a header stores after the alphabet, the block and the kind."""
        masses = np.diff(self.table.thresholds, prepend=0)
        listed = np.c_[self.table.outcomes, masses][masses > 0]
        return not self.by_weight, len(listed), *listed.ravel().tolist()

    def as_options(self) -> dict[str, Any]:
        """The keywords that give this channel again, in plain values.

        Where none do, `channel` is a list of each outcome and its probability.
        """
        law = [[outcome, str(share)] for outcome, share in self.law().items()]
        return {"channel": law, "block": self.block, "alphabet": self.alphabet}

    @property
    def by_weight(self) -> bool:
        """Whether a pattern's probability depends on its weight alone."""
        return self.table.outcomes.shape[1] == 1

    @property
    def expected_distortion(self) -> float:
        """The mean fraction of symbols that change."""
        return float(self.table.probabilities @ self.table.weights) / self.block

    @functools.cached_property
    def capacity(self) -> float:
        """n log q - H(Z), in bits per symbol."""
        probabilities, log_counts = self._log_profile()
        return self._rate(float(probabilities @ (log_counts - np.log2(probabilities))))

    @functools.cached_property
    def excess_information_bound(self) -> float:
        """The excess functional information bound, n log q - H(Z | S*), in bits per symbol.

        No exact simulation has a lower rate on uniform input.
        """
        probabilities, log_counts = self._log_profile()
        log_heights = np.log2(probabilities) - log_counts
        order = np.argsort(-log_heights, kind="stable")
        log_heights, log_sizes = log_heights[order], np.logaddexp2.accumulate(log_counts[order])
        drops = -np.expm1(math.log(2) * np.diff(log_heights, append=-np.inf))
        states = np.exp2(log_heights + log_sizes) * drops
        return self._rate(float(states @ log_sizes / states.sum()))

    def _rate(self, entropy: float) -> float:
        return max(0.0, math.log2(self.alphabet) - entropy / self.block)

    def _log_profile(self) -> tuple[Floats, Floats]:
        """The probability of each outcome that can be drawn, and log2 of its pattern count."""
        spend(300_000 + 1_000 * self.table.outcomes.size)
        possible = self.table.probabilities > 0
        outcomes, weights = self.table.outcomes[possible], self.table.weights[possible]
        log_factorial = np.vectorize(lambda count: math.lgamma(count + 1) / math.log(2))
        log_counts = log_factorial(self.block) - log_factorial(self.block - weights)
        log_counts -= log_factorial(outcomes).sum(axis=1)
        if self.by_weight:
            log_counts += weights * math.log2(self.alphabet - 1)
        return self.table.probabilities[possible], log_counts
