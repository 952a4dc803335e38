"""The format's polar codes, in integers: which places carry the message, and the transform.

A word of n bits is a row of 64-bit words, place 0 lowest. It is cut into pieces whose lengths are
the powers of two that sum to n, longest first, and each piece has a code of its own.
"""

from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.entropy.packing import append, read_bits
from rsse_compress.kernels.polar.native import deposit_bits, extract_bits
from rsse_compress.kernels.runtime.jit import inline, routine
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, shuffler, store
from rsse_compress.kernels.runtime.words import leading_zeros, low_mask, popcount, shift_down

_POINT = 30  # rates are fractions of 2^30
_UNIT = 1 << _POINT
_UNKNOWN = 1  # no mask: the first place is the last to carry a message bit

# Not literals, for each of which numba would compile a function again.
_LEADING, _INNER = np.bool_(True), np.bool_(False)


class Code(NamedTuple):
    """The code last built, and the memory to build one."""

    mask: Ints  # a one at each place that carries a message bit
    dimension: Ints  # one element: the mask's number of ones, or -1
    word_masks: Ints  # by dimension, those masks of 64 places that have been needed
    counts: Ints


def new_code(n: int) -> Code:
    mask = np.zeros(-(-n // 64), np.int64)
    word_masks = np.full(65, _UNKNOWN, np.int64)
    return Code(mask, np.array([-1], np.int64), word_masks, np.empty(64, np.int64))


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
    level = 63 - leading_zeros(size)
    step = cells
    while step > 1:
        at = start
        while at < start + cells:
            whole = counts[np.uint64(at)]  # an unsigned index needs no test for wrapping round
            first = _first_share(whole, level, leading and at == start)
            counts[np.uint64(at)] = first
            counts[np.uint64(at + (step >> 1))] = whole - first
            at += step
        level -= 1
        step >>= 1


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
    mask = code.mask
    place = np.int64(0)
    mask[-1] = 0
    while place < n:
        size = piece_size(n, place)
        word = place >> 6
        share = piece_dimension(n, k, place, size)
        if size < 64:
            mask[word] |= _short_mask(code.counts, size, share, _LEADING) << (place & 63)
        else:
            _share_out(mask, word, size >> 6, size, share, _LEADING)
            mask[word] = _short_mask(code.counts, min(size, 64), mask[word], _LEADING)
        for at in range(word + 1, word + (size >> 6)):
            share = mask[np.uint64(at)]
            if code.word_masks[np.uint64(share)] == _UNKNOWN:
                code.word_masks[share] = _short_mask(code.counts, min(size, 64), share, _INNER)
            mask[np.uint64(at)] = code.word_masks[np.uint64(share)]
        place += size


#: For each step of the transform within a word, the places that are added to.
_FIRSTS = (
    0x5555555555555555,
    0x3333333333333333,
    0x0F0F0F0F0F0F0F0F,
    0x00FF00FF00FF00FF,
    0x0000FFFF0000FFFF,
    0x00000000FFFFFFFF,
)

_EIGHT = Lanes(np.uint64, 8)
_load_eight = loader(_EIGHT)
_fill_eight = filler(_EIGHT)
# With zeros as the second vector: the word that each of the eight takes in, at that distance.
_one_up, _two_up, _four_up = (
    shuffler([8 if lane & half else lane + half for lane in range(8)]) for half in (1, 2, 4)
)


@inline
def _transform_word(word: int, length: int) -> int:
    half = 1
    for firsts in _FIRSTS:
        word ^= shift_down(word, half) & firsts & low_mask(length & -2 * half)
        half *= 2
    return word


@inline
def _transform_eight(words: Any) -> Any:
    half = 1
    for firsts in _FIRSTS:
        words ^= words >> half & _fill_eight(firsts)
        half *= 2
    words ^= _one_up(words, _fill_eight(0))
    words ^= _two_up(words, _fill_eight(0))
    return words ^ _four_up(words, _fill_eight(0))


@routine
def transform(word: Ints, n: int) -> None:
    """Arikan's transform of each piece, in place. It is its own inverse."""
    whole = n >> 6
    in_eights = whole & -8
    for at in range(0, in_eights, 8):
        store(word, at, _transform_eight(_load_eight(word, at)))
    half = 8
    while 2 * half <= whole:
        for step in range((whole & -2 * half) >> 4):
            at = 8 * step + (8 * step & -half)
            store(word, at, _load_eight(word, at) ^ _load_eight(word, at + half))
        half *= 2
    for at in range(in_eights, n + 63 >> 6):
        word[at] = _transform_word(word[at], min(n - 64 * at, 64))
    for half in (1, 2):
        for at in range(in_eights, whole & -2 * half):
            word[at] ^= 0 if at & half else word[at + half]


@inline
def write_message(
    word: Ints, mask: Ints, out: Bytes, position: int, recent: int
) -> tuple[int, int]:
    """Append the bits of `word` under `mask`, highest place first."""
    for at in range(2 * mask.size - 1, -1, -1):
        places = mask[at >> 1] >> 32 * (at & 1) & 0xFFFFFFFF
        if places == 0:
            continue
        value = extract_bits(word[at >> 1] >> 32 * (at & 1), places)
        bits = popcount(places)
        position, recent = append(out, position, recent, value, bits)
    return position, recent


@inline
def read_message(data: Bytes, position: int, mask: Ints, word: Ints) -> None:
    """The inverse of `write_message`; the other places of `word` become zero."""
    for at in range(2 * mask.size - 1, -1, -1):
        places = mask[at >> 1] >> 32 * (at & 1) & 0xFFFFFFFF
        bits = popcount(places)
        value = deposit_bits(read_bits(data, position, bits), places)
        position += bits
        word[at >> 1] = value << 32 if at & 1 else word[at >> 1] | value
