"""Dividing columns into bands that hold values of the same kind."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rsse_compress.core.arrays import Floats, Ints

#: A division stands if chance would give it less often than this.
_CHANCE = 1e-4
#: A column with no more than this share of its cells above a cut is a bridge over it.
_FEW = 1 / 8
_MOST_CUTS = 300


def _log_choose(total: int, part: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(part + 1) - math.lgamma(total - part + 1)


def _cuts(scores: Floats, with_bridges: bool) -> tuple[Floats, list[float]]:
    """Each column's top score, and the scores that some columns pass often and others never.

    Where many columns pass one now and then, as rare genotypes do, it divides nothing. With
    `with_bridges`, a few may.
    """
    ordered = -np.sort(-scores, axis=0)
    counts = (~np.isnan(scores)).sum(0)
    columns = counts.size
    top = ordered[0]
    rank = np.minimum(np.maximum(1, (counts * _FEW).astype(int)), counts - 1)
    usual = ordered[rank, np.arange(columns)]
    cuts = []
    for cut in np.unique(top)[:-1][:_MOST_CUTS].tolist():
        is_above = top > cut
        above = int(np.count_nonzero(is_above))
        allowed = max(1, columns // 16) if with_bridges and 2 * above <= columns else 0
        if np.count_nonzero(is_above & (usual <= cut)) > allowed:
            continue
        # The chance that these cells, placed at random, would all fall in so few columns.
        cells = int(np.count_nonzero(scores > cut))
        ways = _log_choose(columns, above) + _log_choose(int(counts[is_above].sum()), cells)
        if ways - _log_choose(int(counts.sum()), cells) < math.log(_CHANCE):
            cuts.append(cut)
    return top, cuts


def rarity(keys: Floats) -> Floats:
    """For each cell, minus the number of columns that have its value."""
    ordered = np.sort(keys, axis=0)
    is_new = np.ones(ordered.shape, bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    distinct, support = np.unique(ordered[is_new & ~np.isnan(ordered)], return_counts=True)
    places = np.minimum(np.searchsorted(distinct, keys), distinct.size - 1)
    return np.where(np.isnan(keys), np.nan, -support[places])


def divide(keys: Floats, scorers: Sequence[Callable[[Floats], Floats]]) -> list[Ints]:
    """The columns of each band. `keys` has NaN for missing cells, but no column of them only."""
    bands = [np.arange(keys.shape[1])] if keys.size else []
    for with_bridges in False, True:
        for scorer in scorers:
            finer = []
            for band in bands:
                if band.size == 1:
                    finer.append(band)
                    continue
                top, cuts = _cuts(scorer(keys[:, band]), with_bridges)
                labels = np.searchsorted(cuts, top)
                finer += [band[labels == label] for label in np.unique(labels)]
            bands = finer
    return bands
