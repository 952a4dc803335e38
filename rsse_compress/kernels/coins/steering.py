"""Aiming each piece at the errors that its classes still owe. That never affects the law."""

import math
from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.kernels.coins.classes import CLASSES, FAIR, chance_of, entropy, log2
from rsse_compress.kernels.polar.beliefs import pattern_of
from rsse_compress.kernels.runtime.jit import inline, routine

_LEAST_AIM = 1e-4  # a rarer error is cheaper to flip back than to prevent
_MOST_AIM = 0.7
_FIRST_EVIDENCE = 200.0  # what the first guess of the margin counts for
_FADING = 0.8
_SHORTEST_LESSON = 4096  # the margin of a shorter piece is mostly noise


class Steering(NamedTuple):
    """Each array has an element for each class, but the last two."""

    left: Ints  # coins from this piece on
    owed: Ints  # errors that those must still have
    here: Ints  # coins in this piece
    made: Ints  # errors in this piece
    aims: Floats  # the error rate that this piece aims at
    margin: Floats  # the bits beyond the ideal that pieces have needed, and their measure
    beliefs: Any  # for each value of a cell; zero for a fair coin


def new_steering(margin: float) -> Steering:
    left, owed, here, made = np.zeros((4, CLASSES), np.int64)
    learnt = _FIRST_EVIDENCE * np.array([margin, 1.0])
    return Steering(left, owed, here, made, np.zeros(CLASSES), learnt, np.zeros(256, np.int32))


@inline
def _margin_measure(ideal: float, size: int) -> float:
    """A polar code of rate R misses its limit by about (size R (1 - R))^(3/4) bits."""
    spread = max(ideal * (1 - ideal / size), 0.0)
    return math.sqrt(spread * math.sqrt(spread))


@routine
def aim(steering: Steering, size: int) -> tuple[int, float]:
    """Set the beliefs for a piece. Returns its dimension, and the ideal one."""
    ideal = 0.0
    for kind in range(FAIR):
        if steering.here[kind]:
            wanted = steering.owed[kind] / steering.left[kind]
            wanted = min(max(wanted, chance_of(kind) / 16, _LEAST_AIM), _MOST_AIM)
            steering.aims[kind] = wanted
            ideal += steering.here[kind] * (1 - entropy(wanted))
            steering.beliefs[kind] = pattern_of(np.float32(1 - 2 * wanted))
            steering.beliefs[kind + 128] = pattern_of(np.float32(2 * wanted - 1))
    margin = steering.margin[0] / steering.margin[1] * _margin_measure(ideal, size)
    return min(max(int(ideal + margin + 0.5), 0), size), ideal


@routine
def learn(steering: Steering, size: int, k: int, ideal: float) -> None:
    """Take the piece's errors off the debts, and correct the margin by how far it missed."""
    missed = 0.0  # the bits that would have removed the errors beyond the aim
    for kind in range(FAIR):
        if steering.here[kind]:
            wanted = steering.aims[kind]
            beyond = steering.made[kind] - wanted * steering.here[kind]
            missed += beyond * log2((1 - wanted) / wanted)
            steering.left[kind] -= steering.here[kind]
            steering.owed[kind] -= steering.made[kind]
    if size >= _SHORTEST_LESSON and ideal > 0:
        steering.margin[0] = _FADING * steering.margin[0] + k + missed - ideal
        steering.margin[1] = _FADING * steering.margin[1] + _margin_measure(ideal, size) + 1
