"""Successive-cancellation encoding: a codeword of a polar code that is near a given word.

The vectors run along one block, so a single block is as fast as many. A node of `size` bits keeps
its beliefs from index `size` on.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.kernels.polar.beliefs import (
    SIGN,
    WIDTH,
    aligned,
    byte_at,
    check,
    check_halves,
    combine,
    constant,
    fill,
    larger,
    load,
    merge,
    merge_and_check,
    merge_halves,
    negate,
    pattern,
    pattern_of,
    plus,
    signs,
    times,
    two_bytes_at,
)
from rsse_compress.kernels.polar.code import Code, build, new_code, piece_dimension, piece_size
from rsse_compress.kernels.polar.leaves import best_byte
from rsse_compress.kernels.polar.lists import LONGEST, Lists, encode_node, new_lists
from rsse_compress.kernels.polar.nodes import draw_bits, draw_byte, is_free, is_parity
from rsse_compress.kernels.polar.rows import LANES, fill_row, largest_lane, load_row
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.lanes import store
from rsse_compress.kernels.runtime.words import load_word, popcount, store_word

_HALF = pattern(1 / 2)
_lanes = constant(range(LANES))


class Quantiser(NamedTuple):
    """One thread's working memory for blocks of one length."""

    code: Code
    beliefs: NDArray[np.int32]
    lists: Lists
    coins: Ints
    noise: NDArray[np.int32]  # empty unless the rounding is random
    skipped: int  # 16 places with no more message bits than this are left at zero, to save time


def new_quantiser(n: int, span: int, coins: Ints) -> Quantiser:
    """It keeps a list within nodes of `span` bits. With 1 it is greedy; with 0, random.

    A negative span is greedy too, and its magnitude is `Quantiser.skipped`.
    """
    beliefs = aligned(max(1 << n.bit_length(), 2 * LANES))
    noise = np.zeros(0 if span else n + WIDTH, np.int32)
    return Quantiser(new_code(n), beliefs, new_lists(max(span, 0)), coins, noise, max(-span, 0))


@inline
def _first_belief(n: int, k: int, place: int, size: int) -> int:
    """About 1 - 2D, for the D at which 1 - h(D) is the rate: h(D)^(11/8) is close to 4D(1 - D).

    Square roots, unlike powers and logarithms, round the same way on every processor.
    """
    entropy = 1 - piece_dimension(n, k, place, size) / size
    fourth_root = math.sqrt(math.sqrt(entropy))
    variance = entropy * fourth_root * math.sqrt(fourth_root)
    return pattern_of(math.sqrt(1 - max(variance, 2.0**-20)))


@inline
def _add_bits(out: Ints, place: int, bits: int) -> None:
    out[np.uint64(place >> 6)] |= bits << (place & 63)  # an unsigned index never wraps round


@inline
def _join(out: Ints, place: int, half: int) -> None:
    """Add a node's second half to its first."""
    word = place >> 6
    span = half >> 6
    if span == 0:
        out[np.uint64(word)] ^= out[np.uint64(word)] >> half & (1 << half) - 1 << (place & 63)
    elif span < 8:
        for at in range(word, word + span):
            store_word(out, 8 * at, load_word(out, 8 * at) ^ load_word(out, 8 * (at + span)))
    else:
        for at in range(word, word + span, 8):
            store(out, at, load_row(out, at) ^ load_row(out, at + span))


@inline
def _free_node(beliefs: Any, noise: Any, place: int, size: int, out: Ints) -> None:
    """Each bit follows its own belief. `size` is at least 16."""
    if noise.size:
        for at in range(0, size, WIDTH):
            _add_bits(out, place + at, draw_bits(load(beliefs, size + at), noise, place + at))
        return
    for start in range(0, size, 64):
        bits = 0
        for at in range(start, min(start + 64, size), LANES):
            bits |= signs(load_row(beliefs, size + at)) << at - start
        _add_bits(out, place + start, bits)


@inline
def _parity_node(beliefs: Any, place: int, size: int, out: Ints) -> None:
    """Each bit follows its belief; if that makes the weight odd, the least certain gives way."""
    weakest = fill_row(0)
    every = 0
    for at in range(0, size, LANES):
        row = load_row(beliefs, size + at)
        bits = signs(row)
        _add_bits(out, place + at, bits)
        every ^= bits
        weakest = larger(weakest, ~row & fill_row(SIGN - LONGEST) | _lanes() | fill_row(at))
    flipped = place + (largest_lane(weakest) & LONGEST - 1)
    out[np.uint64(flipped >> 6)] ^= (popcount(every) & 1) << (flipped & 63)


@inline
def _is_skipped(quantiser: Quantiser, place: int, size: int) -> bool:
    """Whether the node stays zero. Its last 16 places hold the most message bits."""
    return popcount(two_bytes_at(quantiser.code.mask, (place + size >> 4) - 1)) <= quantiser.skipped


@inline
def _greedy_pair(beliefs: Any, mask: int) -> int:
    """The codeword of a node of 16 bits, without leaving the registers."""
    low = load(beliefs, LANES)
    high = load(beliefs, LANES + WIDTH)
    sums = best_byte(check(low, high), mask & 255) if mask & 255 else 0
    if mask >> 8 == 255:
        second = signs(plus(negate(low, sums), high))
    else:
        second = best_byte(merge(low, high, sums), mask >> 8)
    return sums ^ second | second << 8


@routine
def _drawn_pair(beliefs: Any, mask: int, noise: Any, place: int) -> int:
    """The same by randomised rounding."""
    low = load(beliefs, LANES)
    high = load(beliefs, LANES + WIDTH)
    store(beliefs, WIDTH, check(low, high))
    sums = draw_byte(beliefs, mask & 255, noise, place)
    store(beliefs, WIDTH, merge(low, high, sums))
    second = draw_byte(beliefs, mask >> 8, noise, place + WIDTH)
    return sums ^ second | second << 8


