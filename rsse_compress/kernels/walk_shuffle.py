"""One uniform permutation of a long block."""

from typing import Any

from rsse_compress.arrays import Ints
from rsse_compress.kernels.generator import next_fair_word
from rsse_compress.kernels.jit import routine
from rsse_compress.kernels.words import multiply_high, shift_down, trailing_zeros

_TRIPLES_END = 1 << 20  # up to here, one random word is enough for three draws


@routine
def draw_order(stream: Ints, order: Any) -> None:
    """Fisher-Yates from the inside out, which needs no first pass and touches less memory."""
    place = 0
    while place < order.size:
        draws = min(order.size - place, 3 if place < _TRIPLES_END else 2)
        product = (place + 1) * (place + 2 if draws > 1 else 1) * (place + 3 if draws > 2 else 1)
        word = next_fair_word(stream, product)
        for step in range(3):
            if step < draws:
                other = multiply_high(word, place + 1)
                word *= place + 1
                order[place] = order[other]
                order[other] = place
                place += 1


@routine
def gather(word: Ints, order: Any, out: Ints) -> None:
    """Place i of `out` takes place `order[i]` of `word`."""
    for at in range(out.size):
        bits = 0
        for place in range(min(64 * at + 64, order.size) - 1, 64 * at - 1, -1):
            bits = 2 * bits + (shift_down(word[order[place] >> 6], order[place] & 63) & 1)
        out[at] = bits


@routine
def scatter(word: Ints, order: Any, out: Ints) -> None:
    """Add to `out` the inverse of `gather`. It visits ones only, since an error has few."""
    for at in range(word.size):
        bits = word[at]
        while bits:
            target = order[64 * at + trailing_zeros(bits)]
            out[target >> 6] ^= 1 << (target & 63)
            bits &= bits - 1
