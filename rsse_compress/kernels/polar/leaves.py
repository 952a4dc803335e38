"""The likeliest codeword of a node of up to eight bits, with no branch.

A table lists at most 16 codewords that could be the likeliest, given the signs of the beliefs.
They are scored side by side, so a leaf takes one short chain of instructions.
"""

from typing import Any

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.polar.beliefs import ONE, SIGN, constant, plus, signs, times
from rsse_compress.kernels.polar.rows import LANES, fill_row, largest_lane, pick
from rsse_compress.kernels.runtime.jit import constant_table, inline
from rsse_compress.kernels.runtime.lanes import Lanes, converter, loader, shuffler

#: Every mask that the format's rule gives a node of 8 bits; and those of shorter pieces.
MASKS = (0, 0x80, 0xC0, 0xC8, 0xE0, 0xE8, 0xEC, 0xF8, 0xFC, 0xFE, 0xFF, 1, 2, 3, 8, 12, 14, 15)

_BYTES = np.arange(256)


def _codewords(mask: int) -> Ints:
    words = _BYTES[_BYTES & ~mask == 0]
    for half, firsts in ((1, 0x55), (2, 0x33), (4, 0x0F)):
        words = words ^ words >> half & firsts
    return words


def _contenders(mask: int) -> Bytes:
    """A row for each byte of signs.

    A codeword is left out if another differs from the signs only in some of the same places.
    """
    codewords = _codewords(mask)
    if codewords.size <= LANES:
        return np.resize(codewords, (256, LANES)).astype(np.uint8)
    holds_none = (_BYTES[:, None] & codewords[1:] != codewords[1:]).all(axis=1)
    order = np.argsort(~holds_none[_BYTES[:, None] ^ codewords], axis=1, kind="stable")
    return codewords[order[:, :LANES]].astype(np.uint8)


_all_contenders = constant_table(lambda: np.concatenate(list(map(_contenders, MASKS)), axis=None))
_STARTS = np.zeros(256, np.int32)
_STARTS[list(MASKS)] = np.arange(len(MASKS)) * 256 * LANES

_load_bytes = loader(Lanes(np.uint8, LANES))
_widen = converter(np.int32)
_spread_0, _spread_1, _spread_2, _spread_3, _spread_4, _spread_5, _spread_6, _spread_7 = (
    shuffler([place] * LANES) for place in range(8)
)
_nibbles = constant(range(LANES))


@inline
def _nibble_likelihoods(first: Any, second: Any, third: Any, fourth: Any) -> Any:
    """16 times the probability of each value of four bits, from the belief about each."""
    one = fill_row(ONE)
    sign = fill_row(SIGN)
    first = plus(one, first ^ _nibbles() << 31)
    second = plus(one, second ^ _nibbles() << 30 & sign)
    third = plus(one, third ^ _nibbles() << 29 & sign)
    fourth = plus(one, fourth ^ _nibbles() << 28 & sign)
    return times(times(first, second), times(third, fourth))


@inline
def best_byte(beliefs: Any, mask: int) -> int:
    """`mask` has a one at each place that carries a message bit."""
    b = beliefs
    low = _nibble_likelihoods(_spread_0(b, b), _spread_1(b, b), _spread_2(b, b), _spread_3(b, b))
    high = _nibble_likelihoods(_spread_4(b, b), _spread_5(b, b), _spread_6(b, b), _spread_7(b, b))
    row = _STARTS[np.uint64(mask)] + LANES * signs(beliefs)
    words = _widen(_load_bytes(_all_contenders(), row))
    # Read as integers, positive floats are nearly their logarithms, which cannot underflow.
    scores = (pick(low, words) >> 1) + (pick(high, words >> 4) >> 1)
    return largest_lane(scores & fill_row(~255) | words) & 255
