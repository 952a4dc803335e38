"""The nodes of a polar tree that need no further splitting.

A mask has a one at each place that carries a message bit. In every node of the format's codes,
the last two places are the first to carry one and the first two are the last.
"""

from typing import Any

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.polar.beliefs import (
    WIDTH,
    byte_at,
    check,
    fill,
    load,
    merge,
    minus,
    other_half,
    other_lane,
    other_pair,
    pattern,
    signs,
)
from rsse_compress.kernels.runtime.jit import inline, routine

_TWO, _THREE = pattern(2), pattern(3)
_FRACTION = (1 << 23) - 1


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
def is_repetition(mask: Ints, place: int, size: int) -> bool:
    """Whether the node has at most one message bit, so that its codewords are constant."""
    return not is_set(mask, place + size - 2)


@inline
def is_parity(mask: Ints, place: int) -> bool:
    """Whether the node has at most one frozen bit, so that every even word is a codeword."""
    return is_set(mask, place + 1)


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
    if mask == 255:
        return draw_bits(both, noise, place)
    high = other_half(both, both)
    sums = _draw_nibble(check(both, high), mask, noise, place)
    second = _draw_nibble(merge(both, high, sums), mask >> 4, noise, place + 4)
    return sums ^ second | second << 4
