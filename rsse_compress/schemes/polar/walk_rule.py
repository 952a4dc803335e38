"""Choosing the dimension for each target weight, and the width of J.

A lower k saves bits but is rejected more often. The choice minimises the bits of a block plus a
price, in bits, for each pass of the quantiser.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.schemes.polar.polar_errors import LONGEST_COUNTED, ErrorLaw, normal_cdf
from rsse_compress.schemes.polar.walk_format import MAX_KNOTS, Rule

_CANDIDATES = 48  # dimensions tried for each weight
_CELLS = 24  # ranges into which the gap below a target is cut
_SHORTEST_WALK = 3  # the fewest bits of J for which `_reach` holds


def _reach(n: int, target: Ints, gap: Floats, flips: int) -> Floats:
    """The probability that `flips` flips close the gap to the target, if only on the way.

    The weight moves much as a Brownian bridge does, from its start to n less that.
    """
    if flips >= n:
        return np.ones(gap.shape)
    share = np.clip((target - gap) / n, 0.5 / n, 0.5)
    drift = 1 - 2 * share  # of the weight, for each flip
    variance = 4 * share * (1 - share)
    time = flips + 0.5
    spread = np.sqrt(variance * time * (1 - time / n))
    ended_above = normal_cdf((drift * time - gap) / spread)
    mirror_score = (gap * (2 * time / n - 1) - drift * time) / spread
    mirror_weight = np.exp(np.minimum(2 * gap * (drift - gap / n) / variance, 12))
    return np.where(
        gap > 0, np.minimum(ended_above + mirror_weight * normal_cdf(mirror_score), 1), 1
    )


@dataclass(frozen=True)
class Search:
    """How errors are accepted: within `flip_bits` of the target, or with None anywhere below it."""

    errors: ErrorLaw
    flip_bits: int | None
    price: float  # of one pass, in bits

    def accept_probability(self, targets: Ints, k: Ints) -> Floats:
        accepted = self.errors.at_most(k, targets)
        if self.flip_bits == 0:
            accepted = accepted - self.errors.at_most(k, targets - 1)
        elif self.flip_bits is not None:
            accepted = self._walked(targets[..., None], k[..., None], (1 << self.flip_bits) - 1)
        return np.where(k == self.errors.n, 1, np.clip(accepted, 1e-12, 1))

    def best(self, targets: Ints) -> tuple[Ints, Floats]:
        """For each target the best dimension, and its bits with the price of its passes."""
        k = _candidates(self.errors, tuple(targets.tolist()))
        accept = self.accept_probability(targets[:, None], k)
        index_bits = np.log2(1 + math.e * (1 - accept) / accept)
        # Rounded, so that the last bit of a logarithm does not decide between equals.
        scores = np.round(k + (self.flip_bits or 0) + index_bits + self.price / accept, 6)
        return k[np.arange(targets.size), scores.argmin(axis=1)], scores.min(axis=1)

    def rule(self, lightest: int, heaviest: int) -> Rule:
        """The best dimensions at some weights in this range, with straight lines between."""
        weights = _knots(self.errors.n, lightest, heaviest)
        dimensions = np.maximum.accumulate(self.best(np.array(weights))[0][::-1])[::-1]
        return Rule(self.errors.n, weights, tuple(dimensions.tolist()))

    def _walked(self, targets: Ints, k: Ints, flips: int) -> Floats:
        mean, deviation, _ = self.errors.moments(k)
        stride = np.maximum(np.ceil((targets - mean + 5 * deviation) / _CELLS), 1).astype(np.int64)
        edges = stride * np.arange(_CELLS + 1)
        masses: Floats = -np.diff(self.errors.at_most(k, targets - edges))
        gaps = edges[..., :-1] + (stride - 1) / 2
        return (masses * _reach(self.errors.n, targets, gaps, flips)).sum(axis=-1)


@functools.lru_cache(maxsize=4)  # every width of J asks for the same
def _candidates(errors: ErrorLaw, targets: tuple[int, ...]) -> Ints:
    """For each target, from a k that seldom reaches it to one that never fails to; and n."""
    n = errors.n
    margins = np.array([-4, 5])  # standard deviations
    below = np.full((len(targets), 2), -1)
    for power in reversed(range(n.bit_length())):
        k = np.minimum(below + (1 << power), n - 1)
        mean, deviation, _ = errors.moments(k)
        below = np.where(mean + margins * deviation > np.array(targets)[:, None], k, below)
    low = np.maximum(below[:, :1], 0)
    high = below[:, 1:] + 1
    spaced = low + (high - low) * np.arange(_CANDIDATES + 1) // _CANDIDATES
    return np.c_[spaced, np.full(len(targets), n)]


def best_walk(errors: ErrorLaw, price: float, typical: Ints) -> Search:
    """The width of J that serves some typical targets best."""
    widest = errors.n.bit_length()
    searches = [Search(errors, bits, price) for bits in (0, *range(_SHORTEST_WALK, widest + 1))]
    return min(searches, key=lambda search: search.best(typical)[1].sum())


def _knots(n: int, lightest: int, heaviest: int) -> tuple[int, ...]:
    """Steps of 1.4 binomial deviations keep a chord within half a bit of the curve."""
    shortest_step = -(-(heaviest - lightest) // (MAX_KNOTS - 1))
    weights = [lightest]
    while (last := weights[-1]) < heaviest:
        step = math.isqrt(2 * last * (n - last) // n) if n > LONGEST_COUNTED else 1
        weights.append(min(last + max(step, shortest_step), heaviest))
    return tuple(weights)
