"""The Poisson functional representation (Li and El Gamal, 2018) of blocks of coordinates.

A candidate is a point below 2^depth for each of a block's coordinates, from a shared stream.
"""

import math

import numpy as np

from rsse_compress.core.arrays import Ints, Matrix
from rsse_compress.kernels.entropy.numbers import Numbers, is_cut_short, read_number
from rsse_compress.kernels.runtime.generator import bytes_at, next_word
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import leading_zeros, low_mask, shift_down
from rsse_compress.kernels.sampling.fields import BLOCK_INDEX, SPLITS, read_large

#: A block has 2^INDEX_BITS candidates.
INDEX_BITS = 30


@inline
def _point(stream: Ints, number: int, depth: int) -> int:
    size = depth + 7 >> 3
    return bytes_at(stream, number * size, size) & low_mask(depth)


@inline
def _take(stream: Ints, depth: int, start: int, index: int, points: Ints) -> None:
    for at in range(points.size):
        points[at] = _point(stream, (start << INDEX_BITS) + index * points.size + at, depth)


@kernel
def select(
    stream: Ints,
    depth: int,
    start: int,
    edges: Matrix[np.int64],
    ratios: Matrix[np.float64],
    private: Ints,
    points: Ints,
) -> int:
    """The candidate whose arrival in a Poisson process, over its likelihood ratio, is least.

    The points from one edge to the next have that column's ratio, at most 1, and all others 0. So
    no candidate that arrives after the least quotient can beat it, and the search is exact.
    """
    length, columns = ratios.shape
    least = np.inf
    chosen = index = 0
    arrival = 0.0
    while True:
        arrival -= math.log((shift_down(next_word(private), 12) + 0.5) * 2.0**-52)
        if arrival >= least:
            _take(stream, depth, start, chosen, points)
            return chosen
        needed = arrival / least
        ratio = 1.0
        for at in range(length):
            point = _point(stream, (start << INDEX_BITS) + index * length + at, depth)
            column, left = 0, columns
            while left > 1:
                half = left >> 1
                column += half * (edges[at, np.uint64(column + half)] <= point)
                left -= half
            is_inside = (edges[at, 0] <= point) & (point < edges[at, columns])
            ratio *= ratios[at, np.uint64(column)] * is_inside
            if ratio <= needed:
                break
        if ratio > needed:
            least, chosen = arrival / ratio, index
        index += 1


@kernel
def read_blocks(numbers: Numbers, stream: Ints, depth: int, ends: Ints, points: Ints) -> bool:
    """Each coordinate's point, or -1 where it is coded plain. False if the code is damaged.

    `ends` is memory for the ends of the blocks that the current one lies in.
    """
    start = top = 0
    ends[0] = points.size
    while start < points.size:
        length = ends[top] - start
        is_split = read_number(numbers, SPLITS + 64 - leading_zeros(length))
        if is_split > 1 or is_cut_short(numbers):
            return False
        if is_split and length > 1:
            top += 1
            ends[top] = start + (length >> 1)
            continue
        if is_split:
            points[start] = -1
        else:
            index = read_large(numbers, BLOCK_INDEX)
            if not 0 <= index < 1 << INDEX_BITS:
                return False
            _take(stream, depth, start, index, points[start : start + length])
        start += length
        top -= 1
    return True
