"""Keeping each block within its bound, when errors are chosen by their price.

A price is one of a geometric series of *levels*. A symbol has its own level, from its importance,
and a *move* adds one number to the levels of many symbols. Tables are by law, level and input.
"""

from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Cube, Floats, Ints, Matrix
from rsse_compress.kernels.coins.classes import log2
from rsse_compress.kernels.coins.steered import tilt_code
from rsse_compress.kernels.runtime.jit import inline, kernel, routine

#: The own level of a symbol that must be kept. It stays at the top level under every move.
KEPT = 255

_SHARE_BITS = 16


class PricedSymbols(NamedTuple):
    """Each array has an element for each symbol, but the last."""

    inputs: Bytes
    laws: Bytes
    levels: Bytes
    ends: Ints  # of the blocks


@inline
def _moved(level: int, move: int, top: int) -> Any:
    return np.uint64(top if level == KEPT else min(max(level + move, 0), top))


@routine
def _errors(
    symbols: PricedSymbols, chances: Cube[np.int32], start: int, end: int, move: int
) -> int:
    errors = 0
    top = chances.shape[1] - 1
    for at in range(np.uint64(start), np.uint64(end)):
        level = _moved(symbols.levels[at], move, top)
        errors += chances[symbols.laws[at], level, symbols.inputs[at]]
    return errors


@kernel
def fill_blocks(
    symbols: PricedSymbols, chances: Cube[np.int32], targets: Ints, least_move: int, levels: Bytes
) -> int:
    """Set `levels` so that each block's expected errors meet its target. Returns the last move.

    `chances` are those of an error, in the unit of the targets, and are 0 at the top level. A
    target lies between two moves, so the block's symbols take the two in turn.
    """
    top = chances.shape[1] - 1
    start = np.int64(0)
    move = least_move
    for block in range(targets.size):
        end, target = symbols.ends[block], targets[block]
        # `cheap` makes too many errors, and `dear` does not. Neighbouring blocks are often alike,
        # so the search starts at the last one's move, with steps that double.
        cheap, dear = least_move - 1, top
        too_many = enough = 0
        step = 1
        while dear - cheap > 1:
            errors = _errors(symbols, chances, start, end, move)
            if errors > target:
                cheap, too_many = move, errors
                move = min(move + step, (cheap + dear + 1) >> 1)
            else:
                dear, enough = move, errors
                move = max(move - step, (cheap + dear) >> 1)
            step *= 2
        move = max(cheap, least_move)
        share = int((target - enough) / (too_many - enough) * 2.0**_SHARE_BITS) if too_many else 0
        credit = 0
        for at in range(np.uint64(start), np.uint64(end)):
            law, symbol = symbols.laws[at], symbols.inputs[at]
            high = _moved(symbols.levels[at], dear, top)
            low = _moved(symbols.levels[at], move, top)
            more = chances[law, low, symbol] - chances[law, high, symbol]
            credit += share * more
            is_cheap = credit > more << (_SHARE_BITS - 1)
            credit -= (more << _SHARE_BITS) * is_cheap
            levels[at] = low if is_cheap else high
        start = end
    return move


@inline
def _odds_at(symbols: PricedSymbols, odds: Cube[np.float64], position: int) -> float:
    at = np.uint64(position)
    return odds[symbols.laws[at], symbols.levels[at], symbols.inputs[at]]


@inline
def _weigh_patterns(
    symbols: PricedSymbols, odds: Cube[np.float64], start: int, end: int, radius: int, sums: Any
) -> None:
    """`sums[i, room]` becomes the weight of the patterns from place i on that fit the room."""
    for any_room in range(radius + 1):
        sums[end - start, any_room] = 1
    for position in range(end - 1, start - 1, -1):
        here, after = np.uint64(position - start), np.uint64(position - start + 1)
        weight = _odds_at(symbols, odds, position)
        row, later = sums[here], sums[after]
        row[0] = 1
        for fewer in range(np.uint64(radius)):
            room = fewer + np.uint64(1)
            row[room] = later[room] + weight * later[fewer]


@kernel
def expect_capped(
    symbols: PricedSymbols,
    odds: Cube[np.float64],
    radii: Ints,
    sums: Matrix[np.float64],
    wrong: Floats,
) -> float:
    """Each symbol's chance to be `wrong`, given that its block keeps its radius.

    An error pattern weighs the product of its errors' `odds`. Returns the sum over the blocks of
    the logarithm of their total weight. `sums` is scratch, with two rows more than a block.
    """
    reached = sums[len(sums) - 1]  # by the room that is left: the weight of the patterns so far
    bits = 0.0
    start = np.int64(0)
    for block in range(radii.size):
        end, radius = symbols.ends[block], radii[block]
        _weigh_patterns(symbols, odds, start, end, radius, sums)
        bits += log2(sums[0, radius])
        for room in range(radius):
            reached[room] = 0
        reached[radius] = 1 / sums[0, radius]
        for position in range(start, end):
            weight = _odds_at(symbols, odds, position)
            chance = 0.0
            for room in range(np.uint64(radius)):
                erring = weight * reached[room + np.uint64(1)]
                chance += erring * sums[np.uint64(position - start + 1), room]
                reached[room] += erring
            wrong[position] = chance
        start = end
    return bits


@kernel
def tilt_capped(
    symbols: PricedSymbols,
    odds: Cube[np.float64],
    sums: Matrix[np.float64],
    tilts: Matrix[np.uint8],
) -> None:
    """The factors on the odds of errors, that give a block the law of `expect_capped`.

    Each is the share of the later patterns that still fit after an error. `tilts[symbol, j]` is for
    a room of 2^j errors, but the last column is for the most that `sums` has.
    """
    radius = sums.shape[1] - 1
    start = np.int64(0)
    for end in symbols.ends:
        _weigh_patterns(symbols, odds, start, end, radius, sums)
        for position in range(start, end):
            after = np.uint64(position - start + 1)
            for knot in range(tilts.shape[1]):
                room = np.uint64(min(1 << knot, radius))
                share = sums[after, room - np.uint64(1)] / sums[after, room]
                tilts[np.uint64(position), np.uint64(knot)] = tilt_code(share)
        start = end
