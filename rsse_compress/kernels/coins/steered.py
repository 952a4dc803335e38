"""The biases of coins whose output may be any symbol that the encoder likes.

The posterior is the prior times a *likelihood* of the change. So each integer in a symbol's run
has that symbol's likelihood for its mass, and the mass of an interval is a difference of two sums.
"""

import math
from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints, Matrix
from rsse_compress.kernels.coins.strands import (
    Strands,
    advance,
    fill,
    node_of,
    position_of,
    room_of,
    with_room,
)
from rsse_compress.kernels.polar.beliefs import pattern, pattern_of
from rsse_compress.kernels.runtime.jit import inline, kernel

#: Columns of `Changes.nodes`: the node's law, its interval's start, and half its size. Then come
#: the symbols that own the interval's start, middle and end.
LAW, LOW, HALF, OWNERS = range(4)

# A tilt is at most 1. Its code is the top of its 32-bit float, so it has eight steps an octave.
_CODE_SHIFT = 20
_FIRST_CODE = (pattern(1) >> _CODE_SHIFT) - 255
TILTS = (np.arange(_FIRST_CODE, _FIRST_CODE + 256, dtype=np.int32) << _CODE_SHIFT).view(np.float32)


class Changes(NamedTuple):
    """The posteriors of all symbols. Keeping a symbol has the likelihood 1."""

    inputs: Bytes
    levels: Bytes  # of each symbol's price
    edges: Matrix[np.int64]
    nodes: Matrix[np.int32]
    fractions: Matrix[np.float64]  # by node: how far each of its three points is into its run
    sums: Floats  # by level, law, input and edge: the mass of the changes below that edge
    # Where strands are blocks. Otherwise the first three are empty.
    radii: Ints
    tilts: Matrix[np.uint8]  # by symbol and knot: a factor on the likelihood of any change
    knots: Ints  # by room: where it lies among the knots, in 256ths
    started: Ints  # the number of blocks that have had a lane


@inline
def tilt_code(tilt: float) -> int:
    """The index of the nearest of `TILTS`."""
    rounded = pattern_of(np.float32(tilt)) + (1 << (_CODE_SHIFT - 1))
    return max((rounded >> _CODE_SHIFT) - _FIRST_CODE, 0)


@inline
def _tilt(changes: Changes, position: int, room: int) -> float:
    """Only a few rooms have their tilts stored, which keeps those to a few bytes a symbol."""
    place = changes.knots[np.uint64(room)]
    below = np.int64(changes.tilts[position, np.uint64(place >> 8)])
    above = np.int64(changes.tilts[position, np.uint64((place + 255) >> 8)])
    code = below + (((above - below) * (place & 255) + 128) >> 8)
    return np.float64(TILTS[np.uint64(code)]) * (room > 0)


@inline
def _mass_below(changes: Changes, row: int, node: int, point: int) -> float:
    at = np.uint64(row + changes.nodes[node, OWNERS + point])
    before = changes.sums[at]
    return before + changes.fractions[node, point] * (changes.sums[at + np.uint64(1)] - before)


@inline
def _overlap(start: int, end: int, low: int, half: int) -> int:
    return max(min(end, low + half) - max(start, low), 0)


@kernel
def next_crossovers(strands: Strands, coins: Bytes, changes: Changes, crossovers: Floats) -> int:
    """Take the last round's `coins`, and bias the next round's. Returns how many those are.

    A half that holds only forbidden symbols has a mass of exactly 0, so no coin ever enters it.
    """
    going_on = advance(strands, coins, changes.inputs, True)
    live = fill(strands)
    for new in range(going_on, live if changes.radii.size else 0):
        strands.lanes[new] = with_room(strands.lanes[new], changes.radii[changes.started[0]])
        changes.started[0] += 1
    laws, width = changes.edges.shape
    for at in range(np.uint64(live)):
        lane = strands.lanes[at]
        node, position = node_of(lane), position_of(lane)
        symbol, level = changes.inputs[position], changes.levels[position]
        law = changes.nodes[node, LAW]
        row = ((level * laws + law) * (width - 1) + symbol) * width
        tilt = _tilt(changes, position, room_of(lane)) if changes.radii.size else 1.0
        middle = _mass_below(changes, row, node, 1)
        zero = tilt * (middle - _mass_below(changes, row, node, 0))
        one = tilt * (_mass_below(changes, row, node, 2) - middle)
        start = changes.edges[np.uint64(law), symbol]
        end = changes.edges[np.uint64(law), np.uint64(symbol + 1)]
        low, half = changes.nodes[node, LOW], changes.nodes[node, HALF]
        zero += _overlap(start, end, low, half)
        one += _overlap(start, end, low + half, half)
        crossovers[at] = math.copysign(min(zero, one) / (zero + one), zero - one)
    return live
