"""From a channel and a search to a coder of long blocks, with its expected cost."""

import math
from dataclasses import dataclass

import numpy as np

from rsse_compress.channels.base import Channel
from rsse_compress.core import timing
from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.entropy.design import INDEX_CODES, for_table
from rsse_compress.errors import OptionError
from rsse_compress.schemes.base import Cost
from rsse_compress.schemes.polar.polar_errors import LONGEST
from rsse_compress.schemes.polar.walk_coder import WalkCoder
from rsse_compress.schemes.polar.walk_format import MAX_PATIENCE, Rule, WalkDecoder
from rsse_compress.schemes.polar.walk_rule import Search

_SAMPLE = 96  # the most targets at which acceptance is worked out
_WASTE = 0.002  # bits a block that may go to targets so rare that they get the complete code


def check_request(scheme: str, channel: Channel, index_code: str) -> None:
    if channel.alphabet != 2:
        raise OptionError(f"the {scheme} scheme needs 2 symbols, not {channel.alphabet}")
    if channel.block > LONGEST:
        raise OptionError(
            f"the {scheme} scheme takes blocks of at most {LONGEST} bits, not {channel.block}"
        )
    if index_code not in INDEX_CODES:
        raise OptionError(f"the index code must be one of {INDEX_CODES}, not {index_code!r}")


@dataclass(frozen=True)
class TargetWeights:
    """The law of the weight that the quantiser aims at: W, or n - W if that is less."""

    weights: Ints  # rising
    probabilities: Floats

    @classmethod
    def of(cls, channel: Channel) -> "TargetWeights":
        if not channel.has_law:
            return cls(np.array([channel.most_errors]), np.ones(1))
        table = channel.table
        weights, which = np.unique(
            np.minimum(table.weights, channel.block - table.weights), return_inverse=True
        )
        probabilities = np.bincount(which, table.probabilities).astype(float)
        return cls(weights[probabilities > 0], probabilities[probabilities > 0])

    def quantiles(self, shares: Floats) -> Ints:
        return self.weights[np.searchsorted(self.probabilities.cumsum(), shares)]

    def typical(self, count: int) -> Ints:
        """TargetWeights that are equally likely, and stand for all."""
        return self.quantiles((np.arange(count) + 0.5) / count)

    def sample(self) -> "TargetWeights":
        if self.weights.size <= _SAMPLE:
            return self
        return TargetWeights(self.typical(_SAMPLE), np.full(_SAMPLE, 1 / _SAMPLE))


def assemble(channel: Channel, search: Search, index_code: str) -> WalkCoder:
    """The coder whose rule follows `search`, over all but the rarest of the channel's weights."""
    n = channel.block
    span = search.errors.span
    targets = TargetWeights.of(channel)
    rule = search.rule(*targets.quantiles(np.array([_WASTE / n, 1 - _WASTE / n])).tolist())
    sample = targets.sample()
    dimensions = rule.at(sample.weights)
    accept = search.accept_probability(sample.weights, dimensions)
    patience = _patience(sample.probabilities * (dimensions < n), accept)
    flip_bits = (search.flip_bits or 0) if patience else 0
    misses = (1 - accept[:, None]) ** np.arange(patience + 1)
    index_law = -np.diff(sample.probabilities @ misses, append=0)
    code, index_bits = for_table(index_law, "golomb" if index_code == "auto" else index_code)
    given_up = float(sample.probabilities @ (misses[:, -1] * (n - dimensions)))
    bits = float(targets.probabilities @ rule.at(targets.weights)) + given_up if patience else n
    iterations = float(index_law @ np.arange(1, patience + 2))
    covering = not channel.has_law
    cost = Cost(
        bits + flip_bits + index_bits,
        iterations,
        _nanoseconds(n, min(bits / n, 1), span, iterations, permuted=not covering),
        _mean_errors(search, rule) if covering else None,
    )
    return WalkCoder(WalkDecoder(channel, rule, flip_bits, patience, code), span, cost)


def _patience(searched: Floats, accept: Floats) -> int:
    """Generous, because giving up costs all n bits and the law of the errors is only a model."""
    if not searched.any():
        return 0
    return min(math.ceil(40 / np.average(accept, weights=searched)), MAX_PATIENCE)


def _mean_errors(search: Search, rule: Rule) -> float:
    """Of a covering code: the quantiser's mean weight, given that it is within the radius."""
    totals = search.errors.at_most(np.array(rule.dimensions), np.arange(rule.weights[0] + 1))
    return float((1 - totals / totals[-1]).sum())


def _nanoseconds(n: int, rate: float, span: int, iterations: float, permuted: bool) -> float:
    """A pass is quicker the more of its nodes are wholly frozen or free.

    Their share grows with n, and towards both ends of the rate. A negative span skips more.
    """
    bits = iterations * n * (0.15 + 1.7 * math.sqrt(rate * (1 - rate)))
    thinning = 4096 / max(n, 256)
    listed_levels = math.log2(min(span, n)) if span > 1 else 0
    return timing.nanoseconds(
        "walk",
        block=1,
        iteration=iterations,
        permuted_bit=n * permuted,
        cache_miss=n * n / 2**20 * permuted,
        plain_bit=n * (not permuted),
        randomised_bit=bits * thinning**0.09 * (span == 0),
        greedy_bit=bits * thinning**0.03 * (span != 0) * (1 + min(span, 0) / 25),
        list_level=bits * thinning**0.17 * listed_levels**2 / 64,
    )
