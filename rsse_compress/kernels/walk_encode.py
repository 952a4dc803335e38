"""Quantising long blocks, and walking each error to its target weight."""

from typing import NamedTuple

from rsse_compress.arrays import Blocks, Bytes, Ints
from rsse_compress.kernels.jit import inline, kernel
from rsse_compress.kernels.packing import append
from rsse_compress.kernels.polar_code import transform, write_message
from rsse_compress.kernels.polar_nodes import is_set
from rsse_compress.kernels.polar_pass import Quantiser, quantise
from rsse_compress.kernels.walk_decode import add_shift, add_unpermuted, flip_first
from rsse_compress.kernels.walk_shuffle import draw_order, gather
from rsse_compress.kernels.words import popcount


class Streams(NamedTuple):
    orders: Ints
    shifts: Ints
    coins: Ints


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
def encode(
    blocks: Blocks,
    n: int,
    flip_bits: int,
    patience: int,
    targets: Ints,
    dimensions: Ints,
    streams: Streams,
    quantiser: Quantiser,
    order: Ints,
    scratch: Blocks,
    indices: Ints,
    data: Bytes,
    out: Blocks,
) -> int:
    """Write each block's L to `indices` and its message to `data`, and add its error to `out`.

    An empty `order` means no permutation and no walk: any error within the target will do.
    Returns the number of bits written.
    """
    permuted, shifted, codeword, error = scratch[0], scratch[1], scratch[2], scratch[3]
    exact = order.size > 0
    number = position = recent = 0
    for row in range(len(blocks)):
        draw_order(streams.orders, order)
        if exact:
            gather(blocks[row], order, permuted)
        index, flips = 0, -1
        while flips < 0:
            index += 1
            k = dimensions[row] if index <= patience else n
            add_shift(permuted if exact else blocks[row], n, streams.shifts, number, shifted)
            number += 1
            quantise(quantiser, shifted, n, k, streams.coins, codeword)
            if k == n and exact:  # every word is a codeword, so take one at the right distance
                flip_first(codeword, targets[row])
            for at in range(error.size):
                error[at] = shifted[at] ^ codeword[at]
            flips = _flips_to(error, targets[row], (1 << flip_bits) - 1, exact)
        indices[row] = index
        if flip_bits:
            position, recent = append(data, position, recent, flips, flip_bits)
        transform(codeword, n)
        position, recent = write_message(codeword, quantiser.code.mask, data, position, recent)
        flip_first(error, flips)
        add_unpermuted(error, order, out[row])
    return position
