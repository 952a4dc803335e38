"""A coins payload: a prior, the rounds that its strands toss, and corrections of long blocks."""

from dataclasses import dataclass

import numpy as np

from rsse_compress.channels.base import Channel
from rsse_compress.container.budget import is_capped, reserve, spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import frozen
from rsse_compress.kernels.coins import corrections
from rsse_compress.kernels.coins.contexts import SHAPE
from rsse_compress.kernels.coins.strands import Strands, next_crossovers, next_from_table, restore
from rsse_compress.kernels.coins.trees import Trees, new_trees, weigh
from rsse_compress.schemes.coins import posteriors
from rsse_compress.schemes.coins.cost import StrandShape
from rsse_compress.schemes.coins.posteriors import LONGEST_STRAND
from rsse_compress.schemes.coins.prior import DEPTH, Prior, expected_coins, read_prior
from rsse_compress.schemes.coins.streams import (
    FEWEST_LANES,
    MOST_LANES,
    PROPOSALS,
    WEIGHTS,
    CoinReader,
    CoinWriter,
    PolarSearch,
    damaged,
)

# Nanoseconds and bytes of decoding, for the budget.
_PAYLOAD_WORK = 500_000
_COIN_WORK = 25
_ROUND_WORK = 2_000
_NUMBER_WORK = 60
_NODE_WORK = 60
_LANE_BYTES = 16


def serves(channel: Channel) -> bool:
    return channel.has_radius or channel.is_memoryless


