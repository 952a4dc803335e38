"""The nodes of a polar tree that need no further splitting.

A mask has a one at each place that carries a message bit. In every node of the format's codes,
the last place is the first to carry one and the first place is the last.
"""

from typing import Any

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.polar.beliefs import (
    ONE,
    SIGN,
    WIDTH,
    byte_at,
    check,
    fill,
    largest,
    load,
    merge,
    minus,
    other_half,
    other_lane,
    other_pair,
    pattern,
    plus,
    signs,
    times,
)
from rsse_compress.kernels.runtime.jit import inline, routine
from rsse_compress.kernels.runtime.lanes import shuffler
from rsse_compress.kernels.runtime.words import trailing_zeros

_TWO, _THREE = pattern(2), pattern(3)
_FRACTION = (1 << 23) - 1


def _leaf_codewords(mask: int) -> list[int]:
    """The codewords of four bits under a mask, repeated to fill sixteen slots."""
    words = [0]
    for place, row in enumerate((0b0001, 0b0011, 0b0101, 0b1111)):
        words += [word ^ row for word in words if mask >> place & 1]
    return words * (16 // len(words))


#: Slot 16 * mask + i is codeword i of that mask.
CODEWORDS = np.array([_leaf_codewords(mask) for mask in range(16)], np.int32).ravel()
_lane_0, _lane_1, _lane_2, _lane_3 = (shuffler([lane] * 8) for lane in range(4))


@inline
def is_set(words: Ints, place: int) -> bool:
    return byte_at(words, place >> 3) >> (place & 7) & 1 != 0


@inline
def is_frozen(mask: Ints, place: int, size: int) -> bool:
    """Whether the node's only codeword is zero."""
    return not is_set(mask, place + size - 1)


@inline
def is_free(mask: Ints, place: int) -> bool:
    """Whether every word is a codeword of the node that starts here."""
    return is_set(mask, place)


@inline
def _agreement(belief: Any, bits: Any) -> Any:
    return plus(fill(ONE), belief ^ bits & fill(SIGN))


@inline
def likelihoods(beliefs: Any, slot: int) -> Any:
    """16 times the probability of eight `CODEWORDS`, under the beliefs in the low four lanes."""
    words = load(CODEWORDS, slot)
    return times(
        times(
            _agreement(_lane_0(beliefs, beliefs), words << 31),
            _agreement(_lane_1(beliefs, beliefs), words << 30),
        ),
        times(
            _agreement(_lane_2(beliefs, beliefs), words << 29),
            _agreement(_lane_3(beliefs, beliefs), words << 28),
        ),
    )


@inline
def best_nibble(beliefs: Any, mask: int) -> int:
    """The likeliest codeword of four bits."""
    if mask == 15:
        return signs(beliefs) & 15
    scores = likelihoods(beliefs, 16 * mask)
    return CODEWORDS[16 * mask + trailing_zeros(~signs(scores - largest(scores)))]


@inline
def best_byte(beliefs: Any, mask: int) -> int:
    """Successive cancellation on eight bits, without leaving the registers."""
    high = other_half(beliefs, beliefs)
    sums = best_nibble(check(beliefs, high), mask & 15) if mask & 15 else 0
    second = best_nibble(merge(beliefs, high, sums), mask >> 4)
    return sums ^ second | second << 4


@inline
def draw_bits(beliefs: Any, noise: Any, place: int) -> int:
    """Eight bits, each drawn as its belief says. `noise` has 32 random bits a place."""
    uniform = minus(load(noise, place) & fill(_FRACTION) | fill(_TWO), fill(_THREE))
    return signs(minus(beliefs, uniform))


@inline
def _draw_pair(beliefs: Any, mask: int, noise: Any, place: int) -> int:
    high = other_lane(beliefs, beliefs)
    sums = draw_bits(check(beliefs, high), noise, place) & mask & 1
    second = draw_bits(merge(beliefs, high, sums), noise, place + 1) & mask >> 1 & 1
    return sums ^ second | second << 1


@inline
def _draw_nibble(beliefs: Any, mask: int, noise: Any, place: int) -> int:
    high = other_pair(beliefs, beliefs)
    sums = _draw_pair(check(beliefs, high), mask, noise, place)
    second = _draw_pair(merge(beliefs, high, sums), mask >> 2, noise, place + 2)
    return sums ^ second | second << 2


@routine
def draw_byte(beliefs: Any, mask: int, noise: Any, place: int) -> int:
    """Randomised rounding (Korada and Urbanke, 2010): each message bit is drawn in its turn."""
    both = load(beliefs, WIDTH)
    high = other_half(both, both)
    sums = _draw_nibble(check(both, high), mask, noise, place)
    second = _draw_nibble(merge(both, high, sums), mask >> 4, noise, place + 4)
    return sums ^ second | second << 4
