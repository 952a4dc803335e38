"""Sorting coins into classes of one error chance each, and drawing each class's number of errors.

A coin is given as its *crossover*: the chance of its less likely side, negative if that is a zero.
A cell holds the class, and in its top bit the likely side.
"""

import math
from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints, Matrix
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import inline, routine
from rsse_compress.kernels.runtime.words import low_mask, popcount, shift_down

_CHANCE_BITS = 12
_UNIT = 1 << _CHANCE_BITS

#: Each class's error chance, in 4096ths. Evenly spaced angles lose the least to rounding.
CHANCES = np.array(
    sorted({round(_UNIT * math.sin(math.pi / 4 * step / 48) ** 2) for step in range(49)}), np.int64
)
CLASSES = CHANCES.size
FAIR = CLASSES - 1

_CLASS_BELOW = np.minimum(np.searchsorted(CHANCES, np.arange(_UNIT // 2 + 1), "right"), FAIR) - 1
_SAMPLE = 4096
_DRAW_BITS = 16


class ClassGrid(NamedTuple):
    """The classes that a round uses, and the memory to choose them."""

    below: Ints  # for each class, the nearest used one at or below it
    above: Ints  # and the nearest used one above it
    scales: Floats  # 2^16 over the distance between those two
    totals: Matrix[np.float64]  # running totals by class, of coins and of their chances
    worth: Floats  # the most bits saved on the coins below each class
    previous: Ints  # the used class before it, on the way to that saving


def new_grid() -> ClassGrid:
    below, above, previous = np.empty((3, CLASSES), np.int64)
    return ClassGrid(
        below, above, np.empty(CLASSES), np.empty((2, CLASSES)), np.empty(CLASSES), previous
    )


@routine
def log2(value: float) -> float:
    """Good to six digits. Unlike the C library's, it is the same on every machine."""
    fraction, exponent = math.frexp(value)
    ratio = (fraction - 0.75) / (fraction + 0.75)
    square = ratio * ratio
    series = ratio * (1 + square * (1 / 3 + square * (1 / 5 + square / 7)))
    return exponent - 0.4150374992788438 + 2.8853900817779268 * series


@routine
def entropy(chance: float) -> float:
    if chance <= 0 or chance >= 1:
        return 0.0
    return -chance * log2(chance) - (1 - chance) * log2(1 - chance)


_ENTROPIES = np.round(
    [-sum(p * math.log2(p) for p in (c / _UNIT, 1 - c / _UNIT) if p) for c in CHANCES], 9
)


@inline
def chance_of(kind: int) -> float:
    return CHANCES[kind] / _UNIT


@routine
def choose_grid(grid: ClassGrid, crossovers: Floats, price: float) -> float:
    """Choose the classes that save the most bits, and return that saving.

    More classes lose less to rounding, but each must have its errors put right, at `price`
    times the root of their number.
    """
    step = crossovers.size // _SAMPLE | 1
    coins, chances = grid.totals[0], grid.totals[1]
    for kind in range(CLASSES):
        coins[kind] = chances[kind] = 0
    for at in range(0, crossovers.size, step):
        chance = abs(crossovers[at])
        kind = _CLASS_BELOW[int(chance * _UNIT)] + 1
        coins[kind] += step
        chances[kind] += step * chance
    grid.worth[0] = 0
    for high in range(1, CLASSES):
        coins[high] += coins[high - 1]
        chances[high] += chances[high - 1]
        grid.worth[high] = -np.inf
        for low in range(high):
            count = coins[high] - coins[low]
            errors = chances[high] - chances[low]
            raised = (errors - count * chance_of(low)) / (chance_of(high) - chance_of(low))
            saved = (count - raised) * _ENTROPIES[low] + raised * _ENTROPIES[high]
            corrected = max(count - raised, 0) if high == FAIR else count
            variance = corrected * (chance_of(low) + chance_of(high)) / 2
            worth = grid.worth[low] + saved - price * math.sqrt(variance)
            if worth > grid.worth[high]:
                grid.worth[high] = worth
                grid.previous[high] = low
    high = FAIR
    while high:
        low = grid.previous[high]
        for kind in range(low, high):
            grid.below[kind] = low
            grid.above[kind] = high
            grid.scales[kind] = (1 << _DRAW_BITS) / (CHANCES[high] - CHANCES[low])
        high = low
    return grid.worth[FAIR]


@inline
def happens(stream: Ints, chance: float) -> bool:
    return shift_down(next_word(stream), 2) < int(chance * 2.0**62)


@inline
def likely_side(crossover: float) -> int:
    return int(math.copysign(1.0, crossover) < 0)


@routine
def classify(grid: ClassGrid, crossovers: Floats, stream: Ints, cells: Bytes) -> None:
    """Round each chance to a used class, at random and without bias.

    Sixteen random bits nearly always decide; on a tie, a whole word does.
    """
    draws = 0
    for at in range(np.uint64(crossovers.size)):
        draws = draws >> _DRAW_BITS if at & np.uint64(3) else next_word(stream)
        units = abs(crossovers[at]) * _UNIT
        kind = np.uint64(_CLASS_BELOW[np.uint64(int(units))])
        low, high = grid.below[kind], grid.above[kind]
        threshold = (units - CHANCES[np.uint64(low)]) * grid.scales[kind]
        draw = draws & (1 << _DRAW_BITS) - 1
        up = draw < int(threshold)
        if draw == int(threshold):
            up = happens(stream, threshold - draw)
        cells[at] = low + (high - low) * up | likely_side(crossovers[at]) << 7


@routine
def draw_errors(stream: Ints, kind: int, count: int) -> int:
    """An exactly binomial count: compare `count` uniform numbers with the chance, bit by bit."""
    errors = 0
    for digit in range(_CHANCE_BITS - 1, -1, -1):
        zeros = 0
        for at in range(0, count, 64):
            zeros += popcount(next_word(stream) & low_mask(count - at))
        if CHANCES[kind] >> digit & 1:
            errors += zeros
            count -= zeros
        else:
            count = zeros
    return errors
