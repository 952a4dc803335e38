"""A fresh permutation of each short block, and nonzero multipliers for its symbols."""

import numpy as np

from rsse_compress.core.arrays import Blocks, Ints, Matrix
from rsse_compress.kernels.entropy.packing import field, xor_field
from rsse_compress.kernels.runtime.generator import next_fair_word
from rsse_compress.kernels.runtime.jit import kernel
from rsse_compress.kernels.runtime.words import multiply_high, trailing_zeros


@kernel
def draw(
    stream: Ints,
    bounds: Ints,
    groups: Matrix[np.int64],
    orders: Matrix[np.uint8],
    factors: Matrix[np.uint8],
) -> None:
    """Fisher-Yates, then the multipliers. Each row of `groups` (end, product) takes one word.

    Place i, counted from the block's end, will take the symbol at place `orders[row, i]`.
    """
    n = orders.shape[1]
    for row in range(len(orders)):
        for place in range(n):
            orders[row, place] = place
        start = 0
        for group in range(len(groups)):
            word = next_fair_word(stream, groups[group, 1])
            end = groups[group, 0]
            for place in range(start, min(end, n - 1)):
                other = place + multiply_high(word, n - place)
                word *= n - place
                orders[row, place], orders[row, other] = orders[row, other], orders[row, place]
            for at in range(max(start, n - 1), end):
                factors[row, at - n + 1] = 1 + multiply_high(word, bounds[at])
                word *= bounds[at]
            start = end


@kernel
def forward(
    blocks: Blocks,
    width: int,
    orders: Matrix[np.uint8],
    factors: Matrix[np.uint8],
    times: Matrix[np.uint8],
    out: Blocks,
) -> None:
    n = orders.shape[1]
    for row in range(len(blocks)):
        if width == 1 and n <= 64:
            block = blocks[row, 0]
            mixed = 0
            for place in range(n - 1, -1, -1):
                mixed = 2 * mixed + (block >> orders[row, place] & 1)
            out[row, 0] = mixed
            continue
        for place in range(n):
            symbol = field(blocks, row, orders[row, place] * width, width)
            if factors.shape[1]:
                symbol = times[factors[row, place], symbol]
            xor_field(out, row, place * width, width, symbol)


@kernel
def backward(
    blocks: Blocks,
    width: int,
    orders: Matrix[np.uint8],
    factors: Matrix[np.uint8],
    over: Matrix[np.uint8],
    out: Blocks,
) -> None:
    """The inverse of `forward`. It visits nonzero symbols only, since errors have few."""
    log_width = trailing_zeros(width)
    for row in range(len(blocks)):
        for word in range(blocks.shape[1]):
            left = blocks[row, word]
            while left:
                low = trailing_zeros(left) & -width
                symbol = left >> low & (1 << width) - 1
                left ^= symbol << low
                place = 64 * word + low >> log_width
                if factors.shape[1]:
                    symbol = over[factors[row, place], symbol]
                target = orders[row, place] * width
                out[row, target >> 6] |= symbol << (target & 63)
