"""Counting one frame's errors, and holding them against its law."""

import collections
import itertools

import numpy as np

from rsse_compress.algebra.field import arithmetic
from rsse_compress.api.changes import transitions
from rsse_compress.channels.base import Channel, Outcome
from rsse_compress.container.budget import spend
from rsse_compress.core import goodness_of_fit
from rsse_compress.core.symbols import Symbols, block_weights
from rsse_compress.methods.layout import Layout

_IMPLAUSIBLE = 1e-12

# Nanoseconds, for the budget. Each type found is kept, so the price of a count bounds memory too.
_PART_WORK = 100_000
_LAW_ENTRY_WORK = 600
_SORTING_WORK = 600  # a block
_TYPE_WORK = 10_000
_COUNT_WORK = 200


class Tally:
    """For additive noise, block by block."""

    def __init__(self, law: Channel) -> None:
        self._law = law
        self._by_type = law.listed_counts > 0 and not law.by_weight
        self._outcomes: collections.Counter[Outcome] = collections.Counter()  # of whole blocks
        self._outside = 0  # blocks that break the promise
        self.symbols = 0
        self.errors = 0
        self.worst = 0

    def add(self, original: Symbols, restored: Symbols, layout: Layout) -> None:
        self.symbols += original.count
        parts = zip(layout.split(self._errors(original, restored)), layout.parts, strict=True)
        for is_tail, (part, (channel, count)) in enumerate(parts):
            spend(_PART_WORK + _LAW_ENTRY_WORK * channel.listed_counts)
            found = self._outcomes_in(part, channel.block, count)
            if not is_tail:
                self._outcomes.update(found)
            self.errors += sum(sum(outcome) * blocks for outcome, blocks in found.items())
            self.worst = max([self.worst, *map(sum, found)])
            unseen = channel.block - layout.tail if is_tail else 0
            allowed = itertools.compress(found.values(), channel.can_give(found, unseen))
            self._outside += sum(found.values()) - sum(allowed)

    def _errors(self, original: Symbols, restored: Symbols) -> Symbols:
        """Their values are right only where the law depends on them."""
        if not self._by_type:
            return Symbols(original.data ^ restored.data, original.count, original.alphabet)
        subtract = arithmetic(original.alphabet).subtract
        return Symbols.from_values(
            subtract[restored.values(), original.values()], original.alphabet
        )

    def _outcomes_in(self, errors: Symbols, block: int, count: int) -> dict[Outcome, int]:
        if not self._by_type:
            blocks = np.bincount(block_weights(errors.blocks(block, count), errors.alphabet))
            return {(int(weight),): int(blocks[weight]) for weight in np.flatnonzero(blocks)}
        spend(_SORTING_WORK * count * min(block, 8) // 8)
        rows = errors.values()[: count * block].reshape(count, block)
        # Blocks of one type are equal once sorted, and a row as one item is quick to tell apart.
        items = np.sort(rows, kind="stable").view(f"V{block}")[:, 0]
        found = {}
        types, totals = np.unique(items, return_counts=True)
        spend(types.size * (_TYPE_WORK + _COUNT_WORK * errors.alphabet))
        for item, blocks in zip(types, totals, strict=True):
            counts = np.bincount(np.frombuffer(item, np.uint8), minlength=errors.alphabet)
            found[tuple(counts[1:].tolist())] = int(blocks)
        return found

    @property
    def weight_counts(self) -> dict[int, int]:
        counts: collections.Counter[int] = collections.Counter()
        for outcome, blocks in self._outcomes.items():
            counts[sum(outcome)] += blocks
        return dict(sorted((+counts).items()))

    def problems(self) -> list[str]:
        problems = []
        if self._outside:
            fault = "errors of another type" if self._by_type else "more or fewer errors"
            problems.append(f"{self._outside} blocks have {fault} than promised")
        if self._law.is_memoryless:
            probability = self._law.nominal_distortion
            chance = goodness_of_fit.binomial_tail_bound(self.errors, self.symbols, probability)
            if chance < _IMPLAUSIBLE:
                problems.append(f"the law would not give {self.errors} errors")
        return problems

    def p_value(self) -> float | None:
        """The fit of the whole blocks' weights, or of their types where the law is on types."""
        if not self._law.has_law:
            return None
        table = self._law.table
        outcomes = map(tuple, table.outcomes.tolist())
        law = dict(zip(outcomes, table.probabilities.tolist(), strict=True))
        cells = sorted({*law, *self._outcomes})
        observed = np.array([self._outcomes[cell] for cell in cells])
        return goodness_of_fit.p_value(observed, np.array([law.get(cell, 0.0) for cell in cells]))


class TransitionTally(Tally):
    """For a memoryless channel: how often each input symbol became each output."""

    def __init__(self, law: Channel) -> None:
        super().__init__(law)
        self._matrix = law.matrix
        self._counts = np.zeros(law.matrix.shape, np.int64)

    def add(self, original: Symbols, restored: Symbols, layout: Layout) -> None:
        self._counts += transitions(original, restored)
        self.symbols += original.count
        self.errors = self.symbols - int(self._counts.trace())
        self.worst = min(self.errors, 1)
        self._outcomes[(0,)] = self.symbols - self.errors
        self._outcomes[(1,)] = self.errors

    def problems(self) -> list[str]:
        if never := int(self._counts[self._matrix == 0].sum()):
            return [f"{never} symbols have an output that the channel never gives"]
        totals = self._counts.sum(axis=1).tolist()
        for source, output in np.argwhere(self._matrix).tolist():
            count = int(self._counts[source, output])
            share = float(self._matrix[source, output])
            chance = goodness_of_fit.binomial_tail_bound(count, totals[source], share)
            if chance * self._matrix.size < _IMPLAUSIBLE:
                return [f"the law would not turn {source} into {output} {count} times"]
        return []

    def p_value(self) -> float | None:
        return goodness_of_fit.p_value(self._counts, self._matrix)


def tally_for(law: Channel) -> Tally:
    return Tally(law) if law.is_additive else TransitionTally(law)
