"""A few laws that serve many cells, each cell being a class of rows in one column or in all."""

from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.models.priors.arithmetic import log2, normalised, product, total
from rsse_compress.schemes.coins.prior import WHOLE, expected_coins, rounded_edges

_DEEPEST = 14
_ROUNDS = 4
_FLOOR = 0.02  # observations that every symbol is granted


@dataclass(frozen=True)
class LawPalette:
    edges: Ints
    law_of_cell: Ints
    surprise: float  # bits, over all symbols
    coins: float


def fit_palette(outputs: Floats, most: int, coin_price: float) -> LawPalette:
    """`outputs` has each cell's expected counts of output symbols.

    It is Lloyd's method, in which a cell also pays for naming its law, and a coin costs
    `coin_price` bits.
    """
    law_of_cell = _seeded(outputs, most)
    for _ in range(_ROUNDS):
        law_of_cell, totals = _gathered(outputs, law_of_cell)
        edges = rounded_laws(totals, coin_price)
        if len(edges) == 1:
            break
        naming = -log2(np.bincount(law_of_cell) / len(outputs))
        costs = _surprises(edges) + coin_price * expected_coins(edges)[:, None]
        law_of_cell = (product(outputs, costs.T) + naming).argmin(axis=1)
    law_of_cell, totals = _gathered(outputs, law_of_cell)
    edges = rounded_laws(totals, coin_price)
    surprise = total(totals * _surprises(edges))
    coins = total(totals * expected_coins(edges)[:, None])
    return LawPalette(edges, law_of_cell, surprise, coins)


def _surprises(edges: Ints) -> Floats:
    return -log2(np.diff(edges) / WHOLE)


def _seeded(outputs: Floats, most: int) -> Ints:
    """Each new law is that of the cell which the others serve worst."""
    own = -log2(normalised(outputs + _FLOOR))
    ones = np.ones((outputs.shape[1], 1))
    least = product(outputs * own, ones)[:, 0]
    pooled = product(np.ones((1, len(outputs))), outputs)
    costs = product(outputs, -log2(normalised(pooled + _FLOOR)).T)[:, 0]
    law_of_cell = np.zeros(len(outputs), np.int64)
    for law in range(1, min(most, len(outputs) + 1)):
        worst = (costs - least).argmax()
        offered = product(outputs, own[worst, :, None])[:, 0]
        law_of_cell[offered < costs] = law
        costs = np.minimum(costs, offered)
    return law_of_cell


def _gathered(outputs: Floats, law_of_cell: Ints) -> tuple[Ints, Floats]:
    """Renumbered without the unused laws, and each law's counts."""
    used = np.bincount(law_of_cell) > 0
    law_of_cell = (used.cumsum() - 1)[law_of_cell]
    return law_of_cell, np.stack([np.bincount(law_of_cell, counts) for counts in outputs.T], axis=1)


def rounded_laws(totals: Floats, coin_price: float) -> Ints:
    """Each law at its best depth. Fewer digits are cheaper to store, and take fewer coins."""
    alphabet = totals.shape[1]
    depths = np.arange((alphabet - 1).bit_length(), _DEEPEST + 1)
    edges = rounded_edges(totals + _FLOOR, depths[:, None, None])
    costs = _surprises(edges) + coin_price * expected_coins(edges)[..., None]
    bits = product(totals * costs, np.ones((alphabet, 1)))[..., 0]
    best = (bits + 1.5 * (alphabet - 1) * depths[:, None]).argmin(axis=0)
    return edges[best, np.arange(len(totals))]
