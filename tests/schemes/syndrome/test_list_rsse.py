import collections
import dataclasses
import math

import numpy as np
import pytest

from rsse_compress import Ball
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.schemes.syndrome import fused, list_rsse
from rsse_compress.schemes.syndrome.searches.lists import ListSearch
from rsse_compress.schemes.syndrome.searches.table import patterns_up_to, ranked
from tests import laws

QUICKEST = Ball(31, 3)


def coder_for(channel):
    (offer,) = list_rsse.offers(channel, "auto")
    return offer.build()


@pytest.mark.parametrize("n", [30, 31])
def test_every_pattern_has_as_many_slots_in_the_row_of_its_syndrome(n):
    coder = coder_for(Ball(n, 3))
    (search,) = coder.searches
    bitmap, _, patterns = search.tables
    numbers = np.flatnonzero(np.unpackbits(bitmap.view(np.uint8), bitorder="little"))
    syndromes = syndrome_map(search.code).syndromes(patterns)[:, 0]
    assert np.array_equal(numbers % 2**search.code.checks, syndromes)
    slots = collections.Counter(patterns[:, 0].tolist())
    assert max(map(int.bit_count, slots)) == 3
    assert len(slots) == sum(math.comb(n, weight) for weight in range(4))
    assert len(set(slots.values())) == 1
    assert coder.cost.iterations == pytest.approx(2**search.bits / numbers.size)


class NeverRejects(ListSearch):
    """Fills every slot of a row, which favours the patterns of the emptier cosets."""

    @property
    def tables(self):
        patterns = patterns_up_to(self.code.n, 2, len(self.outcomes) - 1)
        syndromes = syndrome_map(self.code).syndromes(patterns)[:, 0]
        slot, row = np.divmod(np.arange(2**self.bits), 2**self.code.checks)
        counts = np.bincount(syndromes)
        chosen = (counts.cumsum() - counts)[row] + slot % counts[row]
        return ranked(np.arange(row.size), patterns[syndromes.argsort()][chosen], row.size)


def packed_errors(coder, kind, count=100_000):
    original = laws.make_input(kind, count, QUICKEST.block)
    symbols = Symbols.from_values(original, 2)
    restored = fused.encode(coder, symbols, QUICKEST.block, Key.from_seed(b"1"), FieldWriter())
    return original ^ restored.values().reshape(original.shape)


@pytest.mark.parametrize("kind", laws.INPUTS)
def test_the_noise_is_exact_and_a_coder_that_never_rejects_is_caught(kind):
    coder = coder_for(QUICKEST)
    assert laws.law_p(packed_errors(coder, kind), QUICKEST) > laws.PASS
    (search,) = coder.searches
    biased = dataclasses.replace(coder, searches=(NeverRejects(search.code, search.outcomes),))
    assert laws.law_p(packed_errors(biased, kind), QUICKEST) < laws.FAIL
