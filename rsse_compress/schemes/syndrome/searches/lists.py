"""Look each candidate up in a table of lists: for a binary code too weak for the radius.

A coset then holds several patterns of the ball. The table has a row for each syndrome, and gives
every pattern the same number of slots in its row. The bits that pad a shift to whole bytes, which
the decoder ignores, pick the slot. So each iteration gives each pattern with the same chance.
"""

import functools
from dataclasses import dataclass

import numpy as np

from rsse_compress.codes.linear import LinearCode
from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.schemes.syndrome.searches.table import (
    TableSearch,
    bit_syndromes,
    patterns_up_to,
    ranked,
)

_MOST_BITS = 14  # a larger table leaves the first level of the cache


@dataclass(frozen=True)
class ListSearch(TableSearch):
    """Accepts the patterns of a ball, whose weights are the `outcomes`."""

    @property
    def bits(self) -> int:
        return min(-(-self.code.checks // 8) * 8, _MOST_BITS)

    @property
    def accept_probability(self) -> float:
        """0 if the fullest coset has more patterns than a row has slots. It loads no kernel."""
        _, syndromes = _by_syndrome(self.code, len(self.outcomes) - 1)
        return syndromes.size * self._slots_each(syndromes) / (1 << self.bits)

    @functools.cached_property
    def tables(self) -> tuple[Ints, Ints, Blocks]:
        patterns, syndromes = _by_syndrome(self.code, len(self.outcomes) - 1)
        each = self._slots_each(syndromes)
        places = np.arange(syndromes.size) - np.searchsorted(syndromes, syndromes)
        slots = places[:, None] * each + np.arange(each)
        numbers = slots << self.code.checks | syndromes[:, None]
        return ranked(numbers.ravel(), patterns.repeat(each, axis=0), 1 << self.bits)

    def _slots_each(self, syndromes: Ints) -> int:
        return (1 << self.bits >> self.code.checks) // int(np.bincount(syndromes).max())


@functools.lru_cache(maxsize=16)
def _by_syndrome(code: LinearCode, radius: int) -> tuple[Blocks, Ints]:
    """The patterns of the ball and their syndromes, in the order of those."""
    patterns = patterns_up_to(code.n, 2, radius)
    syndromes = np.zeros(len(patterns), np.int64)
    for bit, syndrome in enumerate(bit_syndromes(code)):
        syndromes ^= (patterns[:, 0] >> bit & 1) * syndrome
    order = np.argsort(syndromes.astype(np.uint16), kind="stable")
    return patterns[order], syndromes[order]
