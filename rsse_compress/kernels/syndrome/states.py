"""Sorting packed blocks by their states, and back. A block has at most `STEP` bits.

The blocks of each state lie together, from the bit `positions[state]` of one string.
"""

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.entropy.packing import append, peek
from rsse_compress.kernels.runtime.jit import kernel
from rsse_compress.kernels.runtime.words import shift_down

#: Rows of counts. Neighbours use different rows, so that an increment seldom waits for the last.
TALLIES = 4


@kernel
def tally(states: NDArray[np.int32], counts: Matrix[np.int64]) -> None:
    for index in range(states.size):
        counts[np.uint64(index % TALLIES), np.uint64(states[index])] += 1


@kernel
def deal(
    data: Bytes, bits: int, states: NDArray[np.int32], cursors: Matrix[np.int64], out: Bytes
) -> None:
    """A row of `cursors` is a state's position and its last bits. The states lie a word apart."""
    for index in range(states.size):
        state = np.uint64(states[index])
        block = shift_down(peek(data, index * bits), 64 - bits)
        position, recent = append(out, cursors[state, 0], cursors[state, 1], block, bits)
        cursors[state, 0] = position
        cursors[state, 1] = recent


@kernel
def collect(
    dealt: Bytes, bits: int, states: NDArray[np.int32], positions: Ints, out: Bytes
) -> None:
    position = recent = 0
    for index in range(states.size):
        state = np.uint64(states[index])
        block = shift_down(peek(dealt, positions[state]), 64 - bits)
        positions[state] += bits
        position, recent = append(out, position, recent, block, bits)
