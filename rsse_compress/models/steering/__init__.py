"""Coins that spend a chunk's errors where they save the most, for data with no structure but skew.

>>> from rsse_compress import Cover
>>> from rsse_compress.schemes.coins.streams import SEARCHES
>>> values = np.random.default_rng(1).integers(0, 2, 10_000, np.uint8)
>>> allowance = Allowance(np.zeros(10_000, np.int32), np.array([1000]), 1 - np.eye(2))
>>> rows = Rows(Cover(10_000, 1000), 10_000, 10_000)
>>> offer = bid(values, rows, allowance, None, 0, SEARCHES[0], FitEffort(1, 1))
>>> round(offer.bits / 10_000, 1), round(offer.errors, -2)
(0.6, 1000.0)
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rsse_compress.channels.standard import Symmetric
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.allowance import Allowance
from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import frozen
from rsse_compress.kernels.priors.filling import KEPT, PricedSymbols
from rsse_compress.models.priors.arithmetic import log2, normalised, total
from rsse_compress.models.priors.fit import COIN_PRICE, FitEffort, fit
from rsse_compress.models.priors.palette import rounded_laws
from rsse_compress.models.steering import bounds
from rsse_compress.models.steering.arimoto import PricedChannel
from rsse_compress.models.steering.bounds import BlockBound, CappedBlocks, CorrectedBlocks
from rsse_compress.models.steering.prices import PriceLevels
from rsse_compress.models.steering.sample import BlockSample
from rsse_compress.schemes.coins import steered
from rsse_compress.schemes.coins.cost import (
    Load,
    StrandShape,
    near_lossless_bits,
    same_everywhere,
    strand_bits,
)
from rsse_compress.schemes.coins.payload import CoinsRecipe, Rows
from rsse_compress.schemes.coins.prior import WHOLE, Prior, expected_coins
from rsse_compress.schemes.coins.streams import PolarSearch

__all__ = ["SteeredBid", "bid"]

_MOST_FITTED_NOISE = Fraction(1, 10)  # more would hide structure that chosen errors spare
_CHUNK_STEPS, _BLOCK_STEPS = 3, 2  # of Blahut and Arimoto's iteration
_LEAST_CHANCE = 2.0**-14  # that a stored law gives to a symbol


class _Chunk(NamedTuple):
    rows: Rows
    radii: Ints
    symbols: PricedSymbols  # with their own levels


@dataclass(frozen=True)
class SteeredBid:
    """What the payload is expected to give. The figures are totals over the chunk."""

    bits: float
    errors: float
    cost: float  # of the changes, each times its symbol's importance
    chunk: _Chunk
    recipe: CoinsRecipe
    bound: BlockBound

    def encode(self, key: Key, out: FieldWriter) -> Bytes:
        """Write the payload, and return its symbols."""
        prior, prices = self.recipe.prior, self.bound.prices
        rows, radii, symbols = self.chunk
        symbols = symbols._replace(laws=prior.laws_of(rows.count))
        odds = PricedChannel(np.diff(prior.edges) / WHOLE, prices).odds
        levels, tilts = self.bound.steer(symbols, radii, odds)
        steering = steered.Steering(prices.likelihoods, levels, radii, tilts)
        return steered.encode(symbols.inputs, rows, self.recipe, steering, key, out)


def bid(
    values: Bytes,
    rows: Rows,
    allowance: Allowance,
    period: int | None,
    phase: int,
    search: PolarSearch,
    effort: FitEffort,
) -> SteeredBid | None:
    """None if no block may have an error, or if the bits are above `effort.to_beat`.

    `values` and the importance are in the order of the rows. There is a radius for each block and
    tail, in that order too, which may be below the channel's.
    """
    radii = np.ascontiguousarray(allowance.radii, np.int64)
    if not radii.any():
        return None
    values = frozen(np.ascontiguousarray(values))
    noise = min(Fraction(int(radii.sum()), values.size), _MOST_FITTED_NOISE)
    channel = Symmetric(1, noise, rows.channel.alphabet)
    prior = fit(values, channel, period, phase, search, effort).recipe.prior
    prices = PriceLevels.of(allowance.costs)
    levels = prices.own_levels(allowance.importance, values.size)
    symbols = PricedSymbols(values, prior.laws_of(values.size), levels, rows.block_ends())
    sample = BlockSample.of(symbols, radii, allowance.importance)
    laws, move, price = _as_one_block(sample, len(prior.edges), prices)

    # A block with room to spare may pay less than the chunk's price. Where changes differ in cost,
    # a much lower price would spend that room on the dear ones.
    are_alike = prices.are_costs_alike and not (levels < KEPT - 1).any()
    ways: list[BlockBound] = [
        CorrectedBlocks(prices, move - prices.steps * (4 if are_alike else 1))
    ]
    if CappedBlocks.serves(rows.channel.block, radius := int(radii.max())):
        octaves = 4 if are_alike else 1 / math.sqrt(radius)
        ways.append(CappedBlocks(prices, move - round(prices.steps * octaves)))
    chunk = _Chunk(rows, radii, symbols)
    bids = [_refined(chunk, sample, prior, laws, bound, search) for bound in ways]
    best = min(bids, key=lambda each: each.bits + (0 if are_alike else price * each.cost))
    return best if best.bits <= effort.to_beat else None


def _as_one_block(
    sample: BlockSample, law_count: int, prices: PriceLevels
) -> tuple[Floats, int, float]:
    """The best laws, and the price at which errors fill the radii, as a move and in bits."""
    symbols = sample.symbols._replace(ends=sample.symbols.ends[-1:])
    target = np.array([total(sample.thinned_radii)])
    alphabet = len(prices.costs)
    cells = symbols.laws.astype(np.int64) * alphabet + symbols.inputs
    counts = np.bincount(cells, minlength=law_count * alphabet).reshape(law_count, alphabet)
    # The best laws are more skewed than the input. From that side the steps reach them sooner, and
    # under a loose bound they make no errors towards rare symbols, which would save nothing.
    outputs = counts**2 / np.maximum(counts.max(axis=1, keepdims=True), 1)
    for _ in range(_CHUNK_STEPS):
        test = PricedChannel(_smoothed(outputs, sample), prices)
        levels, move = bounds.fill(symbols, target, test.odds, -KEPT)
        errors = bounds.independent_errors(symbols, levels, test.odds)
        outputs = test.outputs(errors)
    cost = test.cost(errors, sample.importance)
    return _smoothed(outputs, sample), move, test.charge(errors) / cost if cost else 0


def _refined(
    chunk: _Chunk,
    sample: BlockSample,
    prior: Prior,
    laws: Floats,
    bound: BlockBound,
    search: PolarSearch,
) -> SteeredBid:
    """With the laws that suit this way of keeping the bound, rounded as they will be stored."""
    for _ in range(_BLOCK_STEPS):
        test = PricedChannel(laws, bound.prices)
        outputs = test.outputs(bound.expect(sample, test.odds))
        laws = _smoothed(outputs, sample)
    edges = rounded_laws(sample.scale * _padded(outputs, sample), COIN_PRICE * search.margin)
    prior = _with_laws(prior, edges)
    test = PricedChannel(np.diff(edges) / WHOLE, bound.prices)
    errors = bound.expect(sample, test.odds)

    strands = chunk.rows.strand_count(bound.by_block)
    shares = outputs / total(outputs)
    surprise, coins = (
        total(shares * -log2(test.laws)),
        total(shares * expected_coins(edges)[:, None]),
    )
    load = Load(chunk.rows.count, surprise, coins)
    information = sample.scale * test.information(errors)
    bits = strand_bits(strands, coins * load.symbols / strands, information, search, exact=False)
    bits += near_lossless_bits(len(bound.prices.costs), load, surprise - information / load.symbols)
    bits += sample.scale * errors.correction_bits + prior.stored_bits
    made = total(errors.wrong)
    scale = sample.scale * max(1 - errors.removed / made, 0) if made else 0
    cost = scale * test.cost(errors, sample.importance)
    recipe = CoinsRecipe(prior, StrandShape(bound.by_block, 0), search)
    return SteeredBid(same_everywhere(bits), scale * made, cost, chunk, recipe, bound)


def _padded(counts: Floats, sample: BlockSample) -> Floats:
    """What the sample lacks may yet be in the rest of the chunk."""
    return counts + 0.3 * (1 - 1 / sample.scale) + 1e-9


def _smoothed(counts: Floats, sample: BlockSample) -> Floats:
    return normalised(np.maximum(normalised(_padded(counts, sample)), _LEAST_CHANCE))


def _with_laws(prior: Prior, edges: Ints) -> Prior:
    """Errors make laws alike, and those that have become equal are merged."""
    distinct, numbers = np.unique(edges, axis=0, return_inverse=True)
    if len(distinct) == 1:
        return Prior.of_one_law(distinct)
    return replace(prior, edges=distinct, table=numbers.ravel()[prior.table].astype(np.uint8))
