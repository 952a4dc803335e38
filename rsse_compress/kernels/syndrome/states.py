"""Sorting packed blocks by their states, and back. A block has at most `STEP` bits.

The blocks of each state lie together, from the bit `positions[state]` of one string.
"""

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.entropy.packing import STEP, append, peek
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import byte_swap, load_word, shift_down

#: Rows of counts. Neighbours use different rows, so that an increment seldom waits for the last.
TALLIES = 4


@kernel
def tally(states: NDArray[np.int32], counts: Matrix[np.int64]) -> None:
    for index in range(states.size):
        counts[np.uint64(index % TALLIES), np.uint64(states[index])] += 1


@inline
def _put(cursors: Ints, state: int, block: int, bits: int, out: Bytes) -> None:
    at = np.uint64(2 * state)
    recent = at + np.uint64(1)
    cursors[at], cursors[recent] = append(out, cursors[at], cursors[recent], block, bits)


@inline
def _take(dealt: Bytes, positions: Ints, state: int, bits: int) -> int:
    position = positions[np.uint64(state)]
    positions[np.uint64(state)] = position + bits
    return shift_down(byte_swap(load_word(dealt, position >> 3)) << (position & 7), 64 - bits)


@inline
def _paired(count: int, bits: int) -> int:
    """The blocks that go two at a time, which they can if both fit one word."""
    return count & -2 if 2 * bits <= STEP else 0


@kernel
def deal(data: Bytes, bits: int, states: NDArray[np.int32], cursors: Ints, out: Bytes) -> None:
    """`cursors` has each state's position and then its last bits. The states lie a word apart."""
    paired = _paired(states.size, bits)
    for index in range(0, paired, 2):
        word = peek(data, index * bits)
        _put(cursors, states[np.uint64(index)], shift_down(word, 64 - bits), bits, out)
        _put(cursors, states[np.uint64(index + 1)], shift_down(word << bits, 64 - bits), bits, out)
    for index in range(paired, states.size):
        block = shift_down(peek(data, index * bits), 64 - bits)
        _put(cursors, states[np.uint64(index)], block, bits, out)


@kernel
def collect(
    dealt: Bytes, bits: int, states: NDArray[np.int32], positions: Ints, out: Bytes
) -> None:
    """`dealt` has a word of slack after its last block."""
    position = recent = 0
    paired = _paired(states.size, bits)
    for index in range(0, paired, 2):
        first = _take(dealt, positions, states[np.uint64(index)], bits)
        second = _take(dealt, positions, states[np.uint64(index + 1)], bits)
        position, recent = append(out, position, recent, first << bits | second, 2 * bits)
    for index in range(paired, states.size):
        block = _take(dealt, positions, states[np.uint64(index)], bits)
        position, recent = append(out, position, recent, block, bits)