@routine
def quantise_piece(quantiser: Quantiser, place: int, top: int, out: Ints) -> None:
    """Add to `out` a likely codeword for the `top` places from `place` on, 16 at least.

    The code must be built, and the beliefs about those places must stand from index `top` on. It
    walks the piece's tree depth first, and splits only the nodes that are partly frozen.
    """
    mask = quantiser.code.mask
    beliefs = quantiser.beliefs
    noise = quantiser.noise
    size = top
    while True:
        while not _is_skipped(quantiser, place, size):
            if is_free(mask, place):
                _free_node(beliefs, noise, place, size, out)
            elif size <= quantiser.lists.span:
                encode_node(quantiser.lists, beliefs, mask, place, size, out)
            elif is_parity(mask, place) and size <= LONGEST and noise.size == 0:
                _parity_node(beliefs, place, size, out)
            elif size > LANES:
                size >>= 1
                if not _is_skipped(quantiser, place, size):
                    check_halves(beliefs, size)
                continue
            elif noise.size:
                bits = _drawn_pair(beliefs, two_bytes_at(mask, place >> 4), noise, place)
                _add_bits(out, place, bits)
            else:
                _add_bits(out, place, _greedy_pair(beliefs, two_bytes_at(mask, place >> 4)))
            break
        while size < top and place & size:
            place -= size
            _join(out, place, size)
            size <<= 1
        if size == top:
            break
        if size > max(quantiser.lists.span, LANES) and not is_parity(mask, place + size):
            merge_and_check(beliefs, size, out, place)
            place += size
            size >>= 1
        else:
            merge_halves(beliefs, size, out, place)
            place += size


@inline
def _short_piece(quantiser: Quantiser, word: Ints, place: int, size: int, belief: int) -> int:
    """The codeword of a piece of at most 8 bits. Its mask freezes the lanes beyond it."""
    mask = byte_at(quantiser.code.mask, place >> 3) >> (place & 7) & (1 << size) - 1
    beliefs = negate(fill(belief), byte_at(word, place >> 3) >> (place & 7))
    if quantiser.noise.size and size == WIDTH:
        store(quantiser.beliefs, WIDTH, beliefs)
        return draw_byte(quantiser.beliefs, mask, quantiser.noise, place)
    return best_byte(beliefs, mask)


@inline
def _load_root(beliefs: Any, word: Ints, place: int, size: int, belief: int) -> None:
    for step in range(size >> 4):
        row = negate(fill_row(belief), two_bytes_at(word, (place >> 4) + step))
        store(beliefs, size + step * LANES, row)


@inline
def _load_first_child(beliefs: Any, word: Ints, place: int, half: int, belief: int) -> None:
    about_zero = fill_row(belief)
    for step in range(half >> 4):
        low = two_bytes_at(word, (place >> 4) + step)
        high = two_bytes_at(word, (place + half >> 4) + step)
        store(beliefs, half + step * LANES, check(about_zero, negate(about_zero, low ^ high)))


@inline
def _load_second_child(
    beliefs: Any, word: Ints, place: int, half: int, belief: int, sums: Ints
) -> None:
    """Two votes that agree add up to `combine` of both, and two that differ to zero."""
    vote = times(combine(fill_row(belief), fill_row(belief)), fill_row(_HALF))
    for step in range(half >> 4):
        low = two_bytes_at(word, (place >> 4) + step) ^ two_bytes_at(sums, (place >> 4) + step)
        high = two_bytes_at(word, (place + half >> 4) + step)
        store(beliefs, half + step * LANES, plus(negate(vote, low), negate(vote, high)))


@inline
def _long_piece(
    quantiser: Quantiser, word: Ints, place: int, size: int, belief: int, out: Ints
) -> None:
    """The root's beliefs differ only in sign, so its children's come straight from the bits.

    That spares the level that fits the cache worst. Only a root that is not split is written out.
    """
    splits = size > max(quantiser.lists.span, LANES) and not is_parity(quantiser.code.mask, place)
    part = size >> 1 if splits else size
    start = place
    while start < place + size:
        if not splits:
            _load_root(quantiser.beliefs, word, place, size, belief)
        elif start == place:
            _load_first_child(quantiser.beliefs, word, place, part, belief)
        else:
            _load_second_child(quantiser.beliefs, word, place, part, belief, out)
        quantise_piece(quantiser, start, part, out)
        start += part
    if splits:
        _join(out, place, part)


@routine
def quantise(quantiser: Quantiser, word: Ints, n: int, k: int, out: Ints) -> None:
    """Write to `out` a codeword of the [n, k] code that is near `word`."""
    build(quantiser.code, n, k)
    for at in range(out.size):
        out[at] = word[at] if k == n else 0
    for at in range(quantiser.noise.size >> 1):
        store_word(quantiser.noise, 8 * at, next_word(quantiser.coins))
    place = np.int64(0)  # for a literal, numba would compile every callee again
    while k < n and place < n:
        size = piece_size(n, place)
        belief = _first_belief(n, k, place, size)
        if size < LANES:
            _add_bits(out, place, _short_piece(quantiser, word, place, size, belief))
        else:
            _long_piece(quantiser, word, place, size, belief, out)
        place += size


@kernel
def quantise_rows(quantiser: Quantiser, words: Blocks, n: int, k: int, out: Blocks) -> None:
    """`quantise` alone, for measuring its errors."""
    for row in range(len(words)):
        quantise(quantiser, words[row], n, k, out[row])
