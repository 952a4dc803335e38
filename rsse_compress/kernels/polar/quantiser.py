"""Successive-cancellation encoding: a codeword of a polar code that is near a given word.

The vectors run along one block, so a single block is as fast as many. A node of `size` bits keeps
its beliefs from index `size` on.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.kernels.polar.beliefs import (
    WIDTH,
    aligned,
    byte_at,
    check_halves,
    fill,
    load,
    merge_halves,
    negate,
    pattern_of,
    signs,
)
from rsse_compress.kernels.polar.code import Code, build, new_code, piece_dimension, piece_size
from rsse_compress.kernels.polar.lists import LONGEST, Lists, encode_node, new_lists
from rsse_compress.kernels.polar.nodes import (
    best_byte,
    best_nibble,
    draw_bits,
    draw_byte,
    is_free,
    is_frozen,
)
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import inline, kernel, pasted
from rsse_compress.kernels.runtime.lanes import store
from rsse_compress.kernels.runtime.words import store_word


class Quantiser(NamedTuple):
    """One thread's working memory for blocks of one length."""

    code: Code
    beliefs: Any
    lists: Lists
    coins: Ints
    noise: Any  # empty unless the rounding is random


def new_quantiser(n: int, paths: int, coins: Ints) -> Quantiser:
    """With no `paths` it rounds at random, with one it is greedy, and with more it keeps a list."""
    beliefs = aligned(1 << n.bit_length())
    noise = np.zeros(0 if paths else n + WIDTH, np.int32)
    return Quantiser(new_code(n), beliefs, new_lists(max(paths, 1)), coins, noise)


@inline
def _first_beliefs(n: int, k: int, place: int, size: int) -> Any:
    """About 1 - 2D, for the D at which 1 - h(D) is the rate: h(D)^(11/8) is close to 4D(1 - D).

    Square roots, unlike powers and logarithms, round the same way on every processor.
    """
    entropy = 1 - piece_dimension(n, k, place, size) / size
    fourth_root = math.sqrt(math.sqrt(entropy))
    doubt = entropy * fourth_root * math.sqrt(fourth_root)
    return fill(pattern_of(math.sqrt(1 - max(doubt, 2.0**-20))))


@inline
def _join(out: Ints, place: int, half: int) -> None:
    """Add a node's second half to its first."""
    word, span = np.uint64(place >> 6), np.uint64(half >> 6)  # unsigned indices never wrap round
    if span == 0:
        out[word] ^= out[word] >> half & (1 << half) - 1 << (place & 63)
    for at in range(word, word + span):
        out[at] ^= out[at + span]


@inline
def _start_block(quantiser: Quantiser, word: Ints, n: int, k: int, out: Ints) -> None:
    """Get the code and the coins ready, and settle the pieces that are shorter than a vector."""
    build(quantiser.code, n, k)
    for at in range(out.size):
        out[at] = word[at] if k == n else 0
    for at in range(quantiser.noise.size >> 1):
        store_word(quantiser.noise, 8 * at, next_word(quantiser.coins))
    place = n & -WIDTH
    while place < n and k < n:
        size = piece_size(n, place)
        mask = byte_at(quantiser.code.mask, place >> 3) >> (place & 7) & (1 << size) - 1
        bits = byte_at(word, place >> 3) >> (place & 7)
        beliefs = negate(_first_beliefs(n, k, place, size), bits)
        out[place >> 6] |= best_nibble(beliefs, mask) << (place & 63)
        place += size


@inline
def _start_piece(beliefs: Any, word: Ints, n: int, k: int, place: int) -> int:
    size = piece_size(n, place)
    about_zero = _first_beliefs(n, k, place, size)
    for step in range(size // WIDTH):
        store(beliefs, size + step * WIDTH, negate(about_zero, byte_at(word, (place >> 3) + step)))
    return size


@inline
def _free_node(beliefs: Any, noise: Any, place: int, size: int, out: Ints) -> None:
    for at in range(0, size, WIDTH):
        vector = load(beliefs, size + at)
        bits = draw_bits(vector, noise, place + at) if noise.size else signs(vector)
        _add_byte(out, place + at, bits)


@inline
def _add_byte(out: Ints, place: int, bits: int) -> None:
    out[np.uint64(place >> 6)] |= bits << (place & 63)


@pasted
def quantise_piece(quantiser: Quantiser, place: int, top: int, out: Ints) -> None:
    """Add to `out` a likely codeword for the `top` places from `place` on.

    The code must be built, and the beliefs about those places must stand from index `top` on. It
    walks the piece's tree depth first, and splits only the nodes that are partly frozen.
    """
    mask, beliefs, noise = quantiser.code.mask, quantiser.beliefs, quantiser.noise
    size = top
    while True:
        while not is_frozen(mask, place, size):
            if is_free(mask, place):
                _free_node(beliefs, noise, place, size, out)
            elif quantiser.lists.paths > 1 and size <= LONGEST:
                encode_node(quantiser.lists, beliefs, mask, place, size, out)
            elif size > WIDTH:
                size >>= 1
                if not is_frozen(mask, place, size):
                    check_halves(beliefs, 2 * size, size, size)
                continue
            elif noise.size:
                _add_byte(out, place, draw_byte(beliefs, byte_at(mask, place >> 3), noise, place))
            else:
                _add_byte(out, place, best_byte(load(beliefs, WIDTH), byte_at(mask, place >> 3)))
            break
        while size < top and place & size:
            place -= size
            _join(out, place, size)
            size <<= 1
        if size == top:
            break
        merge_halves(beliefs, 2 * size, size, size, out, place)
        place += size


@pasted
def quantise(quantiser: Quantiser, word: Ints, n: int, k: int, out: Ints) -> None:
    """Write to `out` a codeword of the [n, k] code that is near `word`."""
    _start_block(quantiser, word, n, k, out)
    place = np.int64(0)  # for a literal, numba would compile every callee again
    while k < n and n - place >= WIDTH:
        size = _start_piece(quantiser.beliefs, word, n, k, place)
        quantise_piece(quantiser, place, size, out)
        place += size


@kernel
def quantise_rows(quantiser: Quantiser, words: Blocks, n: int, k: int, out: Blocks) -> None:
    """`quantise` alone, for measuring its errors."""
    for row in range(len(words)):
        quantise(quantiser, words[row], n, k, out[row])
