"""The levels of price, and the likelihood that each gives to each change."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Cube, Floats
from rsse_compress.kernels.priors.filling import KEPT
from rsse_compress.models.priors.arithmetic import exp2, log2
from rsse_compress.schemes.coins.steered import LEAST_LIKELIHOOD

# The range of the levels, as base-2 logarithms of the bits that a change is charged.
_CHEAPEST = -4  # for the dearest change, which is then nearly as likely as none
_DEAREST = 5  # for the cheapest change, which then never happens
_WIDEST_SPREAD = 12  # octaves from the cheapest change to the dearest, that the levels allow for
_FREE_COST = 1 / 16  # of the least positive cost: a free change still uses up the bound


@dataclass(frozen=True)
class PriceLevels:
    """A geometric series of prices. At the top level no change is possible."""

    steps: int  # levels in an octave
    costs: Floats  # by input and output; 0 for a forbidden change
    charges: Cube[np.float64]  # by level, input and output: the price times the cost, in bits
    likelihoods: Cube[np.float64]  # 2 to the minus that; 0 for a forbidden change, and for none

    @classmethod
    def of(cls, costs: Floats) -> "PriceLevels":
        """
        >>> likelihoods = PriceLevels.of(np.array([[0, 3], [np.inf, 0]])).likelihoods
        >>> likelihoods[[16, 20, -1]].round(3).tolist()
        [[[0.0, 0.5], [0.0, 0.0]], [[0.0, 0.25], [0.0, 0.0]], [[0.0, 0.0], [0.0, 0.0]]]
        """
        alphabet = len(costs)
        is_allowed = np.isfinite(costs) & ~np.eye(alphabet, dtype=bool)
        costs = np.where(is_allowed, costs, 0.0)
        least = costs[costs > 0].min() if costs.any() else 1.0
        relative = np.where(costs > 0, np.minimum(costs, least * 2.0**40) / least, _FREE_COST)
        relative /= relative[is_allowed].min(initial=1)
        spread = math.ceil(log2(relative[is_allowed].max(initial=1)) - 1e-3)
        first = _CHEAPEST - min(spread, _WIDEST_SPREAD)
        steps = 4 if alphabet <= 16 else 2 if alphabet <= 64 else 1  # each level has q^2 entries
        prices = exp2(np.arange(first * steps, _DEAREST * steps + 1) / steps)
        # Most alphabets have few distinct costs.
        distinct, which = np.unique(relative, return_inverse=True)
        which = which.reshape(costs.shape)
        charges = np.minimum(np.outer(prices, distinct), 2.0**_DEAREST)
        likelihoods = exp2(-charges)
        likelihoods[likelihoods < LEAST_LIKELIHOOD] = 0
        return cls(steps, costs, charges[:, which], likelihoods[:, which] * is_allowed)

    @property
    def top(self) -> int:
        return len(self.likelihoods) - 1

    @functools.cached_property
    def are_costs_alike(self) -> bool:
        allowed = self.costs[self.likelihoods[0] > 0]
        return bool((allowed == allowed[:1]).all())

    def own_levels(self, importance: NDArray[np.float32] | None, count: int) -> Bytes:
        """The most important symbols, of those that may change, are just below `KEPT`."""
        if importance is None:
            return np.full(count, KEPT - 1, np.uint8)
        # The top 15 bits below a float's sign are enough to tell its level.
        tops = np.ascontiguousarray(importance, np.float32).view(np.uint32) >> 16
        tops &= 0x7FFF
        infinite = 0x7F80
        largest = int(tops.max(initial=1, where=tops < infinite))
        weights = (np.arange(1, largest + 1, dtype=np.uint32) << 16).view(np.float32)
        octaves = log2(weights.astype(float) / float(weights[-1]))
        levels = np.full(1 << 15, KEPT, np.uint8)
        levels[0] = 0
        levels[1 : largest + 1] = np.maximum(KEPT - 1 + np.rint(self.steps * octaves), 0)
        return levels[tops]

    def moved(self, own_levels: Bytes, move: int) -> Bytes:
        levels = np.clip(np.arange(KEPT + 1) + move, 0, self.top).astype(np.uint8)
        levels[KEPT] = self.top
        return levels[own_levels]
