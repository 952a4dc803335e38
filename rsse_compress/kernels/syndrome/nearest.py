"""Nearest-codeword searches, for covering codes over any alphabet."""

import numpy as np

from rsse_compress.core.arrays import Blocks, Bytes, Ints, Matrix
from rsse_compress.kernels.entropy.packing import STEP, field, xor_field
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import popcount, shift_down

UNREACHED = 255


@inline
def _digit_sum(left: int, right: int, base: int) -> int:
    total = left + right
    place = base
    while right:
        if left % base + right % base >= base:
            total -= place
        left = left // base
        right = right // base
        place = place * base
    return total


@kernel
def reach_cosets(
    singles: Matrix[np.int64], base: int, width: int, budget: int, weights: Bytes, leaders: Blocks
) -> int:
    """Search the syndromes breadth first, for each one's least weight and a pattern that has it.

    `singles[place, value - 1]` is the syndrome of one wrong symbol, as a number that adds digit by
    digit in `base`. `leaders` starts as zeros, and may have no columns. Returns the largest weight,
    or -1 if the search takes more than `budget` steps or cannot reach every syndrome.
    """
    for syndrome in range(weights.size):
        weights[syndrome] = UNREACHED
    weights[0] = 0
    left = weights.size - 1
    weight = 0
    while left:
        before = left
        for start in range(weights.size):
            if weights[start] != weight:
                continue
            for place in range(singles.shape[0]):
                for value in range(singles.shape[1]):
                    single = singles[place, value]
                    end = start ^ single if base == 2 else _digit_sum(start, single, base)
                    if weights[end] != UNREACHED:
                        continue
                    weights[end] = weight + 1
                    left -= 1
                    for word in range(leaders.shape[1]):
                        leaders[end, word] = leaders[start, word]
                    if leaders.shape[1]:
                        xor_field(leaders, end, place * width, width, value + 1)
            if left == 0:
                break
            budget -= singles.size
            if budget < 0:
                return -1
        if left == before:
            return -1
        weight += 1
    return weight


@inline
def _wrong_symbols(difference: int, width: int, lowest_bits: int) -> int:
    if width > 1:
        difference |= shift_down(difference, 1)
    if width > 2:
        difference |= shift_down(difference, 2)
    if width > 4:
        difference |= shift_down(difference, 4)
    return popcount(difference & lowest_bits)


@kernel
def nearest_codewords(
    words: Blocks, codewords: Blocks, width: int, lowest_bits: int, found: Ints
) -> None:
    """For each word, the first codeword at the least distance.

    `lowest_bits` marks the lowest bit of each symbol. The minimum is taken over distance and index
    together, so the inner loop has no branch.
    """
    for row in range(len(words)):
        best = 1 << 62
        if width == 1 and words.shape[1] == 1:
            bits = words[row, 0]
            for index in range(len(codewords)):
                best = min(best, popcount(codewords[index, 0] ^ bits) << 32 | index)
        else:
            for index in range(len(codewords)):
                distance = 0
                for word in range(words.shape[1]):
                    difference = codewords[index, word] ^ words[row, word]
                    distance += _wrong_symbols(difference, width, lowest_bits)
                best = min(best, distance << 32 | index)
        found[row] = best & 0xFFFFFFFF


@kernel
def copy_bits(source: Blocks, source_low: int, bits: int, target: Blocks, target_low: int) -> None:
    """Copy a run of bits from each row of `source` to zero bits in the same row of `target`."""
    for done in range(0, bits, STEP):
        size = min(STEP, bits - done)
        for row in range(len(source)):
            value = field(source, row, source_low + done, size)
            xor_field(target, row, target_low + done, size, value)
