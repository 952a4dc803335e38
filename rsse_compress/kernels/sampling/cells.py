"""The prior of a dithered lattice, in integers. No table is built for a coordinate.

Cell k of a coordinate holds the lattice point k + u, where u is its dither. The cells' edges cut
the integers below 2^62 into runs, none empty, whose lengths follow a normal curve.
"""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.entropy.numbers import Numbers
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import leading_zeros, multiply_high, shift_down
from rsse_compress.kernels.sampling.fields import read_share
from rsse_compress.kernels.sampling.tables import interval_of

DEPTH = 62

#: Cells run from -REACH to below REACH.
REACH = 1 << 44

#: The curve has this many straight segments on each side of its centre, 32 to a deviation.
SEGMENTS = 320

_POINT = 32  # a place on the curve is a multiple of 2^-32 segments
_END = (SEGMENTS << _POINT) - 1
_DITHER_BITS = 8
_WIDTH_BITS = 6
_KEPT_DIGITS = 4
_MANY_CELLS = 8  # halvings, from which a guess is quicker than a search from the last cell


class CellPrior(NamedTuple):
    """The last two have an element for each coordinate."""

    curve: Ints  # the prior's mass below each segment
    widths: Ints  # of a cell at each level, in 64ths of a segment, before it is halved
    halvings: Ints  # of that width, at each level
    dithers: Ints  # a random word
    levels: Bytes


class CellRuns(NamedTuple):
    """For each coordinate, the cell at the middle of its interval, and that cell's run."""

    cells: Ints
    starts: Ints
    ends: Ints


@inline
def _fine_edge(prior: CellPrior, coordinate: int, cell: int) -> int:
    level = prior.levels[np.uint64(coordinate)]
    halvings = prior.halvings[level]
    dither = shift_down(prior.dithers[np.uint64(coordinate)], 64 - _DITHER_BITS)
    near = min(max(cell, -64 << halvings), 64 << halvings)  # further cells are beyond the curve
    border = ((2 * near - 1 << _DITHER_BITS - 1) + dither) * prior.widths[level]
    shift = _POINT - _DITHER_BITS - _WIDTH_BITS - halvings
    place = min(max(border << max(shift, 0) >> max(-shift, 0), -_END), _END)
    segment = np.uint64(SEGMENTS + (place >> _POINT))
    below, above = prior.curve[segment], prior.curve[segment + np.uint64(1)]
    return below + multiply_high(above - below, place << 64 - _POINT) + cell + REACH


@inline
def _rounded(cell: int, before: int, fine: int, after: int) -> int:
    """To the first few digits of the shorter run beside it: a walk then ends sooner."""
    if abs(cell) >= REACH:
        return 0 if cell < 0 else 1 << DEPTH
    spare = max(64 - leading_zeros(min(fine - before, after - fine)) - _KEPT_DIGITS, 0)
    return fine + (1 << spare >> 1) >> spare << spare


@routine
def edge(prior: CellPrior, coordinate: int, cell: int) -> int:
    """Where this cell's run starts."""
    before = _fine_edge(prior, coordinate, cell - 1)
    after = _fine_edge(prior, coordinate, cell + 1)
    return _rounded(cell, before, _fine_edge(prior, coordinate, cell), after)


@inline
def _guess(prior: CellPrior, level: int, point: int) -> int:
    """About the cell that owns a point, from the inverse of the curve. It only saves time."""
    segment, left = 0, 2 * SEGMENTS
    while left > 1:
        half = left >> 1
        segment += half * (prior.curve[np.uint64(segment + half)] <= point - REACH)
        left -= half
    below, above = prior.curve[np.uint64(segment)], prior.curve[np.uint64(segment + 1)]
    density = (1 << prior.halvings[level] + _WIDTH_BITS) / prior.widths[level]  # cells a segment
    first = (segment - SEGMENTS) * density
    cell = first + (point - REACH - below - first) * density / (above - below + density)
    return int(min(max(cell, -REACH), REACH - 1))


@routine
def owner(prior: CellPrior, coordinate: int, point: int, near: int) -> tuple[int, int, int]:
    """The cell whose run holds a point, and the run's ends. The search gallops from `near`."""
    level = prior.levels[np.uint64(coordinate)]
    if prior.halvings[level] >= _MANY_CELLS:
        near = _guess(prior, level, point)
    low, high, stride = near, near + 1, 1
    start, end = _fine_edge(prior, coordinate, low), _fine_edge(prior, coordinate, high)
    while low > -REACH and start > point:
        low, high, stride, end = max(low - stride, -REACH), low, 2 * stride, start
        start = _fine_edge(prior, coordinate, low)
    while high < REACH and end <= point:
        low, high, stride, start = high, min(high + stride, REACH), 2 * stride, end
        end = _fine_edge(prior, coordinate, high)
    while high - low > 1:
        middle = low + high >> 1
        split = _fine_edge(prior, coordinate, middle)
        if split > point:
            high, end = middle, split
        else:
            low, start = middle, split
    before, after = _fine_edge(prior, coordinate, low - 1), _fine_edge(prior, coordinate, high + 1)
    start, end = _rounded(low, before, start, end), _rounded(high, start, end, after)
    if point < start:  # rounding moves an edge by less than a run
        return low - 1, edge(prior, coordinate, low - 1), start
    if point >= end:
        return high, end, edge(prior, coordinate, high + 1)
    return low, start, end


@kernel
def locate(prior: CellPrior, points: Ints, cells: Ints) -> None:
    for coordinate in range(points.size):
        cells[coordinate] = owner(prior, coordinate, points[coordinate], np.int64(0))[0]


@inline
def enter(prior: CellPrior, runs: CellRuns, coordinate: int, node: int) -> bool:
    """Find the run at the middle of a node's interval. True if the node needs another coin."""
    low, size = interval_of(node, DEPTH)
    at, middle = np.uint64(coordinate), low + (size >> 1)
    if not runs.starts[at] <= middle < runs.ends[at]:
        found = owner(prior, coordinate, middle, runs.cells[at])
        runs.cells[at], runs.starts[at], runs.ends[at] = found
    return runs.starts[at] > low or runs.ends[at] < low + size


@kernel
def advance(prior: CellPrior, runs: CellRuns, coordinates: Ints, nodes: Ints, coins: Bytes) -> None:
    """Move each node by its coin. One that lies within a cell's run becomes 0."""
    for at in range(nodes.size):
        node = 2 * nodes[at] + (coins[at] >> 7)
        nodes[at] = node * enter(prior, runs, coordinates[at], node)


@kernel
def read_plain(numbers: Numbers, prior: CellPrior, coordinates: Ints, cells: Ints) -> None:
    """Cells that were coded under their prior, by bisection."""
    for coordinate in coordinates:
        low, high, start, end = -REACH, REACH, 0, 1 << DEPTH
        while high - low > 1:
            middle = low + high >> 1
            split = edge(prior, coordinate, middle)
            if read_share(numbers, end - split, end - start):
                low, start = middle, split
            else:
                high, end = middle, split
        cells[coordinate] = low
