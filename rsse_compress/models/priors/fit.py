"""Choosing the prior of least expected size, its own bytes counted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rsse_compress.channels.base import Channel
from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.core.symbols import frozen
from rsse_compress.models.priors.palette import fit_palette
from rsse_compress.models.priors.rows import RowGrid, classify, ranks
from rsse_compress.schemes.coins.cost import Load, best_shape
from rsse_compress.schemes.coins.payload import CoinsRecipe
from rsse_compress.schemes.coins.prior import MOST_ENTRIES, MOST_RUNS, Prior
from rsse_compress.schemes.coins.streams import PolarSearch

_MADE_UP_ROW = 1024  # symbols, where the input has no rows: stretches may still differ
_SHORTEST_ROW = 16  # shorter rows are joined, since naming a class for each would not pay
_MOST_LAWS = 24
_MOST_MASSES = 1 << 17  # laws times q^2; the encoder's table of posteriors grows with that
_MOST_COUNTS = 1 << 18  # cells times q
_MOST_PRODUCTS = 1 << 24  # cells times q^2
COIN_PRICE = 0.02  # times a search's margin: the bits that a coin costs beyond its information


class FitEffort(NamedTuple):
    classes: int  # the most classes of rows
    rounds: int  # of moving rows between them
    to_beat: float = math.inf  # the bits of another method


@dataclass(frozen=True)
class Fitted:
    recipe: CoinsRecipe
    bits: float  # expected, of the whole payload


def fit(
    values: Bytes,
    channel: Channel,
    period: int | None,
    phase: int,
    search: PolarSearch,
    effort: FitEffort,
) -> Fitted:
    """It sees the input alone, so its choice cannot bias the noise."""
    has_columns = period is not None and 2 * period <= values.size
    length = period if period and has_columns else _MADE_UP_ROW
    if length < _SHORTEST_ROW:
        length *= -(-_SHORTEST_ROW // length)
    length = min(length, values.size)
    phase = phase % length if has_columns else 0
    grid = RowGrid(frozen(values), length, phase, channel.matrix)
    return min(_candidates(grid, has_columns, channel, search, effort), key=lambda each: each.bits)


def _candidates(
    grid: RowGrid, has_columns: bool, channel: Channel, search: PolarSearch, effort: FitEffort
) -> Iterator[Fitted]:
    def priced(row_classes: Ints, outputs: Floats) -> Fitted:
        return _priced(grid, row_classes, outputs, channel, search)

    alphabet = channel.alphabet
    most_cells = min(_MOST_COUNTS // alphabet, _MOST_PRODUCTS // alphabet**2, grid.values.size)
    has_columns = has_columns and grid.period <= most_cells
    one_class = np.zeros(grid.rows, np.int64)
    outputs = grid.outputs(one_class, has_columns)
    pooled = outputs.cumsum(axis=1)[:, -1:]
    yield priced(one_class, pooled)
    if has_columns:
        yield (by_column := priced(one_class, outputs))
    classes = min(effort.classes, grid.rows)
    if classes < 2 or grid.rows > MOST_ENTRIES:
        return
    order = ranks(grid, pooled)
    levels = min(classes, math.isqrt(grid.period) // 3 + 1, 16)  # that a row can tell apart
    row_classes = classify(grid, order, levels, False, 2)
    yield priced(row_classes, grid.outputs(row_classes, False))
    if not has_columns:
        return
    # More classes cost more to store, so they are added only while they pay, and may yet win.
    most = min(classes, most_cells // grid.period)
    best = by_column.bits
    for count in sorted({min(4, most), min(16, most), most} - {0, 1}):
        row_classes = classify(grid, order, count, True, effort.rounds)
        yield (both := priced(row_classes, grid.outputs(row_classes, True)))
        gain = best - both.bits
        if gain < 0.005 * best or both.bits - 2 * gain > effort.to_beat:
            return
        best = both.bits


def _priced(
    grid: RowGrid, row_classes: Ints, outputs: Floats, channel: Channel, search: PolarSearch
) -> Fitted:
    classes, columns, alphabet = outputs.shape
    laws = min(_MOST_LAWS, MOST_RUNS // alphabet, _MOST_MASSES // alphabet**2)
    palette = fit_palette(outputs.reshape(-1, alphabet), laws, COIN_PRICE * search.margin)
    prior = Prior(
        palette.edges,
        palette.law_of_cell.reshape(classes, columns).astype(np.uint8),
        row_classes.astype(np.uint8) if classes > 1 else np.zeros(0, np.uint8),
        grid.period,
        grid.phase,
    )
    count = grid.values.size
    load = Load(
        count,
        palette.surprise / count,
        palette.coins / count,
        () if channel.is_additive else grid.shares,
    )
    shape, bits = best_shape(channel, load, search)
    return Fitted(CoinsRecipe(prior, shape, search), bits + prior.stored_bits)