@dataclass(frozen=True)
class Rows:
    """`count` symbols, at least one, in rows of `length`. A row is whole blocks and a tail."""

    channel: Channel
    count: int
    length: int

    def strand_count(self, by_block: bool) -> int:
        per_row = -(-self.length // self.channel.block) if by_block else self.length
        return self.count // self.length * per_row

    def block_ends(self) -> Ints:
        """Where each block and tail ends, in order."""
        block = self.channel.block
        ends = np.minimum(np.arange(block, self.length + block, block), self.length)
        return (np.arange(0, self.count, self.length)[:, None] + ends).ravel()

    def strands(self, by_block: bool, lanes: int, trees: Trees, prior: Prior) -> Strands:
        return Strands(
            self.length,
            self.channel.block if by_block else 1,
            (self.channel.bound or 0) if by_block else 0,
            trees.children,
            prior.laws_of(self.count),
            np.empty(min(1 << lanes, self.strand_count(by_block)), np.int64),
            np.zeros(2, np.int64),
        )

    def corrections(self, symbols: Bytes, key: Key) -> corrections.Corrections:
        block, alphabet = self.channel.block, self.channel.alphabet
        proposals = key.child(PROPOSALS).stream()
        return corrections.Corrections(self.length, block, alphabet, proposals, symbols)

    def drawn_weights(self, key: Key) -> Ints:
        """The number of errors for each block and tail, in order."""
        rows = self.count // self.length
        blocks, tail = divmod(self.length, self.channel.block)
        parts = [(self.channel, blocks), *([(self.channel.shortened(tail), 1)] if tail else [])]
        weights = []
        for part, (channel, count) in enumerate(parts):
            drawn = key.child(WEIGHTS, part).choices(channel.table.thresholds, rows * count)
            weights.append(channel.table.weights[drawn].reshape(rows, count))
        return np.hstack(weights).ravel()


@dataclass(frozen=True)
class CoinsRecipe:
    """The encoder's choices. All are made from the input alone, before any coin is tossed."""

    prior: Prior
    shape: StrandShape
    search: PolarSearch
    lanes: int = MOST_LANES


def encode(inputs: Bytes, rows: Rows, recipe: CoinsRecipe, key: Key, out: FieldWriter) -> Bytes:
    """Write the payload, and return the output. Both have a symbol in each element."""
    prior = recipe.prior
    inputs = frozen(np.ascontiguousarray(inputs))
    posterior = _posterior(rows.channel, recipe.shape)
    trees = new_trees(prior.edges)
    masses = _masses(prior, trees, posterior)
    strands, writer = begin(rows, recipe, trees, key, exact=True)
    crossovers = np.empty(strands.lanes.size)
    table = None if recipe.shape.by_block else _crossovers(masses[..., 0], masses[..., 1])
    while live := (
        next_crossovers(strands, writer.outcomes, inputs, masses, posterior.shares, crossovers)
        if table is None
        else next_from_table(strands, writer.outcomes, inputs, table, crossovers)
    ):
        writer.toss(crossovers[:live])
    symbols = strands.cells[:-1]
    if rows.channel.has_radius and not recipe.shape.by_block:
        correct(rows.corrections(symbols, key), inputs, rows.drawn_weights(key), writer)
    writer.end(out)
    return symbols


def begin(
    rows: Rows, recipe: CoinsRecipe, trees: Trees, key: Key, *, exact: bool
) -> tuple[Strands, CoinWriter]:
    """The strands, and a writer that has written all that comes before their rounds."""
    strands = rows.strands(recipe.shape.by_block, recipe.lanes, trees, recipe.prior)
    writer = CoinWriter(key, strands.lanes.size, recipe.search, exact=exact)
    recipe.prior.write(writer)
    writer.write(SHAPE, [MOST_LANES - recipe.lanes, recipe.shape.by_block])
    return strands, writer


def correct(
    blocks: corrections.Corrections,
    inputs: Bytes,
    weights: Ints,
    writer: CoinWriter,
    *,
    may_add: bool = True,
) -> None:
    """Bring each block's errors to its weight, or only down to it."""
    progress = np.zeros(3, np.int64)
    while lacking := corrections.write(blocks, inputs, weights, may_add, writer.numbers, progress):
        writer.make_room(lacking)


def decode(fields: FieldReader, rows: Rows, key: Key) -> Bytes:
    channel, reader = rows.channel, CoinReader(fields)
    if not serves(channel):
        raise damaged(f"coins under the {channel.name} channel")
    prior = read_prior(reader, channel.alphabet, rows.count)
    lanes = MOST_LANES - reader.read("shortfall of lanes", SHAPE, MOST_LANES - FEWEST_LANES)
    may_be_by_block = channel.has_radius and channel.block <= LONGEST_STRAND
    by_block = bool(reader.read("flag for strands", SHAPE, may_be_by_block))
    corrected = channel.has_radius and not by_block
    _declare(rows, prior, lanes, corrected, reader.numbers.data.size, fields.remaining)
    strands = rows.strands(by_block, lanes, new_trees(prior.edges), prior)
    reader.begin_rounds(key, strands.lanes.size)
    if not restore(strands, reader.rounds):
        raise damaged("a round of coins is not valid")
    symbols = strands.cells[:-1]
    if corrected and not corrections.read(rows.corrections(symbols, key), reader.numbers):
        raise damaged("a correction of a block is not valid")
    reader.end()
    return symbols


def _declare(
    rows: Rows, prior: Prior, lanes: int, corrected: bool, numbers: int, messages: int
) -> None:
    """The decoder's work and memory, given the bytes of both streams.

    Only stored bits can make symbols take many more coins than fair ones would.
    """
    if not is_capped():
        return
    coins = rows.count * (float(expected_coins(prior.edges).max()) + 1) + 8 * messages
    spend(_PAYLOAD_WORK + coins * (_COIN_WORK + _ROUND_WORK / (1 << lanes)))
    spend(_NUMBER_WORK * 8 * numbers + _NODE_WORK * DEPTH * prior.edges.size)
    if corrected:
        spend(_COIN_WORK * rows.count + _NUMBER_WORK * rows.strand_count(True))
    reserve(3 * rows.count + _LANE_BYTES * min(rows.count, 1 << lanes))


def _posterior(channel: Channel, shape: StrandShape) -> posteriors.Posterior:
    if shape.by_block:
        return posteriors.of_each_block(channel)
    if not channel.is_additive:
        return posteriors.of_each_symbol(channel.matrix)
    return posteriors.of_each_symbol(posteriors.symmetric_matrix(channel.alphabet, shape.wrong))


def _masses(prior: Prior, trees: Trees, posterior: posteriors.Posterior) -> Floats:
    """By node and input symbol: under `kept` for each coin, then under `changed`."""
    nodes, alphabet = len(trees.children), len(posterior.kept)
    masses = np.empty((nodes, 2 * alphabet, 2))
    weigh(prior.edges, trees, posterior.outputs, masses)
    return masses.reshape(nodes, alphabet, 4)


def _crossovers(zero: Floats, one: Floats) -> Floats:
    """From the masses under both coins. No strand reaches a node that has none."""
    total = zero + one
    return np.copysign(np.minimum(zero, one) / np.where(total > 0, total, 1), zero - one)
