"""Quantising long blocks, and walking each error to its target weight."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.kernels.entropy.packing import append
from rsse_compress.kernels.polar.code import transform, write_message
from rsse_compress.kernels.polar.nodes import is_set
from rsse_compress.kernels.polar.quantiser import Quantiser, quantise
from rsse_compress.kernels.polar.shuffle import Shuffle, draw_swaps, permute
from rsse_compress.kernels.polar.walk_decode import add_shift, flip_first
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import popcount


class WalkAims(NamedTuple):
    """What the header and the common randomness ask of the blocks."""

    n: int
    flip_bits: int
    patience: int
    targets: Ints  # a weight for each block
    dimensions: Ints


class WalkWork(NamedTuple):
    """One thread's streams and memory."""

    shifts: Ints
    shuffle: Shuffle
    quantiser: Quantiser
    error: Ints
    codeword: Ints


@inline
def _flips_to(error: Ints, target: int, most: int, exact: bool) -> int:
    """How many places to flip, from the first on, to reach the target weight; -1 to reject."""
    weight = flips = 0
    for at in range(error.size):
        weight += popcount(error[at])
    if weight > target:
        return -1
    while exact and weight < target:
        if flips == most:
            return -1
        weight += 1 - 2 * is_set(error, flips)
        flips += 1
    return flips


@kernel
def encode(blocks: Blocks, aims: WalkAims, work: WalkWork, indices: Ints, data: Bytes) -> int:
    """Write each block's L to `indices` and its message to `data`, and put its error in its place.

    Without a permutation there is no walk either: any error within the target will do.
    Returns the number of bits written.
    """
    n, flip_bits, patience, targets, dimensions = aims
    shifts, shuffle, quantiser, error, codeword = work
    exact = shuffle.cells.size > 0
    number = position = recent = np.int64(0)  # a literal would have callees compiled twice
    for row in range(len(blocks)):
        block = blocks[row]
        draw_swaps(shuffle, n, row)
        permute(shuffle, n, row, block, np.bool_(True))
        index = 0
        flips = -1
        while flips < 0:
            index += 1
            k = dimensions[row] if index <= patience else n
            add_shift(block, n, shifts, number, error)
            number += 1
            quantise(quantiser, error, n, k, codeword)
            if k == n and exact:  # every word is a codeword, so take one at the right distance
                flip_first(codeword, targets[row])
            for at in range(error.size):
                error[at] ^= codeword[at]
            flips = _flips_to(error, targets[row], (1 << flip_bits) - 1, exact)
        indices[row] = index
        if flip_bits:
            position, recent = append(data, position, recent, flips, flip_bits)
        transform(codeword, n)
        position, recent = write_message(codeword, quantiser.code.mask, data, position, recent)
        for at in range(error.size):
            block[at] = error[at]
        flip_first(block, flips)
        permute(shuffle, n, row, block, np.bool_(False))
    return int(position)
