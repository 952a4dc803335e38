"""A short code on packed blocks, eight at a time: from blocks to syndromes, and back.

A message has at most 32 bits and a syndrome at most 16, so each lies in a lane of 32 bits.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.entropy.octets import WIDEST, fill, load, pack, unpack
from rsse_compress.kernels.entropy.packing import append, read_bits
from rsse_compress.kernels.runtime.jit import inline, pasted, routine
from rsse_compress.kernels.runtime.lanes import look_up, store

#: A message is looked up in digits of three bits, since a vector holds a table of eight.
DIGITS = 11


class PackedCode(NamedTuple):
    message_bits: int
    check_bits: int
    checks: NDArray[np.uint32]  # M P for each value of each digit of M
    message_layout: NDArray[np.uint32]
    block_layout: NDArray[np.uint32]


@inline
def _checks_of(code: PackedCode, messages: Any) -> Any:
    """M P. The loops have fixed lengths, so that they unroll."""
    checks = fill(0)
    for digit in range(6):
        checks ^= look_up(load(code.checks, 8 * digit), messages >> 3 * digit)
    if code.message_bits > 18:
        for digit in range(6, 8):
            checks ^= look_up(load(code.checks, 8 * digit), messages >> 3 * digit)
    if code.message_bits > 24:
        for digit in range(8, DIGITS):
            checks ^= look_up(load(code.checks, 8 * digit), messages >> 3 * digit)
    return checks


@pasted
def split(
    code: PackedCode, data: Bytes, first: int, count: int, messages: Ints, syndromes: Ints
) -> None:
    """The message part and the syndrome of `count` blocks, from number `first` on."""
    bits = code.message_bits + code.check_bits
    mask = (1 << code.check_bits) - 1
    if bits <= WIDEST:
        unpack(data, first, count, bits, code.block_layout, syndromes)
        for at in range(0, count, 8):
            store(messages, at, load(syndromes, at) >> code.check_bits)
    else:
        for index in range(count):
            block = read_bits(data, (first + index) * bits, bits)
            messages[np.uint64(index)] = block >> code.check_bits
            syndromes[np.uint64(index)] = block
    for at in range(0, count, 8):
        checks = _checks_of(code, load(messages, at))
        store(syndromes, at, (load(syndromes, at) ^ checks) & fill(mask))


@routine
def join(
    code: PackedCode, messages: Ints, shifts: Ints, first: int, count: int, out: Bytes
) -> None:
    """Write the blocks (M, M P + S) from number `first` on. `shifts` is overwritten."""
    bits = code.message_bits + code.check_bits
    mask = fill((1 << code.check_bits) - 1)
    for at in range(0, count, 8):
        message = load(messages, at)
        checks = (_checks_of(code, message) ^ load(shifts, at)) & mask
        store(shifts, at, message << code.check_bits | checks)
    if bits <= WIDEST:
        pack(shifts, first, count, bits, code.block_layout, out)
        return
    position = first * bits
    recent = 0
    for index in range(count):
        block = np.int64(messages[np.uint64(index)]) << code.check_bits | shifts[np.uint64(index)]
        position, recent = append(out, position, recent, block, bits)
