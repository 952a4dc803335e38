"""Plain covering codes: send the nearest codeword, with no rejection and no added noise.

This is the minimum distance syndrome coder of the paper's Section IV, without a shift.
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from rsse_compress.channels.standard import Cover
from rsse_compress.codes.covering.catalogue import DirectSums, direct_sums
from rsse_compress.codes.covering.code import covering_radius
from rsse_compress.codes.covering.nearest import mean_distance, nearest_errors, search_nanoseconds
from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import TIGHT_WIDTHS, word_count
from rsse_compress.entropy.index_codes import IndexCode
from rsse_compress.errors import OptionError
from rsse_compress.schemes.base import Coder, Cost, Offer
from rsse_compress.schemes.syndrome.coder import Stage, SyndromeCoder, SyndromeDecoder

__all__ = ["NearestCodeword", "covering_radius", "offers", "with_code"]

_QUICK = 1.0  # nanoseconds for each symbol: the limit on the searches of the faster offer


@dataclass(frozen=True)
class NearestCodeword:
    """The search that always accepts at once. Tables are cached by code, and never pickled."""

    code: LinearCode

    def find(self, syndromes: Blocks, shifts: Key, coins: Key) -> tuple[Ints, Blocks]:
        return np.ones(len(syndromes), np.int64), nearest_errors(self.code, syndromes)


def offers(channel: Cover) -> list[Offer]:
    """The smallest code at hand that keeps the bound and, if that is slow, a quicker one.

    >>> [offer.cost.bits for offer in offers(Cover(23, 3))]
    [12.0]
    """
    if channel.block > MAX_CODE_LENGTH:
        return []
    smallest = _offer(channel, direct_sums(channel.alphabet))
    quick = _offer(channel, direct_sums(channel.alphabet, _QUICK))
    if 1.5 * quick.cost.nanoseconds < smallest.cost.nanoseconds:
        return [smallest, quick]
    return [smallest]


def with_code(channel: Cover, code: LinearCode) -> Coder:
    """The coder for one code, once its covering radius is computed and found to be small enough."""
    if (code.n, code.alphabet) != (channel.block, channel.alphabet):
        raise OptionError(
            f"{code.label} over {code.alphabet} symbols does not fit blocks of {channel.block} "
            f"over {channel.alphabet} symbols"
        )
    search = sum(search_nanoseconds(part.n, part.k, code.alphabet) for part in code.parts or [code])
    return _coder(channel, code, _cost(channel, code.k, search))


def _offer(channel: Cover, sums: DirectSums) -> Offer:
    n, radius = channel.block, channel.radius
    cost = _cost(channel, sums.dimension(n, radius), sums.nanoseconds(n, radius))
    return Offer("cover", cost, functools.partial(_build, channel, sums, cost))


def _build(channel: Cover, sums: DirectSums, cost: Cost) -> Coder:
    return _coder(channel, sums.code(channel.block, channel.radius), cost)


def _coder(channel: Cover, code: LinearCode, cost: Cost) -> Coder:
    if (radius := covering_radius(code)) > channel.radius:
        raise OptionError(
            f"{code.label} has covering radius {radius}, so it cannot keep every block "
            f"within {channel.radius} errors"
        )
    cost = replace(cost, errors=mean_distance(code))  # this also fills the tables, or refuses
    decoder = SyndromeDecoder((Stage(code),), IndexCode(), shifted=False)
    return SyndromeCoder(decoder, (NearestCodeword(code),), cost)


def _cost(channel: Cover, k: int, search: float) -> Cost:
    n, alphabet = channel.block, channel.alphabet
    words = word_count(n, alphabet)
    if alphabet in TIGHT_WIDTHS:
        moved = words * (1 + word_count(n - k, alphabet))
        around = timing.nanoseconds("cover", tight_block=1, tight_word=moved)
    else:
        around = timing.nanoseconds("cover", loose_symbol=n, loose_product=k * (n - k))
    return Cost(k * math.log2(alphabet), 1.0, around + search)
