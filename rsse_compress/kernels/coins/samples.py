"""Strands of one symbol whose prior and posterior are its own, as `send` has them.

A lane holds a coordinate's index and its node: a one, followed by the coins that it has tossed.
Row i of `edges` and of `posteriors` belongs to lane i.
"""

import math
from typing import Any

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.kernels.coins.trees import DEPTH
from rsse_compress.kernels.entropy.binary_coder import (
    CHANCE_BITS,
    finish_writing,
    read_bit,
    size_read,
    start_reading,
    start_writing,
    write_bit,
)
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import leading_zeros, shift_down

NODE_BITS = DEPTH + 1

_WHOLE = 1 << DEPTH


@kernel
def round_priors(weights: Ints, edges: Any) -> None:
    """Each edge is the nearest to its share of the weights that leaves every symbol a run."""
    alphabet = weights.shape[1]
    for row in range(len(weights)):
        total = 0
        for symbol in range(alphabet):
            total += weights[row, symbol]
        below = 0
        edge = 0
        edges[row, 0] = 0
        for symbol in range(1, alphabet):
            below += weights[row, symbol - 1]
            nearest = np.uint64(2 * _WHOLE * below + total) // np.uint64(2 * total)
            edge = min(max(int(np.int64(nearest)), edge + 1), _WHOLE - alphabet + symbol)
            edges[row, symbol] = edge
        edges[row, alphabet] = _WHOLE


@inline
def _interval(node: int) -> tuple[int, int]:
    """Its start and its size."""
    size = _WHOLE >> 63 - leading_zeros(node)
    return node * size - _WHOLE, size


@kernel
def bias(lanes: Ints, edges: Any, posteriors: Floats, doubts: Floats) -> None:
    """Each next coin's doubt, from the posterior mass in the two halves of its interval."""
    for at in range(lanes.size):
        low, size = _interval(lanes[at] & (1 << NODE_BITS) - 1)
        middle = low + (size >> 1)
        zero = one = 0.0
        for symbol in range(posteriors.shape[1]):
            start, end = edges[at, symbol], edges[at, symbol + 1]
            density = posteriors[at, symbol] / (end - start)
            zero += density * max(min(end, middle) - max(start, low), 0)
            one += density * max(min(end, low + size) - max(start, middle), 0)
        doubts[at] = math.copysign(min(zero, one) / (zero + one), zero - one)


@kernel
def advance(lanes: Ints, edges: Any, coins: Bytes, sample: Bytes, kept: Ints) -> int:
    """Move each lane by its coin. Those that go on are put in `kept`; returns their number."""
    count = 0
    for at in range(lanes.size):
        index = lanes[at] >> NODE_BITS
        node = 2 * (lanes[at] & (1 << NODE_BITS) - 1) + (coins[at] >> 7)
        low, size = _interval(node)
        symbol = 0
        for edge in range(1, edges.shape[1] - 1):
            symbol += edges[at, edge] <= low
        sample[index] = symbol
        kept[count] = index << NODE_BITS | node
        count += low + size > edges[at, symbol + 1]
    return count


@kernel
def draw(stream: Ints, posteriors: Floats, sample: Bytes) -> None:
    """A private draw from each row."""
    for row in range(sample.size):
        total = 0.0
        for symbol in range(posteriors.shape[1]):
            total += posteriors[row, symbol]
        target = shift_down(next_word(stream), 11) / 2.0**53 * total
        below = 0.0
        for symbol in range(posteriors.shape[1]):
            if posteriors[row, symbol] > 0 and below <= target:
                sample[row] = symbol
            below += posteriors[row, symbol]


@inline
def _split(edges: Any, row: int, low: int, high: int) -> tuple[int, int]:
    """The middle of the symbols from `low` to below `high`, and the chance of those from it on."""
    middle = low + high >> 1
    upper = edges[row, high] - edges[row, middle]
    return middle, (upper << CHANCE_BITS) // (edges[row, high] - edges[row, low])


@kernel
def start_plain(state: Ints, data: Bytes, reading: bool) -> None:
    if reading:
        state[0], state[1], state[2], state[3] = start_reading(data)
    else:
        state[0], state[1], state[2] = start_writing()


@kernel
def write_plain(state: Ints, out: Bytes, edges: Any, sample: Bytes) -> int:
    """Code symbols under their priors, by bisection. Returns the size, were the code to end."""
    writer = (state[0], state[1], state[2])
    for row in range(sample.size):
        low, high = 0, edges.shape[1] - 1
        while high - low > 1:
            middle, chance = _split(edges, row, low, high)
            upper = np.int64(sample[row] >= middle)
            writer = write_bit(out, writer, upper, chance)
            low, high = (middle, high) if upper else (low, middle)
    state[0], state[1], state[2] = writer
    return finish_writing(out, writer)


@kernel
def read_plain(state: Ints, data: Bytes, edges: Any, sample: Bytes) -> int:
    """The inverse of `write_plain`."""
    reader = (state[0], state[1], state[2], state[3])
    for row in range(sample.size):
        low, high = 0, edges.shape[1] - 1
        while high - low > 1:
            middle, chance = _split(edges, row, low, high)
            upper, reader = read_bit(data, reader, chance)
            low, high = (middle, high) if upper else (low, middle)
        sample[row] = low
    state[0], state[1], state[2], state[3] = reader
    return size_read(reader)
