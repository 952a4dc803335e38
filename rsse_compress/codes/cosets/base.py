"""Classes of cosets, and the automaton that tells them apart."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.channels.base import Channel, Outcome
from rsse_compress.codes.linear import LinearCode
from rsse_compress.core.arrays import Blocks, Bytes, Floats, Ints
from rsse_compress.core.symbols import block_weights, from_blocks

MAX_OUTCOMES = 1 << 12
MAX_CLASSES = 1 << 12


@dataclass(frozen=True)
class OutcomeSpace:
    """Some outcomes, and all those on the way to them, one wrong symbol at a time.

    They are numbered lightest first. The number after the last stands for any other outcome.
    """

    alphabet: int
    outcomes: tuple[Outcome, ...]

    @classmethod
    def below(cls, alphabet: int, wanted: Iterable[Outcome]) -> "OutcomeSpace | None":
        """None if there are too many."""
        found, fresh = set(), set(wanted)
        while fresh:
            found |= fresh
            if len(found) > MAX_OUTCOMES:
                return None
            lighter = {_moved(key, part, -1) for key in fresh for part in range(len(key))}
            fresh = {outcome for outcome in lighter if min(outcome) >= 0} - found
        return cls(alphabet, tuple(sorted(found, key=lambda outcome: (sum(outcome), outcome))))

    def __len__(self) -> int:
        return len(self.outcomes)

    @property
    def by_weight(self) -> bool:
        return len(self.outcomes[0]) == 1

    def within(self, length: int) -> "OutcomeSpace":
        return OutcomeSpace(self.alphabet, tuple(x for x in self.outcomes if sum(x) <= length))

    def numbers(self, outcomes: Iterable[Outcome]) -> Ints:
        return np.array([self._numbers.get(key, len(self)) for key in outcomes], np.int64)

    def law_of(self, channel: Channel) -> Floats:
        """The probability of each outcome."""
        probabilities = channel.table.probabilities
        numbers = self.numbers(channel.table.possible)
        return np.bincount(numbers, probabilities[probabilities > 0], len(self)).astype(float)

    def steps(self, change: int) -> Ints:
        """[outcome, symbol]: the outcome with that symbol added (1) or taken away (-1)."""
        table = np.full((len(self) + 1, self.alphabet), len(self))
        table[:, 0] = range(len(self) + 1)
        for part in range(len(self.outcomes[0])):
            moved = self.numbers(_moved(outcome, part, change) for outcome in self.outcomes)
            table[:-1, 1 + part :] = moved[:, None]
        return table

    def classify(self, patterns: Blocks, length: int) -> Ints:
        """The number of each pattern's outcome."""
        if self.by_weight:
            return np.minimum(block_weights(patterns, self.alphabet), len(self))
        numbers, following = np.zeros(len(patterns), np.int64), self.steps(1)
        for column in from_blocks(patterns, length, self.alphabet).T:
            numbers = following[numbers, column]
        return numbers

    @functools.cached_property
    def _numbers(self) -> dict[Outcome, int]:
        return {outcome: number for number, outcome in enumerate(self.outcomes)}


def _moved(outcome: Outcome, part: int, change: int) -> Outcome:
    return (*outcome[:part], outcome[part] + change, *outcome[part + 1 :])


@dataclass(frozen=True, eq=False)
class Segment:
    """One step of the automaton: it reads `length` symbols, above the syndrome's `low` last."""

    low: int
    length: int
    kinds: NDArray[np.integer]  # of each value of those symbols
    moves: NDArray[np.integer]  # [state, kind]: the next state


@dataclass(frozen=True, eq=False)
class Cosets(ABC):
    """Cosets that hold the same outcomes form a class. The automaton ends in the class."""

    code: LinearCode
    space: OutcomeSpace
    segments: tuple[Segment, ...]
    members: NDArray[np.bool_]  # [outcome, class]

    @functools.cached_property
    def probabilities(self) -> Floats:
        """Of each class, for a uniform syndrome."""
        shares: NDArray[Any] = np.ones(1)
        for segment in self.segments:
            kinds = np.bincount(segment.kinds) / segment.kinds.size
            shares = np.bincount(segment.moves.ravel(), np.outer(shares, kinds).ravel())
        return shares

    def classes(self, syndromes: Bytes) -> Ints:
        """The class of each syndrome, given with one symbol per element."""
        states, last_first = np.zeros(len(syndromes), np.int64), syndromes[:, ::-1]
        for segment in self.segments:
            places = self.code.alphabet ** np.arange(segment.length)
            values = last_first[:, segment.low : segment.low + segment.length] @ places
            states = segment.moves[states, segment.kinds[values]].astype(np.int64)
        return states

    @abstractmethod
    def patterns(self, syndromes: Blocks, outcomes: Ints) -> Blocks:
        """For each syndrome, a pattern of an outcome that its coset holds."""


def distinct_columns(table: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], Ints]:
    """The distinct columns, and which of them each column is. Far faster than `np.unique`."""
    labels = np.zeros(table.shape[1], np.int64)
    for start in range(0, len(table), 32):
        for row in table[start : start + 32]:
            labels += labels + row
        _, labels = np.unique(labels, return_inverse=True)
    examples = np.empty(labels.max() + 1, np.int64)
    examples[labels] = np.arange(labels.size)
    return table[:, examples], labels
