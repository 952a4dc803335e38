"""The expected size of a coins payload, and the shape of strands that makes it least."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rsse_compress.channels.base import Channel
from rsse_compress.schemes.coins.posteriors import (
    LONGEST_STRAND,
    mean_weight,
    symmetric_matrix,
)
from rsse_compress.schemes.coins.streams import MOST_LANES, PolarSearch

_DIGITS = 9  # of a figure that decides something; the rest could differ between machines
_SURPLUSES = (0, 0.25, 0.5, 0.75, 1, 1.25)  # in standard deviations of a block's weight


@dataclass(frozen=True)
class StrandShape:
    """How symbols are strung into strands."""

    by_block: bool
    noise_bits: float  # the entropy of a symbol's noise, less what corrections and the code lose
    wrong: float = 0.0  # the chance of an error before corrections


@dataclass(frozen=True)
class Load:
    """What the symbols of a payload come to under a prior."""

    symbols: int
    surprise: float  # the expected bits of an output symbol under its law
    coins: float  # for each symbol
    inputs: tuple[float, ...] = ()  # the share of each input symbol; none if they are equal


def same_everywhere(bits: float) -> float:
    """Without the last digits, which the C library's functions could change."""
    return float(f"{bits:.{_DIGITS}g}")


def round_overhead(width: float, rate: float, search: PolarSearch, exact: bool) -> float:
    """The bits that a round spends beyond `rate` a coin: a fit to measurements."""
    beyond_limit = 1.45 * search.margin * (width * rate * (1 - rate)) ** 0.75
    flips = 1.3 * math.sqrt(width) if exact else 0
    coded = beyond_limit + 30 + flips
    return min(coded, width * (1 - rate)) if width >= 64 else width * (1 - rate)


def strand_bits(
    strands: int, coins: float, information: float, search: PolarSearch, *, exact: bool = True
) -> float:
    """The bits of `strands` that take `coins` each, and carry `information` bits in all."""
    rate = min(max(information / (strands * coins), 0.0), 1.0)
    width = float(min(strands, 1 << MOST_LANES))
    # Strands end at different times, so the last rounds narrow, by about half each.
    narrowing = 0 if coins <= 1 else min(1.0, coins - 1) * (1 + math.sqrt(coins) / 4)
    full_rounds = max(strands * coins / width - narrowing, 0)
    overhead = full_rounds * round_overhead(width, rate, search, exact)
    while width >= 2:
        width /= 2
        overhead += narrowing * round_overhead(width, rate, search, exact)
    return max(information, 0) + overhead


def near_lossless_bits(alphabet: int, load: Load, noise: float) -> float:
    """What rounds lose when the noise has few bits a symbol: a fit to measurements, erring high.

    Beyond two symbols, a round then mixes certain coins with the fair ones of the edges that cut an
    interval. The polar order is made for coins that are alike.
    """
    fair_coins = min(max(load.coins - load.surprise, 0), 1.25) if alphabet > 2 else 0
    return load.symbols * 0.045 * fair_coins * max(1 - noise / 0.16, 0)


def best_shape(channel: Channel, load: Load, search: PolarSearch) -> tuple[StrandShape, float]:
    """The shape, and the bits that the rounds and corrections then take."""

    def bits(shape: StrandShape) -> float:
        length = min(channel.block, load.symbols) if shape.by_block else 1
        noise = shape.noise_bits
        if load.inputs and not channel.is_additive:  # some symbols are noisier than others
            noise = math.fsum(np.multiply(load.inputs, list(map(entropy, channel.matrix))))
        information = load.symbols * (load.surprise - noise)
        total = strand_bits(-(-load.symbols // length), length * load.coins, information, search)
        return same_everywhere(total + near_lossless_bits(channel.alphabet, load, noise))

    shape = min(shapes(channel), key=bits)
    return shape, bits(shape)


@functools.lru_cache(maxsize=256)
def shapes(channel: Channel) -> list[StrandShape]:
    """The ways in which this channel can be simulated."""
    alphabet = channel.alphabet
    if not channel.is_additive:
        return [StrandShape(False, entropy(channel.matrix) / alphabet)]
    if channel.is_memoryless:
        wrong = float(channel.nominal_distortion)
        return [StrandShape(False, _symmetric_noise(alphabet, wrong), wrong)]
    found = [max((_corrected(channel, surplus) for surplus in _SURPLUSES), key=_rounded_noise)]
    if channel.has_radius and channel.block <= LONGEST_STRAND:
        # Once a block has had its few errors its coins are certain, with a loss as below.
        loss = 0.1 / max(channel.most_errors, 1) / channel.block
        found.append(StrandShape(True, math.log2(alphabet) - channel.capacity - loss))
    return found


def _symmetric_noise(alphabet: int, wrong: float) -> float:
    """Less a loss, fitted to measurements, on each coin of a symbol past its fourth.

    Those are either fair or all but certain, and the polar order is made for coins that are alike.
    """
    loss = min(0.06 * entropy([wrong, 1 - wrong]), 0.025) * max(math.log2(alphabet) - 4, 0)
    return entropy(symmetric_matrix(alphabet, wrong)[0]) - loss


def _rounded_noise(shape: StrandShape) -> float:
    return round(shape.noise_bits, _DIGITS)


def _corrected(channel: Channel, surplus: float) -> StrandShape:
    """Independent errors, somewhat too many: taking one away costs less than adding one loses."""
    n, alphabet, table = channel.block, channel.alphabet, channel.table
    mean = mean_weight(channel)
    variance = math.fsum(table.probabilities * (table.weights - mean) ** 2)
    deviation = math.sqrt(mean * (1 - mean / n) + variance)
    wrong = min((mean + surplus * deviation) / n, 1.0)
    noise = _symmetric_noise(alphabet, wrong)
    if not 0 < wrong < 1:
        return StrandShape(False, noise - deviation * math.log2(n * alphabet) / n, wrong)
    density = math.exp(-(surplus**2) / 2) / math.sqrt(2 * math.pi)
    added = deviation * (density - surplus * math.erfc(surplus / math.sqrt(2)) / 2)
    removed = added + surplus * deviation
    which = entropy([wrong, 1 - wrong])
    bits = removed * (which / wrong + math.log2(alphabet - 1)) + added * which / (1 - wrong)
    bits += math.log2(1 + 4.2 * deviation)  # their number
    return StrandShape(False, noise - bits / n, wrong)


def entropy(chances: ArrayLike) -> float:
    """In bits, summed over all the elements."""
    return -math.fsum(p * math.log2(p) for p in np.ravel(chances).tolist() if p > 0)
