"""Strands: runs of symbols that each toss one coin a round, down their laws' trees.

A live strand is one word, its *lane*, so that a step is a few additions and no branch.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Cube, Floats, Ints, Matrix
from rsse_compress.kernels.coins.rounds import Rounds, read_round
from rsse_compress.kernels.runtime.jit import inline, kernel, routine

# The lowest bit of each field of a lane: the symbol's position, its node, the symbols left in the
# strand, and the errors that they may have.
_NODE, _LEFT, _ROOM = 28, 45, 54
LEFT_VALUES = 1 << _ROOM - _LEFT

# Slots of `Strands.progress`.
_LIVE, _NEXT = range(2)


class Strands(NamedTuple):
    """Rows of `row` symbols, each cut into strands of `length` and a shorter rest."""

    row: int
    length: int
    radius: int  # of a whole strand; the encoder alone needs it
    children: Matrix[np.int32]  # of the trees
    cells: Bytes  # each symbol's law, and then the symbol; one spare at the end
    lanes: Ints
    progress: Ints  # the number of live strands, and the position at which the next starts


@inline
def position_of(lane: int) -> Any:
    return np.uint64(lane & (1 << _NODE) - 1)  # unsigned indices need no test for wrapping round


@inline
def node_of(lane: int) -> Any:
    return np.uint64(lane >> _NODE & (1 << _LEFT - _NODE) - 1)


@inline
def room_of(lane: int) -> int:
    return lane >> _ROOM


@inline
def with_room(lane: int, room: int) -> int:
    return lane & (1 << _ROOM) - 1 | room << _ROOM


@routine
def fill(strands: Strands) -> int:
    """Start strands while there is a free lane. Returns how many are live."""
    live, start = strands.progress[_LIVE], strands.progress[_NEXT]
    if strands.length == 1:  # a loop with no branch, which the compiler vectorises
        count = min(strands.lanes.size - live, strands.cells.size - 1 - start)
        free, roots = strands.lanes[live:], strands.cells[start:]
        for new in range(count):
            root = np.int64(roots[np.uint64(new)])
            free[np.uint64(new)] = (
                start + new | root << _NODE | 1 << _LEFT | strands.radius << _ROOM
            )
        live, start = live + count, start + count
    row_left = strands.row - start % strands.row
    while live < strands.lanes.size and start < strands.cells.size - 1:
        length, room = strands.length, strands.radius
        if row_left < length:
            length, room = row_left, row_left * room // length
        root = np.int64(strands.cells[np.uint64(start)])
        strands.lanes[np.uint64(live)] = start | root << _NODE | length << _LEFT | room << _ROOM
        live += 1
        start += length
        row_left = row_left - length or strands.row
    strands.progress[_LIVE], strands.progress[_NEXT] = live, start
    return live


@inline
def _child(strands: Strands, node: int, coin: int) -> int:
    return np.int64(strands.children.flat[np.uint64(2 * np.int64(node) + (coin >> 7))])  # type: ignore[return-value]


@inline
def _advance_symbols(strands: Strands, coins: Bytes) -> int:
    lanes = strands.lanes
    kept = np.uint64(0)
    for at in range(np.uint64(strands.progress[_LIVE])):
        lane = lanes[at]
        node = node_of(lane)
        child = _child(strands, node, coins[at])
        strands.cells[position_of(lane)] = ~child
        lanes[kept] = lane + ((child - np.int64(node)) << _NODE)
        kept += np.uint64(child >= 0)
    return np.int64(kept)  # type: ignore[return-value]


@inline
def _advance_blocks(strands: Strands, coins: Bytes, inputs: Bytes, counting: bool) -> int:
    lanes, cells = strands.lanes, strands.cells
    kept = np.uint64(0)
    for at in range(np.uint64(strands.progress[_LIVE])):
        lane = lanes[at]
        position, node = position_of(lane), node_of(lane)
        child = _child(strands, node, coins[at])
        ended = child >> 63
        # A symbol's law is no longer needed once it has its root, so the cell may take any value.
        cells[position] = ~child
        following = child & ~ended | cells[position + np.uint64(1)] & ended
        lane += (following - np.int64(node) << _NODE) + (1 - (1 << _LEFT) & ended)
        if counting:
            lane -= (np.int64(~child != inputs[position]) & ended) << _ROOM
        lanes[kept] = lane
        kept += np.uint64(lane >> _LEFT & LEFT_VALUES - 1 != 0)
    return np.int64(kept)  # type: ignore[return-value]


@inline
def advance(strands: Strands, coins: Bytes, inputs: Bytes, counting: bool) -> int:
    """Move each strand by its coin, and drop those that end. Returns how many go on."""
    if strands.length == 1:
        strands.progress[_LIVE] = _advance_symbols(strands, coins)
    else:
        strands.progress[_LIVE] = _advance_blocks(strands, coins, inputs, counting)
    return strands.progress[_LIVE]


@kernel
def next_crossovers(
    strands: Strands,
    coins: Bytes,
    inputs: Bytes,
    masses: Cube[np.float64],
    shares: Matrix[np.float64],
    crossovers: Floats,
) -> int:
    """Take the last round's `coins`, and bias the next round's. Returns how many those are.

    The posterior mixes two that depend on the input symbol alone, and have `masses`. Its `shares`
    of them depend on the errors that the strand has room for, and the symbols that it has left.
    """
    advance(strands, coins, inputs, True)
    live = fill(strands)
    for at in range(np.uint64(live)):
        lane = strands.lanes[at]
        node, symbol = node_of(lane), inputs[position_of(lane)]
        state = np.uint64(lane >> _LEFT)
        right, wrong = shares[state, 0], shares[state, 1]
        zero = right * masses[node, symbol, 0] + wrong * masses[node, symbol, 2]
        one = right * masses[node, symbol, 1] + wrong * masses[node, symbol, 3]
        crossovers[at] = math.copysign(min(zero, one) / (zero + one), zero - one)
    return live


@kernel
def next_from_table(
    strands: Strands, coins: Bytes, inputs: Bytes, table: Matrix[np.float64], crossovers: Floats
) -> int:
    """`next_crossovers` for strands of one symbol, whose biases a table has by node and input."""
    advance(strands, coins, inputs, False)
    live = fill(strands)
    for at in range(np.uint64(live)):
        lane = strands.lanes[at]
        crossovers[at] = table[node_of(lane), inputs[position_of(lane)]]
    return live


@kernel
def restore(strands: Strands, rounds: Rounds) -> bool:
    """Read rounds until every cell holds its symbol. False if one is damaged."""
    live = fill(strands)
    while live:
        if not read_round(rounds, live):
            return False
        advance(strands, rounds.shuffle.cells, strands.cells, False)
        live = fill(strands)
    return True
