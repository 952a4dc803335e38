"""Taking each column from the better of two solutions, at the mixer's own prices.

The search's model knows less than the mixer does. But columns are nearly independent under both,
so the mixer can judge the solutions column by column.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes
from rsse_compress.models.choosing.problem import Problem

_HIGHEST_PRICE = 32.0  # bits
_HALVINGS = 14


def cross(
    problem: Problem,
    period: int,
    solutions: tuple[Bytes, Bytes],
    cell_bits: Callable[[Bytes], NDArray[np.float32]],
) -> Bytes:
    """The cheapest mixture of the two that keeps the bound."""
    first, second = solutions
    columns = np.arange(first.size) % period
    first_bits = cell_bits(first)
    more_bits = np.bincount(columns, cell_bits(second) - first_bits)
    more_cost = np.bincount(columns, problem.costs_of(second) - problem.costs_of(first))
    best, low, high = first, 0.0, _HIGHEST_PRICE
    for _ in range(_HALVINGS):
        price = (low + high) / 2
        takes_second = more_bits + price * more_cost < 0
        mixture = np.where(takes_second[columns], second, first)
        if problem.has_room_for(mixture):
            best, high = mixture, price
        else:
            low = price
    return best if cell_bits(best).sum(dtype=float) < first_bits.sum(dtype=float) else first
