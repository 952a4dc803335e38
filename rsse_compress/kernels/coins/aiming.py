"""Aiming each piece at the errors that its classes must still have. That never affects the law."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.kernels.coins.classes import CLASSES, FAIR, chance_of, entropy, log2
from rsse_compress.kernels.polar.beliefs import pattern_of
from rsse_compress.kernels.runtime.jit import inline, routine

_LEAST_AIM = 1e-4  # a rarer error is cheaper to flip back than to prevent
_MOST_AIM = 0.7
_FIRST_EVIDENCE = 200.0  # what the first guess of the margin counts for
_FADING = 0.8
_SHORTEST_LESSON = 4096  # the margin of a shorter piece is mostly noise


class CoinAims(NamedTuple):
    """Each array has an element for each class, but the last two."""

    left: Ints  # coins from this piece on
    due: Ints  # errors that those must still have
    here: Ints  # coins in this piece
    made: Ints  # errors in this piece
    rates: Floats  # the error rate that this piece aims at
    margin: Floats  # the bits beyond the ideal that pieces have needed, and their measure
    beliefs: NDArray[np.int32]  # for each value of a cell; zero for a fair coin


def new_aims(margin: float) -> CoinAims:
    left, due, here, made = np.zeros((4, CLASSES), np.int64)
    learnt = _FIRST_EVIDENCE * np.array([margin, 1.0])
    return CoinAims(left, due, here, made, np.zeros(CLASSES), learnt, np.zeros(256, np.int32))


@inline
def _margin_measure(ideal: float, size: int) -> float:
    """A polar code of rate R misses its limit by about (size R (1 - R))^(3/4) bits."""
    spread = max(ideal * (1 - ideal / size), 0.0)
    return math.sqrt(spread * math.sqrt(spread))


@routine
def aim(aims: CoinAims, size: int) -> tuple[int, float]:
    """Set the beliefs for a piece. Returns its dimension, and the ideal one."""
    ideal = 0.0
    for kind in range(FAIR):
        if aims.here[kind]:
            wanted = aims.due[kind] / aims.left[kind]
            wanted = min(max(wanted, chance_of(kind) / 16, _LEAST_AIM), _MOST_AIM)
            aims.rates[kind] = wanted
            ideal += aims.here[kind] * (1 - entropy(wanted))
            aims.beliefs[kind] = pattern_of(np.float32(1 - 2 * wanted))
            aims.beliefs[kind + 128] = pattern_of(np.float32(2 * wanted - 1))
    margin = aims.margin[0] / aims.margin[1] * _margin_measure(ideal, size)
    return min(max(int(ideal + margin + 0.5), 0), size), ideal


@routine
def learn(aims: CoinAims, size: int, k: int, ideal: float) -> None:
    """Count the piece's errors against those due, and correct the margin by how far it missed."""
    missed = 0.0  # the bits that would have removed the errors beyond the aim
    for kind in range(FAIR):
        if aims.here[kind]:
            wanted = aims.rates[kind]
            beyond = aims.made[kind] - wanted * aims.here[kind]
            missed += beyond * log2((1 - wanted) / wanted)
            aims.left[kind] -= aims.here[kind]
            aims.due[kind] -= aims.made[kind]
    if size >= _SHORTEST_LESSON and ideal > 0:
        aims.margin[0] = _FADING * aims.margin[0] + k + missed - ideal
        aims.margin[1] = _FADING * aims.margin[1] + _margin_measure(ideal, size) + 1
