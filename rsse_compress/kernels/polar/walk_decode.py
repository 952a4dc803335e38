"""Rebuilding long blocks from their messages, in integers only."""

import numpy as np

from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.kernels.entropy.packing import read_bits
from rsse_compress.kernels.polar.code import Code, build, read_message, transform
from rsse_compress.kernels.polar.shuffle import Shuffle, draw_swaps, permute
from rsse_compress.kernels.runtime.generator import bytes_at
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import low_mask


@inline
def add_shift(word: Ints, n: int, shifts: Ints, number: int, out: Ints) -> None:
    for at in range(word.size):
        out[at] = word[at] ^ bytes_at(shifts, 8 * (number * word.size + at), 8)
    out[-1] &= low_mask(n - 64 * (word.size - 1))


@inline
def flip_first(word: Ints, count: int) -> None:
    for at in range(count + 63 >> 6):
        word[at] ^= low_mask(count - 64 * at)


@kernel
def decode(
    data: Bytes,
    n: int,
    flip_bits: int,
    dimensions: Ints,
    numbers: Ints,
    shifts: Ints,
    code: Code,
    shuffle: Shuffle,
    out: Blocks,
) -> bool:
    """Write each block to its row of `out`. False if one asks for more flips than it has bits."""
    position = 0
    for row in range(len(out)):
        word = out[row]
        flips = read_bits(data, position, flip_bits)
        if flips > n:
            return False
        build(code, n, dimensions[row])
        read_message(data, position + flip_bits, code.mask, word)
        position += flip_bits + dimensions[row]
        transform(word, n)
        add_shift(word, n, shifts, numbers[row], word)
        flip_first(word, flips)
        draw_swaps(shuffle, n, row)
        permute(shuffle, n, row, word, np.bool_(False))
    return True
