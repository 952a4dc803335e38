"""The format's polar codes, in integers: which places carry the message, and the transform.

A word of n bits is a row of 64-bit words, place 0 lowest. It is cut into pieces whose lengths are
the powers of two that sum to n, longest first, and each piece has a code of its own.
"""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.entropy.packing import append, read_bits
from rsse_compress.kernels.runtime.jit import inline, routine
from rsse_compress.kernels.runtime.words import leading_zeros, low_mask, popcount, shift_down

_POINT = 30  # rates are fractions of 2^30
_UNIT = 1 << _POINT

# Not literals, for each of which numba would compile a function again.
_LEADING, _INNER = np.bool_(True), np.bool_(False)


class Code(NamedTuple):
    """The code last built, and the memory to build one."""

    mask: Ints  # a one at each place that carries a message bit
    dimension: Ints  # one element: the mask's number of ones, or -1
    word_masks: Ints  # by dimension, those masks of 64 places that have been needed; else 0
    counts: Ints


def new_code(n: int) -> Code:
    mask = np.zeros(-(-n // 64), np.int64)
    return Code(mask, np.array([-1], np.int64), np.zeros(65, np.int64), np.empty(64, np.int64))


@inline
def piece_size(n: int, place: int) -> int:
    """The length of the piece that starts at `place`."""
    return 1 << 63 - leading_zeros(n - place)


@inline
def piece_dimension(n: int, k: int, place: int, size: int) -> int:
    return k * (place + size) // n - k * place // n


@inline
def _first_share(k: int, level: int, leading: bool) -> int:
    """How many of a node's k message bits go to its first half.

    On an erasure channel the rate r would split into r - r(1 - r) and r + r(1 - r). A binary
    symmetric channel, which the `leading` node of each level sees, polarises less than that,
    and the others lie between. `lag` is a fit to density evolution.
    """
    rate = k << _POINT - level
    spread = rate * (_UNIT - rate) >> _POINT
    lag = (rate * (5 * _UNIT - 2 * rate) >> _POINT) // 14 if leading else spread >> 3
    return ((rate - spread + (spread * lag >> _POINT) << level - 1) + _UNIT // 3) >> _POINT


@routine
def _share_out(counts: Ints, start: int, cells: int, size: int, k: int, leading: bool) -> None:
    """Split a node of `size` places into `cells` equal nodes, and write the dimension of each."""
    counts[start] = k
    level, step = 63 - leading_zeros(size), cells
    while step > 1:
        for at in range(start, start + cells, step):
            first = _first_share(counts[at], level, leading and at == start)
            counts[at], counts[at + (step >> 1)] = first, counts[at] - first
        level, step = level - 1, step >> 1


@routine
def _short_mask(counts: Ints, size: int, k: int, leading: bool) -> int:
    _share_out(counts, 0, size, size, k, leading)
    mask = 0
    for place in range(size):
        mask |= counts[place] << place
    return mask


@routine
def build(code: Code, n: int, k: int) -> None:
    """Make `code` the one of dimension k."""
    if code.dimension[0] == k:
        return
    code.dimension[0] = k
    mask, place = code.mask, np.int64(0)
    mask[-1] = 0
    while place < n:
        size, word = piece_size(n, place), place >> 6
        share = piece_dimension(n, k, place, size)
        if size < 64:
            mask[word] |= _short_mask(code.counts, size, share, _LEADING) << (place & 63)
        else:
            _share_out(mask, word, size >> 6, size, share, _LEADING)
            mask[word] = _short_mask(code.counts, min(size, 64), mask[word], _LEADING)
        for at in range(word + 1, word + (size >> 6)):
            if mask[at] and not code.word_masks[mask[at]]:
                code.word_masks[mask[at]] = _short_mask(
                    code.counts, min(size, 64), mask[at], _INNER
                )
            mask[at] = code.word_masks[mask[at]]
        place += size


@inline
def _transform_word(word: int, length: int) -> int:
    half = 1
    for firsts in (
        0x5555555555555555,
        0x3333333333333333,
        0x0F0F0F0F0F0F0F0F,
        0x00FF00FF00FF00FF,
        0x0000FFFF0000FFFF,
        0x00000000FFFFFFFF,
    ):
        word ^= shift_down(word, half) & firsts & low_mask(length & -2 * half)
        half *= 2
    return word


@routine
def transform(word: Ints, n: int) -> None:
    """Arikan's transform of each piece, in place. It is its own inverse."""
    whole = n >> 6
    for at in range(whole):
        word[at] = _transform_word(word[at], 64)
    if n & 63:
        word[whole] = _transform_word(word[whole], n & 63)
    half = 1
    while 2 * half <= whole:
        for start in range(0, whole & -2 * half, 2 * half):
            for at in range(start, start + half):
                word[at] ^= word[at + half]
        half *= 2


@inline
def write_message(
    word: Ints, mask: Ints, out: Bytes, position: int, recent: int
) -> tuple[int, int]:
    """Append the bits of `word` under `mask`, highest place first."""
    for at in range(2 * mask.size - 1, -1, -1):
        places = mask[at >> 1] >> 32 * (at & 1) & 0xFFFFFFFF
        if places == 0:
            continue
        value = source = word[at >> 1] >> 32 * (at & 1) & 0xFFFFFFFF
        bits = popcount(places)
        if bits < 32:
            value = 0
            for bit in range(bits):
                value |= int(source & places & -places != 0) << bit
                places &= places - 1
        position, recent = append(out, position, recent, value, bits)
    return position, recent


@inline
def read_message(data: Bytes, position: int, mask: Ints, word: Ints) -> None:
    """The inverse of `write_message`; the other places of `word` become zero."""
    for at in range(2 * mask.size - 1, -1, -1):
        places = mask[at >> 1] >> 32 * (at & 1) & 0xFFFFFFFF
        bits = popcount(places)
        value = source = read_bits(data, position, bits)
        position += bits
        if bits < 32:
            value = 0
            for bit in range(bits):
                value |= places & -places & -(source >> bit & 1)
                places &= places - 1
        word[at >> 1] = value << 32 if at & 1 else word[at >> 1] | value
